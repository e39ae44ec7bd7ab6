"""The base of every record and result."""

from typing import Generic, TypeVar

from pydantic import BaseModel, ConfigDict


class Model(BaseModel):
    """Frozen, finite, and built on first use so that commands start quickly."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Answer(Model):
    """What a service returns."""

    warnings: tuple[str, ...] = ()


Item = TypeVar("Item", bound=Model)


class Listing(Answer, Generic[Item]):
    """The answer of a `list_...` service."""

    items: tuple[Item, ...]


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
