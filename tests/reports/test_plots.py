"""The plots' numbers against independent calculations, and --plot. All data are made up."""

import math
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from pypdf import PdfReader
from scipy import stats

from rdt import reports, services
from rdt.domain.curves import beliefs, blocks, plans
from rdt.domain.curves.probability import probability_plot
from rdt.domain.lifedata.curves import OfWeibull
from rdt.domain.systems.basis import SystemBasis
from rdt.errors import RefusedError
from rdt.reports import fonts, plots
from rdt.reports.plots.canvas import Chart
from tests.helpers import ROOT, everything, write

KWON = {"life": 1000, "reliability": 0.95, "confidence": 0.9, "shape": 1.5, "units": 30, "prior_tests": [(25, 800)]}
PLAN = "calc plan --model pass-fail --reliability 0.9 --confidence 0.9"
FAILURES = "time,status\n10,failed\n20,survived\n30,failed\n40,survived\n50,failed\n60,survived\n"


@pytest.fixture
def backend():
    return "sqlite"


def agrees(curve, expected, rel=1e-7):
    assert len(curve) > 2
    assert [y for _, y in curve] == pytest.approx([expected(x) for x, _ in curve], rel=rel, abs=1e-12)


def kwon_time(units, shape):
    return 1000 * ((math.log(0.1) / math.log(0.95) - 25 * 0.8**shape) / units) ** (1 / shape)


def test_the_times_are_those_of_kwons_closed_form():
    plan = services.calc_plan(**KWON)
    agrees(plans.time_by_units(plan.basis, plan), lambda units: kwon_time(units, 1.5))
    agrees(plans.time_by_shape(plan.basis, plan), lambda shape: kwon_time(30, shape))


def test_the_operating_characteristic_is_the_binomial_or_the_poisson():
    life = services.calc_plan(**KWON, failures=2)
    curve = plans.chance_of_passing(life.basis, life)[0]
    agrees(curve, lambda r: stats.binom.cdf(2, 30, 1 - r ** ((life.test_time / 1000) ** 1.5)))
    assert curve[0][1] > 0.97
    assert curve[-1][1] < 0.03
    total = services.calc_plan(model="exponential", mtbf=1000, confidence=0.9, failures=3)
    agrees(plans.chance_of_passing(total.basis, total)[0], lambda mtbf: stats.poisson.cdf(3, total.total_time / mtbf))


def test_prior_and_posterior_are_the_gamma_or_the_beta():
    life = services.calc_plan(**KWON)
    found, prior, test = beliefs.on_a_pass(life, 1.5), 25 * 0.8**1.5, 30 * (life.test_time / 1000) ** 1.5
    for curve, exposure in zip(found, (prior, test, prior + test), strict=True):
        agrees(curve, lambda r, exposure=exposure: 1 - r**exposure)
    trials = services.calc_plan(model="pass-fail", reliability=0.9, confidence=0.9, prior_beta=(10, 2), failures=1)
    agrees(beliefs.on_a_pass(trials, 1).posterior, lambda r: stats.beta.sf(r, 10 + trials.units - 1, 3))


def test_a_verdicts_curve_passes_through_its_confidence(kwon):
    services.add_result(kwon, "DV-1", time=400, status="failed", af=2)
    services.add_result(kwon, "DV-1", time=940, status="survived", count=29)
    verdict = services.decide_verdict(kwon, "DV-1")
    curve = beliefs.on_the_results(verdict, plots.results_of(verdict, None), 1.5).posterior
    agrees(curve, lambda r: stats.gamma.cdf(-math.log(r) * (26 * 0.8**1.5 + 29 * 0.94**1.5), 2))
    assert (pytest.approx(0.95), pytest.approx(verdict.all_data.confidence_achieved)) in curve


def test_the_sequential_path_ends_where_the_rule_decided(db):
    services.add_product(db, "ECU", unit="hours", model="exponential")
    services.add_requirement(db, "R", product="ECU", mtbf=1000, confidence=0.9)
    plan = services.create_plan(db, "P", requirement="R", good_mtbf=3000, sequential=True).design
    services.start_campaign(db, "C", plan="P", monitoring="continuous")
    services.add_result(db, "C", serial="A", time=900, status="failed", date="2026-01-05")
    services.add_result(db, "C", serial="A", time=6000, status="running", date="2026-09-05")
    verdict = services.decide_verdict(db, "C")
    path = beliefs.path(verdict, plots.results_of(verdict, None))
    assert path == [(0, 0), (900, 0), (900, 1), (plan.boundaries[1].accept_at, 1)]


def drawn(text):
    fit = services.calc_fit(write("data.csv", text))
    sample = fit._behind.data.lives.sample()
    return fit, probability_plot(OfWeibull(sample, fit.bounds), sample, fit.confidence)


def test_censored_failures_stand_at_johnsons_ranks_and_the_bounds_are_the_fits():
    fit, plot = drawn(FAILURES)
    ranks = [1, 1 + 6 / 5, 2.2 + 4.8 / 3]  # each adds (n + 1 - the last) / (1 + the units left)
    assert plot.points == [(t, pytest.approx((r - 0.3) / 6.4)) for t, r in zip((10, 30, 50), ranks, strict=True)]
    agrees(plot.line, lambda time: stats.weibull_min.cdf(time, fit.shape, scale=fit.scale))
    life, share = plot.earliest[10]
    assert services.calc_fit("data.csv", b_lives=[100 * share]).b_lives[0].life_bound == pytest.approx(life)
    assert fit == services.calc_fit("data.csv")


