"""Microsoft Project XML (MSPDI) as a programme."""

import datetime as dt
import re
from collections.abc import Iterator
from fractions import Fraction

from floorcycle.files.importers.mspdi_calendars import project_calendar, read_calendars
from floorcycle.files.programme.bounds import DEEPEST_OUTLINE
from floorcycle.files.programme.model import (
    Actuals,
    Asset,
    Assignment,
    Duration,
    Group,
    Programme,
    ProgrammeTask,
    Relation,
    Supply,
    TaskKind,
    parents_by_level,
)
from floorcycle.files.programme.notes import Topic, figure
from floorcycle.files.programme.records import DECIMALS, FileRecord
from floorcycle.files.programme.xml_elements import FROM_PROJECT, Vocabulary
from floorcycle.tower.model.project import LinkKind

PROJECT, OTHER_FILE = "project", "other file"
# The schema's codes. A format with 32 added is the same, marked as an estimate.
_LINK_KINDS: dict[int, LinkKind] = {0: "FF", 1: "FS", 2: "SF", 3: "SS"}
_ELAPSED_FORMATS = (4, 6, 8, 10, 12, 20)
_PERCENT_FORMATS = (19, 20)
_ESTIMATED = 32
_WORK_RESOURCE = 1
_START_CONSTRAINTS, _MANDATORY = (2, 4), (2, 3)
_CONSTRAINTS = {
    1: "as late as possible",
    2: "must start on",
    3: "must finish on",
    4: "start no earlier than",
    5: "start no later than",
    6: "finish no earlier than",
    7: "finish no later than",
}
_AMOUNT = r"([0-9]{1,18}(?:\.[0-9]{1,1500})?)"
_DURATION = re.compile(rf"P(?:0Y)?(?:0M)?(?:{_AMOUNT}D)?(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?")


MSPDI = Vocabulary(
    roots="Project",
    records="""Calendars Calendar WeekDays WeekDay WorkingTimes WorkingTime Exceptions Exception TimePeriod WorkWeeks
    WorkWeek Tasks Task PredecessorLink Resources Resource AvailabilityPeriods AvailabilityPeriod Assignments
    Assignment ExtendedAttributes ExtendedAttribute""",
    values="""UID ID Name Title StartDate CalendarUID MinutesPerDay BaseCalendarUID DayType DayWorking FromTime ToTime
    FromDate ToDate Type Period DaysOfWeek MonthItem MonthPosition Month MonthDay Active Manual IsNull WBS OutlineNumber
    OutlineLevel Start Finish Duration ManualDuration DurationFormat Milestone Summary ExternalTask PercentComplete
    ActualStart ConstraintType ConstraintDate Deadline PredecessorUID CrossProject LinkLag LagFormat MaxUnits
    StandardRate IsCostResource AvailableFrom AvailableUnits TaskUID ResourceUID Units LevelingDelay Delay WorkContour
    IgnoreResourceCalendar ActualFinish RemainingDuration StatusDate FieldID Alias Value
    SplitsInProgressTasks HonorConstraints Stop Resume""",
    tool="Microsoft Project's",
    how_to_save=FROM_PROJECT,
)


def read_mspdi(root: FileRecord) -> Programme:
    """The programme in a Microsoft Project XML file."""
    return _Reader(root).read()


