"""The API for a firm's own programs. Its docstrings and descriptions are the OpenAPI page."""

import datetime as dt
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Path, Request
from fastapi.security import HTTPBearer
from pydantic import BaseModel, Field

from floorcycle.app.firms.published import Published, Row
from floorcycle.app.web import limits
from floorcycle.app.web.access import Access, Calling
from floorcycle.app.web.outcomes import Status, read_inbox
from floorcycle.app.web.submitting import Action, Sender, submit_json
from floorcycle.config.limits import MEGABYTE
from floorcycle.files.listings.wording import what_happened
from floorcycle.schemas.inputs import OPTIONAL_REPORT_FIELDS, REPORT_FIELDS
from floorcycle.schemas.outputs import TABLES
from floorcycle.tower.model.floor_names import NO_NAMES
from floorcycle.tower.model.reports import ReportKind

EXAMPLE = {"report_id": "A-7", "reported_on": "2027-04-02", "zone": "A", "floor": 2, "activity": "3", "days": 2}
TEXT, DATE, NUMBER = {"type": "string"}, {"type": "string", "format": "date"}, {"type": "number"}
REPORT = {
    "type": "object",
    "properties": {
        "report_id": TEXT | {"description": "Yours to choose. A known one corrects that report. Progress needs none."},
        "reported_on": DATE | {"description": "Progress with no id needs none."},
        "kind": {"enum": list(REPORT_FIELDS), "description": "If left out: progress if it gives some, else overrun."},
        "zone": TEXT,
        "floor": {"type": ["integer", "string"], "description": 'A floor by number or name, or a range: "3-5".'},
        "activity": TEXT,
        "days": NUMBER | {"description": "Working days. 0 withdraws the report."},
        **dict.fromkeys(("date", "started", "finished", "expected_finish", "resume_on"), DATE),
        **dict.fromkeys(("remaining_days", "percent", "amount", "wait_days"), NUMBER),
        **dict.fromkeys(("resource", "needed_by", "cause"), TEXT),
    },
}
KINDS = "\n".join(
    f"| {kind} | {', '.join(needed)} | {', '.join(OPTIONAL_REPORT_FIELDS.get(kind, ()))} |"
    for kind, needed in REPORT_FIELDS.items()
)
FILING = f"""One report, or a list. All are filed, or none. Sending a report again is harmless.
A firm files only for its own zone, and neither pins nor overtime. The site may also say that a load has arrived.

| kind | needs | may have |
|---|---|---|
{KINDS}
"""


class RowError(BaseModel):
    row: int | None = Field(description="The report's place in the request, from 1. Null for the whole request.")
    column: str | None
    reason: str


class Refusal(BaseModel):
    detail: str
    errors: list[RowError] = []


class Accepted(BaseModel):
    row: int | None
    report_id: str | None
    action: Action


class Acceptance(BaseModel):
    reports: list[Accepted]
    warnings: list[str]


class ReportOutcome(BaseModel):
    report_id: str | None
    reported_on: dt.date
    kind: ReportKind
    says: str
    status: Status
    reason: str
    revision: int | None = Field(description="The first revision that has it, once it is applied.")


def _refusals(meanings: dict[int, str]) -> dict[int | str, dict[str, Any]]:
    return {status: {"model": Refusal, "description": meaning} for status, meaning in meanings.items()}


def _rows_of(table: str) -> dict[int | str, dict[str, Any]]:
    columns = {name: {"description": column.description} for name, column in TABLES[table].columns.items()}
    schema = {"type": "array", "items": {"type": "object", "properties": columns}}
    return {200: {"content": {"application/json": {"schema": schema}}}} | _refusals({404: "There is no plan yet."})


router = APIRouter(
    prefix="/api/projects/{name:path}",
    tags=["Reports and plans"],
    # `Gate` checks the token. This tells the OpenAPI page of it.
    dependencies=[Depends(HTTPBearer(auto_error=False, description="The last line that `floorcycle token` prints."))],
    responses=_refusals(
        {
            401: "The token is missing, unknown, revoked or expired.",
            403: "The token does not open this project, zone, kind or report id.",
            422: "Bad input. Nothing was filed.",
            429: f"One token may POST {limits.POST_BURST} times at once, and then {limits.POSTS_PER_SECOND} a second. "
            f"It may GET {limits.GET_BURST} times, and then {limits.GETS_PER_SECOND} a second. See Retry-After.",
            503: "The project's files are bad, or the disk is full. Send it again later.",
        }
    ),
)


async def _access(caller: Calling, name: Annotated[str, Path(description="The project's name.")]) -> Access:
    return caller.to(name)


Opened = Annotated[Access, Depends(_access)]


async def _body(request: Request, _: Opened) -> bytes:
    return await limits.read_body(request)


def _newest(access: Access) -> Published:
    if not (published := access.project.published()):
        raise HTTPException(404, "There is no plan yet.")
    return published


@router.post(
    "/reports",
    summary="File reports",
    description=FILING,
    status_code=202,
    response_description="They are on disk, and the next run applies them.",
    responses=_refusals({413: f"More than {limits.BODY_BYTES // MEGABYTE} MB, or {limits.REPORTS} reports."}),
    openapi_extra={
        "requestBody": {
            "required": True,
            "content": {
                "application/json": {
                    "schema": {"oneOf": [REPORT, {"type": "array", "items": REPORT}]},
                    "example": EXAMPLE,
                }
            },
        }
    },
)
def file_reports(access: Opened, body: Annotated[bytes, Depends(_body)]) -> Acceptance:
    """File the posted reports, all or none, and answer with their ids."""
    receipts, warnings = submit_json(access.project, Sender(access.grant.zone, access.grant.holder), body)
    accepted = [Accepted(row=r.row, report_id=r.report_id or None, action=action) for r, action in receipts]
    return Acceptance(reports=accepted, warnings=warnings)


@router.get("/reports", summary="See what became of your reports")
def list_reports(access: Opened) -> list[ReportOutcome]:
    """Those that need attention come first, and then the newest."""
    names = revision.project.floor_names if (revision := access.project.revision()) else NO_NAMES
    return [
        ReportOutcome(
            report_id=each.report.report_id or None,
            reported_on=each.report.reported_on,
            kind=each.report.kind,
            says=what_happened(each.report, names),
            status=each.status,
            reason=each.text,
            revision=each.revision,
        )
        for each in read_inbox(access.project, access.grant.zone).outcomes
    ]


@router.get("/schedule", summary="Get your work", responses=_rows_of("schedule"))
def schedule(access: Opened) -> list[Row]:
    """Your zone's rows of the newest `schedule` table. The planner gets all."""
    return _newest(access).schedule(access.grant.zone)


@router.get("/deliveries", summary="Get your call-offs", responses=_rows_of("deliveries"))
def deliveries(access: Opened) -> list[Row]:
    """A supplier's rows of the newest `deliveries` table. The site gets all, without `dispatch_at`."""
    return _newest(access).deliveries(access.grant.zone)
