"""The rules of any plan. They judge a plan from the plan alone, never on a solver's word."""

from collections.abc import Iterator, Sequence

from floorcycle.model.plan import Place, Plan, Tower, ZoneFloor, deliveries_to
from floorcycle.model.project import Zone
from floorcycle.model.work import Load


def link_faults(
    zone: Zone, starts: Sequence[int], finishes: Sequence[int], today: int | None = None
) -> Iterator[tuple[int, str]]:
    """Each activity that breaks a link, by position, and how."""
    for arc in zone.arcs:
        if today is not None and starts[arc.after] < today and arc.lapses:
            continue
        earliest = (finishes if arc.from_finish else starts)[arc.before] + arc.lag
        if (finishes if arc.to_finish else starts)[arc.after] < earliest:
            kind = ("F" if arc.from_finish else "S") + ("F" if arc.to_finish else "S")
            lag = f"{arc.lag:+}" if arc.lag else ""
            verb = "finish" if arc.to_finish else "start"
            link = f'its {kind}{lag} link from "{zone.activities[arc.before].id}"'
            yield arc.after, f"breaks {link}: it cannot {verb} before day {earliest}"


def crew_faults(
    zone: Zone, capacity: Sequence[int], starts: Sequence[int], finishes: Sequence[int]
) -> Iterator[tuple[int, str]]:
    """For each overloaded resource, the activity that first overloads it, and by how much."""
    load = Load.of(zone, starts, finishes)
    for k, (resource, size) in enumerate(zip(zone.resources, capacity, strict=True)):
        if over := [day for day, used in load.used[k].items() if used > size]:
            day = min(over)
            users = [n for n, a in enumerate(zone.activities) if a.needs[k] and starts[n] <= day < finishes[n]]
            names = ", ".join(f'"{zone.activities[n].id}"' for n in users)
            last = max(users, key=lambda n: starts[n])
            yield last, f"overloads {resource.name} on day {day}: {names} need {load.used[k][day]}, the crew is {size}"


def floor_faults(tower: Tower, plan: Plan, place: Place, today: int | None = None) -> Iterator[str]:
    """All that one zone's floor breaks, given the floors that it waits for."""
    floor, timing = tower[place], plan[place]
    finishes = floor.finishes(timing)
    for n, text in (
        *link_faults(floor.zone, timing.starts, finishes, today),
        *crew_faults(floor.zone, floor.capacity(timing.extra), timing.starts, finishes),
        *_outside_the_floor(floor, plan, finishes),
        *_against_reports(floor, plan),
        *_before_delivery(tower, floor, plan),
    ):
        yield f'{place.zone} floor {place.floor}: "{floor.zone.activities[n].id}" {text}'
    for text in (*_crew_limits(floor, plan), *_delivered_too_early(floor, plan, today)):
        yield f"{place.zone} floor {place.floor}: {text}"


def plan_faults(tower: Tower, plan: Plan, today: int | None = None) -> Iterator[str]:
    if set(plan) != set(tower):
        yield "the plan does not hold each zone's floors once"
        return
    for place in tower:
        yield from floor_faults(tower, plan, place, today)


def _outside_the_floor(floor: ZoneFloor, plan: Plan, finishes: Sequence[int]) -> Iterator[tuple[int, str]]:
    timing = plan[floor.place]
    for n, start in enumerate(timing.starts):
        if finishes[n] > timing.end:
            yield n, "finishes after the floor's end"
        if floor.below and start < plan[floor.below].end:
            yield n, "starts before the floor below has ended"
        if floor.is_site and start < 0:
            yield n, "starts before day 0"


def _against_reports(floor: ZoneFloor, plan: Plan) -> Iterator[tuple[int, str]]:
    for n, start in enumerate(plan[floor.place].starts):
        if start < floor.holds.get(n, start):
            yield n, "starts while on hold"
        if floor.durations[n] and start in floor.stopped:
            yield n, "starts on a stopped day"


def _before_delivery(tower: Tower, floor: ZoneFloor, plan: Plan) -> Iterator[tuple[int, str]]:
    for supplier, delivery in deliveries_to(tower, floor):
        for n in delivery.waiting:
            if plan[floor.place].starts[n] < plan[supplier].end + delivery.transit_days:
                yield n, f"starts before {supplier.zone} has delivered"


def _crew_limits(floor: ZoneFloor, plan: Plan) -> Iterator[str]:
    for resource, size, extra in zip(floor.zone.resources, floor.crew, plan[floor.place].extra, strict=True):
        if extra < 0 or (resource.max is not None and size + extra > resource.max):
            yield f"a {resource.name} crew of {size} + {extra} is outside its limits"
        if resource.size not in (None, size):
            yield f"the {resource.name} crew is not its fixed size"


def _delivered_too_early(floor: ZoneFloor, plan: Plan, today: int | None) -> Iterator[str]:
    end, limit = plan[floor.place].end, floor.zone.max_early_days
    if floor.delivery and limit is not None and (today is None or end >= today):
        early = floor.delivery.window(plan)[0] - end - floor.delivery.transit_days
        if early > limit:
            yield f"arrives {early} days before its window, where {limit} are allowed"
