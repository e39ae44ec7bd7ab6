"""Write the current format's corpus beside this file, by the commands in its steps_N.txt.

A corpus is a database, its export, a PDF with an export inside, a checkpoint and a list of the public interface.
Run this once for each new
format, as `python -m tests.replay.make`. The tests hold every later release to each corpus, so one that was released
is never made again.
"""

import gzip
import io
import shlex
import sys
import tempfile
from contextlib import chdir, redirect_stdout
from pathlib import Path

from rdt.cli.app import run
from rdt.db.formats import FORMAT
from tests.replay.interface import interface

HERE = Path(__file__).resolve().parent
READINGS = ((unit, day) for day in range(1, 29) for unit in range(40))
FILES = {
    "many.csv": "time,status\n" + "6000,survived\n" * 1001,
    "log.csv": "serial,time,status,date\n" + "".join(f"U{u},{24 * d},running,2099-02-{d:02}\n" for u, d in READINGS),
    "meters.csv": "time,status,count\n1310,failed,20\n1310,survived,9\n1310.1,survived,1\n",
    "worn.csv": "time,status\n" + "".join(f"{3000 + 500 * unit},failed\n" for unit in range(30)),
    "forces.csv": "Force (N)\n" + "".join(f"{19 + 0.2 * unit:.1f}\n" for unit in range(12)),
    "lots.csv": "value,lot\n" + "".join(f"{18 + 0.3 * (u % 6) + (u > 5):.1f},{'AB'[u > 5]}\n" for u in range(18)),
    "low.csv": "value\n16.9\n" + "".join(f"{20 + 0.02 * unit:.2f}\n" for unit in range(29)),
    "modes.csv": "hours,status,mode,count\n2000,survived,,10\n1500,failed,seal,1\n",
    "oven.csv": "hours,status,temperature,mode\n"
    + "".join(
        f"{t * 4**n},failed,{125 - 20 * n},{'AB'[t > 300]}\n" for n in range(3) for t in (210 + n, 290, 380, 700)
    ),
    "wear.csv": "serial,0 h,100 h,200 h\nA,0,1,2\nB,0,1.2,2.5\nC,0,0.8,1.5\n",
    "intervals.csv": "time,status,last_good,count\n200,failed,100,2\n300,failed,200,4\n300,survived,,9\n",
}


def main():
    steps = (HERE / f"steps_{FORMAT}.txt").read_text(encoding="utf-8").splitlines()
    steps = [each for each in steps if each and not each.startswith("#")]
    steps += ["audit checkpoint checkpoint.json --key key.pem", "audit export export.zip --key key.pem"]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text)
        sys.stdin = io.StringIO("a made-up pass phrase\n" * len(steps))
        for step in steps:
            with redirect_stdout(io.StringIO()):
                if run(["--db", "rdt.db", "--user", "example", *shlex.split(step)]):
                    raise SystemExit(step)
        made = {
            f"corpus_{FORMAT}.sqlite.gz": gzip.compress(Path("rdt.db").read_bytes(), mtime=0),
            f"export_{FORMAT}.zip": Path("export.zip").read_bytes(),
            f"report_{FORMAT}.pdf": Path("report.pdf").read_bytes(),
            f"checkpoint_{FORMAT}.json": Path("checkpoint.json").read_bytes(),
            f"interface_{FORMAT}.txt.gz": gzip.compress("\n".join(sorted(interface())).encode(), mtime=0),
        }
    for name, content in made.items():
        with (HERE / name).open("xb") as file:
            file.write(content)


if __name__ == "__main__":
    main()
