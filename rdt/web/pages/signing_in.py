"""The first start, signing in and out, and changing one's own password."""

import re
import secrets
from collections.abc import Mapping

from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from rdt import services
from rdt.domain.accounts import check_password
from rdt.errors import RefusedError
from rdt.services.accounts import first_start as setting_up
from rdt.services.accounts import sessions
from rdt.services.storage.database import acting_as
from rdt.web.errors import status_of
from rdt.web.pages.advice import for_a_page
from rdt.web.pages.forms.serving import check_csrf
from rdt.web.rendering import page
from rdt.web.site import COOKIE, caller_of, set_cookie, site_of

_VISIT = "rdt_visit"  # ties a form to the browser, before there is a session
_OWN_PATH = re.compile(r"/(?!/)[\w%./?=&+~:-]*", re.ASCII)


def _address(request: Request) -> str:
    return request.client.host if request.client else ""


def _begin_a_visit(request: Request) -> None:
    request.state.visit = request.cookies.get(_VISIT, "")[:100] or secrets.token_urlsafe(32)


def _new_password_errors(given: Mapping[str, str], key: str) -> dict[str, str]:
    errors = {}
    try:
        check_password(given["new"], key)
    except RefusedError as refusal:
        errors["new"] = str(refusal)
    if given["new"] != given["again"]:
        errors["again"] = "The two passwords differ. Type them again."
    return errors


def first_start(request: Request, data: FormData | None) -> Response:
    """Whoever has the link that the server printed makes the first admin, while there is no account."""
    db, sent = site_of(request).db, data or request.query_params
    _begin_a_visit(request)
    given = {name: str(sent.get(name, "")) for name in ("code", "name", "key", "new", "again")}
    setting_up.require_code(db, given["code"])
    status, problem, errors = 200, "", dict[str, str]()
    if data is not None:
        errors = {} if given["name"].strip() else {"name": "Fill this in."}
        errors |= _new_password_errors(given, given["key"])
        try:
            check_csrf(request, data)
            if not errors:
                secret = setting_up.make_first_admin(db, given["code"], given["name"], given["key"], given["new"])
                return set_cookie(request, RedirectResponse("/", 303), COOKIE, secret)
            status = 422
        except RefusedError as refusal:
            status, problem = status_of(refusal), for_a_page(str(refusal))
    shown = page(
        request, "first_start.html", status, title="Welcome to rdt", given=given, errors=errors, problem=problem
    )
    return set_cookie(request, shown, _VISIT, request.state.visit)


def sign_in(request: Request, data: FormData | None) -> Response:
    """The form; or, given a password or a one-time code, a session."""
    db, given = site_of(request).db, data or request.query_params
    _begin_a_visit(request)
    then, name = str(given.get("next", "")), str(data.get("name", "")) if data else ""
    status, secret = 200, None
    problem = "Your session had ended, so that was not stored. Sign in, and send it again." if "unsent" in given else ""
    try:
        if data is not None:
            check_csrf(request, data)
            secret = sessions.sign_in(db, name, str(data.get("password", "")), _address(request))
        elif "code" in given:
            secret = sessions.sign_in_by_code(db, str(given["code"]))
    except RefusedError as refusal:
        status, problem = status_of(refusal), str(refusal)
    if secret:
        return set_cookie(request, RedirectResponse(then if _OWN_PATH.fullmatch(then) else "/", 303), COOKIE, secret)
    values = {"name": name, "next": then, "problem": problem, "has_users": bool(services.list_users(db).items)}
    shown = page(request, "sign_in.html", status, title="Sign in", help="accounts", **values)
    return set_cookie(request, shown, _VISIT, request.state.visit)


def sign_out(request: Request, data: FormData | None) -> Response:
    """End the session."""
    check_csrf(request, data or FormData())
    sessions.sign_out(site_of(request).db, request.cookies[COOKIE])
    return set_cookie(request, RedirectResponse("/sign-in", 303), COOKIE, None)


def account(request: Request, data: FormData | None) -> Response:
    """A user's own page. A new password ends all of their sessions, and begins one here."""
    db, caller, status, problem, errors = site_of(request).db, caller_of(request), 200, "", dict[str, str]()
    if data is not None:
        given = {name: str(data.get(name, "")) for name in ("password", "new", "again")}
        try:
            check_csrf(request, data)
            if errors := _new_password_errors(given, caller.key):
                status = 422
            else:
                sessions.sign_in(db, caller.key, given["password"], _address(request))
                secret = sessions.change_password(acting_as(db, caller), caller.key, given["new"])
                return set_cookie(request, RedirectResponse("/account?changed=1", 303), COOKIE, secret)
        except RefusedError as refusal:
            status, problem = status_of(refusal), str(refusal)
    notice = {"said": "Your password is changed."} if "changed" in request.query_params else None
    values = {"problem": problem, "errors": errors, "notice": notice}
    return page(request, "account.html", status, title="Your account", help="accounts", **values)
