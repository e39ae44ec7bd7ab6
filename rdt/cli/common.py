"""What every command shares: --db, --user and --json, and how an answer is printed."""

import inspect
import json
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, TypeVar, cast

import typer
from typer.core import TyperCommand

from rdt import services
from rdt.cli.options import annotation
from rdt.domain.inputs.input import Input
from rdt.domain.model import Scope
from rdt.errors import RefusedError
from rdt.reports import layout
from rdt.reports.blocks import Part
from rdt.reports.files import written
from rdt.reports.layout import printable

Db = Annotated[
    str | None,
    typer.Option("--db", metavar="PATH_OR_URL", help="SQLite file or postgresql:// URL. Else RDT_DB, else rdt.db."),
]
User = Annotated[
    str | None, typer.Option("--user", metavar="NAME", help="Who makes a change. Else RDT_USER, else the login name.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, with unrounded numbers.")]

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Settings:
    """The options that may stand before or after any command."""

    db: str | None = None
    user: str | None = None
    json: bool = False


class Run:
    """One run of a command. `given` has its own arguments, which are named as its service names them."""

    def __init__(self, settings: Settings, given: dict[str, Any], stack: ExitStack) -> None:
        self.settings = settings
        self.given = {name: value for name, value in given.items() if value is not None}
        self.export_to: str | None = self.given.pop("export_to", None)
        self._view_of: str | None = self.given.pop("view_of", None)
        self._stack = stack

    def without(self, *names: str) -> dict[str, Any]:
        """The arguments, less those that only choose what is printed."""
        return {name: value for name, value in self.given.items() if name not in names}

    @cached_property
    def db(self) -> "services.Database":
        """The database, opened on first use."""
        db = self._stack.enter_context(services.open_database(self.settings.db, user=self.settings.user))
        return db if self._view_of is None else services.as_of(db, self._view_of)

    def close(self) -> None:
        """Close the database before the command ends."""
        self._stack.close()

    def show(self, answer: Answer, in_words: Callable[[Answer], Sequence[Part]]) -> None:
        """Print a service's answer, for people or as JSON."""
        result: Any = answer
        if self.settings.json:
            print(json.dumps(layout.as_json(result), indent=2, allow_nan=False))
        else:
            scope = [each for each in result.warnings if isinstance(each, Scope)]
            in_headline = [*scope, *getattr(result, "caveat_reasons", ())]
            warnings = [f"Warning: {each}" for each in result.warnings if each not in in_headline]
            lines = [*scope, *layout.as_lines(in_words(answer))]
            if warnings:
                lines += ["", *warnings]
            print("\n".join(map(printable, lines)))

    def show_check(self, check: Answer, in_words: Callable[[Answer], Sequence[Part]]) -> None:
        """Print the outcome of a check, and exit 1 if it found a fault."""
        self.show(check, in_words)
        raise typer.Exit(int(bool(cast(Any, check).faults)))

    def show_list(self, listing: Answer, in_words: Callable[[Answer], Sequence[Part]]) -> None:
        """Print a list or, given --output, write it to that file."""
        if self.export_to is None:
            self.show(listing, in_words)
        else:
            self.show(services.export_list(cast(Any, listing), self.export_to), written)


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Refuse an option that is given twice, where the parser would keep the last in silence."""
        given = Counter(self.make_parser(ctx).parse_args(list(args))[2])
        for option, times in given.items():
            if times > 1 and not option.multiple and option.metavar and option.name not in ("db", "user"):
                raise RefusedError(f"{option.opts[0]} was given {times} times, and takes one value. Give it once.")
        return super().parse_args(ctx, args)


def group(description: str) -> typer.Typer:
    """The commands of one noun."""
    return typer.Typer(help=description, no_args_is_help=True, rich_markup_mode=None, add_completion=False)


def command(app: typer.Typer, name: str, *bundles: Mapping[str, Input]) -> Callable[[Callable[..., None]], None]:
    """Register a function whose first argument is the `Run`, adding the bundles and the options of all commands."""

    def register(function: Callable[..., None]) -> None:
        def invoke(*, context: typer.Context, db: str | None, user: str | None, as_json: bool, **given: Any) -> None:
            outer: Settings = context.obj
            settings = Settings(
                outer.db if db is None else db, outer.user if user is None else user, as_json or outer.json
            )
            with ExitStack() as stack:
                function(Run(settings, given, stack), **{each.name: given[each.name] for each in own})

        keyword = inspect.Parameter.KEYWORD_ONLY
        own = [each.replace(kind=keyword) for each in inspect.signature(function).parameters.values()][1:]
        parameters = [
            *own,
            *(
                inspect.Parameter(n, keyword, annotation=annotation(each), default=None)
                for bundle in bundles
                for n, each in bundle.items()
            ),
            inspect.Parameter("context", keyword, annotation=typer.Context),
            inspect.Parameter("db", keyword, annotation=Db, default=None),
            inspect.Parameter("user", keyword, annotation=User, default=None),
            inspect.Parameter("as_json", keyword, annotation=Json, default=False),
        ]
        vars(invoke)["__signature__"] = inspect.Signature(parameters)
        invoke.__annotations__ = {each.name: each.annotation for each in parameters}
        app.command(name, help=inspect.getdoc(function), cls=_Command)(invoke)

    return register
