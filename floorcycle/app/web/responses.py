"""Pages from templates, their addresses, and the words for reports and refusals."""

import datetime as dt
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

import jinja2
from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse

from floorcycle.app.views.page_firms import activity_name
from floorcycle.app.web.forms import LABELS, fields_of
from floorcycle.app.web.project import WebProject
from floorcycle.app.workflow.filing import SUBJECT
from floorcycle.errors import Fault, FloorcycleError, InputError
from floorcycle.files.listings import wording
from floorcycle.files.listings.dates import long_date
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.revision import Revision


def address_of(project: WebProject, zone: str | None = None, path: str = "", **query: object) -> str:
    """Return the address of the planner's page or a firm's, or of a `path` that belongs to it."""
    query = {name: value for name, value in {"zone": zone, **query}.items() if value is not None}
    path = path or ("" if zone is None else "/firm")
    return f"/projects/{quote(project.label, safe='')}{path}{'?' * bool(query)}{urlencode(query)}"


def page(template: str, status: int = 200, **context: Any) -> HTMLResponse:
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
    return {"problems": [_in_a_form(fault) for fault in error.faults]}


def described(revision: Revision | None, report: Report, reader: str | None) -> str:
    """Say what a report says. A firm is spared its own id, and those of its activities."""
    if report.withdraws:
        about = [report.zone, f"floor {report.floor}" if report.floor else None, report.activity]
        return ", ".join(filter(None, about)) or "a report"
    text = re.sub(r"\b\d{4}-\d\d-\d\d\b", _spelt_out, wording.what_happened(report))
    if name := activity_name(revision, report.zone, report.floor, report.activity) if revision else "":
        text = text.replace(f"activity {report.activity}", f'"{name}"' + f" ({report.activity})" * (not reader), 1)
    return f"Floor{text.removeprefix(f'{reader} floor')}" if reader and text.startswith(f"{reader} floor") else text


def _spelt_out(date: re.Match[str]) -> str:
    try:
        return long_date(dt.date.fromisoformat(date[0]))
    except ValueError:
        return date[0]


def _in_a_form(fault: Fault) -> str:
    if fault.file != SUBJECT:
        return str(fault)
    return f"{LABELS.get(fault.column, fault.column)}: {fault.cause}" if fault.column else fault.cause


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(counted=wording.count, money=wording.money, date=long_date)
    environment.globals.update(address_of=address_of, described=described, fields_of=fields_of, wording=wording)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}  # fields keep their order
    return environment
