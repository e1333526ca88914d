"""One chain of annealing over a tower: make a move, rebuild the floors that it reaches, keep it or undo it."""

import math
from typing import NamedTuple

import numpy as np

from floorcycle.engines import tower_moves as moves
from floorcycle.engines.compiling import compiled, kernel
from floorcycle.engines.tower_arrays import NEVER, NONE, Array, Problem, State
from floorcycle.engines.tower_builder import OUT_OF_REACH, build_end, build_work
from floorcycle.engines.tower_moves import chance, draw

END, WORK = 1, 2
JUSTIFIED_SHARE = 0.15


class Scratch(NamedTuple):
    """`stale` says how much of each floor to rebuild. `saved` holds the `touched` floors as they were."""

    free: Array
    stale: Array
    is_touched: Array
    touched: Array
    counts: Array
    busy: Array
    saved: State
    random: Array

    @classmethod
    def of(cls, p: Problem, s: State, seed: int) -> "Scratch":
        free = np.zeros((p.needs.shape[1], p.worked.shape[1]), np.int32)
        stale, is_touched, touched = np.zeros((3, len(p.floors)), np.int32)
        random = np.random.SeedSequence(seed).generate_state(1, np.uint64) | np.uint64(1)
        busy = np.zeros(16 * len(p.floors), np.int32)
        return cls(free, stale, is_touched, touched, np.zeros(2, np.int64), busy, s.copy(), random)


TOUCHED, LAST_STALE = 0, 1


@compiled
def _copy(p: Problem, source: State, s: State, number: int) -> None:
    floor = p.floors[number]
    s.floors[number] = source.floors[number]
    for n in range(floor.first, floor.first + floor.count):
        s.work[n] = source.work[n]
    for k in range(floor.first_crew, floor.first_crew + floor.resources):
        s.extra[k] = source.extra[k]


@compiled
def _touch(p: Problem, s: State, x: Scratch, number: int, level: int) -> None:
    if not x.is_touched[number]:
        x.is_touched[number], x.touched[x.counts[TOUCHED]] = 1, number
        x.counts[TOUCHED] += 1
        _copy(p, s, x.saved, number)
    x.stale[number] = max(x.stale[number], level)
    x.counts[LAST_STALE] = max(x.counts[LAST_STALE], number)


@compiled
def _settle(p: Problem, s: State, x: Scratch, tolerance: float) -> float:
    """Rebuild what is stale, bottom up, and keep the result if it costs no more than `tolerance` extra."""
    change, number, gained_time = 0.0, x.counts[LAST_STALE], False
    for at in range(x.counts[TOUCHED]):
        number = min(number, x.touched[at])
    while number <= x.counts[LAST_STALE]:
        if x.stale[number]:
            floor, state, was = p.floors[number], s.floors[number], x.saved.floors[number]
            if x.stale[number] == WORK:
                build_work(p, s, x.free, number)
            build_end(p, s, number)
            change += state.cost - was.cost
            gained_time = gained_time or state.end < was.end
            # Floors above seldom win back what a later end costs here, so they are not asked.
            if change >= OUT_OF_REACH / 2 or (change > tolerance and state.end > was.end and not gained_time):
                break
            if state.end != was.end:
                if floor.site != NONE and not p.floors[floor.site].is_over:
                    _touch(p, s, x, floor.site, WORK)
                if floor.above != NONE:
                    _touch(p, s, x, floor.above, WORK)
                    for supplier in range(floor.above - p.floors[floor.above].suppliers, floor.above):
                        _touch(p, s, x, supplier, END)
        number += 1
    for at in range(x.counts[TOUCHED]):
        number = x.touched[at]
        x.is_touched[number] = x.stale[number] = 0
        if change > tolerance:
            _copy(p, x.saved, s, number)
    x.counts[TOUCHED] = x.counts[LAST_STALE] = 0
    return 0.0 if change > tolerance else change


@compiled
def _end_sooner(p: Problem, s: State, x: Scratch, number: int, end: int) -> None:
    """Ask a floor to end by a day, bringing forward what is in the way, and the floors below it if need be."""
    while number != NONE and not p.floors[number].is_over and s.floors[number].end > end:
        floor, state = p.floors[number], s.floors[number]
        _touch(p, s, x, number, WORK)
        state.end_target, state.follows_window, days = end, 0, state.last_finish - end
        if days <= 0:
            break
        whole = chance(x.random) < 0.3
        since = state.first_start + (0 if whole else draw(x.random, state.last_finish - state.first_start))
        moves.advance(s, floor, since, NEVER, days)
        if not whole:
            break
        number, end = floor.below, state.first_start - days


