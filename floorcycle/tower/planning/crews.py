"""The crews that a zone may have, priced in whole numbers for the solvers."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from floorcycle.solve.engines.search import whole_unit
from floorcycle.tower.planning.network import Network

# Solvers report bounds as floats, which hold whole numbers exactly up to here.
LARGEST_PRICE = 2**52


@dataclass(frozen=True)
class CrewRange:
    """A crew's price counts what it has above `least`, and ranks crews by cost, then by their unpaid workers."""

    least: tuple[int, ...]
    most: tuple[int, ...]
    prices: tuple[int, ...]
    least_cost: Decimal = Decimal(0)
    unit: Decimal = Decimal(1)
    prices_per_unit: int = 1

    @classmethod
    def of(cls, network: Network, period: int) -> "CrewRange":
        """`period` matters only to an agreed cycle that overlaps."""
        zone = network.zone
        if zone.agreed_starts is None:
            needed, useful = network.needs.max(axis=0).tolist(), network.useful
        else:
            needed = useful = network.peak(zone.agreed_starts, period * zone.is_cyclic)
        for row in zone.special:
            needed = list(map(max, needed, row.needs)) if row.duration else needed
        least, most = [], []
        for resource, low, high in zip(zone.resources, needed, useful, strict=True):
            least.append(low if resource.size is None else resource.size)
            most.append(max(least[-1], min(high, resource.max or high)) if resource.size is None else resource.size)
        spare = [high - low for low, high in zip(least, most, strict=True)]
        costs = [r.cost if room else Decimal(0) for r, room in zip(zone.resources, spare, strict=True)]
        per_unit = 1 + sum(room for room, cost in zip(spare, costs, strict=True) if not cost)
        unit = whole_unit(costs)
        while zone.crew_cost(spare) / unit * per_unit > LARGEST_PRICE:
            unit *= 10  # Prices are then rounded down, so that bounds stay true.
        prices = tuple(int(cost / unit) * per_unit if cost else 1 for cost in costs)
        return cls(tuple(least), tuple(most), prices, zone.crew_cost(least), unit, per_unit)

    @property
    def top_price(self) -> int:
        """The price of the largest crew."""
        return self.price(self.most)

    def price(self, crew: Iterable[int]) -> int:
        """What a crew costs above the least one, in whole units of price."""
        return sum(price * (size - low) for price, size, low in zip(self.prices, crew, self.least, strict=True))

    def cost_at_least(self, price: int) -> Decimal:
        """The least that a crew of this price costs, in money."""
        return self.least_cost + price // self.prices_per_unit * self.unit

    def largest_for(self, price: int) -> tuple[int, ...]:
        """The most of each resource in any crew of at most this price."""
        sizes = zip(self.least, self.most, self.prices, strict=True)
        return tuple(min(high, low + price // each) if each else high for low, high, each in sizes)
