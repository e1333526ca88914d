"""Each activity's dates in the file, checked against its own duration."""

import datetime as dt
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from floorcycle.files.importers.work import Source
from floorcycle.files.programme.links import TooManyLinksError, around_inactive
from floorcycle.files.programme.model import Actuals, ProgrammeTask, Relation, Spell, WorkCalendar
from floorcycle.files.programme.notes import Topic, some

TICK = dt.timedelta(minutes=1)
NOT_BEGUN = Actuals(None, None)


class TaskSpan(NamedTuple):
    """`needs` is the finish that the duration demands. It is later than `finish` only if the file is out of date."""

    start: dt.datetime
    finish: dt.datetime
    needs: dt.datetime

    @property
    def last_date(self) -> dt.date:
        """The last date that the task touches."""
        return max(self.start, self.finish - TICK).date()


def span_of(source: Source, task: ProgrammeTask) -> TaskSpan | None:
    """When a task starts and finishes in the file, if it has usable dates."""
    if not task.start or not source.is_dated(task):
        return None
    start, timelines = task.start, source.timelines
    due = start if task.kind == "effort" else timelines.after(start, task.length)
    finish = task.finish if task.finish and start <= task.finish and timelines.sees(task.finish) else due
    if finish is None or due is None:
        return TaskSpan(start, finish, finish) if finish else None
    own = timelines.of(task.length.calendar)
    if own.minutes(due) <= own.minutes(finish):
        return TaskSpan(start, finish, finish)
    # Some tools write a finish as 16:59, or as a date with no time.
    if due - TICK <= finish or (finish.time() == dt.time() and (due - TICK).date() == finish.date()):
        return TaskSpan(start, due, due)
    calendar = source.programme.calendars.get(task.length.calendar)
    dates_rule = task.progress or task.is_manual or source.waits_for(task) or not calendar or calendar.week_is_assumed
    return TaskSpan(start, finish, finish if dates_rule else due)


def resumed_spans(source: Source, spans: dict[str, TaskSpan]) -> dict[str, TaskSpan]:
    """Under retained logic, work that began too soon is placed by what is left of it, so that its links stay whole."""
    tasks, resumed = source.programme.tasks, {}
    for before, key, kind, lag, *_ in source.relations if source.retains_logic else ():
        span, other, left = spans.get(key), spans.get(before), (tasks[key].progress or NOT_BEGUN).remaining
        if not (span and other and left and left.days > 0) or kind[1] == "F" or _is_finished(tasks[before]):
            continue
        allowed = source.timelines.after(other.finish if kind[0] == "F" else other.start, lag)
        own = source.timelines.of(left.calendar)
        # The close of the minute after it is on the same day as the moment itself, which may be a morning.
        after = own.moment(own.minutes(span.finish) - round(left.days * own.calendar.day_hours * 60) + 1)
        if allowed and after and own.minutes(span.start) < own.minutes(allowed) <= own.minutes(after):
            resumed[key] = span._replace(start=after - TICK)
    return resumed


def past_early_finishes(source: Source) -> Iterator[Relation]:
    """Under retained logic, what follows work that finished too soon still waits for that work's predecessors."""
    tasks, links = source.programme.tasks, source.relations if source.retains_logic else ()
    waiting = {key for key, task in tasks.items() if not _is_finished(task) and task.kind != "effort"}
    early = {link.after for link in links if link.before in waiting and _is_finished(tasks[link.after])}
    with suppress(TooManyLinksError):
        for link, before in around_inactive(links, early):
            if before in waiting and link.after in waiting:
                yield link._replace(before=before or "")


def _is_finished(task: ProgrammeTask) -> bool:
    return bool(task.progress and (task.progress.finished or task.progress.is_done))


def with_days_worked(source: Source, spans: dict[str, TaskSpan]) -> WorkCalendar:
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
