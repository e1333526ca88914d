"""Steps as dates and times of day, and back."""

import datetime as dt
import math
from functools import cache
from typing import NamedTuple

from floorcycle.core.calendar import WorkingTime
from floorcycle.tower.model.project import Operation


class StepDate(NamedTuple):
    """`day` counts the site's working days. `date` is the true date, and `at` the local time."""

    day: int
    date: dt.date
    at: dt.datetime


class StepDates:
    """For one zone's steps. A working day runs from `day_starts` for `hours_per_day`, in equal steps."""

    def __init__(self, time: WorkingTime, site_time: WorkingTime, operation: Operation) -> None:
        self._time, self._site_time, self._day_starts = time, site_time.plain, operation.day_starts
        self._operation, self._hours = operation, float(operation.hours_per_day)
        self.start, self._finish = cache(self._start), cache(self._close)

    def __reduce__(self) -> tuple[type["StepDates"], tuple[WorkingTime, WorkingTime, Operation]]:
        """A revision travels to Dask's workers, and the caches cannot be pickled."""
        return StepDates, (self._time, self._site_time, self._operation)

    def finish(self, start: int, finish: int) -> StepDate:
        """The close of the last step worked. Work of no length finishes as it starts."""
        return self._finish(finish) if finish > start else self.end(start)._replace(date=self._time.date(start))

    def end(self, step: int) -> StepDate:
        """A floor's end, whose date is the last one worked before it."""
        day = self._site_time.day_up(self._time.convert(step, self._site_time))
        return StepDate(day, self._time.date(step - 1), self.start(step).at)

    def _start(self, step: int) -> StepDate:
        day, date = self._site_time.day(self._time.convert(step, self._site_time)), self._time.date(step)
        return StepDate(day, date, self._at(date, step % self._time.steps_per_day))

    def _close(self, step: int) -> StepDate:
        day, date = self._site_time.day_up(self._site_time.step(self._time.closes(step))), self._time.date(step - 1)
        return StepDate(day, date, self._at(date, (step - 1) % self._time.steps_per_day + 1))

    def _at(self, date: dt.date, steps: int) -> dt.datetime:
        seconds = round(3600 * self._hours * steps / self._time.steps_per_day)
        return dt.datetime.combine(date, self._day_starts) + dt.timedelta(seconds=seconds)


def start_steps(time: WorkingTime, operation: Operation, date: dt.date, clock: dt.time | None) -> range:
    """The steps on which something may have begun on a date. A time is rounded down, and into the working day."""
    if clock is None:
        first = time.step_on(date)
        return range(first, first + (time.steps_per_day if time.calendar.is_working(date) else 1))
    date, steps = _into_the_day(time, operation, date, clock)
    step = time.step(time.moment(date) + min(max(math.floor(steps), 0), time.steps_per_day - 1))
    return range(step, step + 1)


def finish_steps(time: WorkingTime, operation: Operation, date: dt.date, clock: dt.time | None) -> range:
    """The steps up to which work may have run that finished on a date. A time is rounded up."""
    if clock is None:
        last = time.step_on(date + dt.timedelta(1))
        return range(min(time.step_on(date) + 1, last), last + 1)
    date, steps = _into_the_day(time, operation, date, clock)
    step = time.step(time.moment(date) + min(max(math.ceil(steps), 0), time.steps_per_day))
    return range(step, step + 1)


def _into_the_day(time: WorkingTime, operation: Operation, date: dt.date, clock: dt.time) -> tuple[dt.date, float]:
    """The date of the shift that a time lies in, and the steps since that began."""
    hours = (dt.datetime.combine(date, clock) - dt.datetime.combine(date, operation.day_starts)).total_seconds() / 3600
    if hours + 24 <= operation.hours_per_day:  # The small hours of a night shift.
        date, hours = date - dt.timedelta(1), hours + 24
    return date, round(hours * time.steps_per_day / float(operation.hours_per_day), 6)
