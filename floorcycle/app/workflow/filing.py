"""Checks reports and files them in the inbox, each in a file of its own."""

import csv
import datetime as dt
import hashlib
import io
import re
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from floorcycle.app.workflow.checking import refusals
from floorcycle.app.workflow.clock import as_of_date, now
from floorcycle.errors import Fault, InputError
from floorcycle.files.readers.folder import INBOX, inbox_of
from floorcycle.files.readers.project import read_project, report_readers
from floorcycle.files.readers.reports import ReportReader
from floorcycle.files.store import durable
from floorcycle.files.store.folder import Store
from floorcycle.tower.model.floor_names import NO_NAMES, FloorNames, floors_cell
from floorcycle.tower.model.floor_ranges import floors_text
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.inputs import Inputs
from floorcycle.tower.records.ledger import CORRECTION, overrules
from floorcycle.tower.records.revision import Revision

COLUMNS = ("report_id", "reported_on", "kind", "zone", "floor", "activity", "days", "date", "cause")
MORE_COLUMNS = (
    "resource",
    "amount",
    "started",
    "finished",
    "remaining_days",
    "percent",
    "needed_by",
    "wait_days",
    "expected_finish",
    "resume_on",
)
HOW_FAR = {"finished", "remaining_days", "percent", "expected_finish", "resume_on"}
SUBJECT = "the report"
PROGRESS_ID = re.compile(r"P\d{6}-\d{6}-[0-9A-F]{5}")


@dataclass(frozen=True)
class Draft:
    """A checked report. Its `file` is where it will go. `due` is its date, if a run made now would let it wait."""

    project: str
    report: Report
    corrects: Report | None
    due: dt.date | None
    floor_names: FloorNames = NO_NAMES


def draft_report(folder: Path, out: Path, fields: Mapping[str, object]) -> Draft:
    """Make one report of `fields`, as `compose_report` does, and check it."""
    store = Store(out)
    # A correction must see every row that has its id.
    inputs, current = read_project(folder, None if fields.get("report_id") else store.settled()), store.newest()
    report = compose_report(fields, inputs, current, report_readers(folder))
    return draft_reports([report], inputs, current)[0]


def compose_report(
    fields: Mapping[str, object], inputs: Inputs, current: Revision | None, new_reader: Callable[[], ReportReader]
) -> Report:
    """`fields` go by column name. A known `report_id` makes a correction, which keeps the fields that it leaves out."""
    given = {name: value for name, value in fields.items() if value is not None}
    if (percent := str(given.get("percent", "")).strip()) and not percent.endswith(("%", "％")):
        given["percent"] = f"{percent}%"  # in a sheet, a lone 0.5 would be a half
    moment = now(inputs.project)
    today = moment.date()
    corrects = newest_version(str(given.get("report_id", "")), inputs.reports, current)
    row: dict[str, object] = {"report_id": _new_id(given, moment), "reported_on": today}
    if corrects:
        if given.get("kind", corrects.kind) == corrects.kind:
            stale = {*["days"] * corrects.withdraws, *(HOW_FAR if HOW_FAR & given.keys() else ())}
            known = cells_of(corrects, inputs.project.floor_names)
            row |= {name: value for name, value in known.items() if name not in stale}
        row["reported_on"] = today
        if corrects.reported_on > today:  # an earlier date would count as the older version
            row["reported_on"] = max(corrects.reported_on, (current and current.as_of) or today)
    report = _parsed(row | given, new_reader())
    if report.withdraws and report.kind == "progress" and "report_id" not in given:
        return _parsed(row | given | {"report_id": None}, new_reader())  # withdraws all that was said of the activity
    return report


def draft_reports(reports: Sequence[Report], inputs: Inputs, current: Revision | None) -> list[Draft]:
    """Check reports as if all were filed. Raises InputError, whose faults name the file and row that each came with."""
    project, inbox = inputs.project, list(inputs.reports)
    moment, as_of = now(project), as_of_date(project, current, None)
    drafts, faults, sources = [], [], dict[str, Report]()
    for number, given in enumerate(reports):
        corrects = newest_version(given.report_id, inbox, current)
        report = replace(
            given, file=_file_for(given, corrects, inbox, moment + dt.timedelta(microseconds=number)), row=2
        )
        if (twin := sources.setdefault(report.file, given)) != given:
            cause = f'"{given.report_id}" of {given.reported_on} says something else in row {twin.row}.'
            faults.append(Fault(given.file, cause, given.row, "report_id"))
        elif fault := _clash(given, report.file, corrects, inbox):
            faults.append(fault)
        else:
            inbox = [*(other for other in inbox if other.file != report.file), report]
            due = report.reported_on if report.reported_on > as_of else None
            drafts.append(Draft(project.name, report, corrects, due, project.floor_names))
    ids = {draft.report.report_id for draft in drafts} - {""}
    others = [other for other in inputs.reports if other.report_id not in ids]
    for fault in refusals([*others, *(draft.report for draft in drafts)], project, current):
        if source := sources.get(fault.file):
            faults.append(replace(fault, file=source.file, row=source.row))
    if faults:
        raise InputError(sorted(dict.fromkeys(faults), key=lambda fault: fault.row or 0))
    return drafts


def file_report(folder: Path, draft: Draft) -> Path:
    """File one report, and return its path."""
    return file_reports(folder, [draft])[0]


