"""Constant failure rates as people state them: 10 FIT, or 0.5% in 1000 hours."""

import re
from typing import NamedTuple

from rdt.domain import numbers, units
from rdt.domain.display import duration, number, round_down, round_up_bound, rounded
from rdt.domain.known_units import sizes_in_its_kind
from rdt.domain.numbers import Number
from rdt.domain.units import Clock
from rdt.errors import RefusedError

FIT_HOURS = 1e9
"""1 FIT is one failure in so many hours."""
MOST_QUOTED = 1e5
"""Nobody quotes a higher rate in FIT."""

_NAMED = re.compile(r"(.+?) ?(fits?|fpmh)", re.IGNORECASE)
_PER = re.compile(r"(.+?) ?(%|ppm|failures?)? ?(?:/|\bper |\bin |\bwithin )(.+)", re.IGNORECASE)
_SHARES = {"%": 100, "ppm": 10**6}


class FailureRate(NamedTuple):
    """A rate in words, and its inverse: the MTBF, in the unit that the rate names."""

    words: str
    mtbf: str


def parse_failure_rate(value: Number) -> FailureRate:
    """Such as `10 FIT`, `0.5%/1000h`, `2 per million hours` or `100 ppm/year`."""
    text = " ".join(str(value).split())
    if named := _NAMED.fullmatch(text):
        amount, is_fit = numbers.in_range("failure-rate", named[1], 1e-9, 1e12), named[2].casefold() != "fpmh"
        words = f"{number(amount)} {'FIT' if is_fit else 'per 1000000 hours'}"
        return FailureRate(words, f"{(FIT_HOURS if is_fit else 1e6) / amount!r} hours")
    if per := _PER.fullmatch(text):
        amount, share = numbers.in_range("failure-rate", per[1], 1e-15, 1e12), (per[2] or "").casefold()
        period = re.sub("^(an?|one) ", "", per[3].strip())
        length, unit = units.split(period if period[0].isdigit() else f"1 {period}")
        if unit is not None:
            time = numbers.in_range("failure-rate", length, units.SHORTEST, units.LONGEST)
            counted = {"%": "%", "ppm": " ppm"}.get(share, "")
            span = unit.removesuffix("s") if time == 1 else duration(time, unit)
            return FailureRate(
                f"{number(amount)}{counted} per {span}", f"{time * _SHARES.get(share, 1) / amount!r} {unit}"
            )
    raise RefusedError(
        f"failure-rate {text!r} does not say in how long. Write it as '10 FIT' or '0.5%/1000h', or give --mtbf."
    )


def in_fit(mtbf: float | None, unit: str | None) -> float | None:
    """The rate of this MTBF; None unless it is a time."""
    hours = sizes_in_its_kind(unit).get("hours")
    return FIT_HOURS / (mtbf * float(hours)) if mtbf and hours else None


def rate_in_words(mtbf: float | None, bound: float | None, unit: str | None, *, is_bound_said: bool) -> str:
    """The observed MTBF and its lower bound, with the rate where people would quote one."""
    sentences = ["With no failure there is no observed MTBF."]
    if mtbf is not None:
        sentences = [f"The observed MTBF is {duration(float(rounded(mtbf)), unit)}."]
    if bound and not is_bound_said:
        sentences.append(f"Lower bound on the MTBF: {duration(round_down(bound), unit)}.")
    if (rate := in_fit(bound, unit)) and rate < MOST_QUOTED:
        sentences.append(f"Upper bound on the failure rate: {number(round_up_bound(rate))} FIT.")
    return " ".join(sentences)


def mtbf_on(clock: Clock, rate: FailureRate) -> float:
    """The rate's inverse, on a clock."""
    return clock.time("failure-rate", rate.mtbf)
