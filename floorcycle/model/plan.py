"""A plan for the whole tower, and the tower that it is a plan for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from floorcycle.model.cycle import ZonePlan
from floorcycle.model.project import Rates, Zone
from floorcycle.model.work import finish_day


class Place(NamedTuple):
    """One zone's floor."""

    zone: str
    floor: int


class Timing(NamedTuple):
    """One zone's floor as planned: a start per activity, its end, and extra crew per resource."""

    starts: tuple[int, ...]
    end: int
    extra: tuple[int, ...]


Plan = Mapping[Place, Timing]


@dataclass(frozen=True)
class Delivery:
    """What ties a supplier's floor to the site. `waiting` holds positions of site activities."""

    site: Place
    site_below: Place | None
    waiting: Sequence[int]
    transit_days: int
    window_offset: int
    window_days: int

    def window(self, plan: Plan) -> tuple[int, int]:
        """The days on which the window opens and closes. It follows the site's end of the floor below."""
        close = (plan[self.site_below].end if self.site_below else 0) + self.window_offset
        return close - self.window_days, close


@dataclass(frozen=True)
class ZoneFloor:
    """The work of one zone's floor, with the reported delays already in it.

    A supplier's floor has a `delivery`; the site's has none, and lists its `suppliers`.
    `holds` maps an activity's position to the day before which it cannot start.
    """

    place: Place
    zone: Zone
    rates: Rates
    static: ZonePlan
    baseline: Timing
    below: Place | None
    durations: tuple[int, ...]
    holds: Mapping[int, int]
    stopped: frozenset[int]
    delivery: Delivery | None
    suppliers: tuple[Place, ...]

    @property
    def crew(self) -> tuple[int, ...]:
        return self.static.crew

    @property
    def is_site(self) -> bool:
        return self.delivery is None

    def finish(self, activity: int, start: int) -> int:
        return finish_day(start, self.durations[activity], self.stopped)

    def finishes(self, timing: Timing) -> list[int]:
        return [self.finish(n, start) for n, start in enumerate(timing.starts)]

    def capacity(self, extra: Sequence[int]) -> tuple[int, ...]:
        return tuple(size + more for size, more in zip(self.crew, extra, strict=True))


# Ordered floor by floor, suppliers before the site, so that each floor follows all that it waits for.
Tower = Mapping[Place, ZoneFloor]


def site_floors(tower: Tower) -> list[ZoneFloor]:
    return [floor for floor in tower.values() if floor.is_site]


def deliveries_to(tower: Tower, site: ZoneFloor) -> list[tuple[Place, Delivery]]:
    return [(place, delivery) for place in site.suppliers if (delivery := tower[place].delivery)]


def tower_finish_day(tower: Tower, plan: Plan) -> int:
    """The day on which the site hands over its last floor."""
    return plan[site_floors(tower)[-1].place].end


def recovered_by_floor(tower: Tower, plan: Plan) -> int | None:
    """The first site floor from which all end on the baseline."""
    first = None
    for floor in reversed(site_floors(tower)):
        if plan[floor.place].end != floor.baseline.end:
            break
        first = floor.place.floor
    return first


def first_use(delivery: Delivery, plan: Plan) -> int:
    """The day on which the site first works with a delivery's pieces."""
    return min(plan[delivery.site].starts[n] for n in delivery.waiting)
