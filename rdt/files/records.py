"""Reading a sheet of products or requirements: one record a row, and a column for each of its command's options."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rdt.domain.details import DETAILS, KIND_OF
from rdt.domain.display import listed
from rdt.domain.file_reading import FileReading, RequirementSheetOptions, SheetOptions
from rdt.domain.layout import ColumnUse, Layout
from rdt.domain.options import choice, pick
from rdt.domain.units import in_full
from rdt.errors import RefusedError
from rdt.files.details import cells_of, detail_columns
from rdt.files.grid import Column
from rdt.files.headings import words_of
from rdt.files.numerals import Numerals, is_missing, read_cells
from rdt.files.opening import open_table
from rdt.files.source import File, Source
from rdt.files.team_sheets import (
    SIZE_HEADINGS,
    TARGET,
    TEAM_HEADINGS,
    fullest_sheet,
    life_in,
    names_a_model,
    product_above,
    target_in,
    without_letter,
)

_ALSO_CALLED = {
    "product": {
        "product": "key",
        "id": "key",
        "units": "unit",
        "beta": "shape",
        "weibull_shape": "shape",
        "life_model": "model",
        "rate": "rates",
    },
    "requirement": {
        "requirement": "key",
        "id": "key",
        "design_life": "life",
        "life_model": "model",
        "confidence_level": "confidence",
        "mode": "modes",
    },
}
_COLUMNS = {
    "product": "key name unit model shape shape_range spread rates structure",
    "requirement": "key product life reliability confidence b_life mtbf mttf "
    "scale failure_rate unit method description "
    "model shape shape_range spread own_unit lower upper distribution lot_size modes",
}
_FOR_THE_NEXT_SHEET = ("map_columns", "ignore_columns", "sheet", "encoding", "decimal", "delimiter")
_TIMES = ("life", "mtbf", "mttf", "scale", "spread")
_NUMERIC = (*_TIMES, "shape", "reliability", "confidence", "lower", "upper", "failure_rate")
_OWN_MODEL = ("model", "shape", "shape_range", "spread", "lower", "upper", "failure_rate")
_TELLING = re.compile(r"\b(shape|beta|spread|sigma|life|reliability|confidence|mtbf|mttf|b\d+|distribution)\b")
_BRACKETS = re.compile(r"(.*?)\s*(?:[(\[](.+)[)\]]|(%))")


def field_name(cell: str) -> str:
    """A heading without its unit, as an option is spelled."""
    return words_of(match[1] if (match := _BRACKETS.fullmatch(cell[:200])) else cell).replace(" ", "_")


def known_field(cell: str) -> str | None:
    """The field of a requirement that a heading names, if rdt knows it."""
    name = field_name(cell)
    return (
        name if name in _COLUMNS["requirement"].split() else {**TEAM_HEADINGS, **_ALSO_CALLED["requirement"]}.get(name)
    )


def _mapped(kind: str, given: Sequence[str]) -> dict[str, str]:
    """The heading that the user names for each field."""
    found = {}
    for each in map(str, given):
        field, equals, name = each.partition("=")
        if not equals:
            raise RefusedError(f"map-column {each!r} names no column. Write it as FIELD=NAME, such as 'key=Item No.'.")
        found[choice("field", field, [*_COLUMNS[kind].split(), "target", *DETAILS[kind]])] = name
    return found


def _as_a_requirement(given: dict[str, Any]) -> dict[str, Any]:
    """A row's `unit` is its own only beside a model of its own. Otherwise it is that in which its life is written."""
    if "distribution" in given and not {"lower", "upper"} & {*given}:  # teams call the model of a life that too
        given.setdefault("model", given.pop("distribution"))
    if own := given.pop("own_unit", None):
        given["unit"] = own
    elif not any(name in given for name in _OWN_MODEL) and (unit := given.pop("unit", None)):
        given |= {n: f"{given[n]} {unit}" for n in (*_TIMES, "b_life") if str(given.get(n, " "))[-1].isdigit()}
    return given


