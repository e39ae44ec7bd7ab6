"""Analyses, attachments, accounts and signatures; how a file was read, and when a failure in evidence was found."""

from typing import Any

import sqlalchemy as sa
from alembic import context, op

revision = "rdt_0003"
down_revision = "rdt_0002"

WHOLE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def refers(table: str, name: str, target: str) -> list[Any]:
    columns, targets = [name, f"{name}_revision"], [f"{target}.key", f"{target}.revision"]
    return [
        *required(sa.Text(), name),
        *required(WHOLE, f"{name}_revision"),
        sa.ForeignKeyConstraint(columns, targets, name=f"fk_{table}_{name}"),
    ]


def revised(table: str) -> list[Any]:
    unique = [sa.UniqueConstraint(name, "revision", name=f"uq_{table}_{name}") for name in ("key", "lookup")]
    return [*required(sa.Text(), "key", "lookup"), *required(WHOLE, "revision"), *unique]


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
    if op.get_bind().dialect.name == "sqlite":
        guards.guard_sqlite(table, is_revised=table in ("users", "tokens"))
    else:
        guards.guard_postgresql(table)


def create_working(table: str, *columns: Any) -> None:
    op.create_table(table, *required(sa.Text(), "id"), *columns, sa.PrimaryKeyConstraint("id", name=f"pk_{table}"))


def add_accounts() -> None:
    op.add_column("ledger", sa.Column("authenticated_by", sa.Text()))
    access = ("role", "state", "seal")
    create_sealed("users", *revised("users"), sa.Column("name", sa.Text()), *required(sa.Text(), *access))
    create_sealed("tokens", *revised("tokens"), *refers("tokens", "user", "users"), *required(sa.Text(), *access))
    op.create_index("ix_tokens_seal", "tokens", ["seal"])
    create_sealed(
        "signatures",
        *required(sa.Text(), "kind", "record"),
        sa.Column("record_revision", WHOLE),
        *required(WHOLE, "record_entry"),
        *required(sa.Text(), "record_hash"),
        *refers("signatures", "signer", "users"),
        sa.Column("signer_name", sa.Text()),
        *required(sa.Text(), "meaning"),
        sa.ForeignKeyConstraint(["record_entry"], ["ledger.entry"], name="fk_signatures_record_entry"),
    )
    op.create_index("ix_signatures_record", "signatures", ["record"])
    create_working("secrets", *required(sa.Text(), "hash"))
    for table, columns in {
        "sessions": [*required(sa.Text(), "user", "ends_at"), sa.Column("notice", sa.Text())],
        "attempts": required(sa.Text(), "name", "address"),
        "replies": required(sa.Text(), "request", "reply"),
        "uploads": [*required(sa.Text(), "user", "name"), *required(sa.LargeBinary(), "content")],
    }.items():
        create_working(table, *columns, *required(sa.Text(), "expires_at"))
        op.create_index(f"ix_{table}_expires_at", table, ["expires_at"])


def upgrade() -> None:
    add_accounts()
    op.create_index("ix_ledger_recorded_by_entry", "ledger", ["recorded_by", "entry"])
    op.create_index("ix_rejections_requirement", "rejections", ["requirement"])
    op.add_column("evidence_units", sa.Column("found_at", sa.Double()))
    for name in ("rows_digest", "reading"):
        op.add_column("files", sa.Column(name, sa.Text()))
    create_sealed(
        "analyses",
        *refers("analyses", "product", "products"),
        *required(sa.Text(), "kind", "inputs", "result", "versions", "data"),
    )
    op.create_index("ix_analyses_product", "analyses", ["product"])
    create_sealed(
        "shape_sources",
        *refers("shape_sources", "product", "products"),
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
