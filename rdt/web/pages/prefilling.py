"""What a form starts with: its values, the words above it, and the fields that it leaves out."""

from collections.abc import Callable, Collection
from typing import Any

from rdt import services
from rdt.domain.acceleration import STRESS_MODELS
from rdt.domain.choices import MEANINGS
from rdt.domain.display import number, stated_percent
from rdt.domain.lives.registry import family_of
from rdt.domain.options import choice
from rdt.errors import RefusedError
from rdt.reports import plans, verdicts
from rdt.reports.documents.model import Document
from rdt.reports.documents.parts import entry_of
from rdt.reports.layout import facts, signed, stale
from rdt.services.output.reporting import plan_options
from rdt.web.pages.blocks import told
from rdt.web.pages.form import Values


def current(get: Callable[..., Any], db: services.Database, path: Values) -> Values:
    """A record's latest revision, as the fields that revise it."""
    record = get(db, path["key"])
    values = {**dict(record), "version": record.revision}
    if isinstance(record, services.Product | services.Requirement):
        span = record.shape_range and ":".join(map(number, record.shape_range))
        values |= {"model": record.model if family_of(record.model).is_stated else None, "shape_range": span}
    if isinstance(record, services.Requirement):
        values |= {
            "confidence": stated_percent(record.confidence),
            "reliability": record.reliability and stated_percent(record.reliability),
        }
        life = record.life_as_given or record.life
        values |= (
            {"life": life} if record.reliability else {"life": None, record.form: None if record.failure_rate else life}
        )
    elif isinstance(record, services.Evidence):
        values |= {"units": None, "failures": None, "file": None}
    elif isinstance(record, services.User):
        values["active"] = record.state == "active"
    return {**values, "reason": None}


def latest_result(db: services.Database, path: Values) -> Values:
    """A result as it now stands."""
    last = services.get_result(db, **path).items[-1]
    relevant = not last.not_relevant if last.status == "failed" else None
    return {**dict(last), "version": last.entry, "new_serial": last.serial, "relevant": relevant, "reason": None}


def first_design(db: services.Database, path: Values) -> Values:
    """Something for the planner to show before anything is typed."""
    family = family_of(services.get_requirement(db, path["requirement"]).model)
    return {"use_prior": True, "units": 30 if family.wears_out or family.takes_values else None}


def signing(db: services.Database, path: Values) -> Values:
    """The usual meaning, and the revision that the signer has in view."""
    is_plan = path["kind"] == "plan"
    return {"meaning": "approved", "version": services.get_plan(db, path["key"]).revision if is_plan else None}


def to_be_signed(db: services.Database, path: Values) -> Document:
    """What a signature will stand for."""
    record = services.get_plan(db, path["key"]) if path["kind"] == "plan" else services.get_verdict(db, path["key"])
    own = entry_of(db, record)
    if isinstance(record, services.Plan):
        lines = [plans.plan(record, details=False)[0], *stale(record.stale_reasons)]
    else:
        lines = [f"{verdicts.outcome(record)}: {verdicts.finding(record)[0]}", *verdicts.since(record)]
        if record.caveat:
            lines.append("To approve a qualified accept, write below why it can be relied on.")
    return told("", [*lines, *facts([("Recorded", signed(record)), ("Hash", own.hash)])], warnings=record.warnings)


def require_justification(db: services.Database, arguments: Values) -> None:
    """The pages approve a qualified accept only with a written justification."""
    name = services.find_record(db, arguments["record"])
    is_approval = choice("meaning", arguments.get("meaning", "approved"), MEANINGS) == "approved"
    if name.kind != "verdict" or not is_approval or arguments.get("reason"):
        return
    if caveat := services.get_verdict(db, name.key).caveat:
        raise RefusedError(
            f"{name.key} is a qualified accept ({caveat}). To approve it, write under --reason why it can be relied on."
        )


def plan_now(db: services.Database, path: Values) -> Values:
    """The options that a plan was asked for."""
    plan = services.get_plan(db, path["key"])
    asked = plan_options(db, plan.key, plan.revision)
    typed = {name: ":".join(map(str, each)) if isinstance(each, list) else each for name, each in asked.items()}
    return {**typed, "use_prior": plan.use_prior, "version": plan.revision}


def fields_that_do_not_apply(db: services.Database, path: Values) -> Collection[str]:
    """Only measured values have a value, and trials that need last no time have none."""
    served = (
        [each.requirement for each in services.get_campaign(db, path["campaign"]).plans] if "campaign" in path else []
    )
    asked = [services.get_requirement(db, key) for key in served or [path["requirement"]]]
    family, of_values = family_of(asked[0].model), ("value", "expected")
    if not family.counts_trials:
        return of_values
    timed = ("time", "last_good") if not served or not any(each.life for each in asked) else ()
    unused = {*timed, "af", *STRESS_MODELS, "total_time", "good_mtbf", "unit_cost", "hour_cost", "rig_cost"}
    unused |= {"stations", "deadline"}
    if not family.takes_values:
        return {*unused, *of_values}
    unused |= {"failures", "most_failures", "use_prior", "sequential", "contract", "accept_at", "reject_at"}
    return {*unused, "unrelated_removal", "mode"}