class RecordsFile:
    """A sheet of records of one kind. Call `table.finish` once its rows have been tried."""

    def __init__(self, file: File | Source, kind: str, options: Mapping[str, Any]) -> None:
        (given,) = pick(options, RequirementSheetOptions if kind == "requirement" else SheetOptions)
        given |= {name: list(given[name]) for name in ("map_columns", "ignore_columns") if name in given}
        names = {name: name for name in _COLUMNS[kind].split()} | _ALSO_CALLED[kind]
        mapped = _mapped(kind, given.get("map_columns", ()))
        known = {**(TEAM_HEADINGS if kind == "requirement" else {}), **names}
        known |= {field_name(name): field for field, name in mapped.items()}
        self.table = table = open_table(file, lambda cell: known.get(field_name(cell)), given, fullest_sheet)
        self._columns = {field: table.named("--map-column", name) for field, name in mapped.items()}
        settled = [
            *self._columns.values(),
            *(table.named("--ignore-column", c) for c in given.get("ignore_columns", ())),
        ]
        free = [each for each in table.columns if each not in settled]
        for column in free:
            name = names.get(field_name(column.heading))
            if kind == "requirement" and name == "model" and not any(map(names_a_model, column.sample())):
                continue  # such as the model of a car
            if name and name not in mapped and self._columns.setdefault(name, column) is not column:
                raise RefusedError(f"{table.source.name} has two columns for the {name}. Remove one.")
        self._defaults: dict[str, Any] = {name: given[name] for name in ("product", "life") if name in given}
        if kind == "requirement":
            self._fit_to_a_team(free)
        self._columns = detail_columns(self._spare(free), {kind, "product"}) | self._columns
        self._refuse_a_misfit(kind, free)
        numeric = [column for name, column in self._columns.items() if name in _NUMERIC]
        self._numerals = Numerals(table, numeric, given.get("decimal"))
        self.read = FileReading(
            name=table.source.name,
            form=table.header.grid.form,
            rows=len(table.lines),
            columns={name: column.label for name, column in self._columns.items()},
            kept_columns=tuple(c.heading or c.label for c in table.columns if c not in self._columns.values()),
            skipped=tuple(table.skipped),
            layout=self._layout(given, mapped) if kind == "requirement" else None,
        )

    def _layout(self, given: Mapping[str, Any], mapped: Mapping[str, str]) -> Layout:
        table, roles = self.table, {column.place: name for name, column in self._columns.items()}
        columns = [
            ColumnUse(
                number=each.place + 1,
                heading=each.heading,
                role=roles.get(each.place, "kept"),
                certainty="given" if roles.get(each.place) in mapped else "certain",
            )
            for each in table.columns
        ]
        return Layout(
            sheet=table.header.grid.sheet,
            encoding=table.encoding,
            delimiter=table.header.grid.delimiter,
            transposed=False,
            header_lines=table.header.lines,
            columns=tuple(columns),
            answers={name: given[name] for name in _FOR_THE_NEXT_SHEET if name in given},
        )

    def _spare(self, free: Sequence[Column]) -> list[Column]:
        return [each for each in free if each not in self._columns.values()]

    def _fit_to_a_team(self, free: Sequence[Column]) -> None:
        """Take what the sheet lacks from the headings that teams use, and from the lines above them."""
        is_own_form = {"key", "product", "confidence"} <= self._columns.keys()
        for column in self._spare(free):
            is_a_target = any(map(TARGET.fullmatch, column.sample()))
            field = "target" if is_a_target else TEAM_HEADINGS.get(field_name(column.heading))
            if field and (field in _OWN_MODEL or not is_own_form):
                self._columns.setdefault(field, column)
        if "product" not in {*self._columns, *self._defaults} and (product := product_above(self.table.header)):
            self._defaults["product"] = product
            self.table.warnings.append(f"The product {product!r} was taken from above the header.")

    def _refuse_a_misfit(self, kind: str, free: Sequence[Column]) -> None:
        name, fields = self.table.source.name, ", ".join(_COLUMNS[kind].split())
        unused = [each for each in self._spare(free) if not each.is_blank]
        unused = [each for each in unused if field_name(each.heading) not in SIZE_HEADINGS]
        if telling := next((each for each in unused if _TELLING.search(words_of(each.heading))), None):
            mend = f"Rename it: to one of {fields} if it matters, or to a word such as remark if not."
            if kind == "requirement":
                mend = (
                    f"Give it to one of {fields} with --map-column FIELD=NAME, or "
                    f"give --ignore-column {telling.argument}."
                )
            raise RefusedError(f"{name} has a column {telling.label}, which would be left out. {mend}")
        present = {*self._columns, *self._defaults, *(["confidence"] if "target" in self._columns else [])}
        needed = ["key"] if kind == "product" else ["key", "product", "confidence"]
        if missing := [each for each in needed if each not in present]:
            mend = (
                " Name a column with --map-column FIELD=NAME, or give the --product." if kind == "requirement" else ""
            )
            raise RefusedError(
                f"{name} has no column {listed(missing)}: it has {self.table.columns_in_words()}. A sheet of {kind}s "
                f"can have the columns {fields}.{mend}"
            )

    def _cells(self, name: str) -> list[Any]:
        column = self._columns[name]
        if name in KIND_OF:
            return cells_of(self.table, name, column)
        bracketed = _BRACKETS.fullmatch(column.heading)
        unit = (bracketed[2] or bracketed[3]) if bracketed and name in _NUMERIC else ""
        unit = "" if unit == "-" else unit

        def parse(cell: str) -> Any:
            if name in ("lower", "upper", "lot_size", "distribution", "shape", "modes") and is_missing(cell):
                return None
            if name in ("rates", "modes"):
                return cell.split(";")
            if name == "target":
                return target_in(cell)
            if name in ("reliability", "confidence"):
                cell = without_letter(cell, name)
            if name == "life" and (cell := life_in(cell)) == "":
                return None
            plain = self._numerals.plain(cell) if name in (*_TIMES, "shape", "lower", "upper") else cell
            plain = str(in_full(plain)) if name in _TIMES else plain
            return f"{plain} {unit}" if unit and plain[-1].isdigit() else plain

        return read_cells(self.table, column, parse)

    def __iter__(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each row's line, and the options that it gives."""
        for line, *cells in zip(self.table.lines, *map(self._cells, self._columns), strict=True):
            given = {name: cell for name, cell in zip(self._columns, cells, strict=True) if cell is not None}
            target = given.pop("target", {})
            if names_a_model(str(given.get("life", ""))):  # such as pass/fail, where there is no life
                given.setdefault("model", given.pop("life"))
            if clash := next((name for name in target if name in given), None):
                self.table.refuse(line, f"its {clash} stands in two columns. Set one aside with --ignore-column.")
            given = {**self._defaults, **given, **target}
            if (
                "life" in self._defaults
                and given["life"] is self._defaults["life"]
                and ("reliability" not in given or {"lower", "upper"} & {*given})
            ):
                del given["life"]
            yield line, _as_a_requirement(given) if "confidence" in given else given
