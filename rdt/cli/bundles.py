"""Sets of options that several commands take whole. Each is named as the services name it."""

from typing import Annotated, Any

import typer

from rdt.cli.options import option
from rdt.domain.acceleration import form_of
from rdt.domain.lives.registry import model_names


def _one(metavar: str, description: str) -> Any:
    return Annotated[str | None, option(metavar, description)]


def _each(flag: str, metavar: str, description: str) -> Any:
    return Annotated[list[str] | None, option(metavar, description, flag)]


LIFE_MODEL = {
    "unit": _one("WORD", "What life is measured in: hours, cycles, km or your own."),
    "model": _one("NAME", f"The life model: {', '.join(model_names())}. --shape implies weibull."),
    "shape": _one("M", "The Weibull shape, taken as known, such as 1.5."),
    "shape_range": _one("LOW:HIGH", "A range of shapes, for all of which a plan and an accept must hold."),
    "spread": _one("S", "The scale parameter of ln(life), or for normal the standard deviation of life."),
    "rates": _each("--rate", "RATE", "A rate in use that converts another kind of unit, such as '120 cycles/hour'."),
}

GOAL = {
    "life": _one("TIME", "The design life, such as 1000 or 1000h."),
    "reliability": _one("P", "The share that must survive the design life, or pass: 0.95 or 95%."),
    "b_life": _one("PERCENT:LIFE", "In their place, a B-life: a B10 of 5000 is 10:5000."),
    "mtbf": _one("TIME", "In their place, the mean time between failures."),
    "mttf": _one("TIME", "In their place, the mean life."),
    "scale": _one("TIME", "In their place, the characteristic life."),
}

PRIOR = {
    "prior_gamma": _one("ALPHA:BETA", "A gamma prior for a life; BETA is in time to the power of the shape."),
    "prior_scales": _each(
        "--prior-scale", "LIFE:CHANCE", "Twice: the chance that the characteristic life is at least LIFE."
    ),
    "prior_quantiles": _each("--prior-quantile", "P:CHANCE", "Twice: the chance that the reliability is at least P."),
    "prior_life": _one("TIME", "The life at which --prior-quantile applies."),
    "prior_beta": _one("A:B", "A beta prior for pass/fail."),
    "prior_expert": _one("LOW:LIKELY:HIGH", "An expert's three reliabilities, for pass/fail."),
    "prior_subsystems": _each(
        "--prior-subsystem", "TRIALS:FAILURES", "A pass/fail test of a subsystem in series. Repeat it."
    ),
}

ACCELERATION = {
    "af": _one("F", "The test's acceleration factor; 1 by default."),
    "arrhenius": _one(form_of("arrhenius"), "Or from temperature, such as 0.7:55C:125C."),
    "inverse_power": _one(form_of("inverse_power"), "Or from a stress, such as 3:12:24."),
    "coffin_manson": _one(form_of("coffin_manson"), "Or from a temperature swing, such as 2:40:120."),
    "peck": _one(form_of("peck"), "Or from temperature and humidity, such as 0.7:3:30C:85C:60:85."),
}

AT = {"at": _each("--at", "LEVEL", "Give the chance of passing at this true level, in the requirement's terms.")}

DESIGN = {
    "units": _one("N", "The units on test; the plan gives their time."),
    "time": _one("TIME", "Each unit's time on test; the plan gives the units."),
    "total_time": _one("TIME", "The total time of an exponential test, if that is fixed."),
    "failures": _one("N", "The failures allowed; 0 by default."),
    "good_reliability": _one("P", "The reliability of a good product, which ought to pass."),
    "good_mtbf": _one("TIME", "Or its MTBF or mean life."),
    "producer_risk": _one("P", "The most often that a good product may be rejected. It decides the failures allowed."),
    "sequential": Annotated[
        bool | None, typer.Option("--sequential/--fixed", help="Stop as soon as the results are clear.")
    ],
    "accept_at": _one(
        "A0:A1:...", "A dictated sequential plan: accept with 0, 1... failures at these MTBFs or trials."
    ),
    "reject_at": _one("...:RN", "And reject if a failure comes by these. The last is for one past --accept-at."),
    "contract": _one("TEXT", "What dictates the size. Without it, a stored plan must give the required confidence."),
    "unit_cost": _one("COST", "Find the cheapest plan, where a unit costs this."),
    "hour_cost": _one("COST", "What one unit costs on test, for each hour or other unit of life."),
    "rig_cost": _one("COST", "What the rig costs for each, however full it is."),
    "stations": _one("N", "How many units can run at once."),
    "deadline": _one("TIME", "The longest that the whole test may take."),
    **ACCELERATION,
    "table": _one("FIRST:LAST:STEP", "The units in the table of units against time."),
    **AT,
}

