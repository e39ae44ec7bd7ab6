"""rdt beside its peers, on made-up data. All run each job in turn, and their answers must agree. See `make bench`."""

import json
import math
import tempfile
import warnings
from collections.abc import Callable
from contextlib import chdir
from functools import partial
from importlib.metadata import version
from itertools import count, pairwise, product

import mpmath
import numpy as np
import predictr
import repyability
import surpyval
from calls import system_bound, with_fisher_bounds, with_likelihood_bounds
from made_up import lives, stages
from measure import Timed, call, heading, in_turn, python, rdt, row
from reliability.ALT_fitters import Fit_Weibull_Exponential
from reliability.Fitters import Fit_Lognormal_2P, Fit_Weibull_2P
from scipy import signal, stats
from scipy.interpolate import CubicSpline

from rdt import services
from rdt.stats.lifedata import regression
from rdt.stats.lifedata.families import FAMILIES

PEERS = ("surpyval", "repyability", "reliability", "predictr")
GOAL = "--life 1000 --reliability 0.95 --confidence 0.9"
PLANS = {
    "surpyval": "from surpyval.test_planning import demonstration_test_time as f\n"
    "print(f(0.95, 30, mission_time=1000, shape=1.5, alpha_ci=0.1))",
    "repyability": "from repyability.demonstration import demonstration_test_multiple as f\n"
    "print(1000 * f(0.95, 30, 0.9, shape=1.5))",
    "reliability": "from reliability.Reliability_testing import sample_size_no_failures as f\n"
    "print(1308.25 * (f(0.95, 0.9, 1.30825, 1.5, print_results=False) == 30))",
}
FROM_CSV = """
import pandas, surpyval
table = pandas.read_csv("lives.csv")
model = surpyval.Weibull.fit(table.time.to_numpy(), (table.status != "failed").to_numpy(int))
print(model.params[1], model.cb(500, alpha_ci=0.1, bound="lower"))
"""
DRAWS = 10**6


def compare(job: str, found: dict[str, Timed], target: str, *, as_share: bool = False) -> None:
    ours = found.pop("rdt")
    name, best = min(found.items(), key=lambda pair: pair[1].seconds)
    ratio = (
        f"{ours.seconds / best.seconds:.2f} of its time"
        if as_share
        else f"{best.seconds / ours.seconds:.1f} times faster"
    )
    row(job, ours, f"{name}: {best}", ratio, target)


def agree(found: dict[str, Timed], tolerance: float) -> dict[str, Timed]:
    for name, each in found.items():
        np.testing.assert_allclose(each.answer, found["rdt"].answer, rtol=tolerance, err_msg=name)
    return found


def answering(job: Callable[[], Timed], read: Callable[[str], object]) -> Callable[[], Timed]:
    return lambda: (done := job())._replace(answer=read(done.answer))


def whole_commands() -> None:
    theirs = {name: answering(partial(python, "-c", code), float) for name, code in PLANS.items()}
    plan = answering(
        partial(rdt, f"calc plan {GOAL} --shape 1.5 --units 30 --json"), lambda text: json.loads(text)["test_time"]
    )
    services.init_database("rdt.db")
    with services.open_database("rdt.db") as db:
        for each in range(9):
            services.add_product(db, f"P{each}", unit="hours", shape=1.5)
            services.add_requirement(db, f"R{each}", product=f"P{each}", life=1000, reliability=0.95, confidence=0.9)
            services.create_plan(db, f"L{each}", requirement=f"R{each}", units=30)
            services.start_campaign(db, f"C{each}", plan=f"L{each}")
            services.add_result(db, f"C{each}", time=1310, status="survived", count=30)
    campaigns = count()
    found = in_turn({"rdt": plan, "decide": lambda: rdt(f"verdict decide C{next(campaigns)} --check"), **theirs}, 9)
    decided = found.pop("decide")
    compare("`calc plan`, whole process", dict(agree(found, 1e-5)), "0.25", as_share=True)
    compare("`verdict decide`, whole process", found | {"rdt": decided}, "0.6", as_share=True)


