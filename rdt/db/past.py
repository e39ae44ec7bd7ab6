"""Which ledger entries a time means. A clock can be wrong, so the times need not rise with the entries."""

from sqlalchemy import ColumnElement, Connection, func, select

from rdt.db.tables import ledger

_LAST = select(ledger.c.entry).order_by(ledger.c.entry.desc()).limit(1)


def last_entry(connection: Connection, moment: str | None = None) -> int:
    """The last entry of all, or the last that is dated by a moment. One that is dated too late hides no other."""
    query = _LAST if moment is None else _LAST.where(ledger.c.recorded_at + "" <= moment)
    return connection.scalar(query) or 0


def first_dated_after(connection: Connection, moment: str) -> int | None:
    """The first entry that is dated later than a moment."""
    first: int | None = connection.scalar(select(func.min(ledger.c.entry + 0)).where(ledger.c.recorded_at > moment))
    return first


def within(moment: ColumnElement[str], since: str | None, until: str | None) -> list[ColumnElement[bool]]:
    """The conditions for a period, which may lack either end."""
    return ([moment >= since] if since else []) + ([moment <= until] if until else [])


def span(connection: Connection, since: str | None, until: str | None) -> tuple[int, int]:
    """Two entries between which lie all that were recorded in a period.

    Its ends suggest them. But a clock can be set back, so every time in it is checked or, if fewer, every later one.
    """
    entry, moment, last = ledger.c.entry + 0, ledger.c.recorded_at, last_entry(connection)
    latest = select(ledger.c.entry).order_by(moment.desc(), ledger.c.entry.desc()).limit(1)
    start = 1 + ((since and connection.scalar(latest.where(moment < since))) or 0)
    end = (connection.scalar(latest.where(moment <= until)) or 0) if until else last
    if end - start < last / 2:
        outside = (entry > end) | (entry < start) if since else entry > end
        strays = select(func.min(entry), func.max(entry)).where(*within(moment, since, until), outside)
        low, high = connection.execute(strays).one()
        return min(start, low or start), max(end, high or end)
    later = until and connection.scalar(select(func.count()).where(moment > until, entry > end))
    return 1, end if later == last - end else last
