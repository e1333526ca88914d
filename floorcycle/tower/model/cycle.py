"""One floor's plan: the crews, and where each activity lies within the cycle."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from floorcycle.solve import Engine as Engine
from floorcycle.tower.model.project import TypicalFloor, Zone

Status = Literal["optimal", "feasible"]
Crews = Mapping[str, tuple[int, ...]]


@dataclass(frozen=True)
class Outcome:
    """What a search reached. `bound` is proven; `engine` names the engine asked for."""

    objective: Decimal
    bound: Decimal
    status: Status
    engine: Engine
    solve_seconds: float


@dataclass(frozen=True)
class ZonePlan:
    """A zone's crew, and the shortest floor found for it that repeats on the cycle, starting at step 0.

    No such floor with this crew is shorter than `shortest_bound` days; the two lengths agree when proven.
    """

    crew: tuple[int, ...]
    compact_starts: tuple[int, ...]
    shortest_days: int
    shortest_bound: int


@dataclass(frozen=True)
class FrontierPoint:
    """The cheapest crews for one `work_days`, with a floor for each zone that shows they fit."""

    work_days: int
    zones: Mapping[str, ZonePlan]
    objective: Decimal
    status: Status


@dataclass(frozen=True)
class StaticPlan:
    """The frontier, by rising `work_days`, and the point on it that was chosen."""

    work_days: int
    frontier: tuple[FrontierPoint, ...]
    outcome: Outcome

    @property
    def zones(self) -> Mapping[str, ZonePlan]:
        """Each zone's plan at the chosen number of work days."""
        return next(point.zones for point in self.frontier if point.work_days == self.work_days)


@dataclass(frozen=True)
class Cycle:
    """A buffered static plan. Each zone's `starts` lie in its own floor, which ends `span` steps after step 0."""

    typical: TypicalFloor
    static: StaticPlan
    starts: Mapping[str, tuple[int, ...]]

    def span(self, zone: Zone) -> int:
        """How long one floor of a zone stays open."""
        return floor_span(self.typical, self.static.work_days, zone, self.static.zones[zone.id])

    @property
    def span_days(self) -> int:
        """The days from the beginning of a site floor to its end."""
        return self.typical.site.whole_days(self.span(self.typical.site))


def floor_span(typical: TypicalFloor, work_days: int, zone: Zone, plan: ZonePlan) -> int:
    """The steps that a floor is given. A supplier's buffers get a cycle at most: the rest is for casting ahead."""
    period = typical.period(zone)
    if zone.agreed_starts is not None:
        days = zone.whole_days(max(map(sum, zip(zone.agreed_starts, zone.durations, strict=True))))
    elif zone.id != typical.site.id:
        days = plan.shortest_days + zone.whole_days(period)
    else:
        days = plan.shortest_days + typical.cycle_days - work_days
    return min(max(zone.steps(days), period), zone.open_floors * period)


def static_cost(typical: TypicalFloor, work_days: int, crews: Crews) -> Decimal:
    """P: the weighted cost of the crews and of the delivery window."""
    rates = typical.rates
    site = typical.site.crew_cost(crews[typical.site.id]) + rates.window_cost(work_days)
    suppliers = sum((zone.crew_cost(crews[zone.id]) for zone in typical.suppliers), Decimal(0))
    return rates.site_weight * site + rates.supplier_weight * suppliers
