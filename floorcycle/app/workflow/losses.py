"""What changed data would take out of the plan. A file that was cut short looks just like such a change."""

from collections.abc import Iterable, Iterator

from floorcycle.errors import Fault, InputError
from floorcycle.files.readers.folder import SETTINGS
from floorcycle.tower.model.project import Project
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.report_fit import Fit
from floorcycle.tower.records.revision import Revision

REMEDY = (
    "If a file was cut short, save it again. If the change is meant, publish it with `floorcycle reschedule`, "
    "or with `floorcycle run --accept-loss`."
)


def refuse_loss(standing: Revision, project: Project, inbox: Iterable[Report]) -> None:
    """Raise InputError if the project lacks a zone of the plan that stands, or work that has reports."""
    zones = {zone.id for zone in project.typical.zones}
    gone = [zone.id for zone in standing.project.typical.zones if zone.id not in zones]
    faults = [Fault(SETTINGS, f'the plan has the zone "{zone}", which is gone.') for zone in gone]
    faults = faults or list(_orphans([*standing.reports, *inbox], standing.project, project))
    if faults:
        raise InputError([Fault("The project's files", f"they would take work out of the plan. {REMEDY}"), *faults])


def _orphans(reports: Iterable[Report], old: Project, new: Project) -> Iterator[Fault]:
    """One fault for each cause by which a report that fits the old data does not fit the new."""
    before, after = (Fit([project.typical] * project.floors) for project in (old, new))
    causes = set()
    for report in reports:
        if not report.withdraws and isinstance(fitted := before.of(report), Report):
            for fault in map(after.of, fitted.parts):
                if isinstance(fault, Fault) and fault.cause not in causes:
                    causes.add(fault.cause)
                    yield fault
