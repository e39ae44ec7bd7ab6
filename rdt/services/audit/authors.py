"""Who had a hand in a record, and so may not approve it."""

import re
import unicodedata
from collections.abc import Iterator

from sqlalchemy import Connection, select

from rdt.db import ledger
from rdt.db.record_entries import own_entries
from rdt.db.tables import users
from rdt.domain import text
from rdt.domain.auditing import RecordName
from rdt.domain.model import Event
from rdt.domain.systems.answers import SystemInputs
from rdt.domain.verdict_inputs import VerdictInputs
from rdt.services.audit.records import data_of_a_system, named, with_inputs
from rdt.services.audit.verification_plans import records_shown
from rdt.services.verdicts.rows import find_verdict

Name = frozenset[str]


def _words(name: str) -> Name:
    """A name as it is compared: "Doe, Émile" is "emile.doe"."""
    bare = "".join(each for each in unicodedata.normalize("NFKD", name) if not "\u0300" <= each <= "\u036f")
    return frozenset(re.findall(r"[^\W_]+", text.lookup(bare)) or [name])


class People:
    """Tells whether two names are one person's. An account goes by its key, and by every full name that it has had."""

    def __init__(self, connection: Connection) -> None:
        self._names: dict[str, set[Name]] = {}
        for lookup, name in connection.execute(select(users.c.lookup, users.c.name)):
            self._names.setdefault(lookup, {_words(lookup)}).add(_words(name or lookup))

    def _of(self, person: str) -> set[Name]:
        lookup = text.lookup(person)
        if lookup not in self._names:
            self._names[lookup] = {_words(lookup)}
        return self._names[lookup]

    def are_one(self, one: str, other: str) -> bool:
        """Each is an account's key, or a name that was only claimed."""
        return not self._of(one).isdisjoint(self._of(other))


def _also_weighed(connection: Connection, verdict: str) -> Iterator[tuple[str, str]]:
    """The records that a verdict's rule takes beside those that it names: other tests, and evidence left out."""
    row = find_verdict(connection, verdict)
    if row["campaign"] is None:
        system = SystemInputs.model_validate_json(row["inputs"])
        yield from data_of_a_system(connection, row["product"])
        yield from (("campaign", key) for key in system.rejected_as_a_whole)
        return
    inputs = VerdictInputs.model_validate_json(row["inputs"])
    if inputs.context:
        yield from (("campaign", each.campaign.key) for each in inputs.context.sisters)
        yield from (("evidence", key) for key in inputs.context.evidence.left_out)
    for event in inputs.circumstances.evidence_changes:
        yield "evidence", ledger.subject_of(connection, event.entry)


def contributions(connection: Connection, record: RecordName, entry: int) -> list[Event]:
    """Each person's last change, by the record's own ledger entry, to it or to anything that it rests on."""
    others = _also_weighed(connection, record.key) if record.kind == "verdict" else ()
    shown = records_shown(connection, record.key) if record.kind == "product" else ()
    records = with_inputs(connection, record, *shown, *(named(*each) for each in others))
    entries = {each for name in records for each in own_entries(connection, name) if each <= entry}
    return ledger.last_of_each_person(connection, entries)


def own_contribution(connection: Connection, account: str, changes: list[Event]) -> Event | None:
    """The latest that is this account's: under its key, under its full name, or by an account of that full name."""
    people = People(connection)
    return next((each for each in reversed(changes) if people.are_one(account, each.recorded_by)), None)
