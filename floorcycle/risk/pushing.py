"""One run of the tower, compiled: draw the overruns, then `push` floor by floor."""

import math
from typing import Any, NamedTuple

from floorcycle.engines.compiling import step
from floorcycle.engines.simulation import LONG_AGO, Ints, last_clash, occupy, random_bits, unsigned, vacate
from floorcycle.risk.course import NONE, Course

OUT_OF_ROOM = -1.0


class Run(NamedTuple):
    """By slot, each activity's drawn overrun, start and finish; by floor, its end."""

    overruns: Ints
    starts: Ints
    finishes: Ints
    ends: Ints


@step
def draw_overrun(slot: Any, seed: int, index: int) -> int:
    """A number under the threshold is spread evenly beneath it, so the same one gives the geometric length."""
    bits = random_bits(seed, index)
    if bits >= slot.threshold:
        return 0
    return 1 + int(math.log((bits + 1) / slot.threshold) / slot.decay)


@step
def push_floor(course: Course, number: int, run: Run, load: Ints) -> float:
    """Place one zone's floor and give its share of Q, or OUT_OF_ROOM if `load` has too few days for it."""
    floor, net, starts, finishes = course.floors[number], course.net, run.starts, run.finishes
    opening = floor.opening if floor.below == NONE else max(floor.opening, run.ends[floor.below])
    # Until an activity is placed, its start holds the arrival of what it waits for.
    for position in range(floor.count):
        starts[unsigned(floor.first_slot + position)] = opening
    ready = opening
    for k in range(floor.first_supplier, number):
        supplier = course.floors[k]
        arrival = run.ends[k] + supplier.transit_days
        if supplier.needed_by == NONE:
            ready = max(ready, arrival)
        else:
            starts[floor.first_slot + supplier.needed_by] = max(starts[floor.first_slot + supplier.needed_by], arrival)

    cost, first_start, latest = 0.0, -LONG_AGO, opening
    for rank in range(floor.count):
        position = course.order[unsigned(floor.first_slot + rank)]
        index, row = unsigned(floor.first_slot + position), unsigned(floor.first_row + position)
        slot, is_history = course.slots[index], rank < floor.begun
        days, start, least_finish = slot.days + run.overruns[index], slot.earliest, LONG_AGO
        if not is_history:
            start = max(start, ready, starts[index])
            for k in range(net.first_link[row], net.first_link[row + 1]):
                link = unsigned(k)
                before = unsigned(floor.first_slot + net.links[link, 0])
                day = (finishes[before] if net.links[link, 1] else starts[before]) + net.links[link, 3]
                if net.links[link, 2]:
                    least_finish = max(least_finish, day)
                else:
                    start = max(start, day)
        while True:
            finish = finish_day(course.stopped, floor, start, days)
            if finish - opening >= load.shape[1]:
                return OUT_OF_ROOM
            if is_history:
                break
            if finish < least_finish:
                start = start + 1 if start < floor.stops_until else least_finish - days
            elif days and is_stopped(course.stopped, floor, start):
                start += 1
            else:
                clash = opening + last_clash(net, row, load, start - opening, finish - opening)
                if clash < start:
                    break
                start = clash + 1
        occupy(net, row, load, start - opening, finish - opening)
        starts[index], finishes[index] = start, finish
        first_start, latest = min(first_start, start), max(latest, finish)
        cost += slot.penalty * abs(start - slot.baseline)
    vacate(load, 0, latest - opening)

    end = max(floor.earliest_end, latest)
    if not floor.is_site:
        closes = floor.window_offset + (0 if floor.site_below == NONE else run.ends[floor.site_below])
        opens = closes - floor.window_days
        if floor.max_early_days != NONE and not floor.is_over:
            end = max(end, opens - floor.max_early_days - floor.transit_days)
        arrival = end + floor.transit_days
        cost += floor.early_per_day * max(opens - arrival, 0) + floor.late_per_day * max(arrival - closes, 0)
    run.ends[number] = end
    return float(cost + floor.end_penalty * abs(end - floor.baseline_end) + floor.extra_per_day * (end - first_start))


@step
def is_stopped(stopped: Ints, floor: Any, day: int) -> bool:
    return bool(floor.stops_from <= day < floor.stops_until and stopped[floor.first_stop + day - floor.stops_from] > 0)


@step
def finish_day(stopped: Ints, floor: Any, day: int, days: int) -> int:
    while days and day < floor.stops_until and day + days > floor.stops_from:
        days -= not is_stopped(stopped, floor, day)
        day += 1
    return day + days
