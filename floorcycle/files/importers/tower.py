"""Repeating floors as a tower, which is read and laid out here just as `plan` will, so that it is sure to plan."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from graphlib import CycleError
from pathlib import Path

from floorcycle.config import limits
from floorcycle.errors import Fault, InputError, NoPlanError
from floorcycle.files.importers.crews import Crew
from floorcycle.files.importers.files import Places, ProjectDraft, project_files
from floorcycle.files.importers.finish import added
from floorcycle.files.importers.fitting import with_limits
from floorcycle.files.importers.folding import fold
from floorcycle.files.importers.one_floor import OVERLOADED, ImportedProject
from floorcycle.files.importers.repeats import NoTowerError, Repeats
from floorcycle.files.importers.rhythm import Rhythm, rhythm_of
from floorcycle.files.importers.work import Causes, ImportedWork, Source, activity, site
from floorcycle.files.programme.notes import Notes, Topic, counted, figure, some
from floorcycle.files.readers import read_project
from floorcycle.files.readers.elapsed_lags import with_working_lags
from floorcycle.tower.baselining import lay_out
from floorcycle.tower.baselining.fitting import EFFORT, MisfitError
from floorcycle.tower.baselining.remedies import MOST_TRIES, longer_floor
from floorcycle.tower.model.baseline import Baseline
from floorcycle.tower.model.cycle import Cycle, FrontierPoint, StaticPlan, ZonePlan
from floorcycle.tower.model.cycle import Outcome as Proof
from floorcycle.tower.model.plan import Place
from floorcycle.tower.model.project import Project, Zone
from floorcycle.tower.planning.network import Network


def tower(source: Source, work: ImportedWork, repeats: Repeats, crews: Sequence[Crew], replan: bool) -> ImportedProject:
    """With `replan` the typical floor has no starts. Its cycle is still one at which a plan was found."""
    (zone, ids), rhythm = fold(source, work, repeats, crews), rhythm_of(work, repeats)
    if replan:  # a floor that is faster than the cycle may not fit other starts
        slower = {floor: days for floor, days in rhythm.special_floors.items() if days > rhythm.cycle_days}
        rhythm = replace(rhythm, special_floors=slower)
    starts = [rhythm.starts.get(kind, 0) for kind in repeats.typical]
    failure: object = None
    # An elapsed lag that the typical floor keeps on its own dates may be too short on another floor's.
    for on_any_dates in (True,) if replan else (False, True):
        try:
            draft = _draft(zone, starts, rhythm, work, len(repeats.floors), on_any_dates)
            staffed = _staffed(draft, work, crews, Notes())
            project, baseline = _laid_out(source.file, staffed)
        except (InputError, NoPlanError, CycleError) as error:
            failure = error.faults[0].cause if isinstance(error, InputError) else error.args[0]
            continue
        draft = _staffed(draft, work, crews, source.notes)
        draft = replace(draft, special_floors=project.special_floors, floor_names=repeats.floor_names)
        places = {key: (n, ids[kind]) for n, floor in enumerate(repeats.floors, 1) for kind, key in floor.items()}
        _note_floors(source, repeats, draft, rhythm)
        if replan:
            rows = tuple(replace(row, planned_start=None) for row in draft.zone.activities)
            draft = replace(draft, zone=replace(draft.zone, activities=rows))
        else:
            _note_moves(
                source,
                work,
                places,
                replace(project, floor_names=repeats.floor_names),
                baseline,
                zone.steps(rhythm.lead_days),
            )
        end = zone.whole_days(baseline.plan[Place(zone.id, draft.floors)].end)
        return ImportedProject(draft, places, end, _gap(work, places, project, baseline, rhythm), is_certain=not replan)
    cause = f"{repeats}, but they make no typical floor: {str(failure).rstrip('.')}"
    raise NoTowerError([Fault(source.file, f"{cause}. Choose one trade with --branch, or import without --floors")])


def _draft(
    zone: Zone, starts: list[int], rhythm: Rhythm, work: ImportedWork, floors: int, on_any_dates: bool
) -> ProjectDraft:
    """The file's typical starts, later where a link demands, and on a longer cycle if the links allow no other."""
    calendar = work.time.calendar
    calendar = replace(calendar, start_date=calendar.date(-rhythm.lead_days))
    if on_any_dates:
        lagged = with_working_lags(zone, calendar, calendar.date(0), calendar.date(2 * floors * rhythm.cycle_days))
    else:
        links = (tuple(replace(k, lag=0) if k.elapsed else k for k in row.links) for row in zone.activities)
        lagged = replace(
            zone, activities=tuple(replace(a, links=k) for a, k in zip(zone.activities, links, strict=True))
        )
    network = Network(replace(lagged, open_floors=limits.OPEN_FLOORS))
    room = max(starts) + (floors + 1) * network.serial_steps
    for days in range(rhythm.cycle_days, rhythm.cycle_days + zone.whole_days(network.serial_steps) + 1):
        if pushed := network.pushed(starts, zone.steps(days), room):
            break
    else:
        raise NoPlanError("the links between its floors form a loop")
    upward = max((k.floors_up for row in (*zone.activities, *zone.special) for k in row.links), default=0)
    open_floors = max(rhythm.open_floors, -(-network.length(pushed) // zone.steps(days)), upward + 1, 1)
    rows = tuple(replace(row, planned_start=start) for row, start in zip(zone.activities, pushed, strict=True))
    special = {floor: own for floor, own in rhythm.special_floors.items() if own > days or days == rhythm.cycle_days}
    return ProjectDraft(
        replace(zone, activities=rows, open_floors=open_floors), calendar, work.operation, days, floors, special
    )


def _staffed(draft: ProjectDraft, work: ImportedWork, crews: Sequence[Crew], notes: Notes) -> ProjectDraft:
    """An agreed cycle's crew is the typical floor's peak. Where other floors need more, `size` says so."""
    zone = draft.zone
    usual = _typical_peak(zone, draft.cycle_days)
    every = [activity("", "", steps, tuple(c.need(key) for c in crews), ()) for key, steps in work.durations.items()]
    filed = Network(site(every, zone.resources, zone.steps_per_day)).peak([work.starts[key] for key in work.durations])
    peak = list(map(max, usual, filed)) if zone.special or draft.special_floors else usual
    zone = with_limits(zone, crews, peak, OVERLOADED, notes)
    sizes = (replace(r, size=most) if most > n else r for r, n, most in zip(zone.resources, usual, peak, strict=True))
    return replace(draft, zone=replace(zone, resources=tuple(sizes)))


def _typical_peak(zone: Zone, cycle_days: int) -> list[int]:
    return Network(zone).peak(zone.agreed_starts or (), zone.steps(cycle_days) * zone.is_cyclic)


def _laid_out(file: str, draft: ProjectDraft) -> tuple[Project, Baseline]:
    """A floor whose work does not fit is given more days."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in project_files(file, "tower", draft, Notes()).items():
            Path(folder, name).write_bytes(content)
        project = read_project(Path(folder)).project
    cycle = _agreed_cycle(project)
    for _ in range(MOST_TRIES):
        try:
            return project, lay_out(project, cycle, effort=EFFORT / 20)
        except MisfitError as misfit:
            cycles = {**project.special_floors, **dict([longer_floor(project, misfit)])}
            special = {floor: cycles[floor] for floor in sorted(cycles) if cycles[floor] != draft.cycle_days}
            project = replace(project, special_floors=special)
    raise NoPlanError("their work fits no one cycle")


def _agreed_cycle(project: Project) -> Cycle:
    """Only the crews and starts matter to a layout."""
    zone, days = project.typical.site, project.typical.cycle_days
    crew = tuple(r.size or used for r, used in zip(zone.resources, _typical_peak(zone, days), strict=True))
    starts = zone.agreed_starts or ()
    point = FrontierPoint(days, {zone.id: ZonePlan(crew, starts, days, 0)}, Decimal(0), "feasible")
    static = StaticPlan(days, (point,), Proof(Decimal(0), Decimal(0), "feasible", "auto", 0))
    return Cycle(project.typical, static, {zone.id: starts})


def _gap(work: ImportedWork, places: Places, project: Project, baseline: Baseline, rhythm: Rhythm) -> Causes:
    """By whole days: how much later the top floor's work is done than in the file, and how long its end then waits."""
    zone, days = project.typical.site, work.time.day_up
    top = baseline.plan[Place(zone.id, project.floors)]
    done = days(max(map(sum, zip(top.starts, zone.on(project.floors).durations, strict=True))))
    filed, handed_over = (days(max(map(work.finish, keys))) for keys in (places, work.starts))
    pace = "floors that do not keep one cycle in the file"
    if project.typical.cycle_days > rhythm.cycle_days:
        pace = "one cycle of whole days, long enough for the links of every floor"
    gap = added(work.lateness, pace, zone.steps(done - rhythm.lead_days - filed))
    spare = (days(top.end) - done) - (handed_over - filed)
    return added(gap, "spare days before the top floor's end", zone.steps(spare))


def _note_floors(source: Source, repeats: Repeats, draft: ProjectDraft, rhythm: Rhythm) -> None:
    for remark in (f"{repeats}, and are numbered 1 to {draft.floors} here", *repeats.remarks):
        source.notes.add(Topic.FLOORS, remark)
    said = [f"cycle_days = {draft.cycle_days} with open_floors = {draft.zone.open_floors}"]
    if draft.cycle_days != rhythm.cycle_days:
        said.append(f"the file mostly takes {counted(rhythm.cycle_days, 'day')}, which the links do not always allow")
    if cycles := list(_special_cycles(draft)):
        said.append(f"special floors: {some(cycles)}")
    for each in said:
        source.notes.add(Topic.CYCLE, each)


def _special_cycles(draft: ProjectDraft) -> Iterator[str]:
    for days in dict.fromkeys(draft.special_floors.values()):
        floors = draft.floor_names.labels(floor for floor, own in draft.special_floors.items() if own == days)
        yield f"{floors} at {counted(days, 'day')}"


def _note_moves(
    source: Source, work: ImportedWork, places: Places, project: Project, baseline: Baseline, lead: int
) -> None:
    zone, time, names = project.typical.site, work.time, project.floor_names
    for key, (floor, id) in places.items():
        start = baseline.plan[Place(zone.id, floor)].starts[zone.on(floor).position[id]] - lead
        if shift := start - work.starts[key]:
            change = f"from {time.date(work.starts[key])} to {time.date(start)}"
            by = f"{'+' * (shift > 0)}{figure(shift / zone.steps_per_day)}"
            source.notes.add(
                Topic.OUT_OF_RHYTHM, f"{source.programme.label(key)} on {names.label(floor)}, {change} ({by})"
            )
