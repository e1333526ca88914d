"""From a block's order and targets to its starts and cost.

Each task takes the first step allowed from its target on. Whatever then lies before its baseline start is drawn
back toward it, as far as it can go within its block, unless it is marked to stay. So every state is a valid schedule.
"""

from typing import NamedTuple, cast

import numpy as np

from floorcycle.solve.engines import compiled_builder as builder
from floorcycle.solve.engines.arrays import EVENTS, FINISH, NEVER, NONE, START, Crews, Steps
from floorcycle.solve.engines.compiling import compiled, inlined
from floorcycle.solve.search.annealer.layout import State, Tower

OUT_OF_REACH = 1e100
# Typed, since Numba would compile a part anew for each plain constant that it is given.
NO, YES = cast(tuple[int, int], (np.int32(0), np.int32(1)))


class Booked(NamedTuple):
    """`crews` hold history, and each block that is marked in `blocks`, where it now lies."""

    crews: Crews
    blocks: Steps


@inlined
def start_of(s: State, task: int) -> int:
    """A task's start in this state."""
    return int(s.times[task * EVENTS + START])


@inlined
def finish_of(s: State, task: int) -> int:
    """A task's finish in this state."""
    return int(s.times[task * EVENTS + FINISH])


@compiled
def book_block(t: Tower, s: State, booked: Booked, number: int, wanted: int) -> None:
    """Put a block's load in, or with a `wanted` of 0 take it out, unless that is so already."""
    if booked.blocks[number] != wanted:
        booked.blocks[number] = wanted
        for rank in range(t.blocks[number].ranks.first, t.blocks[number].ranks.stop):
            builder.book(t.arrays, booked.crews, s.times, s.order[rank], 2 * wanted - 1)


@compiled
def make_room(t: Tower, s: State, booked: Booked, number: int) -> None:
    """Of the blocks that share its crews, a block is built among the earlier ones alone."""
    block = t.blocks[number]
    book_block(t, s, booked, number, NO)
    for k in range(block.above.first, block.above.stop):
        book_block(t, s, booked, t.peers[k], NO)
    for k in range(block.below.first, block.below.stop):
        book_block(t, s, booked, t.peers[k], YES)


@compiled
def clear_away(t: Tower, s: State, booked: Booked, number: int) -> None:
    """A floor that has its zone to itself may grow into the next one's days, so no load of theirs is left lying."""
    block = t.blocks[number]
    if not block.stays_booked:
        book_block(t, s, booked, number, NO)
        for k in range(block.below.first, block.below.stop):
            book_block(t, s, booked, t.peers[k], t.blocks[t.peers[k]].stays_booked)


@compiled
def draw_back(t: Tower, s: State, crews: Crews, number: int, last_start: int, block_finish: int) -> None:
    """Move a placed task as late as it can go, up to `last_start`.

    Successors in other blocks are built later. They are kept to their targets, unless the block's finish passes those.
    """
    p, node, last_finish = t.arrays, t.nodes[number], NEVER
    for k in range(node.out.first, node.out.stop):
        other, lag = t.successors[k].task, p.lags[t.successors[k].lag]
        after, from_finish = p.tasks[other], lag.event % EVENTS == FINISH
        if t.nodes[other].block == node.block:
            limit = builder.allowed_until(p, after, lag, s.times[other * EVENTS + lag.to_finish])
        else:
            wanted = max(after.release, s.targets[other]) + after.duration * lag.to_finish
            limit = max(builder.allowed_until(p, after, lag, wanted), block_finish * from_finish)
        if from_finish:
            last_finish = min(last_finish, limit)
        else:
            last_start = min(last_start, limit)
    task, was = p.tasks[number], start_of(s, number)
    last_finish = min(last_finish, crews.load.shape[1] - 1)
    last_start = min(last_start, last_finish - task.duration)
    if last_start <= was:
        return
    builder.book(p, crews, s.times, number, -1)
    start = last_start
    while start > was:
        first = builder.worked_before(p, task, start)
        may_start = task.duration == 0 or builder.worked_before(p, task, start + 1) > first
        fits = may_start and builder.finish_of(p, task, start, task.duration) <= last_finish
        if (
            fits
            and builder.last_clash(p, crews, task, first, builder.worked_until(p, task, first, task.duration)) < first
        ):
            break
        start -= 1
    builder.put(p, crews, s.times, number, start, task.duration)


@compiled
def build_block(t: Tower, s: State, booked: Booked, number: int) -> None:
    """Place one block's tasks, and price them."""
    p, block, state, crews = t.arrays, t.blocks[number], s.blocks[number], booked.crews
    if block.is_work:
        make_room(t, s, booked, number)
    stop, first_start, last_finish = block.ranks.first, NEVER, 0
    while stop < block.ranks.stop:
        n = s.order[stop]
        task = p.tasks[n]
        start = builder.place(
            p, crews, s.times, n, max(task.release, min(s.targets[n], t.nodes[n].latest_aim)), task.duration
        )
        if start == NONE:
            break
        stop, first_start, last_finish = stop + 1, min(first_start, start), max(last_finish, finish_of(s, n))
    fits = stop == block.ranks.stop and (block.is_work or _hold_back(t, s, s.order[stop - 1]) < crews.load.shape[1])
    cost, state.first_start, state.last_finish = 0.0 if fits else OUT_OF_REACH, NEVER, 0
    for rank in range(stop - 1, block.ranks.first - 1, -1):
        n = s.order[rank]
        task = p.tasks[n]
        if block.is_work and fits and start_of(s, n) < task.baseline and not s.stays[n]:
            draw_back(t, s, crews, n, min(task.baseline, t.nodes[n].latest_aim), last_finish)
        state.first_start = min(state.first_start, start_of(s, n))
        state.last_finish = max(state.last_finish, finish_of(s, n))
        cost += builder.shift_cost(task, start_of(s, n)) + t.move_cost * abs(start_of(s, n) - t.nodes[n].previous)
    if block.is_work and not fits:
        for rank in range(block.ranks.first, stop):
            builder.book(p, crews, s.times, s.order[rank], -1)
    elif block.is_work and not block.stays_booked and block.below.stop == block.below.first:
        task = p.tasks[block.lowest]
        first, last = builder.worked_before(p, task, first_start), builder.worked_before(p, task, state.last_finish)
        for row in range(task.row, task.row + p.needs.shape[1]):
            for at in range(first, last):
                crews.load[row, at] = s.crews.load[row, at]
    elif block.is_work:
        booked.blocks[number] = YES
    if block.is_work:
        clear_away(t, s, booked, number)
    for k in range(block.costs.first, block.costs.stop):
        cost += builder.gap_cost(p.costs[k], s.times)
    for k in range(block.hires.first, block.hires.stop if fits and block.end == number else 0):
        if s.hired[k] and t.hires[k].floor != NONE:
            steps = builder.paid_steps(p, s.times, block.work.first, block.work.stop, block.lowest)
            cost += s.hired[k] * (t.hires[k].rate * steps + t.move_cost)
    state.cost = cost


@inlined
def _hold_back(t: Tower, s: State, number: int) -> int:
    """Delay a placed dispatch to its holdback, and to its window if it follows that. Gives its start."""
    node, start = t.nodes[number], start_of(s, number)
    if node.held_by != NONE:
        start = max(start, s.times[node.held_by] + node.held_for)
    if s.follows[number] and node.window != NONE:
        early = t.arrays.costs[node.window]
        start = max(start, (0 if early.later == NONE else s.times[early.later]) - early.offset)
    s.times[number * EVENTS + START] = s.times[number * EVENTS + FINISH] = start
    return start
