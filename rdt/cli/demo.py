"""`rdt demo`: Kwon's example, run through the real commands in a database of its own."""

import io
import json
import secrets
import shlex
import shutil
import tempfile
from contextlib import ExitStack, chdir, redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from rdt import services
from rdt._resources import shipped_folder
from rdt.cli.app import run as run_line
from rdt.cli.common import Run, command
from rdt.cli.serve import Browser, Port, announce, open_in_a_browser
from rdt.errors import RefusedError

app = typer.Typer()

_RESULTS = "kwon_results.csv"
_RUN_TO_FAILURE = "motor_results.csv"
_INTRODUCTION = """\
The example of Kwon (2014): show that 95% survive 1000 hours, at 90% confidence, given 25 units that ran
800 hours with no failure. The figures of the plan are his; the names and the test results are made up.
A second test, wholly made up, then runs four motors to failure, and its verdict has a question to ask."""
_STEPS = f"""\
init
product add PUMP --unit hours --shape 1.5
requirement add REQ-1 --product PUMP --life 1000 --reliability 95% --confidence 90%
evidence add FIELD-24 --product PUMP --units 25 --time 800 --source "Kwon (2014), section 4"
plan create PLAN-1 --requirement REQ-1 --units 30
campaign start DV-1 --plan PLAN-1 --build "Rev C" --conditions "Rated load" --failure-definition "Any leak"
result import DV-1 {_RESULTS}
verdict decide DV-1
product add MOTOR --unit hours --shape 3
requirement add REQ-2 --product MOTOR --life 500 --reliability 90% --confidence 90%
plan create WEAR --requirement REQ-2 --units 4
campaign start DV-M --plan WEAR --build "Rev A" --conditions "Rated load" --failure-definition "Stalls"
result import DV-M {_RUN_TO_FAILURE}
verdict decide DV-M
campaign revise DV-M --monitoring continuous --reason "The rig stops a station's clock when its motor stalls"
verdict decide DV-M
status
audit log
audit verify
audit replay V-1"""


def _step(line: str, options: list[str]) -> None:
    if code := run_line([*shlex.split(line), *options]):
        raise typer.Exit(code)


def _serve(run: Run, options: list[str], port: int, browser: bool) -> None:
    from rdt.services.accounts.sessions import one_time_code
    from rdt.web.server import Limits, listening

    more = (shipped_folder("examples") / "team_demo.txt").read_text(encoding="utf-8").splitlines()
    with redirect_stdout(io.StringIO()):
        for line in _STEPS.splitlines()[:-3] + [each for each in more if not each.startswith("#")]:
            _step(line, options)
    with listening(str(Path("rdt.db").resolve()), "127.0.0.1", port, Limits(), key="signing-key.pem") as server:
        db, password = server.site.db, secrets.token_urlsafe(12)
        with services.open_database("rdt.db", user="demo") as own:
            services.add_user(own, "visitor", role="admin", password=password)
        link = f"{server.url}/sign-in?code={one_time_code(db, 'visitor')}"
        lines = ["Its data are made up. This link signs you in, once:", "", f"    {link}", ""]
        lines.append(f"You are visitor. For this run, the password with which to sign off is {password}")
        if browser:
            open_in_a_browser(run, link)
        announce(run, server, lines, [], sign_in=link, password=password)


def _folder(keep: bool, stack: ExitStack) -> Path:
    try:
        if keep:
            (folder := Path.cwd() / f"rdt-demo-{secrets.token_hex(4)}").mkdir()  # on Windows, mkdtemp's is private
            return folder
        return Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="rdt-demo-")))
    except OSError as error:
        raise RefusedError(f"The demo cannot make its folder: {error.strerror}. Run it where you can write.") from None


@command(app, "demo")
def demo(
    run: Run,
    keep: Annotated[bool, typer.Option("--keep", help="Keep its database, in a new folder here.")] = False,
    serve: Annotated[
        bool, typer.Option("--serve", help="Open a larger example in the server, on this machine.")
    ] = False,
    port: Port = 8000,
    browser: Browser = True,
) -> None:
    """Run a worked example, from product to replayed verdict.

    It uses a new database of its own, whatever --db and RDT_DB say, and prints each command as it goes.
    """
    with ExitStack() as stack:
        folder = _folder(keep, stack)
        for name in (_RESULTS, _RUN_TO_FAILURE):
            shutil.copyfile(shipped_folder("examples") / name, folder / name)
        stack.enter_context(chdir(folder))
        options = ["--db", "rdt.db", "--user", run.settings.user or "demo"]
        if serve:
            _serve(run, options, port, browser)
            return
        if run.settings.json:
            items = []
            for line in _STEPS.splitlines():
                with redirect_stdout(io.StringIO()) as output:
                    _step(line, [*options, "--json"])
                items.append({"command": f"rdt {line}", "output": json.loads(output.getvalue())})
            database = str(folder / "rdt.db") if keep else None
            print(json.dumps({"items": items, "database": database, "warnings": []}, indent=2))
            return
        print(_INTRODUCTION)
        for line in _STEPS.splitlines():
            print(f"\n$ rdt {line}", flush=True)
            _step(line, options)
    if keep:
        print(f"\nExplore it with, for example: rdt verdict list --db {Path(folder.name, 'rdt.db')}")
    else:
        print("\nThe demo's database has been removed. `rdt demo --keep` keeps one to explore.")
