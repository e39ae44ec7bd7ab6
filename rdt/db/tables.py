"""The tables. Migrations create them; a test holds the two together.

A row is written once, and `entry` names the ledger entry that says who wrote it, when and why. Ledger
digests skip empty columns, so a later format can add nullable columns without touching old entries.
"""

from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    text,
)
from sqlalchemy.schema import SchemaItem

from rdt.db.rows import CampaignRow, EvidenceRow, PlanRow, ProductRow, RequirementRow, RevisionRow, TokenRow, UserRow

Record = TypeVar("Record", bound=RevisionRow)

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

# On SQLite only a column declared INTEGER can be the row id.
Whole = BigInteger().with_variant(Integer, "sqlite")


def _required(name: str, kind: Any, *more: SchemaItem) -> Column[Any]:
    return Column(name, kind, *more, nullable=False)


def _table(name: str, *items: SchemaItem) -> Table:
    # Deferred: an entry is appended after the rows that it seals.
    entry = ForeignKey("ledger.entry", deferrable=True, initially="DEFERRED")
    return Table(
        name,
        metadata,
        Column("id", Whole, primary_key=True, autoincrement=False),
        _required("entry", Whole, entry),
        *items,
        Index(None, "entry"),
    )


if TYPE_CHECKING:

    class Revised(Table, Generic[Record]):
        """A table whose rows are revisions of this type. Only the type checker tells it from any other."""

else:

    class Revised(Generic[Record]):
        """The same name, for annotations."""


def _revised(name: str, *items: SchemaItem) -> Revised[Any]:
    table = _table(
        name,
        _required("key", Text),
        _required("lookup", Text),
        _required("revision", Whole),
        *items,
        UniqueConstraint("key", "revision"),
        UniqueConstraint("lookup", "revision"),
    )
    return cast(Revised[Any], table)


def _refers(name: str, table: str, *, nullable: bool = False) -> list[SchemaItem]:
    """A reference to the revision of a record that was in force when the row was written."""
    return [
        Column(name, Text, nullable=nullable),
        Column(f"{name}_revision", Whole, nullable=nullable),
        ForeignKeyConstraint([name, f"{name}_revision"], [f"{table}.key", f"{table}.revision"]),
    ]


def _serial_index(owner: str) -> Index:
    # Partial on SQLite only: a PostgreSQL option here would load that dialect in every command.
    return Index(None, owner, "serial_lookup", sqlite_where=text("serial_lookup IS NOT NULL"))


ledger = Table(
    "ledger",
    metadata,
    Column("entry", Whole, primary_key=True, autoincrement=False),
    _required("recorded_at", Text),
    _required("recorded_by", Text),
    _required("action", Text),
    _required("subject", Text),
    _required("summary", Text),
    Column("reason", Text),
    _required("content", Text),
    _required("previous_hash", Text),
    _required("hash", Text),
    Column("authenticated_by", Text),
    Index(None, "recorded_at"),
    Index(None, "recorded_by", "entry"),
)

files = _table(
    "files",
    _required("name", Text),
    _required("sha256", Text),
    Column("fingerprint", Text),
    Column("unused_columns", Text),
    _required("content", LargeBinary),
    Column("rows_digest", Text),
    Column("reading", Text),
    Column("layout_name", Text),
    Index(None, "fingerprint"),
)

products: Revised[ProductRow] = _revised(
    "products",
    Column("name", Text),
    Column("unit", Text),
    Column("model", Text),
    Column("shape", Double),
    Column("shape_low", Double),
    Column("shape_high", Double),
    Column("spread", Double),
    Column("rates", Text),
    Column("structure", Text),
    Column("exclusions", Text),
)

requirements: Revised[RequirementRow] = _revised(
    "requirements",
    *_refers("product", "products"),
    _required("form", Text),
    Column("life", Double),
    Column("reliability", Double),
    _required("confidence", Double),
    Column("method", Text),
    Column("description", Text),
    Column("unit", Text),
    Column("model", Text),
    Column("shape", Double),
    Column("shape_low", Double),
    Column("shape_high", Double),
    Column("spread", Double),
    Column("life_as_given", Text),
    Column("failure_rate", Text),
    Column("lot_size", Whole),
    Column("lower", Double),
    Column("upper", Double),
    Column("distribution", Text),
    Column("modes", Text),
    Index(None, "product"),
)

