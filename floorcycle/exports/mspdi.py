"""A revision as Microsoft Project XML (MSPDI).

The schema fixes the order of elements, and Project drops one that is out of place without a word.
The file is written as text, a task at a time: a tree of a tall tower's millions of elements would take gigabytes.
"""

import datetime as dt
import io
import re
from collections.abc import Iterable, Iterator
from functools import cache
from xml.sax.saxutils import escape

from floorcycle.exports.outline import Moment, Outline, Row, Span
from floorcycle.exports.text import UniqueNames, clipped
from floorcycle.model.calendar import Calendar
from floorcycle.model.revision import Revision

HOURS_PER_DAY = 8
MORNING, EVENING = "08:00:00", "17:00:00"
WORKING_TIMES = (
    f"<WorkingTimes><WorkingTime><FromTime>{MORNING}</FromTime><ToTime>12:00:00</ToTime></WorkingTime>"
    f"<WorkingTime><FromTime>13:00:00</FromTime><ToTime>{EVENING}</ToTime></WorkingTime></WorkingTimes>"
)
NAME_LENGTH, CALENDAR_NAME_LENGTH = 255, 51
# The schema's codes.
LINK_TYPES = {"FF": 0, "FS": 1, "SF": 2, "SS": 3}
LAG_PER_DAY = HOURS_PER_DAY * 60 * 10
IN_DAYS, PER_DAY, FIXED_DURATION, WORK_RESOURCE = 7, 3, 1, 1
MUST_START_ON, START_NO_EARLIER_THAN = 2, 4
PROJECT_CALENDAR, NO_CALENDAR = 1, -1
FIELDS = (
    (188743731, "Text1", "Activity ID"),
    (188743734, "Text2", "Zone"),
    (188743767, "Number1", "Floor"),
    (188743768, "Number2", "Buffer days"),
)


def mspdi(revision: Revision) -> bytes:
    file = io.BytesIO()
    for part in _Writer(revision).project():
        file.write(f"{part}\n".encode())
    return file.getvalue()


