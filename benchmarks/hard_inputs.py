"""What rdt and its peers answer on hard inputs, beside a reference in 40 digits. The data are made up."""

import io
import math
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from itertools import pairwise

import mpmath
import numpy as np
import predictr
import repyability
import surpyval
from measure import heading, row
from reliability.Fitters import Fit_Weibull_2P

from rdt import services
from rdt.errors import RefusedError

mpmath.mp.dps = 40
FIVE = [410, 690, 820, 1150, 1530]
CASES = {
    "No failures": ([], [1000] * 20),
    "Every failure tied at the largest time": ([1000] * 4, [400, 700, 1000]),
    "Many ties": ([100] * 5 + [200] * 7 + [300] * 3, [300] * 10),
    "Times near 1e-6": ([each * 1e-9 for each in FIVE], [1.6e-6] * 5),
    "Times near 1e9": ([each * 1e6 for each in FIVE], [1.6e9] * 5),
    "Lives close together": ([960, 985, 995, 1004, 1012, 1021], []),
    "Lives over eight decades": ([0.002, 0.3, 9, 240, 4100, 160_000], []),
    "One failure, then survivors": ([300], [1000] * 19),
    "Five failures among 20000 survivors": (FIVE, [1600] * 20_000),
}


def exact_shape(failures: list[float], survivors: list[float]) -> float | None:
    """The root of the likelihood equation, by bisection; None if there is none."""
    longest = max(failures + survivors)
    if min(failures, default=longest) == longest:
        return None
    times, counts = np.unique(failures + survivors, return_counts=True)
    logs = [(mpmath.log(mpmath.mpf(time) / longest), int(n)) for time, n in zip(times.tolist(), counts, strict=True)]
    mean = mpmath.fsum(mpmath.log(mpmath.mpf(each) / longest) for each in failures) / len(failures)

    def score(k):
        weights = [(n * mpmath.exp(k * x), x) for x, n in logs]
        return 1 / k + mean - mpmath.fdot(weights) / mpmath.fsum(weight for weight, _ in weights)

    return float(mpmath.findroot(score, (0.01, 1000), solver="bisect", maxsteps=200))


def by_rdt(failures: list[float], survivors: list[float]) -> float:
    rows = [f"{each:.9e},failed" for each in failures] + [f"{each:.9e},survived" for each in survivors]
    return services.calc_fit(io.BytesIO("\n".join(["time,status", *rows]).encode())).shape


def by_surpyval(failures: list[float], survivors: list[float]) -> float:
    return surpyval.Weibull.fit(failures + survivors, [0] * len(failures) + [1] * len(survivors)).params[1]


def by_reliability(failures: list[float], survivors: list[float]) -> float:
    return Fit_Weibull_2P(failures, survivors or None, show_probability_plot=False, print_results=False).beta


def by_predictr(failures: list[float], survivors: list[float]) -> float:
    found = predictr.Analysis(df=list(failures), ds=list(survivors) or None)
    found.mle()
    return found.beta


def judged(fitter: Callable[..., float], data: tuple[list[float], list[float]], exact: float | None) -> str:
    with warnings.catch_warnings(record=True) as caught, redirect_stdout(io.StringIO()) as printed:
        warnings.simplefilter("always")
        try:
            shape = fitter(*data)
        except Exception as error:
            return "refuses" if isinstance(error, ValueError | RefusedError) else type(error).__name__
    if exact and math.isclose(shape, exact, rel_tol=1e-3):
        return "agrees"
    return f"{shape:.4g}" + ", with a warning" * bool(caught or printed.getvalue())


def clean_components() -> None:
    """Three components in series pass 30 trials each, which is as good as 30 trials of the whole."""
    heading("Three clean components in series, 30 trials each", "90% lower bound")
    clean = {"structure": "series(a, b, c)", "components": {key: {"trials": 30, "failures": 0} for key in "abc"}}
    diagram = repyability.RBD(list(pairwise(["in", *"abc", "out"])))
    bounds = dict.fromkeys("abc", repyability.demonstrated_reliability(30, 0.9))
    draws = dict(zip("abc", np.random.default_rng(1).beta(31, 1, (3, 10**6)), strict=True))
    for route, bound in {
        "Exact: 0.1^(1/30)": 0.1 ** (1 / 30),
        "rdt": services.calc_system(clean, confidence=0.9).reliability_bound,
        "repyability, on each component's own bound": np.ravel(diagram.system_probability(bounds))[0],
        "repyability, on draws from each flat-prior posterior": np.quantile(diagram.system_probability(draws), 0.1),
    }.items():
        row(route, f"{bound:.4f}")


if __name__ == "__main__":
    fitters = {"rdt": by_rdt, "surpyval": by_surpyval, "reliability": by_reliability, "predictr": by_predictr}
    heading("The Weibull shape", "Reference", *fitters)
    for case, data in CASES.items():
        exact = exact_shape(*data)
        row(case, f"{exact:.4g}" if exact else "none exists", *(judged(each, data, exact) for each in fitters.values()))
    clean_components()
