"""Dates that may be slips of the pen. `records/date_limits.py` rejects those that surely are."""

import datetime as dt
from collections.abc import Iterator

from floorcycle.core.calendar import WorkingTime
from floorcycle.tower.model.plan import Place
from floorcycle.tower.model.reports import Report
from floorcycle.tower.past.evidence import loads_named
from floorcycle.tower.records.revision import Revision

FAR_DAYS = 15


def doubt_about(revision: Revision, report: Report) -> str | None:
    """A sentence, if a fact in the report lies more than 15 working days from where the revision's plan has it."""
    for part in () if report.withdraws else report.parts:
        for what, date, planned, time in _dates(revision, part):
            days = time.plain.calendar.day(date) - time.plain.calendar.day(planned)
            if abs(days) > FAR_DAYS:
                side, floor = "after" if days > 0 else "before", revision.project.floor_names.title(part.floor or 0)
                return (
                    f"{floor}: {what} on {_long(date)}. "
                    f"That is {abs(days)} working days {side} the plan's {_long(planned)}."
                )
    return None


def _dates(revision: Revision, part: Report) -> Iterator[tuple[str, dt.date, dt.date, WorkingTime]]:
    """Each fact in words, with its date and the planned one."""
    floor = revision.tower.get(Place(part.zone or "", part.floor or 0))
    if part.kind in ("left", "arrived") and part.date:
        for load in loads_named(revision, part):
            step = load.dispatch(revision.plan) if part.kind == "left" else load.arrival(revision.plan)
            yield f"the lorry {part.kind}", part.date, revision.time.date(step), revision.time
    elif floor and part.kind == "progress" and (n := floor.zone.position.get(part.activity or "")) is not None:
        start, activity = revision.plan[floor.place].starts[n], floor.zone.activities[n]
        dates = floor.time.date(start), floor.time.last_date(start, floor.finish(n, start))
        for verb, date, planned in zip(("started", "finished"), (part.started, part.finished), dates, strict=True):
            if date:
                yield f'"{activity.name or activity.id}" {verb}', date, planned, floor.time


def _long(date: dt.date) -> str:
    return f"{date.day} {date:%B %Y}"
