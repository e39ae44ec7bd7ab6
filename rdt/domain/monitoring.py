"""How a campaign's failures are found, which decides what a logged time of failure proves."""

from collections.abc import Mapping
from typing import Any, get_args

from rdt.domain.choices import Monitoring
from rdt.domain.display import duration, plural, rounded
from rdt.domain.kinds.registry import kind_of
from rdt.domain.numbers import Number
from rdt.domain.options import choice, refuse_with
from rdt.domain.planning.design import PlanDesign
from rdt.domain.units import Clock
from rdt.errors import RefusedError

FIELDS = ("monitoring", "inspected_every", "side_by_side")


def parse_monitoring(
    clock: Clock,
    *,
    is_pass_fail: bool,
    monitoring: str | None,
    inspected_every: Number | None,
    side_by_side: bool | None,
) -> dict[str, Any]:
    """The stored values of those of a campaign's `FIELDS` that these options set.

    None keeps a value, and a blank clears it.
    """
    if is_pass_fail:
        refuse_with(
            {"inspected_every": inspected_every},
            ["inspected_every"],
            "A pass/fail trial counts the same whenever its failure is found",
        )
    values: dict[str, Any] = {}
    if monitoring is not None:
        values["monitoring"] = choice("monitoring", monitoring, get_args(Monitoring)) if monitoring.strip() else None
        if values["monitoring"] != "inspection":
            values["inspected_every"] = None
    if inspected_every == "":
        values["inspected_every"] = None
    elif inspected_every is not None:
        if values.get("monitoring") == "continuous":
            raise RefusedError(
                "--monitoring continuous and --inspected-every contradict each other. If any failure can go unseen "
                "until an inspection, give only --inspected-every."
            )
        values |= {"monitoring": "inspection", "inspected_every": clock.time("inspected-every", inspected_every)}
    if side_by_side is not None:
        values["side_by_side"] = "yes" if side_by_side else "no"
    return values


def in_words(stated: Mapping[str, Any], unit: str | None) -> str | None:
    """Such as `at inspections every 168 hours; the units run side by side`, from a campaign's `FIELDS`."""
    parts = []
    if stated["inspected_every"]:
        parts.append(f"at inspections every {duration(stated['inspected_every'], unit)}")
    elif stated["monitoring"]:
        parts.append("as they happen" if stated["monitoring"] == "continuous" else "at inspections")
    if stated["side_by_side"]:
        parts.append("the units run side by side")
    return "; ".join(parts) or None


def cautions(campaign: Mapping[str, Any], plan: str, design: PlanDesign) -> list[str]:
    """What would keep a test of a total time, run in this way, from deciding as it was designed to."""
    kind = kind_of(design.kind)
    if kind.times_each_unit or not kind.is_planned or design.basis.is_pass_fail or design.prior_only:
        return []
    units, interval, unit = campaign["units"], campaign["inspected_every"], design.basis.unit
    found = []
    if not units:
        found.append(
            f"Say how many units are on test, with --units. Without that, a failure that is entered before the other "
            f"units' hours can reject {plan}."
        )
    if not design.boundaries:
        return found
    first_accept = design.boundaries[0].accept_at or 0
    if interval and (units or 1) * interval > first_accept / 2:
        found.append(
            f"The inspections are too far apart for {plan}: {plural(units or 1, 'unit')} run "
            f"{duration(float(rounded((units or 1) * interval)), unit)} in all between two of them, and it accepts "
            f"at {duration(first_accept, unit)}. The test will run longer than planned, and may end not shown. "
            f"Inspect at least every {duration(float(rounded(first_accept / 2 / (units or 1))), unit)}."
        )
    return found
