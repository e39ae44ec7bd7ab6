"""Gathering a stored system's data: each component's evidence and campaigns, each counted once."""

from collections.abc import Sequence
from typing import Any, cast

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import evidence as evidence_store
from rdt.db import results, revisions, systems, verdicts
from rdt.db.evidence import Units
from rdt.db.files import marks_of
from rdt.db.revisions import Row
from rdt.db.rows import CampaignRow, EvidenceRow, ProductRow, RequirementRow
from rdt.db.tables import campaigns, evidence, requirements
from rdt.domain import text
from rdt.domain.display import listed, plural
from rdt.domain.judging.caveat_words import signed
from rdt.domain.judging.disclosure import amendment_in_words
from rdt.domain.judging.explanation import acceleration_in_words
from rdt.domain.judging.shape_check import contradictions
from rdt.domain.priors import StatedPrior, parse_prior
from rdt.domain.readings import Reading
from rdt.domain.rules import systems as verdict
from rdt.domain.systems import analysis
from rdt.domain.systems.answers import Feeding, SystemInputs, unfinished
from rdt.domain.systems.assembly import Assembly
from rdt.domain.systems.basis import Component, Source, SystemBasis
from rdt.domain.systems.further import as_statements
from rdt.domain.verdicts import Reference
from rdt.errors import RefusedError
from rdt.services.catalog.evidence_data import EvidenceData, campaign_units
from rdt.services.catalog.relevance import as_counted, evidence_in_force, how_to_assign, unit_of_evidence
from rdt.services.catalog.system_parts import parts_of
from rdt.services.planning.staleness import require_up_to_date
from rdt.services.storage.conversions import (
    Terms,
    clock_of,
    exclusions_of,
    goal_of,
    is_judged_by_components,
    loaded,
    own_life_model,
    product_of,
    products_terms,
    terms_of,
)
from rdt.services.systems.parts_in_series import UNASSIGNED, Part, parts_of_component
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.circumstances import amendments, evidence_changes


