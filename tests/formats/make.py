"""Write the current format's database and an export beside this file: made-up data, and every kind of verdict.

Run it once for each new format. The tests open every one, so a file that was released is never made again.
"""

import gzip
import io
import shlex
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from rdt.cli.app import run
from rdt.db.formats import FORMAT

STEPS = """\
init
product add PUMP --unit hours --shape 1.5 --rate "60 cycles/hour" --name "Kühlpumpe 펌프"
requirement add LIFE --product PUMP --life 1000 --reliability 0.95 --confidence 0.9
evidence add FIELD --product PUMP --units 25 --time 800 --failed-at 700 --weight 0.5 --source "made up"
plan create P1 --requirement LIFE --units 12 --failures 1 --arrhenius 0.7:55:85
campaign start C1 --plan P1 --build A
verdict decide C1
result import C1 results.csv
verdict decide C1
result correct C1 --serial B --not-relevant --reason rig
verdict decide C1
product add SEAL --unit km --shape-range 1:4
requirement add B10 --product SEAL --b-life 10:5000 --confidence 0.9
evidence add VIEW --product SEAL --prior-scale 5000:0.9 --prior-scale 30000:0.1 --source "made up"
plan create P2 --requirement B10 --time 6000
campaign start C2 --plan P2
result import C2 many.csv
verdict decide C2
product add BOLT --unit cycles --model lognormal --spread 0.5
requirement add MEAN --product BOLT --mttf 1e6 --confidence 0.9
plan create P3 --requirement MEAN --unit-cost 50 --rig-cost 0.001
campaign start C3 --plan P3
campaign close C3 --reason budget
verdict decide C3
product add ECU --unit hours --model exponential
requirement add MTBF --product ECU --mtbf 1000 --confidence 0.9
requirement add LONG --product ECU --mtbf 1200 --confidence 0.8
plan create P4 --requirement MTBF --good-mtbf 3000 --sequential
plan create P5 --requirement LONG --total-time 3000 --failures 1 --contract "made up"
campaign start C4 --plan P4 --plan P5
result add C4 --serial A --time 900 --status failed --date 2026-01-05
result add C4 --serial A --time 6000 --status running --date 2026-09-05
verdict decide C4 --requirement MTBF
verdict decide C4 --requirement LONG
product add VALVE --model pass-fail
requirement add SHOT --product VALVE --reliability 0.9 --confidence 0.9
plan create P6 --requirement SHOT
campaign start C5 --plan P6
result add C5 --status passed --count 22
verdict decide C5
product add LINE --unit hours --structure "series(PUMP, duty(ECU, 0.1), VALVE)"
product add PAIR --unit hours --structure "parallel(LINE, k_of_n(2, VALVE, VALVE, PUMP))"
product add TWIN --unit hours --structure "series(PUMP, parallel(ECU, VALVE))"
requirement add S1 --product LINE --life 500 --reliability 0.95 --confidence 0.9
requirement add S2 --product PAIR --life 500 --reliability 0.9 --confidence 0.9
requirement add S3 --product TWIN --life 500 --reliability 0.9 --confidence 0.9
system decide S1
system decide S2
system decide S3
system allocate S1 --store NEXT
product add FAN --unit hours --shape 2
evidence add RIG --product FAN --units 9 --time 90 --failed-at 30 --failed-at 55 --failed-at 90 --source "made up"
analysis fit FAN --life 20 --keep
product revise FAN --shape-from A-1 --reason fitted
analysis bound FAN --life 20 --reliability 0.9 --keep
file attach C1:B results.csv --description "made up"
user add lead --role approver --name "Quality lead"
token add rig --account lead
signature add V-3 --user lead
audit export export.zip --verdict V-3 --key key.pem"""

if __name__ == "__main__":
    target = Path(__file__).resolve().with_name(f"format_{FORMAT}.sqlite.gz")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        rows = "A,,1,100,failed,\nB,,1,200,failed,R2\n,,10,900,survived,\n"
        Path("results.csv").write_text(f"serial,last_good,count,time,status,rig\n{rows}")
        Path("many.csv").write_text("time,status\n" + "6000,survived\n" * 1001)
        sys.stdin = io.StringIO("a made-up pass phrase\n" * 2)
        for step in STEPS.splitlines():
            if run(["--db", "rdt.db", "--user", "example", *shlex.split(step)]):
                raise SystemExit(step)
        with target.open("xb") as file:
            file.write(gzip.compress(Path("rdt.db").read_bytes(), mtime=0))
        target.with_name(f"export_{FORMAT}.zip").write_bytes(Path("export.zip").read_bytes())
