"""The calls that are timed within a process, by names that every release has.

As a program, given a database or none, it reads a call's name from each line and answers with its seconds.
"""

import sys
from collections.abc import Callable
from functools import partial
from itertools import count, product

import numpy as np
from made_up import lives, stages
from measure import call

from rdt import services
from rdt.stats.lifedata.bounds import limit
from rdt.stats.lifedata.quantities import BLife, Scale, Shape
from rdt.stats.lifedata.sample import Sample
from rdt.stats.lifedata.weibull import Fit, fit


def fitted(times: np.ndarray, failed: np.ndarray) -> Fit:
    return fit(Sample.of(times, np.where(failed, times, np.inf), np.ones(times.size)))


def with_fisher_bounds(times: np.ndarray, failed: np.ndarray) -> list[float]:
    """The shape and its 90% interval. The scale's is worked out too."""
    found = fitted(times, failed)
    return [found.shape, *(limit(found, "fisher", q, c) for q, c in product((Shape(), Scale()), (0.05, 0.95)))][:3]


def with_likelihood_bounds(times: np.ndarray, failed: np.ndarray) -> list[float]:
    """The 90% interval of the B10 life."""
    found = fitted(times, failed)
    return [limit(found, "likelihood", BLife(0.1), chance) for chance in (0.05, 0.95)]


def system_bound(described: dict) -> float:
    return services.calc_system(described, confidence=0.9, method="bayes").reliability_bound


def calculations() -> dict[str, Callable[[], object]]:
    return {
        **{f"Fit with Fisher bounds, 10^{n} rows": partial(with_fisher_bounds, *lives(10**n)) for n in (2, 4, 6)},
        "Fit with likelihood-ratio bounds, 10^2 rows": partial(with_likelihood_bounds, *lives(100)),
        "System bound, 10 in series": partial(system_bound, stages(10, 1)[1]),
        "System bound, 25 pairs in series": partial(system_bound, stages(50, 2)[1]),
    }


def jobs_on(db: services.Database) -> dict[str, Callable[[], object]]:
    last = services.audit_log(db, limit=1).items[0].entry
    middle, late = (services.audit_log(db, limit=1, before=last * n // 10).items[0].recorded_at for n in (5, 9))
    results, verdicts, page = count(), count(), partial(services.list_verdicts, db, limit=50)
    return {
        "A page of verdicts": page,
        "Those of a product": partial(page, product="N3-P"),
        "Those that rest on a piece of evidence": partial(page, evidence="N3-E"),
        "Those of an outcome that is rare": partial(page, outcome="reject"),
        "Those of a person": partial(page, by="User7"),
        "Those of a person with none": partial(page, by="nobody"),
        "Those of one early day": partial(page, since="2020-01-01", until="2020-01-01"),
        "Those up to an early day": partial(page, until="2020-01-01"),
        "Those up to the middle of the record": partial(page, until=middle),
        "Those up to a late moment": partial(page, until=late),
        "Those as of the middle entry": partial(page, as_of=last // 2),
        "Those since the first day": partial(page, since="2020-01-01"),
        "Those of a person up to an early day": partial(page, by="user7", until="2020-01-01"),
        "Those of the usual rule": partial(page, method="fixed-length"),
        "Those of a rule that was never used": partial(page, method="sequential"),
        "Those of a system's method that was never used": partial(page, method="buehler"),
        "Those that are current": partial(page, state="current"),
        "Those that are superseded": partial(page, state="superseded"),
        "Those that are stale, when none is": partial(page, state="stale"),
        "A page of the ledger": partial(services.audit_log, db, limit=50),
        "A new result": lambda: services.add_result(db, f"N{next(results)}-C", time=940, status="survived"),
        "A verdict": lambda: services.decide_verdict(db, f"N{next(verdicts)}-C"),
    }


if __name__ == "__main__":
    jobs = jobs_on(services.open_database(sys.argv[1])) if sys.argv[1:] else calculations()
    print(*jobs, sep="\t", flush=True)
    for line in sys.stdin:
        print(call(jobs[line.strip()]).seconds, flush=True)
