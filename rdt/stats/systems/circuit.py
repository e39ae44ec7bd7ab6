"""A structure compiled to a list of steps, which give its unreliability and gradient for many cases at once.

Every gate becomes steps of one kind: "if this part has failed, that chance; if not, this one". They only add
and multiply chances, so a tiny unreliability keeps its precision.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainc

from rdt.errors import RefusedError
from rdt.stats.systems.structure import Network, Node, Standby, Unit, Vote

Array = NDArray[np.float64]

WORKS, FAILED = 0, 1
"""The slots that hold an unreliability of 0 and of 1. Step n fills slot n + 2."""

_MOST_STEPS = 100_000
_MOST_NETWORK_WORK = 20_000_000
_CELLS = 8_000_000  # values held at once


class Choice(NamedTuple):
    """A step that reads three slots."""

    part: int
    if_failed: int
    if_working: int


class Spares(NamedTuple):
    """A standby, whose switch is in a slot."""

    unit: Unit
    spares: int
    switch: int


Step = Unit | Choice | Spares


def standby_unreliability(hazard: Any, spares: int, switch: Any) -> Any:
    """The spares run out, or one of the changeovers that were needed fails."""
    total, chance, lost = gammainc(spares + 1, hazard), np.exp(-hazard), 0.0
    for failures in range(1, spares + 1):
        chance, lost = chance * hazard / failures, lost + switch * (1 - lost)
        total = total + chance * lost
    return total


class Circuit:
    """The steps of one structure."""

    def __init__(self, node: Node) -> None:
        self.steps: list[Step] = []
        self._slots: dict[Step, int] = {}
        self._work = 0
        self.output = self._compile(node)

    def _slot(self, step: Step) -> int:
        if step not in self._slots:
            if len(self.steps) >= _MOST_STEPS:
                raise RefusedError(
                    f"The structure needs over {_MOST_STEPS} steps to evaluate. Split its largest k_of_n."
                )
            self.steps.append(step)
            self._slots[step] = len(self.steps) + 1
        return self._slots[step]

    def _choice(self, part: int, if_failed: int, if_working: int) -> int:
        if (if_failed, if_working) == (FAILED, WORKS):
            return part
        return if_failed if if_failed == if_working else self._slot(Choice(part, if_failed, if_working))

    def _compile(self, node: Node) -> int:
        if isinstance(node, Unit):
            return self._slot(node)
        parts = [self._compile(part) for part in node.parts]
        if isinstance(node, Standby):
            return self._slot(Spares(node.unit, node.spares, parts[0] if parts else WORKS))
        return self._vote(node, parts) if isinstance(node, Vote) else self._network(node, parts)

    def _vote(self, node: Vote, parts: list[int]) -> int:
        after: dict[int, int] = {}  # by the parts still needed, among those that follow
        for left, part in enumerate(reversed(parts), 1):
            after = {
                needed: self._choice(part, after.get(needed, FAILED), after.get(needed - 1, WORKS))
                for needed in range(max(1, node.needed - len(parts) + left), min(node.needed, left) + 1)
            }
        return after[node.needed]

    def _network(self, node: Network, parts: list[int]) -> int:
        known: dict[frozenset[frozenset[int]], int] = {}

        def expand(paths: frozenset[frozenset[int]]) -> int:
            if not paths or frozenset() in paths:
                return WORKS if paths else FAILED
            if paths not in known:
                self._work += len(paths) ** 2
                if self._work > _MOST_NETWORK_WORK:
                    raise RefusedError("That network has too many paths to evaluate. Write parts of it as blocks.")
                pivot = min(min(path) for path in paths)
                shortened = {path - {pivot} for path in paths if pivot in path}
                avoiding = {path for path in paths if pivot not in path}
                still_minimal = {path for path in avoiding if not any(short <= path for short in shortened)}
                known[paths] = self._choice(
                    parts[pivot], expand(frozenset(avoiding)), expand(frozenset(shortened | still_minimal))
                )
            return known[paths]

        return expand(frozenset(node.paths))

    def _forward(self, hazards: Array) -> list[Any]:
        slots: list[Any] = [0.0, 1.0]
        for step in self.steps:
            if isinstance(step, Unit):
                slots.append(-np.expm1(-step.weight * hazards[step.type]))
            elif isinstance(step, Choice):
                working = slots[step.if_working]
                slots.append(working + slots[step.part] * (slots[step.if_failed] - working))
            else:
                hazard = np.minimum(step.unit.weight * hazards[step.unit.type], 1e6)
                slots.append(standby_unreliability(hazard, step.spares, slots[step.switch]))
        return slots

    def _chunks(self, hazards: Array) -> Iterator[Array]:
        size = max(16, _CELLS // (len(self.steps) + len(hazards)))
        return (hazards[:, start : start + size] for start in range(0, hazards.shape[1], size))

    def unreliability(self, hazards: Array) -> Array:
        """For hazards given as (type, case), each case's unreliability."""
        return np.concatenate([self._forward(chunk)[self.output] for chunk in self._chunks(hazards)])

    def _backward(self, hazards: Array) -> tuple[Array, Array]:
        slots, slope = self._forward(hazards), np.zeros_like(hazards)
        pull: list[Any] = [0.0] * len(slots)
        pull[self.output] = 1.0
        for slot in range(len(slots) - 1, 1, -1):
            step, weight = self.steps[slot - 2], pull[slot]
            if isinstance(step, Unit):
                slope[step.type] += weight * step.weight * np.exp(-step.weight * hazards[step.type])
            elif isinstance(step, Choice):
                pull[step.part] = pull[step.part] + weight * (slots[step.if_failed] - slots[step.if_working])
                pull[step.if_failed] = pull[step.if_failed] + weight * slots[step.part]
                pull[step.if_working] = pull[step.if_working] + weight * (1 - slots[step.part])
            else:
                hazard = np.minimum(step.unit.weight * hazards[step.unit.type], 1e6)
                last, earlier = np.exp(-hazard), np.zeros_like(hazard)
                for failures in range(1, step.spares + 1):
                    last, earlier = last * (1 - slots[step.switch]) * hazard / failures, earlier + last
                slope[step.unit.type] += weight * step.unit.weight * (last + slots[step.switch] * earlier)
                pull[step.switch] = pull[step.switch] + weight * hazard * earlier
        return slots[self.output], slope

    def gradient(self, hazards: Array) -> tuple[Array, Array]:
        """Each case's unreliability, and its derivatives by each type's hazard."""
        values, slopes = zip(*map(self._backward, self._chunks(hazards)), strict=True)
        return np.concatenate(values), np.concatenate(slopes, axis=1)
