"""Drawing units from a lot of known size, without putting them back (the hypergeometric distribution)."""

import math
from dataclasses import dataclass

from rdt.stats.gamma import complement
from rdt.stats.search import reaches, smallest_count

_MOST_TERMS = 10_000  # a longer product is taken from the gamma function, which has fewer digits


def _log_ways(count: int, chosen: int) -> float:
    return math.lgamma(count + 1) - math.lgamma(chosen + 1) - math.lgamma(count - chosen + 1)


@dataclass(frozen=True)
class Lot:
    """So many units, of which some are bad."""

    size: int

    def bad_units(self, share: float) -> int:
        """That share of it, rounded up. An exact tie is not."""
        return min(self.size, math.ceil(self.size * share * (1 - 1e-9)))

    def chance_of_at_most(self, failures: int, drawn: int, bad: int) -> float:
        """That so many units hold no more bad ones than `failures`."""
        size, (fewer, more) = self.size, sorted((drawn, bad))
        least = max(0, drawn + bad - size)
        if failures >= fewer:
            return 1.0
        if failures < least:
            return 0.0
        if least == 0 and fewer <= _MOST_TERMS:
            log_term = math.fsum(math.log1p(-more / (size - each)) for each in range(fewer))
        else:
            log_term = _log_ways(bad, least) + _log_ways(size - bad, drawn - least) - _log_ways(size, drawn)
        terms = [math.exp(log_term)]
        for found in range(least, failures):
            log_term += math.log((bad - found) * (drawn - found) / ((found + 1) * (size - bad - drawn + found + 1)))
            terms.append(math.exp(log_term))
        return min(1.0, math.fsum(terms))

    def rules_out(self, bad: int, drawn: int, failures: int, confidence: float) -> bool:
        """Whether so few failures show that it has fewer than `bad` bad units."""
        return reaches(complement(confidence), self.chance_of_at_most(failures, drawn, bad))

    def most_bad(self, drawn: int, failures: int, confidence: float) -> int:
        """The upper bound on its bad units."""
        too_many = smallest_count(lambda bad: self.rules_out(bad, drawn, failures, confidence), self.size)
        return self.size if too_many is None else too_many - 1
