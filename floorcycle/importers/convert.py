"""From another tool's programme to the files of a project that plans at once."""

import codecs
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from floorcycle.config import defaults, limits
from floorcycle.importers import names
from floorcycle.importers.branch import Tree
from floorcycle.importers.calendar import WEEKDAYS, choose_calendar, start_date, with_dates
from floorcycle.importers.crews import Crew, read_crews
from floorcycle.importers.file_dates import FileDates
from floorcycle.importers.files import FIXED_COLUMNS, NOTES_FILE, activities_file, settings_file
from floorcycle.importers.fitting import fit
from floorcycle.importers.links import Linker
from floorcycle.importers.notes import Notes, Topic, counted
from floorcycle.importers.programme import Group, Programme, Task
from floorcycle.importers.records import refusal, tidy
from floorcycle.importers.rounding import Days, rounded_up
from floorcycle.importers.source import read_programme
from floorcycle.model.calendar import Calendar
from floorcycle.model.project import Activity, Link, Resource, Zone
from floorcycle.readers.folder import SETTINGS, printable_name


@dataclass(frozen=True)
class Imported:
    """`files` are the new project's, by name. `summary` counts what came over; `notes` say what did not, in short."""

    files: dict[str, bytes]
    summary: str
    notes: tuple[str, ...]


def import_programme(source: Path, branch: str | None = None, encoding: str | None = None) -> Imported:
    """A Primavera or Microsoft Project export as a project. Raises InputError, and writes nothing."""
    file, notes = tidy(printable_name(source.name or str(source))), Notes()
    programme = read_programme(file, source, encoding, notes)
    tree = Tree(programme)
    group = tree.choose(file, branch)
    tasks, project = tree.work[group.key], list(tree.lineage(group.key))[-1].key
    _check_count(file, len(tasks), limits.ACTIVITIES, "activities")
    inside = tree.keys_under(group)
    _note_what_stays_behind(programme, inside, notes)

    week = choose_calendar(programme, project, tasks, notes)
    calendar = with_dates(file, week, start_date(programme, project, tasks, notes), notes)
    days, dates = (
        Days(programme.calendars, week, notes),
        FileDates(file, programme, tasks, week, calendar.start_date, notes),
    )
    durations = {task.key: _duration(file, programme, task, days, dates, notes) for task in tasks}
    links = Linker(file, programme, tree, group.key, durations, notes).links(days)
    _check_count(file, sum(map(len, links.values())), limits.LINKS, "links")
    days.note_total()
    dates.note_differences(durations, links)
    crews = read_crews(file, programme, set(inside), durations, calendar.start_date, week.day_hours, notes)
    if len(tasks) * (len(crews) + len(FIXED_COLUMNS)) > limits.CELLS:
        cause = (
            f"{len(tasks):,} activities with {len(crews):,} resources are more than the limit of {limits.CELLS:,} cells"
        )
        raise refusal(file, f"{cause}. Choose a part with --branch")
    zone, cycle_days = fit(file, _zone(tasks, durations, links, crews, notes), list(durations), crews, notes)
    notes.add(Topic.ASSUMED, f"floors = 1, no suppliers, a penalty of {zone.activities[0].penalty} for every activity")
    notes.add(Topic.ASSUMED, "the default end_penalty, costs and timezone")

    name = (group.name or group.code or file.rpartition(".")[0] or file)[: limits.ID_CHARACTERS]
    activities, table = activities_file(file, zone, notes)
    summary = _summary(programme, tasks, zone, week.name, calendar)
    report = f"Imported from {file}: {_origin(tree, group)}\n\n{summary}\n{notes.in_full()}"
    files = {
        SETTINGS: settings_file(name, cycle_days, calendar, zone, activities),
        activities: table,
        NOTES_FILE: (b"" if report.isascii() else codecs.BOM_UTF8) + report.encode(),
    }
    return Imported(files, summary, (*notes.lines(), f"{NOTES_FILE} lists all of this in full."))


def _check_count(file: str, count: int, most: int, what: str) -> None:
    if count > most:
        cause = f"has {count:,} {what}, more than the limit of {most:,} for one floor"
        raise refusal(file, f"{cause}. Choose the typical floor with --branch")


def _note_what_stays_behind(programme: Programme, inside: Sequence[str], notes: Notes) -> None:
    for key in inside:
        if (task := programme.tasks.get(key)) and task.left_out:
            notes.add(task.left_out, programme.label(key))
            continue
        for topic, remark in programme.remarks_on.get(key, ()):
            notes.add(topic, f"{programme.label(key)}, {remark}".rstrip(", "))


def _duration(file: str, programme: Programme, task: Task, days: Days, dates: FileDates, notes: Notes) -> int:
    """A level of effort only spans other work, so its length is a result and no need."""
    if task.kind == "effort":
        notes.add(Topic.EFFORT, programme.label(task.key))
        return 0
    duration = dates.with_waits(task, days.duration(task.length, programme.label(task.key), dates.days_worked(task)))
    if duration > limits.DAYS:
        cause = f"lasts {duration:,} days, more than the limit of {limits.DAYS:,}"
        raise refusal(file, f"{programme.label(task.key)} {cause}")
    return duration


def _zone(
    tasks: Sequence[Task],
    durations: Mapping[str, int],
    links: Mapping[str, list[Link]],
    crews: Sequence[Crew],
    notes: Notes,
) -> Zone:
    standard, ids = defaults(), names.activity_ids(tasks, links, notes)
    activities = tuple(
        Activity(
            ids[task.key],
            names.activity_name(task),
            durations[task.key],
            Decimal(str(standard["activity"]["penalty"])),
            tuple(rounded_up(crew.units[task.key]) if task.key in crew.units else 0 for crew in crews),
            names.with_ids(links[task.key], ids),
        )
        for task in tasks
    )
    resources = tuple(
        Resource(name, Decimal(max(round(crew.day_rate * 100), 1)) / 100)
        for name, crew in zip(names.resource_names([crew.name for crew in crews], notes), crews, strict=True)
    )
    return Zone(standard["site"]["id"], activities, resources, Decimal(str(standard["site"]["end_penalty"])))


def _origin(tree: Tree, group: Group) -> str:
    return f'{"branch" if group.parent else "project"} "{tree.path(group)}"' if tree.path(group) else "the whole file"


def _summary(programme: Programme, tasks: Sequence[Task], zone: Zone, week: str, calendar: Calendar) -> str:
    kinds = Counter(task.kind for task in tasks)
    links = [link for activity in zone.activities for link in activity.links]
    by_kind = ", ".join(f"{sum(link.kind == kind for link in links):,} {kind}" for kind in ("FS", "SS", "FF", "SF"))
    lags = f"{sum(link.lag > 0 for link in links):,} positive and {sum(link.lag < 0 for link in links):,} negative lags"
    workdays = " ".join(WEEKDAYS[day] for day in sorted(calendar.workdays))
    return (
        f"{counted(len(tasks), 'activity', 'activities')}, among them {counted(kinds['milestone'], 'milestone')} "
        f"and {counted(kinds['effort'], 'level-of-effort row')}\n"
        f"{counted(len(links), 'link')}: {by_kind}; {lags}\n"
        f"{counted(len(zone.resources), 'resource')} in use, of {len(programme.assets):,} in the file\n"
        f'Calendar "{week}" from {calendar.start_date}: {workdays}, '
        f"{counted(len(calendar.holidays), 'holiday')}, {counted(len(calendar.extra_workdays), 'extra working day')}"
    )