evidence: Revised[EvidenceRow] = _revised(
    "evidence",
    *_refers("product", "products"),
    _required("state", Text),
    _required("source", Text),
    _required("weight", Double),
    _required("af", Double),
    Column("stresses", Text),
    Column("stated", Text),
    Column("from_components", Text),
    Column("stopped", Text),
    Column("build", Text),
    Column("file", Whole, ForeignKey("files.id")),
    *_refers("campaign", "campaigns", nullable=True),
    Column("requirements", Text),
    Column("unit", Text),
    Column("stress_levels", Text),
    Index(None, "product"),
    Index(None, "campaign"),
)

evidence_units = _table(
    "evidence_units",
    *_refers("evidence", "evidence"),
    Column("serial", Text),
    Column("serial_lookup", Text),
    Column("time", Double),
    _required("status", Text),
    _required("count", Whole),
    Column("af", Double),
    Column("found_at", Double),
    Column("mode", Text),
    Column("labels", Text),
    Index(None, "evidence", "evidence_revision"),
    _serial_index("evidence"),
)

plans: Revised[PlanRow] = _revised(
    "plans",
    *_refers("product", "products"),
    *_refers("requirement", "requirements"),
    _required("prior", Text),
    _required("kind", Text),
    Column("units", Whole),
    Column("test_time", Double),
    Column("total_time", Double),
    Column("allowed_failures", Whole),
    _required("af", Double),
    _required("options", Text),
    _required("design", Text),
    Column("af_analysis", Whole),
    Column("standard", Text),
    Column("equipment", Text),
    Column("conditions", Text),
    Column("failure_definition", Text),
    Column("inspection", Text),
    Index(None, "af_analysis"),
    Index(None, "requirement"),
)

plan_evidence = _table(
    "plan_evidence",
    *_refers("plan", "plans"),
    *_refers("evidence", "evidence"),
    Index(None, "plan", "plan_revision"),
    Index(None, "evidence"),
)

allocations = _table(
    "allocations",
    *_refers("requirement", "requirements"),
    *_refers("plan", "plans"),
    Column("stands_for", Text),
    Index(None, "requirement"),
)

campaigns: Revised[CampaignRow] = _revised(
    "campaigns",
    *_refers("product", "products"),
    _required("state", Text),
    Column("units", Whole),
    _required("af", Double),
    Column("build", Text),
    Column("conditions", Text),
    Column("failure_definition", Text),
    Column("monitoring", Text),
    Column("inspected_every", Double),
    Column("side_by_side", Text),
    Column("protocol", Text),
    Column("design_change", Text),
    Column("started_on", Text),
    Column("stress_levels", Text),
    Index(None, "product"),
)

campaign_plans = _table(
    "campaign_plans",
    *_refers("campaign", "campaigns"),
    *_refers("requirement", "requirements"),
    *_refers("plan", "plans"),
    Index(None, "campaign", "campaign_revision"),
    Index(None, "requirement"),
)

results = _table(
    "results",
    *_refers("campaign", "campaigns"),
    _required("number", Whole),
    _required("change", Text),
    Column("serial", Text),
    Column("serial_lookup", Text),
    Column("time", Double),
    _required("status", Text),
    _required("count", Whole),
    Column("af", Double),
    Column("last_good", Double),
    Column("previous_time", Double),
    Column("not_relevant", Text),
    Column("date", Text),
    Column("note", Text),
    Column("file", Whole, ForeignKey("files.id")),
    Column("line", Whole),
    Column("other_columns", Text),
    Column("unrelated_removal", Text),
    Column("mode", Text),
    Column("lot", Text),
    Column("value", Double),
    Index("ix_results_history", "campaign", "number", "id"),
    _serial_index("campaign"),
)

rejections = _table(
    "rejections",
    *_refers("campaign", "campaigns"),
    *_refers("requirement", "requirements"),
    *_refers("plan", "plans"),
    _required("state", Text),
    Index(None, "campaign"),
    Index(None, "requirement"),
)

