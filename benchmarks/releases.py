"""This checkout beside an earlier release, on the same made-up records, which that release writes.

    python benchmarks/releases.py [--commit COMMIT] [JOB]...

It needs git and the `test` extra.
"""

import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, chdir, contextmanager
from functools import partial
from itertools import count
from pathlib import Path

import httpx
import made_up
import postgres
import psycopg
from measure import Timed, call, heading, in_turn, python, rdt, row
from scale import filled

ROOT = Path(__file__).resolve().parent.parent
FIRST_RELEASE, PASSWORD = "273878e", "a made-up pass phrase"
SIDES = ("then", "now")
MANY_REQUIREMENTS = """
from rdt import services as s
s.init_database("rdt.db")
with s.open_database("rdt.db") as db:
    for n in range(300):
        if n < 20:
            s.add_product(db, f"P{n}", unit="hours", shape=1.5)
        s.add_requirement(db, f"R{n}", product=f"P{n % 20}", life=1000, reliability=0.95, confidence=0.9)
        s.create_plan(db, f"L{n}", requirement=f"R{n}", units=30)
        s.start_campaign(db, f"C{n}", plan=f"L{n}")
        s.add_result(db, f"C{n}", time=1310, status="survived", count=30)
        s.decide_verdict(db, f"C{n}")
"""
STATUS = """
import statistics, timeit
from rdt import services as s
with s.open_database("rdt.db") as db:
    print(statistics.median(timeit.repeat(lambda: s.status(db), number=1, repeat=5)))
"""
ONE_CAMPAIGN = [
    "init",
    "product add P --unit hours --shape 1.5",
    "requirement add R --product P --life 1000 --reliability 0.95 --confidence 0.9",
    "plan create L --requirement R --units 30",
    "campaign start C --plan L",
]


@contextmanager
def on(side: str) -> Iterator[None]:
    """In the folder of one side, where a process imports that side's rdt."""
    checkout = Path("release").absolute() if side == "then" else ROOT
    os.environ["PYTHONPATH"] = os.pathsep.join(map(str, (checkout, ROOT / "benchmarks")))
    Path(side).mkdir(exist_ok=True)
    with chdir(side):
        yield


def upgraded() -> None:
    shutil.rmtree("now", ignore_errors=True)
    shutil.copytree("then", "now")
    with on("now"):
        rdt("db upgrade")


def written(call_of_made_up: str) -> None:
    """Both sides start again from the database that this call writes under the earlier release."""
    shutil.rmtree("then", ignore_errors=True)
    with on("then"):
        python("-c", f"import made_up; made_up.{call_of_made_up}")
    upgraded()


def compare(job: str, run: Callable[[str], Timed], rounds: int) -> None:
    def inside(side: str) -> Timed:
        with on(side):
            return run(side)

    then, now = in_turn({side: partial(inside, side) for side in SIDES}, rounds).values()
    row(job, then, now, f"{now.seconds / then.seconds:.2g}")


def hidden_in(page: httpx.Response) -> dict[str, str]:
    return dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', page.text))


def signed_in(stack: ExitStack, database: str) -> httpx.Client:
    """A new approver's browser, at a new server."""
    account = f"s.add_user(s.open_database({database!r}), 'boss', role='approver', password={PASSWORD!r})"
    python("-c", f"from rdt import services as s; {account}")
    command = [sys.executable, "-P", "-m", "rdt", "serve", "--db", database, "--port", "0", "--json"]
    server = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    stack.callback(server.terminate)
    url = json.loads("".join(iter(server.stdout.readline, "}\n")) + "}")["url"]
    browser = stack.enter_context(httpx.Client(base_url=url, timeout=120, trust_env=False))
    browser.post("/sign-in", data=hidden_in(browser.get("/sign-in")) | {"name": "boss", "password": PASSWORD})
    return browser


def page(browser: httpx.Client, path: str) -> Timed:
    return call(lambda: browser.get(path).raise_for_status())


def keystroke(browser: httpx.Client) -> Callable[[], Timed]:
    """What the planner's script sends, each time with other units."""
    form = hidden_in(browser.get("/planner")) | {"how": "wear", "wear_form": "reliability", "shape_is": "known"}
    form |= {"life": "1000", "reliability": "R95", "confidence": "C90", "shape": "1.5", "wear_size": "units"}
    sizes = iter(range(10, 1000))

    def send() -> None:
        typed = {"harsher": "no", "units": (units := next(sizes))}
        assert (
            f"Test {units} units" in browser.post("/planner", data=form | typed, headers={"X-Rdt-Live": "words"}).text
        )

    return partial(call, send)


def overview() -> None:
    with on("then"):
        python("-c", MANY_REQUIREMENTS)
    upgraded()
    compare("`status` of 300 decided requirements", lambda _: Timed(float(python("-c", STATUS).answer), None), 1)
    with ExitStack() as stack:
        browsers = {}
        for side in SIDES:
            with on(side):
                browsers[side] = signed_in(stack, "rdt.db")
        compare("Their overview page", lambda side: page(browsers[side], "/"), 7)
        with on("now"):
            among_many = signed_in(stack, filled("many.db", 5000, 1, 1))
        jobs = {
            "A page of the overview among 5000": partial(page, among_many, "/?page=50"),
            "A search among them": partial(page, among_many, "/?q=n49"),
            "The planner's answer to a keystroke": keystroke(browsers["now"]),
        }
        for job, took in in_turn(jobs, 9).items():
            row(job, "", took, "")


