"""The inbox's reports. A bad row or file is rejected by itself, and never holds up the others."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from floorcycle.config import limits
from floorcycle.errors import Fault
from floorcycle.files.readers.conventions import Conventions
from floorcycle.files.readers.findings import Findings, UnreadableError, listed, quoted
from floorcycle.files.readers.folder import check_size, most_bytes
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.encoding import decode
from floorcycle.files.readers.formats.grid import Grid, Row
from floorcycle.files.readers.formats.table_spec import fold
from floorcycle.files.readers.formats.tables import (
    Table,
    fits,
    has_columns,
    header_of,
    likeliest,
    read_grids,
    read_table,
)
from floorcycle.files.readers.headings import REPORTS
from floorcycle.files.readers.links import Ids
from floorcycle.files.readers.progress_places import Places
from floorcycle.files.readers.progress_sheet import ProgressSheet, has_progress, is_progress_sheet, part_headings
from floorcycle.files.readers.records import Record, validate
from floorcycle.files.readers.report_cells import PROGRESS, read_cells
from floorcycle.files.readers.report_json import json_table
from floorcycle.files.readers.report_kinds import blank_unused, settle_kinds
from floorcycle.files.readers.report_mspdi import mspdi_grid
from floorcycle.tower.model.project import Zone
from floorcycle.tower.model.reports import ABOUT_LOADS, ALL_ZONES, Report

ARCHIVE = "Move old files to reports/archive/"
EVERY_ZONE = (ALL_ZONES, "allzones", "全部", "所有")


class ReportReader:
    """Gathers any number of files, and validates them as one frame."""

    def __init__(self, conventions: Conventions, zones: Sequence[Zone]) -> None:
        self.findings = Findings()
        self._conventions = conventions
        self._activities = {zone.id: Ids(a.id for a in (*zone.activities, *zone.special)) for zone in zones}
        self._resources = {zone.id: Ids(resource.name for resource in zone.resources) for zone in zones}
        self._zones = Ids(self._activities)
        self._site = self._activities[zones[0].id] if zones else None
        self._one_load = {zone.id for zone in zones if not zone.names_deliveries}
        self._places = Places(zones, conventions)
        self._records: list[Record] = []

    def add(self, name: str, content: bytes) -> None:
        """Read one file of reports. If it cannot be read, record that as a fault."""
        try:
            check_size(len(content), most_bytes(name))
            for table, issued in self._tables(name, content):
                if len(self._records) + len(table.rows) > limits.REPORTS:
                    raise UnreadableError(f"the inbox is past its limit of {limits.REPORTS:,} reports. {ARCHIVE}")
                is_progress = table.columns.keys() & PROGRESS or "progress" in map(fold, table.column("kind"))
                if has_columns(table, [] if is_progress else list(REPORTS.required), REPORTS):
                    blank_unused(table)
                    self._records += settle_kinds(read_cells(table, self._conventions), issued)
        except UnreadableError as error:
            self.findings.fault(name, error.cause, error.row)

    @property
    def row_count(self) -> int:
        """The rows read so far, good or bad. It is known before the slow part, which is `finish`."""
        rows = {(record.table.file, record.row) for record in self._records}
        return len(rows | {(fault.file, fault.row) for fault in self.findings.faults})

    @property
    def report_ids(self) -> set[str]:
        """Those of the rows read so far."""
        return {record["report_id"] for record in self._records if record["report_id"]}

    def finish(self) -> tuple[tuple[Report, ...], tuple[Fault, ...]]:
        """Check all rows read so far, and return the good reports and the faults of the others."""
        from floorcycle.schemas.inputs import REPORTS as SCHEMA

        for record in self._records:
            self._spell_as_the_project(record)
        validate(self._records, SCHEMA)
        _keep_dates_in_range([record for record in self._records if record["days"] and not record.faulty])
        reports = tuple(_report(record) for record in self._records if not record.faulty)
        return reports, _one_for_each_row(self.findings.in_order())

    def _tables(self, name: str, content: bytes) -> list[tuple[Table, dt.date | None]]:
        """Each with the date on which it was issued, if it is an update workbook."""
        suffix, locale = PurePosixPath(name).suffix.lower(), self._conventions.locale
        if suffix == ".json":
            return [(self._places.in_reports(json_table(name, decode(content, locale), self.findings)), None)]
        grids = [mspdi_grid(content)] if suffix == ".xml" else read_grids(name, content, REPORTS, locale)
        grids = [grid for grid in grids if grid.rows]
        found = [g for g in grids if fits(g, REPORTS) or has_progress(g) or _resembles_reports(header_of(g, REPORTS))]
        if grids and not found:
            found = [likeliest(grids, REPORTS)]
        return [self._table(name, grid, len(grids) > 1) for grid in found]

    def _table(self, name: str, grid: Grid, name_sheet: bool) -> tuple[Table, dt.date | None]:
        if not has_progress(grid):
            return self._places.in_reports(read_table(name, grid, REPORTS, self.findings, name_sheet)), None
        rest, headings = part_headings(grid, self._places)
        table = read_table(name, rest, REPORTS, self.findings, name_sheet)
        if not is_progress_sheet(table):
            return self._places.in_reports(table), None
        sheet = ProgressSheet(table, self._places, self._conventions)
        sheet.adapt(grid.sheet or "", headings)
        return table, sheet.issued

    def _spell_as_the_project(self, record: Record) -> None:
        """An unknown zone, activity or resource stays as written: whether it exists is judged against the plan."""
        self._part_zones(record)
        zones = list(self._zones.all) if record["zone"] == ALL_ZONES else [record["zone"]]
        for column, known in (("activity", self._activities), ("resource", self._resources)):
            if record[column]:
                _respell(record, column, [known[zone] for zone in zones if zone in known])
        if record["needed_by"] and self._site:
            _respell(record, "needed_by", [self._site])
        if record["kind"] in ABOUT_LOADS and (load := record["activity"]):
            is_named = any(load in self._activities[zone].all for zone in zones if zone in self._activities)
            if cells.is_blank(load) and not is_named:
                del record.values["activity"]
            elif self._one_load >= {*zones, *(record["more_zones"] or ())} and record["days"] != 0:
                record.table.warn("is not used: this supplier sends each floor as one delivery", record.row, "activity")
                del record.values["activity"]

    def _part_zones(self, record: Record) -> None:
        if not (written := record["zone"]):
            return
        if self._zones.matches(written):
            _respell(record, "zone", [self._zones])
        elif fold(written) in EVERY_ZONE:
            record.values["zone"] = ALL_ZONES
        elif names := self._listed_zones(written):
            record.values |= {"zone": names[0], "more_zones": tuple(names[1:])}

    def _listed_zones(self, cell: str) -> list[str]:
        """In one order, however they were listed. A space or a slash parts them only if every part is a zone."""
        matches, names = self._zones.matches, [name.strip() for name in re.split(r"[,;、]", cell) if name.strip()]
        loose = [name for name in re.split(r"[,;、&+/| ]|\band\b", cell) if name]
        if not all(map(matches, names)) and all(map(matches, loose)):
            names = loose
        return sorted({found[0] if len(found := matches(name)) == 1 else name for name in names})


def _respell(record: Record, column: str, among: Sequence[Ids]) -> None:
    written = record[column]
    if len(among) == 1 and type(written) is str and written in among[0].all:
        return
    matches = list(dict.fromkeys(name for ids in among for name in ids.matches(written)))
    if len(matches) == 1:
        record.values[column] = matches[0]
    elif matches and record["days"] != 0 and (isinstance(written, cells.Stored) or written not in matches):
        record.fault(column, f"{quoted(written)} may mean any of {listed(matches)}. Write it as text")


def _report(record: Record) -> Report:
    values: dict[str, Any] = {name: str(v) if isinstance(v, cells.Stored) else v for name, v in record.values.items()}
    return Report(values.pop("report_id", ""), **values, file=record.table.file, row=record.row)


def _resembles_reports(header: Row | None) -> bool:
    return header is not None and REPORTS.count(header.cells) > 4


def _keep_dates_in_range(records: Sequence[Record]) -> None:
    """Delays add up, so many long ones together could pass the last date there is. The longest give way."""
    counted: defaultdict[str, float] = defaultdict(int)
    total = 0.0
    for record in sorted(records, key=lambda record: record["days"] or 0):
        more = max((record["days"] or 0) - counted[record["report_id"]], 0)
        if total + more > limits.TOTAL_DELAY_DAYS:
            record.fault("days", f"the reports add up to more than the limit of {limits.TOTAL_DELAY_DAYS:,} days")
        else:
            total += more
            counted[record["report_id"]] += more


def _one_for_each_row(faults: Sequence[Fault]) -> tuple[Fault, ...]:
    merged: dict[tuple[str, int | None], Fault] = {}
    for fault in faults:
        if first := merged.get((fault.file, fault.row)):
            also = f"{fault.column}: {fault.cause}" if fault.column else fault.cause
            fault = replace(first, cause=f"{first.cause}; {also}")
        merged[fault.file, fault.row] = fault
    return tuple(merged.values())
