"""Rows of cells as a file gives them, and columns of cells as they are held."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, count

from rdt.errors import RefusedError
from rdt.files.xlsx_styles import Looks

MOST_ROWS = 10_000_000
MOST_COLUMNS = 1000
CHUNK = 2000
_FEW_CODES = 3


@dataclass(frozen=True)
class EvenRows:
    """Rows of one length, held as columns, which spares a large file a list for each row."""

    columns: list[list[str]]

    def __iter__(self) -> Iterator[list[str]]:
        return map(list, zip(*self.columns, strict=True))


Line = tuple[int, list[str]]
"""A line's number, and its cells."""

Chunk = tuple[Sequence[int], list[list[str]] | EvenRows]
"""Some rows, and the line on which each starts."""


def refuse_too_many_rows(name: str, rows: int) -> None:
    """Hold a file to the limit."""
    if rows > MOST_ROWS + 1000:
        raise RefusedError(f"{name} has more than {MOST_ROWS} rows. Group equal rows under a count, or split it.")


@dataclass(frozen=True)
class Grid:
    """One way to see a file as rows: a sheet, or the text split by one delimiter."""

    form: str
    """That way in words."""
    chunks: Callable[[bool], Iterator[Chunk]]
    """All of the rows or, given False, only enough to find the header."""
    delimiter: str | None = None
    sheet: str | None = None
    warnings: list[str] = field(default_factory=list)
    is_transposed: bool = False
    is_hidden: bool = False
    comments: Mapping[int, str] = field(default_factory=dict)
    """The notes that are attached to a workbook's cells, by line."""
    looks: Looks = field(default_factory=Looks)


def _places_among(codes: Sequence[str], pack: str) -> bytes | None:
    """Each cell's place among a few codes, from 1; None if any is not among them. It is quicker than unpacking.

    The longest code must come first, so that `failed` does not take the end of `unfailed`.
    """
    if not codes or not all(code and code.isprintable() for code in codes):
        return None
    places = pack.encode(errors="surrogatepass") + b"\0"
    cells = places.count(0)
    for place, code in enumerate(codes, 1):
        places = places.replace(code.encode() + b"\0", bytes([place]))
    return places if len(places) == cells and 0 not in places else None


@dataclass
class Column:
    """A column's cells, packed so that a large file takes about as much memory as it does on disk."""

    heading: str
    place: int
    packs: list[str] = field(default_factory=list, repr=False)
    """Runs of cells, joined by NUL."""
    _known_places: dict[tuple[str, ...], bytes | None] = field(default_factory=dict, repr=False, compare=False)

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(pack.split("\0") for pack in self.packs)

    @property
    def label(self) -> str:
        """Its name in a sentence."""
        return repr(self.heading[:60]) if self.heading else f"number {self.place + 1}"

    @property
    def argument(self) -> str:
        """Its name after a flag. Double quotes work in every shell of Windows, and a number is safe in any."""
        is_safe = 0 < len(self.heading) <= 60 and self.heading.isprintable() and not set(self.heading) & set('"$`\\%!')
        return f'"{self.heading}"' if is_safe else str(self.place + 1)

    def equal_to(self, value: str) -> str:
        """A condition on it after a flag, such as "Lot=VALUE"."""
        name = self.argument.strip('"')
        return f'"{name}={value}"'

    @property
    def is_blank(self) -> bool:
        """Whether no cell holds anything."""
        return not any(pack.strip("\0") for pack in self.packs)

    @property
    def has_a_blank(self) -> bool:
        """Whether any cell is empty."""
        return any("\0\0" in f"\0{pack}\0" for pack in self.packs)

    @property
    def numbers_the_rows(self) -> bool:
        """Whether its cells are 1, 2, 3 and so on."""
        return all(map(str.__eq__, self, map(str, count(1))))

    def _places(self, codes: Collection[str], pack: str) -> tuple[list[str], bytes | None]:
        """The codes in order and, if a few fill a run, each cell's place among them. That is worked out once."""
        if len(codes) > _FEW_CODES:
            return [], None
        ordered = sorted(codes, key=lambda code: (-len(code), code))
        if (key := (pack, *ordered)) not in self._known_places:
            self._known_places[key] = _places_among(ordered, pack)
        return ordered, self._known_places[key]

    def tally(self) -> Counter[str]:
        """How often each cell comes."""
        found = Counter[str]()
        for pack in self.packs:
            codes, places = self._places(found, pack)
            if places:
                found.update({code: places.count(place) for place, code in enumerate(codes, 1)})
            else:
                found.update(pack.split("\0"))
        return found

    def looked_up(self, meanings: Mapping[str, str]) -> list[str | None]:
        """What each cell means, if anything."""
        found: list[str | None] = []
        for pack in self.packs:
            codes, places = self._places(meanings, pack)
            if places:
                by_place = [None, *map(meanings.get, codes)]
                found += [by_place[place] for place in places]
            else:
                found += map(meanings.get, pack.split("\0"))
        return found

    def sample(self) -> list[str]:
        """Its first cells that are not blank."""
        first = next((pack for pack in self.packs if pack.strip("\0")), "")
        return [cell for cell in first.split("\0") if cell]
