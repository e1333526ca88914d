"""Reads and validates a project, and writes nothing."""

from dataclasses import replace
from pathlib import Path

from floorcycle.config.cron import why_prefect_refuses
from floorcycle.errors import Fault, InputError
from floorcycle.model.inputs import Inputs
from floorcycle.model.ledger import Floors, misfit, screen
from floorcycle.model.project import Project
from floorcycle.model.revision import Revision
from floorcycle.readers import read_project
from floorcycle.readers.folder import SETTINGS
from floorcycle.readers.settings_text import key_lines, settings_text
from floorcycle.rescheduling.rebaseline import begun_floors
from floorcycle.store.folder import Store
from floorcycle.workflow.clock import as_of_date


def check_project(folder: Path, out: Path) -> Inputs:
    """The inputs, with the reports that a run would refuse moved to `rejected`."""
    inputs = read_project(folder)
    if cause := why_prefect_refuses(inputs.project.operation.cron):
        lines = key_lines(settings_text(inputs.files[SETTINGS]))
        row = lines.get(("nightly", "cron"), lines.get(("nightly",)))
        raise InputError([Fault(SETTINGS, cause, row, "nightly.cron")])
    current = Store(out).newest()
    floors = floor_data(inputs.project, current)
    usable, rejected = screen(inputs.reports, floors)
    rejected += [fault for entry in (current.in_force if current else ()) if (fault := misfit(entry.report, floors))]
    reports = tuple(report for versions in usable.values() for report in versions)
    return replace(inputs, reports=reports, rejected=tuple(dict.fromkeys([*inputs.rejected, *rejected])))


def floor_data(project: Project, current: Revision | None) -> Floors:
    """The data that the next run will hold each floor to: begun floors keep theirs."""
    if current is None:
        return [project.typical] * project.floors
    if current.project == project:
        return current.baseline.cycles
    kept = begun_floors(current, as_of_date(project, current, None))
    return [*current.baseline.cycles[:kept], *[project.typical] * (project.floors - kept)]
