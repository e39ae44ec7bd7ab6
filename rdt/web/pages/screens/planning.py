"""The planner: for a requirement in words, for one on record, and for a plan that is to be revised."""

import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

from rdt import services
from rdt.domain import numbers
from rdt.domain.choices import Role
from rdt.domain.curves.plans import time_by_shape
from rdt.domain.display import duration, number, percent, round_up, rounded
from rdt.domain.inputs.evidence import PRIOR
from rdt.domain.inputs.plans import DESIGN, PROTOCOL
from rdt.domain.kinds.registry import in_brief, kind_of
from rdt.errors import RefusedError
from rdt.reports import plans, plots
from rdt.reports.figures import in_a_text
from rdt.services.output.reporting import plan_options
from rdt.services.storage.requests import Seen
from rdt.services.workflows.keys import proposed_key
from rdt.services.workflows.new_test import plan_from_words
from rdt.web.pages.blocks import Content, address_of, answered, content, told
from rdt.web.pages.forms import design, goal
from rdt.web.pages.forms.asking import ask, ask_for_a_product
from rdt.web.pages.forms.fields import Field, Group, Item, Typed, typed_for
from rdt.web.pages.forms.screen import Given, Screen, Stored
from rdt.web.pages.screens.importing import picked

_MOST_CANDIDATES = 4
_NOT_OF_A_CANDIDATE: tuple[str, ...] = (
    "csrf",
    "do",
    "once",
    "previewed",
    "candidates",
    "product",
    "description",
    "reason",
    "version",
)
_NOT_OF_A_CANDIDATE += tuple(PROTOCOL)
_TIMED = "how=wear,random"
_SAVING = "Save it"


def _in_brief(found: services.PlanDesign) -> dict[str, str]:
    """A column of the comparison."""
    unit, likely = (
        found.basis.unit,
        next((e for e in found.operating_characteristic if e.chance_of_passing >= 0.8), None),
    )
    rows = {
        "To show": found.basis.claim(),
        "Life model": found.basis.life_model.describe(unit),
        "Test": in_brief(found),
        "Failures allowed": str(found.allowed_failures),
        "Acceleration factor": rounded(found.af),
        "Confidence on a pass": percent(found.confidence_achieved, found.basis.goal.confidence),
        "Likely to pass": likely and f"{percent(likely.chance_of_passing)} of products with {likely.describe(unit)}",
        "Cost": found.cost and found.cost.total and rounded(found.cost.total),
    }
    return {name: in_a_text(value) for name, value in rows.items() if value}


def _cautious_shape(found: services.PlanDesign) -> str:
    """Which way an error in the shape is safe depends on whether the units run longer than the design life."""
    basis = found.basis
    if (
        basis.life_model.shape_range
        or not basis.life_model.family.has_shape
        or not kind_of(found.kind).trades_units_for_time
    ):
        return ""
    if len(curve := time_by_shape(basis, found)) < 2:
        return ""
    shape, time = max(curve[0], curve[-1], key=lambda point: point[1])
    way = "lower" if (shape, time) == curve[0] else "higher"
    return (
        f"For this plan a {way} shape is the cautious one. If the true shape were {number(shape)}, these units "
        f"would need {duration(round_up(time), basis.unit)} each."
    )


def _protocol_fields() -> Group:
    return Group(
        "For the protocol", [*map(ask, PROTOCOL)], folded=True, note="What the lab and the customer will read."
    )


def _protocol_of(given: Given) -> Given:
    return picked(given, " ".join(PROTOCOL))