class _Writer:
    def __init__(self, revision: Revision) -> None:
        self._revision, self._outline = revision, Outline(revision)
        self._span = self._outline.span()
        self._time = cache(self._timestamp)
        self._text = cache(_text)
        stopped = [zone for zone, floors in self._outline.zones.items() if floors[0].stopped]
        self._stoppage_calendars = {zone: uid for uid, zone in enumerate(stopped, start=PROJECT_CALENDAR + 1)}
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
        revision = self._revision
        status = {"StatusDate": f"{revision.as_of}T{MORNING}"} if revision.as_of else {}
        yield '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
        yield '<Project xmlns="http://schemas.microsoft.com/project">'
        yield _fields(
            SaveVersion=14,
            Name=_text(revision.project.name),
            Title=_text(revision.project.name),
            Subject=f"Revision {revision.number} ({revision.kind})",
            ScheduleFromStart=1,
            StartDate=self._time(self._span.start),
            FinishDate=self._time(self._span.finish),
            CalendarUID=PROJECT_CALENDAR,
            DefaultStartTime=MORNING,
            DefaultFinishTime=EVENING,
            MinutesPerDay=HOURS_PER_DAY * 60,
            MinutesPerWeek=HOURS_PER_DAY * 60 * len(revision.calendar.workdays),
            DaysPerMonth=4 * len(revision.calendar.workdays),
            DefaultTaskType=FIXED_DURATION,
            DurationFormat=IN_DAYS,
            HonorConstraints=1,
            NewTasksEffortDriven=0,
            NewTasksEstimated=0,
            **status,
            NewTasksAreManual=0,
            ProjectExternallyEdited=0,
        )
        fields = (_fields(FieldID=code, FieldName=field, Alias=alias) for code, field, alias in FIELDS)
        yield from _list("ExtendedAttribute", fields)
        yield from _list("Calendar", self._calendars())
        yield from _list("Task", map(self._task, self._outline.rows()))
        yield from _list("Resource", self._resources())
        yield from _list("Assignment", self._assignments())
        yield "</Project>"

    def _calendars(self) -> Iterator[str]:
        calendar = self._revision.calendar
        yield _base_calendar(PROJECT_CALENDAR, "Standard", calendar, ())
        names = UniqueNames(CALENDAR_NAME_LENGTH)
        for zone, uid in self._stoppage_calendars.items():
            stopped = map(calendar.date, self._outline.zones[zone][0].stopped)
            yield _base_calendar(uid, names.take(f"Stoppages of {zone}"), calendar, stopped)
        for uid, name in enumerate(self._resource_names, start=1):
            own = self._resource_calendar(uid)
            yield _fields(UID=own, Name=_text(name), IsBaseCalendar=0, BaseCalendarUID=PROJECT_CALENDAR)

    def _resource_calendar(self, resource_uid: int) -> int:
        return PROJECT_CALENDAR + len(self._stoppage_calendars) + resource_uid

    def _task(self, row: Row) -> str:
        start, duration, path = self._time(row.span.start), _hours(row.days), ".".join(map(str, row.path))
        parts = [
            f"<UID>{row.number}</UID><ID>{row.number}</ID><Name>{self._text(row.name)}</Name>"
            f"<Active>1</Active><Manual>0</Manual><Type>{FIXED_DURATION}</Type>"
            f"<WBS>{path}</WBS><OutlineNumber>{path}</OutlineNumber><OutlineLevel>{len(row.path)}</OutlineLevel>"
            f"{self._dates(row.span, row.days)}<EffortDriven>0</EffortDriven><Estimated>0</Estimated>"
            f"<Milestone>{int(not row.days and not row.is_summary)}</Milestone><Summary>{int(row.is_summary)}</Summary>"
            f"<ActualDuration>{_hours(0)}</ActualDuration><RemainingDuration>{duration}</RemainingDuration>"
        ]
        if not row.is_summary:
            # Project knows neither our buffers nor our crews' order: only a constraint keeps a start where it is.
            parts.append(
                f"<ConstraintType>{MUST_START_ON if row.pinned else START_NO_EARLIER_THAN}</ConstraintType>"
                f"<CalendarUID>{self._stoppage_calendars[row.zone] if row.pauses else NO_CALENDAR}</CalendarUID>"
                f"<ConstraintDate>{start}</ConstraintDate>"
            )
        parts += (
            f"<PredecessorLink><PredecessorUID>{link.row}</PredecessorUID><Type>{LINK_TYPES[link.kind]}</Type>"
            f"<LinkLag>{link.lag * LAG_PER_DAY}</LinkLag><LagFormat>{IN_DAYS}</LagFormat></PredecessorLink>"
            for link in row.predecessors
        )
        values = (row.activity and self._text(row.activity), self._text(row.zone), row.floor, row.buffer_days)
        parts += (
            f"<ExtendedAttribute><FieldID>{field[0]}</FieldID><Value>{value}</Value></ExtendedAttribute>"
            for field, value in zip(FIELDS, values, strict=True)
            if value is not None
        )
        parts.append(f"<Baseline><Number>0</Number>{self._dates(row.baseline, row.baseline.days)}</Baseline>")
        return "".join(parts)

    def _resources(self) -> Iterator[str]:
        """A crew that differs over time has its largest size, and its latest cost."""
        sizes, costs = dict.fromkeys(self._resource_uids, 0), {}
        booked = {(b.zone, b.resource): b.amount for b in sorted(self._revision.bookings, key=lambda b: b.amount)}
        for place, floor in self._revision.tower.items():
            capacity = floor.capacity(self._revision.plan[place].extra)
            for resource, size in zip(floor.zone.resources, capacity, strict=True):
                crew = place.zone, resource.name
                sizes[crew], costs[crew] = max(sizes[crew], size + booked.get(crew, 0)), resource.cost
        for crew, uid in self._resource_uids.items():
            yield _fields(
                UID=uid,
                ID=uid,
                Name=_text(self._resource_names[uid - 1]),
                Type=WORK_RESOURCE,
                Group=_text(crew[0]),
                MaxUnits=sizes[crew],
                StandardRate=f"{costs[crew] / HOURS_PER_DAY:f}",  # stored per hour, however it is shown
                StandardRateFormat=PER_DAY,
                CalendarUID=self._resource_calendar(uid),
            )

    def _assignments(self) -> Iterator[str]:
        uid = 0
        for number, floor, n, span in self._outline.work():
            for resource, need in zip(floor.zone.resources, floor.zone.activities[n].needs, strict=True):
                if need and floor.durations[n]:
                    uid += 1
                    work = _hours(need * floor.durations[n])
                    yield (
                        f"<UID>{uid}</UID><TaskUID>{number}</TaskUID>"
                        f"<ResourceUID>{self._resource_uids[floor.place.zone, resource.name]}</ResourceUID>"
                        f"<Finish>{self._time(span.finish)}</Finish><RegularWork>{work}</RegularWork>"
                        f"<RemainingWork>{work}</RemainingWork><Start>{self._time(span.start)}</Start>"
                        f"<Units>{need}</Units><Work>{work}</Work>"
                    )

    def _dates(self, span: Span, days: int) -> str:
        return (
            f"<Start>{self._time(span.start)}</Start><Finish>{self._time(span.finish)}</Finish>"
            f"<Duration>{_hours(days)}</Duration><DurationFormat>{IN_DAYS}</DurationFormat>"
        )

    def _timestamp(self, moment: Moment) -> str:
        if moment.morning:
            return f"{self._revision.calendar.date(moment.day)}T{MORNING}"
        return f"{self._revision.end_date(moment.day)}T{EVENING}"


