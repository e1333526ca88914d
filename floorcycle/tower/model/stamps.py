"""Steps as the tables and exports show them: a day of the site's, a date, and a time of day."""

import datetime as dt
from functools import cache
from typing import NamedTuple

from floorcycle.core.calendar import WorkingTime
from floorcycle.tower.model.project import Operation


class Stamp(NamedTuple):
    """`day` counts the site's working days. `date` is the true date, and `at` the local time."""

    day: int
    date: dt.date
    at: dt.datetime


class Stamps:
    """For one zone's steps. A working day runs from `day_starts` for `hours_per_day`, in equal steps."""

    def __init__(self, time: WorkingTime, site_time: WorkingTime, operation: Operation) -> None:
        self._time, self._site_time, self._day_starts = time, site_time.plain, operation.day_starts
        self._operation, self._hours = operation, float(operation.hours_per_day)
        self.start, self._finish = cache(self._start), cache(self._close)

    def __reduce__(self) -> tuple[type["Stamps"], tuple[WorkingTime, WorkingTime, Operation]]:
        """A revision travels to Dask's workers, and the caches cannot be pickled."""
        return Stamps, (self._time, self._site_time, self._operation)

    def finish(self, start: int, finish: int) -> Stamp:
        """The close of the last step worked. Work of no length finishes as it starts."""
        return self._finish(finish) if finish > start else self.end(start)._replace(date=self._time.date(start))

    def end(self, step: int) -> Stamp:
        """A floor's end, whose date is the last one worked before it."""
        day = self._site_time.day_up(self._time.convert(step, self._site_time))
        return Stamp(day, self._time.date(step - 1), self.start(step).at)

    def _start(self, step: int) -> Stamp:
        day, date = self._site_time.day(self._time.convert(step, self._site_time)), self._time.date(step)
        return Stamp(day, date, self._at(date, step % self._time.steps_per_day))

    def _close(self, step: int) -> Stamp:
        day, date = self._site_time.day_up(self._site_time.step(self._time.closes(step))), self._time.date(step - 1)
        return Stamp(day, date, self._at(date, (step - 1) % self._time.steps_per_day + 1))

    def _at(self, date: dt.date, steps: int) -> dt.datetime:
        seconds = round(3600 * self._hours * steps / self._time.steps_per_day)
        return dt.datetime.combine(date, self._day_starts) + dt.timedelta(seconds=seconds)
