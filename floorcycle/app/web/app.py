"""The web application: its routes, the headers of every answer, and how failures are told."""

import mimetypes
import traceback
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from floorcycle.app.web import api, feed, firm_page, form_reports, planner_pages
from floorcycle.app.web.access import Gate
from floorcycle.app.web.ownership import NotYoursError
from floorcycle.app.web.project import WebProject
from floorcycle.app.web.responses import page, refusal
from floorcycle.app.web.runner import Runner
from floorcycle.errors import FloorcycleError, InputError

HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
STATIC = Path(__file__).parent / "static"
RETRY_SECONDS = 60
# The cause may name another firm's files, so it goes to the log and to the planner's page.
UNAVAILABLE = "The planner has to mend something first, and the planner's page says what. Try again later."


def create_app(runners: Sequence[Runner], log: Callable[[str], None]) -> ASGIApp:
    """The web application that serves the given projects."""
    # Windows takes these from its registry, where they may be plain text. A browser then refuses the file.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app = FastAPI(
        title="floorcycle",
        summary="File reports, and read your part of the plan.",
        version=version("floorcycle"),
        docs_url=None,
        redoc_url=None,
    )
    app.state.what_ifs = {}
    for module in (api, feed, firm_page, form_reports, planner_pages):
        app.include_router(module.router)
    app.add_api_route("/docs", lambda: page("docs.html"), include_in_schema=False)
    # A service worker sees only the addresses below its own.
    app.add_api_route("/offline.js", lambda: FileResponse(STATIC / "offline.js"), include_in_schema=False)
    app.mount("/static", StaticFiles(directory=STATIC, packages=[("fastapi_offline", "static")]))
    app.add_exception_handler(HTTPException, _refused)
    app.add_exception_handler(RequestValidationError, _refused)
    app.add_exception_handler(InputError, _bad_reports)
    app.add_middleware(Gate, [WebProject(runner) for runner in runners])
    app.add_middleware(SafeAnswers, log)
    app.add_middleware(GZipMiddleware, compresslevel=4)
    return app


class SafeAnswers:
    """ASGI middleware that gives every answer `HEADERS`, and turns a failure into an answer and a line in the log.

    No address is ever logged, since a link has its token in it.
    """

    def __init__(self, app: ASGIApp, log: Callable[[str], None]) -> None:
        self._app, self._log, self._last_cause = app, log, ""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        try:
            await self._app(scope, receive, send_with_headers)
            return
        except ClientDisconnect:
            return
        except (FloorcycleError, OSError) as error:
            cause, answer = str(error), refusal(Request(scope), 503, UNAVAILABLE, {"Retry-After": str(RETRY_SECONDS)})
        except Exception:
            cause, answer = traceback.format_exc(), refusal(Request(scope), 500, "Something went wrong. It is logged.")
        if cause != self._last_cause:
            self._log(f"A web request has failed. {cause}")
        self._last_cause = cause
        await answer(scope, receive, send_with_headers)


def _refused(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal(request, error.status_code, error.detail, error.headers)
    return refusal(request, 400, "This address is incomplete. Open your link again.")


def _bad_reports(_: Request, error: Exception) -> Response:
    assert isinstance(error, InputError)
    errors = [api.RowError(row=fault.row, column=fault.column, reason=fault.cause) for fault in error.faults]
    status = 403 if isinstance(error, NotYoursError) else 422
    return JSONResponse(api.Refusal(detail="Nothing was filed.", errors=errors).model_dump(), status)
