"""What every request must pass before any route sees it."""

import hmac
import re
from ipaddress import ip_address
from urllib.parse import quote, urlsplit

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_UPLOAD_BYTES = 100_000_000 + 10_000  # the limit on files, and the form around one
MOST_JSON_BYTES = 2_000_000
_UPLOADS = re.compile(r"/api/plans(/[^/]+/(file|differences))?")
_COOKIE = "sspjax_token"
_SAFE_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ip_address(host or "").is_loopback
    except ValueError:
        return False


def refusal(status: int, message: str) -> JSONResponse:
    return JSONResponse({"errors": [{"message": message}]}, status)


def _hostname(host: str) -> str | None:
    try:
        return None if "@" in host else urlsplit(f"//{host}").hostname
    except ValueError:
        return None


class Guard:
    """Without a token it answers only under this machine's own names, which defeats pages that rebind theirs to it."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        most = MOST_UPLOAD_BYTES if _UPLOADS.fullmatch(scope["path"]) else MOST_JSON_BYTES
        too_large, received = f"the request is above the limit of {most // 10**6} MB", 0

        async def counted() -> Message:
            nonlocal received
            received += len((message := await receive()).get("body", b""))
            if received > most:
                raise HTTPException(413, too_large)
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_SAFE_HEADERS)
            await send(message)

        length = Headers(scope=scope).get("content-length", "")
        answer = self._objection(scope) or (
            refusal(413, too_large) if length.isdecimal() and int(length) > most else None
        )
        await (answer or self._app)(scope, counted, with_headers)

    def _objection(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        host, origin = headers.get("host", ""), headers.get("origin")
        if not self._token and not is_loopback(_hostname(host)):
            return refusal(403, "this server answers only as localhost")
        if origin is not None and origin not in (f"http://{host}", f"https://{host}"):
            return refusal(403, "pages of other sites may not use this server")
        if not self._token:
            return None
        if scope["path"] == "/" and self._is_token(QueryParams(scope["query_string"]).get("token")):
            answer = RedirectResponse("/", 303)  # which takes the token out of the address
            answer.set_cookie(_COOKIE, quote(self._token), httponly=True, samesite="lax")  # strict fails on a link
            return answer
        cookie = HTTPConnection(scope).cookies.get(_COOKIE)
        if self._is_token(headers.get("authorization", "").removeprefix("Bearer ")):
            return None
        if cookie and hmac.compare_digest(cookie.encode(), quote(self._token).encode()):
            return None
        return refusal(401, "this server needs its token; open the address that it printed")

    def _is_token(self, text: str | None) -> bool:
        return bool(text and self._token) and hmac.compare_digest(str(text).encode(), str(self._token).encode())
