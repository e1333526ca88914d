"""What no plan can beat, from links and floor lengths alone."""

from decimal import Decimal

from floorcycle.model.costs import ZERO
from floorcycle.model.goal import lag_of
from floorcycle.model.plan import Place, Plan, Timing, ZoneFloor
from floorcycle.model.situation import Situation
from floorcycle.rescheduling.push import first_end, ready_days


def soonest(situation: Situation, may_hire: bool) -> Plan:
    """Days before which no plan can start or end anything. They need not form a plan themselves."""
    limits: dict[Place, Timing] = {}
    orders: dict[int, list[int]] = {}
    for place, floor in situation.tower.items():
        zone, begun = floor.zone, situation.history[place].starts
        starts = ready_days(situation, floor, limits)
        finishes = starts.copy()
        if id(zone) not in orders:
            orders[id(zone)] = zone.in_order(starts)
        for n in orders[id(zone)]:
            least_finish = starts[n]
            for arc in () if n in begun else zone.incoming[n]:
                day = (finishes if arc.from_finish else starts)[arc.before] + arc.lag
                if arc.to_finish:
                    least_finish = max(least_finish, day)
                else:
                    starts[n] = max(starts[n], day)
            if not floor.stopped:
                starts[n] = max(starts[n], least_finish - floor.durations[n])
            while floor.durations[n] and starts[n] in floor.stopped:
                starts[n] += 1
            finishes[n] = max(floor.finish(n, starts[n]), least_finish)
        last = max(*finishes, min(starts) + least_span(situation, floor, may_hire))
        limits[place] = Timing(
            tuple(starts), first_end(situation, floor, limits, last), situation.previous[place].extra
        )
    return limits


def least_span(situation: Situation, floor: ZoneFloor, may_hire: bool) -> int:
    """No plan has fewer days between this floor's first start and its end."""
    zone = floor.zone
    extra = situation.most_extra(floor) if may_hire else situation.previous[floor.place].extra
    changed = floor.durations != zone.durations or floor.stopped or situation.history[floor.place].starts
    # Work that takes longer can start sooner under a link to its finish, and such links lapse.
    links_hold = not changed or not any(arc.lapses for arc in zone.arcs)
    if links_hold and not any(extra) and all(map(int.__ge__, floor.durations, zone.durations)):
        return floor.static.shortest_bound
    work = [
        -(-sum(a.needs[k] * days for a, days in zip(zone.activities, floor.durations, strict=True)) // size)
        for k, size in enumerate(floor.capacity(extra))
        if size
    ]
    return max(*floor.durations, *work, 0)


def least_cost(situation: Situation, limits: Plan) -> Decimal:
    """The part of Q that history and `soonest` make certain."""
    total = ZERO
    for place, floor in situation.tower.items():
        limit, baseline, past = limits[place], floor.baseline, situation.history[place]
        for n, (day, agreed) in enumerate(zip(limit.starts, baseline.starts, strict=True)):
            if day > agreed or n in past.starts:
                total += floor.zone.activities[n].penalty * abs(day - agreed)
        if limit.end > baseline.end or past.end is not None:
            total += floor.zone.end_penalty * abs(limit.end - baseline.end)
        if past.starts:
            total += floor.zone.crew_cost(limit.extra) * (limit.end - min(past.starts.values()))
        if (delivery := floor.delivery) and (delivery.site_below is None or situation.is_over(delivery.site_below)):
            opens, closes = delivery.window(limits)
            arrival = limit.end + delivery.transit_days
            total += floor.rates.late_per_day * max(arrival - closes, 0)
            if past.end is not None:
                total += floor.rates.early_per_day * max(opens - arrival, 0)
    return total


def least_lag(situation: Situation, limits: Plan) -> int:
    """The lag if every floor that still can were to end on the baseline."""
    hoped = dict(limits)
    for place, floor in situation.tower.items():
        if not situation.is_over(place):
            hoped[place] = limits[place]._replace(end=max(limits[place].end, floor.baseline.end))
    return lag_of(situation.tower, hoped)


def latest_ends(situation: Situation, limits: Plan, cost: Decimal | None) -> dict[Place, int]:
    """The day by which each floor ends in every plan worth having: none that costs more, or idles for no reason."""
    latest: dict[Place, int] = {}
    horizon = _horizon(situation, limits)
    for place, floor in reversed(list(situation.tower.items())):
        day = latest.get(place, horizon)
        if situation.is_over(place):
            day = limits[place].end
        elif cost is not None and floor.zone.end_penalty:
            day = min(day, floor.baseline.end + int(cost / floor.zone.end_penalty))
        latest[place] = day
        for earlier in filter(None, (floor.below, *floor.suppliers)):
            latest[earlier] = min(latest.get(earlier, horizon), day)
    return latest


def _horizon(situation: Situation, limits: Plan) -> int:
    """Past the last day that anything is tied to, time enough for all work and waiting in a row."""
    tied, in_a_row = situation.today, 0
    for place, floor in situation.tower.items():
        ends = (floor.baseline.end, situation.previous[place].end, limits[place].end)
        tied = max(tied, *ends, max(floor.stopped, default=tied - 1) + 1)
        in_a_row += sum(floor.durations) + sum(abs(arc.lag) for arc in floor.zone.arcs)
        if floor.delivery:
            in_a_row += floor.delivery.transit_days + floor.delivery.window_offset + floor.delivery.window_days
    return tied + in_a_row
