"""Every form: its address, the service that it calls, its fields, and where it leads."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from rdt import services
from rdt.domain.accounts import Role
from rdt.domain.display import listed, number, stated_percent
from rdt.reports import accounts, audit, files, lifedata, plans, records, systems, verdicts
from rdt.reports.documents.model import Document
from rdt.reports.documents.parts import entry_of
from rdt.reports.layout import facts, signed
from rdt.web.operations import BY_SERVICE, Operation
from rdt.web.pages.blocks import told

Values = dict[str, Any]


@dataclass(frozen=True)
class Form:
    """Its `title` and `then` take the parameters of its `path`, and `then` the fields of the answer too.

    With no `then`, the answer is shown below the form. `initial` gives the values that it starts with, and the
    `version` of the record that they came from. `preview` is the service that shows what storing would do.
    """

    path: str
    title: str
    service: str
    fields: str
    more: str = ""
    button: str = "Save"
    then: str | None = None
    words: Callable[[Any], list[str]] | None = None
    initial: Callable[[services.Database, Values], Values] | None = None
    preview: str | None = None
    about: Callable[[services.Database, Values], Document] | None = None
    """What stands above it."""
    omit: Callable[[services.Database, Values], Collection[str]] | None = None
    """The fields that do not apply to its record."""
    labels: Mapping[str, str] = field(default_factory=dict)
    fixed: Callable[[Values], Values] = dict
    """The service's arguments that come from the path."""

    @property
    def operation(self) -> Operation:
        """What it calls."""
        return BY_SERVICE[self.service]

    @property
    def is_live(self) -> bool:
        """Whether its answer follows what is typed."""
        return self.preview in ("preview_plan", "calc_plan")

    @property
    def role(self) -> Role:
        """The role that it takes to open it."""
        return BY_SERVICE[self.preview or self.service].role


def _current(get: Callable[..., Any], db: services.Database, path: Values) -> Values:
    record = get(db, path["key"])
    values = {**dict(record), "version": record.revision}
    if isinstance(record, services.Product):
        span = record.shape_range and ":".join(map(number, record.shape_range))
        values |= {"model": record.model if record.model != "system" else None, "shape_range": span}
    elif isinstance(record, services.Requirement):
        values |= {
            "confidence": stated_percent(record.confidence),
            "reliability": record.reliability and stated_percent(record.reliability),
        }
        values |= {} if record.reliability else {"life": None, record.form: record.life}
    elif isinstance(record, services.Evidence):
        values |= {"units": None, "failures": None, "file": None}
    elif isinstance(record, services.User):
        values["active"] = record.state == "active"
    return {**values, "reason": None}


def _result(db: services.Database, path: Values) -> Values:
    last = services.get_result(db, **path).items[-1]
    relevant = not last.not_relevant if last.status == "failed" else None
    return {**dict(last), "version": last.entry, "new_serial": last.serial, "relevant": relevant, "reason": None}


def _first_design(db: services.Database, path: Values) -> Values:
    model = services.get_product(db, services.get_requirement(db, path["requirement"]).product).model
    return {"use_prior": True, "units": None if model in ("exponential", "pass-fail") else 30}


def _signing(db: services.Database, path: Values) -> Values:
    is_plan = path["kind"] == "plan"
    return {"meaning": "approved", "version": services.get_plan(db, path["key"]).revision if is_plan else None}


def _to_be_signed(db: services.Database, path: Values) -> Document:
    record = services.get_plan(db, path["key"]) if path["kind"] == "plan" else services.get_verdict(db, path["key"])
    own = entry_of(db, record)
    if isinstance(record, services.Plan):
        lines = [plans.plan(record, details=False)[0], *[f"STALE: {listed(record.stale_reasons)}."] * record.stale]
    else:
        lines = [f"{verdicts.outcome(record)}: {verdicts.finding(record)[0]}", *verdicts.since(record)]
    return told("", [*lines, *facts([("Recorded", signed(record)), ("Hash", own.hash)])], warnings=record.warnings)


def _plan_now(db: services.Database, path: Values) -> Values:
    plan = services.get_plan(db, path["key"])
    asked = plan.design.request
    sizes = {"units": asked.units, "time": asked.time, "failures": asked.failures or None}
    return {
        **sizes,
        "af": None if asked.stresses or asked.af == 1 else asked.af,
        "use_prior": plan.use_prior,
        "version": plan.revision,
    }


