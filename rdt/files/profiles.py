"""Reading a mission profile: a row for each part of the use, with its time and its stresses."""

import re

from rdt.errors import RefusedError
from rdt.files.grid import Column
from rdt.files.headings import heading, words_of
from rdt.files.numerals import Numerals, read_cells
from rdt.files.opening import open_table
from rdt.files.source import File
from rdt.files.team_sheets import fullest_sheet

_HEADINGS = {
    "swing": r"(temperature |temp )?swing|delta ?t|\u03b4 ?t",
    "temperature": r"(use |junction |ambient )?(temperature|temp)( deg)?( [ckf])?|t ?[ja]",
    "humidity": r"(relative )?humidity|rh",
    "stress": r"stress|load|voltage",
    "time": r"share|percent|fraction|count|(time|share) of (use|life)",
    "name": r"name|phase|part|state|mode|condition|description",
}
_BRACKETS = re.compile(r"(.*?)\s*[(\[](.+)[)\]]")
_SCALE = re.compile(r"(?:^|[ °_])([CKF])$", re.IGNORECASE)


def _role(cell: str) -> str | None:
    words = words_of(found[1] if (found := _BRACKETS.fullmatch(cell[:200])) else cell)
    role = next((name for name, pattern in _HEADINGS.items() if re.fullmatch(pattern, words)), None)
    return role or ("time" if heading(cell).role == "time" else None)


def _unit(role: str, column: Column) -> str:
    """What the heading adds to each bare number under it."""
    if role == "time":
        return (heading(column.heading).unit or "").strip("%")
    scale = _SCALE.search(column.heading.rstrip(")] ").replace("(", " ").replace("[", " "))
    return scale[1] if scale and role in ("temperature", "swing") else ""


def read_profile(file: File) -> dict[str, list[str]]:
    """The cells of each column, as the command line would take them."""
    table = open_table(file, _role, {}, fullest_sheet)
    name, columns = table.source.name, dict[str, Column]()
    for column in table.columns:
        role = _role(column.heading)
        if role and columns.setdefault(role, column) is not column:
            raise RefusedError(f"{name} has two columns for the {role}. Remove one.")
    if "time" not in columns or not set(columns) - {"time", "name"}:
        raise RefusedError(
            f"{name} has {table.columns_in_words()}. A profile needs a column time, and one of temperature, humidity, "
            "swing and stress."
        )
    numerals = Numerals(table, [each for role, each in columns.items() if role != "name"], None)
    found = {"name": list(columns.pop("name"))} if "name" in columns else {}
    for role, column in columns.items():
        unit = _unit(role, column)
        found[role] = [
            f"{cell} {unit}" if unit and cell and cell[-1].isdigit() else cell or ""
            for cell in read_cells(table, column, numerals.plain)
        ]
        for line, cell in zip(table.lines, found[role], strict=True):
            if not cell:
                table.refuse(line, f"its {role} is blank. Fill it in, or remove the line.")
    table.finish(may_skip=False)
    return found
