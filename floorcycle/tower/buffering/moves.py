"""The compiled local search: shift or swap some work, repair the floor, and keep it if the trials agree."""

import numpy as np

from floorcycle.solve.engines import compiled_builder as builder
from floorcycle.solve.engines.arrays import EVENTS, Arrays, Ints, Steps
from floorcycle.solve.engines.compiled_builder import unsigned
from floorcycle.solve.engines.compiling import inlined, kernel
from floorcycle.solve.engines.rng import random_bits
from floorcycle.tower.buffering.trials import Arrangement, FloorArrays, Trials, replay, vacate

# Rows of the scratch array.
WISHES, PRIORITIES, SORTED, PLACED, WAITING, ORDER = range(6)
SCRATCH_ROWS = 6
REPAIR_PASSES = 4


@kernel
def improve(
    floor: FloorArrays,
    now: Arrangement,
    new: Arrangement,
    trials: Trials,
    scratch: Ints,
    times: Steps,
    heat: float,
    seed: int,
    work: int,
    halt: Ints,
) -> None:
    """Play the trials for `new.starts` and search on from there; `now` ends as the last arrangement that was kept.

    At the outset `now.order` holds every position, the nearer to their order the better.
    """
    count, turn, fits = len(now.order), 0, True
    while True:
        if fits:
            arrange(floor, now, new, scratch)
            first, last = count, -1
            for rank in range(count):
                n = now.order[rank]
                if not turn or new.order[rank] != n or new.starts[n] != now.starts[n]:
                    first, last = min(first, rank), rank
            if last >= 0:
                chance = random_bits(seed, 2 * turn + 1) % 1024 / 1024
                kept, spent = replay(floor, now, new, trials, first, last, heat * chance * chance if turn else np.inf)
                work -= spent + count
                for n in range(count if kept else 0):
                    now.starts[n], now.order[n] = new.starts[n], new.order[n]
        if work <= 0 or halt[0]:
            return
        turn += 1
        mirrored = propose(floor, now, scratch, random_bits(seed, 2 * turn))
        fits, spent = repair(floor, now, new.starts, scratch, times, mirrored)
        work -= spent


@inlined
def propose(floor: FloorArrays, now: Arrangement, scratch: Ints, bits: int) -> bool:
    """Write the wished starts and their priorities, and say whether work in the way is to move earlier."""
    count = len(now.order)
    wishes, priorities = scratch[WISHES], scratch[PRIORITIES]
    for n in range(count):
        wishes[n] = now.starts[n]
        priorities[n] = 2 * now.starts[n]
    rank, kind, size = random_bits(bits, 0) % count, random_bits(bits, 1) % 10, random_bits(bits, 2)
    sign, mirrored, n = 1 if bits & 1 else -1, bits & 2 > 0, now.order[rank]
    days = sign * (1 + random_bits(bits, 3) % floor.stride if bits & 4 else 1)
    if kind < 3:  # one activity nudges the others along
        wishes[n] += days
        return sign < 0
    if kind < 5:  # a run of them does
        for k in range(rank, min(rank + 2 + size % (count if bits & 16 else 6), count)):
            wishes[now.order[k]] += days
        return mirrored
    other = now.order[min(max(rank + sign * (1 + size % (12 if bits & 16 else 4)), 0), count - 1)]
    if kind < 8:  # one jumps to where another is
        wishes[n] = now.starts[other] + (floor.durations[other] - floor.durations[n] if mirrored else 0)
    else:  # two change places
        wishes[n], wishes[other] = now.starts[other], now.starts[n]
        if bits & 32:
            wishes[n if sign > 0 else other] += sign * (floor.durations[other] - floor.durations[n])
        priorities[other] = 2 * wishes[other]
    priorities[n] = 2 * wishes[n] + (1 if mirrored else -1)
    return mirrored


@inlined
def repair(
    floor: FloorArrays, now: Arrangement, starts: Ints, scratch: Ints, times: Steps, mirrored: bool
) -> tuple[bool, int]:
    """Make a floor near the wishes that keeps the rules: push work one way, and back again if it overflows."""
    count, durations, end = len(starts), floor.durations, floor.end
    wishes, priorities, by_priority = scratch[WISHES], scratch[PRIORITIES], scratch[SORTED]
    work, overflow = 0, 2**60
    for _ in range(REPAIR_PASSES):
        for n in range(count):
            by_priority[n] = now.order[count - 1 - n if mirrored else n]
            if mirrored:
                wishes[n] = end - wishes[n] - durations[n]
                priorities[n] = -priorities[n] - 2 * durations[n]
        p = floor.mirror if mirrored else floor.arrays
        in_order(p, priorities, scratch[ORDER], scratch)
        latest = 0
        for rank in range(count):
            n = scratch[ORDER, rank]
            starts[n] = builder.place(p, floor.crews, times, n, max(wishes[n], 0), durations[n])
            latest = max(latest, starts[n] + durations[n])
        vacate(floor.crews, 0, latest)
        work += 6 * count + latest // 4
        for n in range(count):
            if mirrored:
                starts[n] = end - starts[n] - durations[n]
            wishes[n], priorities[n] = starts[n], 2 * starts[n]
        if latest <= end or latest > overflow:
            break
        mirrored, overflow = not mirrored, latest
    return latest <= end, work


@inlined
def arrange(floor: FloorArrays, now: Arrangement, layout: Arrangement, scratch: Ints) -> None:
    """Fill in an arrangement from its starts."""
    count = len(layout.order)
    for rank in range(count):
        scratch[SORTED, rank] = now.order[rank]
    in_order(floor.arrays, layout.starts, layout.order, scratch)
    layout.earliest_from[count] = floor.end
    for rank in range(count):
        n, back = layout.order[rank], count - 1 - rank
        layout.latest_before[rank + 1] = max(layout.latest_before[rank], layout.starts[n] + floor.durations[n])
        layout.earliest_from[back] = min(layout.earliest_from[back + 1], layout.starts[layout.order[back]])


@inlined
def in_order(p: Arrays, priorities: Ints, order: Ints, scratch: Ints) -> None:
    """`Zone.in_order`, of the positions in the scratch's `SORTED` row. They are nearly sorted, so this is quick."""
    count = len(order)
    by_priority, placed, waiting = scratch[SORTED], scratch[PLACED], scratch[WAITING]
    for rank in range(count):
        n, k = by_priority[rank], rank
        placed[rank] = 0
        while k and priorities[unsigned(by_priority[k - 1])] * count + by_priority[k - 1] > priorities[n] * count + n:
            by_priority[k] = by_priority[k - 1]
            k -= 1
        by_priority[k] = n
    done = 0
    for rank in range(count):
        waiting[rank] = by_priority[rank]
        k = rank
        while k <= rank:
            n, ready = waiting[k], 1
            for link in range(p.tasks[n].first_lag, p.tasks[n].stop_lag):
                ready &= placed[unsigned(p.lags[unsigned(link)].event // EVENTS)]
            if ready:
                for back in range(k, done, -1):
                    waiting[back] = waiting[back - 1]
                order[done], placed[n] = n, 1
                done += 1
                k = done
            else:
                k += 1
