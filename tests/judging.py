"""Plans and results for testing the verdict rules with no database."""

from dataclasses import fields
from functools import cache

from rdt import services
from rdt.domain.judging.rules import decide
from rdt.domain.planning.design import Schedule
from rdt.domain.readings import Reading
from rdt.domain.verdicts import CampaignInput, PlanInput


def planned(**options):
    design = services.calc_plan(**options)
    schedule = Schedule(**{field.name: getattr(design, field.name) for field in fields(Schedule)})
    return PlanInput.model_validate({**vars(design), "key": "P", "revision": 1, "schedule": schedule})


def judge(plan, *readings, **campaign):
    started = None if plan.schedule.kind == "sequential" else plan.schedule.units
    return decide(
        plan, CampaignInput(**{"key": "C", "revision": 1, "units": started, "closed": False, **campaign}), readings
    )


def outcomes_of(plan):
    """From readings to the outcome. A simulation meets the same readings often, and they are judged once."""
    return cache(lambda *readings: judge(plan, *readings).outcome)


def survived(time=None, units=1, **more):
    return Reading(time, "survived", units, **more)


def running(time=None, units=1, **more):
    return Reading(time, "running", units, **more)


def failed(time=None, units=1, **more):
    return Reading(time, "failed", units, **more)
