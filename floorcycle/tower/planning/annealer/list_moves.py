"""The annealer's compiled moves, on activity lists and on crews."""

from typing import NamedTuple

import numpy as np

from floorcycle.solve.engines.compiling import compiled
from floorcycle.tower.planning.annealer.list_builder import Array, Workspace


class CrewLimits(NamedTuple):
    """The crews to choose from. A price counts the workers above `least`, and may not pass `budget`."""

    least: Array
    most: Array
    prices: Array
    budget: int


@compiled
def random_below(rng: Array, count: int) -> int:
    """A random number from 0 up to `count`. The state is in `rng`, not in a thread, so a search can pause."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64((rng[0] >> np.uint64(32)) * np.uint64(count) >> np.uint64(32))  # type: ignore[return-value]


@compiled
def copy(source: Array, target: Array) -> None:
    """Copy one array into another."""
    for n in range(len(source)):
        target[n] = source[n]


@compiled
def shift(space: Workspace, direction: int, order: Array, marks: Array, rng: Array) -> None:
    """Move one activity up or down the list, but not past one that it may not overtake."""
    place = random_below(rng, len(order))
    moved, later = order[place], random_below(rng, 2)
    step = 2 * later - 1
    first, last = space.link_from[direction ^ later, moved], space.link_from[direction ^ later, moved + 1]
    for link in range(first, last):
        other, gap = space.linked[link], space.gaps[link]
        marks[other] |= gap + later * (space.durations[moved] - space.durations[other]) >= 0
    room = 0
    while 0 <= place + step * (room + 1) < len(order) and not marks[order[place + step * (room + 1)]]:
        room += 1
    for link in range(first, last):
        marks[space.linked[link]] = 0
    for _ in range(min(room, 1 + random_below(rng, room))):
        order[place] = order[place + step]
        place += step
    order[place] = moved


@compiled
def crossover(father: Array, mother: Array, order: Array, marks: Array, rng: Array) -> None:
    """The father's list, with one stretch of it in the mother's order."""
    count = len(order)
    width = 2 + count // 10 + random_below(rng, count * 6 // 10)
    end = random_below(rng, count + width)
    place, end = max(end - width, 0), min(end, count)
    copy(father, order)
    for inside in range(place, end):
        marks[father[inside]] = 1
    for n in mother:
        if place == end:
            break
        order[place] = n
        place += marks[n]
        marks[n] = 0


@compiled
def price_of(limits: CrewLimits, crew: Array) -> int:
    """What a crew costs above the least one."""
    price = 0
    for k in range(len(crew)):
        price += limits.prices[k] * (crew[k] - limits.least[k])
    return price


@compiled
def resize(limits: CrewLimits, crew: Array, sign: int, rng: Array) -> None:
    """Hire or release a few workers of one resource that has room for it."""
    first = random_below(rng, len(crew))
    for turn in range(len(crew)):
        k = (first + turn) % len(crew)
        step = 1 + random_below(rng, 1 + random_below(rng, 1 + crew[k] // 6))
        size = min(max(crew[k] + sign * step, limits.least[k]), limits.most[k])
        if size != crew[k]:
            crew[k] = size
            return


@compiled
def spend_budget(limits: CrewLimits, crew: Array, rng: Array) -> None:
    """Shrink a crew until it is within the budget, then spend what is left."""
    while price_of(limits, crew) > limits.budget:
        resize(limits, crew, np.int64(-1), rng)  # type: ignore[arg-type]
    first = random_below(rng, len(crew))
    for turn in range(len(crew)):
        k = (first + turn) % len(crew)
        affordable = (limits.budget - price_of(limits, crew)) // max(limits.prices[k], 1)
        crew[k] = min(crew[k] + affordable, limits.most[k])


@compiled
def release_idle(space: Workspace, limits: CrewLimits, days: int, crew: Array) -> None:
    """Cut the crew to the peak of the floor just built."""
    for k in range(len(crew)):
        idle = crew[k] - limits.least[k]
        for day in range(days):
            if not idle:
                break
            idle = min(idle, np.int64(space.free[k * space.row_days + day]))
        crew[k] -= idle
