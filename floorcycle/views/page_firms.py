"""What the page tells each firm: what moved, and its next three weeks."""

import datetime as dt
import heapq
from collections import defaultdict
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

from floorcycle.model.plan import Delivery, Place, ZoneFloor, floors_by_zone
from floorcycle.model.reports import Report
from floorcycle.model.revision import Change, Revision
from floorcycle.views import wording
from floorcycle.views.extra_crew import extra_crews
from floorcycle.views.page_dates import Today, long_date

LOOK_AHEAD = dt.timedelta(weeks=3)


class Job(NamedTuple):
    """An activity, or an event of one day. `late_days` counts from the baseline."""

    start: dt.date
    finish: dt.date | None
    floor: int
    what: str
    late_days: float | None = None
    buffer_days: float | None = None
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
    largest_days: float
    first_floor: int
    last_floor: int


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
    for firm in floors_by_zone(revision.tower):
        if changes := by_firm[firm]:
            shifts = [revision.time.days(c.start - c.previous_start) for c in changes if c.previous_start is not None]
            later, floors = sum(days > 0 for days in shifts), [change.floor for change in changes]
            counts = later, len(shifts) - later, len(changes) - len(shifts)
            yield Moves(firm, *counts, max(shifts, key=abs, default=0), min(floors), max(floors))


def first_changes(revision: Revision, most: int) -> list[Change]:
    return heapq.nsmallest(most, revision.changes, key=lambda c: revision.stamps(c.zone).start(c.start).at)


def look_aheads(revision: Revision, today: Today | None) -> Iterator[LookAhead]:
    """Three weeks from today; for a firm that has not begun by then, its first three."""
    moved, hired = {change[:3]: change.previous_start for change in revision.changes}, extra_crews(revision)
    for firm, floors in floors_by_zone(revision.tower).items():
        time = floors[0].time
        first = time.date(min(revision.plan[floors[0].place].starts))
        if today and first < today.date + LOOK_AHEAD:
            first = today.date
        last = first + LOOK_AHEAD - dt.timedelta(1)
        steps, site_steps = (range(t.step_on(first), t.step_on(first + LOOK_AHEAD)) for t in (time, revision.time))
        jobs = [job for floor in floors for job in _work(revision, floor, steps, moved)]
        jobs += [job for floor in floors for job in _events(revision, floor, site_steps)]
        jobs.sort(key=lambda job: (job.start, job.floor))
        notices = [
            f"Extra crew{f' on floor {h.floor}' * bool(h.floor)}: {h.crew}, "
            f"{long_date(h.first)} to {long_date(h.last)}."
            for h in hired
            if h.zone == firm and h.first <= last and h.last >= first
        ]
        if stopped := sorted(set(map(time.date, floors[0].stopped.intersection(steps)))):
            notices.insert(0, f"Stopped on {', '.join(long_date(date, False) for date in stopped)}.")
        yield LookAhead(firm, floors[0].is_site, first, last, jobs, notices)


def _work(
    revision: Revision, floor: ZoneFloor, steps: range, moved: dict[tuple[str, int, str], int | None]
) -> Iterator[Job]:
    timing, time = revision.plan[floor.place], floor.time
    if floor.site_time.convert(timing.end, time) < steps.start or min(timing.starts) >= steps.stop:
        return
    plan = timing.starts, floor.finishes(timing), floor.baseline.starts, revision.buffers[floor.place]
    for activity, start, finish, agreed, buffer in sorted(
        zip(floor.zone.activities, *plan, strict=True), key=itemgetter(1)
    ):
        if start in steps or start < steps.start < finish:
            was = moved.get((*floor.place, activity.id), start)
            note = "new" if was is None else f"moved {wording.shift(time.days(start - was))}" if was != start else ""
            dates, name = (time.date(start), time.last_date(start, finish)), f"{activity.id} {activity.name}"
            yield Job(*dates, floor.place.floor, name, time.days(start - agreed), time.days(buffer), note)


def _events(revision: Revision, floor: ZoneFloor, steps: range) -> Iterator[Job]:
    """A supplier's dispatches; the site's handover, and the deliveries that it takes in."""
    plan, number, time = revision.plan, floor.place.floor, revision.time
    if floor.is_site and (end := plan[floor.place].end) - 1 in steps:
        yield Job(time.date(end - 1), None, number, "Floor ends", time.days(end - floor.baseline.end))
    for delivery in floor.deliveries:
        dispatch, arrival, name = delivery.dispatch(plan), delivery.arrival(plan), f" {delivery.id}".rstrip()
        if floor.is_site and arrival in steps:
            what = f"Delivery{name} from {delivery.supplier.zone}"
            yield Job(time.date(arrival), None, number, what, note=_in_window(revision, delivery))
        elif not floor.is_site and dispatch in steps:
            note = f"arrives {long_date(time.date(arrival), False)}, {_in_window(revision, delivery)}"
            late = time.days(dispatch - delivery.dispatch(revision.baseline.plan))
            yield Job(time.date(dispatch), None, number, f"Dispatch{name}", late, note=note)


def _in_window(revision: Revision, delivery: Delivery) -> str:
    (opens, closes), arrival = delivery.window(revision.plan), delivery.arrival(revision.plan)
    if missed := revision.time.days(max(opens - arrival, arrival - closes, 0)):
        return f"{wording.count(missed, 'day')} {'before' if arrival < opens else 'after'} its window"
    return "in its window"
