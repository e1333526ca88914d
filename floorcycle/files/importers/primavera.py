"""Primavera's tables as a programme. They have the names of an .xer file, into which its XML is translated too."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

from floorcycle.files.importers.xer_tables import Tables
from floorcycle.files.programme.bounds import DEEPEST_OUTLINE
from floorcycle.files.programme.model import (
    USUAL_DAY_HOURS,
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
    Times,
    WorkCalendar,
)
from floorcycle.files.programme.notes import Topic, figure
from floorcycle.files.programme.records import FileRecord
from floorcycle.tower.model.project import LinkKind

# A WBS summary activity spans its branch as a level of effort spans its links.
_TASK_KINDS: dict[str, TaskKind] = {
    "TT_Mile": "milestone",
    "TT_FinMile": "milestone",
    "TT_LOE": "effort",
    "TT_WBS": "effort",
}
_LINK_KINDS: dict[str, LinkKind] = {"PR_FS": "FS", "PR_SS": "SS", "PR_FF": "FF", "PR_SF": "SF"}
_CONSTRAINTS = {
    "CS_ALAP": "as late as possible",
    "CS_MSO": "start on",
    "CS_MSOA": "start on or after",
    "CS_MSOB": "start on or before",
    "CS_MEO": "finish on",
    "CS_MEOA": "finish on or after",
    "CS_MEOB": "finish on or before",
    "CS_MANDSTART": "mandatory start",
    "CS_MANDFIN": "mandatory finish",
}


def read_primavera(tables: Tables, times: Mapping[str, Times]) -> Programme:
    """`times` are by the calendar's key. One inherits the exceptions of its global one, and its week if it has none."""
    calendars = {}
    for row in tables["CALENDAR"]:
        week, spells = times[row.text("clndr_id")]
        base_week, base_spells = times.get(row.text("base_clndr_id"), ({}, ()))
        calendars[row.text("clndr_id")] = WorkCalendar.of(
            row.text("clndr_name"), week or base_week, base_spells + spells, row.finite("day_hr_cnt")
        )
    return _Reader(tables, calendars).read()


