"""A stack's moments and transform.

The stack is symmetric, so only its upper half is described. Lengths are in its standard deviations, and a place is
given by its gap below the worst case, which keeps its digits where the tail is smallest.
"""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

Reals = NDArray[np.float64]
Complexes = NDArray[np.complexfloating]

WIDEST = 37
"""A tolerance of more standard deviations cuts off less than 1e-298, and would overflow the transform."""

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
_DEPTH = 40.0  # a density is integrated until its logarithm has fallen this far
_SERIES_BELOW = 0.5
_SERIES_ORDERS = range(14, -1, -2)


class Tail(NamedTuple):
    """A chance or a place, with its numerical error, and what went wrong if an expansion broke down."""

    value: float
    error: float = 0.0
    fault: str | None = None


class Tilted(NamedTuple):
    """The stack with its density weighted by exp(-tilt * gap)."""

    tilt: float
    log_mean: float
    gap: float
    sd: float
    skewness: float
    kurtosis: float


def _quadrature(widths: Reals, tilts: Reals) -> tuple[Reals, Reals, Reals]:
    """For each tilted part, in its own sd: gaps, their chances, and the logarithm of its mass."""
    mode, slope = np.maximum(widths - tilts, 0), np.maximum(tilts - widths, 0)
    span = 2 * _DEPTH / (slope + np.hypot(slope, math.sqrt(2 * _DEPTH)))
    low, high = np.maximum(mode - span, 0), np.minimum(mode + span, 2 * widths)
    gaps = low[:, None] + (high - low)[:, None] * (_NODES + 1) / 2
    masses = _WEIGHTS * np.exp(-slope[:, None] * gaps - (gaps - mode[:, None]) ** 2 / 2)
    totals = masses.sum(axis=1)
    return gaps, masses / totals[:, None], np.log(totals * (high - low) / 2) - tilts * mode - (widths - mode) ** 2 / 2


class Stack:
    """Parts, each (sd, tolerance) with a tolerance of at most `WIDEST` sd. `sd` is the stack's, in their unit."""

    def __init__(self, parts: Iterable[tuple[float, float]]) -> None:
        kinds = Counter(parts)
        sds, tolerances = np.array(list(kinds)).T
        self.kinds = len(kinds)
        self._counts = np.array(list(kinds.values()), float)
        self._widths = tolerances / sds
        gaps, chances, self._log_masses = _quadrature(self._widths, np.zeros(self.kinds))
        shares = gaps / self._widths[:, None] - 1
        self._series = [(chances * shares**order).sum(axis=1) / math.factorial(order) for order in _SERIES_ORDERS]
        self.sd = math.sqrt(self._counts @ (tolerances**2 * (chances * shares**2).sum(axis=1)))
        self._sds = sds / self.sd
        self.reach = float(self._counts @ tolerances) / self.sd
        self.kurtosis = min(self.tilted(0.0).kurtosis, 0.0)

    def tilted(self, tilt: float) -> Tilted:
        """The moments under a tilt of zero or more; the skewness is that of the stack, not of its gap."""
        gaps, chances, log_masses = _quadrature(self._widths, tilt * self._sds)
        gaps = gaps * self._sds[:, None]
        means = (chances * gaps).sum(axis=1)
        offsets = means[:, None] - gaps
        squares = chances * offsets**2
        m2, m3, m4 = (each.sum(axis=1) for each in (squares, squares * offsets, squares * offsets**2))
        log_mean, gap, k2, k3, k4 = (
            float(self._counts @ each) for each in (log_masses - self._log_masses, means, m2, m3, m4 - 3 * m2**2)
        )
        return Tilted(tilt, log_mean, gap, math.sqrt(k2), k3 / k2**1.5, k4 / k2**2)

    def saddle(self, gap: float) -> Tilted:
        """The tilt that moves the mean to this gap. The mean is convex in it, so Newton's steps never overshoot."""
        at = self.tilted(0.0)
        while at.gap - gap > 1e-10 * at.sd + 1e-14 * gap:
            at = self.tilted(at.tilt + (at.gap - gap) / at.sd**2)
        return at

    def log_transform(self, tilts: Complexes) -> Complexes:
        """ln E exp(-tilt * gap), for tilts with a positive real part."""
        own = self._sds[:, None] * tilts
        across = own * self._widths[:, None]
        logs = np.empty_like(own)
        # The closed form is a difference of nearly equal terms where the tilt hardly changes across a part.
        is_slight = np.abs(across) < _SERIES_BELOW
        rows, slight = np.nonzero(is_slight)[0], across[is_slight]
        series = np.zeros_like(slight)
        for coefficients in self._series:
            series = series * slight**2 + coefficients[rows]
        logs[is_slight] = np.log(series) - slight
        rows, steep = np.nonzero(~is_slight)[0], own[~is_slight]
        widths = self._widths[rows]
        near, far = (special.erfcx((steep + side * widths) / math.sqrt(2)) for side in (-1, 1))
        scales = math.log(math.pi / 2) / 2 - self._widths**2 / 2 - self._log_masses
        logs[~is_slight] = np.log(near - np.exp(-2 * widths * steep) * far) + scales[rows]
        return np.asarray((self._counts[:, None] * logs).sum(axis=0))
