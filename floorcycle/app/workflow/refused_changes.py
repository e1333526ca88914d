"""The changes of a project's data that a run refuses. A file that was cut short looks just like a loss of work."""

from collections.abc import Iterable, Iterator

from floorcycle.errors import Fault, InputError
from floorcycle.files.readers.folder import SETTINGS
from floorcycle.tower.model.project import Project
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.report_fit import Fit
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.records.run import Request

REMEDY = (
    "If a file was cut short, save it again. If the change is meant, publish it with `floorcycle reschedule`, "
    "or with `floorcycle run --accept-loss`."
)


def refuse_impossible_change(request: Request, old: Project, new: Project, begun: int) -> None:
    """Raise InputError if the new data are another project's, or cannot hold the floors that have begun."""
    is_own_folder = request.out.resolve().is_relative_to(request.folder.resolve())
    if old.name != new.name and old.typical != new.typical and not is_own_folder:
        cause = f'it holds the plans of "{old.name}", not of "{new.name}". Give each project its own output folder.'
        raise InputError([Fault(str(request.out), cause)])
    if new.floors < begun:
        cause = f"work has begun on {old.floor_names.label(begun)}, so the tower cannot have only {new.floors} floors."
        raise InputError([Fault(SETTINGS, cause, column="floors")])
    if begun and (was := old.typical.steps_per_day) != new.typical.steps_per_day:
        cause = f"work has begun with steps_per_day = {was}. Keep that, or plan afresh into a new output folder."
        raise InputError([Fault(SETTINGS, cause, column="calendar.steps_per_day")])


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
