"""The annealer's compiled moves, on activity lists and on crews."""

from typing import NamedTuple

import numpy as np

from floorcycle.engines.compiling import compiled
from floorcycle.engines.list_builder import Array, Bench


class Market(NamedTuple):
    """The crews to choose from. A price counts the workers above `least`, and may not pass `budget`."""

    least: Array
    most: Array
    prices: Array
    budget: int


@compiled
def below(dice: Array, count: int) -> int:
    """A random number from 0 up to `count`. The state is in `dice`, not in a thread, so a search can pause."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64((dice[0] >> np.uint64(32)) * np.uint64(count) >> np.uint64(32))  # type: ignore[return-value]


@compiled
def copy(source: Array, target: Array) -> None:
    for n in range(len(source)):
        target[n] = source[n]


@compiled
def shift(bench: Bench, direction: int, order: Array, marks: Array, dice: Array) -> None:
    """Move one activity up or down the list, but not past one that it may not overtake."""
    place = below(dice, len(order))
    moved, later = order[place], below(dice, 2)
    step = 2 * later - 1
    first, last = bench.link_from[direction ^ later, moved], bench.link_from[direction ^ later, moved + 1]
    for link in range(first, last):
        other, gap = bench.linked[link], bench.gaps[link]
        marks[other] |= gap + later * (bench.durations[moved] - bench.durations[other]) >= 0
    room = 0
    while 0 <= place + step * (room + 1) < len(order) and not marks[order[place + step * (room + 1)]]:
        room += 1
    for link in range(first, last):
        marks[bench.linked[link]] = 0
    for _ in range(min(room, 1 + below(dice, room))):
        order[place] = order[place + step]
        place += step
    order[place] = moved


@compiled
def cross(father: Array, mother: Array, order: Array, marks: Array, dice: Array) -> None:
    """The father's list, with one stretch of it in the mother's order."""
    count = len(order)
    width = 2 + count // 10 + below(dice, count * 6 // 10)
    end = below(dice, count + width)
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
def price_of(market: Market, crew: Array) -> int:
    price = 0
    for k in range(len(crew)):
        price += market.prices[k] * (crew[k] - market.least[k])
    return price


@compiled
def resize(market: Market, crew: Array, sign: int, dice: Array) -> None:
    """Hire or release a few workers of one resource that has room for it."""
    first = below(dice, len(crew))
    for turn in range(len(crew)):
        k = (first + turn) % len(crew)
        step = 1 + below(dice, 1 + below(dice, 1 + crew[k] // 6))
        size = min(max(crew[k] + sign * step, market.least[k]), market.most[k])
        if size != crew[k]:
            crew[k] = size
            return


@compiled
def spend_budget(market: Market, crew: Array, dice: Array) -> None:
    while price_of(market, crew) > market.budget:
        resize(market, crew, np.int64(-1), dice)  # type: ignore[arg-type]
    first = below(dice, len(crew))
    for turn in range(len(crew)):
        k = (first + turn) % len(crew)
        affordable = (market.budget - price_of(market, crew)) // max(market.prices[k], 1)
        crew[k] = min(crew[k] + affordable, market.most[k])


@compiled
def release_idle(bench: Bench, market: Market, days: int, crew: Array) -> None:
    """Cut the crew to the peak of the floor just built."""
    for k in range(len(crew)):
        idle = crew[k] - market.least[k]
        for day in range(days):
            if not idle:
                break
            idle = min(idle, np.int64(bench.free[k * bench.row_days + day]))
        crew[k] -= idle
