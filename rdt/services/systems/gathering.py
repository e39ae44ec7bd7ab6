"""Gathering all that a stored system is judged by: its data as they stand, and without each favourable choice."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import get_args

from sqlalchemy import Connection

from rdt.db import revisions, systems
from rdt.db.rows import ProductRow, RequirementRow
from rdt.db.tables import Record, Revised, campaigns, products, requirements
from rdt.domain import text
from rdt.domain.display import listed
from rdt.domain.judging.caveat_words import signed
from rdt.domain.model import Reference
from rdt.domain.priors import parse_prior
from rdt.domain.rules import systems as verdict
from rdt.domain.systems import analysis
from rdt.domain.systems.answers import Otherwise, SystemInputs, View, unfinished
from rdt.domain.systems.assembly import Assembly
from rdt.domain.systems.basis import Component, SystemBasis
from rdt.domain.systems.further import as_statements
from rdt.errors import RefusedError
from rdt.services.catalog.evidence_data import EvidenceData
from rdt.services.catalog.system_parts import Parts, parts_of
from rdt.services.storage.conversions import (
    clock_of,
    exclusions_of,
    goal_of,
    is_judged_by_components,
    life_model_of,
    own_life_model,
    product_of,
    products_terms,
    terms_of,
)
from rdt.services.systems.component_data import ComponentData, Exclusions, Shared, feeding
from rdt.services.systems.growth import added_after_failure
from rdt.services.systems.sources import Views
from rdt.services.systems.whole_tests import WholeTests, whole_tests


def _as_of(connection: Connection, table: Revised[Record], entry: int, key: str) -> Record:
    """The revision in force at a ledger entry; the first, if it came later."""
    rows = revisions.every(connection, table, revisions.find(connection, table, key)["key"])
    return [rows[0], *(each for each in rows if each["entry"] <= entry)][-1]


def _exclusions(system: ProductRow, parts: Parts) -> Exclusions:
    found = (each for row in (system, *parts.subsystems) for each in exclusions_of(row))
    return {(each.component, text.lookup(each.build)): each for each in found}


class _Gathering:
    def __init__(self, connection: Connection, requirement: RequirementRow, system: ProductRow) -> None:
        self._connection, self._requirement, self._system = connection, requirement, system
        self.parts = parts_of(connection, system["key"], system["structure"] or "")
        owners = [row["key"] for row in self.parts.components]
        tested = {row["key"] for key in owners for row in revisions.current(connection, campaigns, product=key)}
        self._shared = Shared(tested, {})
        self.data = {row["key"]: ComponentData(connection, row, self._shared) for row in self.parts.components}
        self.excluded = _exclusions(system, self.parts)
        self.campaigns = [each for own in self.data.values() for each in own.campaigns(self.excluded)]
        self.evidence = [each for own in self.data.values() for each in own.evidence(self.excluded)]
        self.notes: list[str] = []
        self.basis = self._basis(system, self.parts, requirement, self._components(Views(), self.notes))

    def _components(self, views: Views, notes: list[str]) -> list[Component]:
        return [each for own in self.data.values() for each in own.components(views, self.excluded, notes)]

    def _basis(self, system: ProductRow, parts: Parts, row: RequirementRow, found: Sequence[Component]) -> SystemBasis:
        return SystemBasis(
            key=system["key"],
            structure=system["structure"] or "",
            subsystems=parts.layout.subsystems,
            unit=terms_of(system, row).clock.unit,
            mission=row["life"],
            components=tuple(found),
        )

    def _as_started(self, views: Views) -> tuple[SystemBasis, RequirementRow]:
        """Today's data on the terms in force once the requirement and the first of its data were on record."""
        connection, key = self._connection, self._requirement["key"]
        first_data = systems.first_data(connection, list(self.data))
        stated = revisions.find(connection, requirements, key, 1)["entry"]
        start = max(stated, min(first_data.values(), default=0))
        product_then = partial(_as_of, connection, products, start)
        row, system = _as_of(connection, requirements, start, key), product_then(self._system["key"])
        system = system if system["structure"] else self._system
        parts, found = parts_of(connection, system["key"], system["structure"] or "", product_then), []
        excluded = dict(_exclusions(system, parts))
        for name in (each["key"] for each in parts.components):
            own = self.data.get(name) or ComponentData(
                connection, revisions.find(connection, products, name), self._shared
            )
            excluded |= {
                k: each for k, each in self.excluded.items() if k[0] == name and own.was_redesigned(each.build)
            }
            then = life_model_of(_as_of(connection, products, max(start, first_data.get(name, 0)), name))
            for each in own.components(views, excluded, []):
                is_alike = then.takes_priors and then.family.results_are == each.life_model.family.results_are
                found.append(replace(each, life_model=then) if is_alike else each)
        return self._basis(system, parts, row, found), row

    def _in_view(self, views: Views) -> Otherwise:
        basis, row = None, self._requirement
        if "changed_after_start" in views:
            with suppress(RefusedError):  # terms that never gave a bound cannot lose an accept
                basis, row = self._as_started(views)
        basis = basis or replace(self.basis, components=tuple(self._components(views, [])))
        return Otherwise(views=tuple(sorted(views)), basis=basis, goal=goal_of(row), method=row["method"] or "auto")

    def _changes(self, other: Otherwise) -> Iterator[str]:
        """How it differs from the record as it stands."""
        now, row = {each.key: each for each in self.basis.components}, self._requirement
        if (other.goal, other.method) != (goal_of(row), row["method"] or "auto"):
            yield f"the requirement was that {other.goal.claim(other.basis.unit)}, by {other.method}"
        if (other.basis.structure, other.basis.subsystems) != (self.basis.structure, self.basis.subsystems):
            yield f"the structure was {listed([other.basis.structure, *other.basis.subsystems.values()])}"
        for each in (each for each in other.basis.components if each.key in now):
            if each.life_model != now[each.key].life_model:
                yield f"{each.key} had the model {each.life_model.describe(each.clock.unit)}"
            sources = {source.key: source for source in now[each.key].sources}
            for source in (source for source in each.sources if source != sources.get(source.key)):
                if "failures_set_aside" in other.views:
                    yield f"failures of {source.key} were voided, corrected, skipped or marked not relevant"
                elif source.key in sources:
                    yield f"{source.key} had another acceleration factor, monitoring or end"
                else:
                    yield f"{source.key} counted for {each.key}"

    def otherwise(self, whole: WholeTests, allocated: set[str]) -> list[Otherwise]:
        """Each view that differs, and all of the choices undone together, since two can make up for each other."""
        lifted = [
            f"{each.state.key}, which an allocation called for, stood rejected"
            for each in self.campaigns
            if any(test.past.lifted_reject and test.plan.key in allocated for test in each.tests)
        ]
        regardless: dict[View, list[str]] = {
            "failures_set_aside": whole.set_aside + lifted,
            "evidence_left_out": whole.left_out,
        }
        left_out = [cause for own in self.data.values() for cause in own.failures_left_out(self.excluded)]
        found = []
        for view in get_args(View):
            if view == "evidence_left_out" and not left_out and not whole.left_out:
                continue
            other, lost_by = self._in_view(Views([view])), regardless.get(view, [])
            changes = [*self._changes(other)]
            if changes or lost_by:
                causes = lost_by or (left_out if view == "evidence_left_out" else changes)
                found.append(other.model_copy(update={"causes": tuple(causes), "is_lost": bool(lost_by)}))
        if len(choices := Views(view for each in found for view in each.views) - {"kind"}) > 1:
            found.append(self._in_view(choices))
        return found


