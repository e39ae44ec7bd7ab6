"""A route for each view and each form."""

from collections.abc import Awaitable, Callable
from functools import partial

from fastapi import FastAPI
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import Response

from rdt import services
from rdt.errors import RefusedError
from rdt.web import notices
from rdt.web.errors import status_and_problem
from rdt.web.pages import audit, signing_in, submitting  # noqa: F401 - importing audit registers its views
from rdt.web.pages.advice import for_a_page
from rdt.web.pages.form import Form
from rdt.web.pages.forms import FORMS
from rdt.web.pages.views import VIEWS, Content
from rdt.web.rendering import page
from rdt.web.site import caller_of, path_of, site_of

Handler = Callable[[Request, FormData | None], Response]


def _content(db: services.Database, path: str, query: dict[str, str], parameters: dict[str, str]) -> Content:
    found = VIEWS[path].show(db, query, **parameters)
    for name in ("buttons", "forms"):
        forms = [(FORMS[each], keys) for each, keys in found.get(name, ())]
        found[name] = [
            submitting.described(db, form, keys, submitting.fresh(db, form, keys, {})) for form, keys in forms
        ]
    return found


def _view(path: str, request: Request, _: FormData | None) -> Response:
    site, view, query, status = site_of(request), VIEWS[path], dict(request.query_params), 200
    try:
        found = site.run(caller_of(request, view.role), _content, path, query, path_of(request), lane=view.lane)
    except RefusedError as error:
        if not view.filters:
            raise
        status, problem = status_and_problem(request, error)
        found = {"title": "That cannot be found", "alerts": [problem.message]}
    if notice := notices.waiting(request):
        shown = {
            for_a_page(line)
            for each in found.get("sections", ())
            for block in each["blocks"]
            for line in block.get("lines", ())
        }
        notice = {**notice, "warnings": [each for each in notice["warnings"] if each not in shown]}
    filters = [(name, label, options, query.get(name, "")) for name, label, options in view.filters]
    template = found.pop("template", "page.html")
    return notices.shown(request, page(request, template, status, **found, notice=notice, filters=filters))


def _form(form: Form, request: Request, data: FormData | None) -> Response:
    return submitting.respond(request, form, data)


def _endpoint(handler: Handler) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        if request.method != "POST":
            return await run_in_threadpool(handler, request, None)
        async with request.form(max_files=2, max_fields=100) as data:
            return await run_in_threadpool(handler, request, data)

    return endpoint


def add_routes(app: FastAPI) -> None:
    """The forms come first, since /audit/verify is one."""
    handlers: list[tuple[str, Handler, list[str]]] = [
        ("/sign-in", signing_in.sign_in, ["GET", "POST"]),
        ("/sign-out", signing_in.sign_out, ["POST"]),
        ("/account", signing_in.account, ["GET", "POST"]),
        *((path, partial(_form, form), ["GET", "POST"]) for path, form in FORMS.items()),
        *((path, partial(_view, path), ["GET"]) for path in VIEWS),
    ]
    for path, handler, methods in handlers:
        app.add_route(path, _endpoint(handler), methods, include_in_schema=False)