verdicts = _table(
    "verdicts",
    *_refers("product", "products"),
    *_refers("requirement", "requirements"),
    *_refers("plan", "plans", nullable=True),
    *_refers("campaign", "campaigns", nullable=True),
    _required("outcome", Text),
    Column("caveat", Text),
    Column("confidence_achieved", Double),
    Column("reliability_bound", Double),
    _required("failures", Whole),
    Column("supersedes", Whole, ForeignKey("verdicts.id")),
    _required("inputs", Text),
    _required("decision", Text),
    _required("wording", Text),
    _required("versions", Text),
    Column("caveats", Text),
    Column("rule_version", Whole),
    Index(None, "product", "id"),
    Index(None, "requirement", "id"),
    Index(None, "campaign", "id"),
    Index(None, "outcome", "id"),
    Index(None, "supersedes"),
)

analyses = _table(
    "analyses",
    *_refers("product", "products"),
    _required("kind", Text),
    _required("inputs", Text),
    _required("result", Text),
    _required("versions", Text),
    _required("data", Text),
    Index(None, "product"),
)

shape_sources = _table(
    "shape_sources",
    *_refers("product", "products"),
    _required("analysis", Whole, ForeignKey("analyses.id")),
)

attachments = _table(
    "attachments",
    _required("kind", Text),
    _required("record", Text),
    _required("file", Whole, ForeignKey("files.id")),
    _required("state", Text),
    Column("description", Text),
    Index(None, "record"),
    Index(None, "file"),
)

users: Revised[UserRow] = _revised(
    "users",
    Column("name", Text),
    _required("role", Text),
    _required("state", Text),
    _required("seal", Text),
)

tokens: Revised[TokenRow] = _revised(
    "tokens",
    *_refers("user", "users"),
    _required("role", Text),
    _required("state", Text),
    _required("seal", Text),
    Index(None, "seal"),
)

signatures = _table(
    "signatures",
    _required("kind", Text),
    _required("record", Text),
    Column("record_revision", Whole),
    _required("record_entry", Whole, ForeignKey("ledger.entry")),
    _required("record_hash", Text),
    *_refers("signer", "users"),
    Column("signer_name", Text),
    _required("meaning", Text),
    Index(None, "record"),
)

restores = _table(
    "restores",
    _required("backup", Text),
    Column("undone_entries", Whole),
    Column("undone_head", Text),
    _required("last_of_verdicts", Whole),
    _required("last_of_analyses", Whole),
    _required("last_of_files", Whole),
)

details = _table(
    "details",
    _required("kind", Text),
    _required("record", Text),
    _required("name", Text),
    Column("value", Text),
    Index(None, "kind", "record"),
)

RECORDS = list(metadata.tables.values())
"""The ledger and the tables that it seals. Those below are working tables, whose rows come and go."""


def _expiring(name: str, *items: SchemaItem) -> Table:
    key, end = Column("id", Text, primary_key=True), _required("expires_at", Text)
    return Table(name, metadata, key, *items, end, Index(None, "expires_at"))


secrets = Table("secrets", metadata, Column("id", Text, primary_key=True), _required("hash", Text))
sessions = _expiring("sessions", _required("user", Text), _required("ends_at", Text))
attempts = _expiring("attempts", _required("name", Text), _required("address", Text))
replies = _expiring("replies", _required("request", Text), _required("reply", Text))
uploads = _expiring("uploads", _required("user", Text), _required("name", Text), _required("content", LargeBinary))

standings = Table(
    "standings",
    metadata,
    Column("requirement", Text, primary_key=True),
    _required("version", Whole),
    _required("product", Text),
    _required("state", Text),
    _required("stale_verdicts", Whole),
    _required("document", Text),
    Column("entry", Whole),
    Column("to_sign", Text),
    Index(None, "version", "stale_verdicts", "requirement"),
)
"""Where each requirement stands, worked out from the records at each change. Without its row it is worked out anew."""

REVISED: dict[str, Revised[Any]] = {
    table.name.removesuffix("s"): table for table in (products, requirements, evidence, plans, campaigns)
}
"""The tables of the engineering records that have a key and revisions, by what users call one."""

NUMBERED = {"V": verdicts, "A": analyses, "F": files}
"""The tables whose ids users quote, by the letter that stands before one."""

BULKY = (files, analyses, uploads)
"""The tables whose rows can be so large that they are read one at a time."""

SEALED = [table for table in RECORDS if table is not ledger]
"""The tables whose rows the ledger seals."""
