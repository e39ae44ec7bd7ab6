"""How rdt's times grow with the record: a large import, many verdicts, and a long ledger. The data are made up."""

import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, chdir
from functools import partial
from pathlib import Path

import made_up
import postgres
import psycopg
from calls import jobs_on
from measure import call, heading, in_turn, python, rdt, row

from rdt import services
from rdt.services.storage.database import scratch
from rdt.services.verdicts.kept_standings import rebuild

ROWS = 10**6
BARE = """
import csv, sqlite3, sys
with sqlite3.connect("bare.db") as connection, open(sys.argv[1], newline="") as file:
    rows = csv.reader(file)
    names = next(rows)
    connection.execute(f"CREATE TABLE results ({', '.join(names)})")
    connection.executemany(f"INSERT INTO results VALUES ({', '.join('?' * len(names))})", rows)
"""


def afresh(job: Callable[[], object]) -> Callable[[], object]:
    def run() -> object:
        Path("bare.db").unlink(missing_ok=True)
        made_up.new_campaign()
        return job()

    return run


def imports() -> None:
    heading("Import of 1000000 rows", "rdt", "`csv` and `executemany`", "Ratio")
    for job, columns in made_up.LAYOUTS.items():
        Path("big.csv").write_text(made_up.results(ROWS, columns))
        jobs = {"bare": partial(python, "-c", BARE, "big.csv"), "rdt": partial(rdt, "result import X-C big.csv")}
        found = in_turn({name: afresh(each) for name, each in jobs.items()}, 3)
        row(job, found["rdt"], found["bare"], f"{found['rdt'].seconds / found['bare'].seconds:.1f}")


def filled(path: str, products: int, results: int, every: int) -> str:
    with services.open_database(made_up.filled(path, products, results, every)) as db, scratch(db) as connection:
        rebuild(connection)
    return path


def searches(db: services.Database) -> dict[str, Callable[[], object]]:
    page = partial(services.list_verdicts, db, limit=50)
    return {
        "Those of an approver with none": partial(page, approver="nobody"),
        "Those with a caveat, when none has": partial(page, caveat="any"),
        **jobs_on(db),
    }


def among_many(stack: ExitStack) -> None:
    server = stack.enter_context(postgres.running())
    admin = stack.enter_context(psycopg.connect(server.url(), autocommit=True))
    kinds = {"SQLite": [], "PostgreSQL": []}
    for name, products in (("small", 100), ("large", 10_000)):
        db = stack.enter_context(services.open_database(filled(f"{name}.db", products, 10, 1)))
        admin.execute(f"CREATE DATABASE {name}")
        copy = services.copy_database(db, server.url(name))
        assert copy.ok
        kinds["SQLite"].append(db)
        kinds["PostgreSQL"].append(stack.enter_context(services.open_database(server.url(name))))
    heading("Among 1000, and among 100000 verdicts", *(f"{kind}{more}" for kind in kinds for more in ("", " ratio")))
    pairs = [[*map(searches, each)] for each in kinds.values()]
    for job in pairs[0][0]:
        cells = []
        for small, large in pairs:
            few, many = in_turn({"few": partial(call, small[job]), "many": partial(call, large[job])}, 25).values()
            cells += [f"{few}, {many}", f"{many.seconds / few.seconds:.1f}"]
        row(job, *cells)


def verification() -> None:
    heading("`audit verify`", "100000 entries", "1000000 entries", "Ratio")
    paths = [filled(f"{products}.db", products, 94, 94) for products in (1000, 10_000)]
    few, many = in_turn({path: partial(rdt, f"audit verify --db {path}") for path in paths}, 3).values()
    row("Whole process", few, many, f"{many.seconds / few.seconds:.1f}")


if __name__ == "__main__":
    with ExitStack() as resources:
        resources.enter_context(chdir(resources.enter_context(tempfile.TemporaryDirectory())))
        parts = {"imports": imports, "searches": partial(among_many, resources), "verification": verification}
        for name in sys.argv[1:] or parts:
            parts[name]()
