"""Keys of rdt's own, for the records that it makes unasked and for those that users only name."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import chain, count
from typing import Any

from sqlalchemy import Connection, select

from rdt.db import revisions
from rdt.db.tables import REVISED, products
from rdt.domain import text
from rdt.errors import RefusedError
from rdt.services.storage.database import Database, reading

_LONGEST_STEM = 56


def _first_free(connection: Connection, keys: Iterable[str]) -> str:
    def is_free(key: str) -> bool:
        tables: Any = REVISED.values()
        return not any(revisions.latest(connection, table, key) for table in tables)

    return next(filter(is_free, keys))


def new_key(connection: Connection, stem: str, letter: str) -> str:
    """Such as WIPER-R1, with the first number that no record of any kind has."""
    return _first_free(connection, (f"{stem[:_LONGEST_STEM]}-{letter}{number}" for number in count(1)))


def proposed_key(db: Database, stem: str, letter: str) -> str:
    """The same, for a caller that has no connection."""
    with reading(db) as connection:
        return new_key(connection, stem, letter)


def key_from(name: str) -> str:
    """A name with dashes for what a key cannot hold."""
    return "-".join(re.findall(r"\w+", unicodedata.normalize("NFC", name)))[:_LONGEST_STEM]


def product_called(connection: Connection, given: str) -> tuple[str, str | None]:
    """The key of the product with this key or name. For a new one, a key that is free and the name, if it is no key."""
    given = " ".join(text.required("product", given, 200).split())
    if row := revisions.latest(connection, products, given):
        return row["key"], None
    forms = {text.lookup(given), text.lookup(key_from(given))}
    latest = {row["key"]: row for row in connection.execute(select(products).order_by(products.c.id)).mappings()}
    named = [
        row["key"]
        for row in latest.values()
        if text.lookup(row["name"] or "") in forms - {""} or (not row["name"] and row["lookup"] in forms)
    ]
    if len(named) > 1:
        raise RefusedError(
            f"{named[0]} and {named[1]} are both called {given!r}. Give the key of one as the --product."
        )
    if named or text.KEY.fullmatch(given):
        return next(iter(named), given), None
    stem = key_from(given).upper() or "PRODUCT"
    return _first_free(connection, chain([stem], (f"{stem}-{number}" for number in count(2)))), given


def product_key(db: Database, given: str) -> tuple[str, str | None, bool]:
    """The same, for a caller that has no connection, and whether the product is on record."""
    with reading(db) as connection:
        key, name = product_called(connection, given)
        return key, name, revisions.latest(connection, products, key) is not None


def account_from(full_name: str) -> str:
    """Such as test.lead, for Test Lead."""
    return key_from(full_name).casefold().replace("-", ".")
