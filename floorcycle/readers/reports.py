"""Delay reports. A bad row or file is rejected by itself, and never holds up the others."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from floorcycle.config import limits
from floorcycle.errors import Fault
from floorcycle.model.project import Zone
from floorcycle.model.reports import Report
from floorcycle.readers.conventions import Conventions
from floorcycle.readers.findings import Findings, UnreadableError, did_you_mean, listed, quoted
from floorcycle.readers.folder import check_size
from floorcycle.readers.formats import cells
from floorcycle.readers.formats.dates import ORDER_NAMES, Dates
from floorcycle.readers.formats.encoding import decode
from floorcycle.readers.formats.grid import Row
from floorcycle.readers.formats.table_spec import fold
from floorcycle.readers.formats.tables import Table, fits, has_columns, header_of, likeliest, read_grids, read_table
from floorcycle.readers.headings import REPORTS
from floorcycle.readers.links import Ids
from floorcycle.readers.records import Numbers, Record, parse, validate
from floorcycle.readers.report_json import json_table

KINDS = {kind: kind for kind in ("overrun", "hold", "transport", "stoppage")} | {
    **dict.fromkeys(("超期", "超时", "工期延误"), "overrun"),
    **dict.fromkeys(("onhold", "暂缓", "搁置"), "hold"),
    **dict.fromkeys(("运输", "运输延误"), "transport"),
    "停工": "stoppage",
}
ARCHIVE = "Move old files to reports/archive/"
FLOOR = re.compile(r"(?:floor|level|[FL第]) ?(\d+)[层楼]?|(\d+) ?[F层楼]", re.IGNORECASE)


class ReportReader:
    """Gathers any number of files, and validates them as one frame."""

    def __init__(self, conventions: Conventions, zones: Sequence[Zone]) -> None:
        self.findings = Findings()
        self._conventions = conventions
        self._activities = {zone.id: Ids(zone.position) for zone in zones}
        self._zones = Ids(self._activities)
        self._records: list[Record] = []

    def add(self, name: str, content: bytes) -> None:
        try:
            check_size(len(content), limits.FILE_BYTES)
            for table in self._tables(name, content):
                if len(self._records) + len(table.rows) > limits.REPORTS:
                    raise UnreadableError(f"the inbox is past its limit of {limits.REPORTS:,} reports. {ARCHIVE}")
                if has_columns(table, list(REPORTS.required), REPORTS):
                    self._records += self._parse(table)
        except UnreadableError as error:
            self.findings.fault(name, error.cause, error.row)

    def finish(self) -> tuple[tuple[Report, ...], tuple[Fault, ...]]:
        from floorcycle.schemas.inputs import REPORT_FIELDS
        from floorcycle.schemas.inputs import REPORTS as SCHEMA

        for record in self._records:
            _settle_kind(record, REPORT_FIELDS)
            self._spell_as_the_project(record)
        validate(self._records, SCHEMA)
        _keep_dates_in_range([record for record in self._records if not record.faulty])
        reports = tuple(_report(record) for record in self._records if not record.faulty)
        return reports, _one_for_each_row(self.findings.in_order())

    def _tables(self, name: str, content: bytes) -> list[Table]:
        if PurePosixPath(name).suffix.lower() == ".json":
            return [json_table(name, decode(content, self._conventions.locale), self.findings)]
        grids = [grid for grid in read_grids(name, content, REPORTS, self._conventions.locale) if grid.rows]
        found = [grid for grid in grids if fits(grid, REPORTS) or _resembles_reports(header_of(grid, REPORTS))]
        if grids and not found:
            found = [likeliest(grids, REPORTS)]
        return [read_table(name, grid, REPORTS, self.findings, len(grids) > 1) for grid in found]

    def _parse(self, table: Table) -> list[Record]:
        dates = _dates_of(table, self._conventions.dates)
        numbers = Numbers(table, ["floor", "days"], self._conventions.units)
        _blank_unused(table)

        def date(cell: str) -> dt.date | None:
            return None if cells.is_blank(cell) else dates.read(cell)

        def floor(cell: str) -> int | None:
            named = FLOOR.fullmatch(cells.plain(cell))
            return numbers.whole(named[1] or named[2] if named else cell)

        ids = dict.fromkeys(("zone", "activity"), cells.identifier) | {"report_id": cells.plain}
        when = {"reported_on": date, "date": date, "days": numbers.days("days")}
        return parse(table, {**ids, **when, "kind": _kind, "floor": floor, "cause": cells.text})

    def _spell_as_the_project(self, record: Record) -> None:
        """An unknown zone or activity stays as written: whether it exists is judged against the plan."""
        for column in ("zone", "activity"):
            known = self._zones if column == "zone" else self._activities.get(record["zone"])
            matches = known.matches(record[column]) if known and record[column] else []
            if len(matches) == 1:
                record.values[column] = matches[0]
            elif matches and record["days"] != 0:
                record.fault(column, f"{quoted(record[column])} may mean any of {listed(matches)}. Write it as text")


def _report(record: Record) -> Report:
    values: dict[str, Any] = {name: str(v) if isinstance(v, cells.Stored) else v for name, v in record.values.items()}
    return Report(**values, file=record.table.file, row=record.row)


def _resembles_reports(header: Row | None) -> bool:
    return header is not None and REPORTS.count(header.cells) > 4


def _kind(cell: str) -> str | None:
    if cells.is_blank(cell):
        return None
    if fold(cell) not in KINDS:
        hint = did_you_mean(cell, ("overrun", "hold", "transport", "stoppage"))
        raise ValueError(f"must be overrun, hold, transport or stoppage, not {quoted(cell)}{hint}")
    return str(KINDS[fold(cell)])


def _dates_of(table: Table, dates: Dates) -> Dates:
    """Without date_order, a file's own dates may settle it, provided that they all agree."""
    written = dict.fromkeys(cell for name in ("reported_on", "date") for cell in table.column(name) if cell)
    doubtful = next((cell for cell in written if dates.is_ambiguous(cell)), None)
    shown = dates.orders_shown(written) if doubtful else {}
    if dates.order is None and len(shown) == 1:
        [(order, proof)] = shown.items()
        table.warn(
            f"dates such as {quoted(doubtful)} were read {ORDER_NAMES[order]}, as {quoted(proof)} must be. "
            f'Set date_order = "{order}" in project.toml to confirm it'
        )
        return replace(dates, order=order)
    if dates.order and (against := [proof for order, proof in shown.items() if order != dates.order]):
        table.warn(f"{quoted(doubtful)} was read {ORDER_NAMES[dates.order]}, but {quoted(against[0])} is not. Check it")
    return dates


