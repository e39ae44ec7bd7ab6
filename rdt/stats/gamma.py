"""What is known about h = -ln R(design life): a gamma distribution (Kwon 2014, section 3).

With no failure on record the gamma is an exponential, and SciPy is not loaded.
"""

import math
from dataclasses import dataclass
from decimal import Decimal


def complement(probability: float) -> float:
    """1 - p for the decimal that was typed, so that 0.999999 gives 1e-6 and not 1.00000000003e-6."""
    return float(1 - Decimal(repr(probability)))


def cumulative_hazard(reliability: float) -> float:
    """-ln R."""
    return -math.log(reliability) if reliability < 0.5 else -math.log1p(-complement(reliability))


@dataclass(frozen=True)
class Gamma:
    """Gamma(shape, rate) on h, the rate in design lives. The default is "no evidence"."""

    shape: float = 1.0
    rate: float = 0.0

    def after(self, failures: float, exposure: float) -> "Gamma":
        """The posterior after so many failures in so much exposure."""
        return Gamma(self.shape + failures, self.rate + exposure)

    def chance_below(self, hazard: float) -> float:
        """P(shape, rate * hazard): the confidence that h is at most `hazard`."""
        if self.shape == 1:
            return -math.expm1(-self.rate * hazard)
        from scipy.special import gammainc

        return float(gammainc(self.shape, self.rate * hazard))

    def unit_quantile(self, chance: float) -> float:
        """Q(shape, chance): the quantile at rate 1."""
        if self.shape == 1:
            return -math.log1p(-chance) if chance < 0.5 else -math.log(complement(chance))
        from scipy.special import gammainccinv, gammaincinv

        if chance < 0.5:
            return float(gammaincinv(self.shape, chance))
        return float(gammainccinv(self.shape, complement(chance)))

    def hazard_bound(self, confidence: float) -> float:
        """The upper bound on h; infinite with no exposure."""
        return self.unit_quantile(confidence) / self.rate if self.rate > 0 else math.inf

    def share_after(self, exposure: float) -> float:
        """This distribution's share of all the exposure, once so much is added."""
        return self.rate / (self.rate + exposure) if self.rate else 0.0

    @property
    def is_proper(self) -> bool:
        """Whether it holds any evidence, and so can predict."""
        return self.rate > 0

    def chance_of_at_least(self, failures: int, exposure: float) -> float:
        """The chance, averaged over this distribution, of so many failures or more in the exposure."""
        if failures == 0:
            return 1.0
        share = exposure / (self.rate + exposure)
        if self.shape == 1:
            return share**failures
        from scipy.special import betainc

        return float(betainc(failures, self.shape, share))
