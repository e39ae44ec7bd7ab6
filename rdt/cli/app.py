"""The `rdt` command: its nouns, and the one place where errors become messages and exit codes."""

import gc
import io
import os
import re
import sys
from collections.abc import Sequence
from copy import copy
from importlib import import_module
from typing import Annotated

import typer

import rdt
from rdt.cli.common import Db, Json, Settings, User, group
from rdt.errors import RdtError, RefusedError
from rdt.reports.layout import printable

# The first words of a command line, in the order of the job. Each has a module.
_WORDS = (
    "demo judge init status product requirement evidence plan campaign "
    "result verdict system analysis report details letterhead file audit "
    "signature calc serve user token db selftest"
)
_DESCRIPTION = """Plan a reliability demonstration test, judge its results, and keep the record for audit.

The job runs in the order of the commands below. `rdt demo` shows it from end to end, and `rdt judge` takes a
finished test from its file to a verdict in one step.

Exit codes: 0 done; 2 refused, with nothing stored; 1 a check found a fault, or the database could not be used.
"""
_PASSWORD = re.compile(r"(://[^\s:/@]*:)\S*(?=@)|(password=)[^\s&]*", re.IGNORECASE)


def _version(asked: bool) -> None:
    if asked:
        print(f"rdt {rdt.__version__}")
        raise typer.Exit


def _root(
    context: typer.Context,
    db: Db = None,
    user: User = None,
    as_json: Json = False,
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print rdt's version.")] = False,
) -> None:
    context.obj = Settings(db, user, as_json)


def _with_only(commands: typer.Typer, word: str | None) -> typer.Typer:
    """The group without its other commands, if the word names one of them."""
    if commands.info.help and (named := [each for each in commands.registered_commands if word and each.name == word]):
        commands = copy(commands)
        commands.registered_commands = named
    return commands


def build(first_word: str | None = None, second_word: str | None = None) -> typer.Typer:
    """The command line. If the first words name a command only that is built, which starts faster."""
    app = group(_DESCRIPTION)
    app.callback()(_root)
    words = _WORDS.split()
    for word in [first_word] if first_word in words else words:
        commands: typer.Typer = import_module(f"rdt.cli.{word}").app
        commands = _with_only(commands, second_word) if word == first_word else commands
        app.add_typer(commands, name=word if commands.info.help else None)
    return app


def _first_words(arguments: Sequence[str]) -> Sequence[str]:
    """The two that follow any options which stand before the command."""
    while arguments and arguments[0].partition("=")[0] in ("--db", "--user", "--json"):
        arguments = arguments[2:] if arguments[0] in ("--db", "--user") else arguments[1:]
    return arguments[:2]


def _complain(message: str) -> None:
    # A URL typed in the wrong place comes back in a message, so its password is masked here too.
    masked = _PASSWORD.sub(lambda match: f"{match[1] or match[2]}***", message)
    print("\n".join(map(printable, masked.split("\n"))), file=sys.stderr)


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit code."""
    try:
        code = build(*_first_words(arguments))(list(arguments), prog_name="rdt", standalone_mode=False)
    except RdtError as error:
        _complain(f"Error: {error}")
        return 2 if isinstance(error, RefusedError) else 1
    except typer.TyperException as error:
        message, context = error.format_message(), getattr(error, "ctx", None)
        if not message.startswith("Usage:"):
            message = f"Error: {message}\nSee `{context.command_path if context else 'rdt'} --help`."
        _complain(message)
        return error.exit_code
    return code if isinstance(code, int) else 0


def main() -> None:
    """Run the process's command line, and exit."""
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # the search for them only slows the start
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix here is large enough to repay starting threads
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a pipe or a file in its own code page, which lacks most scripts.
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="backslashreplace")
    try:
        code = run(sys.argv[1:])
    except Exception as error:  # such as a stored value that was altered into nonsense
        _complain(
            f"Error: rdt could not finish ({type(error).__name__}: {error}). If the database may have been altered, "
            "run `rdt audit verify`. Otherwise this is a fault in rdt: please report the command."
        )
        code = 1
    gc.freeze()
    sys.exit(code)
