"""A screen over HTTP: its token against other sites, its files, its roles and its worker."""

import hmac
import re
from dataclasses import replace

from starlette.datastructures import FormData, ImmutableMultiDict, UploadFile
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from rdt.errors import ForbiddenError, NotFoundError, RdtError
from rdt.services.accounts import sessions
from rdt.services.output.files import Source
from rdt.web import notices
from rdt.web.pages.forms.fields import Typed
from rdt.web.pages.forms.running import run
from rdt.web.pages.forms.screen import Screen, Sent
from rdt.web.rendering import csrf_token, page
from rdt.web.site import caller_of, path_of, site_of
from rdt.web.uploads import uploaded

_GROUPING = re.compile("(?<=\\d)\u202f(?=\\d)")  # as the pages themselves write a large number


def check_csrf(request: Request, data: FormData) -> None:
    """Refuse a form that no page of this site made for this browser."""
    if not hmac.compare_digest(str(data.get("csrf", "")).encode(errors="replace"), csrf_token(request).encode()):
        raise ForbiddenError("That form is from an earlier session, or from another site. Check it, and send it again.")


def typed_in(data: ImmutableMultiDict[str, str] | FormData) -> Typed:
    """The text of a form or a query."""
    typed = Typed()
    for name, value in data.multi_items():
        if isinstance(value, str):
            as_meant = value if "password" in name else _GROUPING.sub("", value.replace("\r\n", "\n"))
            typed.setdefault(name, []).append(as_meant)
    return typed


def _take_files(request: Request, data: FormData, typed: Typed, files: dict[str, Source]) -> None:
    """Those that were sent, or are held from before.

    They are held, so that neither a preview nor an error loses one.
    """
    db, user = site_of(request).db, caller_of(request).key
    for name, sent in data.multi_items():
        if isinstance(sent, UploadFile) and sent.filename:
            files[name] = uploaded(sent)
            if typed.text(f"{name}.held"):  # what was said of the last file's lines and columns is not true of this
                for stale in [each for each in typed if each.startswith("grid.")]:
                    del typed[stale]
            typed.put(f"{name}.held", sessions.hold_upload(db, user, files[name]))
    for held in [each for each in typed if each.endswith(".held") and each.removesuffix(".held") not in files]:
        upload = typed.pop(held)[0]
        files[held.removesuffix(".held")] = sessions.held_upload(db, user, upload)
        typed.put(held, upload)


def respond(screen: type[Screen], request: Request, data: FormData | None) -> Response:
    """The form itself; or, given what it sent, the outcome."""
    site, caller = site_of(request), caller_of(request, screen.role)
    sent = Sent(caller, path_of(request), typed_in(request.query_params))
    lane = screen.preview_lane if screen.previews_at_once else None
    try:
        if data is not None:
            typed, files, live = typed_in(data), dict[str, Source](), request.headers.get("x-rdt-live", "")
            do = "preview" if live else typed.text("do")
            sent = replace(sent, typed=typed, files=files, do=do, is_live=bool(live), wants_plots=live != "words")
            check_csrf(request, data)
            is_storing = do == "store" and bool(screen.button)
            caller_of(request, screen.storing_role if is_storing else screen.role)
            _take_files(request, data, typed, files)
            lane = screen.storing_lane if is_storing else screen.preview_lane
        found = site.run(caller, run, screen.path, sent, lane=lane)
    except NotFoundError:
        raise
    except RdtError as failure:  # the form comes back with all that was typed
        found = site.run(caller, run, screen.path, replace(sent, do=""), failure)
    if "reply" in found:
        return notices.leave(request, RedirectResponse(found["then"], 303), found["reply"])
    shown = {"title": found["title"], "help": found["help"], "form": found, "notice": notices.waiting(request)}
    return notices.shown(request, page(request, found["template"], found["status"], **shown))
