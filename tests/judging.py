"""Plans and results for testing the verdict rules with no database."""

from dataclasses import fields
from functools import cache

from rdt import services
from rdt.domain.kinds.registry import kind_of
from rdt.domain.planning.design import Schedule
from rdt.domain.readings import Reading
from rdt.domain.rules import campaigns as rules
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.verdict_inputs import Past
from rdt.domain.verdicts import CampaignInput, PlanInput


def planned(**options):
    design = services.calc_plan(**options)
    schedule = Schedule(**{field.name: getattr(design, field.name) for field in fields(Schedule)})
    return PlanInput.model_validate({**vars(design), "key": "P", "revision": 1, "schedule": schedule})


def campaign_on(plan, *readings, key="C", past=None, **campaign):
    """A campaign that started the plan's units, with these results, numbered."""
    started = None if not kind_of(plan.schedule.kind).has_fixed_size else plan.schedule.units
    state = CampaignInput(**{"key": key, "revision": 1, "units": started, "closed": False, **campaign})
    numbered = [each._replace(number=each.number or place) for place, each in enumerate(readings, 1)]
    return Tested(plan, state, numbered, past or Past())


def judge(plan, *readings, sisters=(), start=None, **campaign):
    """By the current rule."""
    return rules.decide(Case(campaign_on(plan, *readings, **campaign), sisters, start))


def judge_by_version_1(plan, *readings, **campaign):
    name, _ = kind_of(plan.schedule.kind).rule
    return rules.RULES[name, 1](Case(campaign_on(plan, *readings, **campaign)))


def outcomes_of(plan, judge=judge):
    """From readings to the outcome. A simulation meets the same readings often, and they are judged once."""
    return cache(lambda *readings: judge(plan, *readings).outcome)


def survived(time=None, units=1, **more):
    return Reading(time, "survived", units, **more)


def running(time=None, units=1, **more):
    return Reading(time, "running", units, **more)


def failed(time=None, units=1, **more):
    return Reading(time, "failed", units, **more)
