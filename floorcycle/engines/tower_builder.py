"""The compiled schedule builder for rescheduling: from a floor's order and target days to its starts, end and cost.

Each activity takes the first day allowed from its target on. Whatever then lies before its baseline start is
drawn back toward it, as far as it can go without moving anything else. So every state is a valid plan.
Crew use is kept by worked day, which makes a stoppage invisible to it.
"""

from typing import Any

from floorcycle.engines.compiling import compiled
from floorcycle.engines.tower_arrays import NONE, Array, Problem, State

OUT_OF_REACH = 1e100


@compiled
def _finish(p: Problem, calendar: int, start: int, duration: int) -> int:
    if duration == 0:
        return start
    return int(p.nth_day[calendar, p.worked[calendar, start] + duration - 1] + 1)


@compiled
def occupy(p: Problem, s: State, free: Array, floor: Any, n: int, sign: int) -> None:
    first = p.worked[floor.calendar, s.work[floor.first + n].start]
    for k in range(floor.resources):
        need = sign * p.needs[floor.shape + n, k]
        if need:
            for day in range(first, first + p.work[floor.first + n].duration):
                free[k, day] -= need


@compiled
def _last_clash(p: Problem, s: State, free: Array, floor: Any, n: int, first: int) -> int:
    """The last worked day, of those that the activity would take from `first`, with no room for it."""
    clash = first - 1
    for k in range(floor.resources):
        need = p.needs[floor.shape + n, k]
        if need:
            spare = p.crews[floor.first_crew + k].size + s.extra[floor.first_crew + k] - need
            for day in range(first + p.work[floor.first + n].duration - 1, clash, -1):
                if free[k, day] + spare < 0:
                    clash = day
                    break
    return clash if clash >= first else NONE


@compiled
def _place(p: Problem, s: State, free: Array, floor: Any, n: int, start: int) -> bool:
    shape, duration, least_finish = p.shapes[floor.shape + n], p.work[floor.first + n].duration, 0
    for at in range(shape.first_in, shape.last_in):
        link = p.links[at]
        before = s.work[floor.first + link.other]
        day = (before.finish if link.from_finish else before.start) + link.lag
        if link.to_finish:
            least_finish = max(least_finish, day)
        else:
            start = max(start, day)
    days = p.worked.shape[1] - 1
    if max(start, least_finish) >= days:
        return False
    if duration == 0:
        start = max(start, least_finish)
    else:
        first = p.worked[floor.calendar, start]
        if least_finish:
            first = max(first, p.worked[floor.calendar, least_finish - 1] - duration + 1)
        while True:
            if first + duration >= p.worked[floor.calendar, days]:
                return False
            clash = _last_clash(p, s, free, floor, n, first)
            if clash == NONE:
                break
            first = clash + 1
        start = p.nth_day[floor.calendar, first]
    placed = s.work[floor.first + n]
    placed.start, placed.finish = start, _finish(p, floor.calendar, start, duration)
    occupy(p, s, free, floor, n, 1)
    return True


@compiled
def draw_back(p: Problem, s: State, free: Array, floor: Any, n: int, last_start: int, last_finish: int) -> None:
    """Move a placed activity as late as it can go, within these limits."""
    work, placed, shape = p.work[floor.first + n], s.work[floor.first + n], p.shapes[floor.shape + n]
    for at in range(shape.first_out, shape.last_out):
        link = p.links[at]
        if not p.work[floor.first + link.other].begun:
            after = s.work[floor.first + link.other]
            day = (after.finish if link.to_finish else after.start) - link.lag
            if link.from_finish:
                last_finish = min(last_finish, day)
            else:
                last_start = min(last_start, day)
    last_start = min(last_start, last_finish - work.duration)
    if last_start <= placed.start:
        return
    occupy(p, s, free, floor, n, -1)
    for start in range(last_start, placed.start, -1):
        first, finish = p.worked[floor.calendar, start], _finish(p, floor.calendar, start, work.duration)
        may_start = work.duration == 0 or p.nth_day[floor.calendar, first] == start
        if may_start and finish <= last_finish and _last_clash(p, s, free, floor, n, first) == NONE:
            placed.start, placed.finish = start, finish
            break
    occupy(p, s, free, floor, n, 1)


