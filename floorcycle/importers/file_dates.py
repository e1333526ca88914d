"""What the file's own dates show: short days, resources' days off, and whatever else moved an activity."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate

from floorcycle.config import limits
from floorcycle.importers.calendar import KEPT_AFTER, WEEKDAYS, Exceptions
from floorcycle.importers.notes import Notes, Topic, counted, figure, some
from floorcycle.importers.programme import Programme, Task, WorkCalendar
from floorcycle.model.project import Link

BEYOND_THE_LAST = dt.timedelta(366)


class FileDates:
    """Looks at the dates from `start` to a year after the last one in the file. `week` is the chosen calendar."""

    def __init__(
        self, file: str, programme: Programme, tasks: Sequence[Task], week: WorkCalendar, start: dt.date, notes: Notes
    ) -> None:
        self._programme, self._tasks, self._week, self._notes = programme, tasks, week, notes
        last = max([start, *(moment.date() for task in tasks for moment in (task.start, task.finish) if moment)])
        closes = min(last + BEYOND_THE_LAST, start + KEPT_AFTER, limits.LAST_DATE)
        self._dates = [start + dt.timedelta(n) for n in range((closes - start).days + 1)]
        self._exceptions = Exceptions(file, start, closes)
        self._working = list(self._minutes(week))
        self._opening = min((t.start.time() for t in tasks if t.start and t.length.days), default=dt.time())
        self._running: dict[str, tuple[list[dt.date], list[int]]] = {}
        self._days_off: dict[str, list[dt.date]] = {}
        self._crews: defaultdict[str, list[str]] = defaultdict(list)
        for task, asset, units in programme.assignments:
            if units > 0 and programme.assets[asset].is_crew:
                self._crews[task].append(asset)

    def days_worked(self, task: Task) -> Fraction | None:
        """The working days that its hours fill from its start. None if that is unknown, or all days are alike."""
        key = task.length.calendar
        calendar = self._programme.calendars.get(key)
        if not calendar or not task.length.days or task.length.elapsed or not task.start or not self._sees(task.start):
            return None
        if key not in self._running:
            lengths = {*calendar.hours.values(), *(spell.hours for spell in calendar.spells if spell.hours)}
            minutes = self._minutes(calendar) if len(lengths) > 1 else {}
            self._running[key] = list(minutes), list(accumulate(minutes.values(), initial=0))
        dates, running = self._running[key]
        first = bisect_left(dates, task.start.date())
        done = running[first] + task.length.days * calendar.day_hours * 60
        if done > running[-1]:
            return None
        last = bisect_left(running, done) - 1
        return last - first + (done - running[last]) / (running[last + 1] - running[last])

    def with_waits(self, task: Task, duration: int) -> int:
        """The duration with the days on which the file has the task wait for a resource that is away."""
        days_off = {asset: self._away(asset) for asset in self._crews[task.key] if duration}
        if not (task.waits_for_resources and task.start and task.finish and (span := self._span(task))):
            return duration
        opens, closes = task.start.date(), task.finish.date()
        waits = {key: days[bisect_left(days, opens) : bisect_right(days, closes)] for key, days in days_off.items()}
        longer = min(duration + len({date for days in waits.values() for date in days}), span)
        if longer <= duration:
            return duration
        names = some([f'"{self._programme.assets[key].name}"' for key, days in waits.items() if days])
        label = self._programme.label(task.key)
        self._notes.add(Topic.DURATION_WAITS, f"{label}, from {duration} to {longer} for {names}")
        return longer

    def note_differences(self, durations: Mapping[str, int], links: Mapping[str, list[Link]]) -> None:
        """Lists each activity whose dates do not follow from what was imported, whatever the cause."""
        for task in self._tasks:
            if task.kind == "effort" or not task.start or not self._sees(task.start):
                continue
            label, days, span = self._programme.label(task.key), durations[task.key], self._span(task)
            # Work that begins in the course of a day touches one date more.
            if days and span is not None and not days <= span <= days + (task.start.time() > self._opening):
                self._notes.add(Topic.SPANS_OTHERWISE, f"{label}, {span} in the file and {days} now")
            begins = bisect_left(self._working, task.start.date())
            slacks = [self._slack(task, begins, link) for link in links[task.key]]
            if (late := min([begins, *slacks])) > 0:
                self._notes.add(Topic.STARTS_LATER, f"{label}, by {counted(late, 'day')}, on {task.start.date()}")

    def _slack(self, task: Task, begins: int, link: Link) -> int:
        """The whole working days by which the file's dates outlast a link. 0 where it gives none."""
        before = self._programme.tasks[link.predecessor]
        opens = before.finish if link.kind[0] == "F" else before.start
        if not opens or (link.kind[1] == "F" and not task.finish):
            return 0
        closes = self._days_begun(task.finish) if link.kind[1] == "F" and task.finish else begins
        return closes - self._days_begun(opens) - link.lag

    def _sees(self, moment: dt.datetime) -> bool:
        return bool(self._dates) and self._dates[0] <= moment.date() <= self._dates[-1]

    def _days_begun(self, moment: dt.datetime) -> int:
        return (bisect_right if moment.time() > self._opening else bisect_left)(self._working, moment.date())

    def _span(self, task: Task) -> int | None:
        """The working dates that the file's start and finish touch."""
        if not (task.start and task.finish and self._sees(task.start) and self._sees(task.finish)):
            return None
        return self._days_begun(task.finish) - bisect_left(self._working, task.start.date())

    def _minutes(self, calendar: WorkCalendar) -> dict[dt.date, int]:
        """Of each working date, in order."""
        self._exceptions.count(len(self._dates), calendar)
        usual = {weekday: round(hours * 60) for weekday, hours in calendar.hours.items()}
        special = {date: round(hours * 60) for date, hours in self._exceptions.of(calendar).items()}
        return {date: worked for date in self._dates if (worked := special.get(date, usual.get(date.weekday(), 0)))}

    def _away(self, key: str) -> list[dt.date]:
        """The project's working dates on which a resource does not work. A note says how its calendar differs."""
        if key not in self._days_off:
            asset = self._programme.assets[key]
            own = self._programme.calendars.get(asset.calendar, self._week)
            is_alike = (own.hours, own.spells) == (self._week.hours, self._week.spells)
            worked = None if is_alike else self._minutes(own)
            self._days_off[key] = [] if worked is None else [date for date in self._working if date not in worked]
            said = []
            if own.hours.keys() != self._week.hours.keys():
                said.append(f"works {' '.join(WEEKDAYS[day] for day in sorted(own.hours))}")
            if own.day_hours != self._week.day_hours:
                said.append(f"works {figure(own.day_hours)} hours a day")
            if dates := [date for date in self._days_off[key] if date.weekday() in own.hours]:
                said.append(f"is away on {some(dates)}")
            if said:
                self._notes.add(Topic.RESOURCE_CALENDAR, f'"{asset.name}" {" and ".join(said)}')
        return self._days_off[key]
