"""A firm's page, and the form that every page files reports with."""

import datetime as dt
from collections import defaultdict
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Response

from floorcycle.app.web.access import Calling
from floorcycle.app.web.forms import form_data, read_form
from floorcycle.app.web.last_seen import note_a_look
from floorcycle.app.web.look_ahead import BEHIND, Item, Key, Move, items_of, look_ahead, moves
from floorcycle.app.web.outcomes import Inbox, Outcome, read_inbox
from floorcycle.app.web.ownership import NotYoursError
from floorcycle.app.web.project import ProjectFilesError, WebProject
from floorcycle.app.web.responses import described, page, problems
from floorcycle.app.web.submitting import submit_form
from floorcycle.errors import InputError, StoreError

router = APIRouter(prefix="/projects/{name}", include_in_schema=False)
Form = Annotated[dict[str, str], Depends(read_form)]
SAID = {"filed": "Sent", "repeated": "Sent", "corrected": "Corrected"}


@router.get("/firm")
def firm_page(caller: Calling, name: str, zone: str, since: int | None = None, every: bool = False) -> Response:
    """`since` is the revision to list the changes from, by default the one that this token saw last."""
    project, grant = caller.to_zone(name, zone)
    if not (published := project.published()):
        return page("no_plan.html", project=project)
    revision, today = published.revision, project.today()
    if not any(place.zone == zone for place in revision.tower):
        raise HTTPException(404, "The plan has no work for this firm.")
    seen, items = note_a_look(project.runner.info.folder, grant, zone, published.number), items_of(published, zone)
    start = next(number for number in (since, seen.last, published.number) if number is not None)
    changes = _moves_since(project, zone, start, items, today) if start != published.number else []
    inbox = None
    with suppress(ProjectFilesError):  # the plan stands all the same
        inbox = read_inbox(project, zone)
    calendar = revision.calendars.of(zone).calendar
    return page(
        "firm.html",
        project=project,
        zone=zone,
        is_planner=grant.is_planner,
        revision=revision,
        today=today,
        last_workday=calendar.date(calendar.day(today) - 1),
        ahead=look_ahead(published, zone, list(items.values()), today),
        since=start,
        seen=seen,
        changes=changes,
        moved={move.now: "Moved" if move.was else "New" for move in changes or ()},
        inbox=inbox,
        said=_by_item(inbox),
        shows_all=every,
        form=form_data(revision.project.typical, zone),
    )


@router.post("/reports")
def file_form(caller: Calling, name: str, fields: Form, zone: str | None = None) -> dict[str, object]:
    """On a firm's page, the planner too files only what that firm may."""
    project, _ = caller.to_zone(name, zone)
    try:
        report, action = submit_form(project, zone, fields)
    except NotYoursError:
        raise
    except InputError as error:
        return problems(error)
    if report.withdraws:
        return {"message": "Withdrawn."}
    return {"message": f"{SAID[action]}: {described(project.revision(), report, zone)}."}


def _moves_since(
    project: WebProject, zone: str, number: int, items: dict[Key, Item], today: dt.date
) -> list[Move] | None:
    """None if that revision can no longer be read."""
    with suppress(StoreError):
        if before := project.published(number):
            return [move for move in moves(items_of(before, zone), items) if move.item.last >= today - BEHIND]
    return None


def _by_item(inbox: Inbox | None) -> dict[tuple[bool, int | None, str], list[Outcome]]:
    """The reports that count, by whether they are about a load, their floor and their activity."""
    found = defaultdict(list)
    for outcome in inbox.outcomes if inbox else ():
        if outcome.status != "withdrawn":
            for part in outcome.report.parts:
                found[part.kind == "transport", part.floor, part.activity or ""].append(outcome)
    return found
