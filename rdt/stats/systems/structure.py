"""A system's structure. Units fail independently, and those of one type share one unknown hazard."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Unit:
    """One unit, whose hazard over the mission is `weight` times its type's."""

    type: int
    weight: float = 1.0


@dataclass(frozen=True)
class Vote:
    """Works if `needed` of its parts do: all of them in series, one in parallel."""

    needed: int
    parts: tuple["Node", ...]

    @property
    def is_series(self) -> bool:
        """Whether it needs every part."""
        return self.needed == len(self.parts)


@dataclass(frozen=True)
class Network:
    """Works if every part on one of its paths does."""

    paths: tuple[frozenset[int], ...]
    parts: tuple["Node", ...]


@dataclass(frozen=True)
class Standby:
    """A unit with cold spares. Each changeover succeeds with the reliability of the switch, its one part if any."""

    unit: Unit
    spares: int
    parts: tuple["Node", ...] = ()


Node = Unit | Vote | Network | Standby


def vote(needed: int, parts: Sequence[Node]) -> Node:
    """A vote, with a series inside a series, or a parallel inside a parallel, merged into it."""
    if len(parts) == 1:
        return parts[0]
    if 1 < needed < len(parts):
        return Vote(needed, tuple(parts))
    flat: list[Node] = []
    for part in parts:
        is_alike = isinstance(part, Vote) and (part.needed == 1 if needed == 1 else part.is_series)
        flat += part.parts if isinstance(part, Vote) and is_alike else [part]
    return Vote(1 if needed == 1 else len(flat), tuple(flat))


def units(node: Node) -> Iterator[Unit]:
    """Every unit, a standby's spares aside."""
    waiting = [node]
    while waiting:
        each = waiting.pop()
        if isinstance(each, Unit):
            yield each
        else:
            waiting += [*each.parts, each.unit] if isinstance(each, Standby) else each.parts


def types(node: Node) -> list[int]:
    """The types that appear, in order."""
    return sorted({unit.type for unit in units(node)})


def occurrences(node: Node) -> Counter[int]:
    """How often each type appears."""
    return Counter(unit.type for unit in units(node))


def flat_units(node: Node, *, in_series: bool) -> list[Unit] | None:
    """The units of a plain series, or a plain parallel; None for any other structure."""
    if isinstance(node, Unit):
        return [node]
    if not isinstance(node, Vote) or node.needed != (len(node.parts) if in_series else 1):
        return None
    found = [part for part in node.parts if isinstance(part, Unit)]
    return found if len(found) == len(node.parts) else None


def is_series_parallel(node: Node) -> bool:
    """Whether it is built of series and parallels alone."""
    if isinstance(node, Unit):
        return True
    return isinstance(node, Vote) and node.needed in (1, len(node.parts)) and all(map(is_series_parallel, node.parts))


def independent_groups(node: Vote) -> list[Node]:
    """The parts of a series or a parallel, those that share a type joined into one."""
    groups: dict[int, tuple[set[int], list[Node]]] = {}
    home: dict[int, int] = {}
    for index, part in enumerate(node.parts):
        kinds, members = set(types(part)), [part]
        for other in sorted({home[kind] for kind in kinds if kind in home}):
            more_kinds, more_members = groups.pop(other)
            kinds, members = kinds | more_kinds, more_members + members
        groups[index] = kinds, members
        home |= dict.fromkeys(kinds, index)
    return [vote(len(members) if node.is_series else 1, members) for _, members in groups.values()]


def separate_parts(node: Node) -> list[Node]:
    """The blocks of a series that share no type; for any other structure, itself."""
    return independent_groups(node) if isinstance(node, Vote) and node.is_series else [node]


def renumbered(node: Node, numbers: Mapping[int, int]) -> Node:
    """The same structure with other type numbers."""
    if isinstance(node, Unit):
        return Unit(numbers[node.type], node.weight)
    parts = tuple(renumbered(part, numbers) for part in node.parts)
    if isinstance(node, Standby):
        return Standby(Unit(numbers[node.unit.type], node.unit.weight), node.spares, parts)
    return replace(node, parts=parts)


def on_its_own(node: Node) -> tuple[Node, list[int]]:
    """A block with its types numbered from 0, and their old numbers."""
    kinds = types(node)
    return renumbered(node, {kind: number for number, kind in enumerate(kinds)}), kinds


def without(node: Node, failed: Collection[int]) -> Node | None:
    """What is left when these types have failed; None if it cannot work."""
    if isinstance(node, Unit):
        return None if node.type in failed else node
    parts = [without(part, failed) for part in node.parts]
    left = [part for part in parts if part is not None]
    if isinstance(node, Vote):
        return vote(node.needed, left) if len(left) >= node.needed else None
    if isinstance(node, Standby):
        if node.unit.type in failed:
            return None
        return replace(node, parts=tuple(left)) if len(left) == len(parts) else node.unit
    paths = [path for path in node.paths if all(parts[index] is not None for index in path)]
    places = {old: new for new, old in enumerate(sorted(set().union(*paths)))}
    kept = tuple(part for old, part in enumerate(parts) if old in places and part is not None)
    if len(paths) <= 1:
        return vote(len(kept), kept) if paths else None
    return Network(tuple(frozenset(places[index] for index in path) for path in paths), kept)


def with_perfect(node: Node, perfect: Collection[int]) -> Node | None:
    """What is left when these types cannot fail; None if it cannot either."""
    if isinstance(node, Unit):
        return None if node.type in perfect else node
    parts = [with_perfect(part, perfect) for part in node.parts]
    left = [part for part in parts if part is not None]
    if isinstance(node, Vote):
        needed = node.needed - (len(parts) - len(left))
        return vote(needed, left) if needed > 0 else None
    if isinstance(node, Standby):
        return None if node.unit.type in perfect else replace(node, parts=tuple(left))
    places = {old: new for new, old in enumerate(old for old, part in enumerate(parts) if part is not None)}
    paths = dict.fromkeys(frozenset(places[index] for index in path if index in places) for path in node.paths)
    return None if frozenset() in paths else Network(tuple(paths), tuple(left))
