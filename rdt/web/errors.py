"""The one place where an error becomes a status, and a JSON object or a page."""

import logging

from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from rdt import errors
from rdt.domain.inputs.registry import inputs_with
from rdt.web.pages.advice import for_a_page
from rdt.web.rendering import json_response, page
from rdt.web.site import API

CODES = {
    400: "malformed",
    401: "not_signed_in",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    409: "conflict",
    413: "too_large",
    422: "refused",
    429: "busy",
    500: "fault",
    503: "storage",
}
_STATUSES = {
    errors.NotSignedInError: 401,
    errors.ForbiddenError: 403,
    errors.NotFoundError: 404,
    errors.ConflictError: 409,
    errors.BusyError: 429,
    errors.RefusedError: 422,
    errors.StorageError: 503,
}
_TITLES = {403: "Not permitted", 404: "Not found", 500: "Something went wrong", 503: "The database cannot be used"}


class Problem(BaseModel):
    """`code` is fixed, for programs. `message` names the cause and the mend.

    `options` are the fields that would mend it, and `actions` the commands.
    """

    code: str
    message: str
    options: list[str] = []
    actions: list[str] = []


class Error(BaseModel):
    """The body of every answer with a status of 400 or more."""

    error: Problem


def is_api(request: Request) -> bool:
    """Whether a program asks, and not a person."""
    return bool(request.scope["path"].startswith((API, "/healthz")))


def status_of(error: Exception) -> int:
    """That for one of rdt's own errors, and 500 for any other."""
    return next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 500)


def _status_and_message(request: Request, error: Exception) -> tuple[int, str]:
    """One who has not signed in learns nothing of the database."""
    if isinstance(error, HTTPException):
        return error.status_code, "There is nothing at this address." if error.status_code == 404 else error.detail
    if isinstance(error, RequestValidationError):
        faults = {".".join(map(str, each["loc"][1:2])) or "the body": each["msg"] for each in reversed(error.errors())}
        return 422, " ".join(
            f"{name[:80]}: {why}." for name, why in list(faults.items())[:20]
        ) + f" See {API}/openapi.json."
    status = status_of(error)
    if status == 503:
        logging.getLogger("rdt").error("%s", error)
    if status == 500 or (status == 503 and not getattr(request.state, "caller", None)):
        return status, "The server could not finish that. Its log says why."
    return status, str(error)


def status_and_problem(request: Request, error: Exception) -> tuple[int, Problem]:
    """What to tell the caller of any error."""
    status, message = _status_and_message(request, error)
    problem = Problem(code=CODES.get(status, "refused"), message=message)
    if isinstance(error, errors.RefusedError):
        problem.options = list(dict.fromkeys(each.name for flag in error.options for each in inputs_with(flag)))
        problem.actions = [action.command for action in error.actions]
    return status, problem


def error_response(request: Request, error: Exception) -> Response:
    """The answer to any error."""
    status, problem = status_and_problem(request, error)
    if is_api(request):
        response = json_response({"error": problem.model_dump()}, status)
    else:
        response = page(
            request,
            "page.html",
            status,
            title=_TITLES.get(status, "That cannot be done"),
            problem=for_a_page(problem.message),
            is_dead_end=True,
        )
    extra = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "10"}}.get(status, {})
    response.headers.update({**extra, **(getattr(error, "headers", None) or {})})
    return response
