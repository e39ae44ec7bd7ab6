"""The cut-set bound. A system fails through one cut set, so only one at a time is charged a failure more than it had.

The blocks in series are independent, so their hazards add. Each has a distribution with no charge, and one for each of
its cut sets. They are put on one lattice, where every sum is a product of transforms.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, islice
from operator import mul
from typing import NamedTuple

import numpy as np
from scipy import fft

from rdt.stats.systems import buehler, convolution, posterior, sampling, structure
from rdt.stats.systems.circuit import Array
from rdt.stats.systems.convolution import Table
from rdt.stats.systems.cut_sets import Cut, CutSets
from rdt.stats.systems.structure import Node
from rdt.stats.systems.system import Bound, Data, System

_LEAST_SHAPE = 0.05  # a failure at a smaller weight counts as so much, which is cautious, and keeps the numerics sound
_DAMPING = 8.0
_MOST_HAZARD = 60.0  # beyond it a reliability is 0 to any use
_FEWEST_POINTS = 1024
_FINALISTS = 32  # the cut sets that go on from the coarse lattice to the fine one
_MOST_WORK = 100_000_000  # steps of a circuit, over all of the samples and cut sets


def _with_weak_types_weaker(system: System) -> System:
    """Redundancy among types that often fail looks better than it is, since a unit cannot be more than sure to fail.

    A life needs about half of its hazard over the mission in further failures to make up for that. Each type gets all
    of
    its hazard beyond a threshold, which is lower where more types add their bias.
    """
    data = list(system.data)
    for block in structure.separate_parts(system.node):
        weights = {unit.type: unit.weight for unit in sorted(structure.units(block), key=lambda unit: unit.weight)}
        for kind, weight in weights.items():
            own = data[kind]
            if own.stated or len(weights) == 1:
                continue
            if own.kind == "life":
                more = min(weight * own.failures / own.amount, 10.0) - min(0.5, 1.6 / len(weights))
            else:
                more = min(-weight * math.log1p(-own.failures / own.amount) - 0.7, (own.amount - own.failures) / 2)
            data[kind] = replace(own, failures=own.failures + max(0.0, more))
    return System(system.node, tuple(data))


def _uncharged(system: System) -> list[Data | None]:
    """The data whose usual posterior has one failure less; None where that makes the type perfect."""
    found: list[Data | None] = []
    for data, usual in zip(system.data, system.posteriors, strict=True):
        failures = usual.failures - 1
        if data.stated:
            found.append(data)
        else:
            found.append(Data(data.kind, data.amount, max(failures, _LEAST_SHAPE) - 1) if failures > 0 else None)
    return found


class _Charges:
    def __init__(self, system: System) -> None:
        self.without = _uncharged(system)
        self.usual = [
            Data(data.kind, data.amount, usual.failures - 1, stated=data.stated)
            for data, usual in zip(system.data, system.posteriors, strict=True)
        ]

    def block(self, node: Node, cut: Cut) -> System | None:
        """The block with these types charged, as a system for `posterior`; None if it is perfect."""
        data = {kind: self.usual[kind] if kind in cut else self.without[kind] for kind in structure.types(node)}
        left = structure.with_perfect(node, {kind for kind, each in data.items() if each is None})
        if left is None:
            return None
        own, kinds = structure.on_its_own(left)
        return System(own, tuple(filter(None, (data[kind] for kind in kinds))))


class _Hazard(NamedTuple):
    """A block's hazard: a coarse and a fine table, or else samples as (replicate, point)."""

    tables: Sequence[Table] = ()
    samples: Array | None = None

    def quantile(self, chance: float) -> float:
        if self.samples is not None:
            return float(np.quantile(self.samples[0], chance))
        return float(np.interp(chance, self.tables[0].below, self.tables[0].x))

    def masses(self, end: float, cells: int, *, is_fine: bool) -> Array:
        """Its chances at the points of a lattice, as (replicate, point). They keep its mean.

        A coarse lattice pools the replicates.
        """
        spacing = end / cells
        if self.samples is None:
            edges = np.linspace(0, spacing * (cells + 1), cells + 2)
            return np.asarray(np.diff(np.diff(self.tables[is_fine].integral(edges)) / spacing, prepend=0.0))[None, :]
        at = np.minimum((self.samples if is_fine else self.samples.reshape(1, -1)) / spacing, cells + 1)
        left = at.astype(np.intp)
        share, size = (at - left).ravel(), len(at) * (cells + 3)
        places = (left + (cells + 3) * np.arange(len(at))[:, None]).ravel()
        counts = np.bincount(places, 1 - share, size) + np.bincount(places + 1, share, size)
        return np.asarray(counts.reshape(len(at), -1)[:, : cells + 1] / at.shape[1])


class _Block(NamedTuple):
    uncharged: _Hazard | None
    charged: list[_Hazard]


