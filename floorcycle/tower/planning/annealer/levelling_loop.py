"""The compiled loop that levels a repeating floor: simulated annealing on the work that its crews cannot do.

Links are always kept: an activity that moves pushes along whatever is in its way. Crews are not. Their load wraps
round at the period, and the overload is the energy, so that a floor of energy 0 fits.
"""

import math
from typing import NamedTuple

from floorcycle.solve.engines.arrays import Ints
from floorcycle.solve.engines.compiling import compiled, kernel
from floorcycle.solve.engines.rng import Rng, integer, uniform

LATER, EARLIER = 0, 1
# Slots of `Levelling.counts`.
ENERGY, MOVED = 0, 1
DRAWS_FOR_A_CULPRIT = 6


class Levelling(NamedTuple):
    """Activity n's links in a direction are rows `link_from[direction, n]` up to the next of `linked` and `gaps`.

    `first` and `last` limit each start. `spare` is what is left of each crew on each step of the period.
    `moved` lists the activities of the move under way, and `was` their starts before it, or -1.
    """

    durations: Ints
    needs: Ints
    link_from: Ints
    linked: Ints
    gaps: Ints
    first: Ints
    last: Ints
    starts: Ints
    spare: Ints
    moved: Ints
    was: Ints
    stack: Ints
    is_stacked: Ints
    counts: Ints
    rng: Rng


@compiled
def _book(f: Levelling, n: int, start: int, sign: int) -> None:
    period, change = f.spare.shape[1], 0
    for k in range(f.needs.shape[1]):
        need, step = sign * f.needs[n, k], start % period
        for _ in range(f.durations[n] if need else 0):
            spare = f.spare[k, step]
            change += max(need - spare, 0) - max(-spare, 0)
            f.spare[k, step], step = spare - need, step + 1 if step + 1 < period else 0
    f.counts[ENERGY] += change


@compiled
def _is_overloaded(f: Levelling, n: int) -> bool:
    for k in range(f.needs.shape[1]):
        for step in range(f.starts[n], f.starts[n] + (f.durations[n] if f.needs[n, k] else 0)):
            if f.spare[k, step % f.spare.shape[1]] < 0:
                return True
    return False


@compiled
def _set_start(f: Levelling, n: int, start: int) -> None:
    if f.was[n] < 0:
        f.was[n], f.moved[f.counts[MOVED]] = f.starts[n], n
        f.counts[MOVED] += 1
    f.starts[n] = start


@compiled
def _shift(f: Levelling, n: int, wanted: int) -> None:
    """Move an activity as near a step as its range allows, and push along what it is linked to."""
    start = min(max(wanted, f.first[n]), f.last[n])
    direction, sign, depth = (LATER, 1, 1) if start > f.starts[n] else (EARLIER, -1, 1)
    _set_start(f, n, start)
    f.stack[0] = n
    while depth:
        depth -= 1
        n = f.stack[depth]
        f.is_stacked[n] = 0
        for link in range(f.link_from[direction, n], f.link_from[direction, n + 1]):
            other, needed = f.linked[link], f.starts[n] + sign * f.gaps[link]
            if sign * (needed - f.starts[other]) > 0:
                _set_start(f, other, needed)
                if not f.is_stacked[other]:
                    f.stack[depth], f.is_stacked[other] = other, 1
                    depth += 1


@compiled
def _propose(f: Levelling) -> None:
    rng, count, period = f.rng, len(f.starts), f.spare.shape[1]
    n, kind = integer(rng, count), uniform(rng)
    for _ in range(DRAWS_FOR_A_CULPRIT if uniform(rng) < 0.4 else 0):
        if _is_overloaded(f, n):
            break
        n = integer(rng, count)
    start = f.starts[n]
    if kind < 0.35:  # a nudge
        _shift(f, n, start + (1 + integer(rng, 1 + integer(rng, 3))) * (2 * integer(rng, 2) - 1))
    elif kind < 0.65:  # anywhere between its neighbours
        low, high = f.first[n], f.last[n]
        for link in range(f.link_from[EARLIER, n], f.link_from[EARLIER, n + 1]):
            low = max(low, f.starts[f.linked[link]] + f.gaps[link])
        for link in range(f.link_from[LATER, n], f.link_from[LATER, n + 1]):
            high = min(high, f.starts[f.linked[link]] - f.gaps[link])
        _shift(f, n, low + integer(rng, high - low + 1))
    elif kind < 0.7:  # anywhere at all
        _shift(f, n, f.first[n] + integer(rng, f.last[n] - f.first[n] + 1))
    else:  # two that lie near each other in the period change places
        other, apart = n, period
        for _ in range(3):
            drawn = integer(rng, count)
            distance = (f.starts[drawn] - start + period // 2) % period - period // 2
            if distance and abs(distance) < abs(apart):
                other, apart = drawn, distance
        theirs = f.starts[other]
        _shift(f, n, start + apart + (f.durations[other] - f.durations[n]) * integer(rng, 2))
        _shift(f, other, theirs - apart)


@kernel
def level(f: Levelling, moves: int, temperature: float) -> int:
    """Make so many moves, or fewer if the floor fits before. Gives the number made."""
    for made in range(moves):
        before = f.counts[ENERGY]
        if not before:
            return made
        f.counts[MOVED] = 0
        _propose(f)
        for at in range(f.counts[MOVED]):
            n = f.moved[at]
            _book(f, n, f.was[n], -1)
            _book(f, n, f.starts[n], 1)
        is_kept = f.counts[ENERGY] - before <= -temperature * math.log(1.0 - uniform(f.rng))
        for at in range(f.counts[MOVED]):
            n = f.moved[at]
            if not is_kept:
                _book(f, n, f.starts[n], -1)
                _book(f, n, f.was[n], 1)
                f.starts[n] = f.was[n]
            f.was[n] = -1
    return moves
