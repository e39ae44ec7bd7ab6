"""Every service that the server offers, with its route and the role that it takes. The API and the forms read this."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from rdt import services
from rdt.domain.choices import Role
from rdt.services.storage.database import person_of
from rdt.services.storage.requests import Seen
from rdt.web.workers import Lane

Paging = Literal["by_place", "by_result", "by_entry", "by_verdict"]
"""What a list's cursor is: a count of the items, or the number of a result, a ledger entry or a verdict."""

_QUICK = ("calc_plan", "preview_plan", "get_plan", "get_evidence")


def _nothing(_: services.Database) -> Mapping[str, Any]:
    return {}


def _one_process(_: services.Database) -> Mapping[str, Any]:
    return {"workers": 1}


def _the_caller(db: services.Database) -> Mapping[str, Any]:
    return {"user": person_of(db)}


@dataclass(frozen=True)
class Operation:
    """`heavy` work goes to a worker. `revises` is the kind of record whose state the caller must have seen.

    An operation for viewers takes an engineer once its argument `stores` is given.
    """

    method: str
    path: str
    service: str
    role: Role = "viewer"
    heavy: bool = False
    revises: str | None = None
    stores: str | None = None
    upload: str | None = None
    """The argument that is a file."""
    creates: bool = False
    """Whether it adds a record, and so answers 201."""
    takes_password: bool = False
    """Such a request, like any that is for admins, is never kept to be answered again."""
    paging: Paging = "by_place"
    as_of: Literal["by_view", "own_argument", "never"] = "by_view"
    """How it answers for an earlier moment."""
    fixed: Callable[[services.Database], Mapping[str, Any]] = _nothing
    """The arguments that the server sets."""

    @cached_property
    def function(self) -> Callable[..., Any]:
        """The service."""
        function: Callable[..., Any] = getattr(services, self.service)
        return function

    @cached_property
    def takes_db(self) -> bool:
        """Whether it needs the database."""
        return "db" in inspect.signature(self.function).parameters

    def role_for(self, arguments: Mapping[str, Any]) -> Role:
        """The role that a call with these arguments takes."""
        return "engineer" if self.stores and arguments.get(self.stores) not in (None, False) else self.role

    def lane_for(self, arguments: Mapping[str, Any]) -> Lane | None:
        """That of a call with these arguments, if it is heavy."""
        if not self.heavy:
            return None
        if self.role_for(arguments) != "viewer":
            return "storing"
        return "drawing" if self.service in _QUICK else "calculating"

    def is_repeatable(self, arguments: Mapping[str, Any]) -> bool:
        """Whether the call stores something, and its reply may be kept. What touches a secret is never kept."""
        has_secret = self.role == "admin" or self.takes_password
        return (
            self.method != "GET"
            and self.role_for(arguments) != "viewer"
            and not (has_secret or arguments.get("dry_run"))
        )

    def seen(self, path: Mapping[str, str], version: int | None) -> Seen | None:
        """The state of the record that the caller had before them."""
        if self.revises is None or version is None:
            return None
        return Seen(self.revises, path.get("key") or f"{path['campaign']}:#{path['number']}", version)

    def call(self, db: services.Database, arguments: Mapping[str, Any]) -> Any:
        """The service's answer."""
        if self.takes_db:
            return self.function(db, **arguments, **self.fixed(db))
        return self.function(**arguments, **self.fixed(db))

    @property
    def status(self) -> int:
        """That of a reply that went well."""
        return 201 if self.creates else 200


def _record(kind: str, plural: str, add: str, role: Role = "engineer", *, heavy: bool = False) -> list[Operation]:
    reader: Role = "admin" if role == "admin" else "viewer"
    return [
        Operation("GET", f"/{plural}", f"list_{plural}", reader),
        Operation("POST", f"/{plural}", f"{add}_{kind}", role, heavy, creates=True),
        Operation("GET", f"/{plural}/{{key}}", f"get_{kind}", reader, heavy),
        Operation("PATCH", f"/{plural}/{{key}}", f"revise_{kind}", role, heavy, revises=kind),
    ]


_RESULTS = "/campaigns/{campaign}/results"
_PRODUCT = "/products/{product}"
_SYSTEM = "/systems/{requirement}"