def fisher_jobs(times: np.ndarray, failed: np.ndarray) -> dict[str, Callable[[], list[float]]]:
    """Each gives the shape and its 90% interval, and works out the scale's too."""

    def by_surpyval():
        model = surpyval.Weibull.fit(times, (~failed).astype(int))
        return [model.params[1], *[model.param_cb(name, 0.1, method="wald") for name in ("beta", "alpha")][0]]  # noqa: RUF015

    def by_reliability():
        found = Fit_Weibull_2P(
            times[failed], times[~failed], show_probability_plot=False, print_results=False, CI=0.9, optimizer="TNC"
        )
        return [found.beta, found.beta_lower, found.beta_upper]

    def by_predictr():
        found = predictr.Analysis(df=times[failed].tolist(), ds=times[~failed].tolist(), bounds="fb", cl=0.9)
        found.mle()
        return [
            found.beta,
            *(
                found.beta * math.exp(z * math.sqrt(found.f_inv[0, 0]) / found.beta)
                for z in stats.norm.ppf([0.05, 0.95])
            ),
        ]

    by_rdt = partial(with_fisher_bounds, times, failed)
    return {"rdt": by_rdt, "surpyval": by_surpyval, "reliability": by_reliability, "predictr": by_predictr}


def other_fits() -> None:
    """Each gives sigma, and across stresses the activation energy too."""
    for rows, rounds in ((10**2, 15), (10**5, 3)):
        times, failed = lives(rows)
        kelvin = np.random.default_rng(1).choice([358.15, 378.15, 398.15], rows)
        hot = times * np.exp(0.7 * 11604.518 * (1 / kelvin - 1 / 378.15))
        censored, quiet = (~failed).astype(int), {"show_probability_plot": False, "print_results": False}

        def by_rdt(model, times, levels, failed=failed):
            rows = times, np.where(failed, times, np.inf), np.ones(times.size), levels
            found = regression.fit(FAMILIES[model], regression.Lives(*rows))
            return [found.sigma, *found.coefficients]

        def aft(hot=hot, kelvin=kelvin, censored=censored):
            found = surpyval.WeibullAFT.fit(x=hot, Z=(11604.518 * (1 / kelvin - 1 / 378.15))[:, None], c=censored)
            return [1 / found.params[1], -found.params[2]]

        def alt(hot=hot, kelvin=kelvin, failed=failed, quiet=quiet):
            data = hot[failed], kelvin[failed], hot[~failed], kelvin[~failed]
            found = Fit_Weibull_Exponential(*data, show_life_stress_plot=False, **quiet)
            return [1 / found.beta, found.a / 11604.518]

        lognormal = {
            "rdt": partial(by_rdt, "lognormal", times, np.empty((rows, 0))),
            "surpyval": lambda t=times, c=censored: [surpyval.LogNormal.fit(t, c).params[1]],
            "reliability": lambda t=times, f=failed, q=quiet: [
                Fit_Lognormal_2P(t[f], t[~f], optimizer="TNC", **q).sigma
            ],
        }
        heat = {
            "rdt": partial(by_rdt, "weibull", hot, 11604.518 / kelvin[:, None]),
            "surpyval": aft,
            "reliability": alt,
        }
        for name, jobs in (("Lognormal", lognormal), ("Arrhenius-Weibull", heat)):
            found = in_turn({peer: partial(call, job) for peer, job in jobs.items()}, rounds)
            # reliability's search can stop short of the peak here, so only its time is compared.
            agree({peer: each for peer, each in found.items() if peer != "reliability"}, 2e-3)
            compare(f"{name} fit, {rows} rows", found, "10 times")


def fits() -> None:
    for rows, rounds in ((10**2, 25), (10**4, 9), (10**6, 3)):
        jobs = {name: partial(call, job) for name, job in fisher_jobs(*lives(rows)).items()}
        compare(f"Fit with Fisher bounds, {rows} rows", agree(in_turn(jobs, rounds), 2e-3), "5 times")
    times, failed = lives(100)

    def by_predictr():
        found = predictr.Analysis(df=times[failed].tolist(), ds=times[~failed].tolist(), bounds="lrb", cl=0.9)
        found.mle()
        return [found.bounds_lower[place := list(found.unrel).index(0.1)], found.bounds_upper[place]]

    def by_surpyval():
        return surpyval.Weibull.fit(times, (~failed).astype(int)).quantile_cb(0.1, alpha_ci=0.1, method="lr").ravel()

    jobs = {"rdt": partial(with_likelihood_bounds, times, failed), "surpyval": by_surpyval, "predictr": by_predictr}
    found = in_turn({name: partial(call, job) for name, job in jobs.items()}, 15)
    compare("Fit with likelihood-ratio bounds on B10, 100 rows", agree(found, 1e-2), "50 times")


