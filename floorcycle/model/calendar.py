"""Working days and their dates."""

import datetime as dt
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property


@dataclass(frozen=True)
class Calendar:
    """Day 0 is the first working day on or after `start_date`. Monday is weekday 0."""

    start_date: dt.date
    workdays: frozenset[int]
    holidays: frozenset[dt.date] = frozenset()
    extra_workdays: frozenset[dt.date] = frozenset()

    def is_working(self, date: dt.date) -> bool:
        return date in self.extra_workdays or (date.weekday() in self.workdays and date not in self.holidays)

    def day(self, date: dt.date) -> int:
        """The first working day on or after a date."""
        return self._worked_before(date.toordinal()) - self._worked_before(self.start_date.toordinal())

    def date(self, day: int) -> dt.date:
        if day not in self._dates:
            wanted = self._worked_before(self.start_date.toordinal()) + day + 1
            ordinals = range(1, dt.date.max.toordinal() + 1)
            self._dates[day] = dt.date.fromordinal(bisect_left(ordinals, wanted, key=self._worked_before))
        return self._dates[day]

    def last_date(self, start_day: int, finish_day: int) -> dt.date:
        """The last date worked. Work of no length has the date of its start."""
        return self.date(max(start_day, finish_day - 1))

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
