"""A requirement's own terms, what evidence speaks to, a result's mode, lot and value, and stress levels."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "rdt_0005"
down_revision = "rdt_0004"

WHOLE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
NEW_COLUMNS: dict[str, dict[str, Any]] = {
    "requirements": {
        "unit": sa.Text(),
        "model": sa.Text(),
        "shape": sa.Double(),
        "shape_low": sa.Double(),
        "shape_high": sa.Double(),
        "spread": sa.Double(),
        "life_as_given": sa.Text(),
        "failure_rate": sa.Text(),
        "lot_size": WHOLE,
        "lower": sa.Double(),
        "upper": sa.Double(),
        "distribution": sa.Text(),
        "modes": sa.Text(),
    },
    "evidence": {"requirements": sa.Text(), "unit": sa.Text(), "stress_levels": sa.Text()},
    "evidence_units": {"mode": sa.Text(), "labels": sa.Text()},
    "campaigns": {"stress_levels": sa.Text()},
    "plans": {"af_analysis": WHOLE},
    "allocations": {"stands_for": sa.Text()},
    "results": {"mode": sa.Text(), "lot": sa.Text(), "value": sa.Double()},
}


def upgrade() -> None:
    for table, columns in NEW_COLUMNS.items():
        for name, kind in columns.items():
            op.add_column(table, sa.Column(name, kind))
    op.create_index("ix_plans_af_analysis", "plans", ["af_analysis"])


def downgrade() -> None:
    raise SystemExit("A downgrade could lose records. Restore a backup instead.")
