"""A private PostgreSQL for a test run or a benchmark, started from the system's own programs."""

import os
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Server:
    """It listens only on a Unix socket in `folder`."""

    folder: str

    def url(self, database: str = "postgres") -> str:
        return f"postgresql://postgres:@/{database}?host={self.folder}"


def programs() -> Path | None:
    """The folder that RDT_TEST_POSTGRESQL names, else that of the `initdb` on the path, else Debian's newest."""
    if named := os.environ.get("RDT_TEST_POSTGRESQL"):
        return Path(named)
    if not hasattr(socket, "AF_UNIX"):
        return None
    if on_path := shutil.which("initdb"):
        return Path(on_path).resolve().parent
    of_debian = [each.parent for each in Path("/usr/lib/postgresql").glob("*/bin/initdb")]
    return max(of_debian, key=lambda folder: float(folder.parent.name), default=None)


@contextmanager
def running(**settings: str) -> Iterator[Server]:
    """A new server with these settings, which is stopped and deleted afterwards."""
    if (found := programs()) is None:
        raise SystemExit("No PostgreSQL was found. Install it, or set RDT_TEST_POSTGRESQL to the folder of its initdb.")
    owner = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
    with tempfile.TemporaryDirectory(prefix="rdt-postgres-") as folder:
        if owner:
            shutil.chown(folder, owner)

        def run(program: str, *arguments: str) -> None:
            command = [found / program, "--pgdata=data", *arguments]
            subprocess.run(command, cwd=folder, user=owner, stdout=subprocess.DEVNULL, check=True)

        run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-sync")
        settings |= {"listen_addresses": "", "unix_socket_directories": folder}
        with Path(folder, "data", "postgresql.conf").open("a", encoding="utf-8") as file:
            file.writelines(f"{name} = '{value}'\n" for name, value in settings.items())
        run("pg_ctl", "start", "--log=log")
        try:
            yield Server(folder)
        finally:
            run("pg_ctl", "stop", "--mode=immediate")
