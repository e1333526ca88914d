"""The planner's pages: all projects, one project, its report, uploads and what-ifs."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from floorcycle.app.web import limits
from floorcycle.app.web.access import Access, Calling
from floorcycle.app.web.form_reports import Form, in_the_forms_words, reports_of_form
from floorcycle.app.web.forms import form_data
from floorcycle.app.web.overview import overview_of
from floorcycle.app.web.responses import address_of, page, problems
from floorcycle.app.web.sheets import upload_sheet
from floorcycle.app.web.what_if import WhatIf
from floorcycle.app.workflow.filing import SUBJECT
from floorcycle.errors import FloorcycleError, InputError
from floorcycle.files.listings.printing import LONG_LIST, shortened
from floorcycle.files.listings.wording import count
from floorcycle.files.readers.folder import REPORT_SUFFIXES, most_bytes

router = APIRouter(include_in_schema=False)
REPORT = "report.html"


async def _planner(caller: Calling, name: str) -> Access:
    return caller.to_zone(name, None)


Planner = Annotated[Access, Depends(_planner)]


async def _sheet(request: Request, file: str, _: Planner) -> bytes:
    return await limits.read_body(request, most_bytes(file))


class Desk:
    """Where one planner's token keeps its what-if on one project, for as long as `serve` runs."""

    def __init__(self, request: Request, access: Planner) -> None:
        self.project, self._key = access.project, (access.project, access.grant.hash)
        self._all: dict[object, WhatIf] = request.app.state.what_ifs

    @property
    def what_if(self) -> WhatIf | None:
        return self._all.get(self._key)

    @what_if.setter
    def what_if(self, what_if: WhatIf) -> None:
        self._all[self._key] = what_if


AtDesk = Annotated[Desk, Depends(Desk)]


@router.get("/")
def projects_page(caller: Calling) -> Response:
    planned = list(dict.fromkeys(project for project, grant in caller.opens if grant.is_planner))
    firms = list(dict.fromkeys((project, grant.zone) for project, grant in caller.opens if project not in planned))
    if len(firms) == 1 and not planned:
        return RedirectResponse(address_of(*firms[0]), 303)
    return page("projects.html", overviews=[overview_of(project) for project in planned], firms=firms)


@router.get("/projects/{name}")
def project_page(desk: AtDesk, every: bool = False) -> Response:
    overview = overview_of(desk.project)
    return page(
        "planner.html",
        project=desk.project,
        overview=overview,
        what_if=desk.what_if,
        form=form_data(desk.project.inputs().project, None) if overview.inbox else None,
        shows_all=every,
        clock=desk.project.clock(),
        suffixes=REPORT_SUFFIXES,
    )


@router.get("/projects/{name}/report")
def live_report_page(access: Planner) -> Response:
    """The report in a frame, which is loaded again whenever a run has drawn a new one."""
    project = access.project
    return page("live_report.html", project=project, version=project.store.index().others.get(REPORT))


@router.get("/projects/{name}/report.html")
def report_file(access: Planner) -> Response:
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
    try:
        upload = upload_sheet(access.project, file, content, confirmed)
    except InputError as error:
        return {"problems": shortened([*map(str, error.faults)], LONG_LIST)}
    rows = count(upload.good_rows, "good row")
    if upload.is_filed:
        return {"message": f"Filed {upload.name}, with {rows}.", "notes": shortened(upload.warnings, LONG_LIST)}
    found = [f"The inbox has another {upload.name}. Rename this one to keep both."] * upload.replaces
    return {
        "problems": ["Nothing is filed yet.", *found, *shortened([*map(str, upload.faults)], LONG_LIST)],
        "confirm": f"{'Replace it' if upload.replaces else 'File it all the same'}, with its {rows}",
    }


@router.post("/projects/{name}/what-if")
def price_what_if(desk: AtDesk, fields: Form, adds: bool = False) -> dict[str, object]:
    """Price one report, or with `adds` that and those of the what-if before. An empty form is no report."""
    with desk.project.lock:
        before = desk.what_if
        if before and before.is_busy:
            return {"problems": ["Wait for the what-if under way."]}
        kept = before.reports if adds and before and before.stage != "published" else []
        try:
            with in_the_forms_words(desk.project, None, fields):
                new = reports_of_form(desk.project, None, fields) if fields else []
            kept = [replace(r, file=SUBJECT, row=None) for r in kept if r.report_id not in {n.report_id for n in new}]
            desk.what_if = WhatIf(desk.project, [*kept, *new])
        except InputError as error:
            return problems(error)
    return {}


@router.post("/projects/{name}/publish")
def publish_what_if(desk: AtDesk, what_if: str, option: str) -> dict[str, object]:
    """`what_if` is the id of the one on the page, since another window may have begun a new one."""
    try:
        if not desk.what_if or desk.what_if.id != what_if:
            raise FloorcycleError("This what-if is no longer the newest. Price it again.")
        desk.what_if.publish(option)
    except FloorcycleError as error:
        return problems(error)
    return {}
