"""One chain of annealing over a tower: choose a block, make a move, and keep it by Metropolis' rule."""

import math
from typing import Any

from floorcycle.solve.engines import compiled_builder as builder
from floorcycle.solve.engines.arrays import EVENTS, NEVER, NONE
from floorcycle.solve.engines.compiling import compiled, kernel
from floorcycle.solve.engines.rng import integer, uniform
from floorcycle.solve.search.annealer import moves
from floorcycle.solve.search.annealer.building import NO, OUT_OF_REACH, book_block, build_block, start_of
from floorcycle.solve.search.annealer.layout import State, Tower
from floorcycle.solve.search.annealer.rebuilding import MOST_WEIGHT, Scratch, copy_block, rehire, settle, touch

JUSTIFIED_SHARE = 0.15
# Moves on one block in a row share the booking of the blocks around it.
MOVES_IN_A_ROW = 6
# How often a block that is asked to end sooner moves as a whole, and how often all that it waits for does so too.
WHOLE_SHARE, THROUGHOUT_SHARE = 0.3, 0.08


@compiled
def _advance(t: Tower, s: State, x: Scratch, number: int, since: int, until: int, steps: int, asks: bool) -> int:
    """Aim all that a block starts in a range of steps so much earlier.

    If it `asks`, what those tasks wait for in other blocks is asked to make room. Gives the lowest block asked.
    """
    p, block, lowest = t.arrays, t.blocks[number], number
    touch(t, s, x, number)
    for rank in range(block.ranks.first, block.ranks.stop):
        n = s.order[rank]
        if since <= start_of(s, n) <= until:
            task, s.follows[n] = p.tasks[n], 0
            moves.aim(s, block, n, start_of(s, n) - steps)
            for k in range(task.first_lag, task.stop_lag if asks else 0):
                lag = p.lags[k]
                other = t.nodes[lag.event // EVENTS].block
                short = builder.allowed_from(p, s.times, task, lag) - s.times[n * EVENTS + lag.to_finish] + steps
                if short > 0 and NONE < other < number:
                    x.asked[other], lowest = max(x.asked[other], short), min(lowest, other)
    return lowest


@compiled
def _bring_forward(t: Tower, s: State, x: Scratch, number: int, until: int, steps: int) -> None:
    """Bring a block's first tasks forward, with whatever stands in their way, down the tower if need be."""
    throughout = uniform(x.rng) < THROUGHOUT_SHARE
    lowest = _advance(t, s, x, number, 0, until, steps, True)
    while number > lowest:
        number -= 1
        if x.asked[number]:
            state, steps = s.blocks[number], x.asked[number]
            whole = throughout or not t.blocks[number].is_work or uniform(x.rng) < WHOLE_SHARE
            since = state.first_start + (0 if whole else integer(x.rng, state.last_finish - state.first_start))
            x.asked[number], lowest = 0, min(lowest, _advance(t, s, x, number, since, NEVER, steps, whole))


@compiled
def _move_milestone(t: Tower, s: State, x: Scratch, number: int) -> None:
    n, kind = t.blocks[number].lowest, uniform(x.rng)
    if kind < 0.4:
        _bring_forward(t, s, x, number, NEVER, 1 if kind < 0.3 else 1 + integer(x.rng, 6))
        return
    touch(t, s, x, number)
    s.targets[n] = t.arrays.tasks[n].baseline if kind < 0.85 else start_of(s, n) + 1
    s.follows[n] = integer(x.rng, 2)


@compiled
def _resize_crew(t: Tower, s: State, x: Scratch, number: int) -> bool:
    """Change one of the hires that a block may use. One by date takes the next few periods along."""
    block, state = t.blocks[number], s.blocks[number]
    count, chosen = block.hires.stop - block.hires.first, NONE
    first = integer(x.rng, count)
    at = builder.worked_before(t.arrays, t.arrays.tasks[block.lowest], state.first_start)
    at += integer(x.rng, state.last_finish - state.first_start)
    for turn in range(count):
        k = block.hires.first + (first + turn) % count
        hire = t.hires[k]
        if hire.most > hire.booked and (hire.floor != NONE or hire.period.first <= at < hire.period.stop):
            chosen = k
            break
    if chosen == NONE:
        return False
    kind, periods = uniform(x.rng), 1 if t.hires[chosen].floor != NONE or uniform(x.rng) < 0.6 else integer(x.rng, 8)
    wanted = s.hired[chosen] + (1 + integer(x.rng, 3) if kind < 0.3 else -1 if kind < 0.8 else -s.hired[chosen])
    for k in range(chosen, min(chosen + max(periods, 1), block.hires.stop)):
        if t.hires[k].unit == t.hires[chosen].unit:
            rehire(t, s, x, k, wanted)
    return True


@compiled
def _take_known_order(t: Tower, s: State, x: Scratch, block: Any) -> None:
    """Try the order and crew of a like block, or the order of the static plan's shortest floor."""
    other = block.twins[integer(x.rng, 2)]
    if uniform(x.rng) < 0.8 and other != NONE:
        twin = t.blocks[other]
        moves.copy_twin(t, s, block, twin)
        count = min(block.hires.stop - block.hires.first, twin.hires.stop - twin.hires.first)
        for k in range(count if block.hires.first != twin.hires.first else 0):
            rehire(t, s, x, block.hires.first + k, s.hired[twin.hires.first + k])
    else:
        moves.take_compact_order(t, s, block, uniform(x.rng) < 0.7)


@compiled
def _move_work(t: Tower, s: State, x: Scratch, number: int) -> None:
    block, state, rng = t.blocks[number], s.blocks[number], x.rng
    end = t.blocks[block.end].lowest
    touch(t, s, x, number)
    kind = uniform(rng)
    if kind < 0.66:
        moves.reorder(t, s, block, rng)
        if kind < 0.12:
            moves.reorder(t, s, block, rng)
        if state.last_finish > t.arrays.tasks[end].baseline and uniform(rng) < JUSTIFIED_SHARE:
            build_block(t, s, x.booked, number)
            if state.cost < OUT_OF_REACH:
                moves.justify(t, s, x.booked, number, state.last_finish)
            s.blocks[number] = x.saved.blocks[number]
    elif kind < 0.76:
        moves.retarget(t, s, block, rng)
    elif kind < 0.79:
        _take_known_order(t, s, x, block)
    elif kind < 0.8:
        moves.pack_early(s, block)
    elif kind < 0.81:
        moves.aim_all(t, s, block, False)
    elif kind < 0.82:
        moves.aim_all(t, s, block, False)
        moves.sort_by_target(t, s, block)
        touch(t, s, x, block.end)
        s.targets[end] = t.arrays.tasks[end].baseline
    elif kind < 0.85:
        until = state.first_start + integer(rng, 2 * (state.last_finish - state.first_start))
        _bring_forward(t, s, x, number, until, 1 + integer(rng, 2))
    elif kind < 0.92:
        _move_milestone(t, s, x, block.end)
    elif not _resize_crew(t, s, x, number):
        moves.reorder(t, s, block, rng)
    elif kind < 0.95:
        moves.aim_all(t, s, block, True)


@compiled
def _repeat_above(t: Tower, s: State, x: Scratch, number: int, count: int) -> None:
    """Give so many like blocks above this one its order and targets, as far as they are off the baseline."""
    twin = t.blocks[number].twins[1]
    while count and twin != NONE and s.blocks[twin].cost > 0:
        touch(t, s, x, twin)
        moves.copy_twin(t, s, t.blocks[twin], t.blocks[number])
        twin, count = t.blocks[twin].twins[1], count - 1


@compiled
def _list_busy(t: Tower, s: State, x: Scratch, first: int, last: int) -> int:
    """The blocks worth a move, the site's several times over: its end is what carries a delay upward."""
    count = 0
    for number in range(first, last + 1):
        block, weight = t.blocks[number], 0
        if not block.is_work:
            weight = int(s.blocks[number].cost > 0)
        elif block.is_rework:
            weight = 4
        elif s.blocks[number].cost > 0 or s.blocks[block.end].cost > 0:
            end = t.blocks[block.end].lowest
            has_moved = s.blocks[number].cost > 0 or start_of(s, end) != t.arrays.tasks[end].baseline
            weight = MOST_WEIGHT if block.is_site else 4 * has_moved
        for _ in range(weight):
            x.busy[count] = number
            count += 1
    return count


@kernel
def build_all(t: Tower, s: State, x: Scratch) -> None:
    """Book history and price every block. Then aim at the baseline wherever that costs nothing, so delay can shrink."""
    p = t.arrays
    for n in range(len(t.nodes)):
        if t.nodes[n].block == NONE:
            builder.book(p, s.crews, s.times, n, 1)
            builder.book(p, x.booked.crews, s.times, n, 1)
    for number in range(len(t.blocks)):
        touch(t, s, x, number)
    settle(t, s, x, OUT_OF_REACH / 2)
    for number in range(len(t.blocks)):
        _aim_at_baseline(t, s, x, number)


@compiled
def _aim_at_baseline(t: Tower, s: State, x: Scratch, number: int) -> None:
    p = t.arrays
    if s.blocks[number].cost > 0:
        touch(t, s, x, number)
        for rank in range(t.blocks[number].ranks.first, t.blocks[number].ranks.stop):
            n = s.order[rank]
            s.targets[n] = min(s.targets[n], p.tasks[n].baseline)
            s.follows[n] = t.nodes[n].window != NONE and p.costs[t.nodes[n].window].rate > p.tasks[n].penalty
        settle(t, s, x, t.move_cost / 2)


@kernel
def repeat(t: Tower, s: State, x: Scratch, first: int, last: int) -> None:
    """Try the way in which each of these blocks is done on all like ones above it, on a few, and on the next."""
    for number in range(first, last + 1):
        if t.blocks[number].is_work and s.blocks[number].cost > 0:
            for count in (len(t.blocks), 4, 1):
                _repeat_above(t, s, x, number, count)
                settle(t, s, x, 0.0)


@kernel
def anneal(t: Tower, s: State, x: Scratch, first: int, last: int, steps: int, cold: float, hot: float) -> None:
    """Anneal the blocks from `first`, at the temperature `cold`, up to `last`, at `hot`.

    Temperatures are in steps of a floor's mean penalty.
    """
    busy, length = _list_busy(t, s, x, first, last), max(last - first, 1)
    for _ in range(-(-steps // MOVES_IN_A_ROW) if busy else 0):
        number = x.busy[integer(x.rng, busy)]
        block = t.blocks[number]
        heat = block.heat * cold * (hot / cold) ** ((number - first) / length)
        for _ in range(MOVES_IN_A_ROW):
            if block.is_work:
                _move_work(t, s, x, number)
            else:
                _move_milestone(t, s, x, number)
            settle(t, s, x, t.move_cost / 2 - heat * math.log(1.0 - uniform(x.rng)))


@compiled
def _take_block(t: Tower, s: State, x: Scratch, source: State, number: int) -> None:
    """Take a block from another chain, with its floor's end and hires."""
    block = t.blocks[number]
    for turn in range(2):
        other = block.end if turn else number
        touch(t, s, x, other)
        book_block(t, s, x.booked, other, NO)
        copy_block(t, source, s, other)
        s.blocks[other] = x.saved.blocks[other]
    for k in range(block.hires.first, block.hires.stop):
        if t.hires[k].floor != NONE:
            rehire(t, s, x, k, source.hired[k])


@kernel
def adopt(t: Tower, s: State, x: Scratch, source: State, zone: int, first: int, stop: int) -> None:
    """Take a zone's blocks in a range from another chain, if that costs no more. With no zone, try each block alone."""
    for number in range(first, stop):
        if t.blocks[number].zone == zone or (zone == NONE and source.blocks[number].cost != s.blocks[number].cost):
            _take_block(t, s, x, source, number)
        if zone == NONE or number == stop - 1:
            settle(t, s, x, 0.0)
