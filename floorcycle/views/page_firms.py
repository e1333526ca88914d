"""What the page tells each firm: what moved, and its next three weeks."""

import datetime as dt
import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from floorcycle.model.plan import Place, ZoneFloor
from floorcycle.model.reports import Report
from floorcycle.model.revision import Change, Revision
from floorcycle.views import wording
from floorcycle.views.page_answer import crew
from floorcycle.views.page_dates import Today, long_date

LOOK_AHEAD = dt.timedelta(weeks=3)


class Job(NamedTuple):
    """An activity, or an event of one day. `late_days` counts from the baseline."""

    start: dt.date
    finish: dt.date | None
    floor: int
    what: str
    late_days: int | None = None
    buffer_days: int | None = None
    note: str = ""


class LookAhead(NamedTuple):
    firm: str
    is_site: bool
    first: dt.date
    last: dt.date
    jobs: list[Job]
    notices: list[str]


class Moves(NamedTuple):
    """How many of a firm's starts moved since the previous revision."""

    firm: str
    later: int
    earlier: int
    new: int
    largest_days: int
    first_floor: int
    last_floor: int


def floors_by_firm(revision: Revision) -> dict[str, list[ZoneFloor]]:
    """The site first. After a rebaseline a firm may have only some of the floors."""
    firms = defaultdict(list)
    for floor in sorted(revision.tower.values(), key=lambda floor: not floor.is_site):
        firms[floor.place.zone].append(floor)
    return firms


def activity_name(revision: Revision, zone: str | None, floor: int | None, activity: str | None) -> str:
    """Empty if this tower has no such activity."""
    found = revision.tower.get(Place(zone or "", floor or 0))
    position = found.zone.position.get(activity or "") if found else None
    return found.zone.activities[position].name if found and position is not None else ""


def what_happened(revision: Revision, report: Report) -> str:
    text = wording.what_happened(report)
    if report.date and not report.withdraws:
        text = text.replace(str(report.date), long_date(report.date))
    name = activity_name(revision, report.zone, report.floor, report.activity)
    return f"{text} ({name})" if name else text


def moves(revision: Revision) -> Iterator[Moves]:
    by_firm = defaultdict(list)
    for change in revision.changes:
        by_firm[change.zone].append(change)
    for firm in floors_by_firm(revision):
        if changes := by_firm[firm]:
            shifts = [c.start_day - c.previous_start_day for c in changes if c.previous_start_day is not None]
            later, floors = sum(days > 0 for days in shifts), [change.floor for change in changes]
            counts = later, len(shifts) - later, len(changes) - len(shifts)
            yield Moves(firm, *counts, max(shifts, key=abs, default=0), min(floors), max(floors))


def first_changes(revision: Revision, most: int) -> list[Change]:
    return heapq.nsmallest(most, revision.changes, key=lambda change: change.start_day)


def look_aheads(revision: Revision, today: Today | None) -> Iterator[LookAhead]:
    """Three weeks from today; for a firm that has not begun by then, its first three."""
    calendar = revision.calendar
    moved = {(c.zone, c.floor, c.activity): c.previous_start_day for c in revision.changes}
    for firm, floors in floors_by_firm(revision).items():
        first = calendar.date(min(revision.plan[floors[0].place].starts))
        if today and first < today.date + LOOK_AHEAD:
            first = today.date
        days = range(calendar.day(first), calendar.day(first + LOOK_AHEAD))
        jobs = [job for floor in floors for job in _work(revision, floor, days, moved)]
        jobs += [job for floor in floors for job in _events(revision, floor, days)]
        jobs.sort(key=lambda job: (job.start, job.floor))
        last = first + LOOK_AHEAD - dt.timedelta(1)
        yield LookAhead(firm, floors[0].is_site, first, last, jobs, list(_notices(revision, floors, days)))


def _work(
    revision: Revision, floor: ZoneFloor, days: range, moved: dict[tuple[str, int, str], int | None]
) -> Iterator[Job]:
    timing, calendar = revision.plan[floor.place], revision.calendar
    if timing.end < days.start or min(timing.starts) >= days.stop:
        return
    plan = timing.starts, floor.finishes(timing), floor.baseline.starts, revision.buffer_days(floor.place)
    for activity, start, finish, agreed, buffer in zip(floor.zone.activities, *plan, strict=True):
        if start in days or start < days.start < finish:
            was = moved.get((*floor.place, activity.id), start)
            note = "new" if was is None else f"moved {wording.shift(start - was)}" if was != start else ""
            dates = calendar.date(start), calendar.last_date(start, finish)
            yield Job(*dates, floor.place.floor, f"{activity.id} {activity.name}", start - agreed, buffer, note)


def _events(revision: Revision, floor: ZoneFloor, days: range) -> Iterator[Job]:
    """A supplier's dispatch; the site's handover, and the deliveries that it takes in."""
    end, number, date = revision.plan[floor.place].end, floor.place.floor, revision.calendar.date
    if floor.is_site and end - 1 in days:
        yield Job(revision.end_date(end), None, number, "Floor ends", end - floor.baseline.end)
    if floor.delivery and end in days:
        note = f"arrives {long_date(date(end + floor.delivery.transit_days), False)}, {_in_window(revision, floor)}"
        yield Job(date(end), None, number, "Dispatch", end - floor.baseline.end, note=note)
    for place in floor.suppliers:
        supplier = revision.tower[place]
        if supplier.delivery and (arrival := revision.plan[place].end + supplier.delivery.transit_days) in days:
            yield Job(date(arrival), None, number, f"Delivery from {place.zone}", note=_in_window(revision, supplier))


def _in_window(revision: Revision, floor: ZoneFloor) -> str:
    assert floor.delivery
    opens, closes = floor.delivery.window(revision.plan)
    arrival = revision.plan[floor.place].end + floor.delivery.transit_days
    if arrival < opens:
        return f"{wording.count(opens - arrival, 'day')} before its window"
    return f"{wording.count(arrival - closes, 'day')} after its window" if arrival > closes else "in its window"


def _notices(revision: Revision, floors: Sequence[ZoneFloor], days: range) -> Iterator[str]:
    date = revision.calendar.date
    if stopped := sorted(floors[0].stopped.intersection(days)):
        yield f"Stopped on {', '.join(long_date(date(day), False) for day in stopped)}."
    for floor in floors:
        timing = revision.plan[floor.place]
        if any(timing.extra) and min(timing.starts) < days.stop and timing.end > days.start:
            dates = f"{long_date(date(min(timing.starts)))} to {long_date(revision.end_date(timing.end))}"
            yield f"Extra crew on floor {floor.place.floor}: {crew(floor.zone, timing.extra, '+')}, {dates}."
