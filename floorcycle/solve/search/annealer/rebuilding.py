"""Keeps track of what a move has touched, builds the blocks that it reaches again, and keeps or undoes it all."""

from typing import NamedTuple

import numpy as np

from floorcycle.solve.engines import compiled_builder as builder
from floorcycle.solve.engines.arrays import EVENTS, NEVER, NONE, WHOLE, Crews, Ints, Steps
from floorcycle.solve.engines.compiling import compiled, inlined
from floorcycle.solve.engines.rng import Rng, new_rng
from floorcycle.solve.search.annealer.building import NO, OUT_OF_REACH, Booked, book_block, build_block
from floorcycle.solve.search.annealer.layout import State, Tower

# Slots of `Scratch.counts`.
TOUCHED, FIRST_STALE, LAST_STALE, REHIRED = range(4)
# A move that is too dear is given up once so many blocks of work further on have won nothing back.
IN_VAIN = 2
# A holdback sends the building back to an earlier block. A move may do that so often for each block that it touches.
RETURNS = 4
# How many times over a block can stand in the list of those worth a move.
MOST_WEIGHT = 16


class Scratch(NamedTuple):
    """One chain's working room. `saved` holds the `touched` blocks, and the `rehired` hires, as they were.

    `built` has the times of each block's last building. `asked` is how much sooner a move wants each block.
    """

    booked: Booked
    stale: Steps
    is_touched: Steps
    touched: Steps
    rehired: Steps
    asked: Steps
    busy: Steps
    built: Steps
    counts: Ints
    saved: State
    rng: Rng

    @classmethod
    def of(cls, t: Tower, s: State, seed: int) -> "Scratch":
        """Fresh working arrays for annealing from a state."""
        count = len(t.blocks)
        stale, is_touched, touched, asked, is_booked = np.zeros((5, count), WHOLE)
        rehired, busy = np.zeros(len(t.hires), WHOLE), np.zeros(MOST_WEIGHT * count, WHOLE)
        booked = Booked(Crews(s.crews.load.copy(), s.crews.biases), is_booked)
        return cls(
            *(booked, stale, is_touched, touched, rehired, asked, busy, s.times.copy()),
            *(np.array([0, NEVER, NONE, 0], np.int64), s.copy(), new_rng(seed)),
        )


@compiled
def copy_block(t: Tower, source: State, s: State, number: int) -> None:
    """Copy what one block holds from one state to another."""
    s.blocks[number] = source.blocks[number]
    for rank in range(t.blocks[number].ranks.first, t.blocks[number].ranks.stop):
        n = s.order[rank] = source.order[rank]
        s.targets[n], s.follows[n], s.stays[n] = source.targets[n], source.follows[n], source.stays[n]
        for at in range(n * EVENTS, (n + 1) * EVENTS):
            s.times[at] = source.times[at]


@compiled
def touch(t: Tower, s: State, x: Scratch, number: int) -> None:
    """Mark a block to be built again. Call it before changing the block."""
    if not x.is_touched[number]:
        x.is_touched[number], x.touched[x.counts[TOUCHED]] = 1, number
        x.counts[TOUCHED] += 1
        copy_block(t, s, x.saved, number)
        _note_times(t, s, x, number)
    x.stale[number] = 1
    x.counts[FIRST_STALE] = min(x.counts[FIRST_STALE], number)
    x.counts[LAST_STALE] = max(x.counts[LAST_STALE], number)


@inlined
def _note_times(t: Tower, s: State, x: Scratch, number: int) -> None:
    for rank in range(t.blocks[number].ranks.first, t.blocks[number].ranks.stop):
        for at in range(s.order[rank] * EVENTS, (s.order[rank] + 1) * EVENTS):
            x.built[at] = s.times[at]


@compiled
def _set_hired(t: Tower, s: State, x: Scratch, number: int, amount: int) -> None:
    hire = t.hires[number]
    more, s.hired[number] = (amount - s.hired[number]) * hire.unit, amount
    if hire.floor != NONE:
        s.crews.biases[hire.floor, hire.row % s.crews.biases.shape[1]] -= more
    for at in range(hire.period.first, hire.period.stop):
        s.crews.load[hire.row, at] -= more
        x.booked.crews.load[hire.row, at] -= more


