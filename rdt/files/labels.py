"""The failure mode and the lot of each row. Their columns are kept with the rows too, as any other is."""

import re
from collections.abc import Mapping
from typing import Any

from rdt.domain.options import flag
from rdt.files.columns import Columns
from rdt.files.fields import Fields
from rdt.files.grid import Column
from rdt.files.statuses import fate_of, says_nothing

_LOT = re.compile(
    r"((production|build|mfg) )?(lot|batch|charge|lote)( (no|nr|number|id|code))?|\u6279\u53f7|\u30ed\u30c3\u30c8"
)
_LONGEST = 200


def _column(columns: Columns, role: str, given: Mapping[str, Any]) -> Column | None:
    """The one that the user names; else the one headed `mode` or `lot`; else the only one headed as such."""
    if (name := given.get(f"{role}_column")) is not None:
        return columns.table.named(flag(f"{role}_column"), name)
    usable = [each for each in columns.table.columns if each not in columns.ignored]
    if role == "mode":
        found = [each for each in usable if columns.heading(each).role == "mode"]
    else:
        found = [each for each in usable if _LOT.fullmatch(columns.heading(each).words)]
    found = [each for each in found if not each.is_blank]
    plain = [each for each in found if each.heading.casefold() == role]
    return next(iter(plain), found[0] if len(found) == 1 else None)


def add_to(found: Fields, columns: Columns, given: Mapping[str, Any]) -> dict[str, Column]:
    """Fill in both fields where the file has them, and return their columns. Only a failure has a mode."""
    used = {role: column for role in ("mode", "lot") if (column := _column(columns, role, given))}
    if "mode" in used:
        names = {
            c: None if says_nothing(c) or fate_of(c) in ("survived", "running") else c[:_LONGEST]
            for c in set(used["mode"])
        }
        found["mode"] = [
            names[c] if fate == "failed" else None for c, fate in zip(used["mode"], found["status"], strict=True)
        ]
    if "lot" in used:
        names = {cell: cell[:_LONGEST] or None for cell in set(used["lot"])}
        found["lot"] = list(map(names.__getitem__, used["lot"]))
    return used
