"""Running the application on a port."""

import ipaddress
import os
import socket
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass

from rdt import services
from rdt._resources import needs_extra
from rdt.errors import RefusedError

with needs_extra("The server", "server"):
    import argon2  # noqa: F401 - better missed now than at the first sign-in
    import uvicorn

    from rdt.web.app import create_app
    from rdt.web.site import Limits, Site
    from rdt.web.workers import Workers

__all__ = ["Limits", "Server", "listening"]


@dataclass(frozen=True)
class Server:
    """A server whose port is open. It answers once it is run."""

    site: Site
    uvicorn: uvicorn.Server
    socket: socket.socket

    @property
    def url(self) -> str:
        """Where it is."""
        host, port = self.socket.getsockname()[:2]
        return f"http://{f'[{host}]' if ':' in host else host}:{port}"

    @property
    def is_local(self) -> bool:
        """Whether only this machine can reach it."""
        return ipaddress.ip_address(self.socket.getsockname()[0]).is_loopback

    def run(self) -> None:
        """Answer until it is interrupted."""
        self.site.workers.warm()
        with suppress(KeyboardInterrupt):
            self.uvicorn.run([self.socket])


def _bound(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=512
        )
    except (OSError, OverflowError, UnicodeError, TypeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else "that is no address"
        raise RefusedError(
            f"rdt cannot listen on {host}, port {port}: {cause}. Give another --host or --port."
        ) from None


@contextmanager
def listening(location: str | None, host: str, port: int, limits: Limits, workers: int = 2) -> Iterator[Server]:
    """A server on a database that exists."""
    with (
        services.open_database(location) as db,
        closing(_bound(host, port)) as listener,
        closing(Workers(workers, "rdt.web.app")) as pool,
    ):
        if db.export:
            raise RefusedError("An export cannot be served. Make a database of it with `rdt db restore`.")
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        site = Site(db, location, limits, pool)
        config = uvicorn.Config(
            create_app(site), log_level="warning", lifespan="off", server_header=False, timeout_graceful_shutdown=10
        )
        yield Server(site, uvicorn.Server(config), listener)
