"""Signing in and out, and changing one's own password."""

import re
import secrets

from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from rdt import services
from rdt.errors import RefusedError
from rdt.services.accounts import sessions
from rdt.services.storage.database import acting_as
from rdt.web.errors import status_and_problem
from rdt.web.pages.submitting import check_csrf
from rdt.web.rendering import page
from rdt.web.site import COOKIE, caller_of, set_cookie, site_of

_VISIT = "rdt_visit"  # ties the sign-in form to the browser, before there is a session
_OWN_PATH = re.compile(r"/(?!/)[\w%./?=&+~:-]*", re.ASCII)


def _address(request: Request) -> str:
    return request.client.host if request.client else ""


def sign_in(request: Request, data: FormData | None) -> Response:
    """The form; or, given a password or a one-time code, a session."""
    db, given = site_of(request).db, data or request.query_params
    request.state.visit = request.cookies.get(_VISIT, "")[:100] or secrets.token_urlsafe(32)
    then, name = str(given.get("next", "")), str(data.get("name", "")) if data else ""
    status, error, secret = (
        200,
        "Your session had ended, so that was not stored. Sign in, and send it again." if "unsent" in given else "",
        None,
    )
    try:
        if data is not None:
            check_csrf(request, data)
            secret = sessions.sign_in(db, name, str(data.get("password", "")), _address(request))
        elif "code" in given:
            secret = sessions.sign_in_by_code(db, str(given["code"]))
    except RefusedError as refusal:
        status, problem = status_and_problem(request, refusal)
        error = problem.message
    if secret:
        return set_cookie(request, RedirectResponse(then if _OWN_PATH.fullmatch(then) else "/", 303), COOKIE, secret)
    values = {"name": name, "next": then, "error": error, "has_users": bool(services.list_users(db).items)}
    return set_cookie(
        request, page(request, "sign_in.html", status, title="Sign in", **values), _VISIT, request.state.visit
    )


def sign_out(request: Request, data: FormData | None) -> Response:
    """End the session."""
    check_csrf(request, data or FormData())
    sessions.sign_out(site_of(request).db, request.cookies[COOKIE])
    return set_cookie(request, RedirectResponse("/sign-in", 303), COOKIE, None)


def account(request: Request, data: FormData | None) -> Response:
    """A user's own page. A new password ends all of their sessions, and begins one here."""
    db, caller, status, error = site_of(request).db, caller_of(request), 200, ""
    if data is not None:
        old, new, again = (str(data.get(name, "")) for name in ("password", "new", "again"))
        try:
            check_csrf(request, data)
            if new != again:
                raise RefusedError("The two new passwords differ. Type them again.")
            sessions.sign_in(db, caller.key, old, _address(request))
            secret = sessions.change_password(acting_as(db, caller), caller.key, new)
        except RefusedError as refusal:
            status, problem = status_and_problem(request, refusal)
            error = problem.message
        else:
            return set_cookie(request, RedirectResponse("/account?changed=1", 303), COOKIE, secret)
    notice = {"said": "Your password is changed."} if "changed" in request.query_params else None
    return page(request, "account.html", status, title="Your account", error=error, notice=notice)
