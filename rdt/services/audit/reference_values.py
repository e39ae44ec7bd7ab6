"""Recomputing published values on this installation, as evidence for a user's validation of it."""

import hashlib
import io
import os
import platform
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from functools import cache, partial
from importlib.metadata import version
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import rdt
from rdt import services
from rdt.domain import text
from rdt.domain.auditing import ReferenceValue, SelfTest
from rdt.domain.display import plural
from rdt.domain.records import Fault
from rdt.files.export import kind_of
from rdt.files.placing import write_file
from rdt.services.storage.conversions import software_versions
from rdt.services.storage.database import person

Case = tuple[str, str, float, float, Callable[[], Any], str]
"""A name, its source, the value and tolerance, what computes an answer, and the field of that answer."""

_KWON: dict[str, Any] = {"life": 1000, "reliability": 0.95, "confidence": 0.9}
_THESIS = "Abdel-Wahid (1984)"


def _file(failed: tuple[float, ...], survivors: str = "") -> io.BytesIO:
    return io.BytesIO(("time,status,count\n" + "".join(f"{each},failed,1\n" for each in failed) + survivors).encode())


def _plans() -> Iterator[Case]:
    plan, table = partial(partial, services.calc_plan), "Kwon (2014), Table 1"
    yield (
        "Classical test time, 30 units",
        "Kwon (2014), section 4",
        1308.2,
        0.05,
        plan(**_KWON, shape=1.5, units=30),
        "test_time",
    )
    for units, shape, time in (
        (1, 1.3, 12325.9),
        (5, 1.4, 3299.8),
        (10, 1.5, 1939.1),
        (21, 1.6, 1180.8),
        (27, 1.7, 1017.0),
    ):
        compute = plan(**_KWON, shape=shape, units=units, prior_tests=[(25, 800)])
        yield f"Bayesian test time, {plural(units, 'unit')} at shape {shape}", table, time, 0.05, compute, "test_time"
    compute = plan(life=100, reliability=0.9, confidence=0.95, shape=1.5, time=48)
    yield "Units for a 48-hour test", "ReliaWiki, parametric binomial example", 86, 0, compute, "units"
    compute = plan(life=500, reliability=0.85, confidence=0.9, model="exponential", failures=2)
    yield "Total time with two failures", "ReliaWiki, exponential example", 16374, 0.5, compute, "total_time"
    compute = plan(
        model="pass-fail", reliability=0.9, confidence=0.8, failures=1, prior_subsystems=[(20, 0), (30, 1), (100, 4)]
    )
    yield "Trials, given subsystem tests", "ReliaWiki, subsystem example", 49, 0, compute, "units"


def _series(method: str, *parts: dict[str, Any]) -> Callable[[], Any]:
    named = {f"c{place}": part for place, part in enumerate(parts)}
    return partial(
        services.calc_system,
        {"structure": f"series({', '.join(named)})", "components": named},
        confidence=0.9,
        method=method,
    )


def _systems() -> Iterator[Case]:
    run = zip((72.7, 42.9, 142.3, 9.6, 28.0), (3, 4, 4, 2, 2), strict=True)
    tests = [{"time": time, "failures": failures, "stopped": "failure"} for time, failures in run]
    pair, mixed = [{"beta": [19, 1]}] * 2, ({"beta": [11, 1]}, {"beta": [20, 2]}, {"gamma": [2, 40]})
    for name, source, value, tolerance, method, parts in (
        ("Five in series", "Fertig (1972), Table 1", 0.57, 0.005, "el-mawaziny", tests),
        ("Five in series", "Fertig (1972), Table 1", 0.63, 0.005, "fertig", tests),
        ("Two betas in series", f"{_THESIS}, chapter 2", 0.8149, 5e-5, "bayes", pair),
        ("Two betas in series", f"{_THESIS}, chapter 2", 0.8153, 5e-5, "cornish-fisher", pair),
        ("Betas and a gamma in series", _THESIS, 0.6727, 5e-5, "bayes", mixed),
    ):
        yield f"{name}, by {method}", source, value, tolerance, _series(method, *parts), "reliability_bound"


def _pugh(**options: Any) -> Any:
    return services.calc_bound(_file((20.2, 1.6, 3.5, 15.7, 62.1, 19.9)), life=2, reliability=0.833, **options)


