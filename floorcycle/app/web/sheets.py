"""The sheets that the planner uploads and removes. One goes into the inbox as it is, so its rows keep their numbers."""

import re
from collections import Counter
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from floorcycle.app.web.project import WebProject
from floorcycle.app.workflow.checking import refusals
from floorcycle.app.workflow.filing import has_own_file
from floorcycle.app.workflow.removed_sheets import remove_sheet
from floorcycle.errors import Fault, InputError
from floorcycle.files.readers.folder import INBOX, REPORT_SUFFIXES, inbox_of, is_report_file, printable_name
from floorcycle.files.store import durable
from floorcycle.tasks.inbox import stamps
from floorcycle.tasks.names import WINDOWS_DEVICES

STEM_CHARACTERS = 60


class Upload(NamedTuple):
    """`replaces` says that the inbox has another file of this name."""

    name: str
    good_rows: int
    faults: list[Fault]
    warnings: list[str]
    replaces: bool
    is_filed: bool


def upload_sheet(project: WebProject, planner: str, name: str, content: bytes, is_confirmed: bool) -> Upload:
    """File a sheet. One with bad rows, or that would replace a file, waits to be confirmed. Raises InputError."""
    path = inbox_of(project.folder) / _file_name(name)
    file, reader = f"{INBOX}/{path.name}", project.report_readers()()
    reader.add(file, content)
    reports, unread = reader.finish()
    with project.lock:
        inputs = project.unsettled_inputs(report.report_id for report in reports)
        inbox = [*(report for report in inputs.reports if report.file != file), *reports]
        replaces = path.exists() and path.read_bytes() != content
        current = project.revision_to_follow(inbox, [file] * replaces)
        refused = [fault for fault in refusals(inbox, inputs.project, current) if fault.file == file]
        faults, bad_rows = sorted([*unread, *refused], key=lambda fault: fault.row or 0), {f.row for f in refused}
        if not (good_rows := sum(report.row not in bad_rows for report in reports)):
            raise InputError(faults or [Fault(file, "there is no report in it.")])
        if is_filed := is_confirmed or not (faults or replaces):
            path.parent.mkdir(exist_ok=True)
            if replaces:
                remove_sheet(path, project.today())
            durable.write_file(path, content, path.parent)
            project.filers.note(planner, [file])
    return Upload(path.name, good_rows, faults, reader.findings.warnings, replaces, is_filed)


def sheets_of(project: WebProject) -> dict[str, int]:
    """Return the inbox's files, newest first, with their numbers of rows. A single report's own file is no sheet."""
    reports, found = project.readable_inputs().reports, stamps(project.folder)
    rows, own = Counter(report.file for report in reports), {report.file for report in reports if has_own_file(report)}
    names = (printable_name(path.name) for path in sorted(found, key=lambda path: -found[path].modified_ns))
    return {name: rows[f"{INBOX}/{name}"] for name in names if f"{INBOX}/{name}" not in own}


def take_back_sheet(project: WebProject, name: str) -> bool:
    """Tell whether the inbox had it."""
    with project.lock:
        paths = [path for path in stamps(project.folder) if printable_name(path.name) == name]
        for path in paths:
            remove_sheet(path, project.today())
    return bool(paths)


def _file_name(name: str) -> str:
    """A name that stays in the inbox and is read there, on any disk."""
    given = PureWindowsPath(name)  # takes both kinds of slash
    stem = re.sub(r"[^\w .()-]+", "-", given.stem)[:STEM_CHARACTERS].strip(" .-") or "sheet"
    safe = f"{'sheet-' * bool(WINDOWS_DEVICES.fullmatch(stem))}{stem}{given.suffix}"
    if not is_report_file(Path(safe)):
        raise InputError([Fault(given.name, f"is not a report file. Save it as one of {', '.join(REPORT_SUFFIXES)}.")])
    return safe
