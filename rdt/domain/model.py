"""The base of every record and result."""

from typing import Generic, TypeVar

from pydantic import BaseModel, ConfigDict


class Model(BaseModel):
    """Frozen, finite, and built on first use so that commands start quickly."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Scope(str):
    """A warning that an answer is of only part of the record: of the past, or of an export of one verdict."""

    __slots__ = ()


class Answer(Model):
    """What a service returns. Two that say the same are equal, whatever their `Scope`."""

    warnings: tuple[str, ...] = ()

    def scope(self) -> list[Scope]:
        """Those of its warnings that say what it is limited to."""
        return [each for each in self.warnings if isinstance(each, Scope)]

    def _content(self) -> tuple[object, ...]:
        others = (value for name, value in self if name != "warnings")
        return type(self), *others, *(each for each in self.warnings if not isinstance(each, Scope))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Answer) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())


Item = TypeVar("Item", bound=Model)


class Listing(Answer, Generic[Item]):
    """The answer of a `list_...` service."""

    items: tuple[Item, ...]


class Reference(Model):
    """One revision of a record."""

    key: str
    revision: int


class Stamp(Model):
    """Who made a change, when (UTC) and why, and its ledger entry."""

    entry: int
    recorded_at: str
    recorded_by: str
    authenticated_by: str | None = None
    """Such as `password` or `token rig-4`; None where the name was only claimed."""
    reason: str | None = None


class Event(Stamp):
    """A change, in words."""

    summary: str
