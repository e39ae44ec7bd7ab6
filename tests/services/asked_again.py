"""A system that is asked again and again while its one weak component is tested on, through the whole service.

`python -m tests.services.asked_again` prints the table in docs/benchmarks.md.
"""

import shutil
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from rdt import services as s

PLANNED, STEP, LAST = 2303, 1000, 12_000


def prepare(path):
    """The system's MTBF is just the 1000 hours required, all of it from A."""
    s.init_database(path)
    with s.open_database(path) as db:
        for key in "AB":
            s.add_product(db, key, unit="hours", model="exponential")
        s.add_evidence(db, "FIELD", product="B", units=1, time=1e9, source="made up")
        s.add_product(db, "S", unit="hours", structure="series(A, B)")
        s.add_requirement(db, "R", product="S", mtbf=1000, confidence=0.9)
        s.add_requirement(db, "RA", product="A", mtbf=1000, confidence=0.9)
        s.create_plan(db, "P", requirement="RA")


def runs_on(db, failures):
    s.start_campaign(db, "C", plan="P", monitoring="continuous")
    for start, end in zip([0, *range(PLANNED, LAST, STEP)], range(PLANNED, LAST, STEP), strict=False):
        for time in failures[(start < failures) & (failures <= end)]:
            s.add_result(db, "C", serial="U", time=time, status="failed")
        s.add_result(db, "C", serial="U", time=end, status="running")
        yield


def evidence_is_revised(db, failures):
    for end in range(PLANNED, LAST, STEP):
        data = {"units": 1, "time": end, "failures": int((failures <= end).sum())}
        if end == PLANNED:
            s.add_evidence(db, "E", product="A", source="made up", **data)
        else:
            s.revise_evidence(db, "E", reason="It ran on", **data)
        yield


def failures_are_voided(db, failures):
    s.start_campaign(db, "C", plan="P", monitoring="continuous")
    for time in failures[failures <= PLANNED]:
        s.add_result(db, "C", serial="U", time=time, status="failed")
    s.add_result(db, "C", serial="U", time=PLANNED, status="running")
    yield
    for number in range(1, 1 + int((failures <= PLANNED).sum())):
        s.void_result(db, "C", number=number, reason="An outlier")
    yield


PRACTICES = {
    "A rejected rig runs on": runs_on,
    "Evidence is revised as its test runs on": evidence_is_revised,
    "Failures are voided": failures_are_voided,
}


def outcomes(practice, runs):
    """How many runs ended in a plain accept, a qualified one, or none."""
    rng, found = np.random.default_rng(18), Counter()
    with tempfile.TemporaryDirectory() as folder:
        prepare(Path(folder, "start.db"))
        for run in range(runs):
            failures = np.cumsum(rng.exponential(1000, 40)).round(3)
            with s.open_database(shutil.copy(Path(folder, "start.db"), Path(folder, f"{run}.db"))) as db:
                verdicts = (s.decide_system(db, "R") for _ in practice(db, failures))
                accept = next((each for each in verdicts if each.outcome == "accept"), None)
            found["none" if accept is None else "qualified" if accept.caveats else "plain"] += 1
            found["clean as planned"] += bool(failures[0] > PLANNED)
    return found


if __name__ == "__main__":
    for name, practice in PRACTICES.items():
        found = outcomes(practice, 200)
        print(f"| {name} | {found['plain'] / 2:.1f} | {found['qualified'] / 2:.1f} |", flush=True)
