"""The exposure E(k), the sum of (t / reference)^k over all units, as a function of the shape k."""

import math
from collections.abc import Sequence

import numpy as np

from rdt.stats.lifedata.sample import Array

_GAUSS_NODES = 8
# From the reference itself back to beyond any time, each band 1.41 times as far in ln t as the next.
_BAND_EDGES = -(2.0 ** np.arange(11, -54, -0.5))


def total(counts: Array, values: Array) -> float:
    """The sum of the products, long ones without BLAS, whose threads cost more than they save here."""
    return float(counts.dot(values) if counts.size < 1000 else np.einsum("i,i", counts, values))


def log_ratios(times: Array, reference: float) -> Array:
    """ln(t / reference), to full precision even for a time next to the reference."""
    logs: Array = np.log(times / reference)
    near = (np.abs(logs) < 1e-3).nonzero()
    if near[0].size:
        logs[near] = np.log1p((times[near] - reference) / reference)
    return logs


def _gauss_rule(logs: Array, counts: Array) -> tuple[Array, Array]:
    """A few weighted points with the same first 16 moments (Stieltjes's recurrence, then Golub and Welsch)."""
    if logs.size <= 2 * _GAUSS_NODES:
        return logs, counts
    units, width = float(counts.sum()), float(logs[-1] - logs[0]) or 1.0
    places = (logs - logs[0]) / width
    current, previous, link = np.sqrt(counts / units), np.zeros(1), 0.0
    diagonal, links = [], []
    for _ in range(_GAUSS_NODES):
        following = places * current - link * previous
        diagonal.append(total(following, current))
        following -= diagonal[-1] * current
        link = math.sqrt(total(following, following))
        links.append(link)
        if link < 1e-14:
            break
        current, previous = following / link, current
    nodes, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(links[:-1], -1))
    return logs[0] + width * np.clip(nodes, 0, 1), units * vectors[0] ** 2


def _condensed(logs: Array, counts: Array) -> list[tuple[Array, Array]]:
    """A rule for each band. A band is narrow against its distance, so the rule holds at every shape."""
    cuts = sorted(set(np.searchsorted(logs, _BAND_EDGES).tolist()))
    return [_gauss_rule(*band) for band in zip(np.split(logs, cuts), np.split(counts, cuts), strict=True)]


class Exposure:
    """From runs of rising ln(t / reference), the largest of all 0, with their counts.

    A run of more than `most_rows` is replaced by a few hundred points that give the same sums.
    """

    def __init__(self, runs: Sequence[tuple[Array, Array]], most_rows: int) -> None:
        parts = [part for run in runs for part in (_condensed(*run) if run[0].size > most_rows else [run])]
        self._logs: Array = np.concatenate([logs for logs, _ in parts])
        self._counts: Array = np.concatenate([counts for _, counts in parts])

    def condensed(self) -> "Exposure":
        """The same function, made cheap enough to be asked for at hundreds of shapes."""
        order = np.argsort(self._logs, kind="stable")
        return Exposure([(self._logs[order], self._counts[order])], most_rows=1000)

    def _terms(self, shape: float) -> Array:
        terms: Array = self._counts * np.exp(shape * self._logs)
        return terms

    def moments(self, shape: float) -> tuple[float, float, float]:
        """ln E and its first two derivatives: the mean and variance of ln t, weighted by exposure."""
        terms = self._terms(shape)
        exposure = float(np.add.reduce(terms))
        mean = total(terms, self._logs) / exposure
        return math.log(exposure), mean, total(terms, np.square(self._logs - mean)) / exposure

    def third_moment(self, shape: float, mean: float) -> float:
        """The third derivative of ln E."""
        terms, offsets = self._terms(shape), self._logs - mean
        return total(terms * offsets, offsets * offsets) / float(terms.sum())

    def log_growth(self, shape: float, log_factors: Array) -> Array:
        """ln E(k e^s) - ln E(k) for a few s. Small ones keep their digits, as the failure count multiplies them."""
        terms = self._terms(shape)
        exposure = terms.sum()
        if np.abs(log_factors).max() < 0.01:
            changes = np.expm1(np.minimum(np.outer(shape * np.expm1(log_factors), self._logs), 600))
            growth: Array = np.log1p(changes @ terms / exposure)
        else:
            growth = np.log(np.exp(np.outer(shape * np.exp(log_factors), self._logs)) @ self._counts / exposure)
        return growth
