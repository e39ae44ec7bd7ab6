"""What every public service adds to its answer: that it saw only part of the record, or that a clock is wrong."""

import functools
import inspect
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from rdt.domain.model import Answer, Scope

_noted: ContextVar[list[str] | None] = ContextVar("noted", default=None)


def note(warning: str) -> None:
    """Add a warning to the answer of the service that is running."""
    if (noted := _noted.get()) is not None:
        noted.append(warning)


def with_notices(service: Any) -> Any:
    """A function whose first argument is the database, with its notices. Anything else is returned as it is."""
    if not inspect.isfunction(service) or next(iter(inspect.signature(service).parameters)) != "db":
        return service
    function: Callable[..., Any] = service

    @functools.wraps(function)
    def noticing(db: Any, *arguments: Any, **options: Any) -> Any:
        noted: list[str] = []
        token = _noted.set(noted)
        try:
            answer = function(db, *arguments, **options)
        finally:
            _noted.reset(token)
        scope: tuple[Scope, ...] = db.scope
        if not isinstance(answer, Answer) or not (scope or noted):
            return answer
        return answer.model_copy(update={"warnings": tuple(dict.fromkeys([*scope, *answer.warnings, *noted]))})

    return noticing