def with_results(rows: int) -> None:
    Path("lives.csv").write_text(made_up.results(rows, ("serial", "time", "status", "date", "rig")))
    shutil.rmtree("then", ignore_errors=True)
    with on("then"):
        for line in (*ONE_CAMPAIGN, "result import C ../lives.csv"):
            rdt(line)
    upgraded()


def first_verdict(_: str) -> Timed:
    shutil.copy("undecided.db", "rdt.db")
    return rdt("verdict decide C")


def large() -> None:
    with_results(10**5)
    for kind in ("csv", "xlsx"):
        compare(f"A list of 10^5 results as {kind}", lambda _, k=kind: rdt(f"result list C --output list.{k}"), 5)
    with_results(10**6)
    for side in SIDES:
        shutil.copy(Path(side, "rdt.db"), Path(side, "undecided.db"))
    compare("A verdict on 10^6 units", first_verdict, 3)
    compare("`calc fit` on their file", lambda _: rdt("calc fit ../lives.csv"), 3)


def writes() -> None:
    said = {side: [] for side in SIDES}
    for side in SIDES * 5:
        with on(side):
            said[side].append(python(str(ROOT / "benchmarks" / "server.py")).answer)
    figures = {
        "Writes a second, from 50 clients": r"(\d+) a second",
        "The 95th percentile of their latency, in seconds": r"percentile ([\d.]+) s",
    }
    for job, pattern in figures.items():
        then, now = ([float(re.search(pattern, each)[1]) for each in said[side]] for side in SIDES)
        ratio = statistics.median(new / old for old, new in zip(then, now, strict=True))
        row(job, f"{statistics.median(then):g}", f"{statistics.median(now):g}", f"{ratio:.2g}")
    print(f"\nThe last run:\n{said['now'][-1]}")


def commands() -> None:
    goal = "--life 1000 --reliability 0.95 --confidence 0.9"
    compare("`calc plan`, whole process", lambda _: rdt(f"calc plan {goal} --shape 1.5 --units 30 --json"), 41)
    written("filled('rdt.db', 21, 30, 31)")
    campaigns = {side: count() for side in SIDES}
    compare("`verdict decide`, whole process", lambda side: rdt(f"verdict decide N{next(campaigns[side])}-C"), 21)


def compare_calls(databases: dict[str, str], where: str = "") -> None:
    """Those of calls.py, on each side's database or on none. Each side has one process, and they take turns."""

    def run(job: str, side: str) -> Timed:
        print(job, file=processes[side].stdin, flush=True)
        return Timed(float(processes[side].stdout.readline()), None)

    with ExitStack() as stack:
        processes = {}
        for side in SIDES:
            with on(side):
                command = [sys.executable, "-P", "-m", "calls", *filter(None, [databases.get(side)])]
                pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
                processes[side] = stack.enter_context(subprocess.Popen(command, text=True, **pipes))
                jobs = processes[side].stdout.readline().strip().split("\t")
        for job in jobs:
            compare(job + where, partial(run, job), 31)


def searches() -> None:
    written("filled('rdt.db', 10_000, 10, 1)")
    with postgres.running() as server, psycopg.connect(server.url(), autocommit=True) as admin:
        for side in SIDES:
            admin.execute(f'CREATE DATABASE "{side}"')
            with on(side):
                rdt(f"db copy {server.url(side)}")
        compare_calls(dict.fromkeys(SIDES, "rdt.db"), ", on SQLite")
        compare_calls({side: server.url(side) for side in SIDES}, ", on PostgreSQL")
    written("filled('rdt.db', 1000, 94, 94)")
    compare("`audit verify` of 10^5 entries", lambda _: rdt("audit verify"), 5)


def first_import(_: str) -> Timed:
    python("-c", "import made_up; made_up.new_campaign()")
    return rdt("result import X-C ../lives.csv")


def imports() -> None:
    for job, columns in made_up.LAYOUTS.items():
        Path("lives.csv").write_text(made_up.results(10**6, columns))
        compare(f"Import of 10^6 rows: {job}", first_import, 5)


JOBS = {
    "overview": overview,
    "large": large,
    "writes": writes,
    "commands": commands,
    "calculations": partial(compare_calls, {}),
    "searches": searches,
    "imports": imports,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default=FIRST_RELEASE)
    parser.add_argument("jobs", nargs="*", default=list(JOBS), help=", ".join(JOBS))
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed release is compiled
        os.environ["RDT_KEY"] = f"{folder}/key.pem"
        subprocess.run(["git", "-C", ROOT, "archive", "-o", f"{folder}/release.zip", given.commit], check=True)
        with zipfile.ZipFile("release.zip") as archive:
            archive.extractall("release")
        heading("Job", given.commit, "This checkout", "Ratio")
        for name in given.jobs:
            JOBS[name]()
