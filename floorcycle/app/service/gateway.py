"""What answers on `serve --port`: it passes requests on to the Prefect server, and files posted reports."""

import asyncio
import errno
from collections.abc import Callable, Sequence
from contextlib import suppress

import httpx
from prefect.events import Event
from pydantic import TypeAdapter, ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.types import Receive, Scope, Send
from starlette.websockets import WebSocket, WebSocketDisconnect
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed, WebSocketException

from floorcycle.app.service.guard import is_loopback
from floorcycle.app.service.listening import Listener
from floorcycle.errors import Fault, FloorcycleError, InputError
from floorcycle.tasks.names import REPORT_FILED

PER_HOP = (b"connection", b"keep-alive", b"transfer-encoding", b"expect", b"date", b"server")
MOST_BODY_BYTES = 50_000_000
BUSY_PAUSES = (0, 0.02, 0.05, 0.1, 0.1, 0.2, 0.2, 0.3)
EVENTS = TypeAdapter(list[Event])


def open_prefect_port(host: str, port: int, has_password: bool) -> Listener:
    """Listen on Prefect's port. A host beyond this machine needs a password."""
    if not is_loopback(host) and not has_password:
        cause = (
            f'"{host}" is open to other machines, and whoever reaches Prefect can run code here. '
            "Set PREFECT_SERVER_API_AUTH_STRING to user:password first."
        )
        raise InputError([Fault("--host", cause)])
    try:
        return Listener(host, port)
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise FloorcycleError(f"The Prefect server cannot start. {host}:{port}: {error.strerror}") from None
        raise FloorcycleError(
            f"Port {port} is in use. Name another with --port, or, if that is a Prefect server, "
            f"set PREFECT_API_URL=http://{host}:{port}/api to use it."
        ) from None


class Gateway:
    """An ASGI application. The server at `address` has its API under `api_path`, and checks passwords itself.

    `file_reports` files the reports of some events, all or none, or raises OSError.
    """

    def __init__(self, address: str, api_path: str, file_reports: Callable[[Sequence[Event]], None]) -> None:
        self._address, self._api_path, self._file_reports = address, api_path, file_reports
        self._transport = httpx.AsyncHTTPTransport(limits=httpx.Limits(max_connections=None, keepalive_expiry=1))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            await self._relay(WebSocket(scope, receive, send))
            return
        request, body = Request(scope, receive), bytearray()
        with suppress(ClientDisconnect):
            async for part in request.stream():
                body += part
                if len(body) > MOST_BODY_BYTES:
                    await PlainTextResponse("This request is too large.\n", 413)(scope, receive, send)
                    return
            is_of_events = (request.method, scope["path"]) == ("POST", "/api/events")
            answer = await (self._take_events if is_of_events else self._pass_on)(request, bytes(body))
            await answer(scope, receive, send)

    async def _take_events(self, request: Request, body: bytes) -> Response:
        """Prefect would hold a report only in memory when it answers, so it goes to the inbox first."""
        if (answer := await self._pass_on(request, b"[]")).status_code != 204:  # may this sender post events?
            return answer
        events = []
        with suppress(ValidationError):  # Prefect says what is wrong
            events = EVENTS.validate_json(body)
        are_whole = all({"id", "occurred"} <= event.model_fields_set for event in events)
        reports = [event for event in events if event.event == REPORT_FILED and event.payload and are_whole]
        try:
            await run_in_threadpool(self._file_reports, reports)
        except OSError as error:
            return PlainTextResponse(f"The reports cannot be stored ({error.strerror}). Send them again.\n", 503)
        answer = await self._pass_on(request, body)
        return Response(status_code=204) if reports and reports == events else answer

    async def _pass_on(self, request: Request, body: bytes) -> Response:
        """A 503 is tried again soon. Prefect gives one when two writes meet in SQLite, and its clients wait seconds."""
        headers = [(name, value) for name, value in request.headers.raw if name not in (*PER_HOP, b"content-length")]
        try:
            inner = httpx.Request(request.method, self._url("http", request.scope), headers=headers, content=body)
            for pause in BUSY_PAUSES:
                await asyncio.sleep(pause)
                answer = await self._transport.handle_async_request(inner)
                content = b"".join([part async for part in answer.aiter_raw()])
                if answer.status_code != 503:
                    break
        except (httpx.TransportError, httpx.InvalidURL):
            return PlainTextResponse("Prefect is not ready. Try again in a minute.\n", 503)
        response, secret = Response(content, answer.status_code), self._api_path.encode()
        response.raw_headers = [
            (name, value.replace(secret, b"/api")) for name, value in answer.headers.raw if name.lower() not in PER_HOP
        ]
        return response

    async def _relay(self, outer: WebSocket) -> None:
        """The UI and Prefect's clients send and receive events as text on a WebSocket."""
        url, protocols = self._url("ws", outer.scope), outer.scope["subprotocols"] or None
        try:
            inner = await connect(url, subprotocols=protocols, proxy=None, max_size=None)
        except (OSError, WebSocketException):
            await outer.close()
            return
        await outer.accept(inner.subprotocol)

        async def inward() -> None:
            with suppress(ConnectionClosed):
                async with inner:
                    async for text in outer.iter_text():
                        await inner.send(text)

        async def outward() -> None:
            with suppress(WebSocketDisconnect, RuntimeError):  # the client has left first
                with suppress(ConnectionClosed):
                    async for text in inner:
                        await outer.send_text(str(text))
                code = inner.close_code or 1006  # 1005 and 1006 say that no code was given, and may not be sent
                await outer.close(1011 if code in (1005, 1006) else code, inner.close_reason)

        await asyncio.gather(inward(), outward())

    def _url(self, scheme: str, scope: Scope) -> str:
        path, query = "/" + scope["raw_path"].decode("latin-1").lstrip("/"), scope["query_string"].decode("latin-1")
        if path.startswith("/api/"):
            path = self._api_path + path.removeprefix("/api")
        return f"{scheme}://{self._address}{path}{'?' * bool(query)}{query}"
