"""A revision as Microsoft Project XML (MSPDI).

The schema fixes the order of elements, and Project drops one that is out of place without a word.
The file is written as text, a task at a time: a tree of a tall tower's millions of elements would take gigabytes.
"""

import datetime as dt
import io
import re
from collections.abc import Iterator
from functools import cache
from itertools import count

from floorcycle.core.pace import NO_STOPS
from floorcycle.files.exports import mspdi_xml
from floorcycle.files.exports.mspdi_calendar import DAY_SECONDS, NO_CALENDAR, WorkingDay, base_calendar
from floorcycle.files.exports.mspdi_xml import NAME_LENGTH, fields, listed, time_of_day
from floorcycle.files.exports.outline import Outline, OutlineRow, Predecessor, Span
from floorcycle.files.exports.text import UniqueNames
from floorcycle.files.listings.work import PlannedWork
from floorcycle.tower.records.revision import Revision

CALENDAR_NAME_LENGTH = 51
# The schema's codes. It counts a lag in tenths of a minute.
LINK_TYPES = {"FF": 0, "FS": 1, "SF": 2, "SS": 3}
LAG_SECONDS = 6
IN_DAYS, IN_ELAPSED_DAYS, PER_DAY, FIXED_DURATION, WORK_RESOURCE = 7, 8, 3, 1, 1
MUST_START_ON, START_NO_EARLIER_THAN = 2, 4
PROJECT_CALENDAR = 1
NOBODY = -65535  # the resource of an assignment that has none
FIELDS = (
    (188743731, "Text1", "Activity ID"),
    (188743734, "Text2", "Zone"),
    (188743767, "Number1", "Floor"),
    (188743768, "Number2", "Buffer days"),
)


def mspdi(revision: Revision) -> bytes:
    """A revision as a Microsoft Project XML file."""
    file = io.BytesIO()
    for part in _Writer(revision).project():
        file.write(f"{part}\n".encode())
    return file.getvalue()


