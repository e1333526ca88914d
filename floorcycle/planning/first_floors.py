"""Plain floors that need no search and nothing compiled, so that there is a plan however short the time limit."""

from collections.abc import Sequence

import numpy as np

from floorcycle.engines.network import start_gap
from floorcycle.planning.staircase import Floor, Staircase

SECONDS_PER_ACTIVITY = 3e-5
FEWEST_TRIMS = 3


def plain_floor(stairs: Staircase, crew: Sequence[int]) -> Floor:
    """One activity after another on its first free day, the longest way to the end first.

    `serial.Builder` gives the same floor, but walks day by day: too slow for thousands of activities.
    """
    zone, network = stairs.zone, stairs.network
    free = np.repeat(np.array(crew, np.int64)[:, None], network.serial_days, axis=1)
    starts, end = [0] * len(zone.activities), 0
    for n in zone.in_order([-tail for tail in network.tails]):
        start = max([0, *(starts[arc.before] + start_gap(zone, arc) for arc in zone.incoming[n])])
        days, needs = zone.durations[n], network.needs[n, :, None]
        room = (free[:, start : max(start, end) + days] >= needs).all(axis=0)
        starts[n] = start = start + room.tobytes().index(b"\1" * days)
        free[:, start : start + days] -= needs
        end = max(end, start + days)
    return stairs.floor_of(starts)


def start_off(stairs: Staircase) -> None:
    stairs.offer(plain_floor(stairs, stairs.crews.most))


def trim(stairs: Staircase, days: int, seconds: float) -> None:
    """Shrink all crews together while the floor still fits into `days`, by halving, for about `seconds`."""
    if (fitting := stairs.cheapest(days)) is None:
        return
    spare = [(low, size - low) for low, size in zip(stairs.crews.least, fitting.crew, strict=True)]
    steps = max((room for _, room in spare), default=0)
    too_few, enough = -1, steps
    # A count and not the clock, so that the search after it starts from the same floors every time.
    tries = max(FEWEST_TRIMS, seconds / (SECONDS_PER_ACTIVITY * len(fitting.starts)))
    while enough - too_few > 1 and (tries := tries - 1) >= 0:
        step = (too_few + enough) // 2
        floor = plain_floor(stairs, [low + room * step // steps for low, room in spare])
        stairs.offer(floor)
        too_few, enough = (too_few, step) if floor.days <= days else (step, enough)
