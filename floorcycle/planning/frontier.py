"""Joins the zones' staircases into the frontier, the best point on it, and a bound on P."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from floorcycle.engines.network import Network
from floorcycle.errors import BrokenPlanError
from floorcycle.model.costs import static_cost
from floorcycle.model.cycle import Engine, FrontierPoint, Outcome, StaticPlan, ZonePlan
from floorcycle.model.project import TypicalFloor
from floorcycle.model.rules import crew_faults, link_faults
from floorcycle.planning.crews import CrewRange
from floorcycle.planning.staircase import Cheapest, Floor, Question, Shortest, Staircase

Steps = list[tuple[int, Decimal]]


class Frontier:
    """`paced` are the zones whose floor must fit into `work_days`: all but those with an agreed cycle."""

    def __init__(self, typical: TypicalFloor) -> None:
        self.typical = typical
        self.zones = [Staircase(network, CrewRange.of(network)) for network in map(Network, typical.zones)]
        self.paced = [stairs for stairs in self.zones if stairs.zone.agreed_starts is None]
        self.agreed = [stairs for stairs in self.zones if stairs.zone.agreed_starts is not None]
        self._fewest_days = 1 if typical.site.agreed_starts is None else typical.cycle_days
        self._agreed_cost = sum((self.weight(s) * s.crews.least_cost for s in self.agreed), Decimal(0))

    def weight(self, stairs: Staircase) -> Decimal:
        return self.typical.rates.site_weight if stairs is self.zones[0] else self.typical.rates.supplier_weight

    def unfitted(self) -> list[Staircase]:
        """The zones with no floor yet that fits into `cycle_days`."""
        return [stairs for stairs in self.paced if stairs.floors[0].days > self.typical.cycle_days]

    def first_found(self) -> int:
        return max([self._fewest_days, *(stairs.floors[0].days for stairs in self.paced)])

    def first_possible(self) -> int:
        return max([self._fewest_days, *(stairs.days_bound(stairs.crews.top_price) for stairs in self.paced)])

    def costs(self) -> Steps:
        """P at each `work_days` where the crews found change."""
        steps = [[(floor.days, s.zone.crew_cost(floor.crew)) for floor in s.floors] for s in self.paced]
        return self._total(steps, self.first_found())

    def bounds(self) -> Steps:
        """The least that P can be, at each `work_days` where the zones' bounds change."""
        first, steps = self.first_possible(), []
        for stairs in self.paced:
            falls = np.flatnonzero(np.diff(stairs.price_bounds[first : self.typical.cycle_days + 1])) + first + 1
            steps.append([(d, stairs.crews.cost_at_least(stairs.price_bound(d))) for d in (first, *falls.tolist())])
        return self._total(steps, first)

    def _total(self, steps: list[Steps], first: int) -> Steps:
        changes: dict[int, Decimal] = defaultdict(Decimal, {first: self._agreed_cost})
        for stairs, zone_steps in zip(self.paced, steps, strict=True):
            weight, before = self.weight(stairs), Decimal(0)
            for days, cost in zone_steps:
                changes[max(days, first)] += weight * (cost - before)
                before = cost
        rates, crews, totals = self.typical.rates, Decimal(0), []
        for days in sorted(days for days in changes if days <= self.typical.cycle_days):
            crews += changes[days]
            totals.append((days, crews + rates.site_weight * rates.window_cost(days)))
        return totals

    def questions_at(self, work_days: int) -> Iterator[Question]:
        """What must be settled for this point: each zone's cheapest crew, and that crew's shortest floor."""
        for stairs in self.zones:
            yield Cheapest(stairs, work_days) if stairs in self.paced else Shortest(stairs, 0)
            yield Shortest(stairs, self._floor(stairs, work_days).price)

    def _floor(self, stairs: Staircase, work_days: int) -> Floor:
        return stairs.cheapest(work_days) or stairs.floors[0]

    def plan(self, engine: Engine, seconds: float) -> StaticPlan:
        checked: dict[tuple[str, int], ZonePlan] = {}
        points = []
        for work_days, _ in self.costs():
            zones = {}
            for stairs in self.zones:
                floor = self._floor(stairs, work_days)
                if (key := (stairs.zone.id, floor.days)) not in checked:
                    checked[key] = _checked(stairs, floor)
                zones[stairs.zone.id] = checked[key]
            cost = static_cost(self.typical, work_days, {id: zone.crew for id, zone in zones.items()})
            proven = all(
                s.crews.cost_at_least(s.price_bound(work_days)) == s.zone.crew_cost(zones[s.zone.id].crew)
                for s in self.paced
            )
            points.append(FrontierPoint(work_days, zones, cost, "optimal" if proven else "feasible"))
        best = min(points, key=lambda point: point.objective)
        bound, bound_days = min((cost, days) for days, cost in self.bounds())
        optimal = (bound, bound_days) == (best.objective, best.work_days)
        outcome = Outcome(best.objective, bound, "optimal" if optimal else "feasible", engine, seconds)
        return StaticPlan(best.work_days, tuple(points), outcome)


def _checked(stairs: Staircase, floor: Floor) -> ZonePlan:
    zone = stairs.zone
    finishes = [start + days for start, days in zip(floor.starts, zone.durations, strict=True)]
    for n, fault in (
        *link_faults(zone, floor.starts, finishes),
        *crew_faults(zone, floor.crew, floor.starts, finishes),
    ):
        raise BrokenPlanError(f'{zone.id}: "{zone.activities[n].id}" {fault}')
    if any(size > most for size, most in zip(floor.crew, stairs.crews.most, strict=True)):
        raise BrokenPlanError(f"{zone.id}: the crew {floor.crew} is above its limits")
    workloads = zip(stairs.network.work.tolist(), floor.crew, strict=True)
    bound = max([stairs.days_bound(floor.price), *(-(-work // size) for work, size in workloads if size)])
    return ZonePlan(floor.crew, floor.starts, max(finishes), bound)
