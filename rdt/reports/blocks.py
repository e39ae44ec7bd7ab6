"""The parts of an answer, which a terminal, a page and a report each draw in their own way."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Naming:
    """The heading of a column, or the label of a fact, whose values start with the key of a record."""

    label: str
    kind: str
    """That of the record, such as `plan`. A page links to it."""

    def __str__(self) -> str:
        return self.label


Tone = Literal["good", "bad", "open", "plain"]
Label = str | Naming
Fact = tuple[Label, object]

PRODUCT, COMPONENT, SYSTEM = (Naming(label, "product") for label in ("Product", "Component", "System"))
VERDICT, LATEST_VERDICT, SUPERSEDES = (
    Naming(label, "verdict") for label in ("Verdict", "Latest verdict", "Supersedes")
)
REQUIREMENT = Naming("Requirement", "requirement")
EVIDENCE = Naming("Evidence", "evidence")
PLAN = Naming("Plan", "plan")
CAMPAIGN = Naming("Campaign", "campaign")
NUMBER = Naming("Number", "result")
ANALYSIS = Naming("Analysis", "analysis")
FILE = Naming("File", "file")
USER = Naming("User", "user")
TOKEN = Naming("Token", "token")


@dataclass(frozen=True)
class Facts:
    """A label beside each value that is not None."""

    rows: Sequence[Fact]


@dataclass(frozen=True)
class Table:
    """Rows under headings. A column that is empty is left out."""

    headings: Sequence[Label]
    rows: Sequence[Sequence[object]]
    tones: Sequence[Tone | None] = ()
    """For each row, if some are to stand out on a page or in a report."""
    marked: int | None = None
    """The place of a column that shows each row's tone in full, where no column is empty."""


Part = str | Facts | Table
"""A `str` is a sentence or a paragraph."""
