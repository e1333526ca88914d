"""What a planner should be told about a plan that is valid all the same."""

import datetime as dt
from collections.abc import Iterator, Sequence

from floorcycle.model.plan import first_use
from floorcycle.model.project import Project
from floorcycle.model.revision import Revision


def plan_warnings(revision: Revision, filed: Project) -> Iterator[str]:
    yield from _pile_ups(revision)
    yield from _crew_still_booked(revision)
    if revision.as_of and revision.as_of > revision.end_date(revision.finish_day) + dt.timedelta(365):
        yield (
            f"This plan is as of {revision.as_of}, over a year after the tower's finish, and that date never goes "
            "back. If it was mistyped, mend it and plan into a new output folder."
        )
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


def starts_in_the_past(made: Sequence[Revision], as_of: dt.date) -> Iterator[str]:
    """A new baseline takes no notice of today, so what it puts earlier passes for done."""
    if made and (revision := made[-1]).kind == "baseline":
        day, place = min((min(timing.starts), place) for place, timing in revision.plan.items())
        if (date := revision.calendar.date(day)) < as_of:
            yield (
                f"This baseline has {place.zone} beginning on {date}. Whatever it starts before {as_of} counts as "
                "begun; report a hold on work that has not, or plan a later start_date into a new output folder."
            )


def _crew_still_booked(revision: Revision) -> Iterator[str]:
    if revision.chosen and revision.chosen.option != "add_crew" and (today := revision.today) is not None:
        floors = [place.floor for place, t in revision.plan.items() if any(t.extra) and min(t.starts) >= today]
        if floors:
            yield (
                f"Extra crew published earlier stays booked, and paid for, from floor {floors[0]}. "
                "`floorcycle reschedule --option recover` releases it on floors not yet begun."
            )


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
            "A low max_early_days has the factory hold them back, on floors that no zone has begun."
        )


def _past_differs(revision: Revision) -> bool:
    kept, filed = revision.calendar, revision.project.calendar
    return (kept.holidays, kept.extra_workdays) != (filed.holidays, filed.extra_workdays) and (
        kept.workdays == filed.workdays
    )
