"""Lists as spreadsheets, and the blank sheet on which a lab enters its results."""

import os
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from rdt.domain.auditing import Standing
from rdt.domain.display import in_words, plural, rounded
from rdt.domain.file_reading import StoredFile, Written
from rdt.domain.kinds.kind import time_in_words
from rdt.domain.lives.registry import family_of
from rdt.domain.model import Listing, Model
from rdt.domain.records import Plan, Product, Requirement, Result
from rdt.domain.units import split
from rdt.files.export import Sheet, write_sheet
from rdt.files.workbook_rows import Cell
from rdt.services.output.lists import as_columns, write_list
from rdt.services.output.results_sheet import cells_of
from rdt.services.planning.plans import get_plan
from rdt.services.storage.database import Database

_LONGEST_BLANK = 1000
_NESTED = ("history", "corrections", "warnings")


def _stamp(item: Product | Requirement) -> dict[str, Cell]:
    return {"recorded at": item.recorded_at, "recorded by": item.recorded_by}


def _product(item: Product) -> dict[str, Cell]:
    return {
        **item.model_dump(include={"key", "name", "unit"}),
        "model": item.model if family_of(item.model).is_stated else None,
        "shape": item.shape,
        "shape range": item.shape_range and ":".join(map(repr, item.shape_range)),
        "spread": item.spread,
        "rates": "; ".join(f"{each.amount!r} {each.unit}/{each.per}" for each in item.rates),
        "structure": item.structure,
    }


def _requirement(item: Requirement) -> dict[str, Cell]:
    goal: dict[str, Cell] = dict.fromkeys(("life", "reliability", "b life", "mtbf", "mttf", "scale"))
    if item.failure_rate:
        goal["failure rate"] = item.failure_rate
    elif item.form == "b_life":
        goal["b life"] = f"{((1 - Decimal(repr(item.reliability))) * 100).normalize():f}:{item.life!r}"
    elif item.form == "reliability":
        goal |= {"life": item.life, "reliability": item.reliability}
    else:
        goal[item.form] = item.life
    rest = item.model_dump(include={"confidence", "method", "description"})
    own: dict[str, Cell] = {"lower": item.lower, "upper": item.upper, "distribution": item.distribution}
    own |= {"lot size": item.lot_size, "modes": "; ".join(item.modes) or None}
    if item.has_own_model:
        span = item.shape_range and ":".join(map(repr, item.shape_range))
        own |= {"model": item.model, "shape": item.shape, "shape range": span, "spread": item.spread}
    elif item.has_own_unit:
        own["own unit"] = item.unit
    filled = {name: value for name, value in own.items() if value is not None}
    return {"key": item.key, "product": item.product, **goal, "unit": item.unit, **rest, **filled}


def _standing(item: Standing) -> dict[str, Cell]:
    """Its verdict has several columns."""
    verdict = item.verdict.model_dump(mode="json") if item.verdict else {}
    shown = {name: verdict.get(name) for name in ("outcome", "caveat", "confidence_achieved", "stale_reasons")}
    stamp = {"decided_at": verdict.get("recorded_at"), "decided_by": verdict.get("recorded_by")}
    return _flat(item.model_dump(mode="json") | {"verdict": verdict.get("id")} | shown | stamp)


def _flat(fields: Mapping[str, Any]) -> dict[str, Cell]:
    return {name.replace("_", " "): in_words(value) for name, value in fields.items() if name not in _NESTED}


def _row(item: Model, *, is_history: bool) -> dict[str, Cell]:
    if isinstance(item, Product):
        return _product(item) | _flat(item.details) | _stamp(item)
    if isinstance(item, Requirement):
        return _requirement(item) | _flat(item.details) | _stamp(item)
    if isinstance(item, Result):
        return cells_of(vars(item), item.unit, item.other_columns, is_history=is_history)
    if isinstance(item, Standing):
        return _standing(item)
    fields = item.model_dump(mode="json")
    fields |= fields.pop("details", {})
    if isinstance(item, Plan):  # its tables and its frozen inputs are no cells
        fields = {name: value for name, value in fields.items() if not isinstance(value, list | dict)}
    if isinstance(item, StoredFile) and item.read:
        fields["read"] = " ".join(item.read.describe())
    first = {name: fields.pop(name) for name in ("id", "key") if name in fields}
    last = {
        name: fields.pop(name)
        for name in ("recorded_at", "recorded_by", "authenticated_by", "reason")
        if name in fields
    }
    return _flat(first | fields | last)


def export_list(listing: Listing[Any], output: str | os.PathLike[str]) -> Written:
    """Write the answer of any list as a .csv or .xlsx file, in place of any that is there.

    Products, requirements and the results in force are written as their imports read them.
    `listing` is that answer, and `output` the file's path.

    >>> export_list(list_products(db), "products.xlsx").path
    'products.xlsx'
    """
    results = [each for each in listing.items if isinstance(each, Result)]
    is_history = len({each.number for each in results}) < len(results)
    written = write_list(
        as_columns([_row(each, is_history=is_history) for each in listing.items]), listing.scope(), output
    )
    return written.model_copy(update={"warnings": listing.warnings})


def _blank_rows(size: int, headings: Sequence[str]) -> list[list[Cell]]:
    return [[place + 1, *[None] * (len(headings) - 1)] for place in range(size)]


def blank_sheet(plan: Plan) -> Sheet:
    """The sheet for a plan."""
    design = plan.design
    unit = split(design.time_as_given)[1] if design.time_as_given else design.basis.unit
    size = min(design.units or 20, _LONGEST_BLANK)
    title = f"Results for {plan.key} (revision {plan.revision}): {plan.product}, {plan.requirement}"
    if design.basis.life_model.family.takes_values:
        headings = ["no", "serial", f"value ({unit})" if unit else "value", "lot", "date", "note"]
        task = f"Measure {plural(design.units or 0, 'unit')}, and enter every value."
        return Sheet("Results", headings, _blank_rows(size, headings), [title, task])
    timed = (
        [] if design.basis.is_pass_fail and not design.basis.goal.life else [f"time ({unit})", f"last good ({unit})"]
    )
    headings = ["no", "serial", *timed[:1], "status", "count", *timed[1:], "mode", "lot", "date", "note"]
    if design.displayed_time and design.units:
        task = f"Run {plural(design.units, 'unit')} for {time_in_words(design, unit)} each."
    else:
        task = f"Run the test as `rdt plan show {plan.key}` gives it."
    titles = [
        title,
        f"{task} "
        + (
            f"Enter the time on test, before the acceleration factor of {rounded(design.af)}." if design.af != 1 else ""
        ),
        "Give each unit a row, or units alike one row with their count. The status is failed, survived or running.",
        "A unit that is running needs its serial."
        + (" For a failure that was found late, give when it was last good." if timed else ""),
    ]
    return Sheet(
        "Results", headings, _blank_rows(size, headings), titles, {"status": ("failed", "survived", "running")}
    )


def plan_sheet(db: Database, key: str, *, output: str | os.PathLike[str]) -> Written:
    """Write a new .xlsx or .csv file with a blank row for each of a plan's units, which `import_results` reads.

    `output` is the file's path.

    >>> plan_sheet(db, "PLAN-1", output="sheet.csv").summary
    'a blank results sheet for PLAN-1'
    """
    plan = get_plan(db, key)
    write_sheet(output, blank_sheet(plan), replace=False)
    stale = f"{plan.key} is stale: {'; '.join(plan.stale_reasons)}."
    return Written(
        path=os.fspath(output), summary=f"a blank results sheet for {plan.key}", warnings=(stale,) if plan.stale else ()
    )