def _base_calendar(uid: int, name: str, calendar: Calendar, stopped: Iterable[dt.date]) -> str:
    sunday_first = enumerate((6, 0, 1, 2, 3, 4, 5), start=1)
    week = (_fields(DayType=code) + _working(weekday in calendar.workdays) for code, weekday in sunday_first)
    changed = {
        date: "Extra working day" if calendar.is_working(date) else "Holiday"
        for date in calendar.holidays | calendar.extra_workdays
        if calendar.is_working(date) != (date.weekday() in calendar.workdays)
    } | dict.fromkeys(stopped, "Stoppage")
    exceptions = (
        _fields(
            EnteredByOccurrences=0,
            TimePeriod=_fields(FromDate=f"{date}T00:00:00", ToDate=f"{date}T23:59:00"),
            Occurrences=1,
            Name=why,
            Type=1,
        )
        + _working(why == "Extra working day")
        for date, why in sorted(changed.items())
    )
    head = _fields(UID=uid, Name=_text(name), IsBaseCalendar=1, BaseCalendarUID=NO_CALENDAR)
    return "".join((head, *_list("WeekDay", week), *_list("Exception", exceptions)))


def _working(works: bool) -> str:
    return f"<DayWorking>1</DayWorking>{WORKING_TIMES}" if works else "<DayWorking>0</DayWorking>"


def _list(tag: str, contents: Iterable[str]) -> Iterator[str]:
    """`<Tasks><Task>...</Task></Tasks>`, or nothing: the schema allows no empty list."""
    any_yet = False
    for content in contents:
        yield f"{'' if any_yet else f'<{tag}s>'}<{tag}>{content}</{tag}>"
        any_yet = True
    if any_yet:
        yield f"</{tag}s>"


def _fields(**values: object) -> str:
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in values.items())


def _hours(days: int) -> str:
    return f"PT{days * HOURS_PER_DAY}H0M0S"


def _text(text: str) -> str:
    return escape(re.sub(r"[\t\r\n]+", " ", clipped(text, NAME_LENGTH)))
