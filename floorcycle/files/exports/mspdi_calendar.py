"""A zone's working time as a base calendar of Microsoft Project."""

import datetime as dt
from collections.abc import Iterable

from floorcycle.core.calendar import WorkingTime
from floorcycle.files.exports.mspdi_xml import fields, listed, text, time_of_day
from floorcycle.tower.model.project import Operation

DAY_SECONDS = 24 * 3600
NO_CALENDAR = -1
ONE_DAY = dt.timedelta(1)
Spells = list[tuple[int, int]]


class WorkingDay:
    """A day's steps in seconds from its midnight. A night shift runs on into the next date."""

    def __init__(self, operation: Operation, steps_per_day: int) -> None:
        starts = operation.day_starts
        self.begins = 3600 * starts.hour + 60 * starts.minute + starts.second
        self.steps = range(steps_per_day)
        self._step_seconds = 3600 * float(operation.hours_per_day) / steps_per_day

    def seconds(self, steps: int) -> int:
        """The seconds of working time in so many steps."""
        return round(self._step_seconds * steps)

    def spells(self, day_before: Iterable[int], day: Iterable[int]) -> Spells:
        """The hours that are worked on a date, given the steps that are worked of that day and of the one before."""
        spells: Spells = []
        for offset, steps in ((self.begins - DAY_SECONDS, day_before), (self.begins, day)):
            for step in steps:
                first, last = max(offset + self.seconds(step), 0), min(offset + self.seconds(step + 1), DAY_SECONDS)
                if first < last:
                    spells.append((spells.pop()[0] if spells and spells[-1][1] == first else first, last))
        return spells


def base_calendar(uid: int, name: str, time: WorkingTime, day: WorkingDay, stopped: frozenset[int]) -> str:
    """The XML of a calendar, with its holidays and stopped days as exceptions."""
    calendar = time.calendar

    def usual(weekday: int) -> Spells:
        before, own = (day.steps if n % 7 in calendar.workdays else () for n in (weekday - 1, weekday))
        return day.spells(before, own)

    def worked(date: dt.date) -> list[int]:
        return [n for n in day.steps if calendar.is_working(date) and time.step_on(date) + n not in stopped]

    reasons = {
        date: "Extra working day" if calendar.is_working(date) else "Holiday"
        for date in calendar.holidays | calendar.extra_workdays
    } | dict.fromkeys(map(time.date, stopped), "Stoppage")
    reasons = {date + ONE_DAY: why for date, why in reasons.items()} | reasons
    exceptions = (
        fields(
            EnteredByOccurrences=0,
            TimePeriod=fields(FromDate=f"{date}T00:00:00", ToDate=f"{date}T23:59:00"),
            Occurrences=1,
            Name=why,
            Type=1,
        )
        + _working(spells)
        for date, why in sorted(reasons.items())
        if (spells := day.spells(worked(date - ONE_DAY), worked(date))) != usual(date.weekday())
    )
    sunday_first = enumerate((6, 0, 1, 2, 3, 4, 5), start=1)
    week = (fields(DayType=code) + _working(usual(weekday)) for code, weekday in sunday_first)
    head = fields(UID=uid, Name=text(name), IsBaseCalendar=1, BaseCalendarUID=NO_CALENDAR)
    return "".join((head, *listed("WeekDay", week), *listed("Exception", exceptions)))


def _working(spells: Spells) -> str:
    times = (fields(FromTime=time_of_day(first), ToTime=time_of_day(last)) for first, last in spells)
    return "".join((fields(DayWorking=int(bool(spells))), *listed("WorkingTime", times)))
