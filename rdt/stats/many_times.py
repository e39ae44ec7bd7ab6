"""Very many units' times on test, as arrays."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_AT_ONCE = 50_000


class ManyTimes:
    """It gives (time, count) pairs as a list of them does, and works out each Weibull exposure once."""

    def __init__(self, times: "NDArray[np.float64]", counts: "NDArray[np.int64]") -> None:
        self.times, self.counts = times, counts
        self._exposures: dict[tuple[float, ...], float] = {}

    def __iter__(self) -> Iterator[tuple[float, int]]:
        for start in range(0, len(self.times), _AT_ONCE):
            some = slice(start, start + _AT_ONCE)
            yield from zip(self.times[some].tolist(), self.counts[some].tolist(), strict=True)

    def __len__(self) -> int:
        return len(self.times)

    def longest_first(self) -> "ManyTimes":
        """The same pairs, in falling order."""
        import numpy as np

        order = np.lexsort((self.counts, self.times))[::-1]
        return ManyTimes(self.times[order], self.counts[order])

    def longest(self) -> float:
        """The longest time, or 0."""
        return float(self.times.max(initial=0.0))

    def weibull_exposure(self, af: float, life: float, hazard: float, shape: float) -> float:
        """The sum of `Demonstration.exposure`, in the same order of operations, and so to the same last bit."""
        import numpy as np

        if (key := (af, life, hazard, shape)) not in self._exposures:
            each = af * self.times / life
            np.float_power(each, shape, out=each)  # `power` can differ from the C library's in the last bit
            each *= hazard
            each /= hazard
            each *= self.counts
            self._exposures[key] = math.fsum(each.data)
        return self._exposures[key]
