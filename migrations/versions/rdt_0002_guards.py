"""Triggers that refuse to change or delete a record."""

from alembic import op

revision = "rdt_0002"
down_revision = "rdt_0001"

REFUSAL = "rdt records are never changed or deleted"
REVISED = ("products", "requirements", "evidence", "plans", "campaigns")
TABLES = (
    "ledger",
    *REVISED,
    "files",
    "evidence_units",
    "plan_evidence",
    "campaign_plans",
    "allocations",
    "results",
    "rejections",
    "verdicts",
)


def guard_sqlite(table: str, *, is_revised: bool = False) -> None:
    # INSERT OR REPLACE deletes without firing a delete trigger, so a clashing insert is refused too.
    same = ["entry = NEW.entry" if table == "ledger" else "id = NEW.id"]
    if is_revised or table in REVISED:
        same += [f"{column} = NEW.{column} AND revision = NEW.revision" for column in ("key", "lookup")]
    clash = " OR ".join(f"EXISTS (SELECT 1 FROM {table} WHERE {condition})" for condition in same)
    refuse = f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
    op.execute(f"CREATE TRIGGER {table}_no_update BEFORE UPDATE ON {table} {refuse}")
    op.execute(f"CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table} {refuse}")
    op.execute(f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} WHEN {clash} {refuse}")


def guard_postgresql(table: str) -> None:
    op.execute(
        f"CREATE TRIGGER {table}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
        "FOR EACH STATEMENT EXECUTE FUNCTION rdt_refuse_change()"
    )
    op.execute(f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER {table}_no_change")


def upgrade() -> None:
    is_sqlite = op.get_bind().dialect.name == "sqlite"
    if not is_sqlite:
        op.execute(
            "CREATE FUNCTION rdt_refuse_change() RETURNS trigger LANGUAGE plpgsql "
            f"AS $$BEGIN RAISE EXCEPTION '{REFUSAL}'; END$$"
        )
    for table in TABLES:
        (guard_sqlite if is_sqlite else guard_postgresql)(table)


def downgrade() -> None:
    raise SystemExit("A downgrade could lose records. Restore a backup instead.")
