"""Numbers, times and dates as people type them, and as rdt writes them."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdt.domain import display, numbers, text, units
from rdt.errors import RefusedError


@pytest.mark.parametrize("typed", [0.95, "0.95", "0,95", "0,950", "95%", "95 %", 95, "95,000%", ".95", "9.5e-1"])
def test_spellings_of_a_probability(typed):
    assert numbers.probability("reliability", typed) == 0.95


@pytest.mark.parametrize("typed", [1, 0, "100%", 100, 1.5, 49.9, 101, -0.5, "nan", float("nan"), "inf", "", True])
def test_what_is_no_probability(typed):
    with pytest.raises(RefusedError, match="reliability"):
        numbers.probability("reliability", typed)


@pytest.mark.parametrize(
    ("typed", "unit", "expected"),
    [
        ("800h", "hours", 800),
        ("2 days", "hours", 48),
        ("90 MIN", "hours", 1.5),
        ("1 year", "hours", 8760),
        ("1e3h", "hours", 1000),
        ("1,5", "hours", 1.5),
        ("1,000,000", "cycles", 1e6),
        ("1,000.5", "hours", 1000.5),
        ("1.000,5", "hours", 1000.5),
        ("100 miles", "km", 160.9344),
        ("5 Actuations", "actuations", 5),
    ],
)
def test_spellings_of_a_time(typed, unit, expected):
    assert units.Clock(unit).time("time", typed) == expected


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("1,000", "write 1000 or 1,"),
        ("1,250h", "write 1250 or 1.25,"),
        ("-5", "negative"),
        ("0", "zero"),
        ("1e999", "out of range"),
        ("1e-999", "out of range"),
        ("1_000", "not a number"),
        ("500 cycles", "no rate converts cycles to hours"),
        ("5m", "ambiguous"),
    ],
)
def test_what_is_no_time(typed, cause):
    with pytest.raises(RefusedError, match=cause):
        units.Clock("hours").time("time", typed)


@given(st.text() | st.from_regex(r"[-+]?[0-9.,]{0,9}(e-?[0-9]{1,5})? ?(h|%|km)?", fullmatch=True))
def test_any_text_is_read_or_refused(typed):
    for read, limit in [
        (lambda: units.Clock("hours").time("t", typed), 1e18),
        (lambda: numbers.probability("p", typed), 1),
    ]:
        try:
            value = read()
        except RefusedError:
            continue
        assert 0 < value <= limit


@given(st.floats(1e-12, 1e17))
def test_a_displayed_time_is_rounded_up_and_reads_back(time):
    shown = display.round_up(time)
    assert time * (1 - 2e-14) <= shown <= time * 1.001
    assert units.Clock("hours").time("time", display.duration(shown, "hours")) == shown


@pytest.mark.parametrize(
    ("value", "beside", "shown"),
    [
        (0.901723, 0.9, "90.2%"),
        (0.8999963, 0.9, "89.9996%"),
        (0.8999999999999999, 0.9, "90%"),
        (0.9999987, 0.999999, "99.99987%"),
        (1.0, 0.9, "over 99.9999%"),
        (1e-9, None, "under 0.0001%"),
        (0.0, 0.9, "0%"),
    ],
)
def test_a_shortfall_is_never_displayed_as_met(value, beside, shown):
    assert display.percent(value, beside) == shown


def test_dates():
    assert text.result_date(date(2026, 3, 1)) == "2026-03-01"
    assert text.result_date("2026-03-01 01:30+02:00") == "2026-02-28T23:30:00.000000Z"
    assert text.period_end("until", "2026-03-01") == "2026-03-01T23:59:59.999999Z"
    for typed in ["01/03/2026", "2026-02-30", "20260301", "0001-01-01"]:
        with pytest.raises(RefusedError, match="year first"):
            text.result_date(typed)


def test_a_rate_converts_between_kinds_in_both_directions():
    hours = units.Clock("hours", units.parse_rates(["2 cycles per min", "15000 km/year"], "hours"))
    assert hours.time("t", "6 kilocycles") == pytest.approx(50)
    assert hours.time("t", "30000 km") == pytest.approx(17520)
    assert units.Clock("cycles", units.parse_rates(["120 cycles/h"], "cycles")).time("t", "2 days") == 5760


@pytest.mark.parametrize(
    ("rates", "cause"),
    [
        (["120"], "cannot be read"),
        (["8 hours/day"], "another kind"),
        (["3 cycles/km"], "another kind"),
        (["2 cycles/h", "5 cycles/day"], "Two rates"),
        (["0 cycles/h"], "out of range"),
    ],
)
def test_what_is_no_rate(rates, cause):
    with pytest.raises(RefusedError, match=cause):
        units.parse_rates(rates, "hours")