def _without_times(db: services.Database, path: Values) -> Collection[str]:
    """Trials that need last no time have none."""
    served = (
        [each.requirement for each in services.get_campaign(db, path["campaign"]).plans] if "campaign" in path else []
    )
    asked = [services.get_requirement(db, key) for key in served or [path["requirement"]]]
    if services.get_product(db, asked[0].product).model != "pass-fail":
        return ()
    timed = ("time", "last_good") * (not served or not any(each.life for each in asked))
    return {*timed, "af", "arrhenius", "total_time", "good_mtbf", "hour_cost", "rig_cost", "deadline"}


def _design(design: services.PlanDesign) -> list[str]:
    return plans.design(design, details=False)


def _of_kind(path: Values) -> Values:
    return {"record": f"{path['kind']}:{path['key']}"}


_GOAL, _OTHER_GOALS = "life reliability confidence", "b_life mtbf mttf scale"
_DESIGN = (
    "arrhenius total_time good_reliability good_mtbf producer_risk sequential unit_cost hour_cost rig_cost stations "
    "deadline contract"
)
_SHEET = "sheet encoding decimal"
_FILE = (
    "failed_codes survived_codes time_column status_column count_column serial_column date_column "
    f"last_good_column ignore_columns time_unit date_order {_SHEET}"
)
_ALLOWED = {"failures": "Failures allowed", "time": "Or the time"}
_TESTED = "build conditions failure_definition"
_CAMPAIGN, _RESULT = "/campaigns/{campaign}", "/campaigns/{campaign}/results/{number}"

