"""The fields of the forms. Each is named as its service names the argument."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

from rdt import services
from rdt.domain.acceleration import form_of
from rdt.domain.accounts import MEANINGS, ROLES, SHORTEST_PASSWORD
from rdt.domain.layout import FRACTIONS, ROWS_ARE
from rdt.domain.lives.registry import model_names
from rdt.domain.monitoring import Monitoring
from rdt.domain.readings import Stopped


@dataclass(frozen=True)
class Field:
    """`lines` takes one value on each line. `options` are a list's, or the service that lists their keys."""

    label: str
    hint: str = ""
    kind: Literal["text", "area", "lines", "check", "select", "password", "file"] = "text"
    options: Sequence[str] | Callable[[services.Database], Any] = ()


def _select(label: str, options: Sequence[str] | Callable[[services.Database], Any], hint: str = "") -> Field:
    return Field(label, hint, "select", options)


def _column(label: str) -> Field:
    return Field(f"{label} column", "Its heading or its number")


FIELDS = {
    "key": Field("Key", "A short name with no spaces"),
    "reason": Field("Reason", "It goes into the ledger"),
    "name": Field("Full name"),
    "description": Field("Description", kind="area"),
    "product": _select("Product", services.list_products),
    "plan": _select("Plan", services.list_plans),
    "add_plan": _select("Another requirement's plan", services.list_plans, "If this test serves that too"),
    "unit": Field("Unit of life", "Such as hours, cycles or km"),
    "model": _select("Life model", model_names(), "Weibull, if you give a shape"),
    "shape": Field("Shape", "The Weibull shape, such as 1.5"),
    "shape_range": Field("Range of shapes", "Such as 1.3:1.7"),
    "shape_from": Field("Take the range from a fit", "Such as A-1"),
    "spread": Field("Spread", "For a lognormal, normal or loglogistic life"),
    "rates": Field("Rates in use", "One on each line, such as 120 cycles/hour", "lines"),
    "structure": Field("Structure, for a system", "Such as series(PUMP, parallel(VALVE, VALVE))", "area"),
    "exclude_builds": Field("Leave out builds", "COMPONENT:BUILD on each line", "lines"),
    "include_builds": Field("Count builds again", "COMPONENT:BUILD on each line", "lines"),
    "life": Field("Design life", "Such as 1000 or 1000h"),
    "reliability": Field("Reliability", "Such as 95%"),
    "confidence": Field("Confidence", "Such as 90%"),
    "b_life": Field("Or a B-life", "A B10 of 5000 is 10:5000"),
    "mtbf": Field("Or an MTBF"),
    "mttf": Field("Or a mean life"),
    "scale": Field("Or a characteristic life"),
    "method": Field("Method", "Leave it blank for the best that applies"),
    "source": Field("Source", "So that an auditor can find it"),
    "units": Field("Units"),
    "time": Field("Time on test", "For each unit"),
    "failed_at": Field("Times of failures", "One on each line", "lines"),
    "failures": Field("Failures"),
    "weight": Field("Weight", "The share that counts, up to 1"),
    "stopped": _select("Stopped at a", get_args(Stopped)),
    "from_campaign": _select("Or a finished campaign", services.list_campaigns),
    "prior_tests": Field("Earlier tests with no failure", "UNITS:TIME on each line", "lines"),
    "prior_gamma": Field("Or a gamma prior", "ALPHA:BETA"),
    "prior_beta": Field("Or a beta prior", "A:B"),
    "prior_expert": Field("Or an expert's reliabilities", "LOW:LIKELY:HIGH"),
    "af": Field("Acceleration factor"),
    "arrhenius": Field("Or by Arrhenius", "Such as 0.7:55C:125C"),
    "inverse_power": Field("By an inverse power", form_of("inverse_power")),
    "coffin_manson": Field("By Coffin-Manson", form_of("coffin_manson")),
    "peck": Field("By Peck", form_of("peck")),
    "use_prior": _select("Use the evidence", ("yes", "no")),
    "total_time": Field("Total time", "For an MTBF test of fixed length"),
    "good_reliability": Field("A good product's reliability"),
    "good_mtbf": Field("Or its MTBF"),
    "producer_risk": Field("Producer's risk", "Such as 10%"),
    "sequential": Field("Sequential test", kind="check"),
    "contract": Field("Dictated by", "What fixes the size, if anything does"),
    "accept_at": Field("Dictated accept boundary", "For 0, 1, 2... failures, in MTBFs or trials, such as 3.75:5.4"),
    "reject_at": Field("Dictated reject boundary", "For 1, 2... failures, such as 0.57:2.22"),
    "unit_cost": Field("Cost of a unit", "With costs, leave the units and the time blank"),
    "hour_cost": Field("Cost of a unit's hour"),
    "rig_cost": Field("Cost of the rig's hour"),
    "stations": Field("Stations"),
    "deadline": Field("Deadline"),
    "build": Field("Build", "The design revision that is tested"),
    "conditions": Field("Test conditions", kind="area"),
    "failure_definition": Field("What counts as a failure", kind="area"),
    "monitoring": _select(
        "How are failures found?",
        get_args(Monitoring),
        "continuous: the rig logs each as it happens. inspection: a later check finds it",
    ),
    "inspected_every": Field("Time between inspections", "The longest, such as 168h"),
    "side_by_side": _select("Do the units run together, on one clock?", ("yes", "no"), "For a test of an MTBF"),
    "started_on": Field("If the test has been run already, when did it begin?", "Such as 2026-03-31"),
    "protocol": Field("Protocol", "The document that fixed the test's size before it was run"),
    "design_change": Field("Design change", "How this build differs from one that did not pass"),
    "unrelated_removal": Field("Why it came off early", "Only if that had nothing to do with its condition"),
    "serial": Field("Serial"),
    "new_serial": Field("Serial"),
    "status": _select("Status", ("survived", "failed", "running"), "A trial that passed has survived"),
    "count": Field("Count", "Of units alike, with no serial"),
    "date": Field("Date", "Such as 2026-03-31"),
    "last_good": Field("Last seen working", "For a failure that was found late"),
    "note": Field("Note"),
    "relevant": _select("The failure is relevant", ("yes", "no"), "One that is not counts as a survivor"),
    "more_units": Field("These are other units, not the same ones again", kind="check"),
    "file": Field("File", kind="file"),
    "checkpoint": Field("Checkpoint", "Optional", "file"),
    "sheet": Field("Sheet"),
    "encoding": Field("Encoding", "Such as cp1250"),
    "decimal": _select("Decimal mark", ("point", "comma")),
    "date_order": _select("Order in dates", ("dmy", "mdy", "ymd", "excel")),
    "time_unit": Field("Unit of the times"),
    **{
        f"{name}_column": _column(name.capitalize().replace("_", "-"))
        for name in ("time", "status", "count", "serial", "date", "last_good", "failure_time", "failed_count")
    },
    "ignore_columns": Field("Columns to ignore", "One on each line", "lines"),
    "failed_codes": Field("Codes for failed", "One on each line", "lines"),
    "survived_codes": Field("Codes for survived", "One on each line", "lines"),
    "left_codes": Field("Codes for failed before the time", "One on each line", "lines"),
    "from_column": Field("Column of the start", "A date, or a meter's reading"),
    "to_column": Field("Column of the end", "The time on test is the difference"),
    "failed_if": Field("Other columns that tell of a failure", "COLUMN or COLUMN=VALUE on each line", "lines"),
    "fraction": _select("What 1/77 counts", FRACTIONS),
    "rows_are": _select("Rows at several times are", ROWS_ARE, "Other units, or the same ones read again"),
    "delimiter": Field("Delimiter", "Such as ; or tab"),
    "skip_lines": Field("Lines to leave out", "Such as 7, 1-4 or 12- on each line", "lines"),
    "where": Field("Take only these rows", "COLUMN=VALUE on each line", "lines"),
    "map_columns": Field("Columns of the fields", "Such as key=Item No. on each line", "lines"),
    "layout": Field("Saved layout", "The name of one to read it by"),
    "save_layout": Field("Save its layout as", "A name, for the lab's next file"),
    "bounds": _select(
        "Kind of bounds", ("conditional", "likelihood", "fisher", "bayes"), "The best that the data allow, if blank"
    ),
    "keep": Field("Keep this analysis on record", kind="check"),
    "costs": Field("Cost of a unit", "COMPONENT=COST on each line", "lines"),
    "times": Field("Time for a unit", "COMPONENT=TIME on each line", "lines"),
    "store": Field("Store the tests as plans, under this key"),
    "meaning": _select("Meaning", tuple(reversed(MEANINGS))),
    "password": Field("Password", kind="password"),
    "new_password": Field("New password", f"At least {SHORTEST_PASSWORD} characters", "password"),
    "role": _select("Role", ROLES),
    "active": _select("May sign in", ("yes", "no")),
    "account": _select("Acts for", services.list_users),
}
