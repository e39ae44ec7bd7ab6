"""A product's campaigns and evidence as one sample of lives at use conditions, each unit counted once."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from sqlalchemy import Connection

from rdt.db import evidence as evidence_store
from rdt.db import result_files, results
from rdt.db.evidence import Units
from rdt.db.files import marks_of
from rdt.db.rows import CampaignRow, EvidenceRow, ProductRow
from rdt.db.tables import campaigns, evidence
from rdt.domain import text
from rdt.domain.display import listed, number, plural, rounded
from rdt.domain.judging.disclosure import amendment_in_words
from rdt.domain.lifedata.answers import FitRequest, Selection
from rdt.domain.lifedata.mixtures import MOST_VALUES, is_a_stress
from rdt.domain.lifedata.observed import Observed, observed
from rdt.domain.readings import Stopped
from rdt.errors import RefusedError
from rdt.services.analyses.sources import chosen, terms_taken
from rdt.services.catalog.evidence_data import as_units
from rdt.services.catalog.evidence_scope import scope_of
from rdt.services.catalog.relevance import Relevance, as_counted
from rdt.services.planning.staleness import require_up_to_date
from rdt.services.storage.conversions import Terms, product_of
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.circumstances import amendments
from rdt.stats.lifedata.regression import Lives

_SOURCE = ""  # among the cells, where a life came from
_Life = tuple[float, float, float]  # good until, failed by, count


def _lives(units: Sequence[Units], af: float | None, weight: float) -> Iterator[tuple[_Life, Units]]:
    """A repaired unit gives a life for each run between failures. With no `af`, the times are as they were run."""
    repaired_at: dict[str | None, float] = {}
    for each in sorted(units, key=lambda each: (each.status != "repaired", each.time or 0)):
        start, time, factor = repaired_at.get(each.serial, 0.0), each.time or 0.0, 1.0 if af is None else each.af or af
        if each.status == "repaired" and each.serial:
            repaired_at[each.serial] = time
        good_until = 0.0 if each.status == "failed_by" else time
        failed_by = math.inf if each.status == "survived" else each.found_at or time
        yield (max(0.0, good_until - start) * factor, (failed_by - start) * factor, each.units * weight), each


@dataclass
class Pool:
    """The lives, with where they came from and what a reader must know of them."""

    terms: Terms
    modes: tuple[str, ...]
    as_run: bool
    lives: list[_Life] = field(default_factory=list)
    cells: list[Mapping[str, str]] = field(default_factory=list)
    """For each life, all else that is on record of it, by name in lookup form."""
    data: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    stopped: Stopped = "failure"
    _is_accelerated: bool = False
    _holders: dict[str, str] = field(default_factory=dict)

    def units(self) -> float:
        """How many lives there are."""
        return sum(count for _, _, count in self.lives)

    def _cells_of(self, flag: str, name: str) -> list[str]:
        cells = [each.get(text.lookup(name), "") for each in self.cells]
        if not any(cells):
            known = sorted({key for each in self.cells for key, cell in each.items() if cell and key != _SOURCE})
            raise RefusedError(
                f"None of these data record {name!r}. "
                f"{f'Give {flag} one of {listed(known, 20)}' if known else 'Record it first'}."
            )
        if flag == "--stress" and (
            lacking := sorted({each[_SOURCE] for each, cell in zip(self.cells, cells, strict=True) if not cell})
        ):
            raise RefusedError(
                f"{listed(lacking)}: some units have no {name}. Record it by revising "
                f"with --stress {name}=VALUE, or choose "
                "the data with --campaign and --evidence."
            )
        return cells

    def observed(self, request: FitRequest | None) -> Observed:
        """All of the lives, with the columns that a fit names."""
        good_until, failed_by, counts = map(np.array, zip(*self.lives, strict=True))
        lives = Lives(good_until, failed_by, counts, np.empty((len(counts), 0)))
        return observed(lives, request, self._cells_of) if request else Observed(lives, np.empty(0, np.str_))

    def columns(self) -> dict[str, tuple[set[str], set[str]]]:
        """The different cells under each name, and those of the failures.

        An acceleration factor answers for a stress.
        """
        found: dict[str, tuple[set[str], set[str]]] = {}
        for (_, failed_by, _), cells in zip(self.lives, self.cells, strict=True):
            for name in cells.keys() - {_SOURCE, "build"}:
                for seen in found.setdefault(name, (set(), set()))[: 1 if math.isinf(failed_by) else 2]:
                    seen.add(cells[name])
        return {
            name: each
            for name, each in found.items()
            if len(each[0]) <= MOST_VALUES and not (self._is_accelerated and is_a_stress(name))
        }

    def add(
        self,
        label: str,
        units: Sequence[Units],
        recorded_in: Terms,
        row: CampaignRow | EvidenceRow,
        weight: float,
        stopped: str | None,
    ) -> None:
        """Count one source. A serial that another source has keeps its failures, and brings no survivor."""
        unit = recorded_in.clock.unit
        if recorded_in.model.family.counts_trials or not self.terms.clock.converts(unit):
            raise RefusedError(
                f"{label} holds {recorded_in.describe()}, and not {self.terms.describe()}. Leave it out."
            )
        holders, units = self._holders, as_counted(units, self.modes, self.terms.scale_from(unit))
        twice = {u.serial for u in units if u.serial and holders.setdefault(text.lookup(u.serial), label) != label}
        if twice:
            self.warnings.append(
                f"Already counted elsewhere, so only their failures count from {label}: serial {listed(sorted(twice))}."
            )
            units = [each for each in units if each.serial not in twice or each.status != "survived"]
        if any(each.status == "repaired" for each in units):
            self.warnings.append(f"{label} has repaired units, which are taken to be as good as new after a repair.")
        af, shared = row["af"], {**json.loads(row["stress_levels"] or "{}"), "build": row["build"], _SOURCE: label}

        @cache
        def cells(labels: str | None, mode: str | None) -> dict[str, str]:
            own = {**shared, "mode": mode, **json.loads(labels or "{}")} | ({"mode": mode} if mode else {})
            return {text.lookup(name): cell or "" for name, cell in own.items()}

        for life, each in _lives(units, None if self.as_run else af, weight):
            self.lives.append(life)
            self.cells.append(cells(each.labels, each.mode))
        if stopped != "failure":
            self.stopped = "time"
        factors = sorted({each.af or af for each in units if not self.as_run} - {1.0})
        self._is_accelerated |= bool(factors)
        self.data.append(
            f"{label}: {plural(evidence_store.failures(units), 'failure')} and "
            f"{plural(sum(each.units for each in units if each.status == 'survived'), 'survivor')}"
            + (f", at an acceleration factor of {listed([*map(rounded, factors)])}" if factors else "")
            + (f", at a weight of {number(weight)}" if weight != 1 else "")
            + "."
        )


def _add_campaign(pool: Pool, connection: Connection, row: CampaignRow) -> None:
    state, key = CampaignState(connection, row), row["key"]
    readings = state.readings()
    if not (units := as_units(readings, state.family.name, results.labels(connection, key))):
        return
    all_failed = all(each.status != "survived" for each in units)
    unfinished = any(state.judge(p, readings, state.rejected_at(p)).outcome == "continue" for p in state.plans)
    awaited = (row["units"] or 0) - state.tally().units
    pool.add(f"Campaign {key}", units, state.terms, row, 1.0, "failure" if all_failed and awaited <= 0 else "time")
    if unfinished:
        pool.warnings.append(f"{key} is not finished, and a bound holds its confidence only for a test that is.")
    if awaited > 0:
        pool.warnings.append(f"{key} has no result for {plural(awaited, 'unit')}, whose time is therefore not counted.")
    pool.warnings += [f"In {key}: {amendment_in_words(a)}" for a in amendments(connection, key) if a.touches_failure]


def _add_evidence(pool: Pool, connection: Connection, row: EvidenceRow, counted: Sequence[EvidenceRow]) -> None:
    file = evidence_store.file_of(connection, row)
    holders = {row["campaign"], *(result_files.campaigns_with_file(connection, marks_of(file)) if file else ())}
    if row["stated"]:
        pool.warnings.append(f"The evidence {row['key']} is a stated prior, not data, and is left out.")
    elif twin := next((each["key"] for each in counted if each["key"] in holders), None):
        pool.data.append(f"Evidence {row['key']}: left out, because it repeats {twin}.")
    else:
        require_up_to_date(connection, row)
        units = evidence_store.units(connection, row)
        pool.add(
            f"Evidence {row['key']}",
            units,
            scope_of(connection, product_of(connection, row), row, None).terms,
            row,
            row["weight"],
            row["stopped"],
        )


def pooled(connection: Connection, product: ProductRow, selection: Selection, *, as_run: bool = False) -> Pool:
    """The data that the selection names: at use conditions, or else `as_run`."""
    key, terms = product["key"], terms_taken(connection, product, selection)
    if terms.model.family.counts_trials:
        raise RefusedError(
            f"{selection.requirement or key} is tested by {terms.model.family.results_are}, "
            "and has no lives to analyse. "
            "Use `rdt verdict decide`, or name a --requirement that has."
        )
    pool = Pool(terms, Relevance(connection, selection.requirement).modes if selection.requirement else (), as_run)
    tests, others = (chosen(connection, table, key, selection) for table in (campaigns, evidence))
    for row in tests:
        _add_campaign(pool, connection, row)
    for row in others:
        _add_evidence(pool, connection, row, tests)
    if not pool.lives:
        raise RefusedError(
            f"{key} has no such results or evidence. Record some, or check the options that choose them."
        )
    if len(builds := {text.lookup(row["build"]): row["build"] for row in tests + others if row["build"]}) > 1:
        pool.warnings.append(f"The builds {listed(sorted(builds.values()))} are pooled. Choose one with --build.")
    used = {(table.name, row["key"]) for table, rows in ((campaigns, tests), (evidence, others)) for row in rows}
    everything = Selection(requirement=selection.requirement)
    on_record: list[tuple[str, CampaignRow | EvidenceRow]] = [
        *((campaigns.name, row) for row in chosen(connection, campaigns, key, everything)),
        *((evidence.name, row) for row in chosen(connection, evidence, key, everything)),
    ]
    left_out = [row["key"] for table, row in on_record if (table, row["key"]) not in used and row["state"] != "void"]
    if left_out:
        pool.warnings.append(f"On record for {key}, but not chosen: {listed(left_out)}.")
    return pool
