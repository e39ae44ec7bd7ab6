"""The command line: exit codes, JSON, refusals, and what it loads."""

import io
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from rdt import services
from rdt.cli.app import build
from tests.helpers import PASSWORD, ROOT, everything, write

pytestmark = pytest.mark.parametrize("backend", ["sqlite"])

PLAN = "calc plan --life 1000 --reliability 0.95 --confidence 0.9 --shape 1.5 --units 30"
EVERY_COMMAND = f"""\
init
db upgrade
product add FAN --unit cycles --shape 2 --model weibull --name Fan --reason new
product revise FAN --shape 3 --unit km --name Blower --reason refit
product show FAN --revision 1
product list
requirement add R --product FAN --life 100 --reliability 90 --confidence 90 --description spec --reason new
requirement revise R --life 200 --reliability 0.8 --confidence 0.8 --description other --reason change
requirement show R --revision 2
requirement list --product FAN
evidence add E --product FAN --units 5 --time 90 --failed-at 9 --failures 1 --weight 0.5 --af 2 --source x --build A
evidence revise E --units 6 --time 80 --failed-at 8 --weight 1 --af 1 --stopped failure --source y --reason typo
evidence add E2 --product FAN --file old.csv --source x
evidence void E2 --reason wrong
evidence show E --revision 1
evidence list --product FAN
plan create L --requirement R --time 200 --af 2 --no-prior --table 1:3:1 --reason first
plan revise L --units 3 --af 1 --prior --reason second
plan show L --revision 1
plan list --product FAN --requirement R
campaign start C --plan L --units 4 --build A --conditions hot --failure-definition stops --reason go
campaign revise C --units 3 --build B --reason typo
result add C --serial A --time 500 --status failed --last-good 1 --af 2 --date 2026-01-01 --note n --reason late
result import C new.csv --more-units --reason weekly
result correct C --serial A --not-relevant --new-serial Z --reason rig
result void C --number 2 --reason wrong
result show C --number 1
result list C --history
result list C
campaign close C --reason done
campaign show C --revision 1
campaign list --product FAN --requirement R
verdict decide C
verdict show V-1
verdict list --product FAN --outcome not_shown --by tester --since 2020-01-01 --until 2999-01-01 --as-of 2999-01-01
audit log --by tester --limit 3 --before 9
audit verify
audit replay
{PLAN} --prior-test 25:800 --af 2 --unit hours --table 1:5:2 --model weibull
calc plan --life 1000h --reliability 95 --confidence 90 --shape-range 1:4 --units 9 --failures 1 --details
calc plan --b-life 10:5000km --confidence 90 --model normal --spread 800 --unit-cost 9 --rig-cost 1 --stations 4
calc plan --mtbf 1000 --confidence 90 --good-mtbf 3000 --sequential --prior-gamma 2:4000 --details --at 2000
calc plan --model pass-fail --reliability 0.9 --confidence 0.8 --prior-subsystem 20:0 --prior-subsystem 30:1
product add ECU --unit h --model exponential --rate "2 cycles/h"
requirement add M --product ECU --mtbf "2000 cycles" --confidence 0.8
evidence add G --product ECU --prior-scale 500:0.9 --prior-scale 4000:0.1 --source x
evidence add T --product ECU --units 2 --time 10 --failures 3 --arrhenius 0.7:55:85 --source x
evidence list
plan create MP --requirement M --units 3 --failures 2 --peck 0.7:3:30:85:60:85 --details
plan show MP --at 3000
campaign start MC --plan MP
judge new.csv --product JUDGED --life 100cycles --shape 2 --reliability R90 --confidence C50 --protocol TP-1
calc limits values.csv --lower 15 --reliability 0.9 --confidence 0.9
product add PEN
requirement add FORCE --product PEN --lower 15N --reliability 0.9 --confidence 0.9
plan create-all --product PEN --units 5
campaign start-all --product PEN --build A
result import-all values.csv --product PEN
verdict decide-all --product PEN
result add MC --serial A --time 1 --status failed
verdict decide MC --requirement M
product add SYS --unit h --structure "series(ECU, parallel(PUMP, PUMP))"
product revise SYS --structure "series(duty(ECU, 0.1), parallel(PUMP, PUMP))" --reason duty
product show SYS
requirement add S --product SYS --life 100 --reliability 0.99 --confidence 0.9 --method bayes
system bound S --method monte-carlo
system compare S
system decide S
verdict show V-3
campaign close MC --reason done
campaign close DV-1 --reason done
system allocate S --cost ECU=5 --time ECU=900 --store A --reason next
calc system s.toml --confidence 0.9
calc compare s.toml --confidence 0.9
calc coverage s.toml --confidence 0.9 --true a=0.9 --method auto --runs 20 --seed 3 --workers 1 --stop-one-early
evidence void G --reason "a stated prior cannot be simulated"
system coverage S --runs 20
calc bound old.csv --life 2h --shape-range 1:2 --reliability 0.9 --method order --rank 1 --stopped failure
calc fit lives.csv --life 2 --confidence 80 --bounds fisher --b-life 5 --unit km
calc tolerance --part 0:1:2 --part -1:1:2 --above 1
evidence add LIVES --product FAN --file lives.csv --source x --build B
analysis bound FAN --reliability 0.5 --campaign C --evidence E
analysis fit FAN --build B --keep --reason measured
calc degradation wear.csv --limit 10 --details
analysis degradation FAN --file wear.csv --limit 10 --plot paths.svg
analysis show A-1
analysis list --product FAN
product revise FAN --shape-from A-1 --reason measured
product import products.csv --dry-run --decimal point --encoding cp1252 --reason new
requirement import requirements.csv
plan sheet L --output sheet.csv
file list
file layouts
file show F-1
file save F-1 --output again.csv
calc fit lives.csv --time-column 1 --ignore-column status --status failed --date-order dmy
file attach DV-1 old.csv --description log --reason kept
file withdraw F-7 --reason wrong
file list --record V-1 --with-inputs --as-of 30
status --product FAN
status --as-of 2999-01-01
audit history R
audit checkpoint head.json --key own.pem
audit verify --checkpoint head.json
audit export all.zip
verdict diff V-1 V-2
verdict list --method system --evidence T --state stale
plan show L --as-of 30
report V-1 --output v.html
plan show PLAN-1 --plot p.svg
db backup backup.db
db restore backup.db --db restored.db --replace
db copy copy.db
selftest --output selftest.txt
plan preview REQ-1 --time 900 --no-prior
result list C --after 0 --limit 5
user add lead --role approver --name Lead --reason new
user revise lead --role admin --password --enable --reason promoted
user show lead
user list
token add rig --account lead --role viewer
token revoke rig --reason lost
token show rig
token list
signature add PLAN-1 --user lead --meaning reviewed --revision 1 --reason fine
signature list --record PLAN-1
details set V-1 --customer Cars --planned-start 2026-01-05
details import details.csv
letterhead set --organisation Drives --paper letter
letterhead show
audit period --since 2020-01-01 --until 2999-01-01
demo""".splitlines()


