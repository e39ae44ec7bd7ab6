"""Time whole commands, and measure their peak memory, on made-up data in a temporary SQLite file.

Run it on Linux with the Python of an environment in which rdt is installed.
"""

import csv
import os
import random
import shlex
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import chdir, closing
from pathlib import Path

ROWS = 10**6


def run(line: str) -> tuple[float, float]:
    """Seconds and peak megabytes of one command."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "rdt", *shlex.split(line), "--db", "rdt.db"], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"rdt {line} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def report(job: str, lines: list[str]) -> None:
    seconds, megabytes = zip(*map(run, lines), strict=True)
    print(f"| {job} | {statistics.median(seconds):.2f} | {max(megabytes):.0f} |", flush=True)


def bare_import() -> None:
    start = time.perf_counter()
    with closing(sqlite3.connect("bare.db")) as connection, connection, Path("big.csv").open(newline="") as file:
        connection.execute("CREATE TABLE results (time REAL, status TEXT)")
        connection.executemany("INSERT INTO results VALUES (?, ?)", csv.reader(file))
    print(f"| The same file by `csv` and `executemany` into one bare table | {time.perf_counter() - start:.2f} | |")


def main() -> None:
    print("| Job | Seconds | Peak MB |\n|---|---|---|")
    goal = "--life 1000 --reliability 0.95 --confidence 0.9"
    report("`calc plan`, zero failures", [f"calc plan {goal} --shape 1.5 --units 30 --prior-test 25:800"] * 9)
    for line in ["init", "product add P --unit h --shape 1.5", f"requirement add R --product P {goal}"]:
        run(line)
    run("plan create L --requirement R --units 30")
    for number in range(9):
        run(f"campaign start C{number} --plan L")
        run(f"result add C{number} --time 1310 --status survived --count 30")
    report("`verdict decide`, 30 units", [f"verdict decide C{number}" for number in range(9)])
    rng = random.Random(1)
    with Path("big.csv").open("w") as file:
        file.write("time,status\n")
        for _ in range(ROWS):
            file.write(f"{rng.uniform(1400, 3000):.3f},{'failed' if rng.random() < 0.01 else 'survived'}\n")
    run("campaign start BIG --plan L")
    report("`result import`, 10^6 rows", ["result import BIG big.csv"])
    bare_import()
    with Path("full.csv").open("w") as file:
        file.write("serial;hours;result;date;rig\n")
        for number in range(ROWS):
            life = min(rng.weibullvariate(9000, 1.5), rng.uniform(1400, 3000))
            file.write(
                f"SN{number:07};{life:.1f};{'SF'[life < 1400]};{13 + number % 15}.01.2026;R{number % 9}\n".replace(
                    ".", ",", 1
                )
            )
    run("campaign start FULL --plan L")
    report("The same with serials, dates, decimal commas and a kept column", ["result import FULL full.csv"])
    report("`calc fit`, 10^6 rows", ["calc fit big.csv --life 1000"])
    report("`verdict decide`, 10^6 rows", ["verdict decide BIG"])
    report("`audit verify`, 10^6 rows", ["audit verify"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        main()
