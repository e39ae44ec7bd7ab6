"""What a change had to say, shown once on the next page.

It is stored with the change's reply, in the same transaction, and the browser carries its id. So neither leaving nor
showing it is a change of its own, which could wait or fail.
"""

from collections.abc import Mapping
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from rdt.reports.figures import in_a_text
from rdt.services.storage.requests import reply_with
from rdt.web.pages.advice import for_a_page
from rdt.web.site import set_cookie, site_of

_COOKIE = "rdt_notice"


def leave(request: Request, response: Response, reply: str) -> Response:
    """Have the next page show the notice in the reply with this id."""
    return set_cookie(request, response, _COOKIE, reply)


def waiting(request: Request, page: Mapping[str, Any] | None = None) -> dict[str, Any] | None:
    """The notice for a page, less any warning that the page has itself."""
    reply = (given := request.cookies.get(_COOKIE)) and reply_with(site_of(request).db, given)
    if not reply or "notice" not in reply:
        return None
    blocks = (block for section in (page or {}).get("sections", ()) for block in section["blocks"])
    shown = {line for block in blocks for line in block.get("lines", ())}
    said, *warnings = (in_a_text(for_a_page(each)) for each in (reply["notice"]["said"], *reply["notice"]["warnings"]))
    return {"said": said, "warnings": [each for each in warnings if each not in shown]}


def shown(request: Request, response: Response) -> Response:
    """Take it away."""
    return set_cookie(request, response, _COOKIE, None) if _COOKIE in request.cookies else response
