"""Kwon's eq. 9: the posterior of h, given only that c of n units failed within an exposure e each.

Its density is proportional to h^(a0 - 1) exp(-(b0 + (n - c) e) h) (1 - exp(-e h))^c.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

from rdt.stats.beta import Beta
from rdt.stats.gamma import Gamma, complement
from rdt.stats.search import crossing

_PANELS = 40
_TAIL = 1e-30


@cache
def _rule() -> tuple[Any, Any]:
    """Nodes and weights of a composite Gauss-Legendre rule on (0, 1)."""
    import numpy as np

    nodes, weights = np.polynomial.legendre.leggauss(12)
    return ((np.arange(_PANELS)[:, None] + (nodes + 1) / 2) / _PANELS).ravel(), np.tile(weights / 2 / _PANELS, _PANELS)


@dataclass(frozen=True)
class CensoredCount:
    """That posterior."""

    prior: Gamma
    units: int
    failures: int
    exposure: float

    def _envelopes(self) -> tuple[Gamma, Gamma]:
        """The posteriors if each failure had come at the very end, and at the very start. It lies between."""
        late = self.prior.after(self.failures, self.units * self.exposure)
        return late, self.prior.after(self.failures, (self.units - self.failures) * self.exposure)

    def _as_beta(self) -> Beta | None:
        """With a0 = 1, exp(-e h) is a beta."""
        if self.prior.shape != 1 or self.prior.rate >= self.exposure * 1e15:
            return None
        return Beta(self.prior.rate / self.exposure + self.units - self.failures, self.failures + 1)

    def chance_above(self, hazard: float) -> float:
        """The risk that h exceeds `hazard`."""
        late, early = self._envelopes()
        if beta := self._as_beta():
            return beta.chance_above(self.exposure * hazard)
        if early.rate >= late.rate * (1 - 1e-15):
            return 1 - early.chance_below(hazard)
        import numpy as np

        def slope(h: float) -> float:
            x = min(self.exposure * h, 700.0)
            return self.prior.shape - early.rate * h + self.failures * x / math.expm1(x)

        def log_density(u: Any) -> Any:  # of u = ln(h / mode), in which it is concave
            return (
                self.prior.shape * u
                - early.rate * mode * np.expm1(u)
                + self.failures
                * np.log(np.expm1(-self.exposure * mode * np.exp(u)) / math.expm1(-self.exposure * mode))
            )

        def edge(step: float) -> float:
            while log_density(step) > math.log(_TAIL):
                step *= 1.5
            return step

        mode = crossing(lambda h: -slope(h), self.prior.shape / early.rate, early.shape / early.rate)
        width = 1 / math.sqrt(early.shape)
        low, high = edge(-width), edge(width)
        cut = min(high, max(low, math.log(hazard / mode)))
        nodes, weights = _rule()
        below, above = (
            (b - a) * np.exp(log_density(a + (b - a) * nodes)) @ weights for a, b in ((low, cut), (cut, high))
        )
        return float(above / (below + above))

    def chance_below(self, hazard: float) -> float:
        """The confidence that h is at most `hazard`."""
        return 1 - self.chance_above(hazard)

    def hazard_bound(self, confidence: float) -> float:
        """The upper bound on h."""
        if beta := self._as_beta():
            return beta.hazard_bound(confidence) / self.exposure
        low, high = (each.hazard_bound(confidence) for each in self._envelopes())
        if math.isinf(high):
            return high
        return crossing(lambda hazard: complement(confidence) - self.chance_above(hazard), low, high)