class _Planning(Screen):
    help = "planning"
    template = "planner.html"
    button = "Save this plan"
    preview_button = "Update"
    live = "input"
    previews_at_once = True
    preview_lane = "drawing"
    storing_lane = "storing"
    role: ClassVar[Role] = "viewer"
    _found: services.PlanDesign | None = None

    def designed(self, given: Given) -> services.PlanDesign:
        """The plan that the form describes."""
        raise NotImplementedError

    @cached_property
    def _candidates(self) -> list[dict[str, Any]]:
        """Each has what was typed for it, and its column. They travel with the form."""
        try:
            return [
                {
                    "typed": {str(name): [*map(str, values)] for name, values in each["typed"].items()},
                    "column": {str(name): str(value) for name, value in each["column"].items()},
                }
                for each in json.loads(self.typed.text("candidates") or "[]")[:_MOST_CANDIDATES]
            ]
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
            return []

    def act(self, button: str) -> None:
        action, _, place = button.partition(":")
        chosen = [each for number, each in enumerate(self._candidates) if str(number) == place]
        if action == "use" and chosen:
            kept = {name: values for name, values in self.typed.items() if name in _NOT_OF_A_CANDIDATE}
            self.typed = Typed(chosen[0]["typed"] | kept)
        elif action == "drop" and chosen:
            self._candidates.remove(chosen[0])
        elif action == "range":
            try:
                shape = numbers.shape(self.typed.text("shape"))
            except RefusedError:
                return  # the field says so
            self.typed |= {
                "shape_is": ["range"],
                "shape_range.0": [f"{shape * 0.75:.2g}"],
                "shape_range.1": [f"{shape * 1.25:.2g}"],
            }

    def preview(self, given: Given) -> Content:
        self._found = found = self.designed(given)
        if self.sent.do == "compare" and all(each["column"] != _in_brief(found) for each in self._candidates):
            typed = {
                name: values for name, values in self.typed.items() if name not in _NOT_OF_A_CANDIDATE and any(values)
            }
            self._candidates[:] = [
                *self._candidates[1 - _MOST_CANDIDATES :],
                {"typed": typed, "column": _in_brief(found)},
            ]
        return answered(plans.design(found, details=False), found.warnings)

    def extras(self) -> Mapping[str, Any]:
        found, columns = self._found, [each["column"] for each in self._candidates]
        now = _in_brief(found) if found else {}
        charts = plots.charts_of(found) if found and self.sent.wants_plots else []
        return {
            "candidates": json.dumps(self._candidates),
            "compared": columns,
            "now": now,
            "headings": list(dict.fromkeys(name for each in (*columns, now) for name in each)),
            "shape_advice": in_a_text(_cautious_shape(found)) if found else "",
            "offers_a_range": "shape" in self.typed,
            "plots": answered([""], charts=charts),
            "wants_plots": self.sent.wants_plots,
        }


class Planner(_Planning):
    path = "/planner"
    heading = "Plan a test"

    def start(self) -> Typed:
        example = {"life": "1000 h", "reliability": "R95", "confidence": "C90", "shape": "1.5", "units": "30"}
        return typed_for(self.layout(), goal.START | design.START | example)

    def layout(self) -> Sequence[Item]:
        priors = [
            ask(name, when="how=trial" if name in ("prior_beta", "prior_expert", "prior_subsystems") else _TIMED)
            for name in PRIOR
        ]
        source = ask(
            "source", label="Where it comes from", hint="Needed to save the plan, so that an auditor can find it"
        )
        earlier: list[Item] = [
            ask("prior_tests"),
            Group("A prior that is stated outright", priors, folded=True),
            source,
        ]
        saving = [
            ask_for_a_product(self.db, required=self.sent.do == "store"),
            ask("description", label="Name of the requirement", control="text", hint="Such as Endurance"),
        ]
        return [
            *goal.goal_fields(),
            design.size_fields(),
            design.stress_fields(_TIMED),
            Group("Earlier evidence", earlier, when="how=wear,random,trial", folded=True),
            _protocol_fields(),
            Group(_SAVING, saving),
        ]

    def designed(self, given: Given) -> services.PlanDesign:
        terms = {name: value for name, value in goal.terms_of(given).items() if name != "modes"}
        priors = picked(given, f"prior_tests {' '.join(PRIOR)}")
        return services.calc_plan(confidence=given["confidence"], **terms, **priors, **design.design_of(given))

    def store(self, db: services.Database, given: Given) -> Stored:
        evidence = [
            dict(zip(("units", "time"), each.split(":", 1), strict=False)) for each in given.get("prior_tests", ())
        ]
        evidence += filter(None, [picked(given, " ".join(PRIOR))])
        if evidence and "source" not in given:
            raise RefusedError("Say where the earlier evidence comes from, with --source.")
        what = given["product"], given["confidence"], given.get("description"), goal.terms_of(given)
        made = plan_from_words(
            db,
            *what,
            [{**each, "source": given["source"]} for each in evidence],
            design.design_of(given) | _protocol_of(given),
        )
        return Stored(
            address_of("plan", made.key), f"Saved as {made.key}, for the requirement {made.requirement}.", made.warnings
        )


