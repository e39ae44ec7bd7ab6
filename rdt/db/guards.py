"""Checking that the triggers which keep records unchanged are present, enabled and unaltered."""

from collections.abc import Iterator

from sqlalchemy import Connection, Table, UniqueConstraint

from rdt.db.tables import RECORDS, metadata
from rdt.domain.records import Fault

_REFUSAL = "rdt records are never changed or deleted"


def _sqlite_triggers(table: Table) -> dict[str, str]:
    name = table.name
    unique = sorted(
        [column.name for column in each.columns]
        for each in table.constraints
        if each is table.primary_key or isinstance(each, UniqueConstraint)
    )
    clash = " OR ".join(
        f"EXISTS (SELECT 1 FROM {name} WHERE {' AND '.join(f'{c} = NEW.{c}' for c in columns)})" for columns in unique
    )
    events = {
        "update": f"UPDATE ON {name}",
        "delete": f"DELETE ON {name}",
        "replace": f"INSERT ON {name} WHEN {clash}",
    }
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
    return {f"{name}_no_{k}": f"CREATE TRIGGER {name}_no_{k} BEFORE {v} {refuse}" for k, v in events.items()}


def _postgresql_triggers(table: Table) -> dict[str, str]:
    # 58: BEFORE UPDATE OR DELETE OR TRUNCATE, for each statement. A: it fires in replica sessions too.
    return {f"{table.name}_no_change": f"{table.name} 58 A true BEGIN RAISE EXCEPTION '{_REFUSAL}'; END"}


_SQLITE = "SELECT name, tbl_name, sql FROM sqlite_master WHERE type = 'trigger'"
_POSTGRESQL = """
    SELECT t.tgname, c.relname, concat_ws(' ', c.relname, t.tgtype, t.tgenabled,
        (t.tgqual IS NULL AND t.tgattr::text = '')::text, p.prosrc)
    FROM pg_trigger t JOIN pg_class c ON c.oid = t.tgrelid JOIN pg_proc p ON p.oid = t.tgfoid
    WHERE NOT t.tgisinternal AND pg_table_is_visible(c.oid)
"""


def trigger_faults(connection: Connection) -> Iterator[Fault]:
    """Each trigger on rdt's tables that is missing, altered or not rdt's."""
    is_sqlite = connection.dialect.name == "sqlite"
    expected: dict[str, str] = {}
    for table in RECORDS:
        expected |= _sqlite_triggers(table) if is_sqlite else _postgresql_triggers(table)
    rows = connection.exec_driver_sql(_SQLITE if is_sqlite else _POSTGRESQL)
    found = {name: definition for name, table, definition in rows if table.lower() in metadata.tables}
    for name in sorted(expected.keys() | found.keys()):
        if name not in found:
            yield Fault(where=f"trigger {name}", message="It is missing, so records can be changed.")
        elif name not in expected:
            yield Fault(where=f"trigger {name}", message="It was not made by rdt, and can alter records.")
        elif found[name] != expected[name]:
            yield Fault(where=f"trigger {name}", message="It was altered or disabled.")
