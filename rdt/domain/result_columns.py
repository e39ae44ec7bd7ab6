"""Many results held column by column, and questions that can be asked of results however they are held."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import compress, count, repeat
from operator import attrgetter, eq
from typing import TYPE_CHECKING, Any, overload

from rdt.domain.readings import Block, Reading, rows_of

if TYPE_CHECKING:
    from rdt.domain.result_arrays import Arrays


class ResultColumns(Sequence[Reading]):
    """The results of a large campaign, one for each unit or group. A `Reading` is made only when it is asked for.

    `block` leaves out each field that has its default in every row.
    """

    def __init__(self, block: Block) -> None:
        self.block = block
        self.arrays: Arrays | None = None
        """Kept here by `arrays_of`."""

    def __len__(self) -> int:
        return len(self.block["status"])

    def __iter__(self) -> Iterator[Reading]:
        return rows_of(self.block)

    @overload
    def __getitem__(self, place: int) -> Reading: ...
    @overload
    def __getitem__(self, place: slice) -> "ResultColumns": ...
    def __getitem__(self, place: int | slice) -> "Reading | ResultColumns":
        found: dict[str, Any] = {name: column[place] for name, column in self.block.items()}
        return ResultColumns(found) if isinstance(place, slice) else Reading.of(found)

    def at(self, places: Iterable[int]) -> "ResultColumns":
        """The results at these places."""
        places = list(places)
        return ResultColumns({name: list(map(column.__getitem__, places)) for name, column in self.block.items()})


def values_of(readings: Sequence[Reading], field: str) -> Iterable[Any]:
    """One field of each result."""
    if not isinstance(readings, ResultColumns):
        return map(attrgetter(field), readings)
    return readings.block.get(field) or repeat(Reading._field_defaults.get(field), len(readings))


def distinct(readings: Sequence[Reading], field: str) -> Collection[Any]:
    """The values that a field has."""
    if isinstance(readings, ResultColumns) and field not in readings.block and readings:
        return {Reading._field_defaults.get(field)}
    return set(values_of(readings, field))


def places_having(readings: Sequence[Reading], field: str) -> Iterator[int]:
    """Where the results are that have a value in an optional field."""
    if isinstance(readings, ResultColumns) and field not in readings.block:
        return iter(())
    return compress(count(), values_of(readings, field))


def having(readings: Sequence[Reading], field: str) -> Iterator[Reading]:
    """Those results."""
    return map(readings.__getitem__, places_having(readings, field))


def failures_among(readings: Sequence[Reading]) -> Iterator[Reading]:
    """The results that count as failures."""
    failed = compress(count(), map(eq, values_of(readings, "status"), repeat("failed")))
    return (each for each in map(readings.__getitem__, failed) if each.is_failure)
