"""Degradation, from a file or from the readings that a product's campaigns have kept."""

import json
from collections.abc import Mapping, Sequence
from hashlib import sha256
from typing import Any, Unpack, cast

from sqlalchemy import Connection

from rdt.db import results
from rdt.db.rows import ProductRow
from rdt.db.tables import campaigns as campaigns_table
from rdt.domain import options, text, units
from rdt.domain.display import plural
from rdt.domain.file_reading import PathFileOptions
from rdt.domain.lifedata.answers import LifeFit, Selection
from rdt.domain.lifedata.degradation import Measurement, fit_paths
from rdt.domain.lifedata.requests import DegradationOptions, parse_degradation
from rdt.domain.measured.limits import parse_value
from rdt.domain.rules import analyses as kept
from rdt.errors import RefusedError
from rdt.files.numerals import is_missing
from rdt.files.paths import PathsFile
from rdt.files.source import File, read_source
from rdt.services.analyses.keeping import Choice, Gathered, analyse
from rdt.services.analyses.sources import chosen, terms_taken
from rdt.services.storage.conversions import Terms, clock_of
from rdt.services.storage.database import Database
from rdt.services.verdicts.campaign_state import CampaignState


class _OfFile(DegradationOptions, PathFileOptions, total=False):
    pass


def calc_degradation(file: File, *, unit: str | None = None, **given: Unpack[_OfFile]) -> LifeFit:
    """Fit each unit's path to a limit, and a life to the times at which they cross it (`DegradationOptions`).

    The file (`PathFileOptions`) has a row for each reading, or is a matrix of values. The answer is in `unit`, by
    default the file's.

    >>> round(calc_degradation("wear.csv", limit=10).crossings["A"])
    1000
    """
    asked, how = options.pick(given, DegradationOptions, PathFileOptions)
    source = PathsFile(file, units.life_unit(unit) if unit else None, how)
    source.refuse_another_scale(asked.get("limit"))
    answer = fit_paths(source.readings, parse_degradation(source.clock, None, **asked))
    warnings = (*source.table.warnings, *answer.warnings)
    return answer.model_copy(update={"unit": source.clock.unit, "read": source.read, "warnings": warnings})


def _logged(state: CampaignState, terms: Terms, column: str) -> list[Measurement]:
    """Each serial's readings and any failure, in use time. A correction's comes after the one that it corrects."""
    found, scale = {}, terms.scale_from(state.clock.unit)
    for row in results.logged(state.connection, state.key):
        cells = {text.lookup(name): cell for name, cell in json.loads(row["other_columns"]).items()}
        if row["serial"] and row["time"] is not None and not is_missing(cell := cells.get(text.lookup(column), "n/a")):
            time = row["time"] * scale * (row["af"] or state.row["af"])
            found[row["serial"], time] = parse_value(f"{column} of {row['serial']}", cell.removesuffix("%"), None)
    failed = [each for each in state.readings() if each.is_failure] if found else []
    return [Measurement(serial, time, value) for (serial, time), value in found.items()] + [
        Measurement(
            each.serial or f"{each.label}/{unit}", (each.time or 0) * scale * (each.af or state.row["af"]), None
        )
        for each in failed
        for unit in range(1, each.units + 1)
    ]


def _from_campaigns(
    connection: Connection, product: ProductRow, selection: Selection, asked: Mapping[str, Any], column: str
) -> Gathered:
    terms, data = terms_taken(connection, product, selection), []
    readings: list[Measurement] = []
    for row in chosen(connection, campaigns_table, product["key"], selection):
        if logged := _logged(CampaignState(connection, row), terms, column):
            taken = {each.serial for each in readings}  # by another campaign's units
            readings += [
                Measurement(f"{serial} ({row['key']})" if serial in taken else serial, time, value)
                for serial, time, value in logged
            ]
            factor = f", at an acceleration factor of {row['af']:g}" if row["af"] != 1 else ""
            data.append(f"Campaign {row['key']}: {plural(len(logged), 'reading')} of {column!r}{factor}.")
    if not readings:
        raise RefusedError(
            f"No result of {product['key']} has a serial and a column {column!r}. "
            "Import its log with `rdt result import`, "
            "or give a --file."
        )
    request = parse_degradation(terms.clock, column, **asked)
    return Gathered(kept.readings_by_value(readings), request, terms.clock.unit, data)


def fit_degradation(
    db: Database,
    product: str,
    *,
    file: File | None = None,
    campaigns: Sequence[str] = (),
    build: str | None = None,
    requirement: str | None = None,
    keep: bool = False,
    reason: str | None = None,
    **given: Unpack[_OfFile],
) -> LifeFit:
    """As `calc_degradation`, for a product. With `keep` it is stored with its readings, and gets an `id`.

    The readings are in the column `value_column` of its results, chosen by `campaigns`, `build` and `requirement` as
    for
    `bound_product`; or else in a `file`.

    >>> fit_degradation(db, "PUMP", file="wear.csv", limit=10).unit
    'hours'
    """
    asked, how = options.pick(given, DegradationOptions, PathFileOptions)
    choosing = {"campaign": campaigns, "build": build, "requirement": requirement}
    original = None if file is None else read_source(file)
    if original:
        options.refuse_with(choosing, choosing, "The readings are the file's")
    elif set(how) != {"value_column"}:
        raise RefusedError(
            "Name the column of the results that has the readings with --value-column alone, or give a --file."
        )
    name = None if original is None else f"{original.name}, SHA-256 {sha256(original.content).hexdigest()}"

    def gather(connection: Connection, owner: ProductRow, selection: Selection) -> Gathered:
        if original is None:
            return _from_campaigns(connection, owner, selection, asked, how["value_column"])
        source = PathsFile(original, clock_of(owner).unit, how)
        source.refuse_another_scale(asked.get("limit"))
        request, readings = parse_degradation(source.clock, None, **asked), kept.readings_by_value(source.readings)
        return Gathered(
            readings, request, source.clock.unit, [f"From {name}."], source.table.warnings, {"read": source.read}
        )

    return cast(LifeFit, analyse(db, product, Choice(campaigns, (), build, requirement, name), gather, keep, reason))
