"""Pages from templates, their addresses, and refusals."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

import jinja2
from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse

from floorcycle.app.firms.items import day_name
from floorcycle.app.web.forms import fields_of, floor_field
from floorcycle.app.web.plain_words import described, plain_cause
from floorcycle.app.web.project import WebProject
from floorcycle.app.web.tokens import Grant
from floorcycle.app.workflow.filing import SUBJECT
from floorcycle.errors import FloorcycleError, InputError
from floorcycle.files.listings import wording
from floorcycle.files.listings.dates import long_date

FEED = "/calendar.ics"


def address_of(project: WebProject, zone: str | None = None, path: str = "", **query: object) -> str:
    """Return the address of the planner's page or a firm's, or of a `path` that belongs to it."""
    query = {name: value for name, value in {"zone": zone, **query}.items() if value is not None}
    path = path or ("" if zone is None else "/firm")
    return f"/projects/{quote(project.label, safe='')}{path}{'?' * bool(query)}{urlencode(query)}"


def feed_address(grant: Grant, zone: str | None) -> str:
    """The path and key of a calendar feed."""
    return f"{FEED}?{urlencode({**({'zone': zone} if zone else {}), 'key': grant.feed_key(zone)})}"


def page(template: str, status: int = 200, **context: Any) -> HTMLResponse:
    """An HTML response made from a template."""
    return HTMLResponse(_environment().get_template(template).render(context).encode(errors="replace"), status)


def refusal(request: Request, status: int, text: str, headers: Mapping[str, str] | None = None) -> Response:
    """A page for a person who followed a link, and JSON for a program."""
    response: Response = JSONResponse({"detail": text}, status)
    if "text/html" in request.headers.get("accept", ""):
        response = page("refusal.html", status, text=text)
    response.headers.update(headers or {})
    return response


def problems(error: FloorcycleError) -> dict[str, object]:
    """The answer to a form that was filled in wrongly, for the page to show. The request itself was sound."""
    if not isinstance(error, InputError):
        return {"problems": [str(error)]}
    return {"problems": [fault.cause if fault.file == SUBJECT else str(fault) for fault in error.faults]}


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(counted=wording.count, money=wording.money, date=long_date, day_name=day_name)
    environment.globals.update(
        address_of=address_of, feed_address=feed_address, wording=wording, fields_of=fields_of, floor_field=floor_field
    )
    environment.globals.update(zip=zip, described=described, plain_cause=plain_cause)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}  # fields keep their order
    return environment
