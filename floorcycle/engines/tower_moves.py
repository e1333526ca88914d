"""The annealer's moves. Each edits one floor's order, targets or extra crew, and keeps predecessors first."""

from typing import Any

import numpy as np

from floorcycle.engines.compiling import compiled
from floorcycle.engines.tower_arrays import NONE, Array, Problem, State
from floorcycle.engines.tower_builder import draw_back, occupy


@compiled
def chance(random: Array) -> float:
    """Uniform in [0, 1), by xorshift*. The state is the chain's own, so threads cannot disturb a seed."""
    random[0] ^= random[0] >> np.uint64(12)
    random[0] ^= random[0] << np.uint64(25)
    random[0] ^= random[0] >> np.uint64(27)
    return float((random[0] * np.uint64(2685821657736338717)) >> np.uint64(11)) / 2.0**53


@compiled
def draw(random: Array, options: int) -> int:
    return int(chance(random) * options)


@compiled
def _is_linked(p: Problem, first: int, last: int, other: int) -> bool:
    for at in range(first, last):  # noqa: SIM110 (Numba does not compile any())
        if p.links[at].other == other:
            return True
    return False


@compiled
def reorder(p: Problem, s: State, floor: Any, random: Array) -> None:
    """Move one activity along the order. What it is linked to on the way is taken along."""
    at, step = draw(random, floor.count), 1 if chance(random) < 0.5 else -1
    reach = 1 + draw(random, 4 if chance(random) < 0.6 else floor.count)
    n, length = s.work[floor.first + at].order, 1
    while reach and 0 <= at + step < floor.count:
        other, linked = s.work[floor.first + at + step].order, False
        shape = p.shapes[floor.shape + other]
        first, last = (shape.first_in, shape.last_in) if step > 0 else (shape.first_out, shape.last_out)
        for back in range(length):
            linked = linked or _is_linked(p, first, last, s.work[floor.first + at - step * back].order)
        if linked:
            length += 1
        else:
            for back in range(length):
                s.work[floor.first + at - step * (back - 1)].order = s.work[floor.first + at - step * back].order
            s.work[floor.first + at - step * (length - 1)].order = other
            reach -= 1
        at += step
    if chance(random) < 0.5:
        s.work[floor.first + n].target = 0 if step < 0 else p.work[floor.first + n].baseline


@compiled
def retarget(p: Problem, s: State, floor: Any, random: Array) -> None:
    """Aim one activity at its baseline start, at the first day possible, or a little earlier."""
    n, kind = floor.first + draw(random, floor.count), chance(random)
    if kind < 0.4:
        s.work[n].target = p.work[n].baseline if kind < 0.35 else p.work[n].previous
    else:
        s.work[n].target = 0 if kind < 0.6 else s.work[n].start - 1 - draw(random, 3)


@compiled
def advance(s: State, floor: Any, since: int, until: int, days: int) -> None:
    """Aim all that starts in a range of days that much earlier."""
    for n in range(floor.first, floor.first + floor.count):
        if since <= s.work[n].start <= until:
            s.work[n].target = s.work[n].start - days


@compiled
def aim_all(p: Problem, s: State, floor: Any, eager: bool) -> None:
    for n in range(floor.first, floor.first + floor.count):
        s.work[n].target = 0 if eager else p.work[n].baseline


@compiled
def copy_floor(p: Problem, s: State, floor: Any, source: State, other: Any) -> None:
    """Take over the order, targets and crew of a floor with the same activities."""
    for n in range(floor.count):
        theirs, ours = source.work[other.first + n], s.work[floor.first + n]
        ours.order = theirs.order
        ours.target = theirs.target + floor.baseline_end - other.baseline_end if theirs.target else 0
    for k in range(floor.resources):
        crew = p.crews[floor.first_crew + k]
        s.extra[floor.first_crew + k] = min(max(source.extra[other.first_crew + k], crew.booked), crew.most)


@compiled
def take_known_order(p: Problem, s: State, floor: Any, random: Array) -> None:
    """Try the order of a neighbouring floor, or of the static plan's shortest floor."""
    neighbour = floor.below if chance(random) < 0.5 else floor.above
    if chance(random) < 0.8 and neighbour != NONE and p.floors[neighbour].shape == floor.shape:
        copy_floor(p, s, floor, s, p.floors[neighbour])
    else:
        for n in range(floor.count):
            s.work[floor.first + n].order = p.shapes[floor.shape + n].compact_order
        aim_all(p, s, floor, chance(random) < 0.7)


@compiled
def sort_by_target(p: Problem, s: State, floor: Any) -> None:
    """As far as the links allow."""
    for at in range(floor.first + 1, floor.first + floor.count):
        n = s.work[at].order
        shape = p.shapes[floor.shape + n]
        while at > floor.first:
            other = s.work[at - 1].order
            is_later = s.work[floor.first + other].target > s.work[floor.first + n].target
            if not is_later or _is_linked(p, shape.first_in, shape.last_in, other):
                break
            s.work[at].order, s.work[at - 1].order = other, n
            at -= 1


@compiled
def justify(p: Problem, s: State, free: Array, floor: Any, last_finish: int) -> None:
    """Pack a built floor against its last finish, and take the order that results. Built anew, it is often shorter."""
    for n in range(floor.count):
        occupy(p, s, free, floor, n, 1)
        s.work[floor.first + n].target = s.work[floor.first + n].finish
    sort_by_target(p, s, floor)
    for at in range(floor.count - 1, -1, -1):
        n = s.work[floor.first + at].order
        if not p.work[floor.first + n].begun:
            draw_back(p, s, free, floor, n, last_finish, last_finish)
    for n in range(floor.count):
        occupy(p, s, free, floor, n, -1)
        s.work[floor.first + n].target = s.work[floor.first + n].start
    sort_by_target(p, s, floor)
    aim_all(p, s, floor, True)


@compiled
def resize_crew(p: Problem, s: State, floor: Any, random: Array) -> bool:
    k = floor.first_crew + draw(random, floor.resources)
    if floor.resources == 0 or p.crews[k].most == p.crews[k].booked:
        return False
    kind = chance(random)
    wanted = s.extra[k] + (1 + draw(random, 3) if kind < 0.3 else -1 if kind < 0.8 else -s.extra[k])
    s.extra[k] = min(max(wanted, p.crews[k].booked), p.crews[k].most)
    return True
