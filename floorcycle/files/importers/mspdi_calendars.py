"""Microsoft Project's calendars: a week, work weeks that replace it for a time, and exceptions that may recur."""

import datetime as dt
from calendar import monthrange
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache

from floorcycle.files.programme.model import Shifts, Spell, WorkCalendar, hours_of
from floorcycle.files.programme.records import FileRecord

Recurs = Callable[[dt.date], bool]

# An exception's Type.
YEARLY_BY_DAY, YEARLY_BY_POSITION, MONTHLY_BY_DAY, MONTHLY_BY_POSITION, WEEKLY, EVERY_FEW_DAYS, WEEKDAYS = range(2, 9)
LAST_POSITION = 4
# MonthItem: any day, a weekday, a weekend day, then Sunday to Saturday.
_MONTH_ITEMS = (range(7), range(5), (5, 6), (6,), (0,), (1,), (2,), (3,), (4,), (5,))
_STANDARD_WEEK: dict[int, Shifts | None] = dict.fromkeys(range(5), ())


def read_calendars(root: FileRecord) -> dict[str, WorkCalendar]:
    """Those of the project, its tasks and its resources."""
    elements = {element.text("UID"): element for element in root.all("Calendars", "Calendar")}
    own, minutes = project_calendar(root), root.number("MinutesPerDay")
    users = root.all("Tasks", "Task") + root.all("Resources", "Resource")
    spells_of = cache(lambda uid: (*_work_weeks(elements[uid]), *_exceptions(elements[uid])))
    calendars = {own: WorkCalendar.of("", {}, (), minutes and minutes / 60)}
    for uid in {own, *(user.text("CalendarUID") for user in users)} & elements.keys():
        layers = [key for key in (elements[uid].text("BaseCalendarUID"), uid) if key in elements]
        stated = {weekday: shifts for key in layers for weekday, shifts in _week(elements[key]).items()}
        week = _STANDARD_WEEK | stated if stated else {}
        worked = {weekday: shifts for weekday, shifts in week.items() if shifts is not None}
        spells = tuple(spell for key in layers for spell in spells_of(key))
        calendars[uid] = WorkCalendar.of(elements[uid].text("Name"), worked, spells, minutes and minutes / 60)
    return calendars


def project_calendar(root: FileRecord) -> str:
    """The id of the project's calendar, or else of the file's first one."""
    return root.text("CalendarUID") or next((each.text("UID") for each in root.all("Calendars", "Calendar")), "")


def _week(element: FileRecord) -> dict[int, Shifts | None]:
    """The weekdays that an element spells out. DayType 1 is Sunday."""
    days = element.all("WeekDays", "WeekDay") + element.all("WeekDay")
    return {
        (code - 2) % 7: _shifts(day)
        for day in days
        if 1 <= (code := day.whole("DayType", 0)) <= 7 and day.text("DayWorking")
    }


def _shifts(day: FileRecord) -> Shifts | None:
    """None for a day off, and empty for a working day whose times are not given."""
    if not day.flag("DayWorking"):
        return None
    times = day.all("WorkingTimes", "WorkingTime")
    return tuple(sorted(each for shift in times for each in shift.shifts("FromTime", "ToTime")))


def _spell(period: tuple[dt.date, dt.date], shifts: Shifts | None, recurs: Recurs | None) -> Spell:
    return Spell(*period, Fraction(0) if shifts is None else hours_of(shifts) or None, recurs, shifts or ())


def _work_weeks(calendar: FileRecord) -> Iterator[Spell]:
    for element in calendar.all("WorkWeeks", "WorkWeek"):
        if period := _period(element):
            for weekday, shifts in _week(element).items():
                yield _spell(period, shifts, _on_weekday(weekday))


def _on_weekday(weekday: int) -> Recurs:
    return lambda date: date.weekday() == weekday


def _exceptions(calendar: FileRecord) -> list[Spell]:
    """Project 2003 wrote exceptions as weekdays of type 0. Later versions write both, so those are the fallback."""
    old_style = [day for day in calendar.all("WeekDays", "WeekDay") if day.text("DayType") == "0"]
    spells = [
        _spell(period, _shifts(element), _recurrence(element, period[0]))
        for element in calendar.all("Exceptions", "Exception") or old_style
        if (period := _period(element))
    ]
    return sorted(spells, key=lambda spell: spell.recurs is None)


def _period(element: FileRecord) -> tuple[dt.date, dt.date] | None:
    for period in element.all("TimePeriod"):
        if first := period.moment("FromDate"):
            return first.date(), (period.moment("ToDate") or first).date()
    return None


def _recurrence(element: FileRecord, first: dt.date) -> Recurs | None:
    kind, every = element.whole("Type", 1), max(element.whole("Period", 1), 1)
    if kind == WEEKLY:
        sunday, days = first - dt.timedelta(first.isoweekday() % 7), element.whole("DaysOfWeek", 0)
        return lambda date: bool(days >> date.isoweekday() % 7 & 1) and (date - sunday).days // 7 % every == 0
    if kind == WEEKDAYS:
        return lambda date: date.weekday() < 5
    if kind in (YEARLY_BY_DAY, YEARLY_BY_POSITION):
        month, in_month = element.whole("Month", first.month - 1) + 1, _in_month(element, kind, first)
        return lambda date: date.month == month and in_month(date)
    if kind in (MONTHLY_BY_DAY, MONTHLY_BY_POSITION):
        in_month = _in_month(element, kind, first)
        already_past = kind == MONTHLY_BY_DAY and element.whole("MonthDay", first.day) < first.day
        first_month = first.year * 12 + first.month + already_past
        return lambda date: (date.year * 12 + date.month - first_month) % every == 0 and in_month(date)
    return None if every == 1 else lambda date: (date - first).days % every == 0


def _in_month(element: FileRecord, kind: int, first: dt.date) -> Recurs:
    if kind in (YEARLY_BY_DAY, MONTHLY_BY_DAY):
        day = element.whole("MonthDay", first.day)
        return lambda date: date.day == min(day, monthrange(date.year, date.month)[1])
    if (item := element.whole("MonthItem", 0)) not in range(len(_MONTH_ITEMS)):
        raise element.fault("MonthItem", "is no kind of day: the codes are 0 to 9")
    position = element.whole("MonthPosition", 0)

    def at_position(date: dt.date) -> bool:
        if date.weekday() not in _MONTH_ITEMS[item]:
            return False
        opens_on, length = monthrange(date.year, date.month)
        days = [n + 1 for n in range(length) if (opens_on + n) % 7 in _MONTH_ITEMS[item]]
        return date.day == days[position if 0 <= position < LAST_POSITION else -1]

    return at_position
