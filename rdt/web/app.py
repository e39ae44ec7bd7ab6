"""The application: the API, the pages and the health check, behind one guard."""

import mimetypes
from functools import cache

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.responses import Response
from starlette.staticfiles import StaticFiles

import rdt
from rdt.errors import RdtError
from rdt.services.storage.database import reading
from rdt.web import downloads
from rdt.web.api import routes
from rdt.web.errors import error_response
from rdt.web.guard import Guard
from rdt.web.pages import routes as pages
from rdt.web.rendering import json_response
from rdt.web.site import API, Site

# Windows's registry can give other types, and a browser then refuses the file.
_STATIC_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_DESCRIPTION = (
    "Each operation is one of rdt's services. A number may be sent as a number, or as it is typed: 95%, 800h."
)


def create_app(site: Site) -> FastAPI:
    """The application on one site."""
    app = FastAPI(
        title="rdt", version=rdt.__version__, description=_DESCRIPTION, openapi_url=None, redirect_slashes=False
    )
    app.state.site = site
    document = cache(lambda: routes.document(app, site.base_path))

    @app.get("/healthz", include_in_schema=False)
    def health() -> Response:
        with reading(site.db):
            return json_response({"ok": True})

    @app.get(f"{API}/openapi.json", include_in_schema=False)
    def openapi(_: Request) -> Response:
        return json_response(document())

    routes.add_routes(app)
    app.include_router(downloads.router)
    pages.add_routes(app)
    for ending, media_type in _STATIC_TYPES.items():
        mimetypes.add_type(media_type, ending)
    app.mount("/static", StaticFiles(packages=[("rdt.web", "static")]))
    for kind in (RdtError, HTTPException, RequestValidationError, Exception):
        app.add_exception_handler(kind, error_response)
    app.add_middleware(Guard, site=site)
    return app