class PlannerOfARequirement(_Planning):
    path = "/requirements/{requirement}/planner"
    heading = "Plan a test of {requirement}"

    @cached_property
    def asked(self) -> services.Requirement:
        """What is to be shown."""
        return services.get_requirement(self.db, self.keys["requirement"])

    def about(self) -> Content:
        asked = self.asked
        return content(told("", [f"To show of {asked.product} that {asked.claim()}. The model is {asked.describe()}."]))

    def start(self) -> Typed:
        kind = goal.kind_of(self.asked)
        size = {"units": "30"} if kind["how"] in ("wear", "measured") else {}
        return typed_for(self.layout(), design.START | kind | size | {"use_prior": True})

    def saving_fields(self) -> list[Item]:
        """Those that only storing needs."""
        return []

    def layout(self) -> Sequence[Item]:
        has_evidence = any(e.state != "void" for e in services.list_evidence(self.db, product=self.asked.product).items)
        evidence = Field("use_prior", "Count the evidence on record", control="check" if has_evidence else "hidden")
        return [
            *design.KIND,
            design.size_fields(),
            design.stress_fields(_TIMED, with_fit=True),
            evidence,
            _protocol_fields(),
            *self.saving_fields(),
        ]

    def options(self, given: Given) -> Given:
        """Those of the plan."""
        return {**design.design_of(given), "use_prior": "use_prior" in given}

    def designed(self, given: Given) -> services.PlanDesign:
        return services.preview_plan(self.db, requirement=self.asked.key, **self.options(given))

    def store(self, db: services.Database, given: Given) -> Stored:
        made = services.create_plan(
            db,
            proposed_key(db, self.asked.key, "P"),
            requirement=self.asked.key,
            **self.options(given),
            **_protocol_of(given),
        )
        return Stored(address_of("plan", made.key), f"Saved as {made.key}.", made.warnings)


class RevisePlan(PlannerOfARequirement):
    path = "/plans/{key}/revise"
    heading = "Revise the plan {key}"
    lead = "It is designed again from the requirement and the evidence as they are today."
    button = "Save the revision"
    role = "engineer"

    @cached_property
    def _plan(self) -> services.Plan:
        return services.get_plan(self.db, self.keys["key"])

    @cached_property
    def asked(self) -> services.Requirement:
        return services.get_requirement(self.db, self._plan.requirement)

    @cached_property
    def _was(self) -> dict[str, Any]:
        return plan_options(self.db, self._plan.key, self._plan.revision)

    @cached_property
    def _running(self) -> list[str]:
        campaigns = services.list_campaigns(self.db, requirement=self.asked.key).items
        return [c.key for c in campaigns if any(p.plan == self._plan.key and not p.rejected for p in c.plans)]

    def start(self) -> Typed:
        own = {"use_prior": self._plan.use_prior, "version": self._plan.revision, "move": True, "profile": None}
        own |= {name: getattr(self._plan, name) for name in PROTOCOL}
        return typed_for(self.layout(), design.values_of(self._was | goal.kind_of(self.asked)) | own)

    def saving_fields(self) -> list[Item]:
        move = (
            [Field("move", f"Move {', '.join(self._running)} to the new revision", control="check")]
            if self._running
            else []
        )
        reason = ask("reason", required=self.sent.do == "store", wide=True)
        return [Group(_SAVING, [reason, *move, Field("version", "", control="hidden")])]

    def options(self, given: Given) -> Given:
        """A mission profile stays, while a stress model uses it and no other is given."""
        options = super().options(given)
        if "profile" in self._was and any(":profile:" in str(each) for each in options.values()):
            options.setdefault("profile", self._was["profile"])
        return options

    def seen(self) -> Seen:
        return Seen("plan", self._plan.key, numbers.count("version", self.typed.text("version")))

    def store(self, db: services.Database, given: Given) -> Stored:
        dropped: Given = {name: "" for name in self._was if name in DESIGN}
        dropped |= dict.fromkeys(PROTOCOL, "") | _protocol_of(given)
        made = services.revise_plan(db, self._plan.key, reason=given["reason"], **dropped | self.options(given))
        moved = self._running if given.get("move") else []
        for campaign in moved:
            services.revise_campaign(db, campaign, plan=made.key, reason=given["reason"])
        warnings = [each for each in made.warnings if not (moved and each.startswith("Still on"))]
        return Stored(address_of("plan", made.key), f"Saved as revision {made.revision}.", warnings)
