"""What a change had to say, shown once on the next page.

It is stored with the change's reply, in the same transaction, and the browser carries its id. So neither leaving nor
showing it is a change of its own, which could wait or fail.
"""

from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from rdt.services.storage.requests import reply_with
from rdt.web.site import set_cookie, site_of

_COOKIE = "rdt_notice"


def leave(request: Request, response: Response, reply: str) -> Response:
    """Have the next page show the notice in the reply with this id."""
    return set_cookie(request, response, _COOKIE, reply)


def waiting(request: Request) -> dict[str, Any] | None:
    """The notice for this page."""
    reply = (given := request.cookies.get(_COOKIE)) and reply_with(site_of(request).db, given)
    return reply.get("notice") if reply else None


def shown(request: Request, response: Response) -> Response:
    """Take it away."""
    return set_cookie(request, response, _COOKIE, None) if _COOKIE in request.cookies else response