FORMS = {
    each.path: each
    for each in [
        Form(
            "/new/product",
            "New product",
            "add_product",
            "key name unit shape model structure",
            "shape_range spread rates reason",
            then="/products/{key}",
        ),
        Form(
            "/new/products",
            "Import products",
            "import_products",
            "file",
            f"{_SHEET} reason",
            "Import",
            "/products",
            files.imported,
            preview="import_products",
        ),
        Form(
            "/products/{key}/revise",
            "Revise {key}",
            "revise_product",
            "name shape shape_range model structure reason",
            "shape_from spread unit rates exclude_builds include_builds",
            then="/products/{key}",
            initial=partial(_current, services.get_product),
        ),
        Form(
            "/products/{product}/fit",
            "Fit the shape of {product}",
            "fit_product",
            "life confidence keep",
            "bounds build",
            "Fit",
            words=lifedata.fit,
        ),
        Form(
            "/products/{product}/bound",
            "What the data on {product} show",
            "bound_product",
            "life reliability confidence keep",
            "shape shape_range stopped build",
            "Work it out",
            words=lifedata.bound,
        ),
        Form(
            "/new/requirement",
            "New requirement",
            "add_requirement",
            f"key product {_GOAL} description",
            f"{_OTHER_GOALS} method reason",
            then="/requirements/{key}",
        ),
        Form(
            "/new/requirements",
            "Import requirements",
            "import_requirements",
            "file",
            f"{_SHEET} reason",
            "Import",
            "/",
            files.imported,
            preview="import_requirements",
        ),
        Form(
            "/requirements/{key}/revise",
            "Revise {key}",
            "revise_requirement",
            f"{_GOAL} description reason",
            f"{_OTHER_GOALS} method",
            then="/requirements/{key}",
            initial=partial(_current, services.get_requirement),
        ),
        Form(
            "/new/evidence",
            "New evidence",
            "add_evidence",
            "key product source units time failed_at from_campaign",
            "failures weight af arrhenius stopped build prior_gamma prior_beta prior_expert reason",
            then="/evidence/{key}",
        ),
        Form(
            "/new/evidence-file",
            "Evidence from a file",
            "add_evidence",
            "key product source file",
            f"weight af build status {_FILE} reason",
            "Import",
            "/evidence/{key}",
            records.evidence,
            preview="add_evidence",
        ),
        Form(
            "/evidence/{key}/revise",
            "Revise {key}",
            "revise_evidence",
            "source weight af build reason",
            "units time failed_at failures stopped",
            then="/evidence/{key}",
            initial=partial(_current, services.get_evidence),
        ),
        Form("/evidence/{key}/void", "Void {key}", "void_evidence", "reason", button="Void it", then="/evidence/{key}"),
        Form(
            "/planner",
            "Planner",
            "calc_plan",
            f"{_GOAL} shape units time failures af prior_tests",
            f"model shape_range spread {_OTHER_GOALS} prior_gamma prior_beta prior_expert {_DESIGN}",
            "",
            words=_design,
            initial=lambda *_: {"life": "1000h", "reliability": "95%", "confidence": "90%", "shape": 1.5, "units": 30},
            preview="calc_plan",
            labels=_ALLOWED,
        ),
        Form(
            "/requirements/{requirement}/planner",
            "Plan a test of {requirement}",
            "create_plan",
            "units time failures af use_prior key",
            f"{_DESIGN} reason",
            "Store this plan",
            "/plans/{key}",
            _design,
            _first_design,
            "preview_plan",
            omit=_without_times,
            labels={**_ALLOWED, "key": "Key, to store it"},
        ),
        Form(
            "/plans/{key}/revise",
            "Design {key} again, from today's inputs",
            "revise_plan",
            "reason units time failures af use_prior",
            _DESIGN,
            then="/plans/{key}",
            initial=_plan_now,
            labels=_ALLOWED,
        ),
        Form(
            "/new/campaign",
            "Start a campaign",
            "start_campaign",
            f"key plan {_TESTED}",
            "units reason",
            "Start",
            "/campaigns/{key}",
        ),
        Form(
            "/campaigns/{key}/revise",
            "Revise {key}",
            "revise_campaign",
            f"{_TESTED} units reason",
            "plan add_plan",
            then="/campaigns/{key}",
            initial=partial(_current, services.get_campaign),
            labels={"plan": "Move it to the plan"},
        ),
        Form(
            "/campaigns/{key}/close",
            "Close {key}",
            "close_campaign",
            "reason",
            button="Close it",
            then="/campaigns/{key}",
        ),
        Form(
            f"{_CAMPAIGN}/add",
            "Enter a result for {campaign}",
            "add_result",
            "serial time status count",
            "date last_good af note more_units reason",
            "Add the result",
            _CAMPAIGN,
            records.results_changed,
            omit=_without_times,
        ),
        Form(
            f"{_CAMPAIGN}/import",
            "Upload results for {campaign}",
            "import_results",
            "file",
            f"more_units status {_FILE} reason",
            "Import",
            _CAMPAIGN,
            records.results_changed,
            preview="import_results",
            labels={"status": "Status of every row"},
        ),
        Form(
            f"{_RESULT}/correct",
            "Correct result {number} of {campaign}",
            "correct_result",
            "new_serial time status count relevant reason",
            "date last_good af note",
            then=_CAMPAIGN,
            words=records.results_changed,
            initial=_result,
        ),
        Form(
            f"{_RESULT}/void",
            "Void result {number} of {campaign}",
            "void_result",
            "reason",
            "",
            "Void it",
            _CAMPAIGN,
            records.results_changed,
            _result,
        ),
        Form(
            f"{_CAMPAIGN}/decide/{{requirement}}",
            "Decide {campaign} on {requirement}",
            "decide_verdict",
            "",
            button="Decide on {requirement}",
            then="/verdicts/{id}",
        ),
        Form(
            "/systems/{requirement}/decide",
            "Decide {requirement}",
            "decide_system",
            "",
            button="Decide the system",
            then="/verdicts/{id}",
        ),
        Form(
            "/systems/{requirement}/allocate",
            "Further tests for {requirement}",
            "allocate_system",
            "costs times",
            "store reason",
            "Work them out",
            words=systems.allocation,
        ),
        Form(
            "/attach/{kind}/{key}",
            "Attach a file to {key}",
            "attach_file",
            "file description",
            "reason",
            "Attach",
            "/files/{id}",
            fixed=_of_kind,
        ),
        Form(
            "/files/{file}/withdraw",
            "Withdraw {file}",
            "withdraw_file",
            "reason",
            button="Withdraw it",
            then="/files/{id}",
        ),
        Form(
            "/sign/{kind}/{key}",
            "Sign {key}",
            "sign_off",
            "meaning password reason",
            "",
            "Sign",
            "/{kind}s/{key}",
            accounts.signature,
            _signing,
            about=_to_be_signed,
            labels={"reason": "Comment"},
            fixed=_of_kind,
        ),
        Form(
            "/audit/verify",
            "Verify the record",
            "audit_verify",
            "checkpoint",
            button="Verify",
            words=audit.verification,
        ),
        Form(
            "/new/user",
            "New user",
            "add_user",
            "key name role new_password",
            "reason",
            then="/users/{key}",
            labels={"key": "Name to sign in with"},
        ),
        Form(
            "/users/{key}/revise",
            "Change {key}",
            "revise_user",
            "name role active new_password reason",
            then="/users/{key}",
            initial=partial(_current, services.get_user),
        ),
        Form("/new/token", "New token", "add_token", "key account role", "reason", "Make it", words=accounts.token),
        Form(
            "/tokens/{key}/revoke", "Revoke {key}", "revoke_token", "reason", button="Revoke it", then="/tokens/{key}"
        ),
    ]
}