def _blank_unused(table: Table) -> None:
    """A stoppage stops the whole zone, so its floor may well say "all"."""
    for n, kind in enumerate(table.column("kind")):
        if KINDS.get(fold(kind)) == "stoppage":
            for column in table.columns.keys() & {"floor", "activity"}:
                table.columns[column][n] = ""


def _settle_kind(record: Record, fields: Mapping[str, Sequence[str]]) -> None:
    """An empty kind means an overrun, unless the row looks like something else. Unused fields are cleared."""
    if "kind" in record.faulty:
        return
    withdraws = record["days"] == 0
    if record["kind"] is None and not withdraws:
        if record["date"] and not (record["activity"] and record["days"]):
            meant = "hold" if record["activity"] else "stoppage"
            record.fault("kind", f'is empty, which means an overrun, but the row has a date. Did you mean "{meant}"?')
            return
        if record["date"]:
            record.table.warn("is empty, so this is an overrun and its date is not used", record.row, "kind")
    kind = record.values.setdefault("kind", "overrun")
    if kind == "transport" and record["activity"] and not withdraws and not cells.is_blank(record["activity"]):
        record.table.warn("is not used: a transport report delays the whole delivery", record.row, "activity")
    if kind == "hold" and record["days"] and record["date"]:
        record.table.warn("is not used: a hold lasts until its date", record.row, "days")
    for column in {"floor", "activity", "date", "days"} - {*fields[kind], *["days"] * withdraws}:
        record.values.pop(column, None)


def _keep_dates_in_range(records: Sequence[Record]) -> None:
    """Delays add up, so many long ones together could pass the last date there is. The longest give way."""
    counted: defaultdict[str, int] = defaultdict(int)
    total = 0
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