@pytest.fixture(autouse=True)
def _database(kwon, location, monkeypatch):
    monkeypatch.setenv("RDT_DB", location)


def write_files():
    write("values.csv", "requirement,value\n" + "".join(f"FORCE,{each}\n" for each in (19.5, 20.3, 21, 21.7, 22.5)))
    write("wear.csv", "serial,0,100,200\nA,0,1,2\nB,0,1.2,2.5\nC,0,0.8,1.5\n")
    write("old.csv", "time,status\n5,failed\n")
    write("lives.csv", "time,status\n5,failed\n7,failed\n12,failed\n")
    write("products.csv", "key,unit,shape\nBELT,km,3\n")
    write("requirements.csv", "key,product,mttf,confidence\nLONG,PUMP,900,90%\n")
    write("details.csv", "key,lab\nDV-1,Lab 2\n")
    write("new.csv", "time,status\n6,survived\n")
    write("s.toml", 'structure = "a"\ncomponents.a = { time = 50, failures = 2, stopped = "failure" }')


def commands(command, words=()):
    if not hasattr(command, "commands"):
        return [" ".join(words)]
    return [each for name, sub in command.commands.items() for each in commands(sub, (*words, name))]


@pytest.mark.parametrize("flag", ["", " --json"])
def test_every_command_answers_for_people_and_as_json(rdt, flag, monkeypatch):
    write_files()
    monkeypatch.setattr(sys, "stdin", io.StringIO(f"{PASSWORD}\n" * 3))
    for line in EVERY_COMMAND:
        output = rdt(line + flag)
        assert (output.code, output.err) == (0, ""), line
        assert "warnings" in output.json if flag else not output.out.startswith("{")
        if line.split()[1:2] in (["list"], ["log"]):
            name = "list.xlsx" if flag else "list.csv"
            assert f"Wrote {name}" in rdt(f"{line} --output {name}").out, line


def test_every_command_is_tried_above_and_has_help(rdt):
    for words in commands(typer.main.get_command(build())):
        assert any(line.startswith(words) for line in [*EVERY_COMMAND, "serve"]), words  # see test_server.py
        output = rdt(f"{words} --help")
        assert output.code == 0
        assert "--json" in output.out


