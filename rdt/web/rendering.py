"""Answers as pages and as JSON. Text from users is escaped wherever a template prints it."""

import json
import re
import secrets
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, urlencode

import jinja2
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

import rdt
from rdt.domain.accounts import reaches
from rdt.domain.choices import Role
from rdt.services.accounts import sessions
from rdt.web.site import COOKIE, site_of


def url(template: str, query: Mapping[str, Any] | None = None, /, **keys: Any) -> str:
    """A path with keys in its braces, and a query of the values that are not blank."""
    given = urlencode({name: value for name, value in (query or {}).items() if value}, doseq=True, errors="replace")
    return template.format(**{name: quote(str(key), safe="", errors="replace") for name, key in keys.items()}) + (
        f"?{given}" if given else ""
    )


# A quotation mark in a user's text is escaped, so this finds only what the templates wrote.
_OWN_ADDRESS = re.compile(r'\b(?:href|src|action|formaction)="(?=/)')
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("rdt.web"), autoescape=True, trim_blocks=True, lstrip_blocks=True, auto_reload=False
)
_TEMPLATES.globals |= {"url": url, "version": rdt.__version__}


def page(request: Request, template: str, status: int = 200, /, **values: Any) -> Response:
    """A page for whoever is signed in, if anyone is."""
    caller = request.state.caller if getattr(request.state, "session", None) else None

    def may(role: Role) -> bool:
        return caller is not None and reaches(caller.role, role)

    shared = {"user": caller, "may": may, "csrf": csrf_token(request), "here": request.scope["path"]}
    shared["once"] = secrets.token_hex(16)
    shared["upload_mb"] = site_of(request).limits.upload_mb
    html = _TEMPLATES.get_template(template).render(shared | values)
    if base := site_of(request).base_path:
        html = _OWN_ADDRESS.sub(rf"\g<0>{base}", html)
    return HTMLResponse(html.encode(errors="replace"), status)


def csrf_token(request: Request) -> str:
    """That of the request's session or, at sign-in, of its visit."""
    secret = request.cookies[COOKIE] if getattr(request.state, "session", None) else getattr(request.state, "visit", "")
    return sessions.csrf_token(secret)


def json_response(content: Any, status: int = 200) -> Response:
    """JSON in ASCII, which any text survives."""
    return Response(json.dumps(content, allow_nan=False, separators=(",", ":")), status, media_type="application/json")
