"""`rdt serve`."""

import os
import signal
import sys
import threading
from dataclasses import make_dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from rdt import services
from rdt.cli.common import Run, command
from rdt.cli.options import option
from rdt.domain import numbers

if TYPE_CHECKING:
    from rdt.web.server import Server

app = typer.Typer()
Port = Annotated[int, option("N", "8000 by default; 0 takes any that is free.")]
Browser = Annotated[bool, typer.Option("--browser/--no-browser", help="Open its one-time link in a browser.")]


def open_in_a_browser(run: Run, link: str) -> None:
    """Not for a program, and not where there is no screen: a browser in text would take over the terminal."""
    import webbrowser

    has_a_screen = sys.platform in ("win32", "darwin") or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & os.environ.keys()
    if has_a_screen and not run.settings.json:
        threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()


def announce(run: Run, server: "Server", lines: list[str], warnings: list[str], **more: str) -> None:
    """Say where it is, and serve. `more` is what the `lines` say, for --json."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # tidy up as after Ctrl+C
    fields = {"url": server.url, **more, "warnings": warnings}
    run.show(
        make_dataclass("Serving", fields)(**fields), lambda _: [f"rdt is at {server.url} (Ctrl+C stops it)", *lines]
    )
    print(end="", flush=True)
    server.run()


@command(app, "serve")
def serve(
    run: Run,
    host: Annotated[str, option("ADDRESS", "127.0.0.1 by default, which only this machine can reach.")] = "127.0.0.1",
    port: Port = 8000,
    max_upload: Annotated[str, option("MB", "The largest upload; 25 by default.")] = "25",
    time_limit: Annotated[str, option("SECONDS", "The longest calculation, import or report; 60 by default.")] = "60",
    workers: Annotated[str, option("N", "How many calculations may run at once; 2 by default.")] = "2",
    base_path: Annotated[str, option("PATH", "Where it stands behind a proxy, such as /rdt.")] = "",
    key: Annotated[
        str | None, option("FILE", "Its signing key, made at the start. Else RDT_KEY, else your own.")
    ] = None,
    browser: Browser = True,
) -> None:
    """Serve the pages and the JSON API.

    It creates the SQLite file if there is none. While there is no account, it prints and opens a link that makes
    the first admin.
    """
    from rdt.services.accounts import first_start
    from rdt.services.storage.upkeep import create_if_absent
    from rdt.web.server import Limits, listening

    limits = Limits(
        numbers.in_range("max-upload", max_upload, 0.01, 512), numbers.in_range("time-limit", time_limit, 0.1, 86400)
    )
    count, location = int(numbers.in_range("workers", workers, 1, 64)), run.settings.db
    created = create_if_absent(location, run.settings.user)
    with listening(location, host, port, limits, count, base_path=base_path, key=key) as server:
        warnings = [f"There was no database, so {created} was created."] if created else []
        warnings += server.warnings
        code = first_start.new_code(server.site.db)
        if not code and not any(
            e.role == "admin" and e.state == "active" for e in services.list_users(server.site.db).items
        ):
            same = " with the same --db" if location else ""
            warnings.append(f"There is no admin. In another terminal, run `rdt user add NAME --role admin`{same}.")
        if not server.is_local:
            warnings.append("Other machines can reach this, and it is not encrypted. Put a TLS proxy in front of it.")
        if not code:
            announce(run, server, [], warnings)
            return
        link = f"{server.url}/start?code={code}"
        lines = ["There is no account yet. This link makes the first admin, once, within the hour:", "", f"    {link}"]
        if browser:
            open_in_a_browser(run, link)
        announce(run, server, lines, warnings, first_start=link)
