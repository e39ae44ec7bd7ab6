"""Reading measured values: a row for each unit, with its value and perhaps its serial, lot, count, date and status."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

from rdt.domain.display import listed, number
from rdt.domain.file_reading import SkippedResult
from rdt.domain.known_units import NAMES
from rdt.domain.layout import CodeMeaning, Layout
from rdt.domain.measured.limits import parse_value
from rdt.domain.options import present, refuse_with
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.files import fields, proposing, statuses, summaries
from rdt.files.columns import STATUSES, Columns, all_cells
from rdt.files.fields import Fields
from rdt.files.framing import text_of
from rdt.files.grid import Column
from rdt.files.headings import heading, words_of
from rdt.files.numerals import Numerals, is_missing
from rdt.files.results import ResultsFile
from rdt.files.topics import HARMLESS, topic
from rdt.files.value_units import is_another_unit, other_unit_in_a_heading, other_unit_in_a_title

_NAMES = re.compile(
    r"(measured |actual )?(values?|measurements?|readings?)|measured|actual|(mess|ist)wert|valeur|valor"
)
_BRACKETS = re.compile(r"(.*?)\s*[(\[](.+)[)\]]")
_NUMBER = re.compile(r"[<>\u2264\u2265]? ?[+\u2212-]?[\d.,]*\d.{0,12}")
_A_LIMIT = re.compile(r"\b(lsl|usl|min|max|lower|upper|tolerance|nominal|limit|spec)\b")
_A_STATISTIC = re.compile(
    r"((sample|overall|grand|upper|lower) )?(mean|average|avg|ave|x ?bar|median|min(imum)?|max(imum)?|range|n|count"
    r"|sum|total|s|sd|sigma|std|st ?d? ?dev\w*|standard deviation|variance|cv|[cp]pk?|spec\w*|[lu][sct]l|limit|nominal"
    r"|target|tolerance|k( factor)?)( (value|limit|force|reading))?"
)
_A_CONDITION = re.compile(r"\b(temp\w*|humidity|rh|ambient|chamber|room|setpoint|setting)\b")
_SIDES = {"lsl": "lower", "lower limit": "lower", "usl": "upper", "upper limit": "upper"}
_LONGEST_UNIT = 8
_OF_LIVES = (
    "time_column last_good_column from_column to_column failure_time_column failed_count_column left_codes fraction "
    "rows_are time_unit mode_column"
)


def _name_and_unit(cell: str) -> tuple[str, str | None]:
    """`Pull force (N)` is in N. A longer remark in brackets is no unit."""
    found = _BRACKETS.fullmatch(cell.strip()[:200])
    if found is None:
        return words_of(cell), None
    inner = found[2].strip().removeprefix("in ")
    return words_of(found[1]), inner if len(inner) <= _LONGEST_UNIT and " " not in inner and inner != "-" else None


def _are_one_unit(one: str, other: str) -> bool:
    return one == other or NAMES.get(one.casefold(), one) == NAMES.get(other.casefold(), other)


def names_a_statistic(cell: str) -> bool:
    """Whether it is such as `Mean` or `Cpk`."""
    return bool(_A_STATISTIC.fullmatch(_name_and_unit(cell)[0]))


def has_numbers(column: Column) -> bool:
    """Whether most of its cells are, and they do not just number the rows."""
    cells = [each for each in column.sample() if not is_missing(each)]
    numbers = sum(bool(_NUMBER.fullmatch(each)) for each in cells)
    return 2 * numbers > len(cells) and not column.numbers_the_rows


def _take_value(columns: Columns, given: Mapping[str, Any], unit: str | None) -> None:
    """Any other column of numbers could be a second reading, or the one that matters, so it is asked about."""
    if "value_column" in given:
        columns.roles["value"] = columns.table.named("--value-column", given["value_column"])
        columns.table.part.append(f"column {columns.roles['value'].place}")  # its others may serve other requirements
        return
    numeric = [each for each in columns.free(None, "time", "status") if has_numbers(each)]
    named = [each for each in columns.free() if _NAMES.fullmatch(_name_and_unit(each.heading)[0])]
    in_its_unit = [each for each in numeric if unit and _name_and_unit(each.heading)[1] == unit]
    unknown = [
        each for each in numeric if topic(each.heading) not in HARMLESS and not all_cells(each, statuses.is_code)
    ]
    found = [each for each in (*named, *in_its_unit, *unknown) if not _A_LIMIT.search(words_of(each.heading))]
    found = list({each.place: each for each in found or numeric}.values())
    if not found:
        raise columns.refusal(
            f"has no column of measured values: it has {columns.table.columns_in_words()}. Name it with --value-column."
        )
    if not named and not in_its_unit and all(_A_CONDITION.search(words_of(each.heading)) for each in found):
        raise columns.refusal(
            f"has numbers only under {listed([each.label for each in found])}, which may be a condition of the test. "
            "If it is what was measured, name it with --value-column."
        )
    if len(found) > 1:
        raise columns.refusal(
            f"has numbers under {listed([each.label for each in found])}. Name the one to judge with --value-column. "
            "If they are all values of different units, put them in one column."
        )
    columns.take("value", found, is_guess=not named)


def _refuse_statistics(columns: Columns, numerals: Numerals) -> None:
    """A sheet of values often ends in their mean and the like, and one more value at the mean narrows the spread."""
    table, values = columns.table, columns.roles["value"]
    labels = [each for each in table.columns if each not in (values, columns.roles.get("unit"))]
    for column in labels:
        found = {cell for cell in set(column) if names_a_statistic(cell)}
        if (
            all(len(cell) == 1 and cell.isalpha() for cell in set(column)) or len(set(column)) == 1
        ):  # such as the lots M and N
            continue
        for line, cell in zip(table.lines, column, strict=True) if found else ():
            is_a_letter = len(cell) == 1 and column.place > values.place  # such as N for no
            if cell in found and not is_a_letter and not (column.place == 0 and summaries.names_a_summary(cell)):
                table.refuse(line, f"{cell!r} looks like a summary of the other rows, and no unit.")
    gaps = [line for before, line in pairwise(table.lines) if line > before + 1]
    if len(gaps) == 1 and 2 * sum(line >= gaps[0] for line in table.lines) < len(table.lines):
        is_named = bool(labels) and all(next(zip(*labels, strict=True))[:1])
        numbers = summaries.numbers_in(values, numerals)
        for row, (line, *cells) in enumerate(zip(table.lines, *labels, strict=True)):
            is_apart = line >= gaps[0] and not any(cells)
            if is_apart and (is_named or summaries.is_the_mean(numbers[row], numbers[:row])):
                table.refuse(
                    line, "it stands apart with no name, and may be a summary. If not, close the gap above it."
                )
    summaries.refuse_means(columns, numerals)


def _refuse_several_values(columns: Columns, found: Fields) -> None:
    """Readings of one unit say nothing of how units differ."""
    first: dict[str, float | None] = {}
    for serial, value in zip(found.get("serial", ()), found["value"], strict=False):
        if serial and first.setdefault(serial, value) != value:
            raise columns.refusal(
                f"has several values for the unit {serial!r}, and a unit counts once however often it is measured. "
                "Keep one row for each unit, with the value that the protocol calls for, such as its worst."
            )


def _warn_of_a_slip(columns: Columns, values: Sequence[float | None]) -> None:
    """A lost decimal point can reject a good product, and mending it once it is stored qualifies the accept."""
    ranked = sorted((value, line) for value, line in zip(values, columns.table.lines, strict=True) if value is not None)
    for (value, line), others in ((ranked[0], ranked[1:]), (ranked[-1], ranked[:-1])) if len(ranked) > 5 else ():
        low, high = others[0][0], others[-1][0]
        if max(low - value, value - high) > 5 * (high - low) > 0:
            columns.table.warnings.append(
                f"The value {number(value)} on {columns.table.where(line)} lies far from all the others, which run "
                f"from {number(low)} to {number(high)}. Check that it is not mistyped."
            )


def _names_the_unit(column: Column) -> bool:
    """Under `Unit` may also stand the serials, or counts."""
    is_so_headed = words_of(column.heading) in ("unit", "units", "uom")
    return is_so_headed and len(set(column)) < 3 and not any(cell[:1].isdigit() for cell in set(column))


def _refuse_another_unit_in_a_title(columns: Columns, unit: str) -> None:
    for line, cells in columns.table.header.above:
        if other := other_unit_in_a_title(text_of(cells), unit):
            raise columns.refusal(
                f"speaks on line {line} of values in {other!r}, where {unit} is wanted, and rdt does not convert "
                f"measured values. Convert them or, if they are in {unit}, give --skip-lines {line}."
            )


def _unit_in(columns: Columns, unit: str | None) -> str | None:
    """The unit that the file gives its values, which must be the requirement's."""
    column = columns.roles["value"]
    stated = {_name_and_unit(column.heading)[1], *columns.roles.get("unit", ())} - {None, ""}
    if unit and not stated and unit not in re.split(r"[\s_/,]+", column.heading):
        _refuse_another_unit_in_a_title(columns, unit)
        stated.add(other_unit_in_a_heading(column.heading, unit))
    if unit:
        stated.update(each for each in columns.table.units_shown(column) if is_another_unit(each, unit))
    for each in filter(None, stated):
        unit = unit or each
        if not _are_one_unit(each, unit):
            raise columns.refusal(
                f"gives {column.label} in {each!r}, where {unit} is wanted, and rdt does not convert measured values. "
                f"Convert them or, if that is the same unit, write it as {unit}."
            )
    return unit


