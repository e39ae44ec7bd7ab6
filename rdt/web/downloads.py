"""What is answered with a file. The pages link to these routes too."""

import re
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, Request
from starlette.responses import Response

from rdt import reports, services
from rdt.domain.choices import Role
from rdt.services.audit.files import original
from rdt.web.operations import BY_SERVICE
from rdt.web.site import API, caller_of, path_of, site_of

_BYTES: dict[int | str, dict[str, Any]] = {200: {"content": {"application/octet-stream": {}}}}
router = APIRouter(prefix=API, tags=["downloads"], default_response_class=Response, responses=_BYTES)
Table = Literal["xlsx", "csv"]
Listed = Literal[
    "status", "products", "requirements", "evidence", "plans", "campaigns", "verdicts", "signatures", "files"
]


def _attachment(name: str, content: bytes) -> Response:
    """Always saved, and never shown: a page that a user uploaded must not run as one of this site."""
    plain = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)
    disposition = (
        f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name.replace('/', '_'), safe='', errors='replace')}"
    )
    return Response(content, media_type="application/octet-stream", headers={"Content-Disposition": disposition})


def _written(db: services.Database, write: Callable[..., Any], ending: str, *arguments: Any) -> bytes:
    with TemporaryDirectory(prefix="rdt-") as folder:
        write(db, path := Path(folder, f"file.{ending}"), *arguments)
        return path.read_bytes()


def _download(
    request: Request, name: str, write: Callable[..., Any], *arguments: Any, role: Role = "viewer"
) -> Response:
    content = site_of(request).run(
        caller_of(request, role), _written, write, name.rpartition(".")[2], *arguments, heavy=True
    )
    return _attachment(name, content)


def _report(db: services.Database, path: Path, record: str) -> None:
    reports.write_report(db, record, output=path)


def _sheet(db: services.Database, path: Path, key: str) -> None:
    services.plan_sheet(db, key, output=path)


def _list(db: services.Database, path: Path, service: str, arguments: dict[str, str]) -> None:
    services.export_list(BY_SERVICE[service].call(db, arguments), path)


def _export(db: services.Database, path: Path, verdict: str | None) -> None:
    services.audit_export(db, path, verdict=verdict)


@router.get("/reports/{record}")
def report(request: Request, record: str, format: Literal["pdf", "html", "xlsx"] = "pdf") -> Response:
    """A plan's protocol, a verdict's or a system's report, or a product's DVP&R."""
    record = path_of(request)["record"]
    return _download(request, f"{record.rpartition(':')[2]}.{format}", _report, record)


@router.get("/plans/{key}/sheet")
def sheet(request: Request, key: str, format: Table = "xlsx") -> Response:
    """A blank results sheet."""
    key = path_of(request)["key"]
    return _download(request, f"{key}-results.{format}", _sheet, key)


@router.get("/lists/{name}")
def whole_list(request: Request, name: Listed, format: Table = "xlsx") -> Response:
    """A whole list as a spreadsheet."""
    return _download(request, f"{name}.{format}", _list, name if name == "status" else f"list_{name}", {})


@router.get("/campaigns/{campaign}/sheet")
def results(request: Request, campaign: str, format: Table = "xlsx") -> Response:
    """A campaign's results as a spreadsheet."""
    return _download(request, f"{path_of(request)['campaign']}.{format}", _list, "list_results", path_of(request))


@router.get("/files/{file}/content")
def content(request: Request, file: str) -> Response:
    """A file on record, byte for byte."""
    return _attachment(*site_of(request).run(caller_of(request), original, file))


@router.get("/audit/export")
def export(request: Request, verdict: str | None = None) -> Response:
    """The whole record, or one verdict's part of it, signed with the server's key."""
    return _download(request, "rdt-export.zip", _export, verdict)


@router.get("/audit/checkpoint")
def checkpoint(request: Request) -> Response:
    """A checkpoint of the ledger as it is now, signed with the server's key."""
    return _download(request, "rdt-checkpoint.json", services.audit_checkpoint)
