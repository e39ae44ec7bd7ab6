"""Showing a form, and taking what it sends. After an error it comes back with all that was typed."""

import hmac
import inspect
import json
import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from starlette.datastructures import FormData, UploadFile
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from rdt import services
from rdt.domain.choices import MEANINGS
from rdt.domain.options import choice, flag
from rdt.errors import ForbiddenError, RdtError, RefusedError
from rdt.reports import plots
from rdt.reports.blocks import Table
from rdt.reports.documents.model import Document, Section
from rdt.reports.files import DRY_RUN
from rdt.reports.layout import as_text, sentences
from rdt.reports.plots.plans import SENSITIVITY
from rdt.services.accounts import sessions
from rdt.services.audit.signatures import as_signer, sign
from rdt.services.storage.requests import Once, Seen, guarded
from rdt.web import notices
from rdt.web.errors import Problem, status_and_problem
from rdt.web.operations import BY_SERVICE
from rdt.web.pages.advice import for_a_page
from rdt.web.pages.blocks import content, from_parts
from rdt.web.pages.form import Form, Values
from rdt.web.pages.forms import FORMS
from rdt.web.rendering import csrf_token, page, url
from rdt.web.site import caller_of, path_of, site_of
from rdt.web.uploads import digest_of, uploaded

_ANSWERS = {"yes": True, "no": False}


@dataclass
class Typed:
    """A form's text. `was` is what it started with, and `upload` the id of a file that the server holds for it."""

    values: dict[str, str]
    was: dict[str, str]
    version: str = ""
    upload: str = ""
    previewed: str = ""
    file_name: str = ""
    once: str = field(default_factory=lambda: secrets.token_hex(16))
    """It stays the same after an error, so that sending the form again cannot store it twice."""


def check_csrf(request: Request, data: FormData) -> None:
    """Refuse a form that no page of this site made for this browser."""
    if not hmac.compare_digest(str(data.get("csrf", "")).encode(errors="replace"), csrf_token(request).encode()):
        raise ForbiddenError("That form is from an earlier session, or from another site. Check it, and send it again.")


def _names(form: Form) -> list[str]:
    return f"{form.fields} {form.more}".split()


def _as_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return "\n".join(map(str, value))
    return as_text(value)


def fresh(db: services.Database, form: Form, path: Values, query: Mapping[str, str]) -> Typed:
    """A form as it starts: with its record's values, or with any that its address gives."""
    initial = form.initial(db, path) if form.initial else {}
    was = {name: _as_text(initial.get(name)) for name in _names(form)}
    chosen = {name: query[name] for name in was if name in query and name in ("product", "plan")}
    return Typed(was | chosen, was if form.operation.revises else {}, _as_text(initial.get("version")))


def described(
    db: services.Database, form: Form, path: Values, typed: Typed, error: Problem | None = None
) -> dict[str, Any]:
    """A form as its template takes it."""
    parameters = inspect.signature(form.operation.function).parameters

    def control(name: str) -> dict[str, Any]:
        spec, parameter = (
            form.input(name),
            parameters.get(name.removeprefix("new_") if name == "new_password" else name),
        )
        options = [each.key for each in getattr(services, spec.keys_of)(db).items] if spec.keys_of else spec.choices
        is_needed = bool(parameter and parameter.default is parameter.empty) and not (
            spec.control == "file" and typed.upload
        )
        value = "" if spec.control == "password" else typed.values.get(name, "")
        is_named = error is not None and name in error.options
        own = {"kind": spec.control, "label": form.labels.get(name, spec.label), "options": options, "value": value}
        return {**vars(spec), **own, "required": is_needed, "is_named": is_named}

    unused = form.omit(db, path) if form.omit else ()
    main, more = ([control(name) for name in names.split() if name not in unused] for names in (form.fields, form.more))
    return {
        "action": url(form.path, **path),
        "title": form.title.format(**path),
        "button": form.button.format(**path),
        "role": form.operation.role,
        "main": main,
        "more": more,
        "is_open": any(each["is_named"] or each["value"] != typed.was.get(each["name"], "") for each in more),
        "has_file": any(each["kind"] == "file" for each in main),
        "previews": bool(form.preview),
        "is_live": form.is_live,
        "hidden": {
            "once": typed.once,
            "was": json.dumps(typed.was),
            "version": typed.version,
            "upload": typed.upload,
            "previewed": typed.previewed,
        },
        "file_name": typed.file_name,
        "error": error and for_a_page(error.message, form.labels),
        "about": form.about and content(form.about(db, path)),
    }


