"""Romeu's simulation of bounds on a series of ten subsystems, with El Mawaziny's exact bound added.

J. L. Romeu (1988), a small-sample Monte Carlo study of four system reliability bounds. This prints the
counterparts of his Table 4 (coverage) and Table 5 (interquartile range).
"""

from rdt import services

METHODS = ("kraemer", "el-mawaziny-buehler", "grubbs", "mann-grubbs", "el-mawaziny")
CONFIDENCES = (0.5, 0.75, 0.9)
# His Table 3: nine subsystems have the first reliability, and the tenth has the second.
SYSTEMS = [(0.99, last) for last in (0.9, 0.93, 0.95, 0.97, 0.99)] + [
    (0.995, last) for last in (0.96, 0.97, 0.98, 0.99, 0.995)
]
NAMES = [f"s{number}" for number in range(10)]
# Every test runs to its third failure. The simulation draws the times, so the one given here plays no part.
DESIGN = {
    "structure": f"series({', '.join(NAMES)})",
    "components": {name: {"time": 1, "failures": 3, "stopped": "failure"} for name in NAMES},
}


def study(system, confidence, stop_one_early, runs=1000):
    """One of his 60 settings. In his case two, the subsystem whose first failure comes last stops there."""
    true = dict(zip(NAMES, [system[0]] * 9 + [system[1]], strict=True))
    seed = SYSTEMS.index(system)
    return services.calc_coverage(
        DESIGN, confidence=confidence, true=true, methods=METHODS, runs=runs, seed=seed, stop_one_early=stop_one_early
    )


def main():
    studies = {
        (early, level): [study(system, level, early) for system in SYSTEMS]
        for early in (False, True)
        for level in CONFIDENCES
    }
    for title, figure in [("Table 4: coverage", "coverage"), ("Table 5: interquartile range", "interquartile_range")]:
        print(f"\n{title:<35}", *(f"{each.true_reliability:.3f}" for each in studies[False, 0.5]))
        for early in (False, True):
            print("Case two" if early else "Case one")
            for row, method in enumerate(METHODS):
                for level in CONFIDENCES:
                    cells = (f"{getattr(each.items[row], figure):.3f}" for each in studies[early, level])
                    print(f"  {method:<22} alpha {1 - level:.2f}", *cells)


if __name__ == "__main__":
    main()
