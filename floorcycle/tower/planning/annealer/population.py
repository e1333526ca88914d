"""The annealer's population: floors, each an activity list and a crew, and who gives way to a newcomer."""

from typing import NamedTuple

import numpy as np

from floorcycle.solve.engines.compiling import compiled
from floorcycle.tower.planning.annealer.list_builder import Array, Workspace, turn
from floorcycle.tower.planning.annealer.list_moves import copy, random_below

NO_TARGET, NOBODY, VACANT = -1, -1, 1e30
# Slots of Population.counts, and of Population.levels.
BUILDS, MEMBERS, FINDS, CHILDREN = range(4)
DAY_PRICE, SPREAD = range(2)
EARLY_DAY_WORTH = 0.2
SHARE_ON_TIME = 0.25
DAY_PRICE_STEP = 1.03


class Population(NamedTuple):
    """By member: its list and starts in both directions, its crew, and each activity's mean place in the floor."""

    orders: Array
    starts: Array
    crews: Array
    days: Array
    prices: Array
    energies: Array
    centres: Array
    counts: Array
    levels: Array
    rng: Array


class Offspring(NamedTuple):
    """The floor being built. The `other` arrays hold it as it was before the last build."""

    order: Array
    starts: Array
    other_order: Array
    other_starts: Array
    crew: Array
    centres: Array
    marks: Array


@compiled
def energy(days: int, price: int, target_days: int, day_price: float) -> float:
    """In days. With no target, only the days count."""
    if target_days == NO_TARGET:
        return float(days)
    return price / day_price + max(days - target_days, EARLY_DAY_WORTH * (days - target_days))


@compiled
def adapt_day_price(population: Population, target_days: int) -> None:
    """Make lateness dearer while few members are on time, and cheaper while many are."""
    on_time = 0
    for days in population.days:
        on_time += days <= target_days
    step = DAY_PRICE_STEP if on_time < SHARE_ON_TIME * len(population.days) else 1 / DAY_PRICE_STEP
    population.levels[DAY_PRICE] = day_price = min(max(population.levels[DAY_PRICE] * step, 1e-3), 1e18)
    for member in range(len(population.days)):
        if population.energies[member] < VACANT:
            days, price = population.days[member], population.prices[member]
            population.energies[member] = energy(days, price, target_days, day_price)


@compiled
def distance(population: Population, member: int, centres: Array) -> float:
    """How far a member's timing is from the given one, added up over the activities."""
    total = np.int32(0)
    for n in range(len(centres)):
        total = np.int32(total + np.int32(abs(np.int16(centres[n] - population.centres[member, n]))))
    return float(total)


@compiled
def worst_member(population: Population) -> int:
    """The member with the highest energy."""
    energies, worst = population.energies, random_below(population.rng, len(population.energies))
    for member in range(len(energies)):
        if energies[member] > energies[worst]:
            worst = member
    return worst


@compiled
def make_room(population: Population, centres: Array, bar: float, apart: float, worst: int) -> int:
    """The members too like a child all give way to it, unless one is below `bar`. If none is like it, `worst` does."""
    energies, place = population.energies, worst
    for member in range(len(energies)):
        if energies[member] < bar and distance(population, member, centres) < apart:
            return NOBODY
    for member in range(len(energies)):
        if bar <= energies[member] < VACANT and distance(population, member, centres) < apart:
            energies[member], place = VACANT, member
    return place


@compiled
def admit(space: Workspace, population: Population, member: int, child: Offspring, direction: int) -> None:
    """Put a child into the population, in a member's place."""
    copy(child.crew, population.crews[member])
    copy(child.centres, population.centres[member])
    copy(child.other_order, population.orders[member, direction])
    copy(child.starts, population.starts[member, direction])
    turn(space, population.days[member], child.order, child.starts)
    copy(child.order, population.orders[member, 1 - direction])
    copy(child.starts, population.starts[member, 1 - direction])
