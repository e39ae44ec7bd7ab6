"""The text of a structure, such as `series(PUMP, parallel(VALVE, VALVE))`. It is parsed, and never run."""

import difflib
import re
from dataclasses import dataclass, field, replace

from rdt.domain import text
from rdt.errors import RefusedError

MOST_UNITS = 5000
DEEPEST = 120

_BLOCKS = ("series", "parallel", "k_of_n", "standby", "paths", "duty")
_NAME = re.compile(r"\w[\w.+/#-]*")
_WHOLE = re.compile(r"\d{1,6}(?![\w.])", re.ASCII)
_DUTY = re.compile(r"[^(),\[\]]+")
_SPACE = re.compile(r"\s*")
_MOST_SPARES = 20
_MOST_IN_A_NETWORK = 200


@dataclass(frozen=True)
class Term:
    """A component (`kind` is "name") or a block. Equal terms on a network's paths are one and the same part."""

    kind: str
    name: str = ""
    """A component's key in lookup form, or a duty as it was written."""
    parts: tuple["Term", ...] = ()
    count: int = 0
    """The k of a k_of_n, or a standby's spares."""
    paths: tuple[frozenset[int], ...] = ()
    label: str = ""
    at: int = field(default=0, compare=False)


def refusal(source: str, at: int, message: str) -> RefusedError:
    """An error that points at a place in the structure."""
    start = max(0, at - 40)
    excerpt = re.sub(r"\s", " ", source[start : at + 30])
    return RefusedError(f"In the structure, at character {at + 1}: {message}\n  {excerpt}\n  {' ' * (at - start)}^")


def name_at(source: str, term: Term) -> str:
    """A component's name as it was typed."""
    match = _NAME.match(source, term.at)
    return match[0] if match else term.name


class _Parser:
    def __init__(self, source: str) -> None:
        self._source, self._at, self._names = source, 0, 0
        self._skip(0)

    def _skip(self, to: int) -> None:
        match = _SPACE.match(self._source, to)
        self._at = match.end() if match else to

    def _refuse(self, message: str, at: int | None = None) -> RefusedError:
        return refusal(self._source, self._at if at is None else at, message)

    def _take(self, mark: str) -> bool:
        if found := self._source.startswith(mark, self._at):
            self._skip(self._at + len(mark))
        return found

    def _need(self, mark: str, wanted: str) -> None:
        if not self._take(mark):
            raise self._refuse(f"write {wanted} here.")

    def _read(self, pattern: re.Pattern[str], wanted: str) -> str:
        match = pattern.match(self._source, self._at)
        if match is None:
            raise self._refuse(f"write {wanted} here.")
        self._skip(match.end())
        return match[0]

    def _several(self, depth: int, end: str) -> list[Term]:
        parts = [self._term(depth)]
        while self._take(","):
            parts.append(self._term(depth))
        self._need(end, f"a comma or {end}")
        return parts

    def _term(self, depth: int) -> Term:
        at = self._at
        word = self._read(_NAME, "a component's key, or a block such as series(...),")
        if self._take("("):
            kind = word.casefold().replace("-", "_")
            if kind not in _BLOCKS:
                near = difflib.get_close_matches(kind, _BLOCKS, n=1)
                raise self._refuse(f"{word!r} is no block. Write {near[0] if near else ', '.join(_BLOCKS)}.", at)
            if depth >= DEEPEST:
                raise self._refuse(f"blocks may be nested {DEEPEST} deep. Simplify it.", at)
            values = self._block(kind, depth + 1, at)
        else:
            self._names += 1
            if self._names > 20 * MOST_UNITS:
                raise self._refuse(f"a structure may have {MOST_UNITS} units. Split it.", at)
            values = Term("name", text.lookup(word))
        label = text.lookup(self._read(_NAME, "a label")) if self._take(":") else ""
        return replace(values, label=label, at=at)

    def _block(self, kind: str, depth: int, at: int) -> Term:
        if kind == "standby":
            return self._standby(depth)
        if kind == "paths":
            return self._paths(depth, at)
        if kind == "duty":
            part = self._term(depth)
            self._need(",", "a comma and the duty, such as 0.5 or 200 cycles,")
            duty = self._read(_DUTY, "the duty, such as 0.5 or 200 cycles,").strip()
            self._need(")", ")")
            return Term(kind, duty, (part,))
        needed, needed_at = 0, self._at
        if kind == "k_of_n":
            needed = int(self._read(_WHOLE, "how many of the parts must work"))
            self._need(",", "a comma")
        parts = self._several(depth, ")")
        if kind == "k_of_n" and not 1 <= needed <= len(parts):
            raise self._refuse(
                f"k is {needed}, but the block has {len(parts)} parts. Give 1 to {len(parts)}.", needed_at
            )
        return Term(kind, parts=tuple(parts), count={"series": len(parts), "parallel": 1}.get(kind, needed))

    def _standby(self, depth: int) -> Term:
        parts, spares, seen = [self._term(depth)], 1, set[str]()
        while self._take(","):
            at = self._at
            option = self._read(_NAME, "switch=KEY or spares=N").casefold()
            if option not in {"switch", "spares"} - seen or not self._take("="):
                raise self._refuse("a standby names its unit once, then takes switch=KEY and spares=N.", at)
            seen.add(option)
            if option == "switch":
                parts.append(self._term(depth))
            elif not 1 <= (spares := int(self._read(_WHOLE, "the number of spares"))) <= _MOST_SPARES:
                raise self._refuse(f"give 1 to {_MOST_SPARES} spares.", at)
        self._need(")", "a comma or )")
        return Term("standby", parts=tuple(parts), count=spares)

    def _paths(self, depth: int, at: int) -> Term:
        places: dict[Term, int] = {}
        paths: list[frozenset[int]] = []
        while not paths or self._take(","):
            self._need("[", "a path in square brackets, such as [A, B],")
            path = self._several(depth, "]")
            if twice := next((each for index, each in enumerate(path) if each in path[:index]), None):
                raise self._refuse(
                    "this part is twice on one path. Label different units, as in A:1 and A:2.", twice.at
                )
            paths.append(frozenset(places.setdefault(each, len(places)) for each in path))
            if len(places) > _MOST_IN_A_NETWORK or len(paths) > 2000:
                raise self._refuse(f"a network may have {_MOST_IN_A_NETWORK} parts and 2000 paths. Use blocks.", at)
        self._need(")", "a comma or )")
        return Term("paths", parts=tuple(places), paths=tuple(paths))

    def whole(self) -> Term:
        term = self._term(0)
        if self._at < len(self._source):
            raise self._refuse("the structure ends before this. Check its brackets, or wrap it all in series(...).")
        return term


def parse(source: str) -> Term:
    """The structure that the text describes."""
    return _Parser(source).whole()
