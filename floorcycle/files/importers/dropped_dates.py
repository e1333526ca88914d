"""The work without the file's dates: durations and lags rounded up, and a list of what the dates showed beyond them."""

from fractions import Fraction

from floorcycle.core.calendar import WorkingTime
from floorcycle.files.importers import lags
from floorcycle.files.importers.calendar import with_dates
from floorcycle.files.importers.rounding import is_whole, rounded_up
from floorcycle.files.importers.work import ImportedWork, Source
from floorcycle.files.programme.model import ProgrammeTask
from floorcycle.files.programme.notes import Topic, counted, figure, some
from floorcycle.tower.model.project import Link


def drop_dates(source: Source) -> ImportedWork:
    """A programme's work by its durations and links alone, without its dates."""
    days = {task.key: duration_days(source, task) for task in source.tasks}
    waits = [lags.lag_days(source, relation) for relation in source.relations]
    per_day = source.steps_per_day(days, waits)
    links: dict[str, list[Link]] = {key: [] for key in days}
    cures = lags.Waits(source)
    for relation in source.relations:
        links[relation.after].append(lags.undated_link(source, relation, per_day))
    for relation in cures.across_cures():
        links[relation.after].append(lags.undated_link(source, relation, per_day))
        cures.note(relation)
    durations = {key: in_steps(source, key, each, per_day) for key, each in days.items()}
    added = [
        Fraction(rounded_up(d * per_day), per_day) - d for d in (*days.values(), *waits) if not is_whole(d * per_day)
    ]
    if len(added) > 1 and (total := sum(added, Fraction(0))) >= 1:
        cause = f"{len(added):,} durations and lags were rounded up, by {figure(total)} days in all"
        source.notes.add(Topic.ROUNDING_IN_ALL, cause)
    time = WorkingTime(with_dates(source.file, source.week, source.start, source.notes), per_day)
    work = ImportedWork(time, source.timelines.site, durations, links)
    _note_differences(source, work)
    return work


def duration_days(source: Source, task: ProgrammeTask) -> Fraction:
    """A level of effort only spans other work, so its length is a result and no need."""
    if task.kind == "effort" or not task.length.days:
        return Fraction(0)
    days, label, timelines = source.days(task.length), source.programme.label(task.key), source.timelines
    if source.is_elapsed(task.length):
        source.notes.add(Topic.DURATION_ELAPSED, f"{label}, from {figure(task.length.days)} to {rounded_up(days)}")
        return Fraction(rounded_up(days))
    if task.start and source.is_dated(task) and (due := timelines.after(task.start, task.length)):
        own = timelines.of(task.length.calendar)
        days = own.day(due) - own.day(task.start)
    if not is_whole(days - task.length.days):
        source.notes.add(Topic.DURATION_UNEVEN, f"{label}, from {figure(task.length.days)} to {figure(days)}")
    return _with_waits(source, task, days)


def in_steps(source: Source, key: str, days: Fraction, per_day: int) -> int:
    """A task's days as whole steps, with a note if they were rounded up."""
    steps = rounded_up(days * per_day)
    if not is_whole(days * per_day):
        change = f"from {figure(days)} to {figure(steps / per_day)}"
        source.notes.add(Topic.DURATION_ROUNDED, f"{source.programme.label(key)}, {change}")
    return steps


def _with_waits(source: Source, task: ProgrammeTask, days: Fraction) -> Fraction:
    """With the days on which the file has the task wait for a resource that is away."""
    if not (task.start and task.finish and source.is_dated(task) and (crews := source.waits_for(task))):
        return days
    site, assets = source.timelines.site, source.programme.assets
    dates = [date for date in site.dates if task.start.date() <= date <= task.finish.date()]
    away = {key: {d for d in dates if not source.timelines.of(assets[key].calendar).works_on(d)} for key in crews}
    longer = min(days + len(set().union(*away.values())), site.day(task.finish) - site.day(task.start))
    if longer > days:
        names = some([f'"{assets[key].name}"' for key in crews if away[key]])
        change = f"from {figure(days)} to {figure(longer)} for {names}"
        source.notes.add(Topic.DURATION_WAITS, f"{source.programme.label(task.key)}, {change}")
    return max(days, longer)


def _note_differences(source: Source, work: ImportedWork) -> None:
    """Lists each activity whose dates do not follow from what was imported, whatever the cause."""
    per_day = work.time.steps_per_day

    def event(key: str, end: str) -> int | None:
        task = source.programme.tasks[key]
        moment = task.finish if end == "F" else task.start
        return work.step(moment) if moment and source.timelines.sees(moment) else None

    def slack(key: str, link: Link) -> int:
        opens, closes = event(link.predecessor, link.kind[0]), event(key, link.kind[1])
        if opens is None or closes is None:
            return 0
        return closes - (work.time.step(work.time.begins(opens) + link.lag) if link.elapsed else opens + link.lag)

    for task in source.tasks:
        start, finish, label = event(task.key, "S"), event(task.key, "F"), source.programme.label(task.key)
        if task.kind == "effort" or start is None:
            continue
        if (steps := work.durations[task.key]) and finish is not None and abs(finish - start - steps) >= per_day:
            spans = f"{figure((finish - start) / per_day)} in the file and {figure(steps / per_day)} now"
            source.notes.add(Topic.SPANS_OTHERWISE, f"{label}, {spans}")
        if (late := min([start, *(slack(task.key, link) for link in work.links[task.key])]) // per_day) > 0:
            source.notes.add(Topic.STARTS_LATER, f"{label}, by {counted(late, 'day')}, on {work.time.date(start)}")
