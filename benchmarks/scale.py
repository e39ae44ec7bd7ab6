"""How rdt's times grow with the record: a large import, many verdicts, and a long ledger. The data are made up."""

import json
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, chdir
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import count
from pathlib import Path

import postgres
import psycopg
from measure import call, heading, in_turn, python, rdt, row

from rdt import services
from rdt.db import copying
from rdt.db.ledger import canonical, entry_hash, seal
from rdt.db.tables import RECORDS, SEALED, ledger
from rdt.domain.text import timestamp
from rdt.services.storage.database import reading, scratch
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


def start(db: services.Database, name: str) -> None:
    services.add_product(db, f"{name}-P", unit="hours", shape=1.5)
    services.add_requirement(db, f"{name}-R", product=f"{name}-P", life=1000, reliability=0.95, confidence=0.9)
    services.add_evidence(db, f"{name}-E", product=f"{name}-P", units=25, time=800, source="made up")
    services.create_plan(db, f"{name}-L", requirement=f"{name}-R", units=30)
    services.start_campaign(db, f"{name}-C", plan=f"{name}-L")


def afresh(job: Callable[[], object]) -> Callable[[], object]:
    def run() -> object:
        for name in ("rdt.db", "bare.db"):
            Path(name).unlink(missing_ok=True)
        services.init_database("rdt.db")
        with services.open_database("rdt.db") as db:
            start(db, "X")
        return job()

    return run


def imports() -> None:
    heading("Import of 1000000 rows", "rdt", "`csv` and `executemany`", "Ratio")
    pick = random.Random(1)
    lives = [(pick.weibullvariate(9000, 1.5), pick.uniform(1000, 3000)) for _ in range(ROWS)]
    plain = [f"{min(life, end):.3f},{'failed' if life < end else 'survived'}" for life, end in lives]
    files = {
        "Time and status": ["time,status", *plain],
        "With a serial": ["serial,time,status", *(f"SN{n:07},{each}" for n, each in enumerate(plain))],
        "With a serial, a date and a kept column": [
            "serial,time,status,date,rig",
            *(f"SN{n:07},{each},2026-01-{1 + n % 28:02},R{n % 9}" for n, each in enumerate(plain)),
        ],
    }
    for job, lines in files.items():
        Path("big.csv").write_text("\n".join(lines))
        jobs = {"bare": partial(python, "-c", BARE, "big.csv"), "rdt": partial(rdt, "result import X-C big.csv")}
        found = in_turn({name: afresh(each) for name, each in jobs.items()}, 3)
        row(job, found["rdt"], found["bare"], f"{found['rdt'].seconds / found['bare'].seconds:.1f}")


def copies(model: dict[str, list[dict]], times: int, head: str) -> Iterator[dict[str, list[dict]]]:
    """One product's rows again and again, under other keys, with a sound ledger. The services would take hours."""
    entries, moment = model["ledger"][1:], datetime(2020, 1, 1, tzinfo=UTC)
    text = json.dumps({table.name: model[table.name] for table in SEALED})
    for number in range(times):
        made, sealed = json.loads(text.replace("MODEL", f"N{number}").replace("model-", f"n{number}-")), {}
        for table, rows in made.items():
            for each in rows:
                each["entry"] += number * len(entries)
                each |= {name: each[name] + number * len(rows) for name in ("id", "supersedes") if each.get(name)}
                columns = {name: seal([value]) for name, value in each.items() if name not in ("id", "entry")}
                sealed.setdefault(each["entry"], {}).setdefault(table, []).append(
                    {"first": each["id"], "rows": 1, "columns": columns}
                )
        made["ledger"] = []
        for each in entries:
            entry, moment = each["entry"] + number * len(entries), moment + timedelta(minutes=1)
            who = {"recorded_by": f"user{number % 19}", "recorded_at": timestamp(moment)}
            new = {**each, **who, "entry": entry, "content": canonical(sealed[entry]), "previous_hash": head}
            made["ledger"].append({**new, "hash": (head := entry_hash(new))})
        yield made


def filled(path: str, products: int, results: int, every: int) -> str:
    """A database of so many products, each with so many results, and a verdict after `every` so many of them."""
    for each in (path, f"{path}.model"):
        services.init_database(each)
    with services.open_database(f"{path}.model") as db:
        start(db, "MODEL")
        for number in range(1, results + 1):
            services.add_result(db, "MODEL-C", serial=f"S{number}", time=940, status="survived")
            if number % every == 0:
                services.decide_verdict(db, "MODEL-C")
        with reading(db) as connection:
            found = {t.name: [row for rows in copying.batches(connection, t) for row in rows] for t in RECORDS}
    model = {name: [{n: v for n, v in each.items() if v is not None} for each in rows] for name, rows in found.items()}
    with services.open_database(path) as db:
        head = services.audit_verify(db).head
        with scratch(db) as connection:
            for made in copies(model, products, head):
                for table in (ledger, *SEALED):
                    copying.load(connection, table, made[table.name])
            rebuild(connection)
    return path


def jobs_on(db: services.Database) -> dict[str, Callable[[], object]]:
    last = services.audit_log(db, limit=1).items[0].entry
    middle, late = (services.audit_log(db, limit=1, before=last * n // 10).items[0].recorded_at for n in (5, 9))
    results, verdicts, page = count(), count(), partial(services.list_verdicts, db, limit=50)
    return {
        "A page of verdicts": page,
        "Those of a product": partial(page, product="N3-P"),
        "Those that rest on a piece of evidence": partial(page, evidence="N3-E"),
        "Those of an outcome that is rare": partial(page, outcome="reject"),
        "Those of a person": partial(page, by="User7"),
        "Those of a person with none": partial(page, by="nobody"),
        "Those of one early day": partial(page, since="2020-01-01", until="2020-01-01"),
        "Those up to an early day": partial(page, until="2020-01-01"),
        "Those up to the middle of the record": partial(page, until=middle),
        "Those up to a late moment": partial(page, until=late),
        "Those as of the middle entry": partial(page, as_of=last // 2),
        "Those since the first day": partial(page, since="2020-01-01"),
        "Those of a person up to an early day": partial(page, by="user7", until="2020-01-01"),
        "Those of the usual rule": partial(page, method="fixed-length"),
        "Those of a rule that was never used": partial(page, method="sequential"),
        "Those of a system's method that was never used": partial(page, method="buehler"),
        "Those that are current": partial(page, state="current"),
        "Those that are superseded": partial(page, state="superseded"),
        "Those that are stale, when none is": partial(page, state="stale"),
        "Those of an approver with none": partial(page, approver="nobody"),
        "Those with a caveat, when none has": partial(page, caveat="any"),
        "A page of the ledger": partial(services.audit_log, db, limit=50),
        "A new result": lambda: services.add_result(db, f"N{next(results)}-C", time=940, status="survived"),
        "A verdict": lambda: services.decide_verdict(db, f"N{next(verdicts)}-C"),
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
    pairs = [[*map(jobs_on, each)] for each in kinds.values()]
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