STUDY = {
    "true": _each("--true", "KEY=P", "A component's true reliability; its observed one by default. Repeat it."),
    "methods": _each("--method", "NAME", "A method to study. Repeat it; the quick ones that fit by default."),
    "runs": _one("N", "How many times to simulate the tests; 1000 by default."),
    "seed": _one("N", "The seed; 1 by default. It gives the same result on any number of cores."),
    "workers": _one("N", "How many processes to use; all cores by default."),
    "stop_one_early": Annotated[
        bool | None, typer.Option("--stop-one-early", help="The component whose first failure comes last stops there.")
    ],
}

BOUND = {
    "life": _one("TIME", "The life at which to bound the reliability."),
    "reliability": _one("P", "Give the confidence in this reliability, and the life for which it is shown."),
    "confidence": _one("P", "The confidence of the bound; 0.9 by default."),
    "shape": LIFE_MODEL["shape"],
    "shape_range": _one("LOW:HIGH", "A range of shapes, of which the worst is taken."),
    "method": _one("NAME", "sufficient (the total exposure, by default), order (one failure's time) or binomial."),
    "rank": _one("N", "The failure on which the order relation rests; the last by default."),
    "stopped": _one("time|failure", "What ended the test; by default a time, if any unit survived."),
}

FIT = {
    "life": _one("TIME", "Give the reliability and the hazard rate at this life."),
    "confidence": _one("P", "The confidence of the bounds; 0.9 by default."),
    "bounds": _one("NAME", "conditional, likelihood, fisher or bayes; by default the best that the data allow."),
    "b_lives": _each(
        "--b-life", "PERCENT", "The life by which so many have failed. Repeat it; 1, 10 and 50 by default."
    ),
}

SHEET = {
    "sheet": _one("NAME", "The sheet of a workbook, by its name or number."),
    "encoding": _one("NAME", "The file's encoding, such as cp1250, where rdt's guess is wrong."),
    "decimal": _one("point|comma", "The decimal mark, where the file's numbers do not tell."),
    "delimiter": _one("MARK", "What parts the cells, such as ; or tab, where rdt's guess is wrong."),
    "skip_lines": _each("--skip-lines", "LINES", "Lines to leave out, such as 7, 1-4 or 12-. Repeat it."),
    "where": _each("--where", "COLUMN=VALUE", "Take only the rows that have this value. Repeat it."),
}

REQUIREMENT_SHEET = {
    "product": _one("KEY", "The product of every row that names none."),
    "life": _one("TIME", "The life of every row that has a reliability and no life."),
    "map_columns": _each("--map-column", "FIELD=NAME", "The column of a field, such as 'key=Item No.'. Repeat it."),
    "ignore_columns": _each("--ignore-column", "NAME", "A column not to use. Repeat it."),
    **SHEET,
}

FILE = {
    **{
        f"{role}_column": _one("NAME", f"The column of the {role.replace('_', '-')}{words}.")
        for role, words in (
            ("time", " on test, by its heading or its number"),
            ("status", ""),
            ("count", " of units"),
            ("serial", " number"),
            ("date", ""),
            ("last_good", " time"),
        )
    },
    "from_column": _one("NAME", "The column of the date, or the meter's reading, at which each unit started."),
    "to_column": _one("NAME", "That at which it ended. The time on test is the difference."),
    "failure_time_column": _one("NAME", "A column that has a time only for the units that failed."),
    "failed_count_column": _one("NAME", "The column that counts the failures among each row's units."),
    "failed_if": _each("--failed-if", "COLUMN[=VALUE]", "A column whose cell makes a failure of its row. Repeat it."),
    "ignore_columns": _each("--ignore-column", "NAME", "A column to keep but not use. Repeat it."),
    "failed_codes": _each("--failed-code", "CODE", "The value that marks a failure. Repeat it."),
    "survived_codes": _each(
        "--survived-code", "CODE", "One that marks a survivor, where there are several. Repeat it."
    ),
    "left_codes": _each(
        "--left-code", "CODE", "One that marks a failure at some time before the one given. Repeat it."
    ),
    "fraction": _one("WORDS", "What a result such as 1/77 counts, such as failed/tested or passed/tested."),
    "rows_are": _one("units|readings|running-totals", "Whether rows at several times are other units, or the same."),
    "status": _one("WORD", "The status of every row, where no column gives it."),
    "time_unit": _one("WORD", "The unit of the file's times, where its heading does not give it, or h:mm."),
    "date_order": _one(
        "dmy|mdy|ymd|excel", "The order in a date, where the file does not tell, or Excel's day numbers."
    ),
    **SHEET,
}

DRY_RUN = {
    "dry_run": Annotated[bool | None, typer.Option("--dry-run", help="Show what it would do, and store nothing.")]
}

EXPORT = {"export_to": Annotated[str | None, option("FILE", "Write the list to this .csv or .xlsx file.", "--output")]}

AS_OF = {
    "view_of": Annotated[
        str | None, option("TIME|ENTRY", "As it stood then: after a day (UTC), a moment or a ledger entry.", "--as-of")
    ]
}
