"""What is answered with a file. The pages link to these routes too."""

import re
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, Request
from starlette.responses import FileResponse, Response
from starlette.types import Receive, Scope, Send

from rdt import reports, services
from rdt.errors import RefusedError
from rdt.services.audit.files import original
from rdt.web.operations import BY_SERVICE
from rdt.web.site import API, caller_of, path_of, site_of

_TYPE = "application/octet-stream"
_BYTES: dict[int | str, dict[str, Any]] = {200: {"content": {_TYPE: {}}}}
router = APIRouter(prefix=API, tags=["downloads"], default_response_class=Response, responses=_BYTES)
Table = Literal["xlsx", "csv"]
Listed = Literal[
    "status", "products", "requirements", "evidence", "plans", "campaigns", "verdicts", "signatures", "files"
]


def _headers(name: str) -> dict[str, str]:
    """Always saved, and never shown: a page that a user uploaded must not run as one of this site."""
    plain = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)
    full = quote(name.replace("/", "_"), safe="", errors="replace")
    return {"Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{full}"}


class _Download(FileResponse):
    """A file whose folder goes once it has been sent, or the browser has left."""

    def __init__(self, path: Path, name: str, cleanup: ExitStack) -> None:
        super().__init__(path, media_type=_TYPE, headers=_headers(name))
        self._cleanup = cleanup

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._cleanup:
            await super().__call__(scope, receive, send)


def _download(request: Request, name: str, write: Callable[..., Any], *arguments: Any) -> Response:
    """The folder is the server's and not the worker's, which may be stopped."""
    with ExitStack() as stack:
        folder = stack.enter_context(TemporaryDirectory(prefix="rdt-", ignore_cleanup_errors=True))
        path = Path(folder, f"file.{name.rpartition('.')[2]}")
        site_of(request).run(caller_of(request), write, path, *arguments, lane="calculating")
        return _Download(path, name, stack.pop_all())


def _signing_key(request: Request) -> Path:
    """A request never makes one: it would sign with a key that nobody knows of."""
    if not (key := site_of(request).signing_key).is_file():
        raise RefusedError("The server has no signing key. Ask its admin to put the key back, or to start it again.")
    return key


def _report(db: services.Database, path: Path, record: str, as_of: str | None, export: dict[str, Any]) -> None:
    reports.write_report(db if as_of is None else services.as_of(db, as_of), record, output=path, **export)


def _period(db: services.Database, path: Path, since: str, until: str, product: str | None) -> None:
    reports.write_period_report(db, since=since, until=until, product=product, output=path)


def _sheet(db: services.Database, path: Path, key: str) -> None:
    services.plan_sheet(db, key, output=path)


def _list(db: services.Database, path: Path, service: str) -> None:
    services.export_list(BY_SERVICE[service].call(db, {}), path)


def _results(db: services.Database, path: Path, campaign: str) -> None:
    services.export_results(db, campaign, output=path)


def _export(db: services.Database, path: Path, verdict: str | None, key: Path, with_reports: bool) -> None:
    write = reports.export_with_reports if with_reports else services.audit_export
    write(db, path, verdict=verdict, key=key)


def _checkpoint(db: services.Database, path: Path, key: Path) -> None:
    services.audit_checkpoint(db, path, key=key)


@router.get("/reports/{record}")
def report(
    request: Request,
    record: str,
    format: Literal["pdf", "html", "xlsx"] = "pdf",
    as_of: str | None = None,
    with_export: bool = False,
    disclose: bool = False,
) -> Response:
    """A plan's protocol, the report of a verdict, a system or an analysis, or a product's DVP&R.

    `with_export` puts a verdict's export inside its PDF. If that would disclose other records, it takes `disclose`.
    """
    export = {"with_export": True, "disclose": disclose, "key": _signing_key(request)} if with_export else {}
    record = path_of(request)["record"]
    return _download(request, f"{record.rpartition(':')[2]}.{format}", _report, record, as_of, export)


@router.get("/audit/period/report")
def period_report(
    request: Request, since: str, until: str, product: str | None = None, format: Literal["pdf", "html", "xlsx"] = "pdf"
) -> Response:
    """The audit report of a period."""
    return _download(request, f"audit-{since[:10]}-to-{until[:10]}.{format}", _period, since, until, product)


@router.get("/plans/{key}/sheet")
def sheet(request: Request, key: str, format: Table = "xlsx") -> Response:
    """A blank results sheet."""
    key = path_of(request)["key"]
    return _download(request, f"{key}-results.{format}", _sheet, key)


@router.get("/lists/{name}")
def whole_list(request: Request, name: Listed, format: Table = "xlsx") -> Response:
    """A whole list as a spreadsheet."""
    return _download(request, f"{name}.{format}", _list, name if name == "status" else f"list_{name}")


@router.get("/campaigns/{campaign}/sheet")
def results(request: Request, campaign: str, format: Table = "xlsx") -> Response:
    """A campaign's results as a spreadsheet."""
    campaign = path_of(request)["campaign"]
    return _download(request, f"{campaign}.{format}", _results, campaign)


@router.get("/files/{file}/content")
def content(request: Request, file: str) -> Response:
    """A file on record, byte for byte."""
    name, kept = site_of(request).run(caller_of(request), original, file)
    return Response(kept, media_type=_TYPE, headers=_headers(name))


@router.get("/audit/export")
def export(request: Request, verdict: str | None = None, with_reports: bool = False) -> Response:
    """The whole record, or one verdict's part of it, signed with the server's key."""
    return _download(request, "rdt-export.zip", _export, verdict, _signing_key(request), with_reports)


@router.get("/audit/checkpoint")
def checkpoint(request: Request) -> Response:
    """A checkpoint of the ledger as it is now, signed with the server's key."""
    return _download(request, "rdt-checkpoint.json", _checkpoint, _signing_key(request))
