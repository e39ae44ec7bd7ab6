"""Buehler's bound with no failure: the least reliability that could have given that result.

It maximises the unreliability over all hazards with sum(z h) <= -ln(1 - CL). Think of that sum as a budget to be
shared among the types. A search finds the best share, and what it cannot prove goes into the error.
"""

import math
from collections.abc import Sequence

import numpy as np

from rdt.stats.gamma import complement
from rdt.stats.systems import structure
from rdt.stats.systems.circuit import FAILED, Array, Choice, Circuit, standby_unreliability
from rdt.stats.systems.structure import Node, Unit, Vote
from rdt.stats.systems.system import Bound, System

_MOST_CUTS = 64
_BOXES_UP_TO = 12  # types
_BOX_WORK = 20_000_000
_GOOD_ENOUGH = 1e-4


def _cut_sets(circuit: Circuit, most_hazard: Array) -> tuple[list[frozenset[int]], bool]:
    """The sets of types whose failure fails the block, the likeliest first, and whether that is all of them."""
    keep, is_complete = max(1, min(_MOST_CUTS, 20_000 // len(circuit.steps))), True
    logs: list[float] = np.log(most_hazard).tolist()

    def likelihood(cut: frozenset[int]) -> float:
        return sum(min(0.0, logs[kind] - math.log(len(cut))) for kind in cut)

    cuts: list[list[frozenset[int]]] = [[], [frozenset()]]
    for step in circuit.steps:
        if isinstance(step, Unit):
            found = [frozenset([step.type])]
        elif isinstance(step, Choice):
            found = [*cuts[step.if_working], *(a | b for a in cuts[step.part] for b in cuts[step.if_failed])]
        else:
            found = [frozenset([step.unit.type]), *(cut | {step.unit.type} for cut in cuts[step.switch])]
        found = sorted(dict.fromkeys(found), key=likelihood, reverse=True)
        is_complete = is_complete and len(found) <= keep
        cuts.append(found[:keep])
    return cuts[circuit.output], is_complete


def _climb(circuit: Circuit, most_hazard: Array, shares: Array) -> float:
    """From each start, move the budget towards the types where it does the most harm."""
    best, before = 0.0, np.zeros(shares.shape[1])
    for _ in range(max(20, min(400, 400_000 // len(circuit.steps)))):
        values, slopes = circuit.gradient(shares * most_hazard[:, None])
        best = max(best, float(values.max()))
        if (np.abs(values - before) <= 1e-13 * best).all():
            break
        shares, before = shares * np.sqrt(slopes * most_hazard[:, None] + 1e-300), values
        shares /= shares.sum(axis=0)
    return best


def _is_worst_on_a_cut(node: Node) -> bool:
    """Whether the worst case is sure to lie on one cut set, where the problem is concave."""
    if structure.flat_units(node, in_series=False):
        return True
    if not isinstance(node, Vote) or node.needed not in (1, len(node.parts)):
        return False
    groups = structure.independent_groups(node)
    return len(groups) > 1 and all(map(_is_worst_on_a_cut, groups))


def _ceiling_by_tables(system: System, most_hazard: Array) -> float:
    """A ceiling from an easier problem, in which each unit has its own hazard and each step shares the budget anew."""
    steps, repeats = system.circuit.steps, structure.occurrences(system.node)
    cells = max(8, min(600, int(math.sqrt(6e7 / len(steps)))))
    spent = np.arange(cells + 1)
    left = spent[:, None] - spent  # of the budget in the row, after the column's cell is spent
    rounded_up, is_possible = np.minimum(spent + 1, spent[:, None]), left >= 0

    def hazard(unit: Unit) -> Array:
        return np.asarray(unit.weight * most_hazard[unit.type] * repeats[unit.type] * spent / cells)

    tables: list[Array] = [np.zeros(cells + 1), np.ones(cells + 1)]
    for step in steps:
        if isinstance(step, Unit):
            tables.append(-np.expm1(-hazard(step)))
        elif isinstance(step, Choice) and step.if_failed == FAILED:
            tables.append(np.maximum(tables[step.part], tables[step.if_working]))
        elif isinstance(step, Choice):
            working = tables[step.if_working]
            gain = np.maximum(tables[step.if_failed] - working, 0)
            tables.append(((working[left] + tables[step.part][rounded_up] * gain[left]) * is_possible).max(axis=1))
        else:
            shared = standby_unreliability(hazard(step.unit)[rounded_up], step.spares, tables[step.switch][left])
            tables.append((shared * is_possible).max(axis=1))
    return float(tables[system.circuit.output][-1])


def _search_boxes(circuit: Circuit, most_hazard: Array, best: float) -> tuple[float, float]:
    """Branch and bound on the shares: the best value found, and a ceiling. No point in a box beats its top corner."""
    size, work = len(most_hazard), _BOX_WORK // (len(circuit.steps) + 4 * len(most_hazard))
    low, high, settled = np.zeros((size, 1)), np.ones((size, 1)), best
    while True:
        high = np.minimum(high, 1 - low.sum(axis=0) + low)
        low = np.maximum(low, 1 - high.sum(axis=0) + high)
        tops = circuit.unreliability(high * most_hazard[:, None])
        middle = (low + high)[:, np.argsort(-tops)[:256]]
        best = max(best, float(circuit.unreliability(middle / middle.sum(axis=0) * most_hazard[:, None]).max()))
        is_open = tops > best * (1 + _GOOD_ENOUGH)
        settled, work = max(settled, float(tops[~is_open].max(initial=0))), work - len(tops)
        if not is_open.any() or work < 2 * is_open.sum():
            return best, max(best, settled, float(tops.max()))
        low, high = low[:, is_open], high[:, is_open]
        widest = np.arange(size)[:, None] == (high - low).argmax(axis=0)
        cut = (low + high) / 2
        low, high = np.hstack([low, np.where(widest, cut, low)]), np.hstack([np.where(widest, cut, high), high])


def _starts(cuts: Sequence[frozenset[int]], size: int, *, is_enough: bool) -> Array:
    on_cuts = np.array([[kind in cut for cut in cuts] for kind in range(size)], float)
    if is_enough:
        return np.asarray(on_cuts / on_cuts.sum(axis=0))
    starts = np.hstack([on_cuts, on_cuts + 0.3 / size, on_cuts + np.roll(on_cuts, 1, axis=1), np.ones((size, 1))])
    return np.asarray(starts / starts.sum(axis=0))


def _block(system: System, budget: float, at_least: float, *, prove: bool) -> tuple[float, float]:
    """A block's worst unreliability found, and a ceiling. One below `at_least` need not be tight."""
    circuit, most_hazard = system.circuit, budget / np.array([each.amount for each in system.data])
    crude = float(circuit.unreliability(most_hazard[:, None])[0])
    if len(most_hazard) == 1 or crude <= at_least:
        return crude if len(most_hazard) == 1 else 0.0, crude
    cuts, is_complete = _cut_sets(circuit, most_hazard)
    is_proved = is_complete and _is_worst_on_a_cut(system.node)
    best = _climb(circuit, most_hazard, _starts(cuts, len(most_hazard), is_enough=is_proved))
    if is_proved or not prove:
        return best, best * (1 + 1e-10)
    ceiling = min(crude, _ceiling_by_tables(system, most_hazard))
    if len(most_hazard) <= _BOXES_UP_TO and ceiling > max(best, at_least) * (1 + _GOOD_ENOUGH):
        best, by_boxes = _search_boxes(circuit, most_hazard, best)
        ceiling = min(ceiling, by_boxes)
    return best, max(best, ceiling)


def bound(system: System, confidence: float, *, prove: bool = True) -> Bound:
    """The bound. Without `prove` it is quicker, and its error leaves out what is unproved."""
    budget, worst, ceiling = -math.log(complement(confidence)), 0.0, 0.0
    # A coherent block's hazard grows at least in step with its budget (it is IFRA), so the worst case gives the whole
    # budget to one of the blocks in series.
    for part in dict.fromkeys(map(system.part, structure.separate_parts(system.node))):
        found, at_most = _block(part, budget, worst, prove=prove)
        worst, ceiling = max(worst, found), max(ceiling, at_most)
    return Bound.from_unreliability(worst, min(1.0, ceiling) - min(1.0, worst))