def test_the_fixed_json_keys(rdt):
    keys = {"units", "test_time", "allowed_failures", "confidence_achieved", "consumer_risk", "prior_only", "classical"}
    keys |= {"total_time", "producer_risk"}
    stored, calculated = rdt("plan show plan-1 --json").json, rdt(f"--json {PLAN} --prior-test 25:800").json
    assert {key: stored[key] for key in keys} == {key: calculated[key] for key in keys}
    assert (stored["classical"]["units"], stored["classical"]["test_time"]) == (30, pytest.approx(1308.245, abs=1e-3))
    verdict = rdt("verdict decide DV-1 --json").json
    assert {"id", "outcome", "confidence_achieved", "reliability_bound", "failures", "inputs"} <= verdict.keys()
    assert (verdict["to_finish"]["test_time"], verdict["to_finish"]["extra_units"]) == (stored["test_time"], 30)
    for check in ("verify", "replay"):
        assert {"ok", "checked", "faults"} <= rdt(f"audit {check} --json").json.keys()


@pytest.mark.parametrize(
    ("line", "code", "answer"),
    [
        ("result add DV-1 --time 940 --status survived --count 30", 0, "ACCEPT  V-1  PUMP meets REQ-1"),
        ("result add DV-1 --time 611 --status failed", 3, "REJECT"),
        (
            "result add DV-1 --time 700 --status survived --count 30",
            4,
            "take 30 units to 932.3 hours in all, or run 11",
        ),
        ("campaign close DV-1 --reason budget", 5, "NOT SHOWN"),
    ],
)
def test_check_gives_the_outcome_as_the_exit_code(rdt, line, code, answer):
    rdt(line)
    checked = rdt("verdict decide DV-1 --check")
    assert checked.code == code
    assert answer in checked.out
    assert rdt("verdict decide DV-1").code == 0


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("requirement add R --product PUMP --life 1 --reliability 1 --confidence 0.9", "reliability 1 means 100%"),
        ("requirement add R --product PUMP --life 1 --reliability 0.9 --confidence nan", "confidence 'nan'"),
        ("requirement add R --product PUMP --life 1,000 --reliability 0.9 --confidence 0.9", "ambiguous"),
        ("requirement add R --product PUMB --life 1 --reliability 0.9 --confidence 0.9", "Did you mean PUMP"),
        ("requirement add R --product PUMP --life 1 --confidence 0.9", "--reliability"),
        ("requirement add R --product PUMP --mtbf 1", "--confidence"),
        ("product add pump --unit hours --shape 2", "already exists"),
        ("product add 'A B' --unit hours --shape 2", "no spaces"),
        ("product add X --unit hours --shape inf", "shape"),
        ("product add X --unit hours --model lognormal", "--spread"),
        ("product add X --shape 2", "--unit"),
        ("product add X --unit hours --shape 2 --name 'a\0b'", "NUL"),
        ("product add X --unit hours --shape 2 --user ' '", "user is blank"),
        ("product revise PUMP --shape 2 --reason ' '", "reason is blank"),
        ("product show PUMP --revision 7", "no revision 7"),
        ("product show '\udcff'", "not text"),
        ("evidence add E --product PUMP --units 1 --time 5 --failures 2 --source x", "more than --units"),
        ("evidence add E --product PUMP --units 2 --time 5 --weight 1.5 --source x", "weight"),
        ("evidence add E --product PUMP --units 2 --time 5 --stopped failure --source x", "no failure"),
        ("evidence add E --product PUMP --units 2 --file bad.csv --source x", "one way"),
        ("plan create P --requirement REQ-1 --units 0", "units"),
        ("result add DV-1 --time -5 --status failed", "negative"),
        ("result add DV-1 --time '500 cycles' --status failed", "cycles to hours"),
        ("result add DV-1 --time 5 --status broken", "status 'broken'"),
        ("result add DV-1 --time 5 --status failed --last-good 6", "after the failure"),
        ("result add DV-1 --time 600 --status running --serial SN1", "contradicts"),
        ("result import DV-1 first.csv", "already imported"),
        ("result import DV-1 bad.csv", "line 3: time 'soon'"),
        ("result import DV-1 absent.csv", "cannot be read"),
        ("result import DV-1 .", "cannot be read"),
        ("result void DV-1 --serial SN9 --reason x", "no result in force"),
        ("result void DV-1 --reason x", "--serial or --number"),
        ("result correct DV-1 --serial SN1 --not-relevant --reason x", "Only a failure"),
        ("plan create P --requirement REQ-1 --units 3 --af 2 --af 4", "--af was given 2 times"),
        ("verdict show V-9", "no verdict"),
        ("verdict show DV-1", "V-1"),
        ("verdict list --since yesterday", "not a date"),
    ],
)
def test_bad_input_exits_2_names_the_cause_and_stores_nothing(rdt, location, line, cause):
    rdt(f"result import DV-1 {write('first.csv', 'serial,time,status' + chr(10) + 'SN1,700,running')}")
    write("bad.csv", "time,status\n940,survived\nsoon,failed\n")
    before = everything(location)
    output = rdt(f"{line} --json")
    assert (output.code, output.out) == (2, "")
    assert cause in output.err
    assert everything(location) == before


