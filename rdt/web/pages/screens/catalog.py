"""Adding and revising products, requirements and evidence."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from rdt import services
from rdt.domain.acceleration import STRESS_MODELS
from rdt.domain.inputs.evidence import PRIOR
from rdt.domain.lives.registry import family_of
from rdt.errors import RefusedError
from rdt.services.workflows.keys import product_key, proposed_key
from rdt.web.pages.forms import design, goal
from rdt.web.pages.forms.asking import ask, ask_for_a_product
from rdt.web.pages.forms.fields import Choice, Field, Group, Item
from rdt.web.pages.forms.screen import Given, Stored
from rdt.web.pages.forms.service_form import ServiceForm, changes
from rdt.web.pages.screens.importing import picked

_GOAL = "life reliability b_life mtbf mttf scale failure_rate"
_MODEL_OF_A_PRODUCT = "A default for its requirements, each of which can have its own. Leave it blank if they differ."
_OF_A_MODEL: Mapping[str, Mapping[str, Any]] = {
    "shape": {"when": "model=,weibull"},
    "shape_range": {"when": "model=,weibull"},
    "spread": {"when": "model=lognormal,normal,loglogistic"},
}


class NewProduct(ServiceForm):
    path = "/new/product"
    heading = "New product"
    help = "products"
    service = "add_product"
    otherwise = _OF_A_MODEL
    then = "/products/{key}"

    def fields(self) -> list[Item]:
        name = ask("name", label="Name", hint="Such as Wiper motor", required=True)
        key = ask("key", label="Key", hint="A short name with no spaces; rdt proposes one if this is blank")
        model = Group("Its life model", self.asked("model unit shape shape_range spread"), note=_MODEL_OF_A_PRODUCT)
        return [name, model, Group("More", [key, *self.asked("rates reason")], folded=True)]

    def arguments(self, given: Given) -> Given:
        if "key" in given:
            return given
        key, name, is_on_record = product_key(self.db, given["name"])
        if is_on_record:
            raise RefusedError(
                f"name {given['name']!r} is that of the product {key}. Give another, or a key of its own."
            )
        return {**given, "key": key, "name": name}


class ReviseProduct(ServiceForm):
    path = "/products/{key}/revise"
    heading = "Revise {key}"
    help = "products"
    service = "revise_product"
    names = "name model unit shape shape_range spread reason"
    more = "shape_from rates structure exclude_builds include_builds"
    otherwise = {**_OF_A_MODEL, "structure": {"label": "Its structure as text, for a network that blocks cannot show"}}  # noqa: RUF012
    then = "/products/{key}"

    def current(self) -> Mapping[str, Any]:
        product = services.get_product(self.db, self.keys["key"])
        model = product.model if family_of(product.model).is_stated else None
        rates = [f"{each.amount:.15g} {each.unit}/{each.per}" for each in product.rates]
        return {**dict(product), "model": model, "rates": rates, "version": product.revision, "reason": None}


class NewRequirement(ServiceForm):
    path = "/new/requirement"
    heading = "New requirement"
    help = "requirements"
    service = "add_requirement"
    then = "/requirements/{key}"

    @cached_property
    def _product(self) -> services.Product | None:
        key = self.sent.query.text("product")
        return services.get_product(self.db, key) if key else None

    def title(self) -> str:
        return f"New requirement on {self._product.key}" if self._product else self.heading

    def current(self) -> Mapping[str, Any]:
        return goal.starting_values(self._product)

    def fields(self) -> list[Item]:
        return [
            *([] if self._product else [ask_for_a_product(self.db)]),
            ask("key", label="Its number", hint="Such as DI-3; rdt proposes one if this is blank"),
            ask("description", control="text", hint="Such as No leak at 200 kPa", wide=True),
            *goal.goal_fields(self._product),
        ]

    def store(self, db: services.Database, given: Given) -> Stored:
        product, name, is_on_record = product_key(db, self._product.key if self._product else given["product"])
        if not is_on_record:
            services.add_product(db, product, name=name)
        key, terms = given.get("key") or proposed_key(db, product, "R"), goal.terms_of(given)
        return self.stored(
            services.add_requirement(db, key, product=product, **picked(given, "confidence description"), **terms)
        )


class ReviseRequirement(ServiceForm):
    path = "/requirements/{key}/revise"
    heading = "Revise {key}"
    help = "requirements"
    service = "revise_requirement"
    then = "/requirements/{key}"

    @cached_property
    def _asked(self) -> services.Requirement:
        return services.get_requirement(self.db, self.keys["key"])

    def current(self) -> Mapping[str, Any]:
        own = {"version": self._asked.revision, "unit": self._asked.unit if self._asked.has_own_unit else None}
        return {**goal.values_of(self._asked), **own, "reason": None}

    def fields(self) -> list[Item]:
        product = None if self._asked.has_own_model else services.get_product(self.db, self._asked.product)
        return [
            ask("description", control="text", wide=True),
            *goal.goal_fields(product),
            ask("reason", required=True, wide=True),
        ]

    def arguments(self, given: Given) -> Given:
        was, now = ({**goal.terms_of(e), **picked(e, "confidence description")} for e in (self.as_it_started(), given))
        found = changes(was, now)
        if picked(was, _GOAL).keys() != picked(now, _GOAL).keys():  # a new form replaces the old one whole
            found = {name: value for name, value in found.items() if name not in _GOAL.split()} | picked(now, _GOAL)
        return {**found, "key": self._asked.key, "reason": given["reason"]}


_KINDS_OF_EVIDENCE = (
    Choice("test", "An earlier test or field trial"),
    Choice("campaign", "A finished campaign on record"),
    Choice("stated", "A prior that is stated outright"),
    Choice("components", "The data of a system's components"),
)


class NewEvidence(ServiceForm):
    path = "/new/evidence"
    heading = "Add evidence"
    help = "evidence"
    lead = (
        "What was known before the test. A plan that counts it can be smaller, "
        "and its verdict says how much it leans on it."
    )
    service = "add_evidence"
    then = "/evidence/{key}"

    def current(self) -> Mapping[str, Any]:
        return {"kind": "test", **design.START}

    def fields(self) -> list[Item]:
        tested = [
            ask("units", hint="All of them, the failed ones too", required=True),
            ask("time", hint="That the unfailed ones reached, such as 800 h"),
            ask("failures", hint="In all, if their times are not known"),
            *self.asked("failed_at stopped"),
            design.stress_fields("", with_profile=False),
        ]
        return [
            *self.asked("product source"),
            Field("kind", "What is it?", "", "radio", _KINDS_OF_EVIDENCE, required=True),
            Group("The test", tested, when="kind=test"),
            ask("from_campaign", self.db, label="Campaign", when="kind=campaign", required=True),
            ask("from_components", label="The system's requirement", when="kind=components", required=True),
            Group("The prior", self.asked(" ".join(PRIOR)), when="kind=stated", note="Fill in one of these."),
            Group("More", self.asked("weight requirements build stress_levels reason"), folded=True),
        ]

    def arguments(self, given: Given) -> Given:
        of_the_page = {"kind", "harsher", *(f"by_{name}" for name in STRESS_MODELS)}
        own = {name: value for name, value in given.items() if name not in of_the_page}
        return {**own, "key": proposed_key(self.db, given["product"], "E")}


class ReviseEvidence(ServiceForm):
    path = "/evidence/{key}/revise"
    heading = "Revise {key}"
    help = "evidence"
    service = "revise_evidence"
    names = "source weight af build requirements reason"
    more = "units time failed_at failures stopped stress_levels"
    then = "/evidence/{key}"

    def current(self) -> Mapping[str, Any]:
        found = services.get_evidence(self.db, self.keys["key"])
        return {**dict(found), "units": None, "failures": None, "version": found.revision, "reason": None}


class VoidEvidence(ServiceForm):
    path = "/evidence/{key}/void"
    heading = "Void {key}"
    help = "evidence"
    lead = "It stays on record and no longer counts. Plans that counted it become stale."
    button = "Void it"
    service = "void_evidence"
    names = "reason"
    then = "/evidence/{key}"


class Attach(ServiceForm):
    path = "/attach/{kind}/{key}"
    heading = "Attach a file to {key}"
    help = "audit"
    button = "Attach"
    service = "attach_file"
    names = "file description"
    otherwise = {"description": {"hint": "Such as The rig's calibration certificate"}}  # noqa: RUF012
    then = "/files/{id}"

    def arguments(self, given: Given) -> Given:
        return {**given, "record": f"{self.keys['kind']}:{self.keys['key']}"}

    def words(self, answer: Any) -> Sequence[str]:
        return []


class Withdraw(ServiceForm):
    path = "/files/{file}/withdraw"
    heading = "Withdraw {file}"
    help = "audit"
    lead = "It stays on record, and reports list it as withdrawn."
    button = "Withdraw it"
    service = "withdraw_file"
    names = "reason"
    then = "/files/{id}"
