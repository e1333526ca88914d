"""The planner's pages: all projects, one project, its report, uploads and what-ifs."""

from dataclasses import replace
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from floorcycle.app.web import limits
from floorcycle.app.web.access import Access, Calling
from floorcycle.app.web.firms_told import firms_told
from floorcycle.app.web.form_reports import Form, in_the_forms_words, reports_of_form
from floorcycle.app.web.forms import KINDS, form_data
from floorcycle.app.web.inbox_search import InboxQuery, origin, search
from floorcycle.app.web.overview import overview_of
from floorcycle.app.web.responses import address_of, page, problems
from floorcycle.app.web.sheets import sheets_of, take_back_sheet, upload_sheet
from floorcycle.app.web.what_if import LaterRuns, WhatIf
from floorcycle.app.workflow.filing import SUBJECT
from floorcycle.errors import FloorcycleError, InputError
from floorcycle.files.listings.printing import LONG_LIST, shortened
from floorcycle.files.listings.wording import count
from floorcycle.files.readers.folder import REPORT_SUFFIXES, most_bytes

router = APIRouter(include_in_schema=False)
REPORT = "report.html"
REPLACES = "The inbox has another {}. If you replace it, its rows stop counting. Rename this one to keep both."


async def _planner(caller: Calling, name: str) -> Access:
    return caller.to_zone(name, None)


Planner = Annotated[Access, Depends(_planner)]


async def _sheet(request: Request, file: str, _: Planner) -> bytes:
    return await limits.read_body(request, most_bytes(file))


class Desk:
    """Where one planner's token keeps its what-if on one project, for as long as `serve` runs."""

    def __init__(self, request: Request, access: Planner) -> None:
        self.project, self.grant = access
        self._key = self.project, self.grant.hash
        self._all: dict[object, WhatIf] = request.app.state.what_ifs

    @property
    def what_if(self) -> WhatIf | None:
        """The planner's current what-if, if any."""
        return self._all.get(self._key)

    @what_if.setter
    def what_if(self, what_if: WhatIf) -> None:
        self._all[self._key] = what_if


AtDesk = Annotated[Desk, Depends(Desk)]


@router.get("/")
def projects_page(caller: Calling) -> Response:
    """The list of the caller's projects, or a redirect to a firm's only page."""
    planned = list(dict.fromkeys(project for project, grant in caller.opens if grant.is_planner))
    firms = list(dict.fromkeys((project, grant.zone) for project, grant in caller.opens if project not in planned))
    if len(firms) == 1 and not planned:
        return RedirectResponse(address_of(*firms[0]), 303)
    return page("projects.html", overviews=[overview_of(project) for project in planned], firms=firms)


@router.get("/projects/{name}")
def project_page(desk: AtDesk, query: Annotated[InboxQuery, Depends()]) -> Response:
    """The planner's page of one project."""
    project = desk.project
    overview, form, firms = overview_of(project), None, []
    if overview.can_file:
        form = form_data(project.inputs().project, None)
    if overview.revision:
        firms = firms_told(project)
    return page(
        "planner.html",
        project=project,
        grant=desk.grant,
        clock=project.clock(),
        overview=overview,
        firms=firms,
        what_if=desk.what_if,
        form=form,
        query=query,
        found=search(project, overview.inbox, query) if overview.inbox else None,
        origin=partial(origin, project),
        kinds=KINDS,
        sheets=sheets_of(project) if overview.inbox else {},
        suffixes=REPORT_SUFFIXES,
    )


@router.get("/projects/{name}/report")
def live_report_page(access: Planner) -> Response:
    """The report in a frame, which is loaded again whenever a run has drawn a new one."""
    project = access.project
    return page("live_report.html", project=project, version=project.store.index().others.get(REPORT))


@router.get("/projects/{name}/report.html")
def report_file(access: Planner) -> Response:
    """The newest report page."""
    try:
        content = (access.project.store.latest / REPORT).read_bytes()
    except FileNotFoundError:
        raise HTTPException(404, "There is no report yet.") from None
    # The file has a policy of its own for its scripts.
    return HTMLResponse(content, headers={"Content-Security-Policy": "frame-ancestors 'self'"})


@router.post("/projects/{name}/sheets")
def file_sheet(
    access: Planner, content: Annotated[bytes, Depends(_sheet)], file: str, confirmed: bool = False
) -> dict[str, object]:
    """File an uploaded sheet, or answer with its problems or a question."""
    try:
        upload = upload_sheet(access.project, access.grant.holder, file, content, confirmed)
    except InputError as error:
        return {"problems": shortened([*map(str, error.faults)], LONG_LIST)}
    rows = count(upload.good_rows, "good row")
    if upload.is_filed:
        return {"message": f"Filed {upload.name}, with {rows}.", "notes": shortened(upload.warnings, LONG_LIST)}
    found = [REPLACES.format(upload.name)] * upload.replaces
    return {
        "problems": ["Nothing is filed yet.", *found, *shortened([*map(str, upload.faults)], LONG_LIST)],
        "confirm": f"{'Replace it' if upload.replaces else 'File it all the same'}, with its {rows}",
    }


@router.post("/projects/{name}/sheets/remove")
def remove_from_inbox(access: Planner, file: str) -> dict[str, object]:
    """Take a sheet out of the inbox."""
    was_there = take_back_sheet(access.project, file)
    return {"message": f"Removed {file}. The plan is about to follow." if was_there else f"The inbox has no {file}."}


@router.post("/projects/{name}/what-if")
def price_what_if(desk: AtDesk, fields: Form, adds: bool = False, without: str = "") -> dict[str, object]:
    """Price one report, or with `adds` also those of the what-if before, `without` one. An empty form is no report."""
    with desk.project.lock:
        before = desk.what_if
        if before and before.is_busy:
            return {"problems": ["Wait for the what-if under way."]}
        kept = before.reports if adds and before and before.stage != "published" else []
        try:
            with in_the_forms_words(desk.project, None, fields):
                new = reports_of_form(desk.project, None, fields) if fields else []
                gone = {without, *(report.report_id for report in new)}
                kept = [replace(report, file=SUBJECT, row=None) for report in kept if report.report_id not in gone]
                desk.what_if = WhatIf(desk.project, [*kept, *new])
        except InputError as error:
            return problems(error)
    return {}


@router.post("/projects/{name}/publish")
def publish_what_if(desk: AtDesk, what_if: str, option: str, later_runs: LaterRuns = "as_before") -> dict[str, object]:
    """`what_if` is the id of the one on the page, since another window may have begun a new one."""
    try:
        if not desk.what_if or desk.what_if.id != what_if:
            raise FloorcycleError("This what-if is no longer the newest. Price it again.")
        desk.what_if.publish(option, later_runs, desk.grant.holder)
    except FloorcycleError as error:
        return problems(error)
    return {}