@compiled
def _start_sooner(p: Problem, s: State, x: Scratch, number: int) -> None:
    """Bring a floor's first work forward, with the end of the floor below and the deliveries that it waits for."""
    floor, state, days = p.floors[number], s.floors[number], 1 + draw(x.random, 2)
    until = state.first_start + draw(x.random, 2 * (state.last_finish - state.first_start))
    moves.advance(s, floor, 0, until, days)
    _end_sooner(p, s, x, floor.below, state.first_start - days)
    for supplier in range(number - floor.suppliers, number):
        n = p.floors[supplier].needed_by
        needed = state.first_start if n == NONE else s.work[floor.first + n].start
        if needed <= until:
            _end_sooner(p, s, x, supplier, needed - days - p.floors[supplier].transit)


@compiled
def _move(p: Problem, s: State, x: Scratch, number: int) -> None:
    floor, state, random = p.floors[number], s.floors[number], x.random
    _touch(p, s, x, number, WORK)
    kind = chance(random)
    if kind < 0.66:
        moves.reorder(p, s, floor, random)
        if kind < 0.12:
            moves.reorder(p, s, floor, random)
        if state.last_finish > floor.baseline_end and chance(random) < JUSTIFIED_SHARE:
            build_work(p, s, x.free, number)
            if state.work_cost < OUT_OF_REACH:
                moves.justify(p, s, x.free, floor, state.last_finish)
    elif kind < 0.76:
        moves.retarget(p, s, floor, random)
    elif kind < 0.79:
        moves.take_known_order(p, s, floor, random)
    elif kind < 0.81:
        moves.aim_all(p, s, floor, kind < 0.8)
    elif kind < 0.82:
        moves.aim_all(p, s, floor, False)
        moves.sort_by_target(p, s, floor)
        state.end_target = floor.baseline_end
    elif kind < 0.85:
        _start_sooner(p, s, x, number)
    elif kind < 0.88:
        _end_sooner(p, s, x, number, state.end - 1)
    elif kind < 0.92:
        state.end_target = floor.baseline_end if kind < 0.91 else state.end + 1
        state.follows_window = draw(random, 2)
    elif not moves.resize_crew(p, s, floor, random):
        moves.reorder(p, s, floor, random)
    elif kind < 0.95:
        moves.aim_all(p, s, floor, True)


@compiled
def _list_busy(p: Problem, s: State, x: Scratch) -> int:
    """The floors worth a move, the site's several times over: its end is what carries a delay upward."""
    count = 0
    for number in range(len(p.floors)):
        floor, state = p.floors[number], s.floors[number]
        if not floor.is_over and state.cost > 0:
            has_moved = state.work_cost > 0 or state.end != floor.baseline_end
            for _ in range(16 if floor.site == NONE else 4 if has_moved else 1):
                x.busy[count] = number
                count += 1
    return count


@kernel
def build_all(p: Problem, s: State, x: Scratch) -> None:
    """Build every floor, then aim at the baseline wherever that changes nothing: delay must be free to shrink."""
    for number in range(len(p.floors)):
        build_work(p, s, x.free, number)
        build_end(p, s, number)
    for number in range(len(p.floors)):
        floor = p.floors[number]
        if s.floors[number].cost > 0 and not floor.is_over:
            for part in range(2):
                _touch(p, s, x, number, WORK)
                if part:
                    s.floors[number].follows_window = floor.early_rate > floor.end_penalty
                    s.floors[number].end_target = min(s.floors[number].end_target, floor.baseline_end)
                else:
                    for n in range(floor.first, floor.first + floor.count):
                        s.work[n].target = min(s.work[n].target, p.work[n].baseline)
                _settle(p, s, x, p.move_cost / 2)


@kernel
def anneal(p: Problem, s: State, x: Scratch, steps: int, temperature: float) -> None:
    """`temperature` is in days of a floor's mean penalty."""
    busy = _list_busy(p, s, x)
    for _ in range(steps if busy else 0):
        number = x.busy[draw(x.random, busy)]
        _move(p, s, x, number)
        _settle(p, s, x, p.move_cost / 2 - temperature * p.floors[number].heat * math.log(1.0 - chance(x.random)))


@kernel
def adopt(p: Problem, s: State, x: Scratch, source: State) -> None:
    """Take from another chain each floor that it has done better."""
    for number in range(len(p.floors)):
        if not p.floors[number].is_over and source.floors[number].cost != s.floors[number].cost:
            _touch(p, s, x, number, WORK)
            _copy(p, source, s, number)
            _settle(p, s, x, 0.0)
