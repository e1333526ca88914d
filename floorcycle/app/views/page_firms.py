"""What the page tells each firm: what moved, and its next three weeks."""

import datetime as dt
import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from floorcycle.core.pace import NEVER_ENDS
from floorcycle.files.listings import wording
from floorcycle.files.listings.call_offs import call_off
from floorcycle.files.listings.dates import LOOK_AHEAD, Today, long_date
from floorcycle.files.listings.extra_crew import extra_crews
from floorcycle.files.listings.work import by_start
from floorcycle.tower.model.plan import Place, ZoneFloor, floors_by_zone
from floorcycle.tower.model.reports import Report
from floorcycle.tower.model.stamps import StepDate
from floorcycle.tower.records.revision import Change, Revision


class Job(NamedTuple):
    """An activity, or an event of one day. `late_days` counts from the baseline."""

    start: StepDate
    finish: StepDate | None
    floor: int
    what: str
    late_days: float | None = None
    buffer_days: float | None = None
    note: str = ""
    state: str = ""


class FirmWeeks(NamedTuple):
    firm: str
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
    """A report in words, with full dates and the activity's name."""
    text = wording.what_happened(report, revision.project.floor_names)
    for date in filter(None, (report.date, report.started, report.finished, report.reported_on)):
        text = text.replace(str(date), long_date(date))
    name = activity_name(revision, report.zone, report.floor, report.activity)
    return f"{text} ({name})" if name else text


def moves(revision: Revision) -> Iterator[Moves]:
    """For each firm, how much of its work the revision has moved."""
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
    """The changed activities that start soonest."""
    return heapq.nsmallest(most, revision.changes, key=lambda c: revision.stamps(c.zone).start(c.start).at)


def look_aheads(revision: Revision, today: Today | None) -> Iterator[FirmWeeks]:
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
        jobs.sort(key=lambda job: (job.start.at, job.floor))
        notices = [
            f"Extra crew{f' on {revision.project.floor_names.label(h.floor)}' if h.floor else ''}: {h.crew}, "
            f"{long_date(h.first)} to {long_date(h.last)}."
            for h in hired
            if h.zone == firm and h.first <= last and h.last >= first
        ]
        yield FirmWeeks(wording.firm(floors[0]), first, last, jobs, [*_odd_days(floors[-1], steps, first), *notices])


def _odd_days(floor: ZoneFloor, steps: range, first: dt.date) -> Iterator[str]:
    """The days of the look-ahead on which a firm's week or crew is not as usual."""
    time, calendar = floor.time, floor.time.calendar
    stopped = Counter(map(time.date, sorted(floor.stopped.intersection(steps))))
    dates = [first + dt.timedelta(n) for n in range(LOOK_AHEAD.days)]
    odd = [date for date in dates if calendar.is_working(date) != (date.weekday() in calendar.workdays)]
    for what, days in (
        ("Stopped on", [date for date, lost in stopped.items() if lost == time.steps_per_day]),
        ("Stopped for a part of", [date for date, lost in stopped.items() if lost < time.steps_per_day]),
        ("Closed on", [date for date in odd if not calendar.is_working(date)]),
        ("Also works on", [date for date in odd if calendar.is_working(date)]),
    ):
        if days:
            yield f"{what} {', '.join(long_date(date, False) for date in days)}."
    for resource, shortages in zip(floor.zone.resources, floor.shortages, strict=False):
        for short in (each for each in shortages if each.steps.start < steps.stop and each.steps.stop > steps.start):
            until = f"to {long_date(time.date(short.steps.stop - 1))}" if short.steps.stop < NEVER_ENDS else "on"
            yield f"Short of {short.amount} {resource.name} from {long_date(time.date(short.steps.start))} {until}."


def _work(
    revision: Revision, floor: ZoneFloor, steps: range, moved: dict[tuple[str, int, str], int | None]
) -> Iterator[Job]:
    timing, time = revision.plan[floor.place], floor.time
    is_far = floor.site_time.convert(timing.end, time) < steps.start or min(timing.starts) >= steps.stop
    for work in () if is_far and not floor.rework else by_start(revision, floor):
        if work.start in steps or work.start < steps.start < work.finish:
            was = moved.get((*floor.place, work.activity.id), work.start)
            shift = None if was is None else time.days(work.start - was)
            note = "new" if shift is None else f"moved {wording.shift(shift)}" if shift else ""
            dates, state = (work.starts, work.finishes), "" if work.state == "planned" else work.state
            yield Job(*dates, floor.place.floor, work.label, work.late_days, time.days(work.buffer), note, state)


def _events(revision: Revision, floor: ZoneFloor, steps: range) -> Iterator[Job]:
    """A supplier's dispatches; the site's handover, and the deliveries that it takes in."""
    plan, number, time = revision.plan, floor.place.floor, revision.time
    if floor.is_site and (end := plan[floor.place].end) - 1 in steps:
        closes, contract = revision.stamps().finish(end - 1, end), ", ".join(m.name for m in floor.milestones)
        yield Job(closes, None, number, "Floor ends", time.days(end - floor.baseline.end), note=contract)
    for delivery in floor.deliveries:
        name = f" {delivery.id}".rstrip()
        if floor.is_site and delivery.arrival(plan) in steps:
            call = call_off(revision, delivery)
            yield Job(call.arrives, None, number, f"Delivery{name} from {delivery.supplier.zone}", note=call.timeliness)
        elif not floor.is_site and delivery.dispatch(plan) in steps:
            call = call_off(revision, delivery)
            arrives = long_date(call.arrives.date, False) + wording.clock(revision, call.arrives)
            late = time.days(delivery.dispatch(plan) - delivery.dispatch(revision.agreed))
            yield Job(call.leaves, None, number, f"Dispatch{name}", late, note=f"arrives {arrives}, {call.timeliness}")
