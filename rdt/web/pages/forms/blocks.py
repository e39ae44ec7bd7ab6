"""A system's structure as blocks on a form. Each control is named after its block's place, as in `b.0.1.name`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from rdt.domain import numbers
from rdt.domain.systems import notation
from rdt.errors import RefusedError
from rdt.web.pages.forms.fields import Typed

KINDS = {
    "component": "A component",
    "series": "All of these must work",
    "parallel": "One of these is enough",
    "k_of_n": "Some of these must work",
    "standby": "A component with cold spares",
}
_GROUPS = ("series", "parallel", "k_of_n")
_TEXTS = ("name", "count", "duty", "needed", "spares", "switch", "fails", "shape")
_DEEPEST, _MOST_ALIKE = 8, 1000


@dataclass
class Block:
    """As it was typed. `fails` and `shape` are for a component that is new."""

    kind: str = "component"
    name: str = ""
    count: str = ""
    duty: str = ""
    needed: str = ""
    spares: str = ""
    switch: str = ""
    fails: str = "wear"
    shape: str = ""
    parts: list["Block"] = field(default_factory=list)


def _placed(block: Block, place: str = "b") -> Iterator[tuple[str, Block]]:
    yield place, block
    for number, part in enumerate(block.parts):
        yield from _placed(part, f"{place}.{number}")


def as_typed(top: Block) -> Typed:
    """Its controls' values."""
    return Typed(
        {f"{place}.{name}": [getattr(each, name)] for place, each in _placed(top) for name in ("kind", *_TEXTS)}
    )


def from_typed(typed: Typed, button: str, place: str = "b") -> Block:
    """The blocks, after any button `add:PLACE` or `remove:PLACE`.

    A component that is made a group becomes its first part.
    """
    kind, texts = typed.text(f"{place}.kind"), {name: typed.text(f"{place}.{name}") for name in _TEXTS}
    own = Block(kind if kind in KINDS else "component", **(texts | {"fails": texts["fails"] or "wear"}))  # type: ignore[arg-type]
    if own.kind not in _GROUPS or place.count(".") >= _DEEPEST:
        return own if own.kind not in _GROUPS else Block()
    places: list[str] = []
    while f"{place}.{len(places)}.kind" in typed:
        places.append(f"{place}.{len(places)}")
    parts = [from_typed(typed, button, each) for each in places if button != f"remove:{each}"]
    if not places:
        parts = [replace(own, kind="component"), Block()]
    return Block(
        own.kind, needed=own.needed, parts=[*parts, Block()] if button == f"add:{place}" or not parts else parts
    )


def described(block: Block, is_new: Callable[[str], bool], place: str = "b") -> dict[str, Any]:
    """As its template takes it."""
    parts = [described(part, is_new, f"{place}.{number}") for number, part in enumerate(block.parts)]
    copies = int(block.count) if block.count.isdecimal() and len(block.count) < 5 else 1
    return {**vars(block), "place": place, "parts": parts, "copies": copies, "is_new": is_new(block.name)}


def _terms(block: Block, key_of: Callable[[str, Block], str]) -> list[str]:
    if block.kind in _GROUPS:
        parts = [term for part in block.parts for term in _terms(part, key_of)]
        needed = [str(numbers.count("How many must work", block.needed or "?"))] if block.kind == "k_of_n" else []
        return [f"{block.kind}({', '.join([*needed, *parts])})"]
    if not block.name:
        raise RefusedError("A component has no name. Name it, or remove it.")
    term = key_of(block.name, block)
    if block.kind == "standby":
        switch = f", switch={key_of(block.switch, Block(fails='trial'))}" if block.switch else ""
        term = f"standby({term}{switch}, spares={numbers.count('The number of spares', block.spares or 1)})"
    elif block.duty:
        term = f"duty({term}, {block.duty})"
    return [term] * int(numbers.in_range("How many", numbers.count("How many", block.count or 1), 1, _MOST_ALIKE))


def as_text(top: Block, key_of: Callable[[str, Block], str]) -> str:
    """The structure as a product has it. `key_of` gives the key of a component that a block names."""
    terms = _terms(top, key_of)
    return terms[0] if len(terms) == 1 else f"series({', '.join(terms)})"


def _block(source: str, term: notation.Term) -> Block | None:
    if term.label or term.kind == "paths":
        return None
    if term.kind == "name":
        return Block(name=notation.name_at(source, term))
    found = [_block(source, each) for each in term.parts]
    if len(inner := [each for each in found if each]) < len(found):
        return None
    if term.kind in _GROUPS:
        parts: list[Block] = []
        for each in inner:
            if parts and each.kind not in _GROUPS and replace(parts[-1], count="") == each:
                parts[-1].count = str(int(parts[-1].count or 1) + 1)
            else:
                parts.append(each)
        return Block(term.kind, needed=str(term.count) if term.kind == "k_of_n" else "", parts=parts)
    if any(each.kind != "component" or each.duty for each in inner):
        return None
    if term.kind == "duty":
        return replace(inner[0], duty=term.name)
    return Block("standby", inner[0].name, spares=str(term.count), switch=inner[1].name if inner[1:] else "")


def from_text(structure: str) -> Block | None:
    """None for what blocks cannot show: a network, units with labels, or a duty or spares for a whole group."""
    top = _block(structure, notation.parse(structure))
    return top if top and all(place.count(".") < _DEEPEST for place, _ in _placed(top)) else None
