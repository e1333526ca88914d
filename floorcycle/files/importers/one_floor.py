"""A whole branch as the one floor of a project."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from floorcycle.config import limits
from floorcycle.files.importers import names
from floorcycle.files.importers.crews import Crew, resources_of
from floorcycle.files.importers.files import Places, ProjectDraft
from floorcycle.files.importers.fitting import fit, with_limits
from floorcycle.files.importers.work import Causes, ImportedWork, Source, activity, site
from floorcycle.files.programme.notes import Topic
from floorcycle.files.programme.records import refusal
from floorcycle.files.readers.elapsed_lags import with_working_lags
from floorcycle.tower.planning.network import Network

OVERLOADED = "the file's dates use so many at once, with each share rounded up"


@dataclass(frozen=True)
class ImportedProject:
    """The plan ends before day `end`. `gap` accounts for that against the finish of the file's work."""

    draft: ProjectDraft
    places: Places
    end: int
    gap: Causes
    is_certain: bool = True


def one_floor(source: Source, work: ImportedWork, crews: Sequence[Crew]) -> ImportedProject:
    """The project made by taking all the imported work as one typical floor."""
    notes, per_day, calendar = source.notes, work.time.steps_per_day, work.time.calendar
    ids = names.activity_ids({task.key: task.code for task in source.tasks}, work.links.values(), per_day, notes)
    rows = [
        activity(
            *(ids[task.key], names.activity_name(task.name), work.durations[task.key]),
            tuple(crew.need(task.key) for crew in crews),
            names.with_ids(work.links[task.key], ids),
        )
        for task in source.tasks
    ]
    if work.starts:
        rows = [replace(row, planned_start=work.starts[key]) for row, key in zip(rows, ids, strict=True)]
    zone = site(rows, resources_of(crews, notes), per_day)
    if work.starts:
        days, gap = max(work.time.day_up(max(map(work.finish, ids))), 1), work.lateness
        if days > limits.DAYS:
            cause = f"the work lasts {days:,} days, more than the limit of {limits.DAYS:,}"
            raise refusal(source.file, f"{cause}. Choose a part with --branch")
        zone = with_limits(zone, crews, Network(zone).peak([work.starts[key] for key in ids]), OVERLOADED, notes)
        notes.add(Topic.CYCLE, f"the file's dates are kept as an agreed cycle, with cycle_days = {days}")
    else:
        zone = with_working_lags(zone, calendar, calendar.date(0), calendar.date(limits.DAYS))
        zone, by_links, by_crews, days = fit(source.file, zone, list(ids), crews, notes)
        filed = max((work.time.day_up(work.step(task.finish)) for task in source.tasks if task.finish), default=0)
        causes = {
            "the file's dates are dropped, and links alone place the work": by_links - filed,
            "waiting for the resources' limits": by_crews - by_links,
            "room for buffers": days - by_crews,
        }
        gap = {cause: zone.steps(each) for cause, each in causes.items()}
    places = {key: (1, id) for key, id in ids.items()}
    return ImportedProject(ProjectDraft(zone, calendar, work.operation, days), places, days, gap)
