"""Timing a call, or a whole process with its peak memory. It needs Linux."""

import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from statistics import median
from typing import Any, NamedTuple

# A child's peak counts what its parent held when it forked, so a small process stands between.
_WATCH = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss / 1024)
sys.exit(bool(status))
"""


class Timed(NamedTuple):
    seconds: float
    answer: Any
    megabytes: float | None = None

    def __str__(self) -> str:
        took = f"{self.seconds:.3g} s" if self.seconds >= 0.1 else f"{self.seconds * 1e3:.3g} ms"
        return took if self.megabytes is None else f"{took}, {self.megabytes:.0f} MB"


def call(job: Callable[[], Any]) -> Timed:
    start = time.perf_counter()
    answer = job()
    return Timed(time.perf_counter() - start, answer)


def python(*arguments: str) -> Timed:
    """A process of this Python. Its answer is what it printed."""
    command = [sys.executable, "-S", "-c", _WATCH, sys.executable, "-P", *arguments]
    *printed, usage = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
    seconds, megabytes = map(float, usage.split())
    return Timed(seconds, "\n".join(printed), megabytes)


def rdt(line: str) -> Timed:
    return python("-m", "rdt", "--db", "rdt.db", *shlex.split(line))


def in_turn(jobs: Mapping[str, Callable[[], Timed]], rounds: int) -> dict[str, Timed]:
    """Each job's median. They take turns, so that a slow spell of the machine falls on all alike."""
    runs = [{name: job() for name, job in jobs.items()} for _ in range(rounds)]
    return {name: runs[-1][name]._replace(seconds=median(each[name].seconds for each in runs)) for name in jobs}


def heading(*columns: str) -> None:
    print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
