"""The one calendar that an imported project works by."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence

from floorcycle.config import limits
from floorcycle.core.calendar import Calendar
from floorcycle.files.programme.bounds import MOST_EXCEPTION_DAYS
from floorcycle.files.programme.model import USUAL_DAY_HOURS, Programme, ProgrammeTask, Spell, WorkCalendar
from floorcycle.files.programme.notes import Notes, Topic, counted, figure, some
from floorcycle.files.programme.records import refusal

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
STANDARD = WorkCalendar("Monday to Friday", dict.fromkeys(range(5), USUAL_DAY_HOURS))
KEPT_BEFORE, KEPT_AFTER = dt.timedelta(20 * 366), dt.timedelta(40 * 366)  # exceptions, around the start


def main_calendar(programme: Programme, project: str, tasks: Sequence[ProgrammeTask]) -> WorkCalendar:
    """That of most of the work, else the project's."""
    ranked = list(_users(programme, project, tasks))
    keys = (ranked[0], programme.calendar_of.get(project, ""), *ranked)
    return next((programme.calendars[key] for key in keys if key in programme.calendars), STANDARD)


def _users(programme: Programme, project: str, tasks: Sequence[ProgrammeTask]) -> dict[str, int]:
    """How much work each calendar has, the most first."""
    own = programme.calendar_of.get(project, "")
    users = Counter(task.calendar for task in tasks if task.length.days and task.kind != "effort")
    return {key: users[key] for key in sorted({own, *users}, key=lambda key: (-users[key], key != own, key))}


def choose_calendar(programme: Programme, project: str, tasks: Sequence[ProgrammeTask], notes: Notes) -> WorkCalendar:
    """The main calendar, with notes on what it cannot hold."""
    calendars, own = programme.calendars, programme.calendar_of.get(project, "")
    working = [task for task in tasks if task.length.days and task.kind != "effort"]
    users, chosen = _users(programme, project, tasks), main_calendar(programme, project, tasks)
    ranked = list(users)
    if chosen.turn:
        notes.add(Topic.CALENDAR, "a shift that runs past midnight is one working day, with the date that it begins on")
    if chosen is not calendars.get(ranked[0]):
        notes.add(Topic.CALENDAR, f'the file lacks the activities\' calendar, so "{chosen.name}" is used')
    elif ranked[0] != own:
        notes.add(Topic.CALENDAR, f'"{chosen.name}" is used, since more activities have it than the project\'s own')
    for task in working:
        other = calendars.get(task.calendar)
        if task.calendar != ranked[0] and not task.length.elapsed and not (other and runs_on(other, chosen)):
            name = f'"{other.name}"' if other else "one that the file lacks"
            notes.add(Topic.OTHER_CALENDAR, f"{programme.label(task.key)}, on {name}")
    for calendar in (chosen, *(calendars[key] for key in ranked if key in calendars and users[key])):
        _note_week(calendar, notes)
    uneven = [f"{WEEKDAYS[day]} ({figure(h)} h)" for day, h in sorted(chosen.hours.items()) if h != chosen.day_hours]
    if uneven:
        notes.add(Topic.CALENDAR, f"counted as an ordinary working day: {', '.join(uneven)}")
    return chosen


def runs_on(calendar: WorkCalendar, chosen: WorkCalendar) -> bool:
    """Whether time on a calendar passes on the chosen one's weekends too, as on a seven-day calendar for curing."""
    return len(calendar.hours) == 7 > len(chosen.hours)


def _note_week(calendar: WorkCalendar, notes: Notes) -> None:
    name = f'"{calendar.name}"' if calendar.name else "the calendar"
    if calendar.week_is_assumed:
        notes.add(Topic.CALENDAR, f"the file gives no working week for {name}, so Monday to Friday is used")
    if calendar.shown_hours not in (None, calendar.day_hours):
        notes.add(
            Topic.CALENDAR,
            f"a day of {name} is the {figure(calendar.day_hours)} hours that it works, "
            f"though the file shows durations in days of {figure(calendar.shown_hours or calendar.day_hours)}",
        )


def start_date(programme: Programme, project: str, tasks: Sequence[ProgrammeTask], notes: Notes) -> dt.date:
    """That of the first activity, since a branch may begin long after its project."""
    starts = (task.start or programme.start_of.get(project) for task in tasks if task.kind != "effort")
    first = min(filter(None, starts), default=programme.start_of.get(project))
    if first and limits.FIRST_DATE <= first.date() <= limits.LAST_DATE:
        return first.date()
    notes.add(Topic.ASSUMED, "start_date is today, as the file gives none that can be used")
    return dt.date.today()


def kept_dates_around(start: dt.date) -> tuple[dt.date, dt.date]:
    """The first and last date on which an exception is kept."""
    return max(start - KEPT_BEFORE, limits.FIRST_DATE), min(start + KEPT_AFTER, limits.LAST_DATE)


def with_dates(file: str, calendar: WorkCalendar, start: dt.date, notes: Notes) -> Calendar:
    """The project's calendar: the week, and the exceptions around the start."""
    opens, closes = kept_dates_around(start)
    hours = {date: spell.hours for date, spell in Exceptions(file, opens, closes).of(calendar).items()}
    if outside := sum(max(spell.first, opens) > min(spell.last, closes) for spell in calendar.spells):
        notes.add(Topic.CALENDAR, f"{counted(outside, 'exception')} before {opens} or after {closes} left out")
    usual = (0, calendar.day_hours)
    if uneven := sorted(
        d for d, h in hours.items() if d >= start and h not in (*usual, calendar.hours.get(d.weekday()))
    ):
        notes.add(Topic.CALENDAR, f"short or long days counted as ordinary ones: {some(uneven)}")
    return Calendar(
        start,
        frozenset(calendar.hours),
        frozenset(date for date, worked in hours.items() if not worked and date.weekday() in calendar.hours),
        frozenset(date for date, worked in hours.items() if worked and date.weekday() not in calendar.hours),
    )


class Exceptions:
    """Spells out calendars' exceptions between two dates, and refuses a file that has too many in all."""

    def __init__(self, file: str, opens: dt.date, closes: dt.date) -> None:
        self._file, self._opens, self._closes, self._days = file, opens, closes, 0

    def of(self, calendar: WorkCalendar) -> dict[dt.date, Spell]:
        """The exception that holds on each date, with its hours filled in."""
        found: dict[dt.date, Spell] = {}
        for spell in calendar.spells:
            span = range(max(spell.first, self._opens).toordinal(), min(spell.last, self._closes).toordinal() + 1)
            self.count(len(span), calendar)
            filled = spell._replace(hours=calendar.day_hours) if spell.hours is None else spell
            found.update(dict.fromkeys(filter(spell.recurs, map(dt.date.fromordinal, span)), filled))
        return found

    def count(self, days: int, calendar: WorkCalendar) -> None:
        """Count a calendar's exception days, and refuse a file that has too many."""
        self._days += days
        if self._days > MOST_EXCEPTION_DAYS:
            cause = f'the exceptions of "{calendar.name}" and the other calendars span more than'
            raise refusal(self._file, f"{cause} {MOST_EXCEPTION_DAYS:,} days, the limit")
