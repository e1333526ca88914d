"""From another tool's programme to the files of a project that plans at once."""

import codecs
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from floorcycle.config import limits
from floorcycle.files.importers.branch import Tree
from floorcycle.files.importers.calendar import WEEKDAYS, choose_calendar, start_date
from floorcycle.files.importers.crews import Crew, read_crews
from floorcycle.files.importers.dropped_dates import drop_dates
from floorcycle.files.importers.files import FIXED_COLUMNS, NOTES_FILE, ProjectDraft, ids_file, project_files
from floorcycle.files.importers.finish import added, comparison
from floorcycle.files.importers.kept_dates import keep_dates
from floorcycle.files.importers.links import Linker
from floorcycle.files.importers.night_shifts import join_night_shifts
from floorcycle.files.importers.one_floor import ImportedProject, one_floor
from floorcycle.files.importers.progress import progress_files
from floorcycle.files.importers.repeats import NoTowerError, Repeats, find_repeats, leave_out_the_rest
from floorcycle.files.importers.slips import mend_slips
from floorcycle.files.importers.source import read_programme
from floorcycle.files.importers.work import ImportedWork, Source
from floorcycle.files.programme.model import Group, Programme, ProgrammeTask
from floorcycle.files.programme.notes import Notes, Topic, counted, figure, some
from floorcycle.files.programme.records import refusal, tidy
from floorcycle.files.readers.folder import printable_name

NO_FLOORS = "has no floors that repeat. Their branches or activities need names such as Level 3, L03, 3F or 3层"


@dataclass(frozen=True)
class Imported:
    """`files` are the new project's, by name. `summary` counts what came over; `notes` say what did not, in short."""

    files: dict[str, bytes]
    summary: str
    notes: tuple[str, ...]


def import_programme(
    source: Path, branch: str | None = None, encoding: str | None = None, *, floors: bool = False, replan: bool = False
) -> Imported:
    """A Primavera or Microsoft Project export as a project. Raises InputError, and writes nothing.

    With `floors` its repeating floors become one typical floor. With `replan` its dates are dropped.
    """
    try:
        return _imported(source, branch, encoding, floors, replan, with_ends=True)
    except NoTowerError:
        # The lowest and highest storeys are the likeliest not to fit. The notes name them.
        return _imported(source, branch, encoding, floors, replan, with_ends=False)


def _imported(
    source: Path, branch: str | None, encoding: str | None, floors: bool, replan: bool, with_ends: bool
) -> Imported:
    file, notes = tidy(printable_name(source.name or str(source))), Notes()
    programme = read_programme(file, source, encoding, notes)
    tree = Tree(programme)
    group = tree.choose(file, branch)
    everything, project = tree.work[group.key], list(tree.lineage(group.key))[-1].key
    if others := [programme.groups[key].code for key in programme.only_linked_to - {project} if tree.work[key]]:
        notes.add(Topic.ASSUMED, f"the projects that the file only links to are left out: {some(sorted(others))}")
    join_night_shifts(file, programme, everything, project, start_date(programme, project, everything, Notes()))
    mend_slips(programme, [programme.tasks[task.key] for task in everything], project, notes)
    tree = Tree(programme)
    everything = tree.work[group.key]
    repeats = find_repeats(programme, tree, everything, with_ends)
    if floors:
        if not repeats:
            raise refusal(file, f"{NO_FLOORS}. Or import it without --floors")
        leave_out_the_rest(programme, everything, repeats)
        tree = Tree(programme)
    elif repeats:
        notes.add(Topic.FLOORS, f"{repeats}. Import with --floors to get one typical floor")
    given = _source(file, programme, tree, group, project, not floors, notes)

    if floors or (not replan and any(map(given.is_dated, given.tasks))):
        work = keep_dates(given, opens_days_off=not floors)
    else:
        work = drop_dates(given)
    inside = {key for key in tree.keys_under(group) if key in work.durations or key in programme.groups}
    crews = read_crews(file, programme, inside, work.durations, given.start, given.week.day_hours, notes)
    outcome = _outcome(given, work, crews, repeats if floors else None, replan)

    name = (group.name or group.code or file.rpartition(".")[0] or file)[: limits.ID_CHARACTERS]
    ids = {} if floors and repeats and repeats.ends else ids_file(programme, outcome.places)
    draft = replace(outcome.draft, ids_file=next(iter(ids), ""), retains_logic=given.retains_logic)
    files = project_files(file, name, draft, notes) | ids
    files |= progress_files(given, work, draft, outcome.places, programme.status_date_of.get(project))
    summary = "\n".join((*_counts(given, outcome.draft), *_finishes(given, everything, work, outcome)))
    report = f"Imported from {file}: {_origin(tree, group)}\n\n{summary}\n{notes.in_full()}"
    files[NOTES_FILE] = (b"" if report.isascii() else codecs.BOM_UTF8) + report.encode()
    return Imported(files, summary, (*notes.lines(), f"{NOTES_FILE} lists all of this in full."))


