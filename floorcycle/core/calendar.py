"""Working days, the steps that divide them, and their dates.

Each calendar counts its own working steps. Calendars meet in moments, which count the steps of every date.
"""

import datetime as dt
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice


@dataclass(frozen=True)
class Calendar:
    """Day 0 is the first working day on or after `start_date`. Monday is weekday 0."""

    start_date: dt.date
    workdays: frozenset[int]
    holidays: frozenset[dt.date] = frozenset()
    extra_workdays: frozenset[dt.date] = frozenset()

    def is_working(self, date: dt.date) -> bool:
        """Whether work is done on this date."""
        return date in self.extra_workdays or (date.weekday() in self.workdays and date not in self.holidays)

    def day(self, date: dt.date) -> int:
        """The first working day on or after a date."""
        if date not in self._days:
            self._days[date] = self._worked_before(date.toordinal()) - self._worked_before(self.start_date.toordinal())
        return self._days[date]

    def date(self, day: int) -> dt.date:
        """The date of a working day, counted from 0."""
        if day not in self._dates:
            wanted = self._worked_before(self.start_date.toordinal()) + day + 1
            ordinals = range(1, dt.date.max.toordinal() + 1)
            # It lies between the weeks in which it would fall after all extra workdays, and after all holidays.
            weeks = ((wanted + more) // len(self.workdays) for more in (-len(self._gained) - 1, len(self._lost)))
            low, high = (min(max(7 * week + more, 0), len(ordinals)) for week, more in zip(weeks, (0, 7), strict=True))
            self._dates[day] = dt.date.fromordinal(bisect_left(ordinals, wanted, low, high, key=self._worked_before))
        return self._dates[day]

    def working_ordinals(self, first: int, count: int) -> list[int]:
        """So many working dates from one on, all as ordinals."""
        dates = map(dt.date.fromordinal, range(first, dt.date.max.toordinal()))
        return [date.toordinal() for date in islice(filter(self.is_working, dates), count)]

    def followed_by(self, new: "Calendar", since: dt.date, cut: dt.date) -> "Calendar":
        """The new calendar from `cut` on, with this one's days kept from `since` until then."""
        origin = self.date(0)
        past = {since + dt.timedelta(n) for n in range((cut - since).days)}
        differing = {date for date in past if self.is_working(date) != new.is_working(date)}
        worked = {date for date in differing if self.is_working(date)}
        joined = Calendar(
            origin,
            new.workdays,
            (new.holidays - worked) | (differing - worked),
            (new.extra_workdays - differing) | worked,
        )
        # Factories work on negative days, so a holiday ahead may lie before day 0 and must move it.
        first_open = joined.day(cut)
        return replace(joined, start_date=joined.date(first_open - self.day(cut)))

    def _worked_before(self, ordinal: int) -> int:
        weeks, rest = divmod(ordinal - 1, 7)
        regular = weeks * len(self.workdays) + sum(weekday < rest for weekday in self.workdays)
        return regular - bisect_left(self._lost, ordinal) + bisect_left(self._gained, ordinal)

    @cached_property
    def _lost(self) -> list[int]:
        return sorted(d.toordinal() for d in self.holidays - self.extra_workdays if d.weekday() in self.workdays)

    @cached_property
    def _gained(self) -> list[int]:
        return sorted(d.toordinal() for d in self.extra_workdays if d.weekday() not in self.workdays)

    @cached_property
    def _dates(self) -> dict[int, dt.date]:
        return {}

    @cached_property
    def _days(self) -> dict[dt.date, int]:
        return {}


@dataclass(frozen=True)
class WorkingTime:
    """A calendar's working steps, counted from the beginning of its day 0. `calendar` has the `overtime` in it."""

    calendar: Calendar
    steps_per_day: int = 1
    overtime: frozenset[dt.date] = frozenset()

    @cached_property
    def plain(self) -> "WorkingTime":
        """The same without overtime. Baselines, contract dates and the tables' days count this."""
        if not self.overtime:
            return self
        calendar = replace(self.calendar, extra_workdays=self.calendar.extra_workdays - self.overtime)
        return WorkingTime(calendar, self.steps_per_day)

    def with_overtime(self, dates: Iterable[dt.date]) -> "WorkingTime":
        """A plain working time in which these days off are worked too. Day 0 keeps its date."""
        old = self.calendar
        if not (added := frozenset(date for date in dates if not old.is_working(date))):
            return self
        calendar = replace(old, start_date=old.date(0), extra_workdays=old.extra_workdays | added)
        return WorkingTime(calendar, self.steps_per_day, added)

    def span(self, first: dt.date, steps: int) -> range:
        """So many plain steps from a date on, with any overtime between their first and their last."""
        start = self.plain.step_on(first)
        return range(self.plain.convert(start, self), self.step(self.plain.closes(start + steps)))

    def moment(self, date: dt.date) -> int:
        """The moment at which a date begins."""
        return date.toordinal() * self.steps_per_day

    def step(self, moment: int) -> int:
        """The first working step that begins at or after a moment."""
        ordinal, part = divmod(moment, self.steps_per_day)
        date = dt.date.fromordinal(ordinal)
        return self.step_on(date) + (part if part and self.calendar.is_working(date) else 0)

    def step_on(self, date: dt.date) -> int:
        """The first working step on or after a date."""
        return self.calendar.day(date) * self.steps_per_day

    def begins(self, step: int) -> int:
        """The moment at which a step begins."""
        return self.moment(self.date(step)) + step % self.steps_per_day

    def closes(self, step: int) -> int:
        """The moment at which work that runs up to a step is done."""
        return self.begins(step - 1) + 1

    def date(self, step: int) -> dt.date:
        """The date on which a step falls."""
        return self.calendar.date(step // self.steps_per_day)

    def last_date(self, start: int, finish: int) -> dt.date:
        """The last date worked. Work of no length has the date of its start."""
        return self.date(max(start, finish - 1))

    def day(self, step: int) -> int:
        """The plain working day in which a step lies. Overtime counts with the day after it."""
        return self.convert(step, self.plain) // self.steps_per_day

    def day_up(self, step: int) -> int:
        """The first plain working day that begins at or after a step."""
        return -(-self.convert(step, self.plain) // self.steps_per_day)

    def days(self, steps: int) -> int | float:
        """A number of steps as days."""
        whole, rest = divmod(steps, self.steps_per_day)
        return steps / self.steps_per_day if rest else whole

    def convert(self, step: int, other: "WorkingTime") -> int:
        """The other calendar's first step from the beginning of this one's."""
        return step if other is self else other.step(self.begins(step))

    def carry(self, step: int, other: "WorkingTime") -> int:
        """A step of the same zone, after its calendar or its overtime has changed.

        A changed calendar moves dates and keeps days. Overtime keeps dates.
        """
        if not self.overtime or self.date(step) not in self.overtime:
            return other.plain.convert(self.convert(step, self.plain), other)
        return self.convert(step, other)


class Calendars:
    """Each zone's working time. Zones with equal calendars get the same object.

    `overtime` has the days off that a zone alone works, and under None those of the site.
    """

    def __init__(
        self,
        site: Calendar,
        suppliers: Mapping[str, Calendar] | None = None,
        steps_per_day: int = 1,
        overtime: Mapping[str | None, Iterable[dt.date]] | None = None,
    ) -> None:
        suppliers, overtime, known = suppliers or {}, overtime or {}, dict[WorkingTime, WorkingTime]()

        def time_of(calendar: Calendar, zone: str | None) -> WorkingTime:
            time = WorkingTime(calendar, steps_per_day).with_overtime(overtime.get(zone, ()))
            return known.setdefault(time, time)

        self.site = time_of(site, None)
        self._own = {id: time_of(suppliers.get(id, site), id) for id in (*suppliers, *overtime) if id is not None}
        self.has_overtime = any(time.overtime for time in known)

    def of(self, zone: str) -> WorkingTime:
        """The working time of a zone: its own, or else the site's."""
        return self._own.get(zone, self.site)