OPERATIONS = [
    Operation("GET", "/status", "status"),
    *_record("product", "products", "add"),
    *_record("requirement", "requirements", "add"),
    *_record("evidence", "evidence", "add", heavy=True),
    *_record("plan", "plans", "create", heavy=True),
    *_record("campaign", "campaigns", "start"),
    Operation("POST", "/imports/products", "import_products", "engineer", heavy=True, upload="file", creates=True),
    Operation(
        "POST", "/imports/requirements", "import_requirements", "engineer", heavy=True, upload="file", creates=True
    ),
    Operation("POST", "/imports/evidence", "add_evidence", "engineer", heavy=True, upload="file", creates=True),
    Operation("POST", "/evidence/{key}/file", "revise_evidence", "engineer", True, revises="evidence", upload="file"),
    Operation("POST", "/evidence/{key}/void", "void_evidence", "engineer"),
    Operation("POST", "/requirements/{requirement}/preview", "preview_plan", heavy=True),
    Operation("POST", "/campaigns/{key}/close", "close_campaign", "engineer"),
    Operation("GET", _RESULTS, "list_results", paging="by_result"),
    Operation("POST", _RESULTS, "add_result", "engineer", creates=True),
    Operation("GET", _RESULTS + "/{number}", "get_result"),
    Operation("PATCH", _RESULTS + "/{number}", "correct_result", "engineer", revises="result"),
    Operation("POST", _RESULTS + "/{number}/void", "void_result", "engineer", revises="result"),
    Operation(
        "POST", "/campaigns/{campaign}/imports", "import_results", "engineer", heavy=True, upload="file", creates=True
    ),
    Operation("POST", "/judgements", "judge", "engineer", heavy=True, upload="file", creates=True),
    Operation("POST", _PRODUCT + "/plans", "create_plans", "engineer", heavy=True, creates=True),
    Operation(
        "POST", _PRODUCT + "/plans-by-sheet", "create_plans", "engineer", heavy=True, upload="sizes", creates=True
    ),
    Operation("POST", _PRODUCT + "/campaigns", "start_campaigns", "engineer", heavy=True, creates=True),
    Operation("POST", _PRODUCT + "/imports", "import_workbook", "engineer", heavy=True, upload="file", creates=True),
    Operation("POST", _PRODUCT + "/verdicts", "decide_verdicts", "engineer", heavy=True),
    Operation("GET", "/verdicts", "list_verdicts", paging="by_verdict", as_of="own_argument"),
    Operation("POST", "/verdicts", "decide_verdict", "engineer"),
    Operation("GET", "/verdicts/{verdict}", "get_verdict"),
    Operation("GET", "/verdicts/{first}/diff/{second}", "diff_verdicts"),
    Operation("GET", _SYSTEM + "/bound", "system_bound", heavy=True),
    Operation("GET", _SYSTEM + "/comparison", "compare_system", heavy=True),
    Operation("POST", _SYSTEM + "/verdicts", "decide_system", "engineer", heavy=True),
    Operation("POST", _SYSTEM + "/allocation", "allocate_system", heavy=True, stores="store"),
    Operation("POST", _SYSTEM + "/coverage", "system_coverage", heavy=True, fixed=_one_process),
    Operation("POST", "/products/{product}/bound", "bound_product", heavy=True, stores="keep"),
    Operation("POST", "/products/{product}/degradation", "fit_degradation", heavy=True, stores="keep", upload="file"),
    Operation("POST", "/products/{product}/fit", "fit_product", heavy=True, stores="keep"),
    Operation("GET", "/analyses", "list_analyses"),
    Operation("GET", "/analyses/{analysis}", "get_analysis"),
    Operation("GET", "/files", "list_files"),
    Operation("POST", "/files", "attach_file", "engineer", upload="file", creates=True),
    Operation("GET", "/files/{file}", "get_file"),
    Operation("POST", "/files/{file}/withdraw", "withdraw_file", "engineer"),
    Operation("POST", "/records/{record}/details", "set_details", "engineer"),
    Operation("POST", "/imports/details", "import_details", "engineer", heavy=True, upload="file", creates=True),
    Operation("GET", "/letterhead", "get_letterhead"),
    Operation("POST", "/letterhead", "set_letterhead", "admin"),
    Operation("POST", "/letterhead/logo", "set_letterhead", "admin", upload="logo"),
    Operation("GET", "/layouts", "list_layouts"),
    Operation("GET", "/signatures", "list_signatures"),
    Operation("POST", "/signatures", "sign_off", "engineer", takes_password=True, creates=True),
    Operation("GET", "/records/{record}", "find_record"),
    Operation("GET", "/records/{record}/history", "audit_history"),
    Operation("GET", "/audit/log", "audit_log", paging="by_entry"),
    Operation("GET", "/audit/period", "audit_period", heavy=True),
    Operation("GET", "/audit/verify", "audit_verify", heavy=True, as_of="never"),
    Operation("POST", "/audit/verify", "audit_verify", heavy=True, upload="checkpoint"),
    Operation("GET", "/audit/replay", "audit_replay", heavy=True, as_of="never"),
    Operation("GET", "/selftest", "selftest", heavy=True, fixed=_the_caller),
    Operation("POST", "/calc/plan", "calc_plan", heavy=True),
    Operation("POST", "/calc/bound", "calc_bound", heavy=True, upload="file"),
    Operation("POST", "/calc/degradation", "calc_degradation", heavy=True, upload="file"),
    Operation("POST", "/calc/fit", "calc_fit", heavy=True, upload="file"),
    Operation("POST", "/calc/limits", "calc_limits", heavy=True, upload="file"),
    Operation("POST", "/calc/tolerance", "calc_tolerance", heavy=True),
    Operation("POST", "/calc/system", "calc_system", heavy=True),
    Operation("POST", "/calc/compare", "calc_compare", heavy=True),
    Operation("POST", "/calc/coverage", "calc_coverage", heavy=True, fixed=_one_process),
    *_record("user", "users", "add", "admin"),
    *_record("token", "tokens", "add", "admin")[:3],
    Operation("POST", "/tokens/{key}/revoke", "revoke_token", "admin"),
]

BY_SERVICE = {each.service: each for each in reversed(OPERATIONS)}
"""The first operation of each service."""
