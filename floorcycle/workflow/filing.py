"""Checks one report and files it in the inbox."""

import csv
import datetime as dt
import hashlib
import io
import re
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from floorcycle.errors import Fault, InputError
from floorcycle.model.floor_ranges import floors_text
from floorcycle.model.inputs import Inputs
from floorcycle.model.reports import Report
from floorcycle.model.revision import Revision
from floorcycle.readers import read_project, read_reports
from floorcycle.store import durable
from floorcycle.store.folder import Store
from floorcycle.workflow.checking import refusals
from floorcycle.workflow.clock import as_of_date, now

COLUMNS = ("report_id", "reported_on", "kind", "zone", "floor", "activity", "days", "date", "cause")
MORE_COLUMNS = ("resource", "amount", "started", "finished", "remaining_days", "percent", "needed_by", "wait_days")
HOW_FAR = {"finished", "remaining_days", "percent"}
SUBJECT = "the report"


@dataclass(frozen=True)
class Draft:
    """A checked report. Its `file` is where it will go. `due` is its date, if a run made now would let it wait."""

    project: str
    report: Report
    corrects: Report | None
    due: dt.date | None


def draft_report(folder: Path, out: Path, fields: Mapping[str, object]) -> Draft:
    """`fields` go by column name. A known `report_id` makes a correction, which keeps the fields that it leaves out."""
    inputs, current = read_project(folder), Store(out).newest()
    given = {name: value for name, value in fields.items() if value is not None}
    moment = now(inputs.project)
    today = moment.date()
    corrects = _newest_version(str(given.get("report_id", "")), inputs, current)
    row: dict[str, object] = {"report_id": _new_id(given, moment), "reported_on": today}
    if corrects:
        if given.get("kind", corrects.kind) == corrects.kind:
            stale = {*["days"] * corrects.withdraws, *(HOW_FAR if HOW_FAR & given.keys() else ())}
            row |= {name: value for name, value in _cells(corrects).items() if name not in stale}
        row["reported_on"] = today
        if corrects.reported_on > today:  # an earlier date would count as the older version
            row["reported_on"] = max(corrects.reported_on, (current and current.as_of) or today)
    report = _parsed(row | given, folder)
    stem = _file_stem(report.report_id)
    if report.withdraws and report.kind == "progress" and "report_id" not in given:
        report = _parsed(row | given | {"report_id": None}, folder)  # withdraws all that was said of the activity
    elif report.withdraws and not corrects:
        raise InputError([Fault(SUBJECT, "0 days withdraws a report, so name a filed one by its id.", column="days")])
    report = replace(report, file=f"reports/{report.reported_on}_{stem}.csv", row=2)
    others = [other for other in inputs.reports if not other.report_id or other.report_id != report.report_id]
    if faults := [fault for fault in refusals([*others, report], inputs.project, current) if fault.file == report.file]:
        raise InputError([replace(faults[0], file=SUBJECT, row=None)])
    _refuse_a_clash(report, corrects, inputs)
    waits = report.reported_on > as_of_date(inputs.project, current, None)
    return Draft(inputs.project.name, report, corrects, report.reported_on if waits else None)


def file_report(folder: Path, draft: Draft) -> Path:
    """The file appears whole. Filing the same draft again changes nothing."""
    path = folder / draft.report.file
    path.parent.mkdir(exist_ok=True)
    durable.write_file(path, _as_csv(_cells(draft.report)), path.parent)
    return path


def _new_id(given: Mapping[str, object], moment: dt.datetime) -> str:
    """The progress of one date merges in the order of its files' names, so its id tells the time."""
    if given.get("kind") == "progress" or given.keys() & {"started", *HOW_FAR}:
        return f"P{moment:%y%m%d-%H%M%S}-{moment.microsecond:05X}"
    return f"R{moment:%y%m%d}-{uuid.uuid4().hex[:6]}"


def _cells(report: Report) -> dict[str, object]:
    """The row that reads as this report."""
    row = {name: getattr(report, name) for name in (*COLUMNS, *MORE_COLUMNS)}
    if report.more_zones:
        row["zone"] = ",".join((row["zone"], *report.more_zones))
    if report.more_floors:
        # Excel would make a date of 1-3, were the file opened and saved.
        row["floor"] = re.sub(r"\d+", r"F\g<0>", floors_text((row["floor"], *report.more_floors)))
    for name, time in (("started", report.started_time), ("finished", report.finished_time)):
        if time:
            row[name] = f"{row[name]} {time:%H:%M}"
    if report.percent:
        row["percent"] = f"{report.percent}%"
    return row


def _newest_version(report_id: str, inputs: Inputs, current: Revision | None) -> Report | None:
    applied = [entry.report for entry in current.ledger] if current else []
    versions = [report for report in (*inputs.reports, *applied) if report_id and report.report_id == report_id]
    return max(versions, key=lambda report: report.reported_on, default=None)


def _parsed(row: Mapping[str, object], folder: Path) -> Report:
    reports, faults = read_reports("report.csv", _as_csv(row), folder)
    if faults:
        raise InputError(Fault(SUBJECT, fault.cause, column=fault.column) for fault in faults)
    if not reports:
        raise InputError([Fault(SUBJECT, "progress needs --started, --finished, --remaining or --percent.")])
    return replace(reports[0], file=SUBJECT, row=None)


def _refuse_a_clash(report: Report, corrects: Report | None, inputs: Inputs) -> None:
    if corrects and report.reported_on < corrects.reported_on:
        cause = f'"{report.report_id}" has a newer version, of {corrects.reported_on}, so this one would not count.'
        raise InputError([Fault(SUBJECT, cause, column="reported_on")])
    for other in inputs.reports:
        is_rival = other.report_id and (other.report_id, other.reported_on) == (report.report_id, report.reported_on)
        if is_rival and other.file != report.file and other != report:
            cause = f'"{other.report_id}" of {other.reported_on} stands here. Edit this row, or give a later date.'
            raise InputError([Fault(other.file, cause, other.row)])
        if not is_rival and other.file == report.file:
            raise InputError([Fault(other.file, "this row would be overwritten. Rename its file.", other.row)])


def _file_stem(report_id: str) -> str:
    """Safe on any disk, and different for ids that differ only in case."""
    if re.fullmatch(r"[A-Z0-9][A-Z0-9_-]{0,40}|R\d{6}-[0-9a-f]{6}", report_id):
        return report_id
    plain = re.sub(r"[^A-Za-z0-9]+", "-", report_id)[:40].strip("-")
    return f"{plain}~{hashlib.sha256(report_id.encode()).hexdigest()[:8]}"


def _as_csv(row: Mapping[str, object]) -> bytes:
    columns = [*COLUMNS, *(name for name in MORE_COLUMNS if row.get(name) is not None)]
    cells = {name: "" if row.get(name) is None else str(row[name]) for name in columns}
    # A leading space keeps Excel from reading text as a formula, and the reader trims it.
    safe = [
        f" {text}" if name != "days" and text.startswith(("=", "+", "-", "@")) else text for name, text in cells.items()
    ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, safe])
    return text.getvalue().encode(errors="replace")
