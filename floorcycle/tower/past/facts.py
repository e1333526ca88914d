"""What really happened: progress reports, merged and turned into a start and a finish for each activity."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from floorcycle.tower.model.plan import Fact, Work, ZoneFloor
from floorcycle.tower.model.project import Operation
from floorcycle.tower.model.reports import Report


class Progress(NamedTuple):
    """The row with the latest start, if any has one, and the one that says how far the work is."""

    start: Report | None
    state: Report
    overruns: Sequence[Report] = ()


def merged_progress(reports: Iterable[Report]) -> dict[Work, Progress]:
    """Each activity that has begun by the rows in force, which must come in order of arrival."""
    merged: dict[Work, Progress] = {}
    overruns: defaultdict[Work, list[Report]] = defaultdict(list)
    for row in reports:
        work = Work(row.zone or "", row.floor or 0, row.activity or "")
        if row.kind == "overrun":
            overruns[work].append(row)
        elif row.kind == "progress" and row.says_not_begun:
            merged.pop(work, None)
        elif row.kind == "progress" and (row.started or row.says_how_far):
            old = merged.get(work, Progress(None, row))
            merged[work] = Progress(row if row.started else old.start, row if row.says_how_far else old.state)
    return {work: progress._replace(overruns=overruns.get(work, ())) for work, progress in merged.items()}


def fact_of(progress: Progress, floor: ZoneFloor, n: int, planned: tuple[int, int], operation: Operation) -> Fact:
    """The fact about the activity at position `n`. `planned` are its start and finish in the previous revision."""
    row, time, activity = progress.state, floor.time, floor.zone.activities[n]
    now, start = time.step_on(row.reported_on), None
    later = sum(floor.zone.steps(r.days or 0) for r in progress.overruns if r.reported_on > row.reported_on)
    if progress.start and (date := progress.start.started):
        start = _step_of(floor, operation, date, progress.start.started_time, is_finish=False)
        if not progress.start.started_time and time.date(planned[0]) == date:
            start = planned[0]
    if row.finished:
        finish = _step_of(floor, operation, row.finished, row.finished_time, is_finish=True)
        if not row.finished_time and time.last_date(*planned) == row.finished:
            finish = planned[1]
    elif row.says_how_far:
        share = math.ceil(round(activity.duration * (1 - (row.percent or 0) / 100), 9))
        left = share if row.remaining_days is None else floor.zone.steps(row.remaining_days)
        finish = floor.work_until(n, now, left + later)
    else:
        assert start is not None
        earlier = sum(floor.zone.steps(r.days or 0) for r in progress.overruns) - later
        finish = max(floor.work_until(n, start, activity.duration + earlier), now + 1)
        finish = floor.work_until(n, finish, later) if later >= 0 else max(finish + later, now + 1)
    is_finished = bool(row.finished) or (row.says_how_far and finish == now)
    takes_no_time = bool(row.finished) and not floor.durations[n] and not activity.duration
    if start is None:
        latest = finish if row.finished else now
        start = finish if takes_no_time else min(planned[0], finish - floor.durations[n], latest)
    return Fact(*floor.place, activity.id, start, start if takes_no_time else max(start, finish), is_finished)


def days_off_in(progress: Progress, floor: ZoneFloor) -> Iterator[tuple[Report, dt.date]]:
    """The reported dates on which the zone did not work. They count as the nearest working time inside the work."""
    start = progress.start or progress.state
    for row, date in ((start, start.started), (progress.state, progress.state.finished)):
        if date and not floor.time.calendar.is_working(date):
            yield row, date


def _step_of(floor: ZoneFloor, operation: Operation, date: dt.date, clock: dt.time | None, is_finish: bool) -> int:
    """A date begins a start and closes a finish. A time is rounded outward to a step, and into the working day."""
    time, per_day = floor.time, floor.time.steps_per_day
    part = per_day * is_finish
    if clock is not None:
        hours = (
            dt.datetime.combine(date, clock) - dt.datetime.combine(date, operation.day_starts)
        ).total_seconds() / 3600
        if hours + 24 <= operation.hours_per_day:  # The small hours of a night shift.
            date, hours = date - dt.timedelta(1), hours + 24
        steps = round(hours * per_day / float(operation.hours_per_day), 6)
        part = min(max(math.ceil(steps), 0), per_day) if is_finish else min(max(math.floor(steps), 0), per_day - 1)
    return time.step(time.moment(date) + part)