@lru_cache(maxsize=4096)  # a search, or a study, meets the same block again and again
def _tabled(system: System, points: int) -> _Hazard:
    tables = convolution.tables(system.node, system.posteriors, points)
    return _Hazard([Table(np.append(0.0, np.logaddexp(0, t.x)), np.append(0.0, t.below)) for t in tables])


def _sampled(charges: _Charges, node: Node, cuts: Sequence[Cut], sharing: int, seed: int, *, quick: bool) -> _Block:
    """Every cut set meets the same points, so that chance does not choose among them.

    `sharing` is the number of blocks that are sampled. A quick bound has one replicate, and so no error.
    """
    replicates, most = (1, 4096) if quick else (sampling.REPLICATES, 32768)
    own, kinds = structure.on_its_own(node)
    system = System(own, tuple(charges.usual[kind] for kind in kinds))
    work = sampling.REPLICATES * (len(cuts) + 1) * (len(system.circuit.steps) + len(kinds))
    count = max(_FEWEST_POINTS // replicates, min(most, _MOST_WORK // work) // sharing)
    alone = (charges.without[kind] for kind in kinds)
    lower = [None if data is None else System(structure.Unit(0), (data,)).posteriors[0] for data in alone]
    masks = [np.array([kind in cut for kind in kinds])[:, None] for cut in (Cut(), *cuts)]
    drawn = islice(sampling.paired_hazards(system, lower, count, seed), replicates)
    usual, without = map(np.hstack, zip(*drawn, strict=True))
    found = (system.circuit.unreliability(np.where(mask, usual, without)).reshape(replicates, count) for mask in masks)
    first, *rest = (_Hazard(samples=-np.log1p(-np.minimum(each, 1 - 1e-16))) for each in found)
    return _Block(first, rest)


def _with_a_margin(block: _Block, cuts: Sequence[Cut], confidence: float) -> _Block:
    """Where many cut sets overlap, as in 19 of 20, the bound alone covers a little too rarely at a high confidence.

    The margin was fitted to exceed each shortfall that enumeration found in k of n; docs/benchmarks.md has the figures.
    """
    if len(cuts) < 2:
        return block
    margin = max(0.0, -math.log1p(-confidence) / 20 - 0.02 - 1.3 / len(Cut().union(*cuts)))
    charged = [_Hazard(samples=each.samples * (1 + margin)) for each in block.charged if each.samples is not None]
    return _Block(block.uncharged, charged)


def _blocks(system: System, parts: Sequence[tuple[Node, list[Cut]]], confidence: float, *, quick: bool) -> list[_Block]:
    charges, found = _Charges(system), []
    points = 48 if quick else 512 if sum(len(cuts) for _, cuts in parts) <= 8 else 128
    to_sample = sum(not convolution.applies(node) for node, _ in parts)
    for place, (node, cuts) in enumerate(parts):
        if convolution.applies(node):
            own = [charges.block(node, cut) for cut in (Cut(), *cuts)]
            first, *rest = (None if each is None else _tabled(each, points) for each in own)
            found.append(_Block(first, [each for each in rest if each is not None]))
        else:
            sampled = _sampled(charges, node, cuts, to_sample, sampling.SEED + place, quick=quick)
            found.append(_with_a_margin(sampled, cuts, confidence))
    return found


def _sums(blocks: Sequence[_Block], end: float, cells: int, *, is_fine: bool) -> Iterator[Array]:
    """For each cut set, the chance that the system's hazard is below each cell's middle, as (replicate, cell)."""
    damping = np.exp(-_DAMPING * np.arange(cells + 1) / cells)

    def transform(hazard: _Hazard | None) -> Array | float:
        if hazard is None:
            return 1.0
        return np.asarray(fft.rfft(hazard.masses(end, cells, is_fine=is_fine) * damping, 3 * cells))

    def each_of(some: Sequence[_Block], others: Array | float) -> Iterator[Array]:
        """In groups, so that few transforms are held at once."""
        if len(some) == 1:
            for hazard in some[0].charged:
                yield np.cumsum(
                    fft.irfft(np.asarray(transform(hazard) * others), 3 * cells)[:, : cells + 1] / damping, axis=1
                )
            return
        step = math.isqrt(len(some) - 1) + 1 if len(some) > 32 else 1
        groups = [some[start : start + step] for start in range(0, len(some), step)]
        products = [math.prod(transform(each.uncharged) for each in group) for group in groups]
        after = [1.0, *accumulate(reversed(products[1:]), mul)]
        for group, product, rest in zip(groups, products, reversed(after), strict=True):
            if any(each.charged for each in group):
                yield from each_of(group, others * rest)
            others = others * product

    return each_of(blocks, 1.0)


def _reading(below: Array, end: float, confidence: float) -> tuple[float, float]:
    """The quantile, and how much higher sampling lets it be. Either is infinite if it is past the end."""
    cells = below.shape[1] - 1
    table = Table(end / cells * (np.arange(cells + 1) + 0.5), np.maximum.accumulate(below.mean(axis=0)))
    if table.below[-3] <= confidence:
        return math.inf, math.inf
    at = int(np.searchsorted(table.below, confidence))
    if len(below) == 1:  # a lesser cut set may rise within one cell, where a cubic runs wild
        found = float(np.clip(convolution.quantile_of(table, confidence), table.x[max(at - 1, 0)], table.x[at]))
        return found, found
    spread = float(below[:, at].std(ddof=1)) / math.sqrt(len(below))
    chances = [confidence, confidence + sampling.STANDARD_ERRORS * spread]
    value, highest = np.interp(chances, table.below, table.x, right=math.inf).tolist()
    return value, highest * (1 + sampling.TABLE_ERROR * 10)


def _finalists(blocks: Sequence[_Block], quantiles: Sequence[float]) -> list[_Block]:
    """The blocks with only the worst cut sets. Any other is below those, but for the coarse lattice's error."""
    ranks = iter(np.argsort(np.argsort(quantiles, kind="stable")[::-1]))
    return [_Block(block.uncharged, [each for each in block.charged if next(ranks) < _FINALISTS]) for block in blocks]


def _on_a_lattice(blocks: Sequence[_Block], confidence: float, *, quick: bool) -> Bound:
    """Its error falls with the spacing, so two spacings give a correction and an estimate."""
    typical = sum(each.uncharged.quantile(0.7) for each in blocks if each.uncharged)
    end = 2 * (typical + max(hazard.quantile(max(confidence, 0.5)) for each in blocks for hazard in each.charged))
    cells = (128 if quick else 1024) * (1 if len(blocks) < 16 else 2 if len(blocks) < 100 else 4)
    for _ in range(60):
        end = min(max(end, 1e-280), 4 * _MOST_HAZARD)
        quantiles = [_reading(below, end, confidence)[0] for below in _sums(blocks, end, cells, is_fine=False)]
        coarse = max(quantiles)
        if coarse > _MOST_HAZARD and end > 2 * _MOST_HAZARD:
            return Bound(math.inf)
        if end / 6 < coarse < end / 1.1 or end == 1e-280:
            break
        end = 2 * min(coarse, 2 * end) if coarse > end / cells else end / cells
    sums = _sums(_finalists(blocks, quantiles), end, 2 * cells, is_fine=True)
    fine, highest = map(max, zip(*(_reading(below, end, confidence) for below in sums), strict=True))
    hazard = fine + (fine - coarse) / 3
    error = highest - fine + abs(fine - coarse) + hazard * (0.5 / cells**2 + 1e-9 * len(blocks) / (1 - confidence))
    return Bound(hazard, math.exp(-hazard) * -math.expm1(-error))


def _charged_in_turn(system: System, confidence: float, *, quick: bool) -> Bound:
    parts = CutSets(system).by_block()
    cuts = {cut for _, own in parts for cut in own}
    if len(cuts - {Cut()}) > 1 and system.series_weights is None:
        return _on_a_lattice(_blocks(system, parts, confidence, quick=quick), confidence, quick=quick)
    if system.series_weights is not None:  # where a repeated type is a block of its own
        weights, usual = system.series_weights, system.posteriors
        cuts = {max(cuts, key=lambda cut: sum(weights[kind] / usual[kind].amount for kind in cut))}
    charged = _Charges(system).block(system.node, max(cuts, key=len))
    assert charged is not None
    return posterior.bound(charged, confidence, quick)


@lru_cache(maxsize=64)
def _with_no_failure(system: System, confidence: float, quick: bool) -> Bound:
    return buehler.bound(system, confidence, prove=not quick)


def _ceiling(system: System) -> System | None:
    """The same tests with no failure. A stated prior is no test, and its type is taken as perfect."""
    left = structure.with_perfect(system.node, {kind for kind, each in enumerate(system.data) if each.stated})
    clean = tuple(Data(each.kind, each.amount, 0.0) for each in system.data)
    return None if left is None else System(system.node, clean).part(left)


def bound(system: System, confidence: float, quick: bool) -> Bound:
    """The worst over the cut sets, and never better than Buehler's bound for the same tests with no failure."""
    found = [_charged_in_turn(_with_weak_types_weaker(system), confidence, quick=quick)]
    if clean := _ceiling(system):
        found.append(_with_no_failure(clean, confidence, quick))
    worst = max(found, key=lambda each: each.hazard)
    highest = max(each.error - math.expm1(-each.hazard) for each in found)
    return Bound(worst.hazard, max(worst.error, highest + math.expm1(-worst.hazard)))
