"""A sheet of progress as Primavera, Project or a site lays it out, turned into a table of progress reports."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from floorcycle.files.readers.conventions import Conventions
from floorcycle.files.readers.findings import listed, quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.durations import Units
from floorcycle.files.readers.formats.grid import Grid
from floorcycle.files.readers.formats.table_spec import fold
from floorcycle.files.readers.formats.tables import Table, header_of
from floorcycle.files.readers.headings import PROGRESS_SHEET, REPORTS
from floorcycle.files.readers.imported_ids import ImportedActivity
from floorcycle.files.readers.progress_places import ActivityMatch, Places
from floorcycle.files.readers.report_cells import FORECASTS, KINDS, PROGRESS

NOT_BEGUN = {"notstarted", "notbegun", "notyetstarted", "notyet", "futuretask", "未开始", "未開始"}
DONE = {"completed", "complete", "done", "finished", "已完成", "完成"}
YES = {"yes", "true", "1", "是"}
ROW_NUMBERS = {"id", "编号"}
DATA_DATE = re.compile(r"(?i)(?:data date|status date|as of|数据日期|状态日期)[:：]? *(.*)")
# The rows that the Project export adds to the activities.
OWN_MILESTONE = re.compile(r"(.+?) (handed over|complete|ready to dispatch|(\S+ )?(delivered|dispatched))")


def has_progress(grid: Grid) -> bool:
    """Whether a sheet's header names work, and something that progress is read from."""
    if not (header := header_of(grid, REPORTS)):
        return False
    found = (spec.heading(cell) for cell in header.cells for spec in (REPORTS, PROGRESS_SHEET))
    columns = {heading.column for heading in found if heading}
    is_marked = {"start", "finish"} & columns and any(_is_actual(cell) for row in grid.rows for cell in row.cells)
    return bool({"activity", "report_id", "name", "unique_id"} & columns and (columns & set(PROGRESS) or is_marked))


def part_headings(grid: Grid, places: Places) -> tuple[Grid, list[tuple[int, str]]]:
    """The sheet without the lone cells that name a floor or a zone for the rows below, and those by row number."""
    header = header_of(grid, REPORTS)
    lone = ((row.number, [cell for cell in row.cells if cell]) for row in grid.rows if not row.fault)
    named = {n: own[0] for n, own in lone if len(own) == 1 and (places.floor_within(own[0]) or places.zone(own[0]))}
    named = {n: text for n, text in named.items() if not places.by_id(text, "") and not places.by_name(text, "")}
    below = [row for row in grid.rows if row.number not in named or (header and row.number <= header.number)]
    return replace(grid, rows=below), list(named.items())


def is_progress_sheet(table: Table) -> bool:
    """A table with kinds or days is one of reports, whatever else it holds."""
    has_kinds = any(fold(kind) in KINDS for kind in set(table.column("kind")))
    return not has_kinds and not any(table.column("days"))


