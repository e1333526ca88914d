"""Reads and validates a project, and writes nothing."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from floorcycle.app.workflow.clock import as_of_date
from floorcycle.config import limits
from floorcycle.config.cron import why_prefect_refuses
from floorcycle.errors import Fault, InputError
from floorcycle.files.readers import read_project
from floorcycle.files.readers.folder import SETTINGS
from floorcycle.files.readers.settings_text import key_lines, settings_text
from floorcycle.files.store.folder import Store
from floorcycle.tower.model.project import Project
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.date_limits import DateLimits
from floorcycle.tower.records.inputs import Inputs
from floorcycle.tower.records.ledger import take_in
from floorcycle.tower.records.report_fit import Floors
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rescheduling.rebaseline import begun_floors


def check_project(folder: Path, out: Path) -> Inputs:
    """The inputs, with the reports that a run would refuse moved to `rejected`."""
    inputs = read_project(folder)
    if cause := why_prefect_refuses(inputs.project.operation.cron):
        lines = key_lines(settings_text(inputs.files[SETTINGS]))
        row = lines.get(("nightly", "cron"), lines.get(("nightly",)))
        raise InputError([Fault(SETTINGS, cause, row, "nightly.cron")])
    faults = refusals(inputs.reports, inputs.project, Store(out).newest())
    refused = {(fault.file, fault.row) for fault in faults}
    reports = tuple(dict.fromkeys(report for report in inputs.reports if (report.file, report.row) not in refused))
    return replace(inputs, reports=reports, rejected=tuple(dict.fromkeys([*inputs.rejected, *faults])))


def refusals(inbox: Sequence[Report], project: Project, current: Revision | None) -> tuple[Fault, ...]:
    """What a run would reject, of these rows and of those in force: now, or once all are due."""
    ledger, floors = current.ledger if current else (), floor_data(project, current)
    most, dates = limits.TOTAL_DELAY_DAYS, DateLimits.of(project, current)
    # Progress with no date of its own cannot wait, so only today's run finds a date of it that is still to come.
    today = as_of_date(project, current, None)
    days = [today] * any(row.undated and row.reported_on > today for row in inbox) + [limits.LAST_DATE]
    runs = (take_in(ledger, inbox, floors, as_of, 0, most, project.calendars, dates) for as_of in days)
    return tuple({(fault.file, fault.row, fault.column): fault for run in runs for fault in run.rejected}.values())


def floor_data(project: Project, current: Revision | None) -> Floors:
    """The data that the next run will hold each floor to: begun floors keep theirs."""
    if current is None:
        return [project.typical] * project.floors
    if current.project == project:
        return current.baseline.cycles
    kept = begun_floors(current, as_of_date(project, current, None))
    return [*current.baseline.cycles[:kept], *[project.typical] * (project.floors - kept)]
