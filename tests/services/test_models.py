"""Fits by model, mode, group and stress, and degradation: from files, and kept. The data are made up."""

import math

import numpy as np
import pytest
from scipy import stats

from rdt import services as s
from rdt.errors import RefusedError
from rdt.reports import write_plot
from tests.dialects import as_workbook
from tests.helpers import everything, said, write

on_sqlite = pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
TIMES = [45, 60, 75, 90, 115]
OVEN = [(2900, 85), (4100, 85), (6500, 85), (700, 105), (1150, 105), (2300, 105), (210, 125), (380, 125), (700, 125)]
HEAT = {"stresses": ["temperature:arrhenius"], "use": [55]}
MODES = "hours,status,mode\n" + "".join(
    [f"{t},failed,seal\n" for t in (150, 420, 1700, 3100)]
    + [f"{t},failed,Bearing\n" for t in (4200, 4900, 5400)]
    + ["5800,failed,bearing\n", *["6000,survived,\n"] * 5]
)
WEAR = {"A": (0, 1, 2), "B": (0.1, 1.2, 2.5), "C": (0, 0.8, 1.5), "D": (0.2, 0.2, 0.1)}
MATRIX = "serial,0 h,100 h,200 h\n" + "".join(f"{k},{a},{b},{c}\n" for k, (a, b, c) in WEAR.items())


def oven(heading="temperature", level=str):
    return write("oven.csv", f"hours,status,{heading}\n" + "".join(f"{t},failed,{level(c)}\n" for t, c in OVEN))


def plain(times=TIMES):
    return write("d.csv", "time\n" + "".join(f"{each}\n" for each in times))


def test_a_lognormal_has_the_moments_of_the_logarithms_and_reliawikis_bound():
    fit = s.calc_fit(plain(), model="log-normal", b_lives=[20], confidence=0.875)
    assert (fit.mu, fit.sigma, fit.shape) == (
        pytest.approx(np.log(TIMES).mean()),
        pytest.approx(np.log(TIMES).std()),
        None,
    )
    assert fit.b_lives[0].life_bound == pytest.approx(43.634, abs=1e-3)
    assert said(fit, "less often than their confidence")


@pytest.mark.parametrize("options", [{"shape": 3}, {"model": "exponential"}])
def test_a_fixed_shape_has_the_bound_of_calc_bound(options):
    file = write("d.csv", "time,status\n410,failed\n640,failed\n1000,survived\n")
    fit, known = s.calc_fit(file, life=200, **options), s.calc_bound(file, life=200, shape=options.get("shape", 1))
    assert (fit.scale, fit.reliability_bound) == pytest.approx((known.scale, known.reliability_bound))


def test_rank_regression_is_least_squares_on_benards_ranks_in_either_direction():
    heights = np.log(-np.log1p(-(np.arange(1, 6) - 0.3) / 5.4))
    on_x, on_y = (s.calc_fit(plain(), estimator=each) for each in ("rank-x", "rank-y"))
    assert on_x.shape == pytest.approx(1 / stats.linregress(heights, np.log(TIMES)).slope)
    assert on_y.shape == pytest.approx(stats.linregress(np.log(TIMES), heights).slope)
    assert on_x.b_lives[0].life_bound is None


def test_a_comparison_says_when_the_data_cannot_tell_the_models_apart(rdt):
    assert "cannot tell" in rdt(f"calc fit {plain()} --model compare").out.splitlines()[0]
    many = s.calc_fit(plain(np.exp(np.random.default_rng(1).normal(5, 1, 2000)).round(3)), model="compare")
    assert [each.model for each in many.comparison if each.is_plausible] == [many.model] == ["lognormal"]


def test_the_reliabilities_of_modes_multiply():
    fit = s.calc_fit(write("m.csv", MODES), modes="mode", life=5000)
    seal_only = MODES.replace("failed,Bearing", "survived,").replace("failed,bearing", "survived,")
    assert fit.modes["seal"].shape == pytest.approx(s.calc_fit(write("seal.csv", seal_only)).shape)
    assert fit.reliability.ml == pytest.approx(math.prod(each.reliability.ml for each in fit.modes.values()))
    assert fit.reliability_bound < min(each.reliability_bound for each in fit.modes.values())
    b10 = s.calc_fit("m.csv", modes="mode", life=fit.b_lives[1].life_bound)
    assert b10.reliability_bound == pytest.approx(0.9)


