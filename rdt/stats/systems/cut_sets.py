"""The sets of types that the cut-set bound charges in turn: those of each minimal cut set of units.

To charge more types is always safe. So a set within another is dropped, and a block that has too many is charged whole.
Whether it has too many depends on the structure alone, so that no result can tip it.
"""

from collections.abc import Iterable, Sequence

from rdt.stats.systems import structure
from rdt.stats.systems.structure import Network, Node, Standby, Unit, Vote
from rdt.stats.systems.system import System

Cut = frozenset[int]

MOST_CUTS = 256


class _TooManyError(Exception):
    pass


def _largest(cuts: Iterable[Cut]) -> list[Cut]:
    """Those that lie within no other."""
    kept: list[Cut] = []
    for cut in sorted(set(cuts), key=lambda each: (-len(each), sorted(each))):
        if not any(cut < other for other in kept):
            kept.append(cut)
            if len(kept) > MOST_CUTS:
                raise _TooManyError
    return kept


def _joined(ones: Sequence[Cut], others: Sequence[Cut]) -> list[Cut]:
    return _largest(one | other for one in ones for other in others)


def _across_every_path(network: Network) -> list[frozenset[int]]:
    """The least sets of parts that meet each path."""
    found: list[frozenset[int]] = [frozenset()]
    for path in network.paths:
        meeting = [each for each in found if each & path]
        grown = {each | {part} for each in found if not each & path for part in path}
        found = meeting + [each for each in grown if not any(other <= each for other in meeting)]
        if len(found) > 8 * MOST_CUTS:
            raise _TooManyError
    return found


class CutSets:
    """Those of one system's blocks. A stated prior is always taken whole, so its type is in none."""

    def __init__(self, system: System) -> None:
        self._system, self._repeats = system, structure.occurrences(system.node)
        self.charged_whole: list[Cut] = []
        """The types of each block that had too many."""

    def _charged(self, kinds: Iterable[int]) -> Cut:
        return frozenset(kind for kind in kinds if not self._system.data[kind].stated)

    def without_lesser_units(self, parts: Sequence[Node]) -> list[Node]:
        """Parts in series, less each lone unit whose charge is surely less than another's.

        A charge adds an exponential variable to the hazard, whose mean is the unit's weight over its amount of testing.
        """
        lone = [
            each
            for each in parts
            if isinstance(each, Unit) and self._repeats[each.type] == 1 and self._charged([each.type])
        ]
        worst = max(lone, key=lambda unit: unit.weight / self._system.posteriors[unit.type].amount, default=None)
        lesser = set(lone) - {worst}
        return [each for each in parts if not (isinstance(each, Unit) and each in lesser)]

    def _of_a_vote(self, node: Vote) -> list[Cut]:
        if node.is_series:
            return _largest(cut for part in self.without_lesser_units(node.parts) for cut in self.of(part))
        to_fail = len(node.parts) - node.needed + 1
        by_failed: dict[int, list[Cut]] = {0: [frozenset()]}
        for done, own in enumerate(map(self.of, node.parts), 1):
            by_failed = {
                failed: _largest([*by_failed.get(failed, ()), *_joined(by_failed.get(failed - 1, ()), own)])
                for failed in range(max(0, to_fail - len(node.parts) + done), min(done, to_fail) + 1)
            }
        return by_failed[to_fail]

    def _of_a_network(self, node: Network) -> list[Cut]:
        own, found = [self.of(part) for part in node.parts], []
        for parts in _across_every_path(node):
            cuts = [Cut()]
            for part in parts:
                cuts = _joined(cuts, own[part])
            found += cuts
        return _largest(found)

    def of(self, node: Node) -> list[Cut]:
        """One block's."""
        whole = self._charged(structure.types(node))
        if len(whole) <= 1:
            return [whole]
        try:
            if isinstance(node, Standby):  # the unit fails, and then its switch
                return _joined([self._charged([node.unit.type])], self.of(node.parts[0]))
            assert not isinstance(node, Unit)
            return self._of_a_vote(node) if isinstance(node, Vote) else self._of_a_network(node)
        except _TooManyError:
            self.charged_whole.append(whole)
            return [whole]

    def by_block(self) -> list[tuple[Node, list[Cut]]]:
        """The system's blocks in series that share no type, each with those of its sets that could be the worst."""
        blocks = structure.separate_parts(self._system.node)
        candidates = set(self.without_lesser_units(blocks))
        return [(block, self.of(block) if block in candidates else []) for block in blocks]


def charged_whole(system: System) -> list[int]:
    """The types of the blocks that have too many cut sets, once those that show nothing are taken as failed."""
    left = structure.without(system.node, {kind for kind, each in enumerate(system.data) if each.shows_nothing})
    if left is None:
        return []
    cuts = CutSets(System(left, system.data))
    cuts.by_block()
    return sorted(Cut().union(*cuts.charged_whole))
