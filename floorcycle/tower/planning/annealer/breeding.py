"""The static annealer's compiled loop.

Two things cool: the temperature at which a worse floor is accepted, and the distance that the members
of the population must keep from each other.
"""

import math
from typing import NamedTuple

from floorcycle.solve.engines.compiling import compiled, kernel
from floorcycle.tower.planning.annealer.list_builder import (
    BACKWARDS,
    FORWARDS,
    Array,
    Workspace,
    build,
    keeps_links,
    turn,
)
from floorcycle.tower.planning.annealer.list_moves import (
    CrewLimits,
    copy,
    crossover,
    price_of,
    random_below,
    release_idle,
    resize,
    shift,
    spend_budget,
)
from floorcycle.tower.planning.annealer.population import (
    BUILDS,
    CHILDREN,
    DAY_PRICE,
    FINDS,
    MEMBERS,
    NO_TARGET,
    NOBODY,
    SPREAD,
    Offspring,
    Population,
    adapt_day_price,
    admit,
    distance,
    energy,
    make_room,
    worst_member,
)

# These three are in days, or in hundredths of a floor that takes longer than 100 days.
TEMPERATURE = 0.3
ROUGH_MARGIN = 5  # How far above the bar a child may be at first, and still be worth justifying.
JUSTIFIED_MARGIN = 2
SHARE_APART = 0.5
MIX_PERCENT, RESIZE_PERCENT = 50, 45
FOUNDER_SHIFTS, MOST_FOUNDER_SHIFTS = 6, 800  # For each activity, and in all.
OVERTAKING_TRIES = 3
CENTRE_STEPS = 2048


class Finds(NamedTuple):
    """`record[d]` is the least price known for a floor of at most d days. Floors that beat it are kept."""

    record: Array
    days: Array
    prices: Array
    starts: Array


@compiled
def breed(space: Workspace, limits: CrewLimits, population: Population, child: Offspring, seeds: int) -> int:
    """Fill in the child's list and crew, and give the direction to build it in."""
    rng, size, members = population.rng, len(population.days), population.counts[MEMBERS]
    if members < size:
        father, direction = members % seeds, FORWARDS
        mother, shifts = father, random_below(rng, min(FOUNDER_SHIFTS * len(child.order), MOST_FOUNDER_SHIFTS))
    else:
        father, direction = random_below(rng, size), random_below(rng, 2)
        mother, shifts = random_below(rng, size), random_below(rng, 3)
    crossover(population.orders[father, direction], population.orders[mother, direction], child.order, child.marks, rng)
    copy(population.starts[father, direction], child.starts)
    mixed = random_below(rng, 100) < MIX_PERCENT
    for k in range(len(child.crew)):
        child.crew[k] = population.crews[mother if mixed and random_below(rng, 2) else father, k]
    if members >= seeds:
        for _ in range(shifts):
            shift(space, direction, child.order, child.marks, rng)
        while random_below(rng, 100) < RESIZE_PERCENT:
            resize(limits, child.crew, 2 * random_below(rng, 2) - 1, rng)
    return direction


@compiled
def decode(
    space: Workspace, child: Offspring, direction: int, give_up: int, keep: float, counts: Array
) -> tuple[int, int]:
    """Build the child, then justify it to and fro until that gains nothing. Gives its days, or -1, and direction."""
    for _ in range(OVERTAKING_TRIES):
        days = build(space, direction, child.crew, child.order, child.starts, give_up)
        counts[BUILDS] += 1
        if days > give_up:
            return -1, direction
        if keeps_links(space, direction, child.starts):
            break
    else:
        return -1, direction
    passes = 0
    while True:
        turn(space, days, child.order, child.starts)
        direction, before, passes = 1 - direction, days, passes + 1
        copy(child.order, child.other_order)
        copy(child.starts, child.other_starts)
        days = build(space, direction, child.crew, child.order, child.starts, before)
        counts[BUILDS] += 1
        if days > keep:
            return -1, direction
        if days == before and passes > 1:
            return days, direction


@compiled
def note(space: Workspace, finds: Finds, slot: int, days: int, price: int, starts: Array, direction: int) -> None:
    """Keep a floor among the finds, and update the least price known for each length."""
    finds.days[slot], finds.prices[slot] = days, price
    for n in range(len(starts)):
        finds.starts[slot, n] = days - starts[n] - space.durations[n] if direction == BACKWARDS else starts[n]
    for longer in range(days, len(finds.record)):
        if finds.record[longer] <= price:
            break
        finds.record[longer] = price


@kernel
def anneal(
    space: Workspace,
    limits: CrewLimits,
    population: Population,
    child: Offspring,
    finds: Finds,
    seeds: int,
    target_days: int,
    pause_at: int,
    cold_at: int,
) -> None:
    """Breed until `pause_at` builds are made or `finds` is full. The first `seeds` members bring a list and crew."""
    counts, levels, energies = population.counts, population.levels, population.energies
    size, longest = len(energies), len(finds.record) - 1
    while counts[BUILDS] < pause_at and counts[FINDS] < len(finds.days):
        founding = counts[MEMBERS] < size
        direction = breed(space, limits, population, child, seeds)
        counts[CHILDREN] += 1
        if target_days == NO_TARGET:
            spend_budget(limits, child.crew, population.rng)
        elif not founding and counts[CHILDREN] % size == 0:
            adapt_day_price(population, target_days)

        # Metropolis' rule, with the number drawn first so that a hopeless child can be given up half built.
        heat, worst = 1 - counts[BUILDS] / cold_at, worst_member(population)
        scale = max(1.0, population.days[worst] / 100)
        warmth = -TEMPERATURE * scale * heat * math.log((1 + random_below(population.rng, 2**30)) / 2**30)
        allowed = energies[worst] + warmth
        if target_days != NO_TARGET:
            spare = allowed - price_of(limits, child.crew) / levels[DAY_PRICE]
            allowed = target_days + min(spare, 3 * spare)
        give_up = int(max(min(allowed + ROUGH_MARGIN * scale, longest), 0))
        days, direction = decode(space, child, direction, give_up, allowed + JUSTIFIED_MARGIN * scale, counts)
        if days < 0:
            continue

        release_idle(space, limits, days, child.crew)
        price = price_of(limits, child.crew)
        if price < finds.record[days]:
            note(space, finds, counts[FINDS], days, price, child.starts, direction)
            counts[FINDS] += 1
        own = energy(days, price, target_days, levels[DAY_PRICE])
        if own - warmth > energies[worst]:
            continue
        steps_a_day = CENTRE_STEPS / max(days, 1)
        for n in range(len(child.centres)):
            twice = child.starts[n] + child.other_starts[n] + space.durations[n]
            child.centres[n] = (2 * days - twice if direction == BACKWARDS else twice) * steps_a_day
        if founding:
            member = counts[MEMBERS]
            counts[MEMBERS] += 1
            levels[SPREAD] += distance(population, member - 1, child.centres) / (size - 1) if member else 0.0
        else:
            apart = max(1.0, SHARE_APART * levels[SPREAD] * heat)
            member = make_room(population, child.centres, own - warmth, apart, worst)
        if member != NOBODY:
            population.days[member], population.prices[member], energies[member] = days, price, own
            admit(space, population, member, child, direction)
