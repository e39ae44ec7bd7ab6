"""Kept analyses, attachments, how a file was read, and the end of the interval in which a unit of evidence failed."""

from typing import Any

import sqlalchemy as sa
from alembic import context, op

revision = "rdt_0003"
down_revision = "rdt_0002"

WHOLE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def product_revision(table: str) -> list[Any]:
    columns, target = ["product", "product_revision"], ["products.key", "products.revision"]
    return [
        *required(sa.Text(), "product"),
        *required(WHOLE, "product_revision"),
        sa.ForeignKeyConstraint(columns, target, name=f"fk_{table}_product"),
    ]


def create_sealed(table: str, *items: Any) -> None:
    """A table whose rows the ledger seals, with its triggers."""
    op.create_table(
        table,
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        *required(WHOLE, "entry"),
        *items,
        sa.PrimaryKeyConstraint("id", name=f"pk_{table}"),
        sa.ForeignKeyConstraint(
            ["entry"], ["ledger.entry"], name=f"fk_{table}_entry", initially="DEFERRED", deferrable=True
        ),
    )
    op.create_index(f"ix_{table}_entry", table, ["entry"])
    guards = context.script.get_revision("rdt_0002").module
    (guards.guard_sqlite if op.get_bind().dialect.name == "sqlite" else guards.guard_postgresql)(table)


def upgrade() -> None:
    op.add_column("evidence_units", sa.Column("found_at", sa.Double()))
    for name in ("rows_digest", "reading"):
        op.add_column("files", sa.Column(name, sa.Text()))
    create_sealed(
        "analyses",
        *product_revision("analyses"),
        *required(sa.Text(), "kind", "inputs", "result", "versions", "data"),
    )
    op.create_index("ix_analyses_product", "analyses", ["product"])
    create_sealed(
        "shape_sources",
        *product_revision("shape_sources"),
        *required(WHOLE, "analysis"),
        sa.ForeignKeyConstraint(["analysis"], ["analyses.id"], name="fk_shape_sources_analysis"),
    )
    create_sealed(
        "attachments",
        *required(sa.Text(), "kind", "record"),
        *required(WHOLE, "file"),
        *required(sa.Text(), "state"),
        sa.Column("description", sa.Text()),
        sa.ForeignKeyConstraint(["file"], ["files.id"], name="fk_attachments_file"),
    )
    for column in ("record", "file"):
        op.create_index(f"ix_attachments_{column}", "attachments", [column])


def downgrade() -> None:
    raise SystemExit("A downgrade could lose records. Restore a backup instead.")
