"""The parts of a form, and reading what was typed into them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, Literal, NamedTuple

from rdt.errors import RefusedError
from rdt.reports.layout import as_text

Control = Literal["text", "area", "lines", "select", "radio", "check", "checks", "date", "password", "file", "hidden"]
YES_OR_NO = {"yes": True, "no": False}


class Typed(dict[str, list[str]]):
    """What a browser sent, or what a form starts with: the values under each name."""

    def text(self, name: str) -> str:
        """The one value, or a blank."""
        return next(iter(self.get(name, ())), "").strip()

    def put(self, name: str, value: object) -> None:
        """Give a name one value."""
        self[name] = [("yes" if value else "no") if isinstance(value, bool) else as_text(value)]


class Choice(NamedTuple):
    """One of a field's answers."""

    value: str
    label: str
    hint: str = ""


class Part(NamedTuple):
    """One box of a value that has several, such as the temperature in use. `blank_as` is what a blank stands for."""

    label: str
    hint: str = ""
    options: Sequence[Choice] = ()
    blank_as: str | None = None


@dataclass(frozen=True)
class Field:
    """One question. `when` says where it applies: `how=wear,trial form=life | how=measured`.

    There a comma and a bar mean "or", and a space "and". forms.js reads the same notation.
    """

    name: str
    label: str
    hint: str = ""
    control: Control = "text"
    options: Sequence[Choice] = ()
    suggestions: Sequence[str] = ()
    when: str = ""
    required: bool = False
    check: Callable[[str, str], object] | None = None
    """Given the label and the text, it refuses what can be seen to be wrong without the other fields."""
    parts: Sequence[Part] = ()
    joiner: str = ":"
    repeats: bool = False
    """Whether its `parts` come in rows."""
    wide: bool = False


@dataclass(frozen=True)
class Group:
    """Fields under a heading. One that is `folded` opens on request, or if it has a value or an error."""

    legend: str
    items: Sequence["Item"]
    when: str = ""
    note: str = ""
    folded: bool = False
    part: str = ""
    """A name for one whose fields come and go, so that a preview replaces it whole."""


@dataclass(frozen=True)
class Insert:
    """A part of a form that has a template of its own, such as a file's grid."""

    template: str


Item = Field | Group | Insert


def fields_in(items: Sequence[Item]) -> Iterator[Field]:
    """All of them, whether or not they apply."""
    for item in items:
        if isinstance(item, Group):
            yield from fields_in(item.items)
        elif isinstance(item, Field):
            yield item


def rows_of(each: Field, typed: Typed) -> list[list[str]]:
    """The cells of a field that has parts, without the rows that are blank."""
    columns = [typed.get(f"{each.name}.{place}", []) for place in range(len(each.parts))]
    rows = [[cell.strip() for cell in row] for row in zip_longest(*columns, fillvalue="")]
    return [row for row in rows if any(cell for cell, part in zip(row, each.parts, strict=True) if not part.options)]


def typed_for(items: Sequence[Item], values: Mapping[str, Any]) -> Typed:
    """Values as a service takes or gives them, put into their fields."""
    typed = Typed()
    for each in fields_in(items):
        if (value := values.get(each.name)) in (None, "", (), [], {}):
            continue
        if isinstance(value, Mapping):
            value = [f"{name}{each.joiner}{cell}" for name, cell in value.items()]
        if each.parts:
            for row in value if each.repeats else [value]:
                cells = row.split(each.joiner, len(each.parts) - 1) if isinstance(row, str) else row
                for place, (cell, part) in enumerate(zip(cells, each.parts, strict=False)):
                    typed.setdefault(f"{each.name}.{place}", []).append("" if cell == part.blank_as else as_text(cell))
        elif each.control == "checks":
            typed[each.name] = list(value)
        elif each.control == "lines":
            typed.put(each.name, "\n".join(map(as_text, value.split(":") if isinstance(value, str) else value)))
        else:
            typed.put(each.name, value)
    return typed


@dataclass
class Reading:
    """What a form says. `given` has the value of each field that applies and is filled in."""

    given: dict[str, Any] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    blank: list[Field] = field(default_factory=list)
    """The fields that are needed, and empty."""
    applying: dict[str, Field] = field(default_factory=dict)
    _answers: dict[str, str] = field(default_factory=dict)

    def holds(self, when: str) -> bool:
        """Whether a condition holds. A field that does not apply counts as blank."""

        def is_so(term: str) -> bool:
            name, _, values = term.partition("=")
            return self._answers.get(name, "") in values.split(",")

        return any(all(map(is_so, way.split())) for way in when.split("|"))

    def take(self, items: Sequence[Item], typed: Typed, files: Mapping[str, Any]) -> "Reading":
        """Read these fields in order."""
        for item in items:
            if isinstance(item, Insert) or not self.holds(item.when):
                continue
            if isinstance(item, Group):
                self.take(item.items, typed, files)
                continue
            self.applying[item.name], self._answers[item.name] = item, typed.text(item.name)
            try:
                value = files.get(item.name) if item.control == "file" else _value(item, typed)
            except RefusedError as refusal:
                self.errors[item.name] = str(refusal)
                continue
            if value not in (None, "", []):
                self.given[item.name] = value
            elif item.required:
                self.blank.append(item)
        return self


def _joined(each: Field, row: Sequence[str]) -> str:
    cells = [cell or part.blank_as for cell, part in zip(row, each.parts, strict=True)]
    if None in cells:
        raise RefusedError(f"Fill in \u201c{each.parts[cells.index(None)].label}\u201d too.")
    return each.joiner.join(filter(None, cells))


def _value(each: Field, typed: Typed) -> Any:
    text = typed.text(each.name)
    if each.parts:
        rows = [_joined(each, row) for row in rows_of(each, typed)]
        return rows if each.repeats else next(iter(rows), None)
    if each.control == "password":
        return next(iter(typed.get(each.name, ())), "")
    if each.control == "check":
        return True if text == "yes" else None
    if each.control == "checks":
        return typed.get(each.name, [])
    if each.control == "lines":
        return [line.strip() for line in text.splitlines() if line.strip()]
    if text and each.check:
        each.check(each.label, text)
    return YES_OR_NO.get(text) if {choice.value for choice in each.options} == YES_OR_NO.keys() else text
