"""Keys of rdt's own, for the records that it makes unasked."""

from itertools import count
from typing import Any

from sqlalchemy import Connection

from rdt.db import revisions
from rdt.db.tables import REVISED

_LONGEST_STEM = 56


def new_key(connection: Connection, stem: str, letter: str) -> str:
    """Such as WIPER-R1, with the first number that no record of any kind has."""

    def is_free(key: str) -> bool:
        tables: Any = REVISED.values()
        return not any(revisions.latest(connection, table, key) for table in tables)

    return next(filter(is_free, (f"{stem[:_LONGEST_STEM]}-{letter}{number}" for number in count(1))))
