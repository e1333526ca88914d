"""All that is known of one zone: the best floors found, and what is proven about better ones."""

from bisect import bisect_right
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from floorcycle.tower.planning.crews import CrewRange
from floorcycle.tower.planning.network import Ints, Network

IMPOSSIBLE = 2**62


class FittingFloor(NamedTuple):
    """A floor that fits `days`. In a cyclic zone those are its period, and `at_cycle` its starts at the cycle."""

    days: int
    price: int
    crew: tuple[int, ...]
    starts: tuple[int, ...]
    at_cycle: tuple[int, ...] = ()


class Limit(NamedTuple):
    """Proven: no floor that fits `days` has a crew below `price`."""

    days: int
    price: int


class Staircase:
    """`floors` run from the shortest to the cheapest. A floor gives way only to a strictly better one."""

    def __init__(self, network: Network, crews: CrewRange, cycle_days: int) -> None:
        self.network, self.crews, self.zone, self.cycle_days = network, crews, network.zone, cycle_days
        self.longest_days = max(self.zone.whole_days(network.serial_steps), network.chain_days)
        self.floors: list[FittingFloor] = []
        self.proven = self._by_workload()
        self.agreed_starts = self.zone.agreed_starts and _from_zero(self.zone.agreed_starts)

    @property
    def price_bounds(self) -> Ints:
        """For each number of days, the least price of any floor that fits them, or fewer."""
        return self.proven if self.network.always_stretches else np.minimum.accumulate(self.proven)

    def with_floors(self, floors: list[FittingFloor]) -> "Staircase":
        """A copy that one attempt can add its own finds to."""
        other = copy(self)
        other.floors = floors
        return other

    def _by_workload(self) -> Ints:
        """For each number of days, the price of crews that could just do the work if they were never idle."""
        days = np.arange(self.longest_days + 1)
        steps, least = np.maximum(days * self.zone.steps_per_day, 1), np.array(self.crews.least, np.int64)
        sizes = np.maximum(-(-self.network.work // steps[:, None]), least)
        bounds: Ints = (sizes - least) @ np.array(self.crews.prices, np.int64)
        bounds[(sizes > self.crews.most).any(axis=1) | (days < self.network.chain_days)] = IMPOSSIBLE
        return bounds

    def floor_of(self, starts: Sequence[int], days: int = 0, at_cycle: Sequence[int] = ()) -> FittingFloor | None:
        """These starts from step 0, with the smallest crew that can work them. A cyclic zone's repeat every `days`.

        None if they are not known to fit the zone's cycle too.
        """
        zone, network, starts = self.zone, self.network, _from_zero(starts)
        if not zone.is_cyclic:
            crew = tuple(map(max, self.crews.least, network.peak(starts)))
            return FittingFloor(zone.whole_days(network.length(starts)), self.crews.price(crew), crew, starts)
        period, cycle = zone.steps(days), zone.steps(self.cycle_days)
        crew = tuple(map(max, self.crews.least, network.peak(starts, period)))
        if days >= self.cycle_days:
            return FittingFloor(days, self.crews.price(crew), crew, starts, starts if days == self.cycle_days else ())
        if not (fitted := network.stretched(starts, period, cycle)):
            if not at_cycle:
                return None
            fitted, crew = _from_zero(at_cycle), tuple(map(max, crew, network.peak(at_cycle, cycle)))
        return FittingFloor(days, self.crews.price(crew), crew, starts, fitted)

    def offer(self, floor: FittingFloor | None) -> None:
        """Keep a floor unless another is as short and as cheap, and drop those that it beats."""
        if floor and ((rival := self.cheapest(floor.days)) is None or floor.price < rival.price):
            kept = [other for other in self.floors if other.days < floor.days or other.price < floor.price]
            self.floors = sorted([*kept, floor])

    def prove(self, limit: Limit) -> None:
        """Record a proven least price for floors within so many days."""
        within = self.proven[0 if self.network.always_stretches else max(limit.days, 0) : max(limit.days + 1, 0)]
        np.maximum(within, limit.price if limit.price <= self.crews.top_price else IMPOSSIBLE, out=within)

    def period_to_try(self, days: int, price: int, seeks_shortest: bool) -> int:
        """One of the periods, up to `days`, at which a crew of that price is not ruled out."""
        possible = np.flatnonzero(self.proven[: days + 1] <= price).tolist()
        if seeks_shortest and self.cycle_days in possible:
            return self.cycle_days
        return int(possible[len(possible) * 2 // 3 if seeks_shortest else -1])

    def cheapest(self, days: int) -> FittingFloor | None:
        """The cheapest known floor that fits within so many days."""
        fitting = bisect_right(self.floors, days, key=lambda floor: floor.days)
        return self.floors[fitting - 1] if fitting else None

    def shortest(self, price: int) -> FittingFloor | None:
        """The shortest known floor at this price or less."""
        return next((floor for floor in self.floors if floor.price <= price), None)

    def price_bound(self, days: int) -> int:
        """The proven least price of a floor within so many days."""
        return int(self.price_bounds[min(days, self.longest_days)])

    def days_bound(self, price: int) -> int:
        """The proven fewest days of a floor at this price."""
        return int(np.count_nonzero(self.price_bounds > price))


def _from_zero(starts: Sequence[int]) -> tuple[int, ...]:
    first = min(starts)
    return tuple(start - first for start in starts)


@dataclass(frozen=True)
class Cheapest:
    """Which is the cheapest crew whose floor fits into `days`?"""

    staircase: Staircase
    days: int

    @property
    def best(self) -> FittingFloor | None:
        """The best answer so far."""
        return self.staircase.cheapest(self.days)

    @property
    def to_beat(self) -> tuple[int, int]:
        """The most days and the highest price of a better answer."""
        return min(
            self.days, self.staircase.longest_days
        ), self.best.price - 1 if self.best else self.staircase.crews.top_price

    @property
    def settled(self) -> bool:
        """Whether the best answer is proven, or it is proven that there is none."""
        return self.staircase.price_bound(self.days) >= (self.best.price if self.best else IMPOSSIBLE)


@dataclass(frozen=True)
class Shortest:
    """Which is the shortest floor with a crew of at most `price`?"""

    staircase: Staircase
    price: int

    @property
    def best(self) -> FittingFloor | None:
        """The best answer so far."""
        return self.staircase.shortest(self.price)

    @property
    def to_beat(self) -> tuple[int, int]:
        """The most days and the highest price of a better answer."""
        return self.best.days - 1 if self.best else self.staircase.longest_days, self.price

    @property
    def settled(self) -> bool:
        """Whether the best answer is proven."""
        return self.best is not None and self.staircase.days_bound(self.price) >= self.best.days


Question = Cheapest | Shortest


@dataclass
class AttemptResult:
    """What one attempt of search has to add to a staircase."""

    floors: list[FittingFloor] = field(default_factory=list)
    limits: list[Limit] = field(default_factory=list)

    def add_floor(self, floor: FittingFloor | None) -> None:
        """Add a floor to the result, if there is one."""
        if floor:
            self.floors.append(floor)

    def add_to(self, staircase: Staircase) -> None:
        """Give a staircase the floors found and the limits proven."""
        for floor in self.floors:
            staircase.offer(floor)
        for limit in self.limits:
            staircase.prove(limit)
