"""The file's moments in working time, on each of its calendars."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from floorcycle.config import limits
from floorcycle.files.importers.calendar import KEPT_AFTER, Exceptions
from floorcycle.files.programme.model import Duration, Programme, ProgrammeTask, Shifts, WorkCalendar, hours_of

MARGIN = dt.timedelta(366)  # around the file's dates, for lags that reach past them
DAY_MINUTES, USUAL_OPENING, LONGEST_BREAK = 24 * 60, 8 * 60, 2 * 60


class Timeline:
    """One calendar's working dates, each with its shifts. `usual` are those of an ordinary day."""

    def __init__(self, calendar: WorkCalendar, usual: Shifts, days: dict[dt.date, Shifts], start: dt.date) -> None:
        self.calendar, self.usual, self.dates = calendar, usual, list(days)
        self._days, self._day_0 = days, bisect_left(self.dates, start)
        self._before = list(accumulate((sum(n for _, n in shifts) for shifts in days.values()), initial=0))

    def works_on(self, date: dt.date) -> bool:
        """Whether this date is a working day."""
        return date in self._days

    def minutes(self, moment: dt.datetime) -> int:
        """Those worked up to a moment."""
        clock, shifts = _minute(moment), self._days.get(moment.date(), ())
        today = sum(min(max(clock - begins, 0), length) for begins, length in shifts)
        return self._before[bisect_left(self.dates, moment.date())] + today

    def day(self, moment: dt.datetime) -> Fraction:
        """The working days from day 0 up to a moment. A short or a long day counts as one."""
        n = bisect_left(self.dates, moment.date())
        today = self.minutes(moment) - self._before[n]
        return n - self._day_0 + Fraction(today, self._before[n + 1] - self._before[n] if today else 1)

    def moment(self, minutes: int) -> dt.datetime | None:
        """The first moment by which so many minutes are worked. None if that lies outside the dates."""
        if not 0 < minutes <= self._before[-1]:
            return None
        n = bisect_left(self._before, minutes) - 1
        left, shifts = minutes - self._before[n], iter(self._days[self.dates[n]])
        begins, length = next(shifts)
        while left > length:
            left, (begins, length) = left - length, next(shifts)
        return dt.datetime.combine(self.dates[n], dt.time()) + dt.timedelta(minutes=begins + left)


class Timelines:
    """They cover the dates of `tasks`. `site` is that of the project's one calendar, whose day 0 is `start`."""

    def __init__(
        self, file: str, programme: Programme, tasks: Sequence[ProgrammeTask], week: WorkCalendar, start: dt.date
    ) -> None:
        last = max([start, *(moment.date() for task in tasks for moment in (task.start, task.finish) if moment)])
        opens, self._closes = start - MARGIN, min(last, start + KEPT_AFTER, limits.LAST_DATE) + MARGIN
        self._dates = [opens + dt.timedelta(n) for n in range((self._closes - opens).days + 1)]
        self._calendars, self._tasks, self._week, self._start = programme.calendars, tasks, week, start
        self._exceptions = Exceptions(file, opens, self._closes)
        self._known: dict[int, Timeline] = {}
        self.site = self.along(week)

    def sees(self, moment: dt.datetime) -> bool:
        """Whether a moment lies within the dates that the timelines cover."""
        return self._start <= moment.date() <= self._closes - MARGIN

    def of(self, key: str) -> Timeline:
        """That of a calendar of the file. Most resources' calendars only repeat the project's."""
        calendar = self._calendars.get(key, self._week)
        return self.along(self._week if self.is_the_projects(key) else calendar)

    def is_the_projects(self, key: str) -> bool:
        """Whether a calendar has the same working week as the project's."""
        own, week = self._calendars.get(key, self._week), self._week
        return own is week or (own.hours, own.shifts, own.spells) == (week.hours, week.shifts, week.spells)

    def after(self, moment: dt.datetime, length: Duration) -> dt.datetime | None:
        """When a length that begins at a moment is over. None if that is far outside the file's dates."""
        if not length.days:
            return moment
        if length.elapsed:
            is_near = abs(length.days) < (self._closes - moment.date()).days
            return moment + dt.timedelta(minutes=round(length.days * DAY_MINUTES)) if is_near else None
        own = self.of(length.calendar)
        return own.moment(own.minutes(moment) + round(length.days * own.calendar.day_hours * 60))

    def along(self, calendar: WorkCalendar) -> Timeline:
        """The timeline of a calendar, made once."""
        if id(calendar) not in self._known:
            self._exceptions.count(len(self._dates), calendar)
            ordinary = (each for each in calendar.shifts.values() if hours_of(each) == calendar.day_hours)
            usual = next(ordinary, None) or _shifts_shown(self._tasks, round(calendar.day_hours * 60))
            week = {day: calendar.shifts.get(day) or usual for day in calendar.hours}
            special = {d: (s.shifts or usual) * bool(s.hours) for d, s in self._exceptions.of(calendar).items()}
            days = {date: shifts for date in self._dates if (shifts := special.get(date, week.get(date.weekday())))}
            self._known[id(calendar)] = Timeline(calendar, usual, days, self._start)
        return self._known[id(calendar)]


def _minute(moment: dt.datetime) -> int:
    return moment.hour * 60 + moment.minute


def _shifts_shown(tasks: Sequence[ProgrammeTask], minutes: int) -> Shifts:
    """For a calendar that gives no times: the day that the activities' dates show, with any break in its middle."""
    work = [task for task in tasks if task.length.days and not task.length.elapsed]
    opens = min([USUAL_OPENING] if not any(t.start for t in work) else [_minute(t.start) for t in work if t.start])
    opens, half = min(opens, DAY_MINUTES - minutes), minutes // 2
    pause = max((_minute(task.finish) for task in work if task.finish), default=0) - opens - minutes
    return ((opens, half), (opens + half + pause * (0 < pause <= LONGEST_BREAK), minutes - half))
