"""A shift that runs past midnight is one working day, though the scheduling tools cut it at midnight.

The programme's clock is put back until no shift crosses midnight, and `WorkCalendar.turn` remembers by how much.
"""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from floorcycle.files.importers.calendar import Exceptions, kept_dates_around, main_calendar
from floorcycle.files.importers.timeline import DAY_MINUTES, LONGEST_BREAK, USUAL_OPENING
from floorcycle.files.programme.model import Programme, ProgrammeTask, Shifts, Spell, WorkCalendar, hours_of

DAY = dt.timedelta(1)
REST_MINUTES = 60  # after a night's work, before the day turns. A finish at midnight would look like a bare date


def join_night_shifts(
    file: str, programme: Programme, tasks: Sequence[ProgrammeTask], project: str, start: dt.date
) -> None:
    """Changes every moment and calendar of the programme, if most of its work is done by night."""
    if not (turn := _turn(main_calendar(programme, project, tasks))):
        return

    def back(moment: dt.datetime | None) -> dt.datetime | None:
        return moment and moment - dt.timedelta(minutes=turn)

    for key, task in programme.tasks.items():
        if progress := task.progress:
            progress = progress._replace(started=back(progress.started), finished=back(progress.finished))
            progress = progress._replace(resumes=back(progress.resumes), expected=back(progress.expected))
        programme.tasks[key] = replace(task, start=back(task.start), finish=back(task.finish), progress=progress)
    # A data date is often a bare date, which means that none of that date's shift has been worked.
    if status := programme.status_date_of.get(project):
        programme.status_date_of[project] = back(status) if status.time() != dt.time() else status
    exceptions = Exceptions(file, *kept_dates_around(start))
    programme.calendars = {key: _turned(each, turn, exceptions) for key, each in programme.calendars.items()}


def _turn(calendar: WorkCalendar) -> int:
    """The minute at which one working day gives way to the next. 0 unless some shift runs through midnight."""
    week = calendar.shifts
    ends = {day: sum(shifts[-1]) for day, shifts in week.items()}
    runs_on = {day for day in week if week[day][0][0] == 0 and ends.get((day - 1) % 7) == DAY_MINUTES}
    if not runs_on and max(ends.values(), default=0) <= DAY_MINUTES:
        return 0
    worked = sorted({m % DAY_MINUTES for each in week.values() for at, n in each for m in range(at, at + n)})
    gap, last = max(((b - a - 1) % DAY_MINUTES, a) for a, b in zip(worked, [*worked[1:], worked[0]], strict=True))
    if gap > LONGEST_BREAK:
        return (last + 1 + REST_MINUTES) % DAY_MINUTES
    # Around the clock, a day begins when the week does.
    return min((week[day][0][0] for day in week.keys() - runs_on), default=0)


def _turned(calendar: WorkCalendar, turn: int, exceptions: Exceptions) -> WorkCalendar:
    special, plain = exceptions.of(calendar), ((USUAL_OPENING, round(calendar.day_hours * 60)),)

    def usual(date: dt.date) -> Shifts:
        return (calendar.shifts.get(date.weekday()) or plain) * (date.weekday() in calendar.hours)

    def actual(date: dt.date) -> Shifts:
        spell = special.get(date)
        return (spell.shifts or usual(date) or plain) * bool(spell.hours) if spell else usual(date)

    cut = partial(_from_turn_to_turn, turn)
    monday = dt.date.fromisocalendar(2000, 1, 1)
    week = {day: shifts for day in range(7) if (shifts := tuple(cut(usual, monday + day * DAY)))}
    changed = {date: tuple(cut(actual, date)) for date in sorted({d - n * DAY for d in special for n in (0, 1)})}
    spells = tuple(Spell(d, d, hours_of(s), shifts=s) for d, s in changed.items() if s != week.get(d.weekday(), ()))
    turned = WorkCalendar.of(calendar.name, week, spells, calendar.shown_hours)
    return replace(turned, week_is_assumed=calendar.week_is_assumed, turn=turn)


def _from_turn_to_turn(turn: int, shifts_on: Callable[[dt.date], Shifts], date: dt.date) -> Iterator[tuple[int, int]]:
    for n in (-1, 0, 1):
        for begins, length in shifts_on(date + n * DAY):
            first, last = (min(max(n * DAY_MINUTES + at - turn, 0), DAY_MINUTES) for at in (begins, begins + length))
            if first < last:
                yield first, last - first