def _arguments(form: Form, typed: Typed) -> Values:
    """The fields that were filled in or, in a revision, changed. One that was emptied clears its value."""
    changed = {name for name in _names(form) if typed.values[name] != typed.was.get(name, "")}
    if not changed.isdisjoint(form.together.split()):
        changed.update(form.together.split())
    found: Values = {}
    for name in _names(form):
        spec, text = form.input(name), typed.values[name]
        if name not in changed or spec.control == "file" or (spec.control == "select" and not text):
            continue
        value: Any = [line.strip() for line in text.splitlines() if line.strip()] if spec.control == "lines" else text
        value = (
            bool(text) if spec.control == "check" else _ANSWERS.get(text) if spec.choices == tuple(_ANSWERS) else value
        )
        found["password" if name == "new_password" else name] = value
    return found


def _shown(db: services.Database, form_path: str, service: str, arguments: Values) -> dict[str, Any]:
    """An answer for below the form."""
    form, answer = FORMS[form_path], BY_SERVICE[service].call(db, arguments)
    assert form.words is not None
    lines = [each for each in form.words(answer) if each != DRY_RUN]
    is_drawn = isinstance(answer, plots.Plottable)
    charts = plots.charts_of(answer) if is_drawn else []
    blocks = [*from_parts(lines[1:], answer.warnings)]
    if form.is_live:  # two plots are quick enough to follow the typing, and stand above the table of sizes
        place = next((place for place, each in enumerate(blocks) if isinstance(each, Table)), len(blocks))
        charts, blocks[place:place] = [], [each for each in charts if each.title != SENSITIVITY][:2]
    shown = content(
        Document(title="", subtitle="", answer=sentences(lines)[0], sections=[Section("", [*blocks, *charts])])
    )
    return shown | {
        "label": "Preview: nothing is stored yet" if arguments.get("dry_run") else "",
        "tone": "bad" if getattr(answer, "faults", None) else "plain",
    }


def _stored(form_path: str, path: Values, arguments: Values, db: services.Database) -> dict[str, Any]:
    form = FORMS[form_path]
    if form.check:
        form.check(db, arguments)
    if form.service == "sign_off":
        meaning = choice("meaning", arguments.get("meaning", "approved"), MEANINGS)
        answer: Any = sign(db, arguments["record"], meaning, arguments["revision"], arguments.get("reason"))
    else:
        answer = form.operation.call(db, arguments)
    lines = form.words(answer)[:2] if form.words and not form.is_live and form.says_what_was_stored else []
    own = {name: getattr(answer, name) for name in ("key", "id") if hasattr(answer, name)}
    said = " ".join(filter(None, sentences(lines))) or ("Saved." if "id" not in own else "")
    return {
        "then": url(form.then or "", **(path | own)),
        "notice": {"said": said, "warnings": [*map(for_a_page, answer.warnings)]},
    }


def _store(
    db: services.Database, form_path: str, path: Values, arguments: Values, once: Once | None, seen: Seen | None
) -> Any:
    if FORMS[form_path].service == "sign_off":  # a wrong password must count, though the change is rolled back
        db = as_signer(db, arguments.pop("password"))
    return guarded(db, partial(_stored, form_path, path, arguments), once, seen)[0]


def _preview(request: Request, form: Form, arguments: Values) -> dict[str, Any]:
    service = form.preview or form.service
    if form.is_live:
        arguments = {name: value for name, value in arguments.items() if name not in ("key", "reason")}
    elif form.preview:
        arguments = {**arguments, "dry_run": True}
    operation = BY_SERVICE[service]
    _refuse_blanks(form, service, arguments)
    caller = caller_of(request, operation.role_for(arguments))
    shown: dict[str, Any] = site_of(request).run(
        caller, _shown, form.path, service, arguments, lane=operation.lane_for(arguments)
    )
    return shown


