"""Plans that need no search: `push`, and a hurried one that gives the searches a start."""

from collections.abc import Sequence

from floorcycle.engines.serial import Builder
from floorcycle.model.plan import Place, Plan, Timing, ZoneFloor, deliveries_to
from floorcycle.model.situation import Situation
from floorcycle.model.work import Load


def push(situation: Situation) -> Plan:
    """Predecessors first, then by previous start: each on the first day allowed from its baseline start on."""
    plan: dict[Place, Timing] = {}
    for place, floor in situation.tower.items():
        plan[place] = _pushed(situation, floor, plan)
    return plan


def hurry(situation: Situation, may_hire: bool) -> Plan:
    """As `push`, but a floor that would end late takes whichever of a few orders, and crews, ends soonest."""
    plan: dict[Place, Timing] = {}
    for place, floor in situation.tower.items():
        best = _pushed(situation, floor, plan)
        if best.end > floor.baseline.end and not situation.is_over(place):
            ready = ready_days(situation, floor, plan)
            calm = list(map(max, ready, floor.baseline.starts))
            booked = situation.previous[place].extra
            crews = dict.fromkeys([booked, situation.most_extra(floor) if may_hire else booked])
            others = [
                _built(situation, floor, plan, priority, earliest, extra)
                for extra in crews
                for priority in (floor.baseline.starts, floor.static.compact_starts)
                for earliest in (calm, ready)
            ]
            best = min([best, *others], key=lambda timing: timing.end)
        plan[place] = best
    return plan


def ready_days(situation: Situation, floor: ZoneFloor, plan: Plan) -> list[int]:
    """Each activity's first day, given the ends in `plan` of the floor below and of the deliveries."""
    ready = situation.earliest_starts(floor)
    if floor.below:
        opens = plan[floor.below].end
        ready = [max(day, opens) for day in ready]
    for supplier, delivery in deliveries_to(situation.tower, floor):
        arrival = plan[supplier].end + delivery.transit_days
        for n in delivery.waiting:
            ready[n] = max(ready[n], arrival)
    return ready


def first_end(situation: Situation, floor: ZoneFloor, plan: Plan, wanted: int) -> int:
    """The first day from `wanted` on that the floor may end. An end that is history stays."""
    end = situation.earliest_end(floor)
    if situation.is_over(floor.place):
        return end
    if floor.delivery and floor.zone.max_early_days is not None:
        opens, _ = floor.delivery.window(plan)
        end = max(end, opens - floor.zone.max_early_days - floor.delivery.transit_days)
    return max(end, wanted)


def is_undisturbed(situation: Situation, floor: ZoneFloor, ready: Sequence[int]) -> bool:
    """Whether the floor's work is as in the baseline, and free to start as it did there."""
    starts, end = floor.baseline.starts, floor.baseline.end
    return (
        floor.durations == floor.zone.durations
        and all(day <= start for day, start in zip(ready, starts, strict=True))
        and all(day == starts[n] for n, day in situation.history[floor.place].starts.items())
        and (not floor.stopped or floor.stopped.isdisjoint(range(min(starts), end)))
    )


def _pushed(situation: Situation, floor: ZoneFloor, plan: Plan) -> Timing:
    previous, ready = situation.previous[floor.place], ready_days(situation, floor, plan)
    if is_undisturbed(situation, floor, ready):
        return Timing(floor.baseline.starts, first_end(situation, floor, plan, floor.baseline.end), previous.extra)
    earliest = list(map(max, ready, floor.baseline.starts))
    return _built(situation, floor, plan, previous.starts, earliest, previous.extra)


def _built(
    situation: Situation,
    floor: ZoneFloor,
    plan: Plan,
    priority: Sequence[int],
    earliest: Sequence[int],
    extra: tuple[int, ...],
) -> Timing:
    builder = Builder(floor.zone, floor.capacity(extra), floor.durations, floor.stopped)
    for n, day in situation.history[floor.place].starts.items():
        builder.put(n, day)
    starts = builder.place_all(floor.zone.in_order(priority), earliest)
    finishes = [builder.finishes[n] for n in range(len(starts))]
    if extra != (booked := situation.previous[floor.place].extra):
        peak = Load.of(floor.zone, starts, finishes).peak()
        extra = tuple(max(kept, used - size) for kept, used, size in zip(booked, peak, floor.crew, strict=True))
    return Timing(starts, first_end(situation, floor, plan, max(floor.baseline.end, *finishes)), extra)
