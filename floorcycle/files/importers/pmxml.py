"""Primavera P6 XML (PMXML). It holds the tables of an .xer file under other names, and is translated into those."""

from collections import defaultdict
from collections.abc import Iterator

from floorcycle.files.importers.primavera import read_primavera
from floorcycle.files.importers.xer_tables import Tables
from floorcycle.files.programme.model import Programme, Shifts, Spell, Times, hours_of
from floorcycle.files.programme.records import FileRecord
from floorcycle.files.programme.xml_elements import FROM_PRIMAVERA, Vocabulary


def _fields(pairs: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in pairs.split())


_RATE = "max_qty_per_hr=MaxUnitsPerTime cost_per_qty=PricePerUnit start_date=EffectiveDate"
_OPTIONS = (
    "sched_calendar_on_relationship_lag=RelationshipLagCalendar sched_progress_override=OutOfSequenceScheduleType"
)
# Per element: its table, and each field of that with the element that holds its value.
_TABLES = {
    "Project": (
        "PROJECT",
        _fields(
            "proj_id=ObjectId proj_short_name=Id clndr_id=ActivityDefaultCalendarObjectId "
            "plan_start_date=PlannedStartDate last_recalc_date=DataDate"
        ),
    ),
    "ScheduleOptions": ("SCHEDOPTIONS", _fields(f"proj_id=ProjectObjectId {_OPTIONS}")),
    "Calendar": (
        "CALENDAR",
        _fields(
            "clndr_id=ObjectId clndr_name=Name base_clndr_id=BaseCalendarObjectId default_flag=IsDefault "
            "day_hr_cnt=HoursPerDay"
        ),
    ),
    "WBS": (
        "PROJWBS",
        _fields(
            "wbs_id=ObjectId proj_id=ProjectObjectId parent_wbs_id=ParentObjectId wbs_short_name=Code wbs_name=Name"
        ),
    ),
    "Resource": (
        "RSRC",
        _fields("rsrc_id=ObjectId rsrc_name=Name rsrc_short_name=Id rsrc_type=ResourceType clndr_id=CalendarObjectId"),
    ),
    "ResourceRate": ("RSRCRATE", _fields(f"rsrc_id=ResourceObjectId shift_period_id=ShiftPeriodObjectId {_RATE}")),
    "Role": ("ROLES", _fields("role_id=ObjectId role_name=Name role_short_name=Id")),
    "RoleRate": ("ROLERATE", _fields(f"role_id=RoleObjectId {_RATE}")),
    "RoleRateNew": ("ROLERATE_NEW", _fields(f"role_id=RoleObjectId {_RATE}")),
    "RoleLimit": ("ROLELIMIT", _fields(f"role_id=RoleObjectId {_RATE}")),
    "Activity": (
        "TASK",
        _fields(
            "task_id=ObjectId proj_id=ProjectObjectId wbs_id=WBSObjectId clndr_id=CalendarObjectId task_code=Id "
            "task_name=Name task_type=Type status_code=Status target_drtn_hr_cnt=PlannedDuration "
            "remain_drtn_hr_cnt=RemainingDuration target_start_date=PlannedStartDate target_end_date=PlannedFinishDate "
            "early_start_date=StartDate act_start_date=ActualStartDate cstr_type=PrimaryConstraintType "
            "cstr_date=PrimaryConstraintDate cstr_type2=SecondaryConstraintType cstr_date2=SecondaryConstraintDate "
            "expect_end_date=ExpectedFinishDate suspend_date=SuspendDate resume_date=ResumeDate "
            "external_early_start_date=ExternalEarlyStartDate early_end_date=FinishDate act_end_date=ActualFinishDate "
            "restart_date=RemainingEarlyStartDate reend_date=RemainingEarlyFinishDate"
        ),
    ),
    "Relationship": (
        "TASKPRED",
        _fields(
            "task_id=SuccessorActivityObjectId pred_task_id=PredecessorActivityObjectId pred_type=Type lag_hr_cnt=Lag"
        ),
    ),
    "ResourceAssignment": (
        "TASKRSRC",
        _fields(
            "task_id=ActivityObjectId rsrc_id=ResourceObjectId role_id=RoleObjectId target_qty=PlannedUnits "
            "target_qty_per_hr=PlannedUnitsPerTime target_lag_drtn_hr_cnt=PlannedLag curv_id=ResourceCurveObjectId"
        ),
    ),
}
_REQUIRED = ("task_id", "pred_task_id")
_CODES = {
    "task_type": {
        "Task Dependent": "TT_Task",
        "Resource Dependent": "TT_Rsrc",
        "Start Milestone": "TT_Mile",
        "Finish Milestone": "TT_FinMile",
        "Level of Effort": "TT_LOE",
        "WBS Summary": "TT_WBS",
    },
    "status_code": {"Not Started": "TK_NotStart", "In Progress": "TK_Active", "Completed": "TK_Complete"},
    "pred_type": {
        "Finish to Start": "PR_FS",
        "Start to Start": "PR_SS",
        "Finish to Finish": "PR_FF",
        "Start to Finish": "PR_SF",
    },
    "sched_progress_override": {"Retained Logic": "N", "Progress Override": "Y", "Actual Dates": "N"},
    "rsrc_type": {"Labor": "RT_Labor", "Nonlabor": "RT_Equip", "Material": "RT_Mat"},
    "sched_calendar_on_relationship_lag": {
        "Predecessor Activity Calendar": "rcal_Predecessor",
        "Successor Activity Calendar": "rcal_Successor",
        "24 Hour Calendar": "rcal_24Hour",
        "Project Default Calendar": "rcal_ProjDefault",
    },
}
_DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
# Old versions number the days from Sunday.
_WEEKDAYS = {name: n for n, day in enumerate(_DAY_NAMES) for name in (day, str((n + 1) % 7 + 1))}