def test_text_from_users_stays_text(rdt):
    name = "[bold]x[/bold] '; DROP TABLE products; -- %s \x1b[2J\nACCEPT"
    shown = rdt(["product", "add", "X", "--unit", "h", "--shape", "1", "--name", name, "--reason", name]).out
    for text in (shown, rdt("product list").out, rdt("audit log").out):
        assert "[bold]x[/bold] '; DROP TABLE products; -- %s \\x1b[2J\\nACCEPT" in text
    assert rdt("product show X --json").json["name"] == name


def test_options_win_over_the_environment_before_or_after_the_command(rdt):
    rdt("--db other.db --user first init")
    rdt("product add X --unit h --shape 1 --db other.db --user second")
    assert [each["recorded_by"] for each in rdt("audit log --db other.db --json").json["items"]] == ["first", "second"]


def test_the_demo_runs_twice_and_touches_no_other_database(rdt, location):
    before, files = everything(location), set(Path().iterdir())
    for _ in range(2):
        output = rdt("demo")
        assert output.code == 0
        assert "$ rdt verdict decide DV-1\nACCEPT" in output.out
    assert (everything(location), set(Path().iterdir())) == (before, files)
    with services.open_database(rdt("demo --keep --json").json["database"]) as kept:
        assert services.get_verdict(kept, "V-1").outcome == "accept"


LOADER = """
import shlex, sys
from rdt.cli.app import run
assert not any(run(shlex.split(line)) for line in sys.argv[1:])
print(*sys.modules, file=sys.stderr)
"""


@pytest.mark.parametrize(
    ("lines", "unwanted"),
    [
        (["--help", "plan create --help", f"{PLAN} --prior-test 25:800"], {"sqlalchemy", "scipy", "numpy"}),
        ([f"--db rdt.db --json --user=lab {PLAN}"], {"rdt.cli.verdict", "sqlalchemy"}),
        (["result add DV-1 --time 940 --status survived --count 30", "verdict decide DV-1"], {"scipy", "numpy"}),
        (EVERY_COMMAND[: EVERY_COMMAND.index("db backup backup.db")], {"scipy.stats", "alembic"}),
    ],
)
def test_commands_load_only_what_they_need(lines, unwanted):
    write_files()
    done = subprocess.run([sys.executable, "-c", LOADER, *lines], capture_output=True, text=True, check=True)
    assert unwanted & set(done.stderr.split()) == set()


def test_a_piped_system_is_plotted(backend, rdt, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO((ROOT / "examples" / "pump_skid.toml").read_bytes())))
    assert rdt("calc system - --confidence 90% --plot a.svg").code == 0
    assert Path("a.svg").exists()


def test_an_upper_bound_is_not_rounded_down(backend, rdt):
    write("lives.csv", "time,status\n310,F\n520,F\n830,F\n900,S\n")
    line = "calc fit lives.csv --life 100"
    assert 0.0017 < rdt(f"{line} --json").json["hazard_bound"] < 0.001701
    assert "at most 0.001701" in rdt(f"{line} --details").out


def test_a_preview_takes_its_requirement_either_way(kwon, location, rdt):
    lines = ("REQ-1", "--requirement REQ-1", "", "REQ-1 --requirement REQ-1")
    first, second, neither, both = (rdt(f"plan preview {each} --units 30 --db {location}") for each in lines)
    assert (first.code, first.out, neither.code, both.code) == (0, second.out, 2, 2)


def test_an_export_of_one_verdict_says_so(full, rdt):
    services.audit_export(full, "one.zip", verdict="V-1")
    assert rdt("status --db one.zip").out.startswith("PARTIAL RECORD: this is from an export of V-1")
    assert "The export of V-1 alone" in rdt("audit verify --db one.zip").out
    wrong = rdt(f"audit verify --db one.zip --public-key {'ab' * 32}")
    assert wrong.code == 1
    assert "Check the --public-key" in wrong.out
    assert "backup" not in wrong.out
