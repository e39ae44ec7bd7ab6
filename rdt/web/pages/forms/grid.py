"""A file as a grid: a role over each column, a meaning for each code, and lines to leave out."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from rdt import services
from rdt.domain.inputs.files import FILE
from rdt.errors import RefusedError
from rdt.services.output.files import Source
from rdt.services.output.looking import SeenSheet, look_at
from rdt.web.pages.advice import ROLES
from rdt.web.pages.forms.asking import ask
from rdt.web.pages.forms.fields import Choice, Field, Group, Insert, Item, Typed
from rdt.web.pages.forms.screen import Given

OF_RESULTS = "serial time status value count mode lot date last_good failure_time failed_count from to"
_MEANINGS = {"failed_codes": "Failed", "survived_codes": "Survived", "left_codes": "Failed before that time"}
_FATES = {"left": "failed before that time", "interval": "failed in between"}
_OF_ANY_SHEET = "skip_lines where decimal delimiter encoding"
_OF_RESULTS_ONLY = "time_unit status failed_if fraction rows_are date_order"
_REPEATING = ("ignore_columns", "skip_lines", *_MEANINGS)


def roles(names: str) -> dict[str, str]:
    """Their labels."""
    return {name: ROLES[name] for name in names.split()}


def grid_fields(
    db: services.Database, *, of_requirements: bool = False, has_layouts: bool = True, without: str = ""
) -> list[Item]:
    """The grid, and the questions about a file that no one cell answers."""
    names = _OF_ANY_SHEET if of_requirements else f"{_OF_RESULTS_ONLY} {_OF_ANY_SHEET}"
    labels = {"status": {"label": "Status of every row", "hint": "If no column gives it"}}
    labels["skip_lines"] = {"label": "More lines to leave out", "hint": "One on each line, such as 70 or 80-95"}
    labels["time_unit"] = {"hint": "If the heading does not give it, such as hours"}
    more: list[Item] = [ask(name, **labels.get(name, {})) for name in names.split() if name not in without.split()]
    saved: list[Item] = []
    if has_layouts:
        own = [
            Choice(each.layout_name or "", each.layout_name or "")
            for each in services.list_layouts(db).items
            if each.read and each.read.layout and each.read.layout.is_of_requirements == of_requirements
        ]
        saved = [Field("layout", "Read it by a saved layout", "", "select", own)] if own else []
        more.insert(0, ask("save_layout", hint="A name, to read the next such file in the same way"))
    return [*saved, Insert("grid.html"), Group("More about this file", more, folded=True)]


class Grid:
    """What the user has said on the grid, and what is shown on it. Its own controls are named `grid.`."""

    def __init__(
        self, source: Source, typed: Typed, given: Given, offered: Mapping[str, str], *, of_requirements: bool = False
    ) -> None:
        self.source, self._typed, self._offered, self._of_requirements = source, typed, offered, of_requirements
        self._plain = {name: given[name] for name in (*FILE, "layout", "save_layout") if name in given}
        if typed.text("grid.sheet") != typed.text("grid.sheet_seen"):  # the other answers were about another sheet
            for name in [each for each in typed if each.startswith("grid.") and each != "grid.sheet"]:
                del typed[name]
        if sheet := typed.text("grid.sheet"):
            self._plain["sheet"] = sheet
        if lines := typed.get("grid.skip"):
            self._plain["skip_lines"] = [*lines, *self._plain.get("skip_lines", ())]
        self.read: services.FileReading | None = None
        """How it was read, once it has been."""

    @cached_property
    def sheet(self) -> SeenSheet:
        """The file as it is."""
        return look_at(self.source, self._plain, of_requirements=self._of_requirements)

    def chosen(self) -> list[tuple[str, str]]:
        """Each role that the user picked, with the name of its column."""
        picked = ((self._typed.text(f"grid.role.{each.number}"), each.name) for each in self.sheet.columns)
        return [(role, column) for role, column in picked if role in (*self._offered, "ignored")]

    def options(self) -> Given:
        """Those with which a service is to read it. A role that is no file's option is left to the caller."""
        options: Given = {name: list(self._plain.get(name, ())) for name in _REPEATING} | self._plain
        for role, column in self.chosen():
            if role == "ignored":
                options["ignore_columns"].append(column)
            elif self._of_requirements:
                options.setdefault("map_columns", []).append(f"{role}={column}")
            elif (
                f"{role}_column" in (*FILE, "requirement_column")
                and options.setdefault(f"{role}_column", column) != column
            ):
                raise RefusedError(f"Two columns have the role \u201c{self._offered[role]}\u201d. Give it to one.")
        for code, meaning in self._meanings().items():
            options[meaning].append(code)
        return {name: value for name, value in options.items() if value != []}

    def _meanings(self) -> dict[str, str]:
        said = zip(self._typed.get("grid.code", ()), self._typed.get("grid.means", ()), strict=False)
        held = {code for each in self.sheet.columns for code in each.codes}
        return {code: meaning for code, meaning in said if meaning in _MEANINGS and code in held}

    def _found(self) -> dict[int, str]:
        """The role that each column was read in."""
        layout = self.read.layout if self.read else None
        columns = layout.columns if layout else ()
        return {each.number: each.role for each in columns if each.heading in {c.heading for c in self.sheet.columns}}

    def _codes(self, found: Mapping[int, str]) -> list[dict[str, Any]]:
        columns = self.sheet.columns
        picked = [each for each in columns if self._typed.text(f"grid.role.{each.number}") == "status"]
        as_read = [each for each in columns if found.get(each.number) == "status"]
        status = next(iter(picked or as_read or [each for each in columns if each.may_be_a_status]), None)
        if status is None or "status" not in self._offered:
            return []
        layout, said = self.read.layout if self.read else None, self._meanings()
        means = {each.code.casefold(): _FATES.get(each.means, each.means) for each in layout.codes} if layout else {}
        return [
            {"code": code, "rows": count, "found": means.get(code.casefold()), "said": said.get(code, "")}
            for code, count in status.codes.items()
        ]

    def _counts(self) -> Sequence[str]:
        if self.read is None:
            return []
        return [self.read.describe()[0], *(f"Passed over. {each}" for each in self.read.skipped), *self.read.left_out]

    def described(self) -> dict[str, Any]:
        """As its template takes it."""
        sheet, found = self.sheet, self._found()
        words = {**ROLES, **self._offered, "kept": "kept, not used", "ignored": "not used"}
        columns = [
            {
                **vars(each),
                "said": self._typed.text(f"grid.role.{each.number}"),
                "found": (role := found.get(each.number)) and words.get(role, role.replace("_", " ")),
                "is_used": role not in (None, "kept", "ignored"),
            }
            for each in sheet.columns
        ]
        return {
            "name": self.source.name,
            "sheets": sheet.sheets,
            "sheet": sheet.sheet,
            "sheet_said": self._typed.text("grid.sheet"),
            "columns": columns,
            "roles": {**self._offered, "ignored": "Not used"},
            "lines": [vars(each) for each in sheet.lines],
            "skipped": self._typed.get("grid.skip", []),
            "unshown": sheet.rows - sum(each.use == "row" for each in sheet.lines),
            "codes": self._codes(found),
            "meanings": _MEANINGS,
            "counts": self._counts(),
        }
