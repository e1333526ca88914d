"""Runs the compiled population on one zone: sets it up, pauses and resumes it, and hands over its finds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floorcycle.tower.planning.annealer.breeding import Finds, anneal
from floorcycle.tower.planning.annealer.list_builder import FORWARDS, Array, Workspace
from floorcycle.tower.planning.annealer.list_moves import CrewLimits
from floorcycle.tower.planning.annealer.population import (
    BUILDS,
    DAY_PRICE,
    FINDS,
    NO_TARGET,
    VACANT,
    Offspring,
    Population,
)
from floorcycle.tower.planning.network import Network

FIND_SLOTS = 32
MEMBERS_PER_ROOT_BUILD = 0.16
FEWEST_MEMBERS, MOST_MEMBERS = 6, 400


class Seed(NamedTuple):
    crew: Sequence[int]
    starts: Sequence[int]


class Find(NamedTuple):
    days: int
    price: int
    starts: list[int]


class PopulationCooling:
    """One run from hot to cold, `builds` schedules long, founded on at least one seed.

    With `target_days` it seeks the cheapest crew that fits them, and without, the shortest floor within the budget.
    """

    def __init__(
        self,
        network: Network,
        limits: CrewLimits,
        target_days: int | None,
        seeds: Sequence[Seed],
        builds: int,
        seed: int,
    ) -> None:
        self._space, self._limits, self.builds = Workspace.of(network, limits.most.tolist()), limits, builds
        self._target_days = NO_TARGET if target_days is None else target_days
        size = min(max(int(MEMBERS_PER_ROOT_BUILD * builds**0.5), FEWEST_MEMBERS), MOST_MEMBERS)
        count, resources = len(network.durations), len(limits.most)
        self._population = population = Population(
            orders=np.zeros((size, 2, count), np.uint32),
            starts=np.zeros((size, 2, count), np.int32),
            crews=np.zeros((size, resources), np.int64),
            days=np.zeros(size, np.int64),
            prices=np.zeros(size, np.int64),
            energies=np.full(size, VACANT),
            centres=np.zeros((size, count), np.int16),
            counts=np.zeros(4, np.int64),
            levels=np.zeros(2),
            rng=np.random.SeedSequence(seed % 2**64).generate_state(1, np.uint64),
        )
        self._seeds, linked = min(len(seeds), size), np.array(network.order)
        for member, founder in enumerate(seeds[:size]):
            population.orders[member, FORWARDS] = linked[np.argsort(np.array(founder.starts)[linked], kind="stable")]
            population.starts[member, FORWARDS] = founder.starts
            population.crews[member] = founder.crew
        # Work is workers times days, so a day is at first worth its share of the whole crew.
        whole_price = limits.prices.astype(float) @ population.crews[0]
        population.levels[DAY_PRICE] = max(1.0, whole_price / max(network.length(seeds[0].starts), 1))
        self._child = Offspring(
            order=np.zeros(count, np.uint32),
            starts=np.zeros(count, np.int32),
            other_order=np.zeros(count, np.uint32),
            other_starts=np.zeros(count, np.int32),
            crew=np.zeros(resources, np.int64),
            centres=np.zeros(count, np.int16),
            marks=np.zeros(count, np.uint8),
        )

    @property
    def built(self) -> int:
        """How many floors have been built so far."""
        return int(self._population.counts[BUILDS])

    def advance(self, builds: int, record: Array) -> list[Find]:
        """Build about so many more schedules. Gives the floors that beat `record`, which it lowers to match."""
        population, pause_at = self._population, min(self.built + builds, self.builds)
        slots = np.zeros((2, FIND_SLOTS), np.int64)
        finds = Finds(record, slots[0], slots[1], np.empty((FIND_SLOTS, len(self._child.order)), np.int32))
        found: list[Find] = []
        while True:
            population.counts[FINDS] = 0
            space, limits, child = self._space, self._limits, self._child
            anneal(space, limits, population, child, finds, self._seeds, self._target_days, pause_at, self.builds)
            for slot in range(population.counts[FINDS]):
                found.append(Find(int(finds.days[slot]), int(finds.prices[slot]), finds.starts[slot].tolist()))
            if self.built >= pause_at:
                return found
