"""Keeps web pages away from the Prefect API. Prefect itself answers any Origin and any Host."""

import ipaddress
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

REMEDY = "To allow an address, put it in PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS, as in https://plans.example.com"


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach the host."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class SameOriginGuard:
    """ASGI middleware that refuses what a page from elsewhere makes a browser send, WebSockets included.

    A CORS policy would not do: it keeps a page from reading the answer, but some requests are still carried out.
    """

    def __init__(self, app: ASGIApp, bound_to: str, trusted_origins: Collection[str]) -> None:
        self._app = app
        self._trusted = {origin.strip().lower().rstrip("/") for origin in trusted_origins} - {"", "*"}
        # Beyond loopback a password is required, and the server cannot know the names by which it is reached.
        self._checks_host = is_loopback(bound_to)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] != "lifespan" and (cause := self._why_refused(Headers(scope=scope))):
            app = PlainTextResponse(f"{cause} {REMEDY}\n", 403) if scope["type"] == "http" else WebSocketClose()
        await app(scope, receive, send)

    def _why_refused(self, headers: Headers) -> str | None:
        host, origin = headers.get("host", "").lower(), headers.get("origin", "").lower()
        name = _host_name(f"//{host}")
        # A page can point a name of its own at 127.0.0.1, and is then of the same origin (DNS rebinding).
        if self._checks_host and not is_loopback(name) and name not in filter(None, map(_host_name, self._trusted)):
            return "This server does not answer to that Host."
        if origin in self._trusted:
            return None
        if origin and origin not in (f"http://{host}", f"https://{host}"):
            return "Requests from other web pages are refused."
        if headers.get("sec-fetch-dest") in ("frame", "iframe") and headers.get("sec-fetch-site") != "same-origin":
            return "Other web pages may not show this one in a frame."
        return None


def _host_name(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""