class _Gathering:
    def __init__(self, connection: Connection, requirement: RequirementRow, system: ProductRow) -> None:
        self._connection = connection
        self.parts = parts_of(connection, system["key"], system["structure"] or "")
        self._allocated = systems.allocated_plans(connection, requirement["key"])
        self._excluded = {
            (each.component, text.lookup(each.build)): each
            for row in (system, *self.parts.subsystems)
            for each in exclusions_of(row)
        }
        self._own_campaigns = {row["key"] for row in self._campaigns_of(*self.parts.components)}
        self._evidence_from: dict[str, str] = {}
        self.feeding: list[Feeding] = []
        self.notes: list[str] = []
        self._failure_entries: list[int] = []
        self._campaign_starts: dict[str, int] = {}
        self._evidence_starts: dict[str, int] = {}
        self._enlarged: list[str] = []

    def _campaigns_of(self, *owners: ProductRow) -> list[CampaignRow]:
        return [row for owner in owners for row in revisions.current(self._connection, campaigns, product=owner["key"])]

    def _is_excluded(self, row: Row, units: Sequence[Units]) -> bool:
        exclusion = self._excluded.get((row["product"], text.lookup(row["build"] or "")))
        if exclusion:
            self.notes.append(
                f"{row['key']}, with {plural(evidence_store.failures(units), 'failure')}, is left out as the "
                f"superseded build {row['build']!r} of {row['product']}: {exclusion.reason}"
            )
        return exclusion is not None

    def _once(self, key: str, units: Sequence[Units], seen: dict[str, str]) -> list[Units]:
        """A serial that another source has keeps its failures, and brings no time or pass."""
        twice = {each.serial for each in units if each.serial and seen.setdefault(text.lookup(each.serial), key) != key}
        if twice:
            self.notes.append(
                f"Already counted elsewhere, so only their failures count from {key}: serial {listed(sorted(twice))}."
            )
        return [
            each._replace(status="repaired") if each.serial in twice else each
            for each in units
            if each.serial not in twice or each.status != "survived"
        ]

    def _campaign(self, row: CampaignRow, terms: Terms, part: Part, seen: dict[str, str]) -> Source | None:
        key, state = row["key"], CampaignState(self._connection, row)
        readings = state.readings()
        units = as_counted(campaign_units(state, readings), part.modes, terms.scale_from(state.clock.unit))
        if self._is_excluded(row, units):
            return None
        if all(each.key != key for each in self.feeding):
            self._note_campaign(state, readings)
        groups = evidence_store.grouped(self._once(key, units, seen))
        return Source(key=key, revision=row["revision"], kind="campaign", groups=groups)

    def _note_campaign(self, state: CampaignState, readings: Sequence[Reading]) -> None:
        connection, key, row = self._connection, state.key, state.row
        outcomes = {plan["key"]: state.judge(plan, readings, state.rejected_at(plan)).outcome for plan in state.plans}
        # A campaign that was moved off an allocated plan still answers for it.
        allocated = bool(self._allocated & campaign_store.plans_ever_run(connection, key))
        standing = {
            name: outcome in outcomes.values()
            for name, outcome in (("pending", "continue"), ("rejected", "reject"), ("closed_early", "not_shown"))
        }
        self.feeding.append(Feeding(key=key, component=row["product"], allocated=allocated, **standing))
        self.notes += [
            f"In {key}: {amendment_in_words(each)}" for each in amendments(connection, key) if each.touches_failure
        ]
        model = state.terms.model
        self.notes += [f"In {key}: {each}" for each in contradictions(model, row["af"], readings)]
        self._campaign_starts[key] = revisions.find(connection, campaigns, key, 1)["entry"]
        if (tally := state.tally()).failures:
            self._failure_entries += filter(None, [systems.first_failure(connection, key)])
            if tally.units > (state.planned_size(tally) or tally.units):
                self._enlarged.append(key)

    def _is_counted_already(self, row: Row, files: set[str]) -> bool:
        campaign, file = row["campaign"], evidence_store.file_of(self._connection, row)
        if campaign is None:
            return not files.isdisjoint(marks_of(file))
        if campaign in self._own_campaigns:
            return True
        if (holder := self._evidence_from.setdefault(campaign, row["key"])) != row["key"]:
            raise RefusedError(
                f"The evidence {holder} and {row['key']} were both taken from {campaign}, which cannot count twice in "
                "one system. Void one of them."
            )
        return False

    def _evidence(
        self, row: EvidenceRow, product: ProductRow, part: Part, seen: dict[str, str], files: set[str]
    ) -> Source | None:
        connection, key = self._connection, row["key"]
        scale, stated = (
            products_terms(product).scale_from(unit_of_evidence(product, row)),
            loaded(StatedPrior, row["stated"]),
        )
        units = as_counted(evidence_store.units(connection, row), part.modes, scale)
        if self._is_excluded(row, units):
            return None
        if self._is_counted_already(row, files):
            self.notes.append(f"The evidence {key} repeats a campaign on one of the components, and is left out.")
            return None
        require_up_to_date(connection, row)
        self._evidence_starts[key] = revisions.find(connection, evidence, key, 1)["entry"]
        if evidence_store.failures(units):
            self._failure_entries.append(self._evidence_starts[key])
        return Source(
            key=key,
            revision=row["revision"],
            source=row["source"],
            weight=row["weight"],
            af=row["af"],
            groups=evidence_store.grouped(self._once(key, units, seen)),
            stated=stated and stated.scaled(scale),
            stopped="failure" if row["stopped"] == "failure" else "time",
        )

    def _part(self, product: ProductRow, part: Part) -> Component:
        """With its campaigns and then its evidence."""
        key, terms, seen = product["key"], products_terms(product), dict[str, str]()
        found = [self._campaign(row, terms, part, seen) for row in part.campaigns]
        files = {mark for each in filter(None, found) for mark in results.fingerprints(self._connection, each.key)}
        sources = tuple(
            filter(None, found + [self._evidence(row, product, part, seen, files) for row in part.evidence])
        )
        for source in sources:
            if words := acceleration_in_words(source):
                self.notes.append(words)
            if source.stated:
                self.notes.append(
                    f"{key} rests on {source.stated.describe(product['unit'])} ({source.key}: {source.source})."
                )
        return Component(
            key=f"{key} ({part.name})" if part.name else key,
            revision=product["revision"],
            clock=terms.clock,
            life_model=terms.model,
            sources=sources,
            part_of=key if part.name else None,
            requirement=None if part.name == UNASSIGNED else part.name,
        )

    def _note_left_out(self, product: str, row: Row) -> None:
        connection, key = self._connection, row["key"]
        if "source" not in row:
            failures = results.tally(connection, key).failures
            is_rejected = bool(CampaignState(connection, key).rejected_on())
        elif not row["requirements"]:
            self.notes.append(how_to_assign(cast(EvidenceRow, row)))
            return
        else:
            failures, is_rejected = evidence_store.failures(evidence_store.units(connection, row)), False
        if failures or is_rejected:
            fate = "is rejected" if is_rejected else f"has {plural(failures, 'failure')}"
            self.notes.append(f"{key} {fate}, but is not by the model of {product}, so the bound does not count it.")

    def component(self, product: ProductRow) -> list[Component]:
        """One component or, if it is pass/fail with several requirements, a part for each."""
        key, (parts, left_out) = product["key"], parts_of_component(self._connection, product)
        found = [self._part(product, part) for part in parts]
        if len(parts) > 1:
            self.notes.append(f"{key} must pass each of its requirements, so they count as parts in series.")
        for row in left_out:
            self._note_left_out(key, row)
        others = {row["key"] for row in left_out if "source" in row}
        self.notes += [
            f"Failures count for less than they did. {e.summary} {signed(e)}."
            for e in evidence_changes(self._connection, key, lambda row: row["key"] not in others)
        ]
        return found

    def note_tests_of_wholes(self, system: ProductRow) -> None:
        """A test of a whole system is no part of its bound, but its failures must not be hidden."""
        for row in self._campaigns_of(system, *self.parts.subsystems):
            if failures := results.tally(self._connection, row["key"]).failures:
                self.notes.append(
                    f"{row['key']}, a test of {row['product']} as a whole, has "
                    f"{plural(failures, 'failure')}, which the bound does not count."
                )
        for owner in (system, *self.parts.subsystems):
            for prior in evidence_in_force(self._connection, owner["key"]):
                if failures := evidence_store.failures(evidence_store.units(self._connection, prior)):
                    self.notes.append(
                        f"{prior['key']}, evidence on {owner['key']} as a whole, has "
                        f"{plural(failures, 'failure')}, which the bound does not count."
                    )

    def added_after_failure(self, requirement: str) -> tuple[str, ...]:
        """Campaigns begun or enlarged once a failure was known, and evidence added once a verdict had seen one."""
        first = min(self._failure_entries, default=None)
        judged = verdicts.first_entry_with_failures(self._connection, requirement)
        begun = [key for key, entry in self._campaign_starts.items() if first and entry > first]
        added = [key for key, entry in self._evidence_starts.items() if judged and entry > judged]
        return tuple(dict.fromkeys([*begun, *self._enlarged, *added]))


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
    gathering = _Gathering(connection, row, system)
    components = tuple(part for each in gathering.parts.components for part in gathering.component(each))
    gathering.note_tests_of_wholes(system)
    revised = [
        f"{each.summary} {signed(each)}." for each in revisions.history(connection, requirements, row["key"])[1:]
    ]
    layout: dict[str, Any] = {
        "key": system["key"],
        "structure": system["structure"],
        "subsystems": gathering.parts.layout.subsystems,
    }
    return SystemInputs(
        rule=verdict.RULE[0],
        rule_version=verdict.RULE[1],
        seed=verdict.SEED,
        product=Reference.model_validate(dict(system)),
        requirement=Reference.model_validate(dict(row)),
        goal=goal_of(row),
        method=row["method"] or "auto",
        basis=SystemBasis(**layout, unit=terms_of(system, row).clock.unit, mission=row["life"], components=components),
        campaigns=tuple(gathering.feeding),
        added_after_failure=gathering.added_after_failure(row["key"]),
        notes=tuple(dict.fromkeys([*gathering.notes, *revised])),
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