def file_reports(folder: Path, drafts: Sequence[Draft]) -> list[Path]:
    """File all of these reports or none, each whole. Filing the same draft again changes nothing."""
    return put_into_inbox(folder, dict(file_of(draft.report, draft.floor_names) for draft in drafts))


def file_of(report: Report, names: FloorNames) -> tuple[str, bytes]:
    """Return the name and the content of a drafted report's file."""
    return report.file, _as_csv(cells_of(report, names))


def put_into_inbox(folder: Path, contents: Mapping[str, bytes]) -> list[Path]:
    """Write report files into a project's inbox, and return their paths."""
    inbox = inbox_of(folder)
    files = {inbox / Path(name).name: content for name, content in contents.items()}
    inbox.mkdir(exist_ok=True)
    durable.write_files(files)
    return list(files)


def has_own_file(report: Report) -> bool:
    """Whether it was filed from here, so that a correction of the same date can take its place."""
    is_dated = report.file.startswith(f"{INBOX}/{report.reported_on}_")
    return is_dated and report.file.endswith(
        tuple(f"_{_file_stem(report.report_id)}{end}" for end in (".csv", CORRECTION))
    )


def _file_for(report: Report, corrects: Report | None, inbox: Sequence[Report], moment: dt.datetime) -> str:
    """The progress of one date merges in the order of its files' names, so those begin with the time.

    A row of someone's sheet cannot be written over, so a correction of the same date has a name that overrules it.
    """
    rivals = [other for other in inbox if _is_rival(other, report)]
    must_overrule = any(other != report and not has_own_file(other) for other in rivals)
    own = [other for other in (*rivals, corrects) if other and _is_rival(other, report) and has_own_file(other)]
    if own and (overrules(last := max(own, key=overrules)) or not must_overrule):
        return last.file
    parts = [str(report.reported_on)]
    if report.kind == "progress" and not PROGRESS_ID.fullmatch(report.report_id):
        parts.append(_progress_id(moment))
    if report.report_id:
        parts.append(_file_stem(report.report_id))
    return f"{INBOX}/{'_'.join(parts)}{CORRECTION if must_overrule else '.csv'}"


def _is_rival(one: Report, other: Report) -> bool:
    return bool(one.report_id) and (one.report_id, one.reported_on) == (other.report_id, other.reported_on)


def _progress_id(moment: dt.datetime) -> str:
    return f"P{moment:%y%m%d-%H%M%S}-{moment.microsecond:05X}"


def _new_id(given: Mapping[str, object], moment: dt.datetime) -> str:
    if given.get("kind") == "progress" or given.keys() & {"started", *HOW_FAR}:
        return _progress_id(moment)
    return f"R{moment:%y%m%d}-{uuid.uuid4().hex[:6]}"


def cells_of(report: Report, names: FloorNames = NO_NAMES) -> dict[str, object]:
    """The row that reads as this report."""
    row = {name: getattr(report, name) for name in (*COLUMNS, *MORE_COLUMNS)}
    if report.more_zones:
        row["zone"] = ",".join((row["zone"], *report.more_zones))
    if report.floor and names.names:
        row["floor"] = floors_cell((report.floor, *report.more_floors))
    elif report.more_floors:
        # Excel would make a date of 1-3, were the file opened and saved.
        row["floor"] = re.sub(r"\d+", r"F\g<0>", floors_text((row["floor"], *report.more_floors)))
    for name, time in (
        ("started", report.started_time),
        ("finished", report.finished_time),
        ("date", report.date_time),
    ):
        if time:
            row[name] = f"{row[name]} {time:%H:%M}"
    if report.percent:
        row["percent"] = f"{report.percent}%"
    return row


def newest_version(report_id: str, inbox: Sequence[Report], current: Revision | None) -> Report | None:
    """Return the version of a report that a further one would correct. Of one date, the inbox's is the newer."""
    applied = [entry.report for entry in current.ledger] if current else []
    versions = [report for report in (*inbox, *applied) if report_id and report.report_id == report_id]
    return max(versions, key=lambda report: (report.reported_on, overrules(report)), default=None)


def _parsed(row: Mapping[str, object], reader: ReportReader) -> Report:
    reader.add("report.csv", _as_csv(row))
    reports, faults = reader.finish()
    if faults:
        raise InputError(Fault(SUBJECT, fault.cause, column=fault.column) for fault in faults)
    if not reports:
        raise InputError([Fault(SUBJECT, "progress needs --started, --finished, --remaining or --percent.")])
    return replace(reports[0], file=SUBJECT, row=None)


def _clash(report: Report, file: str, corrects: Report | None, inbox: Sequence[Report]) -> Fault | None:
    """Why a report cannot go to this file, beside those that are filed."""
    if report.withdraws and report.report_id and not corrects:
        return Fault(report.file, "0 days withdraws a report, so name a filed one by its id.", report.row, "days")
    if corrects and report.reported_on < corrects.reported_on and not (report.withdraws and corrects.withdraws):
        cause = f'"{report.report_id}" has a newer version, of {corrects.reported_on}, so this one would not count.'
        return Fault(report.file, cause, report.row, "reported_on")
    for other in inbox:
        if other.file == file and not _is_rival(other, report):
            return Fault(report.file, f"{other.source} would be overwritten. Rename that file.", report.row)
    return None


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
