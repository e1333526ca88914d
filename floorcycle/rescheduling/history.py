"""Settles what is history, pushing it later where a late report shows that it cannot have been so."""

from dataclasses import replace

from floorcycle.engines.serial import Builder
from floorcycle.model.plan import Place, Plan, Timing, Tower, ZoneFloor, deliveries_to
from floorcycle.model.situation import Past, Situation


def situation_on(tower: Tower, previous: Plan, today: int) -> Situation:
    history: dict[Place, Past] = {}
    for place, floor in tower.items():
        history[place] = _settle(tower, floor, previous[place], today, history)
    return Situation(tower, previous, today, history)


def with_crew_released(situation: Situation) -> Situation:
    """The same morning, without the extra crew booked on floors not yet begun."""
    previous = {
        place: timing if situation.history[place].starts else timing._replace(extra=(0,) * len(timing.extra))
        for place, timing in situation.previous.items()
    }
    return replace(situation, previous=previous)


def _settle(tower: Tower, floor: ZoneFloor, planned: Timing, today: int, history: dict[Place, Past]) -> Past:
    if min(planned.starts) >= today:
        return Past({})
    earliest = _earliest(tower, floor, planned, today, history)
    builder = Builder(floor.zone, floor.capacity(planned.extra), floor.durations, floor.stopped)
    # The sort is stable, so of two with one start the predecessor goes first.
    for n in sorted(floor.zone.in_order(planned.starts), key=lambda n: planned.starts[n]):
        follows_history = all(arc.lapses or arc.before in builder.starts for arc in floor.zone.incoming[n])
        if earliest[n] < today and follows_history and (day := builder.first_day(n, earliest[n], begun=True)) < today:
            builder.put(n, day)
    if len(builder.starts) == len(earliest) and (end := max(planned.end, *builder.finishes.values())) < today:
        return Past(builder.starts, end)
    return Past(builder.starts)


def _earliest(tower: Tower, floor: ZoneFloor, planned: Timing, today: int, history: dict[Place, Past]) -> list[int]:
    def ended(place: Place) -> int:
        end = history[place].end
        return today if end is None else end

    earliest = [max(day, floor.holds.get(n, day)) for n, day in enumerate(planned.starts)]
    if floor.below:
        earliest = [max(day, ended(floor.below)) for day in earliest]
    for supplier, delivery in deliveries_to(tower, floor):
        for n in delivery.waiting:
            earliest[n] = max(earliest[n], ended(supplier) + delivery.transit_days)
    return earliest
