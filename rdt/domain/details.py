"""What reports print and no verdict depends on: the details of a record, and the organisation's letterhead."""

import re
from collections.abc import Mapping
from typing import Any, TypedDict

from rdt.domain import text
from rdt.domain.choices import Paper
from rdt.domain.model import Answer, Model, Stamp
from rdt.domain.options import flag
from rdt.errors import RefusedError

DETAILS = {
    "product": ("part_number", "customer"),
    "requirement": ("test_method", "acceptance_criterion", "owner", "stage", "planned_start", "planned_end"),
    "campaign": ("lab", "equipment", "standard"),
}
"""The names of the details that each kind of record can have."""
KIND_OF = {name: kind for kind, names in DETAILS.items() for name in names}
DAYS = ("planned_start", "planned_end")
USUAL_NUMBERING = "{type}-{number}"
_PLACEHOLDER = re.compile(r"\{(\w*)\}")
_LONGEST = 1000


class DetailOptions(TypedDict, total=False):
    """A product's part number and customer; a requirement's test method, acceptance criterion, owner, stage and
    planned days; a campaign's lab, equipment and standard."""

    part_number: str | None
    customer: str | None
    test_method: str | None
    acceptance_criterion: str | None
    owner: str | None
    stage: str | None
    planned_start: text.When | None
    planned_end: text.When | None
    lab: str | None
    equipment: str | None
    standard: str | None


class Detail(Model):
    """One detail of a record. Its `value` is None if it was cleared."""

    kind: str
    key: str
    name: str
    value: str | None


class DetailChange(Detail, Stamp):
    """The same as one ledger entry left it."""


class DetailsChanged(Answer):
    """The details that a change set."""

    items: tuple[Detail, ...]
    dry_run: bool = False


class Letterhead(Answer):
    """What heads every report. `logo` is a file on record, such as "F-3"."""

    organisation: str | None = None
    address: str | None = None
    logo: str | None = None
    paper: Paper = "A4"
    numbering: str = USUAL_NUMBERING

    def number_of(self, kind: str, number: str, key: str) -> str:
        """That of a document."""
        parts = {"type": kind, "number": number.zfill(4), "key": key}
        return _PLACEHOLDER.sub(lambda found: parts.get(found[1], found[0]), self.numbering)


def parse_details(given: Mapping[str, Any]) -> dict[str, str | None]:
    """Each as it is stored. A blank clears one."""
    found = {name: text.optional(flag(name), value, _LONGEST) for name, value in given.items()}
    return found | {name: text.period_start(flag(name), day)[:10] for name in DAYS if (day := found.get(name))}


def check_days(key: str, details: Mapping[str, str | None]) -> None:
    """Refuse a planned end before the planned start."""
    start, end = (details.get(name) for name in DAYS)
    if start and end and end < start:
        raise RefusedError(f"{key} would end on {end}, before it starts on {start}. Check --planned-end.")


def parse_numbering(given: str) -> str | None:
    """A pattern that gives each document a number of its own."""
    pattern = text.optional("numbering", given, 60)
    used = set(_PLACEHOLDER.findall(pattern or USUAL_NUMBERING))
    if "type" not in used or not used & {"number", "key"} or used - {"type", "number", "key"}:
        raise RefusedError(
            f"numbering {given!r} would not give each document its own number. Write {{type}}, and {{number}} or "
            "{key}, as in QA-{type}-{number}."
        )
    return pattern
