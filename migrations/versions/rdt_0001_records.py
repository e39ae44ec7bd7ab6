"""The ledger and the records."""

import sqlalchemy as sa
from alembic import op

revision = "rdt_0001"
down_revision = None

WHOLE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "ledger",
        sa.Column("entry", WHOLE, autoincrement=False, nullable=False),
        sa.Column("recorded_at", sa.Text(), nullable=False),
        sa.Column("recorded_by", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("summary", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text()),
        sa.Column("content", sa.Text(), nullable=False),
        sa.Column("previous_hash", sa.Text(), nullable=False),
        sa.Column("hash", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("entry", name="pk_ledger"),
    )
    op.create_index("ix_ledger_recorded_at", "ledger", ["recorded_at"])
    op.create_table(
        "files",
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("entry", WHOLE, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text()),
        sa.Column("unused_columns", sa.Text()),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["entry"], ["ledger.entry"], name="fk_files_entry", initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("id", name="pk_files"),
    )
    op.create_index("ix_files_entry", "files", ["entry"])
    op.create_index("ix_files_fingerprint", "files", ["fingerprint"])
    op.create_table(
        "products",
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("entry", WHOLE, nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("lookup", sa.Text(), nullable=False),
        sa.Column("revision", WHOLE, nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("unit", sa.Text()),
        sa.Column("model", sa.Text()),
        sa.Column("shape", sa.Double()),
        sa.Column("shape_low", sa.Double()),
        sa.Column("shape_high", sa.Double()),
        sa.Column("spread", sa.Double()),
        sa.Column("rates", sa.Text()),
        sa.Column("structure", sa.Text()),
        sa.Column("exclusions", sa.Text()),
        sa.ForeignKeyConstraint(
            ["entry"], ["ledger.entry"], name="fk_products_entry", initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("id", name="pk_products"),
        sa.UniqueConstraint("key", "revision", name="uq_products_key"),
        sa.UniqueConstraint("lookup", "revision", name="uq_products_lookup"),
    )
    op.create_index("ix_products_entry", "products", ["entry"])
    op.create_table(
        "campaigns",
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("entry", WHOLE, nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("lookup", sa.Text(), nullable=False),
        sa.Column("revision", WHOLE, nullable=False),
        sa.Column("product", sa.Text(), nullable=False),
        sa.Column("product_revision", WHOLE, nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("units", WHOLE),
        sa.Column("af", sa.Double(), nullable=False),
        sa.Column("build", sa.Text()),
        sa.Column("conditions", sa.Text()),
        sa.Column("failure_definition", sa.Text()),
        sa.ForeignKeyConstraint(
            ["entry"], ["ledger.entry"], name="fk_campaigns_entry", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["product", "product_revision"], ["products.key", "products.revision"], name="fk_campaigns_product"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_campaigns"),
        sa.UniqueConstraint("key", "revision", name="uq_campaigns_key"),
        sa.UniqueConstraint("lookup", "revision", name="uq_campaigns_lookup"),
    )
    op.create_index("ix_campaigns_entry", "campaigns", ["entry"])
    op.create_index("ix_campaigns_product", "campaigns", ["product"])
    op.create_table(
        "requirements",
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("entry", WHOLE, nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("lookup", sa.Text(), nullable=False),
        sa.Column("revision", WHOLE, nullable=False),
        sa.Column("product", sa.Text(), nullable=False),
        sa.Column("product_revision", WHOLE, nullable=False),
        sa.Column("form", sa.Text(), nullable=False),
        sa.Column("life", sa.Double()),
        sa.Column("reliability", sa.Double()),
        sa.Column("confidence", sa.Double(), nullable=False),
        sa.Column("method", sa.Text()),
        sa.Column("description", sa.Text()),
        sa.ForeignKeyConstraint(
            ["entry"], ["ledger.entry"], name="fk_requirements_entry", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["product", "product_revision"], ["products.key", "products.revision"], name="fk_requirements_product"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_requirements"),
        sa.UniqueConstraint("key", "revision", name="uq_requirements_key"),
        sa.UniqueConstraint("lookup", "revision", name="uq_requirements_lookup"),
    )
    op.create_index("ix_requirements_entry", "requirements", ["entry"])
    op.create_index("ix_requirements_product", "requirements", ["product"])
    op.create_table(
        "evidence",
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("entry", WHOLE, nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("lookup", sa.Text(), nullable=False),
        sa.Column("revision", WHOLE, nullable=False),
        sa.Column("product", sa.Text(), nullable=False),
        sa.Column("product_revision", WHOLE, nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("weight", sa.Double(), nullable=False),
        sa.Column("af", sa.Double(), nullable=False),
        sa.Column("stresses", sa.Text()),
        sa.Column("stated", sa.Text()),
        sa.Column("from_components", sa.Text()),
        sa.Column("stopped", sa.Text()),
        sa.Column("build", sa.Text()),
        sa.Column("file", WHOLE),
        sa.Column("campaign", sa.Text()),
        sa.Column("campaign_revision", WHOLE),
        sa.ForeignKeyConstraint(
            ["campaign", "campaign_revision"], ["campaigns.key", "campaigns.revision"], name="fk_evidence_campaign"
        ),
        sa.ForeignKeyConstraint(
            ["entry"], ["ledger.entry"], name="fk_evidence_entry", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(["file"], ["files.id"], name="fk_evidence_file"),
        sa.ForeignKeyConstraint(
            ["product", "product_revision"], ["products.key", "products.revision"], name="fk_evidence_product"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_evidence"),
        sa.UniqueConstraint("key", "revision", name="uq_evidence_key"),
        sa.UniqueConstraint("lookup", "revision", name="uq_evidence_lookup"),
    )
    op.create_index("ix_evidence_entry", "evidence", ["entry"])
    op.create_index("ix_evidence_product", "evidence", ["product"])
    op.create_table(
        "plans",
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("entry", WHOLE, nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("lookup", sa.Text(), nullable=False),
        sa.Column("revision", WHOLE, nullable=False),
        sa.Column("product", sa.Text(), nullable=False),
        sa.Column("product_revision", WHOLE, nullable=False),
        sa.Column("requirement", sa.Text(), nullable=False),
        sa.Column("requirement_revision", WHOLE, nullable=False),
        sa.Column("prior", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("units", WHOLE),
        sa.Column("test_time", sa.Double()),
        sa.Column("total_time", sa.Double()),
        sa.Column("allowed_failures", WHOLE),
        sa.Column("af", sa.Double(), nullable=False),
        sa.Column("options", sa.Text(), nullable=False),
        sa.Column("design", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["entry"], ["ledger.entry"], name="fk_plans_entry", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["product", "product_revision"], ["products.key", "products.revision"], name="fk_plans_product"
        ),
        sa.ForeignKeyConstraint(
            ["requirement", "requirement_revision"],
            ["requirements.key", "requirements.revision"],
            name="fk_plans_requirement",
        ),
        sa.PrimaryKeyConstraint("id", name="pk_plans"),
        sa.UniqueConstraint("key", "revision", name="uq_plans_key"),
        sa.UniqueConstraint("lookup", "revision", name="uq_plans_lookup"),
    )
    op.create_index("ix_plans_entry", "plans", ["entry"])
    op.create_index("ix_plans_requirement", "plans", ["requirement"])
    op.create_table(
        "results",
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("entry", WHOLE, nullable=False),
        sa.Column("campaign", sa.Text(), nullable=False),
        sa.Column("campaign_revision", WHOLE, nullable=False),
        sa.Column("number", WHOLE, nullable=False),
        sa.Column("change", sa.Text(), nullable=False),
        sa.Column("serial", sa.Text()),
        sa.Column("serial_lookup", sa.Text()),
        sa.Column("time", sa.Double()),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("count", WHOLE, nullable=False),
        sa.Column("af", sa.Double()),
        sa.Column("last_good", sa.Double()),
        sa.Column("previous_time", sa.Double()),
        sa.Column("not_relevant", sa.Text()),
        sa.Column("date", sa.Text()),
        sa.Column("note", sa.Text()),
        sa.Column("file", WHOLE),
        sa.Column("line", WHOLE),
        sa.Column("other_columns", sa.Text()),
        sa.ForeignKeyConstraint(
            ["campaign", "campaign_revision"], ["campaigns.key", "campaigns.revision"], name="fk_results_campaign"
        ),
        sa.ForeignKeyConstraint(
            ["entry"], ["ledger.entry"], name="fk_results_entry", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(["file"], ["files.id"], name="fk_results_file"),
        sa.PrimaryKeyConstraint("id", name="pk_results"),
    )
    op.create_index("ix_results_campaign_number", "results", ["campaign", "number"])
    op.create_index(
        "ix_results_campaign_serial_lookup",
        "results",
        ["campaign", "serial_lookup"],
        sqlite_where=sa.text("serial_lookup IS NOT NULL"),
    )
    op.create_index("ix_results_entry", "results", ["entry"])
    op.create_table(
        "allocations",
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("entry", WHOLE, nullable=False),
        sa.Column("requirement", sa.Text(), nullable=False),
        sa.Column("requirement_revision", WHOLE, nullable=False),
        sa.Column("plan", sa.Text(), nullable=False),
        sa.Column("plan_revision", WHOLE, nullable=False),
        sa.ForeignKeyConstraint(
            ["entry"], ["ledger.entry"], name="fk_allocations_entry", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(["plan", "plan_revision"], ["plans.key", "plans.revision"], name="fk_allocations_plan"),
        sa.ForeignKeyConstraint(
            ["requirement", "requirement_revision"],
            ["requirements.key", "requirements.revision"],
            name="fk_allocations_requirement",
        ),
        sa.PrimaryKeyConstraint("id", name="pk_allocations"),
    )
    op.create_index("ix_allocations_entry", "allocations", ["entry"])
    op.create_index("ix_allocations_requirement", "allocations", ["requirement"])
    op.create_table(
        "campaign_plans",
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("entry", WHOLE, nullable=False),
        sa.Column("campaign", sa.Text(), nullable=False),
        sa.Column("campaign_revision", WHOLE, nullable=False),
        sa.Column("requirement", sa.Text(), nullable=False),
        sa.Column("requirement_revision", WHOLE, nullable=False),
        sa.Column("plan", sa.Text(), nullable=False),
        sa.Column("plan_revision", WHOLE, nullable=False),
        sa.ForeignKeyConstraint(
            ["campaign", "campaign_revision"],
            ["campaigns.key", "campaigns.revision"],
            name="fk_campaign_plans_campaign",
        ),
        sa.ForeignKeyConstraint(
            ["entry"], ["ledger.entry"], name="fk_campaign_plans_entry", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["plan", "plan_revision"], ["plans.key", "plans.revision"], name="fk_campaign_plans_plan"
        ),
        sa.ForeignKeyConstraint(
            ["requirement", "requirement_revision"],
            ["requirements.key", "requirements.revision"],
            name="fk_campaign_plans_requirement",
        ),
        sa.PrimaryKeyConstraint("id", name="pk_campaign_plans"),
    )
    op.create_index("ix_campaign_plans_campaign_campaign_revision", "campaign_plans", ["campaign", "campaign_revision"])
    op.create_index("ix_campaign_plans_entry", "campaign_plans", ["entry"])
    op.create_index("ix_campaign_plans_requirement", "campaign_plans", ["requirement"])
    op.create_table(
        "evidence_units",
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("entry", WHOLE, nullable=False),
        sa.Column("evidence", sa.Text(), nullable=False),
        sa.Column("evidence_revision", WHOLE, nullable=False),
        sa.Column("serial", sa.Text()),
        sa.Column("serial_lookup", sa.Text()),
        sa.Column("time", sa.Double()),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("count", WHOLE, nullable=False),
        sa.Column("af", sa.Double()),
        sa.ForeignKeyConstraint(
            ["entry"], ["ledger.entry"], name="fk_evidence_units_entry", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["evidence", "evidence_revision"], ["evidence.key", "evidence.revision"], name="fk_evidence_units_evidence"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_evidence_units"),
    )
    op.create_index("ix_evidence_units_entry", "evidence_units", ["entry"])
    op.create_index("ix_evidence_units_evidence_evidence_revision", "evidence_units", ["evidence", "evidence_revision"])
    op.create_index(
        "ix_evidence_units_evidence_serial_lookup",
        "evidence_units",
        ["evidence", "serial_lookup"],
        sqlite_where=sa.text("serial_lookup IS NOT NULL"),
    )
    op.create_table(
        "plan_evidence",
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("entry", WHOLE, nullable=False),
        sa.Column("plan", sa.Text(), nullable=False),
        sa.Column("plan_revision", WHOLE, nullable=False),
        sa.Column("evidence", sa.Text(), nullable=False),
        sa.Column("evidence_revision", WHOLE, nullable=False),
        sa.ForeignKeyConstraint(
            ["entry"], ["ledger.entry"], name="fk_plan_evidence_entry", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["evidence", "evidence_revision"], ["evidence.key", "evidence.revision"], name="fk_plan_evidence_evidence"
        ),
        sa.ForeignKeyConstraint(
            ["plan", "plan_revision"], ["plans.key", "plans.revision"], name="fk_plan_evidence_plan"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_plan_evidence"),
    )
    op.create_index("ix_plan_evidence_entry", "plan_evidence", ["entry"])
    op.create_index("ix_plan_evidence_evidence", "plan_evidence", ["evidence"])
    op.create_index("ix_plan_evidence_plan_plan_revision", "plan_evidence", ["plan", "plan_revision"])
    op.create_table(
        "rejections",
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("entry", WHOLE, nullable=False),
        sa.Column("campaign", sa.Text(), nullable=False),
        sa.Column("campaign_revision", WHOLE, nullable=False),
        sa.Column("requirement", sa.Text(), nullable=False),
        sa.Column("requirement_revision", WHOLE, nullable=False),
        sa.Column("plan", sa.Text(), nullable=False),
        sa.Column("plan_revision", WHOLE, nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["campaign", "campaign_revision"], ["campaigns.key", "campaigns.revision"], name="fk_rejections_campaign"
        ),
        sa.ForeignKeyConstraint(
            ["entry"], ["ledger.entry"], name="fk_rejections_entry", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(["plan", "plan_revision"], ["plans.key", "plans.revision"], name="fk_rejections_plan"),
        sa.ForeignKeyConstraint(
            ["requirement", "requirement_revision"],
            ["requirements.key", "requirements.revision"],
            name="fk_rejections_requirement",
        ),
        sa.PrimaryKeyConstraint("id", name="pk_rejections"),
    )
    op.create_index("ix_rejections_campaign", "rejections", ["campaign"])
    op.create_index("ix_rejections_entry", "rejections", ["entry"])
    op.create_table(
        "verdicts",
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("entry", WHOLE, nullable=False),
        sa.Column("product", sa.Text(), nullable=False),
        sa.Column("product_revision", WHOLE, nullable=False),
        sa.Column("requirement", sa.Text(), nullable=False),
        sa.Column("requirement_revision", WHOLE, nullable=False),
        sa.Column("plan", sa.Text()),
        sa.Column("plan_revision", WHOLE),
        sa.Column("campaign", sa.Text()),
        sa.Column("campaign_revision", WHOLE),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("caveat", sa.Text()),
        sa.Column("confidence_achieved", sa.Double()),
        sa.Column("reliability_bound", sa.Double()),
        sa.Column("failures", WHOLE, nullable=False),
        sa.Column("supersedes", WHOLE),
        sa.Column("inputs", sa.Text(), nullable=False),
        sa.Column("decision", sa.Text(), nullable=False),
        sa.Column("wording", sa.Text(), nullable=False),
        sa.Column("versions", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["campaign", "campaign_revision"], ["campaigns.key", "campaigns.revision"], name="fk_verdicts_campaign"
        ),
        sa.ForeignKeyConstraint(
            ["entry"], ["ledger.entry"], name="fk_verdicts_entry", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(["plan", "plan_revision"], ["plans.key", "plans.revision"], name="fk_verdicts_plan"),
        sa.ForeignKeyConstraint(
            ["product", "product_revision"], ["products.key", "products.revision"], name="fk_verdicts_product"
        ),
        sa.ForeignKeyConstraint(
            ["requirement", "requirement_revision"],
            ["requirements.key", "requirements.revision"],
            name="fk_verdicts_requirement",
        ),
        sa.ForeignKeyConstraint(["supersedes"], ["verdicts.id"], name="fk_verdicts_supersedes"),
        sa.PrimaryKeyConstraint("id", name="pk_verdicts"),
    )
    op.create_index("ix_verdicts_campaign_id", "verdicts", ["campaign", "id"])
    op.create_index("ix_verdicts_entry", "verdicts", ["entry"])
    op.create_index("ix_verdicts_outcome_id", "verdicts", ["outcome", "id"])
    op.create_index("ix_verdicts_product_id", "verdicts", ["product", "id"])
    op.create_index("ix_verdicts_requirement_id", "verdicts", ["requirement", "id"])
    op.create_index("ix_verdicts_supersedes", "verdicts", ["supersedes"])


def downgrade() -> None:
    raise SystemExit("A downgrade could lose records. Restore a backup instead.")
