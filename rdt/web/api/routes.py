"""A route for each operation, and the OpenAPI document."""

import inspect
import re
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from fastapi import Body, Depends, FastAPI, Form, Header, Path, Query, Request
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel, TypeAdapter
from starlette.responses import Response

from rdt import services
from rdt.reports.layout import as_json
from rdt.services.storage.requests import Once, Seen, guarded
from rdt.web.api.schemas import answer_type, is_listing, request_model
from rdt.web.errors import CODES, Error
from rdt.web.operations import OPERATIONS, Operation
from rdt.web.paging import page_of
from rdt.web.rendering import json_response
from rdt.web.site import API, caller_of, path_of, site_of
from rdt.web.uploads import digest_of, uploaded

_KEY = Header(
    alias="Idempotency-Key", max_length=200, description="Your own key for this change, so that it can be sent again."
)


def _reply(operation: Operation, arguments: dict[str, Any], db: services.Database) -> Any:
    if operation.as_of != "own_argument" and (moment := arguments.pop("as_of", None)) is not None:
        db = services.as_of(db, moment)
    if not is_listing(operation):
        return as_json(operation.call(db, arguments))
    limit, cursor = arguments.pop("limit"), arguments.pop("cursor", None)
    found, following = page_of(db, operation, arguments, limit, cursor)
    return {**as_json(found), "next": following and str(following)}


def _perform(db: services.Database, place: int, arguments: dict[str, Any], once: Once | None, seen: Seen | None) -> Any:
    return guarded(db, partial(_reply, OPERATIONS[place], arguments), once, seen)


def _endpoint(place: int, operation: Operation) -> Callable[..., Response]:
    def endpoint(
        request: Request, given: BaseModel | None = None, idempotency: str | None = None, **_: str
    ) -> Response:
        path, arguments = (
            path_of(request),
            {name: value for name, value in dict(given or {}).items() if value is not None},
        )
        caller = caller_of(request, operation.role_for(arguments))
        if operation.upload:
            arguments[operation.upload] = uploaded(arguments[operation.upload])
        once = None
        if idempotency and operation.is_repeatable(arguments):
            once = Once(caller, idempotency, digest_of(operation.method, operation.path, path, arguments))
        version = (
            arguments.pop("entry" if operation.revises == "result" else "revision", None) if operation.revises else None
        )
        job = place, arguments | path, once, operation.seen(path, version)
        reply, is_replayed = site_of(request).run(caller, _perform, *job, lane=operation.lane_for(arguments))
        response = json_response(reply, 200 if arguments.get("dry_run") else operation.status)
        response.headers.update({"Idempotent-Replayed": "true"} if is_replayed else {})
        return response

    model, keyword = request_model(operation), inspect.Parameter.KEYWORD_ONLY
    where = (
        Query() if operation.method == "GET" else Form(media_type="multipart/form-data") if operation.upload else Body()
    )
    is_needed = operation.method == "GET" or any(each.is_required() for each in model.model_fields.values())
    parameters = [
        inspect.Parameter("request", keyword, annotation=Request),
        *(
            inspect.Parameter(name, keyword, annotation=Annotated[str, Path()])
            for name in re.findall(r"{(\w+)}", operation.path)
        ),
    ]
    if model.model_fields:
        default = inspect.Parameter.empty if is_needed else None
        parameters.append(inspect.Parameter("given", keyword, annotation=Annotated[model, where], default=default))
    if operation.is_repeatable({operation.stores or "": True}):
        parameters.append(
            inspect.Parameter("idempotency", keyword, annotation=Annotated[str | None, _KEY], default=None)
        )
    vars(endpoint)["__signature__"] = inspect.Signature(parameters)
    return endpoint


def _allowed(operation: Operation) -> Any:
    """The role is checked before the fields are, so that a caller without it learns nothing of them."""

    async def check(request: Request) -> None:
        caller_of(request, operation.role)

    return Depends(check)


def add_routes(app: FastAPI) -> None:
    """One for each operation."""
    for place, operation in enumerate(OPERATIONS):
        summary, _, rest = (inspect.getdoc(operation.function) or "").partition(">>>")[0].partition("\n")
        app.add_api_route(
            API + operation.path,
            _endpoint(place, operation),
            methods=[operation.method],
            dependencies=[_allowed(operation)],
            status_code=operation.status,
            operation_id=operation.service + ("_upload" if operation.upload else ""),
            summary=summary,
            description=f"{rest.strip()}\n\nRole: {operation.role}.".strip(),
            tags=[operation.path.split("/")[1]],
        )


def document(app: FastAPI, base_path: str = "") -> dict[str, Any]:
    """The OpenAPI document. The answers' schemas are added here, since on the routes they would slow the start."""
    found = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    if base_path:
        found["servers"] = [{"url": base_path}]
    kinds = [
        (place, "serialization", TypeAdapter(kind)) for place, kind in enumerate([*map(answer_type, OPERATIONS), Error])
    ]
    schemas, shared = TypeAdapter.json_schemas(kinds, ref_template="#/components/schemas/{model}")  # type: ignore[arg-type]
    *answers, error = ({"application/json": {"schema": schemas[place, "serialization"]}} for place in range(len(kinds)))
    own = {name: each for name, each in found["components"]["schemas"].items() if not name.endswith("ValidationError")}
    found["components"] = {
        "schemas": own | shared["$defs"],
        "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
    }
    for operation, content in zip(OPERATIONS, answers, strict=True):
        responses = found["paths"][API + operation.path][operation.method.lower()]["responses"]
        responses |= {
            str(status): {"description": "The answer.", "content": content} for status in {200, operation.status}
        }
    for described in (each for path in found["paths"].values() for each in path.values()):
        described["responses"] |= {
            str(status): {"description": code, "content": error} for status, code in CODES.items()
        }
    return {**found, "security": [{"token": []}]}
