"""Restores, what reports print, and the ledger entry at which each standing was worked out."""

import sqlalchemy as sa
from alembic import context, op

revision = "rdt_0006"
down_revision = "rdt_0005"

WHOLE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    earlier = context.script.get_revision("rdt_0003").module
    earlier.create_sealed(
        "restores",
        *earlier.required(sa.Text(), "backup"),
        sa.Column("undone_entries", WHOLE),
        sa.Column("undone_head", sa.Text()),
        *earlier.required(WHOLE, "last_of_verdicts", "last_of_analyses", "last_of_files"),
    )
    earlier.create_sealed(
        "details", *earlier.required(sa.Text(), "kind", "record", "name"), sa.Column("value", sa.Text())
    )
    op.create_index("ix_details_kind_record", "details", ["kind", "record"])
    for name in ("standard", "equipment", "conditions", "failure_definition", "inspection"):
        op.add_column("plans", sa.Column(name, sa.Text()))
    op.drop_table("sessions")  # which signs everyone out
    earlier.create_working("sessions", *earlier.required(sa.Text(), "user", "ends_at", "expires_at"))
    op.create_index("ix_sessions_expires_at", "sessions", ["expires_at"])
    op.add_column("standings", sa.Column("entry", WHOLE))
    op.add_column("standings", sa.Column("to_sign", sa.Text()))
    op.create_index(
        "ix_standings_version_stale_verdicts_requirement", "standings", ["version", "stale_verdicts", "requirement"]
    )


def downgrade() -> None:
    raise SystemExit("A downgrade could lose records. Restore a backup instead.")
