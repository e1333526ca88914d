"""What a planner should be told about a plan that is valid all the same."""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal

from floorcycle.tower.model.plan import Delivery, all_deliveries, site_floors
from floorcycle.tower.model.project import Project
from floorcycle.tower.records.revision import Revision

FAR_FROM_BOUND = Decimal("0.9")
MOST_NAMED = 12


def news_warnings(made: Sequence[Revision]) -> Iterator[str]:
    """What these revisions were the first to see in the reports. No later run says it again."""
    texts = [notice.text for revision in made for notice in revision.notices if notice.is_new]
    yield from texts[:MOST_NAMED]
    if len(texts) > MOST_NAMED:
        yield f"{len(texts) - MOST_NAMED} more facts are as doubtful as these. All are kept as reported."


def plan_warnings(revision: Revision, filed: Project) -> Iterator[str]:
    """What a planner should be warned of in a revision."""
    yield from _missed_pins(revision)
    yield from _pile_ups(revision)
    yield from _too_early(revision)
    yield from _crew_still_booked(revision)
    yield from _missed_milestones(revision)
    yield from _cut_short(revision)
    if revision.as_of and revision.as_of > revision.finish_date + dt.timedelta(365):
        yield (
            f"This plan is as of {revision.as_of}, over a year after the tower's finish, and that date never goes "
            "back. If it was mistyped, mend it and plan into a new output folder."
        )
    if revision.project != filed:
        yield "The project's files have changed since this plan was made. `floorcycle reschedule` takes them in."
    if revision.cycle.typical != revision.project.typical:
        if revision.cycle.typical.site == revision.project.typical.site and revision.cycle.typical.suppliers:
            yield "A supplier has begun its last floor and keeps its data, so changes to it plan nothing new."
        else:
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
        date, place = min(
            (floor.time.date(min(floor.baseline.starts)), place) for place, floor in revision.tower.items()
        )
        if date < as_of:
            yield (
                f"This baseline has {place.zone} beginning on {date}. Whatever it starts before {as_of} counts as "
                "begun; report a hold on work that has not, or plan a later start_date into a new output folder."
            )


def _missed_pins(revision: Revision) -> Iterator[str]:
    problem, starts = revision.problem, revision.schedule.starts
    for pin in problem.pins:
        if pin.steps(starts) > 0:
            task, (zone, floor) = problem.tasks[pin.owner], problem.floor_of(pin.owner).place
            yield (
                f'{zone} {revision.project.floor_names.label(floor)}: "{task.id}" is pinned to '
                f"{task.time.date(pin.offset)}, but no plan was found "
                f"that allows it. It starts on {task.time.date(starts[pin.owner])}."
            )


def _crew_still_booked(revision: Revision) -> Iterator[str]:
    if revision.chosen and revision.chosen.option != "add_crew" and (as_of := revision.as_of):
        time = revision.calendars.of
        floors = (p for p, t in revision.plan.items() if any(t.extra) and time(p.zone).date(min(t.starts)) >= as_of)
        dates = (date for booking in revision.bookings if (date := time(booking.zone).date(booking.first)) >= as_of)
        for since in [*(revision.project.floor_names.label(place.floor) for place in floors), *dates][:1]:
            yield (
                f"Extra crew published earlier stays booked, and paid for, from {since}. "
                "`floorcycle reschedule --option recover` releases what has not begun."
            )


def _cut_short(revision: Revision) -> Iterator[str]:
    far = [o for o in revision.options if o.was_improving and o.bound < o.cost * FAR_FROM_BOUND]
    if names := " and ".join(option.option for option in far):
        yield (
            f"The search for {names} was still finding better plans when its time ran out, far above its bound. "
            "A longer --time-limit may find a cheaper one."
        )


def _missed_milestones(revision: Revision) -> Iterator[str]:
    for floor in site_floors(revision.tower):
        for milestone in floor.milestones:
            if floor.baseline.end > floor.due(milestone):
                ends = revision.end_date(revision.time.day_up(floor.baseline.end))
                yield (
                    f'The baseline misses "{milestone.name}": it ends '
                    f"{revision.project.floor_names.label(milestone.floor)} on "
                    f"{ends}, and the contract date is {milestone.date}."
                )


def _too_early(revision: Revision) -> Iterator[str]:
    """Deliveries for which `max_early_days` gave way."""
    problem, starts, early = revision.problem, revision.schedule.starts, dict[str, list[int]]()
    for task, lag in problem.holdbacks.items():
        has_left = revision.as_of and revision.time.date(starts[task]) < revision.as_of
        if starts[task] < starts[task - lag.back] + lag.minimum and not has_left:
            early.setdefault(problem.floor_of(task).place.zone, []).append(problem.floor_of(task).place.floor)
    for zone, floors in early.items():
        yield (
            f"{zone} delivers {_floors(revision, floors)} earlier than max_early_days allows. "
            "Holding it back would hold up the very work that it waits for."
        )


def _floors(revision: Revision, floors: list[int]) -> str:
    count, names = len(set(floors)), revision.project.floor_names
    span = f"from {names.name(floors[0])} to {names.name(floors[-1])}"
    return names.label(floors[0]) if count == 1 else f"{count} floors {span}"


def _pile_ups(revision: Revision) -> Iterator[str]:
    """A delivery that arrives while the same one of the floor below still lies unused."""
    plan, piled, last = revision.plan, dict[str, list[int]](), dict[tuple[str, str], Delivery]()
    for delivery in all_deliveries(revision.tower):
        if before := last.get((delivery.supplier.zone, delivery.id)):
            used = before.first_use(plan)
            is_over = revision.as_of and used <= revision.time.step_on(revision.as_of)
            if delivery.arrival(plan) < used and not is_over:
                piled.setdefault(delivery.supplier.zone, []).append(delivery.supplier.floor)
        last[delivery.supplier.zone, delivery.id] = delivery
    for zone, floors in piled.items():
        yield (
            f"Pieces pile up on site: {zone} delivers {_floors(revision, floors)} before the delivery below is used. "
            "A low max_early_days has the factory hold them back, on floors that no zone has begun."
        )


def _past_differs(revision: Revision) -> bool:
    kept, filed = revision.calendar, revision.project.calendar
    return (kept.holidays, kept.extra_workdays) != (filed.holidays, filed.extra_workdays) and (
        kept.workdays == filed.workdays
    )
