"""What a server process holds: its database, its limits and its workers. It holds nothing of any user."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from rdt import services
from rdt.domain.accounts import Caller, reaches
from rdt.domain.choices import Role
from rdt.errors import ForbiddenError
from rdt.services.accounts.sessions import LONGEST
from rdt.services.storage.database import acting_as, store_of
from rdt.web.workers import Lane, Workers, ask_to_commit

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


_opened: dict[str | None, services.Database] = {}


def _on_its_own(location: str | None, caller: Caller, job: Callable[..., Any], *arguments: Any) -> Any:
    """In a worker. It keeps its database open, and with it the queries that have been compiled."""
    if location not in _opened:
        while _opened:
            _opened.popitem()[1].close()
        _opened[location] = services.open_database(location)
        store_of(_opened[location]).before_commit = ask_to_commit
    return job(acting_as(_opened[location], caller), *arguments)


@dataclass(frozen=True)
class Site:
    """`location` is that of `db`, by which a worker opens it.

    `base_path` is where it stands behind a proxy, such as /rdt. `signing_key` signs its checkpoints and exports.
    """

    db: services.Database
    location: str | None
    limits: Limits
    workers: Workers
    base_path: str
    signing_key: Path

    def run(self, caller: Caller, job: Callable[..., Any], *arguments: Any, lane: Lane | None = None) -> Any:
        """Call a module's function with the caller's database and the arguments. With a `lane`, a worker does."""
        if lane is None:
            return job(acting_as(self.db, caller), *arguments)
        whole = self.location, caller, job, *arguments
        return self.workers.call(_on_its_own, *whole, seconds=self.limits.seconds, lane=lane, person=caller.key)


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


def set_cookie(request: Request, response: Response, name: str, value: str | None) -> Response:
    """Give the browser a cookie that only this site's server reads or, given None, take it away."""
    response.set_cookie(
        name,
        value or "",
        max_age=int(LONGEST.total_seconds()) if value else 0,
        path=site_of(request).base_path or "/",
        secure=request.url.scheme == "https",
        httponly=True,
        samesite="lax",
    )
    return response


def path_of(request: Request) -> dict[str, str]:
    """The parameters in its path, with the slashes that keys may have."""
    return {name: value.replace(SLASH, "/") for name, value in request.path_params.items()}