def _codes(columns: Columns, given: Mapping[str, Any]) -> tuple[CodeMeaning, ...]:
    """A blank, beside a value, says that nothing else went wrong."""
    if (column := columns.roles.get("status")) is None:
        return ()
    named, role = statuses.given_codes(given), columns.heading(column)
    by_heading = statuses.failures_by_heading(set(column), role) if role.role in ("failed", "unfailed") else None
    found = []
    for cell in dict.fromkeys(column):
        fate = named.get(statuses.plain(cell)) or statuses.fate_of(cell)
        if by_heading is not None and not named:
            fate = "failed" if cell in by_heading else "survived"
        elif not cell:
            fate = fate or "survived"
        if fate in ("failed", "survived"):
            certainty: Any = "given" if statuses.plain(cell) in named else "certain"
            found.append(CodeMeaning(code=cell, means=fate, certainty=certainty))
    return tuple(found)


class ValuesFile(ResultsFile):
    """The `clock` has only the values' unit."""

    may_be_on_its_side = False

    def _role_of(self, cell: str, unit: str | None) -> str | None:
        name, own_unit = _name_and_unit(cell)
        return "value" if _NAMES.fullmatch(name) or (unit and own_unit == unit) else heading(cell).role

    def _propose(self, unit: str | None, given: Mapping[str, Any]) -> Layout:
        refuse_with(given, _OF_LIVES.split(), "Measured values have no times or lots of failures")
        columns = Columns(self.table, None)
        proposing.take_what_is_named(columns, given)
        if len(self.table.columns) == 1 and not present(given, ["value_column"]):
            columns.take("value", self.table.columns)
        else:
            _take_value(columns, given, unit)
        columns.take("unit", [each for each in columns.free() if _names_the_unit(each)])
        columns.take("status", columns.free(*STATUSES))
        columns.take("count", columns.free("count"))
        proposing.take_details(columns)
        proposing.refuse_a_choice_by_fate(columns, ("status", "value"))
        return proposing.layout_of(columns, given, codes=_codes(columns, given), status="survived")

    def _read(self, layout: Layout, clock: Clock | None) -> Fields:
        columns, table = self._columns, self.table
        numeric = [columns.roles[role] for role in ("value", "count") if role in columns.roles]
        self._numerals = Numerals(table, numeric, layout.decimal)
        _refuse_statistics(columns, self._numerals)
        self.clock = Clock(_unit_in(columns, clock.unit if clock else None))
        found = fields.read_details(columns, self._numerals, layout.date_order)
        found["status"] = fields.read_fates(columns, layout, found)
        found["value"] = self._numerals.read(numeric[0], self._value)
        for line, value, fate in zip(table.lines, found["value"], found["status"], strict=True):
            if value is None and fate != "failed":
                table.refuse(
                    line, "it has no value. Fill that in or, if the unit broke first, give it the status failed."
                )
        if 0 in found.get("units", ()):
            table.refuse(table.lines[found["units"].index(0)], "its count is 0.")
        fields.reconcile(columns, found, needs_time=False)
        if not table.has_faults:
            _refuse_several_values(columns, found)
            _warn_of_a_slip(columns, found["value"])
        return found

    def limits_stated(self) -> dict[str, float]:
        """The `lower` and `upper` limit that columns such as LSL give every row."""
        found = {}
        for column in self._columns.free():
            side = _SIDES.get(_name_and_unit(column.heading)[0])
            if side and len(cells := set(column) - {""}) == 1:
                with suppress(RefusedError):
                    found[side] = parse_value("limit", self._numerals.plain(cells.pop()), self.clock.unit)
        return found

    def _value(self, cell: str) -> float | None:
        return None if is_missing(cell) else parse_value("value", cell, self.clock.unit)

    def _account_for_times(self, layout: Layout, given: Mapping[str, Any]) -> None:
        """They have none."""

    def _is_no_unit(self, cells: Sequence[str]) -> bool:
        return super()._is_no_unit(cells) or any(names_a_statistic(cell) for cell in cells if len(cell) > 1)

    def _skipped_result(self, line: int, cells: Mapping[str, str]) -> SkippedResult | None:
        try:
            value = self._value(self._numerals.plain(cells.get("value", "")))
        except RefusedError:
            value = None
        if value is None:
            return super()._skipped_result(line, cells)
        return SkippedResult(line=line, serial=cells.get("serial") or None, value=value)