@compiled
def rehire(t: Tower, s: State, x: Scratch, number: int, wanted: int) -> None:
    """Change a hire as far as its limits allow, once in a move, and touch the work that may feel it."""
    hire = t.hires[number]
    amount = min(max(wanted, hire.booked), hire.most)
    if amount == s.hired[number]:
        return
    x.rehired[x.counts[REHIRED]], x.saved.hired[number] = number, s.hired[number]
    x.counts[REHIRED] += 1
    _set_hired(t, s, x, number, amount)
    for other in range(len(t.blocks)):
        block, state = t.blocks[other], s.blocks[other]
        if block.is_work and block.hires.first <= number < block.hires.stop:
            task = t.arrays.tasks[block.lowest]
            first, stop = (
                builder.worked_before(t.arrays, task, state.first_start),
                builder.worked_before(t.arrays, task, state.last_finish),
            )
            if hire.floor != NONE or (first <= hire.period.stop and hire.period.first < stop):
                touch(t, s, x, other)


@inlined
def _pass_on(t: Tower, s: State, x: Scratch, number: int, reach: int) -> None:
    """Touch the blocks that wait for whatever the last building of a block has moved."""
    block, has_moved = t.blocks[number], False
    for rank in range(block.ranks.first, block.ranks.stop):
        n, differs = s.order[rank], False
        for at in range(n * EVENTS, (n + 1) * EVENTS):
            differs |= x.built[at] != s.times[at]
            x.built[at] = s.times[at]
        has_moved |= differs
        for k in range(t.nodes[n].watchers.first, t.nodes[n].watchers.stop if differs else 0):
            touch(t, s, x, t.watchers[k])
    for k in range(block.above.first, block.above.stop if has_moved else 0):
        if s.blocks[t.peers[k]].first_start <= reach:
            touch(t, s, x, t.peers[k])
    if block.is_work:
        touch(t, s, x, block.end)


@compiled
def settle(t: Tower, s: State, x: Scratch, tolerance: float) -> None:
    """Build what is stale, in order, and keep the result if it costs no more than `tolerance` extra."""
    change, gained_time, returns, in_vain, last_moved = 0.0, False, 0, 0, x.counts[LAST_STALE]
    for at in range(x.counts[REHIRED]):
        k = x.rehired[at]
        change += (t.hires[k].floor == NONE) * (t.hires[k].rate + t.move_cost) * (s.hired[k] - x.saved.hired[k])
    while x.counts[FIRST_STALE] <= x.counts[LAST_STALE]:
        number = x.counts[FIRST_STALE]
        x.counts[FIRST_STALE] += 1
        if not x.stale[number]:
            continue
        x.stale[number], state = 0, s.blocks[number]
        cost, finish = state.cost, state.last_finish
        build_block(t, s, x.booked, number)
        change += state.cost - cost
        in_vain += t.blocks[number].is_work and number > last_moved and state.cost >= cost
        is_end = t.blocks[number].end == number
        gained_time = gained_time or (is_end and state.last_finish < finish)
        # Floors above seldom win back what a later end costs here, so they are not asked.
        is_hopeless = in_vain >= IN_VAIN or (is_end and state.last_finish > finish and not gained_time)
        if change >= OUT_OF_REACH / 2 or (change > tolerance and is_hopeless):
            change = OUT_OF_REACH
            break
        _pass_on(t, s, x, number, max(finish, state.last_finish))
        returns += x.counts[FIRST_STALE] <= number
        if returns > RETURNS * x.counts[TOUCHED]:
            change = OUT_OF_REACH
            break
    for at in range(x.counts[TOUCHED]):
        number = x.touched[at]
        x.is_touched[number] = x.stale[number] = 0
        if change > tolerance:
            book_block(t, s, x.booked, number, NO)
            copy_block(t, x.saved, s, number)
    for at in range(x.counts[REHIRED] if change > tolerance else 0):
        _set_hired(t, s, x, x.rehired[at], x.saved.hired[x.rehired[at]])
    x.counts[TOUCHED], x.counts[FIRST_STALE], x.counts[LAST_STALE], x.counts[REHIRED] = 0, NEVER, NONE, 0
