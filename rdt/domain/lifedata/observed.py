"""The data of a fit, with the stresses, modes or groups that its request names."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rdt.domain import modes, text
from rdt.domain.display import listed
from rdt.domain.lifedata import stresses
from rdt.domain.lifedata.answers import FitRequest
from rdt.errors import RefusedError
from rdt.stats.lifedata.regression import Lives

NOT_GIVEN = "none given"
_MOST_PARTS = 50


class Observed(NamedTuple):
    """The `levels` of its lives are as `stresses.parse_level` gives them. `labels` has each row's mode or group."""

    lives: Lives
    labels: NDArray[np.str_]

    def rows(self, chosen: NDArray[np.bool_]) -> "Observed":
        """Some of them."""
        return Observed(self.lives.rows(chosen), self.labels[chosen] if self.labels.size else self.labels)

    def names(self, *, of_failures: bool) -> list[str]:
        """The modes that failed, or the groups."""
        labels = self.labels[np.isfinite(self.lives.failed_by)] if of_failures else self.labels
        found = sorted(set(labels.tolist()), key=text.natural)
        if len(found) > _MOST_PARTS:
            raise RefusedError(f"That column has {len(found)} different values. Name one with at most {_MOST_PARTS}.")
        return found

    def group(self, name: str) -> "Observed":
        """The rows of one group."""
        return self.rows(self.labels == name)

    def mode(self, name: str) -> "Observed":
        """Every other mode's failure is a survivor, at the last time that it was known to work."""
        return self._replace(
            lives=self.lives._replace(failed_by=np.where(self.labels == name, self.lives.failed_by, np.inf))
        )

    def by_level(self) -> Iterator[tuple[tuple[float, ...], "Observed"]]:
        """The rows at each set of stress levels."""
        for levels in np.unique(self.lives.levels, axis=0):
            yield tuple(levels.tolist()), self.rows((self.lives.levels == levels).all(axis=1))


def _named_alike(cells: Sequence[str], *, are_modes: bool) -> NDArray[np.str_]:
    """Each cell in its first spelling."""
    first: dict[str, str] = {}
    names = {}
    for cell in dict.fromkeys(cells):
        is_given = modes.is_known(cell) if are_modes else bool(cell)
        names[cell] = first.setdefault(text.lookup(cell), cell) if is_given else NOT_GIVEN
    return np.array([names[cell] for cell in cells], dtype=np.str_)


def observed(lives: Lives, request: FitRequest, cells_of: Callable[[str, str], Sequence[str]]) -> Observed:
    """`cells_of` takes a flag and the name of a column, and gives a cell for each row."""
    columns = []
    for term in request.stresses:
        cells = cells_of("--stress", term.column)
        if "" in cells:
            raise RefusedError(f"Some units have no {term.column}. Give each its level, or leave those out.")
        stresses.refuse_mixed_units(term, set(cells))
        levels: Mapping[str, float] = {cell: stresses.parse_level(term, cell) for cell in set(cells)}
        if len(set(levels.values())) < 2:
            raise RefusedError(
                f"{term.column} is {listed(sorted(levels))} for every unit, so it "
                "has no effect to fit. Drop that --stress."
            )
        columns.append([levels[cell] for cell in cells])
    labels = np.empty(0, np.str_)
    if named := request.modes or request.by:
        labels = _named_alike(cells_of("--modes" if request.modes else "--by", named), are_modes=bool(request.modes))
    return Observed(lives._replace(levels=np.array(columns, float).T) if columns else lives, labels)
