"""A branch's work: first as the file gives it, and then in the steps of one calendar."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from floorcycle.config import defaults, limits
from floorcycle.core.calendar import WorkingTime
from floorcycle.files.importers.calendar import WEEKDAYS, runs_on
from floorcycle.files.importers.rounding import is_whole, nearest_step, steps_per_day
from floorcycle.files.importers.timeline import Timeline, Timelines
from floorcycle.files.programme.model import Duration, Programme, ProgrammeTask, Relation, WorkCalendar
from floorcycle.files.programme.notes import Notes, Topic, figure, some
from floorcycle.tower.model.project import Activity, Link, Operation, Zone, ZoneResource

Causes = dict[str, int]  # of a shift: the steps that each makes of it


@dataclass(frozen=True)
class Source:
    """The activities that are imported, and the links between them. `week` is the calendar that most of them have."""

    file: str
    programme: Programme
    tasks: Sequence[ProgrammeTask]
    relations: Sequence[Relation]
    week: WorkCalendar
    start: dt.date
    notes: Notes
    retains_logic: bool

    @cached_property
    def timelines(self) -> Timelines:
        """The working time of each of the file's calendars."""
        return Timelines(self.file, self.programme, self.tasks, self.week, self.start)

    @cached_property
    def crews(self) -> defaultdict[str, list[str]]:
        """The keys of each task's labour and equipment."""
        found = defaultdict(list)
        for task, asset, units in self.programme.assignments:
            if units > 0 and self.programme.assets[asset].is_crew:
                found[task].append(asset)
        return found

    def is_dated(self, task: ProgrammeTask) -> bool:
        """Whether a task has a start that can be used."""
        return bool(task.start and self.timelines.sees(task.start))

    def is_elapsed(self, length: Duration) -> bool:
        """Whether a length of time also runs on days off."""
        return length.elapsed or runs_on(self.programme.calendars.get(length.calendar, self.week), self.week)

    def waits_for(self, task: ProgrammeTask) -> list[str]:
        """The resources whose own calendars decide when the task is worked."""
        assets, crews = self.programme.assets, self.crews[task.key] if task.waits_for_resources else ()
        return [key for key in crews if not self.timelines.is_the_projects(assets[key].calendar)]

    def days(self, length: Duration) -> Fraction:
        """Working days, whatever the dates. An elapsed week is one working week, and a short Saturday one day."""
        if self.is_elapsed(length):
            return length.days * len(self.week.hours) / 7
        if not (own := self.programme.calendars.get(length.calendar)):
            return length.days
        weeks, rest = divmod(abs(length.days) * own.day_hours, sum(own.hours.values()))
        days = weeks * len(own.hours) + min(rest / own.day_hours, Fraction(len(own.hours)))
        return days if length.days > 0 else -days

    def steps_per_day(self, durations: Mapping[str, Fraction], others: Collection[Fraction]) -> int:
        """For these durations, and other days such as lags and starts, within the limit on a zone's work."""
        load = sum(days * max(len(self.crews[key]), 1) for key, days in durations.items())
        shortest, days = min(filter(None, durations.values()), default=Fraction(1)), {*durations.values(), *others}
        steps = steps_per_day(days, shortest, self.week.day_hours, int(limits.RESOURCE_DAYS / (2 * load + 1)))
        if not all(is_whole(each * steps) for each in days):
            minutes = figure(self.week.day_hours * 60 / steps)
            self.notes.add(Topic.STEPS, f"times are rounded to steps of {minutes} minutes")
        return steps

    def note_resource_calendars(self) -> None:
        """Note each resource whose own calendar differs from the project's."""
        for key in dict.fromkeys(key for task in self.tasks if task.length.days for key in self.crews[task.key]):
            asset, week = self.programme.assets[key], self.week
            if self.timelines.is_the_projects(asset.calendar):
                continue
            own, said = self.timelines.of(asset.calendar), []
            if own.calendar.hours.keys() != week.hours.keys():
                said.append(f"works {' '.join(WEEKDAYS[day] for day in sorted(own.calendar.hours))}")
            if own.calendar.day_hours != week.day_hours:
                said.append(f"works {figure(own.calendar.day_hours)} hours a day")
            worked = (d for d in self.timelines.site.dates if d >= self.start and d.weekday() in own.calendar.hours)
            if dates := [date for date in worked if not own.works_on(date)]:
                said.append(f"is away on {some(dates)}")
            if said:
                self.notes.add(Topic.RESOURCE_CALENDAR, f'"{asset.name}" {" and ".join(said)}')


@dataclass(frozen=True)
class ImportedWork:
    """Steps by each task's key. `starts` are empty if the file's dates were dropped.

    `lateness` accounts for the last finish, against the last that the file gives this work. Of `resumed` work
    the steps are those that are left.
    """

    time: WorkingTime
    timeline: Timeline
    durations: Mapping[str, int]
    links: Mapping[str, list[Link]]
    starts: Mapping[str, int] = field(default_factory=dict)
    lateness: Causes = field(default_factory=dict)
    resumed: Collection[str] = ()

    def step(self, moment: dt.datetime) -> int:
        """The step nearest to a moment."""
        return nearest_step(self.timeline.day(moment), self.time.steps_per_day)

    def finish(self, key: str) -> int:
        """The step at which a task finishes."""
        return self.starts[key] + self.durations[key]

    @property
    def operation(self) -> Operation:
        """The working day's times, without its breaks."""
        hours = max(Decimal(figure(self.timeline.calendar.day_hours)), Decimal(1))
        begins = dt.time(*divmod((self.timeline.usual[0][0] + self.timeline.calendar.turn) % (24 * 60), 60))
        return Operation(day_starts=begins, hours_per_day=min(hours, Decimal(24)))


def activity(id: str, name: str, duration: int, needs: tuple[int, ...], links: tuple[Link, ...]) -> Activity:
    """An activity with the default penalty."""
    return Activity(id, name, duration, Decimal(str(defaults()["activity"]["penalty"])), needs, links)


def site(activities: Sequence[Activity], resources: tuple[ZoneResource, ...], steps_per_day: int) -> Zone:
    """A site zone with the default id and end penalty."""
    standard = defaults()["site"]
    end_penalty = Decimal(str(standard["end_penalty"]))
    return Zone(standard["id"], tuple(activities), resources, end_penalty, steps_per_day=steps_per_day)
