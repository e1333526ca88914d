"""The annealer's moves within one block of work. Each edits its order or targets, and keeps predecessors first."""

from typing import Any

from floorcycle.solve.engines.arrays import EVENTS
from floorcycle.solve.engines.compiling import compiled, inlined
from floorcycle.solve.engines.rng import Rng, integer, uniform
from floorcycle.solve.search.annealer.building import (
    NO,
    YES,
    Booked,
    book_block,
    clear_away,
    draw_back,
    finish_of,
    make_room,
    start_of,
)
from floorcycle.solve.search.annealer.layout import State, Tower


@compiled
def _waits_for(t: Tower, task: int, other: int) -> bool:
    lags = t.arrays.lags
    for k in range(t.arrays.tasks[task].first_lag, t.arrays.tasks[task].stop_lag):
        if lags[k].event // EVENTS == other:
            return True
    return False


@inlined
def aim(s: State, block: Any, task: int, target: int) -> None:
    """Where floors overlap, the task then stays early. Drawn back, it could take the room of a later block."""
    s.targets[task], s.stays[task] = target, block.stays_booked


@compiled
def reorder(t: Tower, s: State, block: Any, rng: Rng) -> None:
    """Move one task along the order. What it is linked to on the way is taken along."""
    order, first, stop = s.order, block.ranks.first, block.ranks.stop
    at, way = first + integer(rng, stop - first), 1 if uniform(rng) < 0.5 else -1
    reach = 1 + integer(rng, 4 if uniform(rng) < 0.6 else stop - first)
    n, length = order[at], 1
    while reach and first <= at + way < stop:
        other, linked = order[at + way], False
        for back in range(length):
            moving = order[at - way * back]
            linked = linked or (_waits_for(t, other, moving) if way > 0 else _waits_for(t, moving, other))
        if linked:
            length += 1
        else:
            for back in range(length):
                order[at - way * (back - 1)] = order[at - way * back]
            order[at - way * (length - 1)] = other
            reach -= 1
        at += way
    if uniform(rng) < 0.5:
        aim(s, block, n, 0 if way < 0 else t.arrays.tasks[n].baseline)


@compiled
def retarget(t: Tower, s: State, block: Any, rng: Rng) -> None:
    """Aim one task at its baseline start, at the first step possible, or a little earlier.

    Where later blocks share its crews, it may also stand back for them.
    """
    n, kind = s.order[block.ranks.first + integer(rng, block.ranks.stop - block.ranks.first)], uniform(rng)
    if kind < 0.4:
        aim(s, block, n, t.arrays.tasks[n].baseline if kind < 0.35 else t.nodes[n].previous)
    elif kind > 0.8 and block.above.stop > block.above.first:
        aim(s, block, n, start_of(s, n) + 1 + integer(rng, 4))
    else:
        aim(s, block, n, 0 if kind < 0.6 else start_of(s, n) - 1 - integer(rng, 3))


@compiled
def aim_all(t: Tower, s: State, block: Any, eager: bool) -> None:
    """Aim every task at the first step possible, or else at its baseline start."""
    for rank in range(block.ranks.first, block.ranks.stop):
        n = s.order[rank]
        s.targets[n], s.stays[n] = 0 if eager else t.arrays.tasks[n].baseline, 0


@compiled
def pack_early(s: State, block: Any) -> None:
    """Aim every task at the first step possible, to stay there if floors overlap."""
    for rank in range(block.ranks.first, block.ranks.stop):
        aim(s, block, s.order[rank], 0)


@compiled
def copy_twin(t: Tower, s: State, block: Any, twin: Any) -> None:
    """Take over the order and targets of a block with the same work."""
    tasks = t.arrays.tasks
    for at in range(block.ranks.stop - block.ranks.first):
        theirs = s.order[twin.ranks.first + at]
        ours = s.order[block.ranks.first + at] = theirs + block.lowest - twin.lowest
        s.targets[ours] = s.targets[theirs] + tasks[ours].baseline - tasks[theirs].baseline if s.targets[theirs] else 0
        s.stays[ours] = s.stays[theirs]


@compiled
def sort_by_target(t: Tower, s: State, block: Any) -> None:
    """Sort the order by target, as far as the lags allow."""
    for at in range(block.ranks.first + 1, block.ranks.stop):
        n = s.order[at]
        while at > block.ranks.first:
            other = s.order[at - 1]
            if s.targets[other] <= s.targets[n] or _waits_for(t, n, other):
                break
            s.order[at], s.order[at - 1] = other, n
            at -= 1


@compiled
def take_compact_order(t: Tower, s: State, block: Any, eager: bool) -> None:
    """Order the work as in the static plan's shortest floor."""
    for rank in range(block.ranks.first, block.ranks.stop):
        s.targets[s.order[rank]] = t.nodes[s.order[rank]].compact
    sort_by_target(t, s, block)
    aim_all(t, s, block, eager)


@compiled
def justify(t: Tower, s: State, booked: Booked, number: int, last_finish: int) -> None:
    """Double justification (Valls, Ballestín and Quintanilla 2005).

    Pack a built block against its last finish, and take the order that results. Built anew, it is often shorter.
    """
    block, crews = t.blocks[number], booked.crews
    make_room(t, s, booked, number)
    book_block(t, s, booked, number, YES)
    for rank in range(block.ranks.first, block.ranks.stop):
        s.targets[s.order[rank]] = finish_of(s, s.order[rank])
    sort_by_target(t, s, block)
    for rank in range(block.ranks.stop - 1, block.ranks.first - 1, -1):
        n = s.order[rank]
        draw_back(t, s, crews, n, last_finish - t.arrays.tasks[n].duration, last_finish)
    book_block(t, s, booked, number, NO)
    clear_away(t, s, booked, number)
    for rank in range(block.ranks.first, block.ranks.stop):
        s.targets[s.order[rank]] = start_of(s, s.order[rank])
    sort_by_target(t, s, block)
    aim_all(t, s, block, True)
