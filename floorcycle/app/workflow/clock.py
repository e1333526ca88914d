"""Which day a run is made as of."""

import datetime as dt
from zoneinfo import ZoneInfo

from floorcycle.errors import Fault, InputError
from floorcycle.tower.model.project import Project
from floorcycle.tower.records.revision import Revision


def now(project: Project) -> dt.datetime:
    """The present moment in the project's time zone."""
    return _utc_now().astimezone(ZoneInfo(project.operation.timezone))


def _utc_now() -> dt.datetime:
    return dt.datetime.now(dt.UTC)


def today_for(revision: Revision) -> dt.date:
    """The date at the site, or the plan's as-of date if the planner has run ahead of the clock."""
    is_ahead = revision.as_of and revision.as_of > as_of_date(revision.project, None, None)
    return revision.as_of if revision.as_of and is_ahead else now(revision.project).date()


def as_of_date(project: Project, current: Revision | None, named: dt.date | None) -> dt.date:
    """The named date, or else the first working day that has not begun. It never goes back."""
    last = current.as_of if current else None
    if named is None:
        moment = now(project)
        first_open = moment.date() + dt.timedelta(moment.time() >= project.operation.day_starts)
        return max(project.calendar.date(project.calendar.day(first_open)), last or dt.date.min)
    if last and named < last:
        cause = f"{named} is before {last}, as of which the last reschedule was made. Name that date or a later one."
        raise InputError([Fault("--as-of", cause)])
    return named
