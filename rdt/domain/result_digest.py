"""The digest by which a verdict holds a campaign's results."""

import hashlib
import json
from array import array
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from rdt.domain.packed_texts import PACK
from rdt.domain.readings import Reading, as_block
from rdt.domain.result_columns import ResultColumns

_FIRST_FIELDS = "number serial time status units af last_good previous_time not_relevant date"
SEALED_FIELDS = {1: _FIRST_FIELDS.split(), 2: [*_FIRST_FIELDS.split(), "unrelated_removal"]}
SEALED_FIELDS[3] = [*SEALED_FIELDS[2], "mode", "lot", "value"]
"""The fields of a result that each version of the digest covers, in order. A new field needs a new version."""
DIGEST_VERSION = max(SEALED_FIELDS)


def _as_json(column: Sequence[Any]) -> tuple[str, Sequence[Any]]:
    """A % format, and the values that it turns into the JSON of each cell."""
    if isinstance(column, array | range):  # numbers, none of them missing or infinite
        return "%r", column
    with suppress(TypeError):
        together = "".join(column)
        if len(json.dumps(together)) == len(together) + len('""'):  # texts in which nothing is escaped
            return '"%s"', column
    # No JSON value has a line break in it, so one call writes them all.
    return "%s", json.dumps(list(column), separators=("\n", ":"))[1:-1].split("\n")


def _lines(readings: Sequence[Reading], fields: Sequence[str]) -> str:
    """For each result, a line with the JSON array of its fields."""
    block = readings.block if isinstance(readings, ResultColumns) else as_block(readings)
    cells = {name: json.dumps(Reading._field_defaults.get(name)) for name in fields}
    held = [name for name in fields if name in block]
    in_order: list[Any] = [None] * (len(held) * len(readings))
    for place, name in enumerate(held):
        cells[name], in_order[place :: len(held)] = _as_json(block[name])
    line = f"[{', '.join(cells.values())}]\n"
    return (line * len(readings)) % tuple(in_order)


def digest(readings: Sequence[Reading], version: int) -> str:
    """The SHA-256 of those lines."""
    sha = hashlib.sha256()
    for start in range(0, len(readings), PACK):
        sha.update(_lines(readings[start : start + PACK], SEALED_FIELDS[version]).encode())
    return sha.hexdigest()