def _life_data() -> Iterator[Case]:
    binomial, order = partial(_pugh, shape=1, method="binomial"), partial(_pugh, shape=1.2, method="order", rank=3)
    yield "Confidence by the binomial relation", "Pugh (1963)", 0.264, 5e-4, binomial, "confidence_achieved"
    yield "Confidence by the order relation", "Pugh (1963)", 0.9978, 1e-4, order, "confidence_achieved"
    yield "Unbiased estimate", "Pugh (1963)", 0.921, 5e-4, binomial, "estimates.unbiased"
    fit = cache(lambda: services.calc_fit(_file((0.2127, 0.3423, 0.424, 0.6095, 1.0159), "1.0159,survived,5"), life=1))
    for field, table, values in (
        ("reliability", "4.1", (0.5005, 0.5287, 0.5310)),
        ("hazard", "4.5", (1.0114, 1.0082, 1.0086)),
    ):
        for method, value in zip(("ml", "bayes", "lindley"), values, strict=True):
            yield f"Weibull {field}, {method}", f"{_THESIS}, Table {table}", value, 3e-4, fit, f"{field}.{method}"
    nist = cache(lambda: services.calc_fit(_file((54, 187, 216, 240, 244, 335, 361, 373, 375, 386), "500,survived,10")))
    for field, value, tolerance in (("shape", 1.72, 0.005), ("scale", 606.5, 0.05)):
        yield f"Weibull {field}", "NIST/SEMATECH e-Handbook, 8.4.1.3", value, tolerance, nist, field
    stack = partial(services.calc_tolerance, parts=["0:1:1.9599645"] * 2, above=1)
    yield "Tolerance stack", f"{_THESIS}, Table 5.1, corrected by integration", 0.21657, 1e-5, stack, "probability"


def _stored_plan() -> Any:
    """Kwon's plan, if the whole job on a temporary database accepts, verifies and replays."""
    with TemporaryDirectory(prefix="rdt-") as folder:
        services.init_database(path := Path(folder, "selftest.db"), user="selftest")
        with services.open_database(path, user="selftest") as db:
            services.add_product(db, "P", unit="hours", shape=1.5)
            services.add_requirement(db, "R", product="P", **_KWON)
            services.add_evidence(db, "E", product="P", units=25, time=800, source="Kwon (2014)")
            plan = services.create_plan(db, "L", requirement="R", units=30)
            services.start_campaign(db, "C", plan="L")
            services.import_results(db, "C", _file((), "932.3,survived,30"))
            if services.decide_verdict(db, "C").outcome != "accept" or not (
                services.audit_verify(db).ok and services.audit_replay(db).ok
            ):
                raise ArithmeticError("the stored verdict does not accept, verify and replay")
            return plan.design


def _code_digest() -> str:
    digest, root = hashlib.sha256(), Path(rdt.__file__).parent
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update(name.encode() + b"\0" + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def selftest(*, output: str | os.PathLike[str] | None = None, user: str | None = None) -> SelfTest:
    """Recompute published reference values, and say on which installation. `output` is a new .txt or .json file.

    `user` is who runs it.

    >>> selftest().ok
    True
    """
    kind = None if output is None else kind_of(output, ("txt", "json"))
    whole_job = (
        "A stored plan, accepted, verified and replayed",
        "Kwon (2014), section 4",
        932.2,
        0.05,
        _stored_plan,
        "test_time",
    )
    items, faults = [], []
    for name, source, expected, tolerance, compute, field in (*_plans(), *_systems(), *_life_data(), whole_job):
        try:
            computed = float(attrgetter(field)(compute()))
            fault = f"It computes as {computed!r}, not {expected}." if not abs(computed - expected) <= tolerance else ""
        except Exception as error:  # a broken installation can fail in any way, and that is the finding
            computed, fault = None, f"It could not be computed: {type(error).__name__}: {error}"
        if fault:
            faults.append(Fault(where=name, message=fault))
        items.append(
            ReferenceValue(
                name=name, source=source, expected=expected, tolerance=tolerance, computed=computed, ok=not fault
            )
        )
    result = SelfTest(
        ok=not faults,
        checked=len(items),
        faults=tuple(faults),
        items=tuple(items),
        tested_at=text.timestamp(datetime.now(UTC)),
        tested_by=person(user),
        versions=software_versions()
        | {n: version(n) for n in ("sqlalchemy", "pydantic")}
        | {"system": platform.platform()},
        code_sha256=_code_digest(),
    )
    if output is not None:
        content = result.model_dump_json(indent=2) if kind == "json" else "\n".join(result.describe())
        write_file(output, f"{content}\n".encode(), replace=False)
    return result