class _Reader:
    def __init__(self, root: FileRecord) -> None:
        self._root, self._calendar = root, project_calendar(root)
        self._programme = Programme(calendars=read_calendars(root))
        self._rows: dict[str, FileRecord] = {}
        self._aliases = {
            f.text("FieldID"): f.text("Alias") for f in root.all("ExtendedAttributes", "ExtendedAttribute")
        }

    def read(self) -> Programme:
        root, programme = self._root, self._programme
        name = root.text("Title") or re.sub(r"\.(xml|mpp)$", "", root.text("Name"), flags=re.IGNORECASE)
        programme.groups[PROJECT] = Group(PROJECT, None, "", "", name)
        programme.calendar_of[PROJECT], programme.start_of[PROJECT] = self._calendar, root.moment("StartDate")
        programme.status_date_of[PROJECT] = root.moment("StatusDate")
        if not root.flag("SplitsInProgressTasks", default=True):
            programme.override_logic.add(PROJECT)
        self._read_outline()
        programme.relations += (
            self._relation(key, link) for key, row in self._rows.items() for link in row.all("PredecessorLink")
        )
        for row in root.all("Resources", "Resource"):
            # Project adds a nameless resource 0 for work that is assigned to nobody.
            if not row.flag("IsNull") and (row.text("Name") or row.text("UID") != "0"):
                programme.assets[row.text("UID")] = self._asset(row)
        for row in root.all("Assignments", "Assignment"):
            if row.text("ResourceUID") in programme.assets and row.text("TaskUID") in self._rows:
                units = row.number("Units")
                assignment = row.text("TaskUID"), row.text("ResourceUID"), Fraction(1) if units is None else units
                programme.assignments.append(Assignment(*assignment))
                name = programme.assets[row.text("ResourceUID")].name
                remarks = tuple((Topic.DELAY, f'{delay} for "{name}"') for delay in _delays(row))
                programme.remarks_on[row.text("TaskUID")] += remarks
        return programme

    def _read_outline(self) -> None:
        """A row is a summary if the next one is indented under it. Null tasks are blank rows."""
        rows = [row for row in self._root.all("Tasks", "Task") if _is_filled_in(row) and not _is_whole_project(row)]
        has_ids = len({row.text("ID") for row in rows} - {""}) == len(rows)
        if has_ids:
            rows.sort(key=lambda row: row.whole("ID", 0))
        keys = [row.text("UID") or f"row {n}" for n, row in enumerate(rows, start=1)]
        parents = list(parents_by_level(map(_level, rows)))
        summaries, inactive = set(parents), set[str]()
        for n, (key, row, above) in enumerate(zip(keys, rows, parents, strict=True)):
            if self._rows.setdefault(key, row) is not row:
                raise row.fault("UID", "is the key of an earlier task too, so links to it could mean either")
            parent = PROJECT if above is None else keys[above]
            if parent in inactive or not row.flag("Active", default=True):
                inactive.add(key)
            code = row.text("ID") if has_ids else row.text("UID") or str(n + 1)
            if n not in summaries:
                self._programme.tasks[key] = self._task(key, parent, code, key not in inactive)
                continue
            wbs = row.text("WBS") or row.text("OutlineNumber") or code
            self._programme.groups[key] = Group(key, parent, wbs, wbs, row.text("Name"))
            self._programme.remarks_on[key] = tuple(_remarks(row))
            if len(list(self._programme.lineage(parent))) > DEEPEST_OUTLINE:
                raise row.fault("Name", f"lies more than {DEEPEST_OUTLINE} levels deep, the limit")

    def _task(self, key: str, group: str, code: str, active: bool) -> ProgrammeTask:
        row, left_out = self._rows[key], None
        if row.flag("ExternalTask"):
            left_out = Topic.EXTERNAL
        elif not active:
            left_out = Topic.INACTIVE
        elif row.flag("Summary"):
            left_out = Topic.EMPTY_SUMMARY
        remarks = list(_remarks(row))
        if not (row.text("Duration") or row.text("ManualDuration") or row.flag("Milestone")):
            remarks.append((Topic.DURATION_MISSING, ""))
        self._programme.remarks_on[key] = tuple(remarks)
        kind: TaskKind = "milestone" if row.flag("Milestone") else "work"
        constraint = row.moment("ConstraintDate") if row.whole("ConstraintType", 0) in _START_CONSTRAINTS else None
        start = row.moment("ActualStart") or row.moment("Start") or constraint
        finish = row.moment("ActualFinish") or row.moment("Finish")
        fields = {self._aliases.get(each.text("FieldID")): each.text("Value") for each in row.all("ExtendedAttribute")}
        return ProgrammeTask(
            *(key, group, code, row.text("Name"), self._length(row), kind, self._calendar_of(row), start, finish),
            left_out=left_out,
            waits_for_resources=not row.flag("IgnoreResourceCalendar"),
            progress=self._progress(row, start, finish),
            is_manual=row.flag("Manual"),
            is_fixed=row.flag("Manual")
            or (row.whole("ConstraintType", 0) in _MANDATORY and self._root.flag("HonorConstraints", default=True)),
            unique_id=row.text("UID"),
            alias=fields.get("Activity ID", ""),
            zone=fields.get("Zone", ""),
        )

    def _progress(self, row: FileRecord, start: dt.datetime | None, finish: dt.datetime | None) -> Actuals | None:
        done, whole = row.number("PercentComplete") or Fraction(0), self._length(row)
        if done >= 100 or row.moment("ActualFinish"):
            return Actuals(start, finish)
        if done <= 0 and not row.moment("ActualStart"):
            return None
        share = whole._replace(days=whole.days * (100 - done) / 100)
        left = self._length(row, "RemainingDuration") if row.text("RemainingDuration") else share
        # Project gives all begun work a Resume. It marks a pause only if it is days after the work stopped.
        stop, resume = row.moment("Stop"), row.moment("Resume")
        return Actuals(start, None, left, resumes=resume if stop and resume and resume.date() > stop.date() else None)

    def _length(self, row: FileRecord, column: str = "") -> Duration:
        """Durations are stored in hours, whatever their format."""
        column = column or ("Duration" if row.text("Duration") else "ManualDuration")
        if not (found := _DURATION.fullmatch(row.text(column) or "P")):
            raise row.fault(column, "is not a duration such as PT16H0M0S")
        days, hours, minutes, seconds = (round(Fraction(part or 0), DECIMALS) for part in found.groups())
        elapsed = row.whole("DurationFormat", 0) % _ESTIMATED in _ELAPSED_FORMATS
        hours = hours + minutes / 60 + seconds / 3600
        return Duration(days + hours / (24 if elapsed else self._day_hours(row)), elapsed, self._calendar_of(row))

    def _relation(self, after: str, link: FileRecord) -> Relation:
        """A lag is stored in tenths of a minute, or as a percentage of the predecessor's duration."""
        if not (kind := _LINK_KINDS.get(link.whole("Type", 1))):
            raise link.fault("Type", "is no type of link: the codes are 0 to 3")
        before = link.text("PredecessorUID")
        if link.flag("CrossProject") and not (before in self._rows and self._rows[before].flag("ExternalTask")):
            before = OTHER_FILE
        amount, form = link.number("LinkLag") or Fraction(0), link.whole("LagFormat", 0) % _ESTIMATED
        elapsed = form in _ELAPSED_FORMATS
        if form in _PERCENT_FORMATS:
            whole = self._length(self._rows[before]) if before in self._rows else Duration(Fraction(0))
            lag = Duration(whole.days * amount / 100, elapsed or whole.elapsed, whole.calendar)
        else:
            row = self._rows[after]
            lag = Duration(amount / 600 / (24 if elapsed else self._day_hours(row)), elapsed, self._calendar_of(row))
        return Relation(before, after, kind, lag)

    def _asset(self, row: FileRecord) -> Asset:
        rate = row.finite("StandardRate")
        supplies = tuple(
            Supply(period.moment("AvailableFrom"), period.finite("AvailableUnits"), rate)
            for period in row.all("AvailabilityPeriods", "AvailabilityPeriod")
        )
        is_crew = row.whole("Type", _WORK_RESOURCE) == _WORK_RESOURCE and not row.flag("IsCostResource")
        return Asset(
            row.text("Name"),
            is_crew,
            supplies or (Supply(None, row.finite("MaxUnits"), rate),),
            row.text("CalendarUID"),
        )

    def _calendar_of(self, row: FileRecord) -> str:
        uid = row.text("CalendarUID")
        return uid if uid in self._programme.calendars else self._calendar

    def _day_hours(self, row: FileRecord) -> Fraction:
        return self._programme.calendars[self._calendar_of(row)].day_hours


