"""What the use cases that make several records return."""

from rdt.domain.file_reading import FileReading
from rdt.domain.model import Answer, Model
from rdt.domain.verdict_records import Verdict
from rdt.domain.verdicts import Caveat, Outcome


class Judged(Verdict):
    """The verdict on a finished test, with how its file was read and the records that were made for it."""

    created: tuple[str, ...]
    read: FileReading
    dry_run: bool
    notes: tuple[str, ...] = ()
    """Those of its warnings that concern the file and the records, and not the verdict."""


class Step(Model):
    """What was done for one requirement. `record` is the key of the plan or the campaign, or the verdict's id."""

    requirement: str
    record: str
    summary: str
    outcome: Outcome | None = None
    caveats: tuple[Caveat, ...] = ()
    read: FileReading | None = None


class Batch(Answer):
    """A change across a product's requirements. Each warning starts with the requirement that it concerns."""

    product: str
    items: tuple[Step, ...]
    passed_over: dict[str, str]
    """For each requirement that needed nothing, why."""
    dry_run: bool
