"""A firm's page."""

import datetime as dt
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

from fastapi import APIRouter, HTTPException, Response

from floorcycle.app.firms.items import Move, moves
from floorcycle.app.firms.published import Published
from floorcycle.app.web.access import Calling
from floorcycle.app.web.forms import form_data
from floorcycle.app.web.last_seen import note_seen, seen_by
from floorcycle.app.web.look_ahead import look_ahead
from floorcycle.app.web.outcomes import Inbox, ReportOutcome, read_inbox
from floorcycle.app.web.project import ProjectFilesError, WebProject
from floorcycle.app.web.responses import page
from floorcycle.errors import StoreError
from floorcycle.tower.model.reports import ABOUT_LOADS

router = APIRouter(prefix="/projects/{name}", include_in_schema=False)
DAYS_KNOWN = range(-14, 28)  # around today, for a page that stays open with no signal


@router.get("/firm")
def firm_page(caller: Calling, name: str, zone: str, since: int | None = None, every: bool = False) -> Response:
    """`since` is the revision to list the changes from, by default the one that this link has seen last."""
    project, grant = caller.to_zone(name, zone)
    if not (published := project.published()):
        return page("no_plan.html", project=project)
    revision, today, number = published.revision, project.today(), published.number
    if not any(place.zone == zone for place in revision.tower):
        raise HTTPException(404, "The plan has no work for this firm.")
    if (seen := seen_by(project.folder, grant, zone)).last is None:
        with suppress(OSError):  # which costs only the list of changes
            note_seen(project.folder, grant, zone, number, number)
    start = next(each for each in (since, seen.last, number) if each is not None)
    changes = moves_since(project, published, zone, start, today)
    inbox, can_file = read_inbox(project, zone), False
    with suppress(ProjectFilesError):  # the plan stands all the same
        can_file = bool(project.inputs())
    days = (today + dt.timedelta(n) for n in DAYS_KNOWN)
    return page(
        "firm.html",
        project=project,
        zone=zone,
        grant=grant,
        revision=revision,
        today=today,
        clock=project.clock(),
        workdays=filter(revision.calendars.of(zone).calendar.is_working, days),
        ahead=look_ahead(published, zone, today),
        since=since,
        seen=seen,
        changes=changes,
        moved={move.now: move for move in changes or ()},
        inbox=inbox,
        can_file=can_file,
        said=_by_item(inbox),
        shows_all=every,
        form=form_data(replace(revision.project, floor_names=project.floor_names), zone),
    )


@router.post("/got-it")
def note_got_it(caller: Calling, name: str, zone: str, revision: int) -> dict[str, object]:
    """`revision` is the one that the page showed, so that what has moved since then is still news."""
    project, grant = caller.to_zone(name, zone)
    note_seen(project.folder, grant, zone, revision, max(project.store.numbers(), default=-1))
    return {}


def moves_since(project: WebProject, newest: Published, zone: str, number: int, today: dt.date) -> list[Move] | None:
    """None if that revision can no longer be read."""
    if number == newest.number:
        return []
    with suppress(StoreError):
        if before := project.published(number):
            return moves(before, newest, zone, today)
    return None


def _by_item(inbox: Inbox) -> dict[tuple[bool, str | None, int | None, str], list[ReportOutcome]]:
    """The reports that count, by whether they are about a load, and their zone, floor and activity."""
    found = defaultdict(list)
    for outcome in inbox.outcomes:
        if outcome.status != "withdrawn":
            for part in outcome.report.parts:
                found[part.kind in ABOUT_LOADS, part.zone, part.floor, part.activity or ""].append(outcome)
    return found
