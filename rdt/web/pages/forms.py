"""Every form: its address, the service that it calls, its fields, and where it leads."""

from functools import partial

from rdt import services
from rdt.domain.acceleration import STRESS_MODELS
from rdt.domain.inputs.analyses import FIT
from rdt.domain.inputs.evidence import PRIOR
from rdt.domain.inputs.files import FILE, SHARED_OUT, SHEET
from rdt.reports import accounts, audit, files, fits, lifedata, plans, records, systems, workflows
from rdt.reports.blocks import Part
from rdt.web.pages import prefilling
from rdt.web.pages.form import Form, Values


def _design(design: services.PlanDesign) -> list[Part]:
    return plans.design(design, details=False)


def _of_kind(path: Values) -> Values:
    return {"record": f"{path['kind']}:{path['key']}"}


_GOAL = "life reliability confidence"
_OTHER_GOALS = "b_life mtbf mttf scale failure_rate lot_size lower upper distribution"
_OWN_MODEL = "model shape shape_range spread unit modes"
_STRESSES = " ".join(STRESS_MODELS)
_DESIGN = (
    f"{_STRESSES} total_time most_failures to_failure good_shape expected good_reliability good_mtbf producer_risk "
    "sequential unit_cost hour_cost rig_cost stations "
    "deadline contract accept_at reject_at"
)
_SHEET, _FILE, _PRIOR = " ".join(SHEET), " ".join(FILE), " ".join(PRIOR)
_ALLOWED = {"failures": "Failures allowed", "time": "Or the time"}
_TESTED = "build conditions failure_definition monitoring inspected_every side_by_side started_on"
_ITS_PAST = "protocol design_change stress_levels"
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
            initial=partial(prefilling.current, services.get_product),
        ),
        Form(
            "/products/{product}/fit",
            "Fit a life to the data on {product}",
            "fit_product",
            "life confidence keep",
            "model modes by stresses use shape estimator bounds build requirement",
            "Fit",
            words=fits.fit,
            inputs={name: FIT[name] for name in ("model", "modes")},
        ),
        Form(
            "/products/{product}/degradation",
            "Fit a life to readings of wear or drift on {product}",
            "fit_degradation",
            "file limit life confidence keep",
            "path model value_column serial_column time_column time_unit sheet skip_lines decimal build requirement",
            "Fit",
            words=fits.fit,
            inputs={name: FIT[name] for name in ("model", "modes")},
        ),
        Form(
            "/products/{product}/bound",
            "What the data on {product} show",
            "bound_product",
            "life reliability confidence keep",
            "shape shape_range stopped build requirement",
            "Work it out",
            words=lifedata.bound,
        ),
        Form(
            "/new/requirement",
            "New requirement",
            "add_requirement",
            f"key product {_GOAL} description",
            f"{_OTHER_GOALS} {_OWN_MODEL} method reason",
            then="/requirements/{key}",
        ),
        Form(
            "/new/requirements",
            "Import requirements",
            "import_requirements",
            "file",
            f"product add_product life map_columns ignore_columns {_SHEET} reason",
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
            f"{_OTHER_GOALS} {_OWN_MODEL} method",
            then="/requirements/{key}",
            initial=partial(prefilling.current, services.get_requirement),
        ),
        Form(
            "/new/evidence",
            "New evidence",
            "add_evidence",
            "key product requirements source units time failed_at from_campaign",
            f"failures weight af {_STRESSES} stopped build stress_levels {_PRIOR} reason",
            then="/evidence/{key}",
        ),
        Form(
            "/new/evidence-file",
            "Evidence from a file",
            "add_evidence",
            "key product requirements source file",
            f"weight af build {_FILE} reason",
            "Import",
            "/evidence/{key}",
            records.evidence,
            preview="add_evidence",
            says_what_was_stored=False,
        ),
        Form(
            "/evidence/{key}/revise",
            "Revise {key}",
            "revise_evidence",
            "source requirements weight af build reason",
            "units time failed_at failures stopped",
            then="/evidence/{key}",
            initial=partial(prefilling.current, services.get_evidence),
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
            f"{_DESIGN} af_from test_stresses reason",
            "Store this plan",
            "/plans/{key}",
            _design,
            prefilling.first_design,
            "preview_plan",
            omit=prefilling.fields_that_do_not_apply,
            labels={**_ALLOWED, "key": "Key, to store it"},
        ),
        Form(
            "/plans/{key}/revise",
            "Design {key} again, from today's inputs",
            "revise_plan",
            "reason units time failures af use_prior",
            _DESIGN,
            then="/plans/{key}",
            initial=prefilling.plan_now,
            together=f"units time failures af {_DESIGN}",
            labels=_ALLOWED,
        ),
        Form(
            "/new/campaign",
            "Start a campaign",
            "start_campaign",
            f"key plan {_TESTED}",
            f"units {_ITS_PAST} reason",
            "Start",
            "/campaigns/{key}",
        ),
        Form(
            "/campaigns/{key}/revise",
            "Revise {key}",
            "revise_campaign",
            f"{_TESTED} {_ITS_PAST} units reason",
            "plan add_plan",
            then="/campaigns/{key}",
            initial=partial(prefilling.current, services.get_campaign),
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
            "serial time value status count",
            "mode lot date last_good unrelated_removal af note more_units reason",
            "Add the result",
            _CAMPAIGN,
            records.results_changed,
            omit=prefilling.fields_that_do_not_apply,
        ),
        Form(
            f"{_CAMPAIGN}/import",
            "Upload results for {campaign}",
            "import_results",
            "file",
            f"more_units layout save_layout {_FILE} reason",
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
            "new_serial time value status count last_good relevant reason",
            "mode lot date unrelated_removal af note",
            then=_CAMPAIGN,
            words=records.results_changed,
            initial=prefilling.latest_result,
            omit=prefilling.fields_that_do_not_apply,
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
            prefilling.latest_result,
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
            "/products/{product}/judge",
            "Judge a finished test of {product}",
            "judge",
            f"file requirement {_GOAL} shape protocol monitoring",
            f"{_OTHER_GOALS} model shape_range spread unit modes description build inspected_every design_change af "
            f"{_STRESSES} more_units {_FILE} reason",
            "Judge it",
            "/verdicts/{id}",
            workflows.judged,
            preview="judge",
            says_what_was_stored=False,
            labels={"status": "Status of every row", "requirement": "Requirement, if it is on record"},
        ),
        Form(
            "/products/{product}/start-all",
            "Plan and start every test of {product}",
            "start_campaigns",
            "sizes units build monitoring",
            "conditions failure_definition inspected_every side_by_side protocol started_on reason",
            "Start them",
            "/products/{product}",
            workflows.campaigns,
            preview="start_campaigns",
        ),
        Form(
            "/products/{product}/import-all",
            "Upload one workbook of results for {product}",
            "import_workbook",
            "file",
            f"{' '.join(SHARED_OUT)} more_units reason",
            "Import",
            "/products/{product}",
            workflows.results,
            preview="import_workbook",
            labels={"status": "Status of every row"},
        ),
        Form(
            "/products/{product}/decide-all",
            "Decide every requirement of {product}",
            "decide_verdicts",
            "",
            "",
            "Decide them",
            "/products/{product}",
            workflows.decided,
            preview="decide_verdicts",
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
            prefilling.signing,
            about=prefilling.to_be_signed,
            sends_revision=True,
            labels={"reason": "Comment or justification"},
            check=prefilling.require_justification,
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
            initial=partial(prefilling.current, services.get_user),
        ),
        Form("/new/token", "New token", "add_token", "key account role", "reason", "Make it", words=accounts.token),
        Form(
            "/tokens/{key}/revoke", "Revoke {key}", "revoke_token", "reason", button="Revoke it", then="/tokens/{key}"
        ),
    ]
}
