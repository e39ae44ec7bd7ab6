"""The data and the records that the benchmarks run on. Any release can write them."""

import json
import random
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from rdt import services
from rdt.db import copying
from rdt.db.ledger import canonical, entry_hash, seal
from rdt.db.tables import RECORDS, SEALED, ledger
from rdt.domain.text import timestamp

try:
    from rdt.services.storage.database import reading, scratch
except ModuleNotFoundError:  # the first release
    from rdt.services.database import reading, scratch

LAYOUTS = {
    "Time and status": ("time", "status"),
    "With a serial": ("serial", "time", "status"),
    "With a serial, a date and a kept column": ("serial", "time", "status", "date", "rig"),
}


def lives(rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Times, and whether each failed. Every unit has a censoring time of its own."""
    random = np.random.default_rng(rows)
    life, removal = 1000 * random.weibull(1.5, rows), random.uniform(200, 2000, rows)
    return np.minimum(life, removal), life <= removal


def results(rows: int, columns: tuple[str, ...]) -> str:
    """The text of a CSV."""
    pick, lines = random.Random(1), [",".join(columns)]
    for number in range(rows):
        life, end = pick.weibullvariate(9000, 1.5), pick.uniform(1000, 3000)
        cells = {
            "serial": f"SN{number:07}",
            "time": f"{min(life, end):.3f}",
            "status": "failed" if life < end else "survived",
            "date": f"2026-01-{1 + number % 28:02}",
            "rig": f"R{number % 9}",
        }
        lines.append(",".join(cells[each] for each in columns))
    return "\n".join(lines)


def stages(size: int, in_each: int) -> tuple[list[list[str]], dict]:
    """The stages in series of a system with so many components in each, and its file for `calc_system`."""
    components = {f"c{n}": {"beta": [40 + n - n % 3, n % 3 + 1]} for n in range(size)}
    found = np.reshape(list(components), (-1, in_each)).tolist()
    blocks = [f"parallel({', '.join(each)})" if in_each > 1 else each[0] for each in found]
    return found, {"structure": f"series({', '.join(blocks)})", "components": components}


def start(db: services.Database, name: str) -> None:
    services.add_product(db, f"{name}-P", unit="hours", shape=1.5)
    services.add_requirement(db, f"{name}-R", product=f"{name}-P", life=1000, reliability=0.95, confidence=0.9)
    services.add_evidence(db, f"{name}-E", product=f"{name}-P", units=25, time=800, source="made up")
    services.create_plan(db, f"{name}-L", requirement=f"{name}-R", units=30)
    services.start_campaign(db, f"{name}-C", plan=f"{name}-L")


def new_campaign() -> None:
    """A new rdt.db, as far as the campaign X-C."""
    Path("rdt.db").unlink(missing_ok=True)
    services.init_database("rdt.db")
    with services.open_database("rdt.db") as db:
        start(db, "X")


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
    """A database of so many products, each with so many results, and a verdict after `every` so many of them.

    It has no kept standings until it is upgraded.
    """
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
    return path
