"""What a server process holds: its database, its limits and its workers. It holds nothing of any user."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from starlette.requests import Request

from rdt import services
from rdt.domain.accounts import Caller, reaches
from rdt.domain.choices import Role
from rdt.errors import ForbiddenError
from rdt.services.storage.database import acting_as
from rdt.web.workers import Workers

API = "/api/v1"
COOKIE = "rdt_session"
SLASH = "\u2215"
"""What stands for %2F while a request is routed."""
MOST_BODY = 2**20
"""Bytes in a request that is no upload."""


@dataclass(frozen=True)
class Limits:
    """What one request may take."""

    upload_mb: float = 25
    seconds: float = 60


def _on_its_own(location: str | None, caller: Caller, job: Callable[..., Any], *arguments: Any) -> Any:
    with services.open_database(location) as db:
        return job(acting_as(db, caller), *arguments)


@dataclass(frozen=True)
class Site:
    """`location` is that of `db`, by which a worker opens it."""

    db: services.Database
    location: str | None
    limits: Limits
    workers: Workers

    def run(self, caller: Caller, job: Callable[..., Any], *arguments: Any, heavy: bool = False) -> Any:
        """Call a module's function with the database as the caller's, and then the arguments."""
        if heavy:
            return self.workers.call(_on_its_own, self.location, caller, job, *arguments, seconds=self.limits.seconds)
        return job(acting_as(self.db, caller), *arguments)


def site_of(request: Request) -> Site:
    """The site that a request came to."""
    site: Site = request.app.state.site
    return site


def caller_of(request: Request, needed: Role = "viewer") -> Caller:
    """Who sent it, if their role is enough."""
    caller: Caller = request.state.caller
    if not reaches(caller.role, needed):
        raise ForbiddenError(f"That takes the role {needed}, and yours is {caller.role}. Ask an admin.")
    return caller


def path_of(request: Request) -> dict[str, str]:
    """The parameters in its path, with the slashes that keys may have."""
    return {name: value.replace(SLASH, "/") for name, value in request.path_params.items()}