def system_inputs(connection: Connection, requirement: str) -> SystemInputs:
    """Everything that a system's bound and verdict rest on, as it stands now."""
    row = revisions.find(connection, requirements, requirement)
    system = product_of(connection, row)
    if system["structure"] is None:
        raise RefusedError(
            f"{row['key']} is a requirement on {system['key']}, which is not a system. Give that a --structure, "
            "or use `rdt plan create`."
        )
    if not is_judged_by_components(system, row):
        raise RefusedError(
            f"{row['key']} has a model, failure modes or a lot of its own, which the components' data do not show. "
            "Test the whole, with `rdt plan create`."
        )
    gathering, allocated = _Gathering(connection, row, system), systems.allocated_plans(connection, row["key"])
    whole = whole_tests(
        connection, row, [system, *gathering.parts.subsystems], [each.row for each in gathering.campaigns]
    )
    for each in gathering.data.values():
        each.require_up_to_date(gathering.excluded)
    notes = [note for each in gathering.data.values() for note in each.notes(gathering.excluded)]
    revised = [
        f"{each.summary} {signed(each)}." for each in revisions.history(connection, requirements, row["key"])[1:]
    ]
    return SystemInputs(
        rule=verdict.RULE[0],
        rule_version=verdict.RULE[1],
        seed=verdict.SEED,
        product=Reference.model_validate(dict(system)),
        requirement=Reference.model_validate(dict(row)),
        goal=goal_of(row),
        method=row["method"] or "auto",
        basis=gathering.basis,
        campaigns=tuple(feeding(each, allocated) for each in gathering.campaigns),
        added_after_failure=added_after_failure(connection, row["key"], gathering.campaigns, gathering.evidence),
        notes=tuple(dict.fromkeys([*notes, *gathering.notes, *whole.notes, *revised])),
        rejected_as_a_whole=tuple(whole.rejected),
        otherwise=tuple(gathering.otherwise(whole, allocated)),
    )


def prior_from_components(connection: Connection, product: ProductRow, requirement: str) -> EvidenceData:
    """What a system's components show, as a stated prior for a test of the whole."""
    inputs = system_inputs(connection, requirement)
    if inputs.product.key != product["key"]:
        raise RefusedError(
            f"{inputs.requirement.key} is a requirement on {inputs.product.key}. Name one on {product['key']}."
        )
    if pending := unfinished(inputs):
        raise RefusedError(f"A prior needs finished tests. First finish or close {listed(pending)}.")
    assembly = Assembly(inputs.basis)
    assembly.required_hazard(inputs.goal)
    given = {"prior_quantiles": as_statements(assembly, inputs.goal, inputs.method)}
    life = inputs.goal.life and inputs.goal.life * products_terms(product).scale_from(inputs.basis.unit)
    stated = parse_prior(clock_of(product), own_life_model(product), given, life)
    return EvidenceData(
        warnings=[*analysis.cautions(assembly), *inputs.notes], stated=stated, from_components=inputs.requirement.key
    )
