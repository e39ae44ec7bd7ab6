"""What the audit services return."""

from typing import Literal

from pydantic import JsonValue

from rdt.domain.accounts import Signature
from rdt.domain.model import Answer, Model, Stamp
from rdt.domain.records import Check, LedgerEntry, Verification
from rdt.domain.verdict_records import VerdictSummary

Kind = Literal["product", "requirement", "evidence", "plan", "campaign", "result", "verdict", "analysis"]
State = Literal["accepted", "qualified", "rejected", "not_shown", "needs_information", "stale", "open"]
NextAction = Literal["plan", "revise_plan", "start", "results", "decide", "answer", "decide_system", "test_components"]


class RecordName(Model):
    """Any record. A result's key is its campaign's and its number, as in DV-1:#7."""

    kind: Kind
    key: str

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"


class Difference(Model):
    """One value that differs. Null means that there was none."""

    field: str
    old: JsonValue
    new: JsonValue


class FieldChange(Difference, Stamp):
    """One value that a revision of a record set or changed."""

    revision: int


class Standing(Model):
    """Where one requirement stands.

    Its `state` and `verdict` follow the campaign `state_from`, which tested `build`. The fields from `plan` to
    `rejected` are of the latest campaign, and `progress` is the share of its planned test that has been run.
    """

    product: str
    requirement: str
    claim: str
    state: State
    state_from: str | None = None
    build: str | None = None
    plan: str | None = None
    test: str | None = None
    campaign: str | None = None
    units: int | None = None
    units_on_record: int | None = None
    failures: int | None = None
    progress: float | None = None
    rejected: bool = False
    verdict: VerdictSummary | None
    next_step: str | None
    next_action: NextAction | None = None
    """The same step as a code. `next_record` is the key of the record on which it is taken."""
    next_record: str | None = None
    description: str | None = None


class SignedVerdict(VerdictSummary):
    """A verdict with its signatures."""

    signatures: tuple[Signature, ...]


class ChangeAfterResults(LedgerEntry):
    """A change that was made when these campaigns already had results. A restore names none."""

    product: str | None
    campaigns: tuple[str, ...]


class Period(Answer):
    """The verdicts from one day to another, and the changes in that time that came after results."""

    since: str
    until: str
    product: str | None
    items: tuple[SignedVerdict, ...]
    changes: tuple[ChangeAfterResults, ...]


class Checkpoint(Answer):
    """A signed statement of how long a database's ledger was, and of the hash at its end."""

    database: str
    entries: int
    head: str
    signed_at: str
    signed_by: str
    public_key: str


class Copied(Verification):
    """A backup, a restored database or a copy, and its verification."""

    location: str


class ReferenceValue(Model):
    """A published figure, beside what this installation computes."""

    name: str
    source: str
    expected: float
    tolerance: float
    computed: float | None
    ok: bool


class SelfTest(Check):
    """Every reference value, and the installation that was tested."""

    items: tuple[ReferenceValue, ...]
    tested_at: str
    tested_by: str
    versions: dict[str, str]
    code_sha256: str

    def describe(self) -> list[str]:
        """The same in words."""
        agree = f"{self.checked - len(self.faults)} of {self.checked} reference values agree"
        values = [
            f"{'ok' if e.ok else 'DIFFERS':8}{e.name}: {'none' if e.computed is None else format(e.computed, '.7g')}, "
            f"expected {e.expected:g} within {e.tolerance:g} ({e.source})"
            for e in self.items
        ]
        return [
            f"{'OK' if self.ok else 'FAILED'}: {agree}.",
            *(f"{fault.where}: {fault.message}" for fault in self.faults),
            "",
            *values,
            "",
            f"Tested {self.tested_at[:19].replace('T', ' ')} UTC by {self.tested_by}.",
            f"Versions: {', '.join(f'{name} {each}' for name, each in self.versions.items())}.",
            f"SHA-256 of rdt's code: {self.code_sha256}",
        ]