def _is_filled_in(row: FileRecord) -> bool:
    return not row.flag("IsNull") and bool(row.children or row.values.keys() - {"UID", "ID"})


def _is_whole_project(row: FileRecord) -> bool:
    return row.text("UID") == "0" and (row.text("OutlineLevel") == "0" or row.flag("Summary"))


def _level(row: FileRecord) -> int:
    return row.whole("OutlineLevel", row.text("OutlineNumber").count(".") + 1)


def _delays(row: FileRecord) -> Iterator[str]:
    """Of a task or an assignment. They are stored in tenths of a minute."""
    for name, what in (("LevelingDelay", "a levelling delay"), ("Delay", "a delay")):
        if tenths := row.finite(name):
            yield f"{what} of {figure(tenths / 600)} hours"
    if row.whole("WorkContour", 0):
        yield "work that is split or unevenly spread"


def _remarks(row: FileRecord) -> Iterator[tuple[Topic, str]]:
    if row.flag("Manual") and row.text("Start"):
        yield Topic.CONSTRAINT, f"placed by hand on {row.text('Start')[:10]}"
    elif constraint := _CONSTRAINTS.get(row.whole("ConstraintType", 0)):
        yield Topic.CONSTRAINT, f"{constraint} {row.text('ConstraintDate')[:10]}"
    if deadline := row.moment("Deadline"):
        yield Topic.CONSTRAINT, f"deadline {deadline.date()}"
    yield from ((Topic.DELAY, delay) for delay in _delays(row))
