"""Who is calling, and what they may open. Every request passes `Gate` first."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from fastapi import Depends, HTTPException, Request, Response
from fastapi.responses import RedirectResponse
from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Receive, Scope, Send

from floorcycle.app.web import limits
from floorcycle.app.web.project import WebProject
from floorcycle.app.web.responses import FEED, address_of, refusal
from floorcycle.app.web.tokens import Grant
from floorcycle.tasks.names import safe_name

COOKIE = "floorcycle-token-"
COOKIE_SECONDS = 400 * 24 * 3600  # the most that browsers allow
NO_TOKEN = "This needs a valid token. Open the link that the planner sent you, or ask for a new one."
ENDED = "This link has expired. Ask the planner for a new one."
NOT_YOURS = "Your token does not open this."


class Access(NamedTuple):
    project: WebProject
    grant: Grant


@dataclass(frozen=True)
class Caller:
    """All that a request's tokens open, the planner's first. A browser keeps one token for each link that it opened.

    A project that does not exist is refused like any other, so that a token tells nothing of the others.
    """

    opens: tuple[Access, ...]

    def to(self, name: str) -> Access:
        """What the caller may do in the named project."""
        return self._first(self._of(name))

    def to_zone(self, name: str, zone: str | None) -> Access:
        """With no zone, only the planner has access."""
        return self._first([each for each in self._of(name) if each.grant.zone in (None, zone)])

    def _of(self, name: str) -> list[Access]:
        """The name that a token was made for still counts, so a page that is open outlives a change of name."""
        named = [each for each in self.opens if name in (each.project.name, each.project.label)]
        return named or [each for each in self.opens if name in (each.grant.project, safe_name(each.grant.project))]

    @staticmethod
    def _first(found: Sequence[Access]) -> Access:
        if not found:
            raise HTTPException(403, NOT_YOURS)
        return found[0]


async def _caller(request: Request) -> Caller:
    caller: Caller = request.state.caller
    return caller


Calling = Annotated[Caller, Depends(_caller)]


class Gate:
    """ASGI middleware. It refuses a request with no valid token, from another site's page, or past the rate limit."""

    def __init__(self, app: ASGIApp, projects: Sequence[WebProject]) -> None:
        self._app, self._projects = app, projects
        self._posts = limits.TokenBucket(limits.POST_BURST, limits.POSTS_PER_SECOND)
        self._gets = limits.TokenBucket(limits.GET_BURST, limits.GETS_PER_SECOND)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            app = await self._stop(Request(scope)) or self._app
            await app(scope, receive, send)

    async def _stop(self, request: Request) -> Response | None:
        """Return the answer to a request that goes no further."""
        only_reads = request.method in ("GET", "HEAD")
        link = request.query_params.get("token") if only_reads and request.scope["path"] == "/" else None
        found = await run_in_threadpool(self._identify, request, link)
        caller = Caller(tuple(each for each in found if not each.grant.has_ended))
        if not caller.opens:
            return refusal(request, 401, ENDED if found else NO_TOKEN, {"WWW-Authenticate": "Bearer"})
        if not only_reads and not _is_from_here(request):
            return refusal(request, 403, "Requests from other web pages are refused.")
        if seconds := (self._gets if only_reads else self._posts).take(caller.opens[0].grant.hash):
            return refusal(request, 429, f"Too many requests. Wait {seconds} s.", {"Retry-After": str(seconds)})
        request.state.caller = caller
        return None if link is None else _sign_in(request, link, caller)

    def _identify(self, request: Request, link: str | None) -> list[Access]:
        """A feed's key counts at the feed's address, and nothing else does there."""
        if request.scope["path"] == FEED:
            key, zone = request.query_params.get("key", ""), request.query_params.get("zone")
            return [Access(p, grant) for p in self._projects if (grant := p.tokens.find_feed(key, zone))]
        tokens = _tokens_of(request) if link is None else [link]
        found = [Access(p, grant) for p in self._projects for token in tokens if (grant := p.tokens.find(token))]
        return sorted(found, key=lambda each: not each.grant.is_planner)


def _tokens_of(request: Request) -> list[str]:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return [token.strip()]
    return [value for name, value in request.cookies.items() if name.startswith(COOKIE)]


def _is_from_here(request: Request) -> bool:
    """Whether it comes from one of these pages, or from a program. A browser sends cookies with anyone's form."""
    headers = request.headers
    if site := headers.get("sec-fetch-site"):
        return site == "same-origin"
    if origin := headers.get("origin"):  # browsers send Sec-Fetch-Site only over HTTPS and on loopback
        return origin.lower() in (f"{scheme}://{headers.get('host', '').lower()}" for scheme in ("http", "https"))
    return headers.get("authorization", "").lower().startswith("bearer ")


def _sign_in(request: Request, token: str, caller: Caller) -> Response:
    """Move a link's token into a cookie, and out of the address bar."""
    first = caller.opens[0]
    response = RedirectResponse(address_of(first.project, first.grant.zone) if len(caller.opens) == 1 else "/", 303)
    is_https = "https" in (request.scope["scheme"], request.headers.get("x-forwarded-proto"))
    # Lax, since a strict cookie is left out when the link was tapped in a mail or a chat.
    response.set_cookie(COOKIE + first.grant.id, token, COOKIE_SECONDS, secure=is_https, httponly=True, samesite="lax")
    return response
