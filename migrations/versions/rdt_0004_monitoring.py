"""How a campaign is monitored, why a unit came off, a verdict's caveats, saved layouts, and the table of standings."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "rdt_0004"
down_revision = "rdt_0003"

WHOLE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")

NEW_COLUMNS: dict[str, dict[str, Any]] = {
    "campaigns": {
        "monitoring": sa.Text(),
        "inspected_every": sa.Double(),
        "side_by_side": sa.Text(),
        "protocol": sa.Text(),
        "design_change": sa.Text(),
        "started_on": sa.Text(),
    },
    "files": {"layout_name": sa.Text()},
    "results": {"unrelated_removal": sa.Text()},
    "verdicts": {"caveats": sa.Text(), "rule_version": WHOLE},
}


def upgrade() -> None:
    for table, columns in NEW_COLUMNS.items():
        for name, kind in columns.items():
            op.add_column(table, sa.Column(name, kind))
    op.create_index("ix_evidence_campaign", "evidence", ["campaign"])
    op.create_index("ix_results_history", "results", ["campaign", "number", "id"])
    op.drop_index("ix_results_campaign_number", "results")
    op.create_table(
        "standings",
        sa.Column("requirement", sa.Text(), nullable=False),
        sa.Column("version", WHOLE, nullable=False),
        sa.Column("product", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("stale_verdicts", WHOLE, nullable=False),
        sa.Column("document", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("requirement", name="pk_standings"),
    )


def downgrade() -> None:
    raise SystemExit("A downgrade could lose records. Restore a backup instead.")
