"""One component's evidence and campaigns, each counted once."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import evidence as evidence_store
from rdt.db import result_files, results, revisions
from rdt.db.evidence import Units
from rdt.db.files import marks_of
from rdt.db.rows import CampaignRow, EvidenceRow, ProductRow
from rdt.db.tables import evidence
from rdt.domain import text
from rdt.domain.display import listed, plural
from rdt.domain.judging.caveat_words import signed
from rdt.domain.judging.disclosure import amendment_in_words
from rdt.domain.judging.explanation import acceleration_in_words
from rdt.domain.judging.shape_check import contradictions
from rdt.domain.records import Exclusion
from rdt.domain.rules.v2.case import builds_differ
from rdt.domain.systems.answers import Feeding
from rdt.domain.systems.basis import Component
from rdt.errors import RefusedError
from rdt.services.catalog.relevance import how_to_assign, named_by
from rdt.services.planning.staleness import require_up_to_date
from rdt.services.storage.conversions import Terms, products_terms, terms_for
from rdt.services.systems.parts_in_series import UNASSIGNED, Part, parts_of_component
from rdt.services.systems.sources import CampaignSource, Counted, EvidenceSource, Views
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.circumstances import amendments, evidence_changes

Exclusions = Mapping[tuple[str, str], Exclusion]
"""By the component, and the build in lookup form."""


@dataclass
class Shared:
    """What a system's components must not count twice: their own campaigns, and those that evidence was taken from."""

    campaigns: Collection[str]
    evidence_from: dict[str, str]


def _once(key: str, units: Sequence[Units], seen: dict[str, str], notes: list[str]) -> list[Units]:
    """A serial that another source has keeps its failures, and brings no time or pass."""
    twice = {each.serial for each in units if each.serial and seen.setdefault(text.lookup(each.serial), key) != key}
    if twice:
        notes.append(
            f"Already counted elsewhere, so only their failures count from {key}: serial {listed(sorted(twice))}."
        )
    return [
        each._replace(status="repaired") if each.serial in twice else each
        for each in units
        if each.serial not in twice or each.status != "survived"
    ]


def feeding(source: CampaignSource, allocated_plans: set[str]) -> Feeding:
    """Where a campaign stands."""
    state = source.state
    decisions = [state.judge(plan, source.readings, state.rejected_at(plan)) for plan in state.plans]
    outcomes = {each.outcome for each in decisions}
    return Feeding(
        key=state.key,
        component=state.row["product"],
        pending="continue" in outcomes,
        rejected="reject" in outcomes,
        closed_early="not_shown" in outcomes and not all(each.plan.request.as_run for each in source.tests),
        # A campaign that was moved off an allocated plan still answers for it.
        allocated=bool(allocated_plans & campaign_store.plans_ever_run(state.connection, state.key)),
        only_asks=all(each.decided_by == "needs_information" for each in decisions if each.outcome == "continue"),
        units_awaited=source.tests[0].units_without_result,
        times_in_doubt=any(each.placed.in_doubt() for each in source.tests),
    )


