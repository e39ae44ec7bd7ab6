"""What a page shows of a file before anything is stored."""

from collections.abc import Mapping
from typing import Any

from rdt.domain.file_reading import FileReading
from rdt.errors import RefusedError
from rdt.files.looking import SeenSheet, look_at
from rdt.files.records import RecordsFile
from rdt.files.results import ResultsFile
from rdt.files.sizes import read_sizes
from rdt.files.source import Source
from rdt.files.values import ValuesFile
from rdt.services.audit.files import list_files, original
from rdt.services.catalog.requirements import list_requirements
from rdt.services.results.layouts import saved_layout, with_saved_answers
from rdt.services.storage.database import Database, reading

__all__ = ["SeenSheet", "look_at", "read_requirements", "read_results", "sheet_of_sizes"]


def read_results(
    db: Database, source: Source, options: Mapping[str, Any], *, takes_values: bool, needs_time: bool
) -> FileReading:
    """How a file of results would be read, whatever requirement it is for. The `options` may name a `layout`."""
    given = {name: value for name, value in options.items() if name not in ("layout", "save_layout")}
    with reading(db) as connection:
        saved = saved_layout(connection, options.get("layout"))
    reader = ValuesFile if takes_values else ResultsFile
    return reader(source, None, given, needs_time=needs_time, repairable=True, saved=saved).read


def read_requirements(db: Database, source: Source, options: Mapping[str, Any]) -> FileReading:
    """Which column would give each field, whatever the product is."""
    given = {name: value for name, value in options.items() if name not in ("layout", "save_layout")}
    with reading(db) as connection:
        given = with_saved_answers(connection, options.get("layout"), given)
    return RecordsFile(source, "requirement", {"product": "any", **given}).read


def sheet_of_sizes(db: Database, product: str) -> Source | None:
    """The latest sheet from which a product's requirements came, if it gives the sizes of their tests too."""
    keys = [each.key for each in list_requirements(db, product=product).items]
    for kept in reversed(list_files(db, record=f"requirement:{keys[0]}").items if keys else ()):
        source = Source(*original(db, kept.id))
        try:
            read_sizes(source, keys, product)
        except RefusedError:
            continue
        return source
    return None
