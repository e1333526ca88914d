"""Whole days and whole units. Rounding is upwards, so that no plan has less time or crew than the programme gave."""

import math
from collections.abc import Mapping
from fractions import Fraction

from floorcycle.importers.calendar import runs_on
from floorcycle.importers.notes import Notes, Topic, figure
from floorcycle.importers.programme import Length, WorkCalendar

NOISE = Fraction(1, 1000)  # files hold a third as 0.333333


def is_whole(amount: Fraction) -> bool:
    return abs(amount - round(amount)) < NOISE and (round(amount) != 0 or amount == 0)


def rounded_up(amount: Fraction) -> int:
    return round(amount) if is_whole(amount) else math.ceil(amount)


class Days:
    """Lengths in whole working days, with a note of each that changed. An elapsed week is one working week."""

    def __init__(self, calendars: Mapping[str, WorkCalendar], chosen: WorkCalendar, notes: Notes) -> None:
        self._calendars, self._chosen, self._notes = calendars, chosen, notes
        self._added: list[Fraction] = []

    def duration(self, length: Length, label: str, on_its_dates: Fraction | None = None) -> int:
        """`on_its_dates` is the length as counted on the calendar from its start, where the days differ in hours."""
        days = self._by_weeks(length) if on_its_dates is None else on_its_dates
        if rounded_up(days) != rounded_up(length.days):
            self._notes.add(Topic.DURATION_UNEVEN, f"{label}, from {figure(length.days)} to {figure(days)}")
        return self._whole(length._replace(days=days), label, Topic.DURATION_ROUNDED, Topic.DURATION_ELAPSED)

    def lag(self, length: Length, label: str) -> int:
        own = self._calendars.get(length.calendar, self._chosen)
        is_alike = own.hours.keys() == self._chosen.hours.keys() and own.spells == self._chosen.spells
        if length.days and not is_alike and not self._is_elapsed(length):
            self._notes.add(Topic.LAG_OTHER_CALENDAR, f'{label}, on "{own.name}"')
        return self._whole(length._replace(days=self._by_weeks(length)), label, Topic.LAG_ROUNDED, Topic.LAG_ELAPSED)

    def note_total(self) -> None:
        """Parts of a day that are rounded one by one add up."""
        if len(self._added) > 1 and (total := sum(self._added, Fraction(0))) >= 1:
            cause = f"{len(self._added):,} durations and lags were rounded up, by {figure(total)} days in all"
            self._notes.add(Topic.ROUNDING_IN_ALL, cause)

    def _is_elapsed(self, length: Length) -> bool:
        return length.elapsed or runs_on(self._calendars.get(length.calendar, self._chosen), self._chosen)

    def _by_weeks(self, length: Length) -> Fraction:
        """Where Saturday is a half day, a week's hours fill six days, not five and a half."""
        if length.elapsed or not (own := self._calendars.get(length.calendar)):
            return length.days
        weeks, rest = divmod(abs(length.days) * own.day_hours, sum(own.hours.values()))
        days = weeks * len(own.hours) + min(rest / own.day_hours, Fraction(len(own.hours)))
        return days if length.days > 0 else -days

    def _whole(self, length: Length, label: str, rounded: Topic, elapsed: Topic) -> int:
        is_elapsed = self._is_elapsed(length)
        days = rounded_up(length.days * len(self._chosen.hours) / 7 if is_elapsed else length.days)
        if is_elapsed and length.days:
            self._notes.add(elapsed, f"{label}, from {figure(length.days)} to {days}")
        elif not is_whole(length.days):
            self._notes.add(rounded, f"{label}, from {figure(length.days)} to {days}")
            self._added.append(days - length.days)
        return days