def from_a_file() -> None:
    with open("lives.csv", "w") as file:  # noqa: PTH123
        file.write("time,status\n")
        file.writelines(
            f"{time + 1e-3:.3f},{'failed' if failed else 'survived'}\n"
            for time, failed in zip(*lives(10**6), strict=True)
        )
    jobs = {
        "rdt": answering(partial(rdt, "calc fit lives.csv --life 500 --json"), lambda text: json.loads(text)["shape"]),
        "pandas and surpyval": answering(partial(python, "-c", FROM_CSV), lambda text: float(text.split()[0])),
    }
    compare("`calc fit` on a CSV of 1000000 rows, whole process", agree(in_turn(jobs, 5), 1e-5), "0.35", as_share=True)


def exact_series(betas: list[tuple[int, int]], near: float) -> float:
    """By inverting the Laplace transform in 40 digits."""
    mpmath.mp.dps = 40

    def transform(s):
        return mpmath.fprod(mpmath.beta(a + s, b) / mpmath.beta(a, b) for a, b in betas) / s

    return float(mpmath.exp(-mpmath.findroot(lambda x: mpmath.invertlaplace(transform, x) - 0.9, -np.log(near))))


def exact_pairs(betas: list[tuple[int, int]], _: float) -> float:
    """Each pair's -ln R by quadrature, then their sum on a fine grid. It shares no code with rdt."""
    step, (nodes, weights) = 2**-21, np.polynomial.legendre.leggauss(120)
    edges, total = (np.arange(2**18) + 0.5) * step, np.ones(1)
    coarse = np.geomspace(edges[0], edges[-1], 1500)
    for (a, b), (c, d) in zip(betas[::2], betas[1::2], strict=True):
        least = np.log(-np.expm1(-coarse))[:, None]  # the pair is this unreliable only if each of the two is
        first = np.exp(least * (1 - nodes) / 2)
        above = (
            (stats.beta.pdf(first, b, a) * first * stats.beta.sf(np.exp(least) / first, d, c))
            @ weights
            * -least[:, 0]
            / 2
        )
        below = 1 - CubicSpline(np.log(coarse), above)(np.log(edges))
        total = signal.fftconvolve(total, np.diff(below, prepend=0))[: edges.size]
    return math.exp(-np.interp(0.9, np.cumsum(total), edges))


def system(job: str, size: int, in_pairs: bool, target: str) -> None:
    in_series, described = stages(size, 2 if in_pairs else 1)
    betas = {key: each["beta"] for key, each in described["components"].items()}
    chain = [["in"], *in_series, ["out"]]
    diagram = repyability.RBD([edge for left, right in pairwise(chain) for edge in product(left, right)])

    def sampled() -> float:
        random = np.random.default_rng(1)
        return np.quantile(
            diagram.system_probability({key: random.beta(*each, DRAWS) for key, each in betas.items()}), 0.1
        )

    jobs = {"rdt": partial(call, partial(system_bound, described)), "repyability": partial(call, sampled)}
    found = agree(in_turn(jobs, 5), 1e-3)
    exact = (exact_pairs if in_pairs else exact_series)(list(betas.values()), found["rdt"].answer)
    errors = " against ".join(f"{abs(each.answer - exact) / (1 - exact):.0e}" for each in found.values())
    compare(f"{job}; errors {errors}", found, target)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(", ".join(f"{name} {version(name)}" for name in (*PEERS, "pandas", "numpy", "scipy")))
    heading("Job", "rdt", "The fastest peer", "Ratio", "Target")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        whole_commands()
        fits()
        other_fits()
        from_a_file()
        system("System bound, 10 in series", 10, False, "100 times")
        system("System bound, 25 pairs in series", 50, True, "20 times")