@compiled
def ready_day(p: Problem, s: State, number: int, n: int) -> int:
    """The day from which the floor below and the deliveries let activity `n` start; with NONE, any activity."""
    floor = p.floors[number]
    day = s.floors[floor.below].end if floor.below != NONE else 0
    for supplier in range(number - floor.suppliers, number):
        if p.floors[supplier].needed_by == n:
            day = max(day, s.floors[supplier].end + p.floors[supplier].transit)
    return int(day)


@compiled
def build_work(p: Problem, s: State, free: Array, number: int) -> None:
    """Place one floor's activities, and price them. `free` is all zero before and after."""
    floor, state = p.floors[number], s.floors[number]
    opens, first_start, last_finish, fits = ready_day(p, s, number, NONE), p.worked.shape[1], 0, True
    for n in range(floor.count):
        work, placed = p.work[floor.first + n], s.work[floor.first + n]
        placed.start = max(work.earliest, placed.target, opens)
        if work.begun:
            placed.start, placed.finish = work.earliest, _finish(p, floor.calendar, work.earliest, work.duration)
            occupy(p, s, free, floor, n, 1)
    for supplier in range(number - floor.suppliers, number):
        n = p.floors[supplier].needed_by
        if n != NONE and not p.work[floor.first + n].begun:
            placed = s.work[floor.first + n]
            placed.start = max(placed.start, s.floors[supplier].end + p.floors[supplier].transit)
    for at in range(floor.count):
        n = s.work[floor.first + at].order
        placed = s.work[floor.first + n]
        if p.work[floor.first + n].begun or (fits and _place(p, s, free, floor, n, placed.start)):
            first_start, last_finish = min(first_start, placed.start), max(last_finish, placed.finish)
        else:
            fits = False
    state.last_finish, state.work_cost = last_finish, 0.0 if fits else OUT_OF_REACH
    state.first_start, end = last_finish, max(last_finish, floor.earliest_end, state.end_target)
    for at in range(floor.count - 1 if fits else -1, -1, -1):
        n = s.work[floor.first + at].order
        work, placed = p.work[floor.first + n], s.work[floor.first + n]
        if placed.start < work.baseline and not work.begun:
            draw_back(p, s, free, floor, n, work.baseline, end)
        state.first_start = min(state.first_start, placed.start)
        state.last_finish = max(state.last_finish, placed.finish)
        state.work_cost += work.penalty * abs(placed.start - work.baseline)
        state.work_cost += p.move_cost * abs(placed.start - work.previous)
    if last_finish:
        for k in range(floor.resources):
            for day in range(p.worked[floor.calendar, first_start], p.worked[floor.calendar, state.last_finish]):
                free[k, day] = 0


@compiled
def build_end(p: Problem, s: State, number: int) -> None:
    """Set one floor's end, and its whole cost."""
    floor, state = p.floors[number], s.floors[number]
    end, cost = max(floor.earliest_end, state.last_finish, state.end_target, floor.goal_first), state.work_cost
    if floor.is_over:
        end = floor.earliest_end
    if floor.site != NONE:
        closes = (s.floors[floor.site_below].end if floor.site_below != NONE else 0) + floor.window_offset
        on_time = closes - floor.window_days - floor.transit
        if not floor.is_over:
            end = max(end, on_time - (0 if state.follows_window else floor.max_early))
        cost += floor.early_rate * max(on_time - end, 0) + floor.late_rate * max(end + floor.transit - closes, 0)
    cost += floor.end_penalty * abs(end - floor.baseline_end) + p.move_cost * abs(end - floor.previous_end)
    cost += floor.urgency * max(end - floor.goal_last, 0)
    for k in range(floor.first_crew, floor.first_crew + floor.resources):
        cost += s.extra[k] * (p.crews[k].cost * (end - state.first_start) + p.move_cost)
    state.end, state.cost = end, cost