class ComponentData:
    """All that is on record for one product, to be counted in one view or another."""

    def __init__(self, connection: Connection, product: ProductRow, shared: Shared) -> None:
        self._connection, self.product, self._shared = connection, product, shared
        self._terms = products_terms(product)
        self._parts, self._left_out = parts_of_component(connection, product)
        self._campaigns = {
            row["key"]: CampaignSource(connection, row, product) for part in self._parts for row in part.campaigns
        }
        self._evidence = {
            row["key"]: EvidenceSource(connection, row, product)
            for row in revisions.current(connection, evidence, product=product["key"])
        }

    def _exclusion(self, row: CampaignRow | EvidenceRow, excluded: Exclusions) -> Exclusion | None:
        return excluded.get((row["product"], text.lookup(row["build"] or "")))

    def was_redesigned(self, build: str) -> bool:
        """Whether a campaign on another build says what was changed."""
        rows = (each.row for each in self._campaigns.values())
        return any(row["design_change"] and builds_differ(row["build"], build) for row in rows)

    def _repeats_a_campaign(self, row: EvidenceRow) -> bool:
        campaign = row["campaign"]
        if campaign is None:
            marks = marks_of(evidence_store.file_of(self._connection, row))
            return bool(marks) and not self._files.isdisjoint(marks)
        if campaign in self._shared.campaigns:
            return True
        holder = self._shared.evidence_from.setdefault(campaign, row["key"]) if row["state"] != "void" else row["key"]
        if holder != row["key"]:
            raise RefusedError(
                f"The evidence {holder} and {row['key']} were both taken from {campaign}, which cannot count twice in "
                "one system. Void one of them."
            )
        return False

    @cached_property
    def _files(self) -> set[str]:
        return {mark for key in self._campaigns for mark in result_files.fingerprints(self._connection, key)}

    def campaigns(self, excluded: Exclusions) -> list[CampaignSource]:
        """Those that count."""
        return [each for each in self._campaigns.values() if not self._exclusion(each.row, excluded)]

    def evidence(self, excluded: Exclusions) -> list[EvidenceSource]:
        """That which counts."""
        rows = {row["key"]: row for part in self._parts for row in part.evidence if not self._exclusion(row, excluded)}
        return [self._evidence[key] for key, row in rows.items() if not self._repeats_a_campaign(row)]

    def _is_a_like_life(self, terms: Terms) -> bool:
        """Whether its data are lives on the component's clock, which were only analysed by another model."""
        families = terms.model.family, self._terms.model.family
        return not any(each.counts_trials or each.takes_values for each in families) and self._terms.can_read(terms)

    @cached_property
    def _by_another_model(self) -> list[CampaignSource | EvidenceSource]:
        """The lives with failures that are left out for that."""
        found: list[CampaignSource | EvidenceSource] = []
        for row in self._left_out:
            if source := self._evidence.get(row["key"]) if "source" in row else None:
                named = [terms_for(self._connection, each) for each in named_by(source.row)]
                if any(map(self._is_a_like_life, named)) and evidence_store.failures(source.units(source.row)):
                    found.append(source)
            elif self._is_a_like_life((state := CampaignState(self._connection, row["key"])).terms):
                found += [CampaignSource(self._connection, state.row, self.product)] if state.tally().failures else []
        return found

    @cached_property
    def _voided(self) -> list[EvidenceSource]:
        """The void evidence that had failures. What was voided because it had been entered twice counts once."""
        in_force = [each.units(each.row) for each in self._evidence.values() if each.row["state"] != "void"]
        return [
            each
            for each in self._evidence.values()
            if each.row["state"] == "void"
            and each.is_softened()
            and each.units(each.at_its_worst()) not in in_force
            and not self._repeats_a_campaign(each.row)
            and (not each.row["requirements"] or any(self._can_read(key) for key in named_by(each.row)))
        ]

    def _can_read(self, requirement: str) -> bool:
        return self._terms.can_read(terms_for(self._connection, requirement))

    def failures_left_out(self, excluded: Exclusions) -> list[str]:
        """In words, each source whose failures do not count in full."""
        key = self.product["key"]
        softened = [each for each in (*self.evidence(excluded), *self._voided) if each.is_softened()]
        found = [f"the evidence {each.row['key']} on {key} was weighted down, revised or voided" for each in softened]
        found += [f"{each.row['key']} has failures of {key} by another model" for each in self._by_another_model]
        builds = {each.build for each in excluded.values() if each.component == key}
        return found + [
            f"the build {each!r} of {key} is left out" for each in sorted(builds) if not self.was_redesigned(each)
        ]

    def _counted(self, part: Part, views: Views, excluded: Exclusions) -> list[Counted]:
        in_full = "evidence_left_out" in views and bool(self.failures_left_out(excluded))
        if in_full:
            excluded = {key: each for key, each in excluded.items() if self.was_redesigned(each.build)}
        keys = {row["key"] for row in part.evidence}
        own = [each for each in self.campaigns(excluded) if each.row in part.campaigns]
        sources: list[CampaignSource | EvidenceSource] = [
            *own,
            *(e for e in self.evidence(excluded) if e.row["key"] in keys),
        ]
        if in_full:
            voided = [e for e in self._voided if part.name is None or part.name in (named_by(e.row) or [part.name])]
            sources += [each for each in (*voided, *self._by_another_model) if not self._exclusion(each.row, excluded)]
        return [
            each.counted(views, part.modes)
            if isinstance(each, CampaignSource)
            else each.counted(views, part.modes, in_full=in_full)
            for each in sources
        ]

    def components(self, views: Views, excluded: Exclusions, notes: list[str]) -> list[Component]:
        """One or, if it is pass/fail with several requirements, a part for each. Each has its campaigns first."""
        key, found = self.product["key"], []
        for part in self._parts:
            seen: dict[str, str] = {}
            sources = [
                replace(source, groups=evidence_store.grouped(_once(source.key, units, seen, notes)))
                for source, units in self._counted(part, views, excluded)
            ]
            notes += filter(None, map(acceleration_in_words, sources))
            notes += [
                f"{key} rests on {each.stated.describe(self.product['unit'])} ({each.key}: {each.source})."
                for each in sources
                if each.stated
            ]
            found.append(
                Component(
                    key=f"{key} ({part.name})" if part.name else key,
                    revision=self.product["revision"],
                    clock=self._terms.clock,
                    life_model=self._terms.model,
                    sources=tuple(sources),
                    part_of=key if part.name else None,
                    requirement=None if part.name == UNASSIGNED else part.name,
                )
            )
        return found

    def require_up_to_date(self, excluded: Exclusions) -> None:
        """Refuse evidence whose campaign has changed since it was taken."""
        for each in self.evidence(excluded):
            require_up_to_date(self._connection, each.row)

    def _failures(self, row: CampaignRow | EvidenceRow) -> int:
        if "source" in row:
            return evidence_store.failures(evidence_store.units(self._connection, row))
        return results.tally(self._connection, row["key"]).failures

    def _of_the_left_out(self, row: CampaignRow | EvidenceRow) -> str | None:
        key, failures = row["key"], self._failures(row)
        if "source" in row and not self._evidence[key].row["requirements"]:
            return how_to_assign(self._evidence[key].row)
        is_rejected = "source" not in row and CampaignState(self._connection, key).rejected_on()
        if not failures and not is_rejected:
            return None
        fate = "is rejected" if is_rejected else f"has {plural(failures, 'failure')}"
        return f"{key} {fate}, but is not by the model of {self.product['key']}, so the bound does not count it."

    def notes(self, excluded: Exclusions) -> list[str]:
        """What was left out or corrected."""
        key, found = self.product["key"], []
        rows: list[CampaignRow | EvidenceRow] = [each.row for each in self._campaigns.values()]
        rows += [row for part in self._parts for row in part.evidence]
        for row in rows:
            if exclusion := self._exclusion(row, excluded):
                found.append(
                    f"{row['key']}, with {plural(self._failures(row), 'failure')}, is left out as the superseded build "
                    f"{row['build']!r} of {key}: {exclusion.reason}"
                )
            elif "source" in row and self._repeats_a_campaign(self._evidence[row["key"]].row):
                found.append(f"The evidence {row['key']} repeats a campaign on one of the components, and is left out.")
        for source in self.campaigns(excluded):
            changes = (each for each in amendments(self._connection, source.state.key) if each.touches_failure)
            cautions = contradictions(source.state.terms.model, source.row["af"], source.readings)
            found += [f"In {source.state.key}: {each}" for each in (*map(amendment_in_words, changes), *cautions)]
        if len(self._parts) > 1:
            found.append(f"{key} must pass each of its requirements, so they count as parts in series.")
        found += filter(None, map(self._of_the_left_out, self._left_out))
        others = {row["key"] for row in self._left_out if "source" in row}
        return found + [
            f"Failures count for less than they did. {each.summary} {signed(each)}."
            for each in evidence_changes(self._connection, key, lambda row: row["key"] not in others)
        ]
