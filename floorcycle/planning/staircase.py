"""All that is known of one zone: the best floors found, and what is proven about better ones."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from floorcycle.engines.network import Ints, Network
from floorcycle.planning.crews import CrewRange

IMPOSSIBLE = 2**62


class Floor(NamedTuple):
    days: int
    price: int
    crew: tuple[int, ...]
    starts: tuple[int, ...]


class Limit(NamedTuple):
    """Proven: no floor of at most `days` has a crew below `price`."""

    days: int
    price: int


class Staircase:
    """`floors` run from the shortest to the cheapest. A floor gives way only to a strictly better one."""

    def __init__(self, network: Network, crews: CrewRange) -> None:
        self.network, self.crews, self.zone = network, crews, network.zone
        self.floors: list[Floor] = []
        self.price_bounds = self._by_workload()

    def _by_workload(self) -> Ints:
        """For each number of days, the price of crews that could just do the work if they were never idle."""
        days = np.arange(self.network.serial_days + 1)
        sizes = np.maximum(-(-self.network.work // np.maximum(days, 1)[:, None]), np.array(self.crews.least, np.int64))
        bounds: Ints = (sizes - np.array(self.crews.least, np.int64)) @ np.array(self.crews.prices, np.int64)
        bounds[(sizes > self.crews.most).any(axis=1) | (days < self.network.chain_days)] = IMPOSSIBLE
        return bounds

    def floor_of(self, starts: Sequence[int]) -> Floor:
        """These starts from day 0, with the smallest crew that can work them."""
        first = min(starts)
        starts = tuple(start - first for start in starts)
        crew = tuple(map(max, self.crews.least, self.network.peak(starts).tolist()))
        return Floor(self.network.days(starts), self.crews.price(crew), crew, starts)

    def offer(self, floor: Floor) -> None:
        rival = self.cheapest(floor.days)
        if rival is None or floor.price < rival.price:
            kept = [other for other in self.floors if other.days < floor.days or other.price < floor.price]
            self.floors = sorted([*kept, floor])

    def prove(self, limit: Limit) -> None:
        within = self.price_bounds[: max(limit.days + 1, 0)]
        np.maximum(within, limit.price if limit.price <= self.crews.top_price else IMPOSSIBLE, out=within)

    def cheapest(self, days: int) -> Floor | None:
        fitting = bisect_right(self.floors, days, key=lambda floor: floor.days)
        return self.floors[fitting - 1] if fitting else None

    def shortest(self, price: int) -> Floor | None:
        return next((floor for floor in self.floors if floor.price <= price), None)

    def price_bound(self, days: int) -> int:
        return int(self.price_bounds[min(days, len(self.price_bounds) - 1)])

    def days_bound(self, price: int) -> int:
        return int(np.count_nonzero(self.price_bounds > price))


@dataclass(frozen=True)
class Cheapest:
    """Which is the cheapest crew whose floor fits into `days`?"""

    stairs: Staircase
    days: int

    @property
    def best(self) -> Floor | None:
        return self.stairs.cheapest(self.days)

    @property
    def settled(self) -> bool:
        return self.stairs.price_bound(self.days) >= (self.best.price if self.best else IMPOSSIBLE)


@dataclass(frozen=True)
class Shortest:
    """Which is the shortest floor with a crew of at most `price`?"""

    stairs: Staircase
    price: int

    @property
    def best(self) -> Floor | None:
        return self.stairs.shortest(self.price)

    @property
    def settled(self) -> bool:
        return self.best is not None and self.stairs.days_bound(self.price) >= self.best.days


Question = Cheapest | Shortest


@dataclass
class Findings:
    """What one spell of search has to add to a staircase."""

    floors: list[Floor] = field(default_factory=list)
    limits: list[Limit] = field(default_factory=list)

    def add_to(self, stairs: Staircase) -> None:
        for floor in self.floors:
            stairs.offer(floor)
        for limit in self.limits:
            stairs.prove(limit)