def _refuse_blanks(form: Form, service: str, arguments: Values) -> None:
    for name, each in inspect.signature(BY_SERVICE[service].function).parameters.items():
        if each.default is each.empty and each.kind is not each.VAR_KEYWORD and name not in ("db", *arguments):
            raise RefusedError(
                f"Fill in {flag('new_password' if name == 'password' and name not in _names(form) else name)}."
            )


def _read(form: Form, data: FormData) -> Typed:
    def text(name: str, *, as_is: bool = False) -> str:
        value = data.get(name, "")
        return "" if not isinstance(value, str) else value if as_is else value.replace("\r\n", "\n").strip()

    try:
        was = {str(name): str(value) for name, value in json.loads(text("was") or "{}").items()}
    except (ValueError, AttributeError, RecursionError):
        was = {}
    values = {name: text(name, as_is=form.input(name).control == "password") for name in _names(form)}
    was = was if form.operation.revises else {}
    return Typed(values, was, text("version"), text("upload"), text("previewed"), once=text("once"))


def _with_file(request: Request, form: Form, data: FormData, typed: Typed) -> Values:
    """The file that was sent, or held from before. It is held, so that neither a preview nor an error loses it."""
    db, user = site_of(request).db, caller_of(request).key
    for name in (each for each in _names(form) if form.input(each).control == "file"):
        if isinstance(sent := data.get(name), UploadFile) and sent.filename:
            source = uploaded(sent)
            typed.upload = sessions.hold_upload(db, user, source)
        elif typed.upload:
            held, typed.upload = typed.upload, ""
            source, typed.upload = sessions.held_upload(db, user, held), held
        else:
            break
        typed.file_name = source.name
        return {name: source}
    return {}


def _submit(request: Request, form: Form, data: FormData, typed: Typed) -> Response | dict[str, Any]:
    check_csrf(request, data)
    site, path, operation = site_of(request), path_of(request), form.operation
    arguments = _arguments(form, typed) | _with_file(request, form, data, typed) | form.fixed(path)
    # A file is stored only as it was previewed.
    reading = "" if form.is_live else digest_of({**arguments, "reason": None})
    if not form.then or (form.preview and (data.get("do") != "store" or reading != typed.previewed)):
        shown, typed.previewed = _preview(request, form, arguments), reading
        return shown
    caller = caller_of(request, operation.role_for(arguments))
    _refuse_blanks(form, form.service, arguments)
    version = int(typed.version) if re.fullmatch(r"\d{1,15}", typed.version, re.ASCII) else None
    if operation.revises and version is None:
        raise RefusedError("That form does not say which revision it changes. Open it again.")
    if form.sends_revision:
        arguments["revision"] = version
    asked = digest_of(typed.once, form.path, {name: arguments[name] for name in arguments if name != "password"})
    once = Once(caller, asked, asked)
    job = form.path, path, arguments, once, operation.seen(path, version)
    reply = site.run(caller, _store, *job, lane=operation.lane_for(arguments))
    return notices.leave(request, RedirectResponse(reply["then"], 303), once.id)


def respond(request: Request, form: Form, data: FormData | None) -> Response:
    """The form itself; or, given what it sent, the outcome."""
    caller_of(request, form.role)
    db, path, status, error, result = site_of(request).db, path_of(request), 200, None, None
    typed = fresh(db, form, path, request.query_params) if data is None else _read(form, data)
    try:
        if data is not None:
            result = _submit(request, form, data, typed)
        elif form.is_live:
            result = _preview(request, form, _arguments(form, typed) | path)
    except RdtError as refusal:
        status, error = status_and_problem(request, refusal)
    if isinstance(result, Response):
        return result
    shown = described(db, form, path, typed, error)
    template = "result.html" if form.is_live and "x-rdt-part" in request.headers else "form.html"
    return page(request, template, status if data else 200, title=shown["title"], form=shown, result=result)
