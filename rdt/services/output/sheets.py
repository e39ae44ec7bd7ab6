"""Lists as spreadsheets, and the blank sheet on which a lab enters its results."""

import json
import os
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from rdt.domain.display import plural, rounded
from rdt.domain.file_reading import Written
from rdt.domain.kinds.kind import time_in_words
from rdt.domain.lives.registry import family_of
from rdt.domain.model import Listing, Model
from rdt.domain.records import Plan, Product, Requirement, Result
from rdt.domain.units import split
from rdt.files.export import Cell, Sheet, write_sheet
from rdt.services.planning.plans import get_plan
from rdt.services.storage.database import Database

_LONGEST_BLANK = 1000
_NESTED = ("history", "warnings")


def _stamp(item: Product | Requirement | Result) -> dict[str, Cell]:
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


def _result(item: Result, *, is_history: bool) -> dict[str, Cell]:
    unit = f" ({item.unit})" if item.unit else ""
    own: dict[str, Cell] = {
        "result no": item.number,
        **({"change": item.change, "reason": item.reason} if is_history else {}),
        "serial": item.serial,
        f"time{unit}": item.time,
        "status": item.status,
        "count": item.count,
        f"last good{unit}": item.last_good,
        "af": item.af,
        "date": item.date,
        "not relevant because": item.not_relevant,
        "unrelated removal": item.unrelated_removal,
        "note": item.note,
        "exported from campaign": item.campaign,
    }
    if item.value is not None:
        timed = (f"time{unit}", f"last good{unit}", "af", "unrelated removal")
        own = {name: cell for name, cell in own.items() if name not in timed} | {f"value{unit}": item.value}
    labels = {name: label for name in ("mode", "lot") if (label := getattr(item, name))}
    kept = {name: cell for name, cell in item.other_columns.items() if name.casefold() not in labels}
    return own | labels | {f"{name} (kept)" if name in own else name: cell for name, cell in kept.items()}


def _flat(fields: Mapping[str, Any]) -> dict[str, Cell]:
    def cell(value: Any) -> Cell:
        if isinstance(value, list) and all(isinstance(each, str) for each in value):
            return "; ".join(value)
        return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value

    return {name.replace("_", " "): cell(value) for name, value in fields.items() if name not in _NESTED}


def _row(item: Model, *, is_history: bool) -> dict[str, Cell]:
    if isinstance(item, Product):
        return _product(item) | _stamp(item)
    if isinstance(item, Requirement):
        return _requirement(item) | _stamp(item)
    if isinstance(item, Result):
        return _result(item, is_history=is_history) | _stamp(item)
    fields = item.model_dump(mode="json")
    if isinstance(item, Plan):  # its tables and its frozen inputs are no cells
        fields = {name: value for name, value in fields.items() if not isinstance(value, list | dict)}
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
    rows = [_row(each, is_history=is_history) for each in listing.items]
    headings = list(dict.fromkeys(name for row in rows for name in row)) or ["nothing on record"]
    write_sheet(output, Sheet("List", headings, [[row.get(name) for name in headings] for row in rows]), replace=True)
    return Written(path=os.fspath(output), summary=plural(len(rows), "row"), warnings=listing.warnings)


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
