"""What a planner should be told about a plan that is valid all the same."""

from collections.abc import Iterator

from floorcycle.model.plan import first_use
from floorcycle.model.project import Project
from floorcycle.model.revision import Revision


def plan_warnings(revision: Revision, filed: Project) -> Iterator[str]:
    yield from _pile_ups(revision)
    if revision.project != filed:
        yield "The project's files have changed since this plan was made. `floorcycle reschedule` takes them in."
    if revision.cycle.typical != revision.project.typical:
        yield "Every floor has begun and keeps its data, so the changed files plan nothing new."
    if revision.calendar.date(0) != revision.project.calendar.date(0):
        yield (
            f"Work has begun and history keeps its dates, so day 0 is {revision.calendar.date(0)}, not the "
            f"{revision.project.calendar.date(0)} of project.toml. To start afresh, plan into a new output folder."
        )
    if revision.as_of and _past_differs(revision):
        yield "The calendar was changed for days already past, which stay as they were. Report lost days as a stoppage."


def _pile_ups(revision: Revision) -> Iterator[str]:
    """A delivery that arrives while the one before it still lies unused."""
    plan, piled = revision.plan, dict[str, list[int]]()
    for place, floor in revision.tower.items():
        if floor.delivery and floor.below and (before := revision.tower[floor.below].delivery):
            used = first_use(before, plan)
            is_over = revision.today is not None and used <= revision.today
            if plan[place].end + floor.delivery.transit_days < used and not is_over:
                piled.setdefault(place.zone, []).append(place.floor)
    for zone, floors in piled.items():
        which = f"floor {floors[0]}" if len(floors) == 1 else f"{len(floors)} floors from {floors[0]} to {floors[-1]}"
        yield (
            f"Pieces pile up on site: {zone} delivers {which} before the delivery below is used. "
            "Set or lower its max_early_days to have the factory hold them back."
        )


def _past_differs(revision: Revision) -> bool:
    kept, filed = revision.calendar, revision.project.calendar
    return (kept.holidays, kept.extra_workdays) != (filed.holidays, filed.extra_workdays) and (
        kept.workdays == filed.workdays
    )
