"""The products that a stored system is made of."""

from collections.abc import Callable
from dataclasses import dataclass

from sqlalchemy import Connection

from rdt.db import revisions, systems
from rdt.db.rows import ProductRow
from rdt.db.tables import products
from rdt.domain import text
from rdt.domain.lives.registry import family_of
from rdt.domain.systems.layout import Layout


@dataclass(frozen=True)
class Parts:
    """Its components, and the systems within it."""

    layout: Layout
    components: list[ProductRow]
    subsystems: list[ProductRow]


def parts_of(
    connection: Connection, key: str, structure: str, find: Callable[[str], ProductRow] | None = None
) -> Parts:
    """Look up a structure's products, by default the latest. An unknown one, a cycle or too great a size is refused."""
    found: dict[str, ProductRow] = {}

    def look_up(name: str) -> str | None:
        found[text.lookup(name)] = row = find(name) if find else revisions.find(connection, products, name)
        return row["structure"]

    layout = Layout(key, structure, look_up)
    return Parts(layout, [found[each] for each in layout.components], [found[each] for each in layout.subsystems])


def _stored_parts(connection: Connection, key: str) -> Parts:
    return parts_of(connection, key, revisions.find(connection, products, key)["structure"] or "")


def products_in(connection: Connection, key: str) -> list[str]:
    """A stored system itself, the systems within it and its components."""
    parts = _stored_parts(connection, key)
    return [key, *(row["key"] for row in (*parts.subsystems, *parts.components))]


def last_change(connection: Connection, key: str) -> int:
    """The latest ledger entry that touched a system, or anything that its bound rests on."""
    parts = _stored_parts(connection, key)
    return systems.last_change(
        connection,
        [key, *(row["key"] for row in parts.subsystems)],
        [row["key"] for row in parts.components],
        [row["key"] for row in parts.components if family_of(row["model"]).counts_trials],
    )