def test_a_mode_with_no_estimate_leaves_no_life_of_the_whole():
    fit = s.calc_fit(write("m.csv", f"{MODES}7000,failed,shaft\n"), modes="mode", life=5000)
    assert (list(fit.modes), fit.reliability) == (["Bearing", "seal"], None)
    assert said(fit, "'shaft' is left out")


def test_groups_are_compared_by_likelihood_ratio():
    rows = [(t, "A") for t in TIMES] + [(3 * t + 7, "B") for t in TIMES]
    file = write("g.csv", "time,status,supplier\n" + "".join(f"{t},failed,{g}\n" for t, g in rows))
    fit = s.calc_fit(file, by="supplier", model="lognormal")
    spreads = [np.log([t for t, g in rows if g in own]).std() for own in ("AB", "A", "B")]
    assert fit.groups_p == pytest.approx(stats.chi2.sf(20 * math.log(spreads[0]) - 10 * np.log(spreads[1:]).sum(), 2))
    assert said(s.calc_fit(file), "--by supplier")


@pytest.mark.parametrize(
    ("heading", "level"),
    [("temperature", str), ("Temp (K)", lambda c: c + 273.15), ("temp", lambda c: f"{1.8 * c + 32} F")],
)
def test_an_arrhenius_lognormal_with_all_failed_is_a_straight_line_fit(heading, level):
    line = stats.linregress([11604.518 / (c + 273.15) for _, c in OVEN], np.log([t for t, _ in OVEN]))
    fit = s.calc_fit(oven(heading, level), model="lognormal", stresses=[f"{heading}:arrhenius"], use=["55C"])
    assert (fit.activation_energy, fit.mu) == pytest.approx(
        (line.slope, line.intercept + line.slope * 11604.518 / 328.15)
    )
    assert fit.levels[-1].factor == pytest.approx(math.exp(line.slope * 11604.518 * (1 / 328.15 - 1 / 398.15)))
    assert 1 < fit.levels[-1].factor_bound < fit.levels[-1].factor


def test_a_level_off_the_line_and_a_distant_use_are_warned_of():
    fit = s.calc_fit(oven(level=lambda c: {105: 123}.get(c, c)), stresses=["temperature:arrhenius"], use=[-20])
    assert said(fit, "do not lie on the fitted line")
    assert said(fit, "times their range beyond")


def test_stresses_and_modes_are_not_pooled_in_silence(rdt):
    assert s.calc_fit(oven()).pooled_across == ("temperature",)
    assert rdt(f"calc fit {write('m.csv', MODES)}").out.startswith("THIS FIT CAN MISLEAD")
    assert s.calc_fit(oven(), **HEAT).pooled_across == ()


def test_a_calculation_needs_no_serial_for_a_running_unit():
    assert s.calc_fit(write("d.csv", "time,status\n410,failed\n640,failed\n900,running\n")).survivors == 1


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("t,status,v\n5,failed,2\n7,failed,2\n9,survived,1\n", {"stresses": ["v:power"]}, "one level of v"),
        ("t,status,v\n5,failed,2\n70,failed,1\n", {"stresses": ["v:power"]}, "did not converge"),
        ("t,status,v\n5,failed,2\n7,failed,\n", {"stresses": ["v:power"]}, "no v"),
        ("t,status,v\n5,failed,2 kV\n7,failed,900 V\n", {"stresses": ["v:power"]}, "one unit"),
        ("t,status,v\n5,failed,0\n7,failed,1\n", {"stresses": ["v:power"]}, "above 0"),
        ("t,status,v,w\n5,failed,2,4\n7,failed,1,2\n9,failed,1,2\n", {"stresses": ["v:power", "w:power"]}, "together"),
        ("t,status,v\n5,failed,2\n7,failed,1\n", {"stresses": ["v"]}, "COLUMN:RELATION"),
        ("t,status,v\n5,failed,2\n7,failed,1\n", {"stresses": ["v:power"], "life": 5}, "--use"),
        ("t,status,v\n5,failed,2\n7,failed,1\n", {"use": [1]}, "needs a --stress"),
        ("t,status\n5,survived\n", {"model": "lognormal"}, "no failures"),
        ("t,status\n5,failed\n7,failed\n", {"model": "normal", "bounds": "conditional"}, "only for a Weibull"),
    ],
)
def test_where_there_is_no_estimate_it_says_why(content, options, cause):
    with pytest.raises(RefusedError, match=cause):
        s.calc_fit(write("d.csv", content), time_column="t", **options)


