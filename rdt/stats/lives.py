"""Life distributions as exposure: what a unit's time on test is worth, in design lives."""

import math
from dataclasses import dataclass

_LOG_CEILING = 500.0  # e^500 exceeds any exposure that matters, and sums of it stay finite
_CEILING = math.exp(_LOG_CEILING)


def _power(base: float, exponent: float) -> float:
    return _CEILING if base > 0 and exponent * math.log(base) > _LOG_CEILING else math.pow(base, exponent)


@dataclass(frozen=True)
class WeibullLife:
    """e(t) = (t / t_d)^m. The ratio comes first, because t^m overflows."""

    design_life: float
    shape: float

    def exposure(self, time: float) -> float:
        """The exposure of one unit that ran for `time` at use conditions."""
        return _power(time / self.design_life, self.shape)

    def time_at(self, exposure: float) -> float:
        """The inverse of `exposure`."""
        return self.design_life * _power(exposure, 1 / self.shape)