class _Reader:
    """Primavera numbers each table on its own, so the keys of projects, WBS nodes and roles get a prefix."""

    def __init__(self, tables: Tables, calendars: dict[str, WorkCalendar]) -> None:
        self._tables = tables
        self._programme = Programme(calendars=calendars)
        self._group_of_wbs: dict[str, str] = {}
        self._project_of_task: dict[str, str] = {}

    def read(self) -> Programme:
        self._read_projects()
        self._read_wbs()
        for row in filter(_is_filled_in, self._tables["TASK"]):
            if row.text("task_id") in self._programme.tasks:
                raise row.fault("task_id", "is the key of an earlier activity too, so links to it could mean either")
            self._programme.tasks[row.text("task_id")] = self._task(row)
        self._programme.relations += self._relations()
        self._read_assets()
        self._programme.assignments += self._assignments()
        return self._programme

    def _read_projects(self) -> None:
        roots = {row.text("proj_id"): row for row in self._tables["PROJWBS"] if row.flag("proj_node_flag")}
        default = next((row.text("clndr_id") for row in self._tables["CALENDAR"] if row.flag("default_flag")), "")
        for row in self._tables["PROJECT"]:
            key, code, root = _project(row), row.text("proj_short_name"), roots.get(row.text("proj_id"))
            self._programme.groups[key] = Group(key, None, code, code, (root and root.text("wbs_name")) or code)
            self._programme.calendar_of[key] = row.text("clndr_id") or default
            self._programme.start_of[key] = row.moment("plan_start_date")
            self._programme.status_date_of[key] = row.moment("last_recalc_date")
            if not row.flag("export_flag", default=True):
                self._programme.only_linked_to.add(key)
        self._programme.override_logic = {
            key for key, on in self._option("sched_progress_override").items() if on == "Y"
        }

    def _option(self, name: str) -> dict[str, str]:
        """A scheduling option, by project."""
        return {_project(row): row.text(name) for row in self._tables["SCHEDOPTIONS"] if row.text(name)}

    def _project_of(self, row: FileRecord) -> str:
        """The project that a row names, which a partial export may not describe."""
        groups, key = self._programme.groups, _project(row)
        if not row.text("proj_id") and self._tables["PROJECT"]:
            return _project(self._tables["PROJECT"][0])
        groups.setdefault(key, Group(key, None, row.text("proj_id"), row.text("proj_id"), ""))
        return key

    def _read_wbs(self) -> None:
        nodes = {row.text("wbs_id"): row for row in self._tables["PROJWBS"] if not row.flag("proj_node_flag")}
        self._group_of_wbs = {wbs_id: f"wbs {wbs_id}" for wbs_id in nodes}
        for wbs_id, row in nodes.items():
            chain = [row]
            while above := nodes.get(chain[-1].text("parent_wbs_id")):
                chain.append(above)
                if len(chain) > DEEPEST_OUTLINE:
                    raise row.fault("wbs_name", f"lies inside itself, or more than {DEEPEST_OUTLINE} levels deep")
            project, key = self._project_of(row), self._group_of_wbs[wbs_id]
            codes = [self._programme.groups[project].code, *(node.text("wbs_short_name") for node in reversed(chain))]
            parent = self._group_of_wbs.get(row.text("parent_wbs_id"), project)
            self._programme.groups[key] = Group(key, parent, codes[-1], ".".join(codes), row.text("wbs_name"))

    def _task(self, row: FileRecord) -> ProgrammeTask:
        key, project = row.text("task_id"), self._project_of(row)
        self._project_of_task[key] = project
        calendar = row.text("clndr_id") or self._programme.calendar_of.get(project, "")
        kind = _TASK_KINDS.get(row.text("task_type"), "work")
        column = "target_drtn_hr_cnt" if row.text("target_drtn_hr_cnt") else "remain_drtn_hr_cnt"
        hours, remarks, progress = row.number(column), list(_remarks(row)), self._progress(row, calendar, project)
        if not progress and kind == "work" and (left := row.number("remain_drtn_hr_cnt") or 0) > 0 and left != hours:
            remarks.append((Topic.DURATION_REMAINING, f"{figure(left)} hours for the planned {figure(hours or 0)}"))
            hours = Fraction(left)
        if hours is None and kind == "work":
            remarks.append((Topic.DURATION_MISSING, ""))
        if hours and hours < 0 and not progress:
            raise row.fault(column, "is a negative duration")
        self._programme.remarks_on[key] = tuple(remarks)
        return ProgrammeTask(
            key,
            self._group_of_wbs.get(row.text("wbs_id"), project),
            row.text("task_code") or key,
            row.text("task_name"),
            self._length(hours if hours and kind != "milestone" else Fraction(0), calendar, project),
            kind,
            calendar,
            *_dates(row),
            waits_for_resources=row.text("task_type") == "TT_Rsrc",
            progress=progress,
            is_fixed=any(_constraint(row, suffix).startswith("mandatory") for suffix in ("", "2")),
        )

    def _progress(self, row: FileRecord, calendar: str, project: str) -> Actuals | None:
        status, (start, finish) = row.text("status_code"), _dates(row)
        if status == "TK_Complete" or row.moment("act_end_date"):
            return Actuals(start, finish)
        if status != "TK_Active" and not row.moment("act_start_date"):
            return None
        hours = row.number("remain_drtn_hr_cnt")
        left = None if hours is None else self._length(hours, calendar, project)
        return Actuals(start, None, left, False, row.moment("resume_date"), row.moment("expect_end_date"))

    def _relations(self) -> Iterator[Relation]:
        options = self._option("sched_calendar_on_relationship_lag")
        tasks = self._programme.tasks
        for row in self._tables["TASKPRED"]:
            before, after = row.text("pred_task_id"), row.text("task_id")
            # A repeated link's type carries a number, as in PR_FF1.
            if not (kind := _LINK_KINDS.get(row.text("pred_type").rstrip("0123456789") or "PR_FS")):
                raise row.fault("pred_type", f"is not one of {', '.join(_LINK_KINDS)}")
            hours, project = row.number("lag_hr_cnt") or Fraction(0), self._project_of_task.get(after, "")
            match options.get(project):
                case "rcal_24Hour":
                    lag = Duration(hours / 24, elapsed=True)
                case "rcal_ProjDefault":
                    lag = self._length(hours, "", project)
                case option:
                    task = tasks.get(after if option == "rcal_Successor" else before)
                    lag = self._length(hours, task.calendar if task else "", project)
            yield Relation(before, after, kind, lag)

    def _read_assets(self) -> None:
        """A role stands in for a resource where an assignment names nobody."""
        roles = {row.text("role_id") for row in self._tables["TASKRSRC"] if not row.text("rsrc_id")}
        for table, rates_table, prefix in (("RSRC", "RSRCRATE", "rsrc"), ("ROLES", "ROLERATE", "role")):
            rates = defaultdict(list)
            for rate in self._tables[rates_table]:
                rates[rate.text(f"{prefix}_id")].append(rate)
            limits = defaultdict(list)
            for limit in self._tables["ROLELIMIT"] if table == "ROLES" else ():
                limits[limit.text("role_id")].append(_supply(limit))
            for row in self._tables[table]:
                number = row.text(f"{prefix}_id")
                if table == "RSRC" or number in roles:
                    name = row.text(f"{prefix}_name") or row.text(f"{prefix}_short_name")
                    supplies = tuple(map(_supply, rates[number]))
                    if limits[number]:
                        supplies = (*(supply._replace(limit=None) for supply in supplies), *limits[number])
                    has_shifts = any(rate.text("shift_period_id") for rate in rates[number])
                    is_crew = row.text("rsrc_type") != "RT_Mat"
                    self._programme.assets[f"{prefix} {number}"] = Asset(
                        name, is_crew, supplies, row.text("clndr_id"), has_shifts
                    )

    def _assignments(self) -> Iterator[Assignment]:
        for row in self._tables["TASKRSRC"]:
            task = self._programme.tasks.get(row.text("task_id"))
            if task and (row.text("rsrc_id") or row.text("role_id")):
                asset = f"rsrc {row.text('rsrc_id')}" if row.text("rsrc_id") else f"role {row.text('role_id')}"
                self._programme.assets.setdefault(asset, Asset(asset, is_crew=True))
                units = row.number("target_qty_per_hr")
                if not units and task.length.days:
                    units = (row.number("target_qty") or 0) / (task.length.days * self._day_hours(task.length.calendar))
                self._note_loading(row, task.key, self._programme.assets[asset].name)
                yield Assignment(task.key, asset, units or Fraction(0))

    def _note_loading(self, row: FileRecord, task: str, name: str) -> None:
        if hours := row.finite("target_lag_drtn_hr_cnt"):
            self._programme.remarks_on[task] += ((Topic.DELAY, f'a delay of {figure(hours)} hours for "{name}"'),)
        if row.text("curv_id"):
            self._programme.remarks_on[task] += ((Topic.DELAY, f'a resource curve for "{name}"'),)

    def _length(self, hours: Fraction, calendar: str, project: str) -> Duration:
        """On the project's calendar, if the file lacks the one named."""
        if calendar not in self._programme.calendars:
            calendar = self._programme.calendar_of.get(project, "")
        return Duration(hours / self._day_hours(calendar), calendar=calendar)

    def _day_hours(self, calendar: str) -> Fraction:
        found = self._programme.calendars.get(calendar)
        return found.day_hours if found else USUAL_DAY_HOURS