class ProgressSheet:
    """Fills in, in place, the columns that a table of reports has, and drops the rows that say nothing."""

    def __init__(self, table: Table, places: Places, conventions: Conventions) -> None:
        self._table, self._places, self._conventions = table, places, conventions
        self._more: dict[str, list[str]] = {}
        found = ((PROGRESS_SHEET.heading(written), written) for written in table.others)
        for heading, written in sorted(((h, w) for h, w in found if h), key=lambda each: each[0].rank):
            if heading.column not in self._more:
                self._more[heading.column] = table.others.pop(written)
        self._find = lru_cache(None, typed=True)(self._find_activity)

    def adapt(self, sheet: str, headings: list[tuple[int, str]]) -> None:
        """Turn the rows of a progress sheet into progress reports, and drop those with no news."""
        table = self._table
        self._settle_ids()
        self._settle_dates()
        for unused in ("kind", "days", "date", "resource", "amount", "needed_by", "wait_days"):
            table.columns.pop(unused, None)
        for name in ("zone", "floor", "activity", *PROGRESS, *FORECASTS):
            table.columns[name] = table.column(name)
        zone, floor = self._places.zone(sheet), self._places.floor_within(sheet)
        is_complete, pending = all(table.columns["remaining_days"]), headings[::-1]
        dropped, unknown, left_out = self._places.settle_floor_names(table, are_ours="issued" in self._more), 0, []
        for n, row in enumerate(table.rows):
            while pending and pending[-1][0] < row:
                zone, floor = self._below(pending.pop()[1], zone, floor)
            if work := self._imported_work(n, zone):
                heading = self._places.floor_within(self._cell("wbs", n)) or floor
                if not work.activity or not self._places.use_imported(table, n, work, self._cell("name", n), heading):
                    left_out += [work.id] * (not work.activity and not cells.is_blank(table.columns["started"][n]))
                    dropped.add(n)
                    continue
            if not (found := self._activity(n, zone)):
                zone, floor = self._below(self._written(n), zone, floor)
            self._settle_progress(n, found, is_complete)
            said = [cell for name in (*PROGRESS, *FORECASTS) if not cells.is_blank(cell := table.columns[name][n])]
            if (not said and not table.column("report_id")[n]) or (not found and self._is_heading(n)):
                dropped.add(n)
            elif not found and said == ["0%"] and not table.columns["floor"][n]:
                dropped.add(n)
                unknown += 1
            elif not self._place(n, found, zone, floor):
                dropped.add(n)
        if unknown:
            table.warn(f"work that has not begun, and is not in the plan, is not read: {unknown:,} of its rows")
        if left_out:
            table.warn(f"the progress of work that the import left out is not read: {listed(left_out)}")
        table.drop(dropped)

    @property
    def issued(self) -> dt.date | None:
        """The date on which an update workbook was written. What it says is no older than that."""
        with suppress(ValueError):
            return self._conventions.dates.read(next(filter(None, self._more.get("issued", ())), ""))
        return None

    def _cell(self, name: str, n: int) -> str:
        return self._more[name][n] if name in self._more else ""

    def _settle_ids(self) -> None:
        """A bare ID in such a sheet numbers its rows, or is the activity's. It does not make two rows one report."""
        table = self._table
        is_report = (
            fold(table.headings.get("reported_on", "")).startswith(("report", "报告")) and "activity" in table.columns
        )
        if fold(table.headings.get("report_id", "")) in ROW_NUMBERS and not is_report:
            self._more["number"] = table.columns.pop("report_id")
        if "zone" not in table.columns and any(map(self._places.zone, set(self._more.get("firm", ())))):
            table.columns["zone"] = self._more["firm"]

    def _settle_dates(self) -> None:
        """Primavera marks actual dates with "A" among the planned ones, and may give its data date in a title."""
        table = self._table
        for actual, mixed in (("started", "start"), ("finished", "finish")):
            if actual not in table.columns and mixed in self._more:
                table.columns[actual] = [cell if _is_actual(cell) else "" for cell in self._more[mixed]]
        if "finish" in self._more and "started" in table.columns:
            # Beside an actual start, a finish that is not actual is the site's own forecast.
            rows = zip(table.column("expected_finish"), table.columns["started"], self._more["finish"], strict=True)
            table.columns["expected_finish"] = [
                own or (finish if not cells.is_blank(start) and self._is_forecast(finish) else "")
                for own, start, finish in rows
            ]
        if "reported_on" in table.columns:
            if "issued" in self._more and len(said := set(table.columns["reported_on"]) - {""}) == 1:
                table.columns["reported_on"] = [*said] * len(table.rows)
            return
        if "date" in table.columns:
            table.columns["reported_on"], table.headings["reported_on"] = table.columns["date"], table.headings["date"]
        for title, beside in zip(table.titles, [*table.titles[1:], ""], strict=False):
            if found := DATA_DATE.search(title):
                with suppress(ValueError):
                    self._conventions.dates.readings(date := found[1] or beside)
                    table.columns.setdefault("reported_on", [date] * len(table.rows))

    def _is_forecast(self, cell: str) -> bool:
        with suppress(ValueError):
            return not _is_actual(cell) and bool(self._conventions.dates.readings(cell))
        return False

    def _written(self, n: int) -> str:
        return self._table.columns["activity"][n] or self._cell("name", n) or self._cell("number", n)

    def _below(self, heading: str, zone: str, floor: str) -> tuple[str, str]:
        """The zone and the floor that hold below a heading."""
        named = self._places.zone(heading)
        return named or zone, floor if named else self._places.floor_within(heading) or floor

    def _imported_work(self, n: int, zone: str) -> ImportedActivity | None:
        """Digits under a bare "ID" may only number the rows, so there a name that fits goes first."""
        written, number = self._table.columns["activity"][n], self._cell("number", n)
        if fold(self._cell("summary", n)) in YES:
            return None
        if not written and not (number.isdecimal() and self._places.by_name(self._cell("name", n), "")):
            written = number
        return self._places.imported(written, self._table.columns["zone"][n] or zone, self._cell("unique_id", n))

    def _activity(self, n: int, zone: str) -> list[ActivityMatch]:
        columns = self._table.columns
        written, name, number = columns["activity"][n], self._cell("name", n), self._cell("number", n)
        if fold(self._cell("summary", n)) in YES:
            return []
        if not written and self._is_heading(n):
            number = ""
        return self._find(written, name, number, self._places.zone(columns["zone"][n]) or zone)

    def _find_activity(self, written: str, name: str, number: str, zone: str) -> list[ActivityMatch]:
        """By id, or else by name. A row's number counts only where no name says better."""
        by_id, by_name = self._places.by_id(written or number, zone), self._places.by_name(name or written, zone)
        agreed = [each for each in by_id if each[:2] in [other[:2] for other in by_name]]
        floors = {other.floor for other in by_name} - {""}
        agreed = [each._replace(floor=each.floor or min(floors, default="")) for each in agreed]
        return agreed or ((by_id or by_name) if written else (by_name or by_id))

    def _is_heading(self, n: int) -> bool:
        """Whether a row that is no activity only sums up those below it, or marks an event."""
        text, columns = self._written(n), self._table.columns
        # Primavera's band has its name under Activity ID.
        is_band = (
            "name" in self._more and columns["activity"][n] and not self._cell("name", n) and not columns["floor"][n]
        )
        is_event = (own := OWN_MILESTONE.fullmatch(text)) and self._places.floor_within(own[1])
        names_place = self._places.zone(text) or self._places.floor_within(text) == cells.plain(text) != ""
        return bool(is_band or names_place or is_event or fold(self._cell("summary", n)) in YES)

    def _settle_progress(self, n: int, found: list[ActivityMatch], is_complete: bool) -> None:
        """Work that has not begun gets 0%, however the sheet says so."""
        started, finished, left, percent = (self._table.columns[name] for name in PROGRESS)
        status = fold(self._cell("status", n))
        if fold(started[n]) in NOT_BEGUN:
            started[n], status = "", fold(started[n])
        if not cells.is_blank(finished[n]):
            return
        if cells.is_blank(started[n]) and (status in NOT_BEGUN or Units.amount(percent[n].rstrip("% ")) == 0):
            left[n], percent[n] = "", "0%"
        elif status in DONE and cells.is_blank(percent[n]):
            percent[n] = "100%"
        elif cells.is_blank(started[n]) and not status and not percent[n] and is_complete and self._is_whole(n, found):
            self._table.warn("work with no actual start and all of its duration left was read as not begun")
            left[n], percent[n] = "", "0%"

    def _is_whole(self, n: int, found: list[ActivityMatch]) -> bool:
        """Whether what remains is the whole duration, as planning tools show it for work that has not begun."""
        table, units = self._table, self._conventions.units
        if "started" not in table.headings and "start" not in self._more:
            return False
        if whole := self._cell("duration", n):
            return Units.amount(whole) == Units.amount(table.columns["remaining_days"][n])
        try:
            left = units.days(table.columns["remaining_days"][n], "usual", table.units.get("remaining_days"))
        except ValueError:
            return False
        return any(left * units.steps_per_day == each.activity.duration for each in found)

    def _place(self, n: int, found: list[ActivityMatch], zone: str, floor: str) -> bool:
        """Fills in the row's zone, floor and activity, and tells whether it could. The plan judges unknown ones."""
        table, columns = self._table, self._table.columns
        written = self._written(n)
        if "#" in written and not found:  # Rework has the id of what it repeats, and then that of its report.
            like = self._places.by_id(written.partition("#")[0], self._places.zone(columns["zone"][n]) or zone)
            found = [each._replace(activity=replace(each.activity, id=written)) for each in like if not each.floor]
        is_listed = columns["zone"][n] and not self._places.zone(columns["zone"][n])
        if len({each.zone for each in found}) > 1 and not is_listed:
            zones = listed(dict.fromkeys(each.zone for each in found))
            table.fault(f"{quoted(written)} is an activity of {zones}. Add a column Zone", table.rows[n])
            return False
        if len(found) > 1 and not is_listed and not self._places.by_id(written, found[0].zone):
            ids = listed(each.activity.id for each in found)
            table.fault(f"{quoted(written)} is the name of {ids}. Add a column Activity ID", table.rows[n])
            return False
        one = found[0] if len(found) == 1 else None
        columns["activity"][n] = one.activity.id if one else written
        columns["zone"][n] = columns["zone"][n] or (found[0].zone if found else zone or self._places.site)
        only = "#1" if self._conventions.floors == 1 else ""
        named = (
            (one and one.floor)
            or self._places.floor_within(self._cell("wbs", n))
            or self._places.floor_within(self._cell("name", n))
        )
        # A project of one floor may be a whole tower, whose activities have storeys in their names.
        named = only if only and one and not one.floor else named
        columns["floor"][n] = columns["floor"][n] or named or floor or only
        if not columns["floor"][n]:
            table.fault(f"nothing says which floor {quoted(written)} is on. Add a column Floor", table.rows[n])
        return bool(columns["floor"][n])


def _is_actual(cell: str) -> bool:
    return cell.endswith(" A") and cell[0].isdigit()
