"""Runs the compiled population on one zone: sets it up, pauses and resumes it, and hands over its finds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floorcycle.engines.breeding import Finds, anneal
from floorcycle.engines.list_builder import FORWARDS, Array, Bench
from floorcycle.engines.list_moves import Market
from floorcycle.engines.network import Network
from floorcycle.engines.population import BUILDS, DAY_PRICE, FINDS, NO_TARGET, VACANT, Child, Population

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


class Cooling:
    """One run from hot to cold, `builds` schedules long, founded on at least one seed.

    With `target_days` it seeks the cheapest crew that fits them, and without, the shortest floor within the budget.
    """

    def __init__(
        self, network: Network, market: Market, target_days: int | None, seeds: Sequence[Seed], builds: int, dice: int
    ) -> None:
        self._bench, self._market, self.builds = Bench.of(network, market.most.tolist()), market, builds
        self._target_days = NO_TARGET if target_days is None else target_days
        size = min(max(int(MEMBERS_PER_ROOT_BUILD * builds**0.5), FEWEST_MEMBERS), MOST_MEMBERS)
        count, resources = len(network.durations), len(market.most)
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
            dice=np.random.SeedSequence(dice % 2**64).generate_state(1, np.uint64),
        )
        self._seeds, linked = min(len(seeds), size), np.array(network.order)
        for member, seed in enumerate(seeds[:size]):
            population.orders[member, FORWARDS] = linked[np.argsort(np.array(seed.starts)[linked], kind="stable")]
            population.starts[member, FORWARDS] = seed.starts
            population.crews[member] = seed.crew
        # Work is workers times days, so a day is at first worth its share of the whole crew.
        whole_price = market.prices.astype(float) @ population.crews[0]
        population.levels[DAY_PRICE] = max(1.0, whole_price / max(network.days(seeds[0].starts), 1))
        self._child = Child(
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
        return int(self._population.counts[BUILDS])

    def advance(self, builds: int, record: Array) -> list[Find]:
        """Build about so many more schedules. Gives the floors that beat `record`, which it lowers to match."""
        population, pause_at = self._population, min(self.built + builds, self.builds)
        slots = np.zeros((2, FIND_SLOTS), np.int64)
        finds = Finds(record, slots[0], slots[1], np.empty((FIND_SLOTS, len(self._child.order)), np.int32))
        found: list[Find] = []
        while True:
            population.counts[FINDS] = 0
            bench, market, child = self._bench, self._market, self._child
            anneal(bench, market, population, child, finds, self._seeds, self._target_days, pause_at, self.builds)
            for slot in range(population.counts[FINDS]):
                found.append(Find(int(finds.days[slot]), int(finds.prices[slot]), finds.starts[slot].tolist()))
            if self.built >= pause_at:
                return found
