"""Opening an audit export as a database."""

from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sqlalchemy.exc import DataError, IntegrityError, ProgrammingError

from rdt.db import formats
from rdt.db.engine import Store
from rdt.db.location import Location
from rdt.db.tables import SEALED, ledger
from rdt.domain.records import Fault
from rdt.errors import StorageError
from rdt.files import archive

EXPORT_FORMAT = "rdt-export"


@dataclass(frozen=True)
class Export:
    """The export that a handle reads: its signed manifest, and whatever is not as that was signed."""

    manifest: dict[str, Any]
    faults: tuple[Fault, ...]
    is_in_a_pdf: bool


def unpack(location: Location, resources: ExitStack) -> tuple[Store, Export]:
    """An export's rows in a temporary database. A later format only adds to the tables, so any export fits them."""
    from tempfile import TemporaryDirectory

    from rdt.db import copying
    from rdt.files import signing  # loads cryptography

    assert location.path is not None
    path = Path(resources.enter_context(TemporaryDirectory(prefix="rdt-")), "export.db")
    store = resources.enter_context(closing(Store(replace(location, path=path), create=True, whole=False)))
    with archive.reader(location.path) as source, store.change() as connection:
        manifest = source.manifest
        if (
            manifest["format"] != EXPORT_FORMAT
            or not {"verdict", "database", "entries", "head", "signed_at"} <= manifest.keys()
        ):
            raise ValueError
        if manifest["version"] > 1 or manifest["database_format"] > formats.FORMAT:
            raise StorageError(f"The export {location.shown} is too new for this rdt. Upgrade the program.")
        faults = tuple(Fault(where=name, message=how) for name, how in source.altered())
        if not signing.is_intact(manifest):
            faults += (Fault(where="export", message=signing.ALTERED),)
        formats.migrate(connection)
        try:
            for table in (ledger, *SEALED):
                copying.load(connection, table, source.rows(table.name))
        except (IntegrityError, DataError, ProgrammingError):
            raise ValueError from None
    return store, Export(manifest, faults, source.pages_sha256 is not None)