LAYOUTS = {
    "a matrix": MATRIX,
    "bare times": MATRIX.replace(" h", "").replace("serial,0,100,200", "serial,0,100,200 h"),
    "on its side": "hours,A,B,C,D\n"
    + "".join(f"{100 * n},{','.join(str(v[n]) for v in WEAR.values())}\n" for n in range(3)),
    "a row each": "Unit;Hours;Wear\n"
    + "".join(f"{k};{100 * n};{str(v[n]).replace('.', ',')}\n" for n in range(3) for k, v in WEAR.items()),
    "a workbook": as_workbook(
        "xlsx", {"S": [["S/N", "Initial", "100 h", "200 h"], *([k, *v] for k, v in WEAR.items())]}
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_path_is_a_least_squares_line_to_the_limit(layout):
    fit = s.calc_degradation(write("wear", LAYOUTS[layout]), limit=10)
    lines = {k: stats.linregress([0, 100, 200], v) for k, v in WEAR.items()}
    crossings = {k: (10 - each.intercept) / each.slope for k, each in lines.items() if each.slope > 0}
    assert fit.crossings == pytest.approx({**crossings, "D": None})
    assert (fit.failures, fit.survivors, fit.unit) == (3, 1, "hours")
    assert said(fit, "over twice the last reading")


@pytest.mark.parametrize(
    ("path", "limit", "value", "crossing"),
    [
        ("exponential", 70, lambda t, k: 100 * math.exp(-t / k), lambda k: -k * math.log(0.7)),
        ("power", 3, lambda t, k: (t / k) ** 0.5, lambda k: 9 * k),
        ("power", -3, lambda t, k: -((t / k) ** 0.5), lambda k: 9 * k),
    ],
)
def test_curved_paths_rise_or_fall(path, limit, value, crossing):
    rows = "".join(f"U{k},{t},{value(t, k):.9f}\n" for k in (900, 1000, 1300) for t in (0, 100, 200, 300))
    fit = s.calc_degradation(write("p.csv", f"serial,hours,value\n{rows}"), limit=limit, path=path)
    assert fit.crossings == pytest.approx({f"U{k}": crossing(k) for k in (900, 1000, 1300)})


@pytest.fixture
def cap(db):
    s.add_product(db, "CAP", unit="hours", shape=2)
    s.add_requirement(db, "R", product="CAP", life=10000, reliability=0.9, confidence=0.9)
    s.add_evidence(db, "OVEN", product="CAP", file=oven(), source="made up")
    return db


def test_a_bound_does_not_pool_stresses_in_silence(cap):
    warning = "several levels of 'temperature' (85, 105 and 125)"
    assert said(s.calc_bound(oven(), life=100, shape=2), warning)
    assert not said(s.calc_bound(oven(), life=100, shape=2, where=["temperature=85"]), "several levels")
    with_factors = write("af.csv", "hours,status,temperature,af\n900,failed,85,10\n200,failed,125,50\n")
    assert not said(s.calc_bound(with_factors, life=100, shape=2), "several levels")
    assert said(s.bound_product(cap, "CAP", life=100, keep=True), warning)
    assert s.audit_replay(cap).ok


def test_every_kind_of_fit_is_kept_replayed_and_plotted(cap):
    s.add_product(cap, "PUMP", unit="hours", shape=2)
    s.add_evidence(cap, "FIELD", product="PUMP", file=write("m.csv", MODES), source="made up")
    kept = [
        s.fit_product(cap, "CAP", keep=True, **HEAT),
        s.fit_product(cap, "CAP", keep=True, by="temperature", model="lognormal"),
        s.fit_product(cap, "PUMP", keep=True, modes="mode", life=1000),
        s.fit_product(cap, "PUMP", keep=True, model="compare"),
        s.fit_product(cap, "PUMP", keep=True, estimator="rank-y"),
        s.fit_degradation(cap, "PUMP", keep=True, file=write("wear.csv", MATRIX), limit=10),
    ]
    assert kept[0].activation_energy == pytest.approx(s.calc_fit(oven(), **HEAT).activation_energy)
    assert s.audit_replay(cap).faults == s.audit_verify(cap).faults == ()
    for each in kept:
        stored = s.get_analysis(cap, each.id)
        assert (stored.result.model_dump(), stored.stale) == (each.model_dump(), False)
        assert write_plot(stored, "plot.svg").summary


@on_sqlite
def test_campaigns_evidence_and_results_record_their_stress(db):
    s.add_product(db, "CAP", unit="hours", shape=2)
    s.add_requirement(db, "R", product="CAP", life=100, reliability=0.5, confidence=0.5)
    s.add_evidence(db, "E", product="CAP", units=3, failed_at=[2900, 4100, 6500], source="made up", af=3)
    s.create_plan(db, "P", requirement="R", units=6, af=10, use_prior=False)
    s.start_campaign(db, "C", plan="P", stress_levels=["temperature=105C"])
    for time, level in OVEN[3:]:
        own = {"Temperature": level} if level == 125 else ()
        s.add_result(db, "C", time=time, status="failed", serial=f"S{time}-{level}", stress_levels=own)
    with pytest.raises(RefusedError, match="Evidence E: some units have no temperature"):
        s.fit_product(db, "CAP", **HEAT)
    s.revise_evidence(db, "E", stress_levels=["temperature=85"], reason="It was in the report")
    assert s.fit_product(db, "CAP", **HEAT).scale == pytest.approx(s.calc_fit(oven(), **HEAT).scale)


@on_sqlite
def test_degradation_is_read_from_a_campaigns_log(cap):
    s.create_plan(cap, "P", requirement="R", units=4, use_prior=False)
    s.start_campaign(cap, "C", plan="P")
    log = "serial,hours,status,wear\n" + "".join(
        f"{k},{100 * n},running,{v[n]}\n" for k, v in WEAR.items() for n in range(3)
    )
    s.import_results(cap, "C", write("log.csv", log), ignore_columns=["wear"])
    fit = s.fit_degradation(cap, "CAP", value_column="wear", limit=10, keep=True)
    assert fit.crossings == s.calc_degradation(write("wear.csv", MATRIX), limit=10).crossings
    s.void_result(cap, "C", serial="A", reason="Another batch")
    assert s.get_analysis(cap, fit.id).stale
    assert "A" not in s.fit_degradation(cap, "CAP", value_column="wear", limit=10).crossings


def test_a_plan_takes_the_factors_lower_bound_and_goes_stale_with_the_fit(cap):
    fit = s.fit_product(cap, "CAP", keep=True, **HEAT)
    design = s.create_plan(cap, "P", requirement="R", units=20, af_from=fit.id, test_stresses=[105]).design
    assert design.af == pytest.approx(fit.levels[1].factor_bound, rel=1e-2)
    assert design.af <= fit.levels[1].factor_bound
    assert design.basis.evidence == ()
    s.start_campaign(cap, "C", plan="P")
    s.add_result(cap, "C", time=design.displayed_time, status="survived", count=20)
    verdict = s.decide_verdict(cap, "C")
    assert (verdict.outcome, verdict.caveats, verdict.stale) == ("accept", (), False)
    s.revise_evidence(cap, "OVEN", weight=0.5, reason="An older build")
    assert s.get_verdict(cap, verdict.id).overturned
    assert s.status(cap).items[0].state == "stale"
    assert s.audit_replay(cap).faults == s.audit_verify(cap).faults == ()


@on_sqlite
@pytest.mark.parametrize(
    ("fitted", "design", "cause"),
    [
        ({}, {}, "no one acceleration factor"),
        (HEAT, {"test_stresses": [40]}, "does not show"),
        (HEAT, {"af": 3}, "--af-from gives"),
        (HEAT, {"test_stresses": [85, 12]}, "once for each stress"),
    ],
)
def test_a_fit_that_gives_no_factor_is_refused(cap, location, fitted, design, cause):
    fit, before = s.fit_product(cap, "CAP", keep=True, **fitted), everything(location)
    with pytest.raises(RefusedError, match=cause):
        s.create_plan(cap, "P", requirement="R", units=20, af_from=fit.id, **design)
    assert everything(location) == before


@on_sqlite
def test_a_shape_is_not_taken_from_a_fit_that_pools_stresses(cap):
    with pytest.raises(RefusedError, match="pools its units across temperature"):
        s.revise_product(cap, "CAP", shape_from=s.fit_product(cap, "CAP", keep=True).id, reason="Measured")
    assert s.revise_product(
        cap, "CAP", shape_from=s.fit_product(cap, "CAP", keep=True, **HEAT).id, reason="x"
    ).shape_range


@on_sqlite
def test_a_factor_is_not_used_at_a_milder_stress_and_lapses_with_new_data_at_any(cap):
    s.create_plan(cap, "P", requirement="R", units=20, af_from=s.fit_product(cap, "CAP", keep=True, **HEAT).id)
    with pytest.raises(RefusedError, match="milder than the 125 C"):
        s.start_campaign(cap, "C", plan="P", stress_levels=["temperature=85C"])
    s.start_campaign(cap, "C", plan="P", stress_levels=["temperature=124.5"])
    with pytest.raises(RefusedError, match="milder than the 125 C"):
        s.import_results(cap, "C", write("r.csv", "hours,status,count,temperature\n800,survived,20,85\n"))
    s.add_result(cap, "C", time=8000, status="survived", count=20)
    s.add_evidence(cap, "MORE", product="CAP", units=2, time=900, stress_levels=["temperature=125"], source="made up")
    with pytest.raises(RefusedError, match="MORE has come since"):
        s.decide_verdict(cap, "C")
    s.revise_plan(cap, "P", af_from=s.fit_product(cap, "CAP", keep=True, **HEAT).id, reason="A new fit")
    s.revise_campaign(cap, "C", plan="P", reason="A new fit")
    assert s.decide_verdict(cap, "C").outcome == "accept"


@pytest.mark.parametrize(
    "content",
    [
        MATRIX.replace("C,0,0.8,1.5", "C,0,0.8,FAILED"),
        "serial,hours,wear,status\nA,0,0,\nA,200,2,\nB,0,0,\nB,200,3,\nC,0,0,\nC,100,0.8,running\nC,200,,failed\n",
    ],
)
def test_a_unit_that_failed_has_failed_whatever_its_path(content):
    fit = s.calc_degradation(write("wear.csv", content), limit=10)
    assert fit.interval_failures == 1
    assert said(fit, "counted as failed by then: C")


@pytest.mark.parametrize(("cells", "limit"), [("100%,97%,90%", "0.7"), ("0,0.02,0.05", "10%")])
def test_a_limit_on_another_scale_than_the_readings_is_refused(cells, limit):
    with pytest.raises(RefusedError, match="% sign"):
        s.calc_degradation(write("wear.csv", f"serial,0 h,100 h,200 h\nA,{cells}\n"), limit=limit)


def test_a_level_in_use_is_not_taken_in_another_unit():
    with pytest.raises(RefusedError, match="converts only temperatures"):
        s.calc_fit(oven("Voltage (kV)"), stresses=["Voltage (kV):power"], use=["600V"])
