"""From a plan, floor by floor, to a schedule of a problem's tasks, and back."""

from collections.abc import Iterable

from floorcycle.core.problem import Problem, Schedule
from floorcycle.tower.model.plan import Booking, Plan, ReworkStart, Timing, Work


def schedule_of(
    problem: Problem, plan: Plan, bookings: Iterable[Booking] = (), rework: Iterable[ReworkStart] = ()
) -> Schedule:
    """A plan in a problem's terms. Rework that is given no start stands at its release."""
    starts: list[int] = []
    extra, known = dict[int, int](), dict(rework)
    for floor in problem.floors:
        if floor.is_rework:
            task = problem.tasks[floor.work.start]
            start = known.get(Work(*floor.place, task.id), task.release)
            starts += start, problem.allowed_from(floor.end, problem.tasks[floor.end].lags[0], task.finish(start))
            continue
        timing = plan[floor.place]
        starts += (*timing.starts, *timing.dispatches, timing.end)
        extra.update(zip(floor.resources, timing.extra, strict=True))
    booked = {(b.zone, b.resource, range(b.first, b.stop)): b.amount for b in bookings}
    hired = [
        extra[h.resource] if h.period is None else booked.get((*problem.resources[h.resource][:2], h.period), 0)
        for h in problem.hires
    ]
    return Schedule(starts, hired)


def plan_of(problem: Problem, schedule: Schedule) -> Plan:
    """A schedule floor by floor, without the crew that is hired by date."""
    starts = schedule.starts
    extra = {h.resource: n for h, n in zip(problem.hires, schedule.hired, strict=True) if h.period is None}
    return {
        floor.place: Timing(
            tuple(starts[floor.work.start : floor.work.stop]),
            starts[floor.end],
            tuple(extra.get(resource, 0) for resource in floor.resources),
            tuple(starts[floor.work.stop : floor.end]),
        )
        for floor in problem.floors
        if not floor.is_rework
    }


def rework_starts(problem: Problem, schedule: Schedule) -> tuple[ReworkStart, ...]:
    """When each piece of rework starts."""
    tasks = ((floor.place, floor.work.start) for floor in problem.rework_floors)
    return tuple(ReworkStart(Work(*place, problem.tasks[n].id), schedule.starts[n]) for place, n in tasks)


def bookings_of(problem: Problem, schedule: Schedule) -> tuple[Booking, ...]:
    """The crew that a schedule hires by date."""
    hired = [(problem.resources[h.resource], h.period, n) for h, n in zip(problem.hires, schedule.hired, strict=True)]
    bookings = (Booking(r.zone, r.name, n, period.start, period.stop) for r, period, n in hired if n and period)
    return tuple(sorted(bookings, key=lambda booking: (booking.first, booking)))
