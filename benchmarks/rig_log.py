"""How the time to import and to judge a rig's log grows with its rows. The data are made up."""

import sys
import tempfile
from contextlib import chdir
from datetime import UTC, datetime, timedelta
from pathlib import Path

from measure import heading, rdt, row

from rdt import services

UNITS, HOURS = 4, 4000


def write_log(rows: int) -> None:
    """Four units are read together. One fails near the end, and the rig goes on logging it."""
    start, steps = datetime(2026, 1, 1, tzinfo=UTC), rows // UNITS
    with Path("log.csv").open("w") as log:
        log.write("Timestamp,Serial,Hours,Status,Ambient\n")
        for step in range(1, steps + 1):
            moment = f"{start + timedelta(hours=HOURS * step / steps):%Y-%m-%d %H:%M:%S}"
            for unit in range(UNITS):
                has_failed = unit == 0 and step >= 0.9 * steps
                hours = HOURS * (0.9 if has_failed else step / steps)
                log.write(f"{moment},A{unit},{hours:.4f},{'Failed' if has_failed else 'OK'},{20 + step % 7}\n")


def start(model: str) -> None:
    Path("rdt.db").unlink(missing_ok=True)
    services.init_database("rdt.db")
    with services.open_database("rdt.db") as db:
        if model == "weibull":
            services.add_product(db, "P", unit="hours", shape=2)
            services.add_requirement(db, "R", product="P", life=1000, reliability=0.9, confidence=0.9)
        else:
            services.add_product(db, "P", unit="hours", model=model)
            services.add_requirement(db, "R", product="P", mtbf=5000, confidence=0.9)
        services.create_plan(db, "L", requirement="R", units=UNITS)
        services.start_campaign(db, "C", plan="L", monitoring="continuous", protocol="made up")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        heading("Readings", "Life", "`result import`", "`verdict decide`")
        for size in map(int, sys.argv[1:] or (10**4, 10**5, 10**6)):
            write_log(size)
            for life in ("weibull", "exponential"):
                start(life)
                row(str(size), life, rdt("result import C log.csv"), rdt("verdict decide C"))
