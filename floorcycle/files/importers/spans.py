"""Each activity's dates in the file, checked against its own duration."""

import datetime as dt
from dataclasses import replace
from typing import NamedTuple

from floorcycle.files.importers.work import Source
from floorcycle.files.programme.model import Spell, Task, WorkCalendar
from floorcycle.files.programme.notes import Topic, some

TICK = dt.timedelta(minutes=1)


class Span(NamedTuple):
    """`needs` is the finish that the duration demands. It is later than `finish` only if the file is out of date."""

    start: dt.datetime
    finish: dt.datetime
    needs: dt.datetime

    @property
    def last_date(self) -> dt.date:
        return max(self.start, self.finish - TICK).date()


def span_of(source: Source, task: Task) -> Span | None:
    if not task.start or not source.is_dated(task):
        return None
    start, timelines = task.start, source.timelines
    due = start if task.kind == "effort" else timelines.after(start, task.length)
    finish = task.finish if task.finish and start <= task.finish and timelines.sees(task.finish) else due
    if finish is None or due is None:
        return Span(start, finish, finish) if finish else None
    own = timelines.of(task.length.calendar)
    if own.minutes(due) <= own.minutes(finish):
        return Span(start, finish, finish)
    # Some tools write a finish as 16:59, or as a date with no time.
    if due - TICK <= finish or (finish.time() == dt.time() and (due - TICK).date() == finish.date()):
        return Span(start, due, due)
    calendar = source.programme.calendars.get(task.length.calendar)
    dates_rule = task.progress or task.is_manual or source.waits_for(task) or not calendar or calendar.week_is_assumed
    return Span(start, finish, finish if dates_rule else due)


def with_days_worked(source: Source, spans: dict[str, Span]) -> WorkCalendar:
    """The project's calendar, open also on each day off on which work of another calendar starts or finishes."""
    dates: set[dt.date] = set()
    for task in source.tasks:
        has_own_days = not source.timelines.is_the_projects(task.calendar) or source.waits_for(task)
        is_a_wait = source.is_elapsed(task.length) and not source.crews[task.key]
        if (span := spans.get(task.key)) and task.length.days and task.kind != "effort":
            dates |= {span.start.date(), span.last_date} if has_own_days and not is_a_wait else set()
    if added := sorted(date for date in dates if not source.timelines.site.works_on(date)):
        cause = f"days off that became working days, since work of another calendar starts or ends then: {some(added)}"
        source.notes.add(Topic.CALENDAR, cause)
        return replace(source.week, spells=(*source.week.spells, *(Spell(date, date, None) for date in added)))
    return source.week