class _Writer:
    def __init__(self, revision: Revision) -> None:
        self._revision, self._outline = revision, Outline(revision)
        self._day = WorkingDay(revision.project.operation, revision.time.steps_per_day)
        self._text, self._time = cache(mspdi_xml.text), cache(dt.datetime.isoformat)
        self._hours = cache(lambda steps: mspdi_xml.duration(self._day.seconds(steps)))
        zones = {zone: floors[0] for zone, floors in self._outline.zones.items()}
        # By zone, and by whether the zone's stoppages are in it.
        own = [(zone, False) for zone, floor in zones.items() if floor.time is not revision.time]
        own += [(zone, True) for zone, floor in zones.items() if floor.stopped]
        self._calendar_uids = {key: uid for uid, key in enumerate(own, start=PROJECT_CALENDAR + 1)}
        crews = dict.fromkeys(
            (zone, resource.name)
            for zone, floors in self._outline.zones.items()
            for floor in floors
            for resource in floor.zone.resources
        )
        self._resource_uids = {crew: uid for uid, crew in enumerate(crews, start=1)}
        # Project reads these characters in a resource's name as the list of a task's resources.
        names = UniqueNames(NAME_LENGTH)
        self._resource_names = [names.take(re.sub(r"[\[\],;]", " ", " ".join(crew))) for crew in crews]

    def project(self) -> Iterator[str]:
        revision, morning = self._revision, time_of_day(self._day.begins)
        seconds, week = self._day.seconds(revision.time.steps_per_day), len(revision.calendar.workdays)
        status = {"StatusDate": f"{revision.as_of}T{morning}"} if revision.as_of else {}
        yield '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
        yield '<Project xmlns="http://schemas.microsoft.com/project">'
        yield fields(
            SaveVersion=14,
            Name=self._text(revision.project.name),
            Title=self._text(revision.project.name),
            Subject=f"Revision {revision.number} ({revision.kind}){f' as of {revision.as_of}' * bool(status)}",
            ScheduleFromStart=1,
            StartDate=self._time(self._outline.span.start),
            FinishDate=self._time(self._outline.span.finish),
            CalendarUID=PROJECT_CALENDAR,
            DefaultStartTime=morning,
            DefaultFinishTime=time_of_day(self._day.begins + seconds),
            MinutesPerDay=round(seconds / 60),
            MinutesPerWeek=round(seconds / 60) * week,
            DaysPerMonth=4 * week,
            DefaultTaskType=FIXED_DURATION,
            DurationFormat=IN_DAYS,
            HonorConstraints=1,
            NewTasksEffortDriven=0,
            NewTasksEstimated=0,
            **status,
            NewTasksAreManual=0,
            ProjectExternallyEdited=0,
        )
        named = (fields(FieldID=code, FieldName=field, Alias=alias) for code, field, alias in FIELDS)
        yield from listed("ExtendedAttribute", named)
        yield from listed("Calendar", self._calendars())
        yield from listed("Task", map(self._task, self._outline.rows()))
        yield from listed("Resource", self._resources())
        yield from listed("Assignment", self._assignments())
        yield "</Project>"

    def _calendars(self) -> Iterator[str]:
        yield base_calendar(PROJECT_CALENDAR, "Standard", self._revision.time, self._day, NO_STOPS)
        names = UniqueNames(CALENDAR_NAME_LENGTH, "Standard")
        for (zone, with_stoppages), uid in self._calendar_uids.items():
            floor, name = self._outline.zones[zone][0], f"Stoppages of {zone}" if with_stoppages else zone
            stopped = floor.stopped if with_stoppages else NO_STOPS
            yield base_calendar(uid, names.take(name), floor.time, self._day, stopped)
        for (zone, _), uid in self._resource_uids.items():
            name, base = self._resource_names[uid - 1], self._calendar_uids.get((zone, False), PROJECT_CALENDAR)
            yield fields(
                UID=self._resource_calendar(uid), Name=self._text(name), IsBaseCalendar=0, BaseCalendarUID=base
            )

    def _resource_calendar(self, resource_uid: int) -> int:
        return PROJECT_CALENDAR + len(self._calendar_uids) + resource_uid

    def _task(self, row: OutlineRow) -> str:
        path, work = ".".join(map(str, row.path)), row.work
        parts = [
            f"<UID>{row.number}</UID><ID>{row.number}</ID><Name>{self._text(row.name)}</Name>"
            f"<Active>1</Active><Manual>0</Manual><Type>{FIXED_DURATION}</Type>"
            f"<WBS>{path}</WBS><OutlineNumber>{path}</OutlineNumber><OutlineLevel>{len(row.path)}</OutlineLevel>"
            f"{self._dates(row.span, row.steps)}<EffortDriven>0</EffortDriven><Estimated>0</Estimated>"
            f"<Milestone>{int(not row.steps and not row.is_summary)}</Milestone>"
            f"<Summary>{int(row.is_summary)}</Summary>{self._progress(row)}"
        ]
        if not row.is_summary:
            # Project knows neither our buffers nor our crews' order: only a constraint keeps a start where it is.
            calendar = self._calendar_uids.get((row.zone, work.pauses), NO_CALENDAR) if work else NO_CALENDAR
            parts.append(
                f"<ConstraintType>{MUST_START_ON if row.pinned else START_NO_EARLIER_THAN}</ConstraintType>"
                f"<CalendarUID>{calendar}</CalendarUID><ConstraintDate>{self._time(row.span.start)}</ConstraintDate>"
            )
        if row.milestones:
            midnight = dt.datetime.combine(min(milestone.date for milestone in row.milestones), dt.time())
            due = midnight + dt.timedelta(seconds=self._day.begins + self._day.seconds(len(self._day.steps)))
            notes = "; ".join(f"{milestone.name}: {milestone.date}" for milestone in row.milestones)
            parts.append(fields(Deadline=self._time(due), Notes=self._text(notes)))
        parts += map(self._link, row.predecessors)
        activity, buffer = (self._text(work.activity.id), work.floor.time.days(work.buffer)) if work else (None, None)
        parts += (
            f"<ExtendedAttribute><FieldID>{field[0]}</FieldID><Value>{value}</Value></ExtendedAttribute>"
            for field, value in zip(FIELDS, (activity, self._text(row.zone), row.floor, buffer), strict=True)
            if value is not None
        )
        parts.append(f"<Baseline><Number>0</Number>{self._dates(row.baseline, row.baseline_steps)}</Baseline>")
        return "".join(parts)

    def _progress(self, row: OutlineRow) -> str:
        """Work under way has only its actual start, so that what is typed in later can be told from it."""
        work, done, actuals = row.work, 0, ""
        if work and work.state == "finished":
            done, dates = row.steps, map(self._time, row.span)
            actuals = fields(PercentComplete=100, ActualStart=next(dates), ActualFinish=next(dates))
        elif work and work.state == "started":
            actuals = fields(ActualStart=self._time(row.span.start))
        return actuals + fields(ActualDuration=self._hours(done), RemainingDuration=self._hours(row.steps - done))

    def _link(self, link: Predecessor) -> str:
        seconds = DAY_SECONDS * link.lag / len(self._day.steps) if link.is_elapsed else self._day.seconds(link.lag)
        return (
            f"<PredecessorLink><PredecessorUID>{link.row}</PredecessorUID><Type>{LINK_TYPES[link.kind]}</Type>"
            f"<LinkLag>{round(seconds / LAG_SECONDS)}</LinkLag>"
            f"<LagFormat>{IN_ELAPSED_DAYS if link.is_elapsed else IN_DAYS}</LagFormat></PredecessorLink>"
        )

    def _resources(self) -> Iterator[str]:
        """A crew that differs over time has its largest size, and its latest cost."""
        sizes, costs = dict.fromkeys(self._resource_uids, 0), {}
        booked = {(b.zone, b.resource): b.amount for b in sorted(self._revision.bookings, key=lambda b: b.amount)}
        for place, floor in self._revision.tower.items():
            capacity = floor.capacity(self._revision.plan[place].extra)
            for resource, size in zip(floor.zone.resources, capacity, strict=True):
                crew = place.zone, resource.name
                sizes[crew], costs[crew] = max(sizes[crew], size + booked.get(crew, 0)), resource.cost
        hours = self._revision.project.operation.hours_per_day
        for crew, uid in self._resource_uids.items():
            yield fields(
                UID=uid,
                ID=uid,
                Name=self._text(self._resource_names[uid - 1]),
                Type=WORK_RESOURCE,
                Group=self._text(crew[0]),
                MaxUnits=sizes[crew],
                StandardRate=f"{costs[crew] / hours:f}",  # stored per hour, however it is shown
                StandardRateFormat=PER_DAY,
                CalendarUID=self._resource_calendar(uid),
            )

    def _assignments(self) -> Iterator[str]:
        """Project works out a task's progress from its assignments, so begun work with no crew gets a placeholder."""
        uids = count(1)
        for number, work in self._outline.work():
            zone, needs = work.floor.place.zone, zip(work.floor.zone.resources, work.activity.needs, strict=True)
            crews = {self._resource_uids[zone, r.name]: need for r, need in needs if need and work.duration}
            for crew, need in (crews or ({NOBODY: 1} if work.is_fact else {})).items():
                yield fields(UID=next(uids), TaskUID=number, ResourceUID=crew) + self._assigned(work, need)

    def _assigned(self, work: PlannedWork, need: int) -> str:
        hours, start, finish = (
            self._hours(need * work.duration),
            self._time(work.starts.at),
            self._time(work.finishes.at),
        )
        actuals, left = fields(ActualStart=start) if work.is_fact else "", hours
        if work.state == "finished":
            actuals = fields(PercentWorkComplete=100, ActualFinish=finish, ActualStart=start, ActualWork=hours)
            left = self._hours(0)
        return (
            f"{actuals}<Finish>{finish}</Finish><RegularWork>{hours}</RegularWork><RemainingWork>{left}</RemainingWork>"
            f"<Start>{start}</Start><Units>{need}</Units><Work>{hours}</Work>"
        )

    def _dates(self, span: Span, steps: int) -> str:
        return (
            f"<Start>{self._time(span.start)}</Start><Finish>{self._time(span.finish)}</Finish>"
            f"<Duration>{self._hours(steps)}</Duration><DurationFormat>{IN_DAYS}</DurationFormat>"
        )
