"""A system's structure as the rows of a block diagram, cut down until it fits a page."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from rdt.domain import text
from rdt.domain.display import plural
from rdt.domain.systems.basis import SystemBasis
from rdt.domain.systems.layout import Layout, stored_look_up
from rdt.stats.systems.structure import Network, Node, Standby, Unit

WIDEST = 5
_TALLEST = 12
_LIMITS = ((40, 9), (20, 5), (10, 5), (10, 3), (5, 3), (4, 2), (20, 1), (4, 1))  # parts in a block, and depth


@dataclass(frozen=True)
class Block:
    """A box, or parts in series or side by side. A box with no `component` stands for parts that are left out."""

    component: str | None = None
    note: str = ""
    parts: tuple["Block", ...] = ()
    in_series: bool = True

    @cached_property
    def size(self) -> tuple[float, float]:
        """Its width and height, in boxes."""
        if not self.parts:
            return 1, 1
        widths, heights = zip(*(each.size for each in self.parts), strict=True)
        if self.in_series:
            return sum(widths), max(heights)
        return max(widths) + 0.15, sum(heights) + 0.4 * bool(self.note)

    @cached_property
    def components(self) -> frozenset[str]:
        """Those within it, in lookup form."""
        return frozenset(filter(None, [self.component])).union(*(each.components for each in self.parts))


def _series(parts: Sequence[Block]) -> Block:
    counted: list[Block] = []
    for part, count in Counter(parts).items():
        is_plain = count > 1 and not (part.parts or part.note)
        counted += [replace(part, note=f"{count} in series")] if is_plain else [part] * count
    return counted[0] if len(counted) == 1 else Block(parts=tuple(counted))


def _block(node: Node, keys: Sequence[str]) -> Block:
    if isinstance(node, Unit):
        return Block(keys[node.type])
    parts = [_block(each, keys) for each in node.parts]
    if isinstance(node, Standby):
        unit = Block(keys[node.unit.type])
        switch = [each if each.parts else replace(each, note="switch") for each in parts]
        spares = _series([*switch, replace(unit, note=plural(node.spares, "cold spare"))])
        return Block(note="standby", parts=(unit, spares), in_series=False)
    if isinstance(node, Network):
        paths = tuple(_series([parts[index] for index in sorted(path)]) for path in node.paths)
        return Block(note="any path; paths share parts", parts=paths, in_series=False)
    if node.is_series:
        return _series(parts)
    needed = f"{node.needed} of {len(parts)} needed"
    if len(parts) > 4 and len(set(parts)) == 1 and not (parts[0].parts or parts[0].note):
        return replace(parts[0], note=needed)
    return Block(note=needed * (node.needed > 1), parts=tuple(parts), in_series=False)


def _cut(block: Block, shares: Mapping[str, float], most: int, depth: int) -> Block:
    if not block.parts:
        return block
    if not depth:
        return Block(note=f"a block of\n{plural(len(block.components), 'component')}")
    parts = block.parts
    if len(parts) > most:
        ranked = sorted(range(len(parts)), key=lambda i: -sum(shares.get(key, 0) for key in parts[i].components))
        parts = (*(parts[index] for index in sorted(ranked[: most - 1])), Block(note=f"{len(parts) - most + 1} more"))
    return replace(block, parts=tuple(_cut(each, shares, most, depth - 1) for each in parts))


def _wrapped(block: Block) -> list[Block]:
    rows: list[list[Block]] = [[]]
    for part in block.parts if block.parts and block.in_series else [block]:
        if rows[-1] and sum(each.size[0] for each in [*rows[-1], part]) > WIDEST + 1.5:
            rows.append([])
        rows[-1].append(part)
    return [Block(parts=tuple(row)) for row in rows]


def diagram(basis: SystemBasis, shares: Mapping[str, float]) -> tuple[list[Block], bool]:
    """Rows that follow each other in series, and whether they are whole. The parts of least share go first."""
    layout = Layout(basis.key, basis.structure, stored_look_up(basis.subsystems))
    places = {key: place for place, key in enumerate(layout.components)}
    whole = _block(layout.node(lambda use: Unit(places[use.component])), layout.components)
    by_lookup = {text.lookup(key): share for key, share in shares.items()}
    for most, depth in _LIMITS:
        rows = _wrapped(shown := _cut(whole, by_lookup, most, depth))
        if sum(row.size[1] for row in rows) <= _TALLEST and max(row.size[0] for row in rows) <= WIDEST + 1.5:
            break
    return rows, shown == whole