def _source(
    file: str, programme: Programme, tree: Tree, group: Group, project: str, is_one_floor: bool, notes: Notes
) -> Source:
    tasks = tree.work[group.key]
    if is_one_floor:
        _check_count(file, len(tasks), limits.ACTIVITIES, "activities")
    _note_what_stays_behind(programme, tree.keys_under(group), notes)
    for task in tasks:
        if task.kind == "effort":
            notes.add(Topic.EFFORT, programme.label(task.key))
        elif task.length.days > limits.DAYS:
            cause = f"lasts {figure(task.length.days)} days, more than the limit of {limits.DAYS:,}"
            raise refusal(file, f"{programme.label(task.key)} {cause}")
    week, start = choose_calendar(programme, project, tasks, notes), start_date(programme, project, tasks, notes)
    relations = Linker(file, programme, tree, group.key, notes).relations()
    source = Source(file, programme, tasks, relations, week, start, notes, project not in programme.override_logic)
    source.note_resource_calendars()
    return source


def _outcome(
    source: Source, work: ImportedWork, crews: Sequence[Crew], repeats: Repeats | None, replan: bool
) -> ImportedProject:
    if repeats:
        from floorcycle.files.importers.tower import tower

        outcome = tower(source, work, repeats, crews, replan)
    else:
        _check_count(source.file, sum(map(len, work.links.values())), limits.LINKS, "links")
        if len(source.tasks) * (len(crews) + len(FIXED_COLUMNS) + 1) > limits.CELLS:
            size = f"{len(source.tasks):,} activities with {len(crews):,} resources"
            cause = f"{size} are more than the limit of {limits.CELLS:,} cells"
            raise refusal(source.file, f"{cause}. Choose a part with --branch")
        outcome = one_floor(source, work, crews)
    penalty = f"a penalty of {outcome.draft.zone.activities[0].penalty} for every activity"
    source.notes.add(Topic.ASSUMED, f"{'floors = 1, ' * (not repeats)}no suppliers, {penalty}")
    source.notes.add(Topic.ASSUMED, "the default end_penalty, costs and timezone")
    return outcome


def _check_count(file: str, count: int, most: int, what: str) -> None:
    if count > most:
        cause = f"has {count:,} {what}, more than the limit of {most:,} for one floor"
        raise refusal(file, f"{cause}. Choose the typical floor with --branch, or have it found with --floors")


def _note_what_stays_behind(programme: Programme, inside: Sequence[str], notes: Notes) -> None:
    for key in inside:
        if (task := programme.tasks.get(key)) and task.left_out:
            notes.add(task.left_out, programme.label(key))
            continue
        for topic, remark in programme.remarks_on.get(key, ()):
            notes.add(topic, f"{programme.label(key)}, {remark}".rstrip(", "))


def _origin(tree: Tree, group: Group) -> str:
    return f'{"branch" if group.parent else "project"} "{tree.path(group)}"' if tree.path(group) else "the whole file"


def _counts(source: Source, draft: ProjectDraft) -> Iterator[str]:
    kinds, zone, calendar = Counter(task.kind for task in source.tasks), draft.zone, draft.calendar
    links = [link for activity in zone.activities for link in activity.links]
    by_kind = ", ".join(f"{sum(link.kind == kind for link in links):,} {kind}" for kind in ("FS", "SS", "FF", "SF"))
    lags = f"{sum(link.lag > 0 for link in links):,} positive and {sum(link.lag < 0 for link in links):,} negative lags"
    activities = counted(len(zone.activities), "activity", "activities")
    if draft.floors > 1:
        yield f"{draft.floors:,} floors of {activities}, and {counted(len(zone.special), 'row')} for floors that differ"
        lags += f"; {sum(bool(link.floors_up) for link in links):,} to other floors"
    else:
        efforts = counted(kinds["effort"], "level-of-effort row")
        yield f"{activities}, among them {counted(kinds['milestone'], 'milestone')} and {efforts}"
    yield f"{counted(len(links), 'link')}: {by_kind}; {lags}"
    yield f"{counted(len(zone.resources), 'resource')} in use, of {len(source.programme.assets):,} in the file"
    workdays = " ".join(WEEKDAYS[day] for day in sorted(calendar.workdays))
    yield (
        f'Calendar "{source.week.name}" from {calendar.start_date}: {workdays}, '
        f"{counted(len(calendar.holidays), 'holiday')}, {counted(len(calendar.extra_workdays), 'extra working day')}"
        + f", {zone.steps_per_day} steps a day"
        * (zone.steps_per_day > 1)
    )


def _finishes(
    source: Source, everything: Sequence[ProgrammeTask], work: ImportedWork, outcome: ImportedProject
) -> Iterator[str]:
    """`everything` includes the work outside the floors."""
    filed, kept = (max((t.finish for t in each if t.finish), default=None) for each in (everything, source.tasks))
    gap = outcome.gap
    if filed and kept and filed > kept:
        beyond = (
            work.step(filed)
            if source.timelines.sees(filed)
            else work.time.step_on(filed.date()) + work.time.steps_per_day
        )
        gap = added(gap, "work after the last floor, which was left out", min(work.step(kept) - beyond, 0))
    planned = outcome.draft.calendar.date(outcome.end - 1)
    yield from comparison(filed and filed.date(), planned, gap, work.time.steps_per_day)
    if not outcome.is_certain:
        yield "That is with the file's starts. The first plan chooses its own, so its finish may differ"
