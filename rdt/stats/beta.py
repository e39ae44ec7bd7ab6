"""What is known about a pass/fail reliability R: a beta distribution.

It answers the same questions as `Gamma`, in terms of h = -ln R, with trials in place of exposure.
"""

import math
from dataclasses import dataclass

from rdt.stats.gamma import complement


@dataclass(frozen=True)
class Beta:
    """Beta(passes, failures) on R. The default is "no evidence", which gives Clopper and Pearson's bound."""

    passes: float = 0.0
    failures: float = 1.0

    def after(self, failures: float, trials: float) -> "Beta":
        """The posterior after so many failures in so many trials."""
        return Beta(self.passes + trials - failures, self.failures + failures)

    def chance_above(self, hazard: float) -> float:
        """The risk that R is below exp(-hazard)."""
        if self.failures == 1 or self.passes <= 0:
            return math.exp(-max(self.passes, 0.0) * hazard)
        from scipy.special import betainc, betaincc

        if hazard > 1:
            return float(betainc(self.passes, self.failures, math.exp(-hazard)))
        return float(betaincc(self.failures, self.passes, -math.expm1(-hazard)))

    def chance_below(self, hazard: float) -> float:
        """The confidence that R is at least exp(-hazard)."""
        return 1 - self.chance_above(hazard)

    def hazard_bound(self, confidence: float) -> float:
        """The upper bound on h; infinite with no pass."""
        if self.passes <= 0:
            return math.inf
        if self.failures == 1:
            return -math.log(complement(confidence)) / self.passes
        from scipy.special import betaincinv

        if self.passes > self.failures:
            unreliability = float(betaincinv(self.failures, self.passes, confidence))
            return -math.log1p(-unreliability) if unreliability < 1 else math.inf
        reliability = float(betaincinv(self.passes, self.failures, complement(confidence)))
        return -math.log(reliability) if reliability > 0 else math.inf

    def share_after(self, trials: float) -> float:
        """This distribution's share of all the trials, once so many are added."""
        own = max(0.0, self.passes + self.failures - 1)
        return own / (own + trials) if own else 0.0

    @property
    def is_proper(self) -> bool:
        """Whether it holds any pass, and so can predict."""
        return self.passes > 0

    def chance_of_at_least(self, failures: int, trials: float) -> float:
        """The chance, averaged over this distribution, of so many failures or more in the trials."""
        if failures == 0 or failures > trials:
            return float(failures == 0)
        from rdt.stats.risks import averaged, binomial_at_most

        return 1 - averaged(lambda hazard: binomial_at_most(failures - 1, trials, hazard), self, failures / trials)
