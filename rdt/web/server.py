"""Running the application on a port."""

import errno
import ipaddress
import re
import socket
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass

from rdt import services
from rdt._resources import needs_extra
from rdt.errors import RefusedError
from rdt.services.audit.checkpoints import ready_key

with needs_extra("The server", "server"):
    import argon2  # noqa: F401 - better missed now than at the first sign-in
    import uvicorn

    from rdt.web.app import create_app
    from rdt.web.site import Limits, Site
    from rdt.web.workers import Workers

__all__ = ["Limits", "Server", "listening"]

# Windows numbers these errors in its own way, and has no words for them.
_CAUSES: dict[int | None, str] = {
    **dict.fromkeys((errno.EADDRINUSE, 10048), "another program, perhaps another rdt, is using that port"),
    **dict.fromkeys((errno.EACCES, 10013), "this user may not use that port"),
}


@dataclass(frozen=True)
class Server:
    """A server whose port is open. It answers once it is run."""

    site: Site
    uvicorn: uvicorn.Server
    socket: socket.socket
    warnings: list[str]

    @property
    def url(self) -> str:
        """Where it is."""
        host, port = self.socket.getsockname()[:2]
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)  # no browser can open "every address"
        return f"http://{f'[{host}]' if ':' in host else host}:{port}{self.site.base_path}"

    @property
    def is_local(self) -> bool:
        """Whether only this machine can reach it."""
        return ipaddress.ip_address(self.socket.getsockname()[0]).is_loopback

    def run(self) -> None:
        """Answer until it is interrupted."""
        self.site.workers.warm()
        # Every writer waits for the one whose turn it is, so that one must not wait 5 ms for Python after each query.
        sys.setswitchinterval(0.0005)
        with suppress(KeyboardInterrupt):
            self.uvicorn.run([self.socket])


def _bound(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=512
        )
    except (OSError, OverflowError, UnicodeError, TypeError) as error:
        cause = _CAUSES.get(getattr(error, "errno", None), "that is no address of this machine")
        raise RefusedError(
            f"rdt cannot listen on {host}, port {port}: {cause}. Give another --host or --port."
        ) from None


def _base_path(given: str) -> str:
    path = f"/{given.strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/\w[\w.-]*)*", path, re.ASCII):
        raise RefusedError(f"base-path {given!r} is no path. Write one such as /rdt or /quality/rdt.")
    return path


@contextmanager
def listening(
    location: str | None,
    host: str,
    port: int,
    limits: Limits,
    workers: int = 2,
    *,
    base_path: str = "",
    key: str | None = None,
) -> Iterator[Server]:
    """A server on a database that exists. Its signing `key` is made now, if there is none."""
    base_path = _base_path(base_path)
    with (
        services.open_database(location) as db,
        closing(_bound(host, port)) as listener,
        closing(Workers(workers, "rdt.web.app")) as pool,
    ):
        if db.export:
            raise RefusedError("An export cannot be served. Make a database of it with `rdt db restore`.")
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        signing_key, warnings = ready_key(key)
        site = Site(db, location, limits, pool, base_path, signing_key)
        config = uvicorn.Config(
            create_app(site), log_level="warning", lifespan="off", server_header=False, timeout_graceful_shutdown=10
        )
        yield Server(site, uvicorn.Server(config), listener, warnings)
