"""The use cases that make several records, in words."""

from __future__ import annotations

import re
from collections import Counter
from typing import TYPE_CHECKING

from rdt.domain.display import listed, plural
from rdt.reports import verdicts
from rdt.reports.blocks import CAMPAIGN, PLAN, REQUIREMENT, VERDICT, Label, Part
from rdt.reports.files import dry_run, how_read
from rdt.reports.layout import table

if TYPE_CHECKING:
    from rdt.domain.workflows import Step
    from rdt.services import Batch, Judged


def judged(found: Judged) -> list[Part]:
    """The verdict, and then what was stored for it."""
    made = f"{'This would add' if found.dry_run else 'Added'} the {listed(found.created)}. " if found.created else ""
    report = "" if found.dry_run else f"`rdt report {found.id} --output {found.id}.pdf` writes its report."
    return [*dry_run(found.dry_run), *verdicts.verdict(found), *how_read(found.read), "", f"{made}{report}".strip()]


def _of_each(why: str, keys: list[str]) -> str:
    return why if len(keys) == 1 else re.sub(r"^it\b", "each", why).replace("its rows", "their rows")


def _batch(batch: Batch, answer: str, headings: list[Label], rows: list[tuple[object, ...]]) -> list[Part]:
    by_cause: dict[str, list[str]] = {}
    for key, why in batch.passed_over.items():
        by_cause.setdefault(why, []).append(key)
    passed_over = [f"Passed over {listed(keys, 20)}: {_of_each(why, keys)}." for why, keys in by_cause.items()]
    return [
        *dry_run(batch.dry_run),
        answer,
        *table([REQUIREMENT, *headings], rows),
        *([""] if passed_over else []),
        *passed_over,
    ]


def _rows(batch: Batch) -> list[tuple[object, ...]]:
    return [(each.requirement, each.record, each.summary) for each in batch.items]


def plans(batch: Batch) -> list[Part]:
    """The plans that were made."""
    verb = "This would create" if batch.dry_run else "Created"
    return _batch(
        batch, f"{verb} {plural(len(batch.items), 'plan')} for {batch.product}.", [PLAN, "Test"], _rows(batch)
    )


def campaigns(batch: Batch) -> list[Part]:
    """The campaigns that were started."""
    answer = (
        f"{'This would start' if batch.dry_run else 'Started'} "
        f"{plural(len(batch.items), 'campaign')} on {batch.product}."
    )
    return _batch(batch, answer, [CAMPAIGN, "Plan"], _rows(batch))


def _columns_read(step: Step) -> str:
    return (
        ", ".join(f"{role.replace('_', ' ')} from {name}" for role, name in step.read.columns.items())
        if step.read
        else ""
    )


def results(batch: Batch) -> list[Part]:
    """The results that were imported, and how each part was read."""
    count = plural(len({each.requirement for each in batch.items}), "requirement")
    answer = f"{'This would import' if batch.dry_run else 'Imported'} results for {count} of {batch.product}."
    rows = [(*row, _columns_read(each)) for row, each in zip(_rows(batch), batch.items, strict=True)]
    return _batch(batch, answer, [CAMPAIGN, "It now has", "Read"], rows)


def _outcome(step: Step) -> str:
    return "qualified accept" if step.caveats else (step.outcome or "").replace("_", " ")


def decided(batch: Batch) -> list[Part]:
    """The verdicts. The first line counts qualified accepts apart, and the requirements that have no verdict."""
    counts = [f"{count} {outcome}" for outcome, count in Counter(map(_outcome, batch.items)).most_common()]
    if batch.passed_over:
        counts.append(f"{len(batch.passed_over)} with no results")
    total = plural(len(batch.items) + len(batch.passed_over), "requirement")
    rows: list[tuple[object, ...]] = [(e.requirement, e.record, _outcome(e).upper(), e.summary) for e in batch.items]
    return _batch(batch, f"{batch.product} has {total}: {listed(counts)}.", [VERDICT, "Outcome", "Note"], rows)