# A BaselineProject is not kept: it is a copy of the project as it once was.
PMXML = Vocabulary(
    roots="APIBusinessObjects BusinessObjects",
    records=" ".join(_TABLES) + " StandardWorkWeek StandardWorkHours WorkTime HolidayOrExceptions HolidayOrException",
    values=" ".join(name for _, fields in _TABLES.values() for name in fields.values())
    + " DayOfWeek Date Start Finish",
    tool="Primavera's",
    how_to_save=FROM_PRIMAVERA,
)


def read_pmxml(root: FileRecord) -> Programme:
    """The programme in a Primavera P6 XML file."""
    tables: Tables = defaultdict(list)
    times = {}
    for name, element, project in _elements(root, ""):
        table, fields = _TABLES[name]
        tables[table].append(_row(element, fields, project))
        if name == "Calendar":
            times[element.text("ObjectId")] = _times(element)
        elif name == "Project":
            # An .xer has the project's name in its top WBS node. Its ScheduleOptions come later, and so win.
            top = _row(element, {"wbs_name": "Name"}, project)
            top.values["proj_node_flag"] = "Y"
            tables["PROJWBS"].append(top)
            tables["SCHEDOPTIONS"].append(_row(element, _fields(_OPTIONS), project))
    tables["ROLERATE"] = tables["ROLERATE_NEW"] or tables["ROLERATE"]
    rated = {row.text("rsrc_id") for row in tables["RSRCRATE"]}
    for element in root.all("Resource"):
        if element.text("ObjectId") not in rated:
            tables["RSRCRATE"].append(_row(element, _fields(f"rsrc_id=ObjectId {_RATE}"), ""))
    return read_primavera(tables, times)


def _elements(parent: FileRecord, project: str) -> Iterator[tuple[str, FileRecord, str]]:
    """Each element that is a row of some table, with the key of the project that it lies in."""
    for name, element in parent.children:
        if name in _TABLES:
            inside = element.text("ObjectId") if name == "Project" else project
            yield name, element, inside
            yield from _elements(element, inside)


def _row(element: FileRecord, fields: dict[str, str], project: str) -> FileRecord:
    values = {field: element.text(name) for field, name in fields.items() if element.text(name)}
    for field in values.keys() & _CODES.keys():
        codes = {name.casefold(): code for name, code in _CODES[field].items()}
        if values[field].casefold() not in codes:
            raise element.fault(fields[field], f"is not one of {', '.join(_CODES[field])}")
        values[field] = codes[values[field].casefold()]
    for field in _REQUIRED:
        if field in fields and field not in values:
            raise element.fault(fields[field], "is empty, but it must be the key of an activity")
    return FileRecord(element.file, element.row, values | ({"proj_id": project} if project else {}), spelt=fields)


def _times(calendar: FileRecord) -> Times:
    stated = {}
    for day in calendar.all("StandardWorkWeek", "StandardWorkHours"):
        if day.text("DayOfWeek") not in _WEEKDAYS:
            raise day.fault("DayOfWeek", "is no day of the week")
        stated[_WEEKDAYS[day.text("DayOfWeek")]] = _shifts(day)
    spells = []
    for exception in calendar.all("HolidayOrExceptions", "HolidayOrException"):
        if moment := exception.moment("Date"):
            date = moment.date()
            # Primavera takes an exception from 00:00 to 23:59 for a day off.
            is_off = [shift.text("Finish")[:5] for shift in exception.all("WorkTime")] == ["23:59"]
            shifts = () if is_off and hours_of(_shifts(exception)) == 24 else _shifts(exception)
            spells.append(Spell(date, date, hours_of(shifts), shifts=shifts))
    return {weekday: shifts for weekday, shifts in stated.items() if shifts}, tuple(spells)


def _shifts(day: FileRecord) -> Shifts:
    """Primavera gives a shift's last minute, so 08:00 to 11:59 is four hours. Other programs write 12:00."""
    given = (each for shift in day.all("WorkTime") for each in shift.shifts("Start", "Finish"))
    return tuple(sorted((begins, length + (length % 5 == 4)) for begins, length in given))
