"""Plain floors that need no search, so that there is a plan however short the time limit."""

from collections.abc import Sequence

from floorcycle.engines.search import Deadline
from floorcycle.engines.serial import Builder
from floorcycle.planning.staircase import Floor, Staircase


def plain_floor(stairs: Staircase, crew: Sequence[int]) -> Floor:
    """The activity with the longest way to the end goes first."""
    zone, network = stairs.zone, stairs.network
    order = zone.in_order([-tail for tail in network.tails])
    return stairs.floor_of(Builder(zone, crew, zone.durations).place_all(order, network.heads))


def start_off(stairs: Staircase) -> None:
    stairs.offer(plain_floor(stairs, stairs.crews.most))


def trim(stairs: Staircase, days: int, deadline: Deadline) -> None:
    """Shrink all crews together while the floor still fits into `days`, by halving."""
    if (fitting := stairs.cheapest(days)) is None:
        return
    spare = [(low, size - low) for low, size in zip(stairs.crews.least, fitting.crew, strict=True)]
    steps = max((room for _, room in spare), default=0)
    too_few, enough = -1, steps
    while enough - too_few > 1:
        step = (too_few + enough) // 2
        floor = plain_floor(stairs, [low + room * step // steps for low, room in spare])
        stairs.offer(floor)
        too_few, enough = (too_few, step) if floor.days <= days else (step, enough)
        if not deadline.left:
            return
