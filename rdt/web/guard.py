"""What every request passes first: the limit on its size, and who sent it. Every answer gets the security headers."""

from urllib.parse import unquote

import anyio.to_thread
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from rdt.errors import ForbiddenError, NotSignedInError, RdtError
from rdt.services.accounts import sessions
from rdt.web.errors import error_response, is_api
from rdt.web.rendering import url
from rdt.web.site import COOKIE, MOST_BODY, SLASH, Site

_THREADS = 1000
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def is_open(path: str) -> bool:
    """Whether anyone may ask for it."""
    return path in ("/sign-in", "/start", "/healthz") or path.startswith("/static/")


class Guard:
    """ASGI middleware. It runs before routing, so a route that is added later is closed too."""

    def __init__(self, app: ASGIApp, site: Site) -> None:
        self._app, self._site = app, site

    def _identify(self, request: Request) -> Response | None:
        """Set the request's `caller` and, for a browser, its `session`; or else give the answer that it gets."""
        db, is_reading = self._site.db, request.method in ("GET", "HEAD")
        if (
            not is_reading
            and not is_api(request)
            and request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        ):
            raise ForbiddenError("That form was sent from another site. Open the page here, and send it again.")
        if is_open(request.scope["path"]):
            return None
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if is_api(request) and scheme:
            request.state.caller = scheme.casefold() == "bearer" and sessions.token_holder(db, token.strip())
        # A browser sends its cookie unasked, so on the API that is good only for reading.
        elif (secret := request.cookies.get(COOKIE)) and (is_reading or not is_api(request)):
            request.state.session = request.state.caller = sessions.session(db, secret)
        if getattr(request.state, "caller", None):
            return None
        if is_api(request):
            raise NotSignedInError(
                "Send a token that is in force, as `Authorization: Bearer TOKEN`. An admin makes one."
            )
        here = request.scope["raw_path"].decode("latin-1") + (f"?{request.url.query}" if request.url.query else "")
        query = {
            "next": here if here not in ("/", "/sign-out") else "",
            "unsent": not is_reading and here != "/sign-out",
        }
        return RedirectResponse(url("/sign-in", query), 303)

    def _limited(self, request: Request, receive: Receive) -> Receive:
        is_upload = request.headers.get("content-type", "").startswith("multipart/") and not is_open(
            request.scope["path"]
        )
        most, declared = (
            self._site.limits.upload_mb * 2**20 if is_upload else MOST_BODY,
            request.headers.get("content-length", ""),
        )
        taken = 0

        async def limited() -> Message:
            nonlocal taken
            is_too_long = declared.isascii() and declared.isdigit() and float(declared) > most
            message = {} if is_too_long else await receive()
            taken += len(message.get("body", b""))
            if is_too_long or taken > most:
                raise HTTPException(
                    413,
                    f"That is more than the server's limit of {most / 2**20:g} MB. Split it, or use the command line.",
                )
            return message

        return limited

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        base = self._site.base_path
        if (scope["raw_path"] + b"/").startswith(f"{base}/".encode()):  # unless the proxy has taken it off
            scope["raw_path"] = scope["raw_path"][len(base) :] or b"/"
        # Whoever waits for a turn holds a thread, and readers must still find one.
        anyio.to_thread.current_default_thread_limiter().total_tokens = _THREADS
        scope["path"] = "/".join(
            unquote(each).replace("/", SLASH) for each in scope["raw_path"].decode("latin-1").split("/")
        )
        request = Request(scope)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                (headers := MutableHeaders(scope=message)).update(_HEADERS)
                if "location" in headers:
                    headers["location"] = base + headers["location"]
            await send(message)

        try:
            early = await run_in_threadpool(self._identify, request)
        except RdtError as error:
            early = error_response(request, error)
        return await (early or self._app)(scope, self._limited(request, receive), with_headers)
