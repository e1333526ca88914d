"""The one calendar that an imported project works by."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from floorcycle.config import limits
from floorcycle.importers.bounds import MOST_EXCEPTION_DAYS
from floorcycle.importers.notes import Notes, Topic, counted, figure
from floorcycle.importers.programme import USUAL_DAY_HOURS, Programme, Task, WorkCalendar, usual_hours
from floorcycle.importers.records import refusal
from floorcycle.model.calendar import Calendar

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
STANDARD = WorkCalendar("Monday to Friday", dict.fromkeys(range(5), USUAL_DAY_HOURS), USUAL_DAY_HOURS)
KEPT_BEFORE, KEPT_AFTER = dt.timedelta(20 * 366), dt.timedelta(40 * 366)  # exceptions, around the start


def choose_calendar(programme: Programme, project: str, tasks: Sequence[Task], notes: Notes) -> WorkCalendar:
    """That of most of the work, else the project's."""
    calendars, own = programme.calendars, programme.calendar_of.get(project, "")
    working = [task for task in tasks if task.length.days and task.kind != "effort"]
    users = Counter(task.calendar for task in working)
    ranked = sorted({own, *users}, key=lambda key: (-users[key], key != own, key))
    described = [calendars[key] for key in (ranked[0], own, *ranked) if key in calendars and calendars[key].hours]
    chosen = described[0] if described else STANDARD
    most_used = calendars.get(ranked[0])
    if chosen is not most_used:
        whose = f'"{most_used.name}"' if most_used and most_used.name else "the activities' calendar"
        notes.add(Topic.CALENDAR, f'the file gives no working week for {whose}, so "{chosen.name}" is used')
    elif ranked[0] != own:
        notes.add(Topic.CALENDAR, f'"{chosen.name}" is used, since more activities have it than the project\'s own')
    for task in working:
        if task.calendar != ranked[0]:
            name = f'"{calendars[task.calendar].name}"' if task.calendar in calendars else "one that the file lacks"
            notes.add(Topic.OTHER_CALENDAR, f"{programme.label(task.key)}, on {name}")
    _note_hours(chosen, most_used.day_hours if most_used else USUAL_DAY_HOURS, notes)
    return chosen


def _note_hours(calendar: WorkCalendar, day_hours: Fraction, notes: Notes) -> None:
    usual = usual_hours(calendar.hours.values()) or day_hours
    if usual != day_hours:
        notes.add(
            Topic.CALENDAR,
            f"{figure(day_hours)} hours count as a day, as the file shows durations, "
            f"but the calendar works {figure(usual)} a day, so dates will differ from the file's",
        )
    if uneven := [f"{WEEKDAYS[day]} ({figure(h)} h)" for day, h in sorted(calendar.hours.items()) if h != usual]:
        notes.add(Topic.CALENDAR, f"counted as an ordinary working day: {', '.join(uneven)}")


def start_date(programme: Programme, project: str, tasks: Sequence[Task], notes: Notes) -> dt.date:
    """That of the first activity, since a branch may begin long after its project."""
    starts = [task.start for task in tasks if task.start and task.kind != "effort"]
    first = min(starts, default=programme.start_of.get(project))
    if first and limits.FIRST_DATE <= first.date() <= limits.LAST_DATE:
        return first.date()
    notes.add(Topic.ASSUMED, "start_date is today, as the file gives none that can be used")
    return dt.date.today()


def with_dates(file: str, calendar: WorkCalendar, start: dt.date, notes: Notes) -> Calendar:
    opens, closes = max(start - KEPT_BEFORE, limits.FIRST_DATE), min(start + KEPT_AFTER, limits.LAST_DATE)
    spans = [range(max(s.first, opens).toordinal(), min(s.last, closes).toordinal() + 1) for s in calendar.spells]
    if sum(map(len, spans)) > MOST_EXCEPTION_DAYS:
        raise refusal(
            file, f'the exceptions of "{calendar.name}" span more than {MOST_EXCEPTION_DAYS:,} days, the limit'
        )
    works: dict[dt.date, bool] = {}
    for spell, span in zip(calendar.spells, spans, strict=True):
        works.update(dict.fromkeys(filter(spell.recurs, map(dt.date.fromordinal, span)), spell.working))
    if outside := sum(not span for span in spans):
        notes.add(Topic.CALENDAR, f"{counted(outside, 'exception')} before {opens} or after {closes} left out")
    return Calendar(
        start,
        frozenset(calendar.hours),
        frozenset(date for date, working in works.items() if not working and date.weekday() in calendar.hours),
        frozenset(date for date, working in works.items() if working and date.weekday() not in calendar.hours),
    )
