"""Write the sample reports beside this file, or into the folder that is named. All of the data are made up.

python examples/reports/write.py
"""

import io
import secrets
import sys
import tempfile
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path

from PIL import Image, ImageDraw

from rdt import reports
from rdt import services as s

HERE = Path(__file__).resolve().parent
PASSWORD = secrets.token_urlsafe()
AGREED = "DVP 12, issue B"
WORN = (2.31, 2.64, 2.88, 3.05, 3.37, 3.52, 3.96, 4.4)


def sheet(name: str, heading: str, rows: list[str]) -> io.BytesIO:
    file = io.BytesIO("\n".join([heading, *rows]).encode())
    file.name = name
    return file


def logo() -> io.BytesIO:
    picture, file = Image.new("RGBA", (240, 240)), io.BytesIO()
    ImageDraw.Draw(picture).ellipse((10, 10, 230, 230), outline="#1f5f99", width=50)
    picture.save(file, "PNG")
    file.name = "logo.png"
    file.seek(0)
    return file


def requirements(db: s.Database) -> None:
    s.add_product(db, "WM-40", name="Wiper motor", unit="cycles", shape=2)
    heading = "Item No.,Test name,Procedure,Acceptance criteria,Target,Life,Model,LSL,USL,Unit,Test stage,Responsible"
    rows = [
        "DV-1,Endurance,TP-12,Wipes at rated speed,R97/C50,1.5M,,,,,DV,Lab 2,2026-01-12,2026-03-06",
        "DV-2,Water spray,TP-14,No water in the gearbox,R90/C90,,pass/fail,,,,DV,Lab 1,2026-01-19,2026-01-23",
        "DV-3,Stall torque,TP-03,,R95/C90,,,38,52,Nm,DV,Lab 1,2026-01-26,2026-01-27",
        "DV-4,Frozen blade start,TP-21,Frees the blade,R90/C80,,pass/fail,,,,DV,Lab 1,2026-02-02,2026-02-13",
        "DV-5,Salt fog,TP-16,No red rust,R90/C70,,pass/fail,,,,DV,Outside lab,2026-02-09,2026-02-27",
        "PV-1,Park position,TP-05,Parks within 2 degrees,R99/C90,,pass/fail,,,,PV,Plant,2026-06-01,2026-06-05",
    ]
    s.import_requirements(db, sheet("plan.csv", f"{heading},Planned start,Planned end", rows), product="WM-40")
    s.set_details(db, "WM-40", part_number="4711-02", customer="Example Cars (made up)")


def endurance(db: s.Database) -> None:
    s.create_plan(
        db,
        "ENDURANCE",
        requirement="DV-1",
        units=12,
        standard="Company standard 7, issue C",
        equipment="Wiper rig 4, with 12 stations",
        conditions="13.5 V on wet glass, 45 cycles a minute, 23 C",
        failure_definition="It stalls, or wipes under 40 cycles a minute",
        inspection="The rig logs each motor's speed, and stops its counter at a failure",
    )
    s.start_campaign(
        db, "RIG-4", plan="ENDURANCE", build="Rev C", monitoring="continuous", protocol=AGREED, started_on="2026-01-14"
    )
    rows = [f"WM-{unit:03},{2_100_000 + 3000 * (unit % 4)},passed,2026-03-04" for unit in range(1, 13)]
    s.import_results(db, "RIG-4", sheet("rig4.csv", "serial,cycles,status,date", rows))
    s.set_details(db, s.decide_verdict(db, "RIG-4").id, lab="Lab 2")


def other_tests(db: s.Database) -> None:
    def judge(key: str, heading: str, rows: list[str], protocol: str | None = AGREED) -> None:
        s.judge(
            db, sheet(f"{key}.csv", heading, rows), product="WM-40", requirement=key, build="Rev C", protocol=protocol
        )

    judge("DV-2", "status,count,date", ["passed,22,2026-01-22"])
    judge("DV-3", "torque (Nm),date", [f"{43 + 0.25 * (n * 7 % 15)},2026-01-27" for n in range(15)])
    judge("DV-4", "status,count,date", ["passed,11,2026-02-11", "failed,5,2026-02-12"])
    judge("DV-5", "status,count,date", ["passed,12,2026-02-26"], protocol=None)
    s.set_details(db, "DV-2", acceptance_criterion="No water in the gearbox or the plug", reason="Issue B of the DVP")
    s.create_plan(db, "PARK", requirement="PV-1")


def system_and_analysis(db: s.Database) -> None:
    s.add_product(db, "BRUSH", name="Carbon brush", unit="cycles", shape=4)
    s.add_product(db, "LINKAGE", unit="cycles", shape=2)
    failed_at = [1e6 * each for each in WORN]
    s.add_evidence(db, "WEAR", product="BRUSH", units=10, time=4.5e6, failed_at=failed_at, source="Made-up rig test")
    s.add_evidence(db, "SHAKER", product="LINKAGE", units=20, time=3e6, source="Made-up rig test")
    s.fit_product(db, "BRUSH", life=1.5e6, confidence=0.9, keep=True)
    s.add_product(db, "WIPERS", name="Wiper system", unit="cycles", structure="series(WM-40, LINKAGE)")
    s.add_requirement(db, "SYS-1", product="WIPERS", life=1e6, reliability=0.9, confidence=0.8)
    s.decide_system(db, "SYS-1")


def main(folder: Path, stack: ExitStack) -> None:
    s.init_database(location := Path(stack.enter_context(tempfile.TemporaryDirectory()), "rdt.db"), user="test.lead")
    lead, manager = (stack.enter_context(s.open_database(location, user=each)) for each in ("test.lead", "quality"))
    s.add_user(lead, "test.lead", name="Test lead", role="engineer", password=PASSWORD)
    s.add_user(lead, "quality", name="Quality manager", role="approver", password=PASSWORD)
    address = "A made-up company, with made-up data"
    s.set_letterhead(lead, organisation="Example Drives", address=address, logo=logo(), numbering="ED-{type}-{number}")
    for step in (requirements, endurance, other_tests, system_and_analysis):
        step(lead)
    s.sign_off(lead, "V-1", meaning="authored", password=PASSWORD)
    for record in ("ENDURANCE", "V-1", "V-2", "V-3", "V-4", "WM-40"):
        s.sign_off(manager, record, password=PASSWORD)
    samples = {"protocol.pdf": "ENDURANCE", "verdict.pdf": "V-1", "dvpr.pdf": "WM-40", "dvpr.xlsx": "WM-40"}
    for name, record in {**samples, "system.pdf": "V-6", "analysis.pdf": "A-1"}.items():
        print(reports.write_report(lead, record, output=folder / name).path)
    today = datetime.now(UTC).date()
    print(reports.write_period_report(lead, since=today.replace(day=1), until=today, output=folder / "audit.pdf").path)


if __name__ == "__main__":
    with ExitStack() as resources:
        main(Path(sys.argv[1]) if sys.argv[1:] else HERE, resources)
