"""Values on begun work that cannot be true. The scheduling tools ignore them, so real files keep them for years."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from floorcycle.config import limits
from floorcycle.files.programme.model import Actuals, Duration, Programme, ProgrammeTask
from floorcycle.files.programme.notes import Notes, Topic, figure


def mend_slips(programme: Programme, tasks: list[ProgrammeTask], project: str, notes: Notes) -> None:
    """Replaces such tasks in the programme. A data date that most actual dates lie after was never kept up."""
    status = programme.status_date_of.get(project)
    actuals = [at.date() for task in tasks for at in _actuals(task)]
    if status and 2 * sum(date > status.date() for date in actuals) > len(actuals):
        cause = f"most actual dates lie after the file's data date, {status.date()}, so the latest of them is used"
        notes.add(Topic.PROGRESS, cause)
        status = None
    for task in (task for task in tasks if task.progress):
        task = _with_a_true_length(programme, task, notes)
        if status and (late := [at for at in _actuals(task) if at.date() > status.date()]):
            notes.add(Topic.AFTER_DATA_DATE, f"{programme.label(task.key)}, {' and '.join(f'{d:%F}' for d in late)}")
            task = _without(task, late)
        programme.tasks[task.key] = task


def _actuals(task: ProgrammeTask) -> Iterator[dt.datetime]:
    return filter(None, task.progress[:2] if task.progress else ())


def _with_a_true_length(programme: Programme, task: ProgrammeTask, notes: Notes) -> ProgrammeTask:
    assert task.progress
    if (left := task.progress.remaining) and not 0 <= left.days <= limits.DAYS:
        task, left = replace(task, progress=task.progress._replace(remaining=None)), None
    if 0 <= task.length.days <= limits.DAYS:
        return task
    days = left.days if left else Fraction(0)
    if task.start and task.finish:
        calendar = programme.calendars.get(task.length.calendar)
        week = range(7) if task.length.elapsed else calendar.hours if calendar else range(5)
        span = range(min((task.finish.date() - task.start.date()).days + 1, 2 * limits.DAYS))
        days = Fraction(sum((task.start.weekday() + n) % 7 in week for n in span))
    notes.add(Topic.DURATION_JUNK, f"{programme.label(task.key)}, from {figure(task.length.days)} to {figure(days)}")
    return replace(task, length=Duration(days, *task.length[1:]))


def _without(task: ProgrammeTask, late: list[dt.datetime]) -> ProgrammeTask:
    """Work with one true date keeps its planned duration from that. With none, it has not begun."""
    assert task.progress
    started, finished = (None if at in late else at for at in task.progress[:2])
    if started:
        return replace(task, finish=None, progress=Actuals(started, None, is_done=True))
    if finished:
        started = finished.replace(hour=0, minute=0) - dt.timedelta(max(math.ceil(task.length.days) - 1, 0))
        return replace(task, start=started, progress=Actuals(None, finished))
    return replace(task, progress=None)
