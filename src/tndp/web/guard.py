"""Keep other sites' pages, and requests that are too large, away from the editor."""

from __future__ import annotations

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_BYTES = 64_000

_SAFE = {
    "content-security-policy": "script-src 'self'; connect-src 'self'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
}


class Guard:
    """It judges a request by its headers alone, before any of its body is read."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app, self._hosts = (
            app,
            {f"{host}:{port}".removesuffix(":80") for host in ("127.0.0.1", "localhost")},
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_SAFE)
            await send(message)

        app = self._app
        if refusal := self._refusal(Headers(scope=scope), scope["path"]):
            app = JSONResponse({"error": refusal[1]}, refusal[0], {"connection": "close"})
        await app(scope, receive, send_safely)

    def _refusal(self, headers: Headers, path: str) -> tuple[int, str] | None:
        host = headers.get("host", "").lower()
        # Another site can give its own name this machine's address.
        if host not in self._hosts:
            return 403, f"This editor answers only at http://{min(self._hosts)}."
        # A link may lead to the page. Nothing else may come from another site.
        foreign = headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and path != "/"
        if foreign or headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403, "This editor answers only its own page."
        if "transfer-encoding" in headers:
            return 411, "A request must state its length."
        if int(headers.get("content-length", 0)) > MOST_BYTES:
            return 413, f"A request may hold at most {MOST_BYTES:,} bytes."
        return None