def _project(row: FileRecord) -> str:
    return f"project {row.text('proj_id')}"


def _dates(row: FileRecord) -> tuple[dt.datetime | None, dt.datetime | None]:
    """Start and Finish as Primavera shows them. Levelling moves the remaining dates, but not the early ones."""
    starts = "act_start_date", "restart_date", "target_start_date", "early_start_date"
    finishes = "act_end_date", "reend_date", "target_end_date", "early_end_date"
    # The planned finish of begun work is no longer kept up.
    if row.moment("act_start_date"):
        finishes = "act_end_date", "reend_date", "early_end_date", "target_end_date"
    start, finish = (next(filter(None, map(row.moment, names)), None) for names in (starts, finishes))
    at = {"TT_Mile": start or finish, "TT_FinMile": finish or start}.get(row.text("task_type"))
    constraint = row.moment("cstr_date") if row.text("cstr_type") in ("CS_MSO", "CS_MSOA", "CS_MANDSTART") else None
    return at or start or constraint, at or finish


def _supply(rate: FileRecord) -> Supply:
    return Supply(rate.moment("start_date"), rate.finite("max_qty_per_hr"), rate.finite("cost_per_qty"))


def _is_filled_in(task: FileRecord) -> bool:
    return bool(task.text("task_code") or task.text("task_name") or task.number("target_drtn_hr_cnt"))


def _constraint(row: FileRecord, suffix: str) -> str:
    written = row.text(f"cstr_type{suffix}")
    return _CONSTRAINTS.get(written, written.lower())


def _remarks(row: FileRecord) -> Iterator[tuple[Topic, str]]:
    for suffix in ("", "2"):
        if constraint := _constraint(row, suffix):
            yield Topic.CONSTRAINT, f"{constraint} {row.text(f'cstr_date{suffix}')[:10]}"
    if expected := row.text("expect_end_date"):
        yield Topic.CONSTRAINT, f"expected finish {expected[:10]}"
    if external := row.text("external_early_start_date"):
        yield Topic.CONSTRAINT, f"external early start {external[:10]}"
    if suspended := row.text("suspend_date"):
        yield Topic.DELAY, f"suspended from {suspended[:10]} to {row.text('resume_date')[:10] or 'no date'}"
