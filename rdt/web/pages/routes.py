"""A route for each view and each screen."""

import pkgutil
from collections.abc import Awaitable, Callable
from functools import partial
from importlib import import_module

from fastapi import FastAPI
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from rdt import services
from rdt.errors import RefusedError
from rdt.web import notices
from rdt.web.errors import status_of
from rdt.web.pages import screens, signing_in, views
from rdt.web.pages.advice import for_a_page
from rdt.web.pages.blocks import Content
from rdt.web.pages.forms.screen import SCREENS, Sent
from rdt.web.pages.forms.serving import respond, typed_in
from rdt.web.pages.views.view import VIEWS
from rdt.web.rendering import page, url
from rdt.web.site import caller_of, path_of, site_of

Handler = Callable[[Request, FormData | None], Response]
MOVED = {
    "/new/evidence-file": "/new/evidence/from-a-file",
    "/products/{product}/judge": "/judge",
    "/products/{product}/decide-all": "/decide",
    "/campaigns/{campaign}/decide/{requirement}": "/decide",
    "/systems/{requirement}/decide": "/decide",
}
"""Earlier addresses. The parameters of each become the query of the new one."""

for _package in (screens, views):  # importing a module registers its pages
    for _module in pkgutil.iter_modules(_package.__path__):
        import_module(f"{_package.__name__}.{_module.name}")


def _content(db: services.Database, path: str, sent: Sent) -> Content:
    return VIEWS[path].show(db, sent, **sent.keys)


def _view(path: str, request: Request, _: FormData | None) -> Response:
    view, status = VIEWS[path], 200
    sent = Sent(caller_of(request, view.role), path_of(request), typed_in(request.query_params))
    try:
        found = site_of(request).run(sent.caller, _content, path, sent, lane=view.lane)
    except RefusedError as error:
        if not view.filters:
            raise
        status, found = status_of(error), {"title": "That cannot be found", "problem": for_a_page(str(error))}
    filters = [(each, sent.query.text(each.name)) for each in view.filters]
    shown = {"help": view.help, "filters": filters, "notice": notices.waiting(request, found), **found}
    return notices.shown(request, page(request, found.get("template", "page.html"), status, **shown))


def _moved(to: str, request: Request, _: FormData | None) -> Response:
    return RedirectResponse(url(to, {**request.query_params, **path_of(request)}), 303)


def _endpoint(handler: Handler) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        if request.method != "POST":
            return await run_in_threadpool(handler, request, None)
        async with request.form(max_files=3, max_fields=3000) as data:
            return await run_in_threadpool(handler, request, data)

    return endpoint


def add_routes(app: FastAPI) -> None:
    """The screens come first, since /audit/verify is one."""
    handlers: list[tuple[str, Handler, list[str]]] = [
        ("/start", signing_in.first_start, ["GET", "POST"]),
        ("/sign-in", signing_in.sign_in, ["GET", "POST"]),
        ("/sign-out", signing_in.sign_out, ["POST"]),
        ("/account", signing_in.account, ["GET", "POST"]),
        *((path, partial(respond, screen), ["GET", "POST"]) for path, screen in SCREENS.items()),
        *((path, partial(_view, path), ["GET"]) for path in VIEWS),
        *((path, partial(_moved, to), ["GET", "POST"]) for path, to in MOVED.items()),
    ]
    for path, handler, methods in handlers:
        app.add_route(path, _endpoint(handler), methods, include_in_schema=False)
