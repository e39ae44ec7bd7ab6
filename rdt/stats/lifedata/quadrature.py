"""Adaptive integration, panel by panel, of a positive function with one hump, given as its logarithm."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np

from rdt.stats.lifedata.roots import UnconvergedError
from rdt.stats.lifedata.sample import Array

Edges = tuple[float, ...]

_DEGREE = 16
_NEGLIGIBLE = 1e-17
# Of the last terms of degree 16. The rule is exact to degree 31, so its own error is near the square of this.
_ROUGHNESS = 1e-7


@cache
def _lobatto() -> tuple[Array, Array]:
    """The nodes on 0..1, and the matrix from values there to Legendre coefficients, the first being the mean."""
    legendre = np.polynomial.legendre
    inner = legendre.legroots(legendre.legder([0.0] * _DEGREE + [1.0])).real  # NumPy 2.5 gives real roots as complex
    places = np.concatenate([[-1.0], inner, [1.0]], dtype=np.float64)
    return (places + 1) / 2, np.linalg.inv(legendre.legvander(places, _DEGREE)).astype(np.float64)


def nodes(start: float, end: float) -> Array:
    """Where a panel is sampled, its ends included."""
    return start + (end - start) * _lobatto()[0]


def weights(edges: Edges) -> Array:
    """The weight of each node, a row to a panel."""
    return np.outer(np.diff(edges), _lobatto()[1][0])


def improved(edges: Edges, logs: Array) -> Edges:
    """The edges, extended where the function has not died away, or else split where it is rough."""
    top = float(logs.max())
    values, widths = np.exp(logs - top), np.diff(edges)
    before = (edges[0] - 1.5 * float(widths[0]),) if values[0, 0] > _NEGLIGIBLE else ()
    after = (edges[-1] + 1.5 * float(widths[-1]),) if values[-1, -1] > _NEGLIGIBLE else ()
    if before or after:
        return before + edges + after
    terms = values @ _lobatto()[1].T * widths[:, None]
    rough = np.abs(terms[:, -2:]).sum(axis=1) > (_ROUGHNESS + 1e-13 * abs(top)) * terms[:, 0].sum()
    middles = [(start + end) / 2 for (start, end), split in zip(pairwise(edges), rough, strict=True) if split]
    return tuple(sorted({*edges, *middles}))


def settled(edges: Edges, improve: Callable[[Edges], Edges]) -> Edges:
    """The edges once `improve` leaves them as they are."""
    while len(edges) < 2000 and max(-edges[0], edges[-1]) < 400:
        better = improve(edges)
        if better == edges:
            return edges
        edges = better
    raise UnconvergedError
