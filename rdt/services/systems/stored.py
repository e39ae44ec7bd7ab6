"""Stored systems: their bounds, their verdicts, and the further testing that they need."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, Unpack

from sqlalchemy import Connection

from rdt.db import revisions, verdicts
from rdt.db.ledger import Change
from rdt.db.tables import allocations, products, requirements
from rdt.domain import options, text
from rdt.domain.display import listed, round_down_probability
from rdt.domain.lives.registry import family_of
from rdt.domain.numbers import Number
from rdt.domain.rules import systems as verdict
from rdt.domain.systems import analysis, wording
from rdt.domain.systems.answers import (
    Allocation,
    Comparison,
    Coverage,
    FurtherTest,
    FurtherTesting,
    SystemBound,
    SystemDecision,
    SystemInputs,
    SystemVerdict,
    unfinished,
)
from rdt.domain.systems.assembly import Assembly
from rdt.domain.systems.further import allocate
from rdt.domain.systems.study import run_study
from rdt.errors import RefusedError
from rdt.services.planning.plans import store_plan
from rdt.services.storage.database import Database, reading, writing
from rdt.services.systems.from_files import CoverageOptions
from rdt.services.systems.gathering import system_inputs
from rdt.services.verdicts.outlooks import Outlook
from rdt.services.verdicts.rows import as_system_verdict, find_verdict, store_verdict
from rdt.stats.systems.methods import chosen

ByComponent = Mapping[str, Number] | Sequence[str]


def _subject(inputs: SystemInputs) -> tuple[Assembly, dict[str, Any]]:
    assembly, goal = Assembly(inputs.basis), inputs.goal
    assembly.required_hazard(goal)
    pending = unfinished(inputs)
    return assembly, {
        "product": inputs.product.key,
        "requirement": inputs.requirement.key,
        "goal": goal,
        "confidence": goal.confidence,
        "mission": goal.life,
        "unit": inputs.basis.unit,
        "warnings": [
            *([f"This is progress so far, not a verdict. Still unfinished: {listed(pending)}."] if pending else []),
            *inputs.notes,
        ],
    }


def _read(db: Database, requirement: str) -> SystemInputs:
    with reading(db) as connection:
        return system_inputs(connection, requirement)


def system_bound(db: Database, requirement: str, *, method: str | None = None) -> SystemBound:
    """The lower bound on a system at its requirement's life and confidence, by the requirement's method or another.

    `method` is one that `compare_system` lists.

    >>> round(system_bound(db, "S").reliability_bound, 2)
    0.1
    """
    inputs = _read(db, requirement)
    assembly, subject = _subject(inputs)
    system, confidence = assembly.system, inputs.goal.confidence
    name = analysis.asked_for(system, method, confidence) if method else chosen(system, inputs.method, confidence)
    return analysis.system_bound(assembly, name, subject)


def compare_system(db: Database, requirement: str) -> Comparison:
    """The same bound by every method that applies.

    >>> compare_system(db, "S").auto
    'mann-grubbs'
    """
    return analysis.compare(*_subject(_read(db, requirement)))


def system_coverage(db: Database, requirement: str, **study: Unpack[CoverageOptions]) -> Coverage:
    """Simulate the system's tests (`CoverageOptions`), and report how often each method's bound is true.

    >>> system_coverage(db, "S", runs=100, workers=1).runs
    100
    """
    return run_study(*_subject(_read(db, requirement)), options.pick(study, CoverageOptions)[0])


def _documents(inputs: SystemInputs, earlier: Sequence[str]) -> tuple[SystemDecision, dict[str, Any]]:
    """The decision, and what is stored beside it for a reader."""
    assembly = Assembly(inputs.basis)
    decision = verdict.decide(inputs, assembly)
    found = allocate(assembly, inputs.goal, inputs.method, {}, {}) if decision.decided_by == "bound_short" else None
    tests = found[0] if found else []
    further = FurtherTesting(extra_units=sum(each.units for each in tests), tests=tuple(tests))
    shares = analysis.components(assembly, inputs.goal.confidence, decision)
    reasons = wording.caveat_reasons(inputs, decision)
    return decision, {
        "explanation": wording.explain(inputs, decision, shares, tests),
        "caveat_reasons": reasons,
        "questions": wording.questions(inputs, decision),
        "warnings": [
            *reasons,
            *analysis.cautions(assembly, decision.method),
            *wording.disclose(inputs, decision, earlier),
        ],
        "components": [each.model_dump(mode="json") for each in shares],
        "to_finish": further.model_dump(mode="json") if tests else None,
    }


def decide_system(db: Database, requirement: str) -> SystemVerdict:
    """Judge a system by the method that its requirement fixes, and store the verdict with its inputs.

    Unchanged inputs return the same verdict.

    >>> decide_system(db, "S").outcome
    'reject'
    """
    with writing(db) as change:
        connection = change.connection
        inputs = system_inputs(connection, requirement)
        key = inputs.requirement.key
        last = verdicts.last_number(connection, requirement=key, campaign=None)
        if last and (same := as_system_verdict(connection, find_verdict(connection, f"V-{last}"))).inputs == inputs:
            return same
        earlier = [f"V-{number} ({outcome})" for number, outcome in verdicts.outcomes(connection, key)]
        decision, for_readers = _documents(inputs, earlier)
        row = store_verdict(
            change, inputs, decision, for_readers, decision.caveats, last, f"the system {inputs.product.key}"
        )
        return as_system_verdict(connection, row)


@lru_cache(maxsize=64)
def _outlook_from(document: str) -> Outlook:
    """The rule is a pure function of its inputs, and can take seconds. Lists ask again and again."""
    inputs = SystemInputs.model_validate_json(document)
    decision = verdict.decide(inputs, Assembly(inputs.basis))
    asks = decision.decided_by == "needs_information"
    return Outlook(outcome=decision.outcome, asks=asks, caveats=decision.caveats, plan_is_stale=False)


def outlook_of_system(connection: Connection, requirement: str) -> Outlook:
    """What deciding again would give."""
    try:
        return _outlook_from(system_inputs(connection, requirement).model_dump_json())
    except RefusedError:
        return Outlook(outcome="continue", asks=False, caveats=(), plan_is_stale=False)


def _store_plans(change: Change, inputs: SystemInputs, tests: Sequence[FurtherTest], prefix: str) -> list[FurtherTest]:
    """For each test, a requirement on the component that says what that test shows, and its plan."""
    connection, goal, stored = change.connection, inputs.goal, []
    for test in tests:
        part = next(each for each in inputs.basis.components if each.key == test.component)
        if part.part_of and not part.requirement:
            raise RefusedError(
                f"First assign the evidence on {part.product} to its requirements, with `rdt evidence revise`."
            )
        name = "-".join(filter(None, [prefix, part.product, part.requirement]))
        key = revisions.unused_key(connection, requirements, name)
        product = revisions.find(connection, products, part.product)
        values = {
            "form": "reliability",
            "life": test.test_time,
            "reliability": round_down_probability(math.exp(math.log1p(-goal.confidence) / test.units)),
            "confidence": goal.confidence,
            "description": f"Allocated from {inputs.requirement.key}",
            **revisions.reference("product", product),
        }
        requirement = revisions.add(change, requirements, key, values)
        is_trials = family_of(product["model"]).counts_trials
        plan, _ = store_plan(
            change,
            key,
            requirement,
            {"units": test.units, **({} if is_trials else {"time": test.test_time})},
            use_prior=False,
        )
        change.insert(
            allocations,
            {
                **revisions.reference("requirement", vars(inputs.requirement)),
                **revisions.reference("plan", plan),
                "stands_for": part.requirement,
            },
        )
        stored.append(test.model_copy(update={"plan": key}))
    return stored


def _allocation(inputs: SystemInputs, costs: ByComponent, times: ByComponent) -> Allocation:
    assembly, subject = _subject(inputs)
    given = analysis.by_component(assembly, "cost", costs), analysis.by_component(assembly, "time", times)
    found = allocate(assembly, inputs.goal, inputs.method, *given)
    if found is None:
        raise RefusedError(
            "No number of units within rdt's limits would meet the requirement. Give longer --time values."
        )
    tests, after = found
    bound = analysis.deciding_bound(after, inputs.method, inputs.goal.confidence)[0]
    if tests and assembly.system.has_failures:
        subject["warnings"].append(
            'A failure is on record, so an accept after this testing will say "confidence not guaranteed".'
        )
    figures: dict[str, Any] = {
        "method": bound.method,
        "reliability_bound": bound.reliability_bound,
        "cost": sum(each.cost for each in tests),
    }
    return Allocation(**subject, **figures, items=tuple(tests))


def allocate_system(
    db: Database,
    requirement: str,
    *,
    costs: ByComponent = (),
    times: ByComponent = (),
    store: str | None = None,
    reason: str | None = None,
) -> Allocation:
    """The cheapest further testing, with no failure, that would meet a system's requirement.

    By component key, `costs` has the cost of testing one unit (1 by default), and `times` how long it runs (its own
    mission by default). With `store`, each test is stored as a requirement and a plan, both called STORE-COMPONENT.

    >>> allocate_system(db, "S", costs={"FAN": 40}).requirement
    'S'
    """
    if store is None:
        return _allocation(_read(db, requirement), costs, times)
    with writing(db) as change:
        inputs = system_inputs(change.connection, requirement)
        if pending := unfinished(inputs):
            raise RefusedError(f"An allocation builds on finished tests. First finish or close {listed(pending)}.")
        found = _allocation(inputs, costs, times)
        if not found.items:
            return found
        tests = _store_plans(change, inputs, found.items, text.new_key("plan", store))
        summary = f"Allocated testing for {inputs.requirement.key}: {listed([each.plan or '' for each in tests])}"
        change.record("system.allocate", inputs.requirement.key, summary, text.optional("reason", reason))
        return found.model_copy(update={"items": tuple(tests)})
