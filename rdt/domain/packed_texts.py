"""A long column of short texts, such as serials, in a fraction of the memory that a list takes."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import overload

PACK = 2000
Text = str | None


class PackedTexts(Sequence[Text]):
    """Each run of `PACK` texts is held as one, joined by NUL, unless one of them is missing or has a NUL in it."""

    def __init__(self) -> None:
        self._packs: list[str | Sequence[Text]] = []
        self._size = 0
        self._last_opened: tuple[int, Sequence[Text]] = -1, ()

    def extend(self, texts: Sequence[Text]) -> None:
        """Add `PACK` texts, or the last ones."""
        assert self._size % PACK == 0
        pack = "\0".join(filter(None, texts))
        self._packs.append(pack if all(texts) and pack.count("\0") == len(texts) - 1 else texts)
        self._size += len(texts)

    def _opened(self, number: int) -> Sequence[Text]:
        if self._last_opened[0] != number:
            pack = self._packs[number]
            self._last_opened = number, pack.split("\0") if isinstance(pack, str) else pack
        return self._last_opened[1]

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Text]:
        return chain.from_iterable(map(self._opened, range(len(self._packs))))

    @overload
    def __getitem__(self, place: int) -> Text: ...
    @overload
    def __getitem__(self, place: slice) -> Sequence[Text]: ...
    def __getitem__(self, place: int | slice) -> Text | Sequence[Text]:
        places = range(self._size)[place]
        if isinstance(places, int):
            return self._opened(places // PACK)[places % PACK]
        if places == range(first := places.start // PACK * PACK, first + PACK):  # just one pack
            return self._opened(first // PACK)
        return [self[each] for each in places]