def test_inspections_stand_at_the_life_tables_estimate():
    rows = "100,0,failed,2\n100,,survived,3\n200,100,failed,5\n300,200,failed,4\n300,,survived,6\n"
    alive = np.cumprod([18 / 20, 10 / 15, 6 / 10])
    points = drawn(f"time,last_good,status,count\n{rows}")[1].points
    assert points == [(t, pytest.approx(1 - s)) for t, s in zip((100, 200, 300), alive, strict=True)]


def test_many_failures_are_thinned_but_keep_both_ends():
    times = np.sort(1000 * np.random.default_rng(1).weibull(2, 5000)).round(4)
    points = drawn("time,status\n" + "".join(f"{each},failed\n" for each in times))[1].points
    assert len(points) <= 200
    assert points[0][0] == times[0]
    assert points[-1][0] == times[-1]


@pytest.mark.parametrize("kind", ["series", "parallel"])
def test_a_large_diagram_keeps_the_parts_that_matter(kind):
    structure = f"{kind}({', '.join(f'p{n}' for n in range(2000))})"
    rows, is_whole = blocks.diagram(SystemBasis(structure=structure, unit=None, mission=1, components=()), {"P1234": 1})
    assert not is_whole
    assert sum(row.size[1] for row in rows) <= 12
    assert any("p1234" in row.components for row in rows)


@pytest.mark.parametrize(
    ("line", "start"),
    [
        (f"{PLAN} --good-reliability 0.98 --sequential --plot out.PNG", b"\x89PNG"),
        ("calc fit data.csv --plot out.pdf", b"%PDF"),
        ("calc bound data.csv --life 5 --shape 2 --plot out.svg", b"<?xml"),
    ],
)
def test_a_plot_leaves_the_json_as_it_was(rdt, line, start):
    write("data.csv", FAILURES)
    assert rdt(f"{line} --json").json == rdt(f"{line.partition(' --plot')[0]} --json").json
    assert Path(line.split()[-1]).read_bytes().startswith(start)


def test_systems_and_analyses_are_drawn(rdt, db, location):
    services.add_product(db, "FAN", unit="hours", shape=2)
    services.add_evidence(db, "RIG", product="FAN", units=9, time=90, failed_at=[30, 55], source="made up")
    services.add_product(db, "PAIR", unit="hours", structure="parallel(FAN, FAN)")
    services.add_requirement(db, "R", product="PAIR", life=10, reliability=0.9, confidence=0.9)
    for line, words in [
        (f"calc system {ROOT / 'examples/pump_skid.toml'} --confidence 0.9", "block diagram"),
        ("system bound R", "block diagram"),
        ("analysis fit FAN --keep", "Weibull probability plot"),
        ("analysis show A-1", "Weibull probability plot"),
    ]:
        assert f"Wrote out.svg: {words}" in rdt(f"{line} --plot out.svg --db {location}").out
    with pytest.raises(RefusedError, match="Plot the kept analysis itself"):
        reports.write_plot(services.get_analysis(db, "A-1").result, "out.svg")


@pytest.mark.parametrize("line", ["verdict decide DV-1", "plan create P2 --requirement REQ-1 --units 9"])
def test_a_plot_that_cannot_be_made_stores_nothing(rdt, kwon, location, monkeypatch, line):
    def refusal(name):
        output = rdt(f"{line} --plot {name} --db {location}")
        assert (output.code, everything(location)) == (2, before)
        return output.err

    before = everything(location)
    Path("folder.png").mkdir()
    assert ".png, .svg or .pdf" in refusal("out.jpg")
    assert "folder does not exist" in refusal("nowhere/out.png")
    assert "it is a folder" in refusal("folder.png")
    for name in ("plots", "fonts"):
        monkeypatch.delitem(sys.modules, f"rdt.reports.{name}")
        monkeypatch.delattr(reports, name)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert 'pip install ".[report]"' in refusal("out.png")


def test_a_plot_that_fails_after_a_verdict_is_stored_is_a_warning(rdt, kwon, location, monkeypatch):
    def full(*_):
        raise RefusedError("No space left.")

    monkeypatch.setattr(plots, "write_charts", full)
    output = rdt(f"verdict decide DV-1 --check --json --plot out.png --db {location}")
    assert output.code == 4
    assert "its plot was not written" in output.json["warnings"][-1]


def test_mathtext_is_drawn_as_typed():
    plots.write_charts([Chart("t", "", lambda axes: axes.set_xlabel(r"$\nosuch{x}$ and $x^2$"))], "out.pdf")
    assert r"$\nosuch{x}$ and $x^2$" in PdfReader("out.pdf").pages[0].extract_text()


@pytest.mark.filterwarnings("error")
def test_a_name_that_no_font_has_is_spelled_out(rdt, monkeypatch):
    monkeypatch.setattr(fonts, "files", {fonts.BODY: fonts.files()[fonts.BODY]}.copy)
    parts = "".join(f'"{key}" = {{trials = 9, failures = 0}}\n' for key in ("펌프", "Düse"))
    write("system.toml", f'structure = "series(펌프, Düse)"\n[components]\n{parts}')
    output = rdt("calc system system.toml --confidence 0.9 --plot out.pdf --json")
    assert "No font on this machine has 펌 and 프" in output.json["warnings"][-1]
    assert PdfReader("out.pdf").pages[0].extract_text().count("[U+D38C][U+D504]") == 2


def test_threads_draw_alike_and_leave_matplotlib_as_it_was():
    before, plan = matplotlib.rcParams.copy(), services.calc_plan(model="pass-fail", reliability=0.9, confidence=0.9)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda name: reports.write_plot(plan, name), ["a.png", "b.png", "c.png"]))
    assert len({each.read_bytes() for each in Path().glob("*.png")}) == 1
    assert dict.items(matplotlib.rcParams) == dict.items(before)
    assert "matplotlib.pyplot" not in sys.modules
