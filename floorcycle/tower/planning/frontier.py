"""Joins the zones' staircases into the frontier, the best point on it, and a bound on P."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from floorcycle.errors import BrokenPlanError
from floorcycle.solve.engines.search import Deadline, Search
from floorcycle.tower.model.cycle import FrontierPoint, Outcome, StaticPlan, Status, ZonePlan, static_cost
from floorcycle.tower.model.project import TypicalFloor
from floorcycle.tower.planning.crews import CrewRange
from floorcycle.tower.planning.network import Network
from floorcycle.tower.planning.shortening import fits, shortened
from floorcycle.tower.planning.staircase import Cheapest, FittingFloor, Question, Shortest, Staircase
from floorcycle.tower.rules.typical_floor import typical_floor_faults

Steps = list[tuple[int, Decimal]]
# Of the time limit, for each engine, where any zone is cyclic.
SHORTENING_SHARE = 0.05


class Frontier:
    """`free` are the zones with no agreed cycle. Those with no cycle of their own are `paced`: they fit `work_days`."""

    def __init__(self, typical: TypicalFloor) -> None:
        self.typical = typical
        self.zones = [
            Staircase(network, CrewRange.of(network, typical.period(zone)), zone.cycle_days or typical.cycle_days)
            for zone, network in zip(typical.zones, map(Network, typical.zones), strict=True)
        ]
        self.free = [staircase for staircase in self.zones if staircase.zone.agreed_starts is None]
        self.paced = [staircase for staircase in self.free if staircase.zone.cycle_days is None]
        self.agreed = [staircase for staircase in self.zones if staircase.zone.agreed_starts is not None]
        self._fewest_days = 1 if typical.site.agreed_starts is None else typical.cycle_days
        self._agreed_cost = sum((self.weight(s) * s.crews.least_cost for s in self.agreed), Decimal(0))

    def weight(self, staircase: Staircase) -> Decimal:
        """The weight of a zone's crew cost in P."""
        return self.typical.rates.site_weight if staircase is self.zones[0] else self.typical.rates.supplier_weight

    def unfitted(self) -> list[Staircase]:
        """The zones with no floor yet that fits their cycle."""
        return [staircase for staircase in self.free if staircase.floors[0].days > staircase.cycle_days]

    def is_impossible(self) -> bool:
        """Whether it is proven that some zone does not fit its cycle."""
        return any(staircase.days_bound(staircase.crews.top_price) > staircase.cycle_days for staircase in self.free)

    def first_found(self) -> int:
        """The fewest work days for which every paced zone has a floor so far."""
        return max([self._fewest_days, *(staircase.floors[0].days for staircase in self.paced)])

    def first_possible(self) -> int:
        """The fewest work days that no proof has ruled out."""
        return max([self._fewest_days, *(staircase.days_bound(staircase.crews.top_price) for staircase in self.paced)])

    def costs(self) -> Steps:
        """P at each `work_days` where the crews found change."""
        steps = []
        for staircase in self.free:
            floors = [self._floor(staircase, 0)._replace(days=0)] if staircase.zone.cycle_days else staircase.floors
            steps.append([(floor.days, staircase.zone.crew_cost(floor.crew)) for floor in floors])
        return self._total(steps, self.first_found())

    def bounds(self) -> Steps:
        """The least that P can be, at each `work_days` where the zones' bounds change."""
        first, steps = self.first_possible(), []
        for staircase in self.free:
            falls = np.flatnonzero(np.diff(staircase.price_bounds[first : self.typical.cycle_days + 1])) + first + 1
            points = [first] if staircase.zone.cycle_days else [first, *falls.tolist()]
            steps.append([(days, self._least_cost(staircase, days)) for days in points])
        return self._total(steps, first)

    def _least_cost(self, staircase: Staircase, work_days: int) -> Decimal:
        return staircase.crews.cost_at_least(staircase.price_bound(staircase.zone.cycle_days or work_days))

    def _total(self, steps: list[Steps], first: int) -> Steps:
        changes: dict[int, Decimal] = defaultdict(Decimal, {first: self._agreed_cost})
        for staircase, zone_steps in zip(self.free, steps, strict=True):
            weight, before = self.weight(staircase), Decimal(0)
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
        for staircase in self.zones:
            if staircase in self.free:
                yield Cheapest(staircase, staircase.zone.cycle_days or work_days)
            # A cyclic zone's shortest period matters only as the edge of a step.
            if staircase in self.paced or not staircase.zone.is_cyclic:
                yield Shortest(staircase, self._floor(staircase, work_days).price)

    def _floor(self, staircase: Staircase, work_days: int) -> FittingFloor:
        return staircase.cheapest(staircase.zone.cycle_days or work_days) or staircase.floors[0]

    def plan(self, search: Search, deadline: Deadline) -> StaticPlan:
        """The frontier as it stands. What is left of the time goes to the floors of the chosen cyclic crews."""
        points = [d for d, _ in self.costs() if all(fits(s, self._floor(s, d), d) for s in self.paced)]
        costs = {days: self._cost(days) for days in points or [self.typical.cycle_days]}
        chosen, checked = min(costs, key=costs.__getitem__), dict[tuple[str, int], ZonePlan]()
        seconds = search.time_limit * SHORTENING_SHARE / max(sum(s.zone.is_cyclic for s in self.zones), 1)
        frontier = []
        for days in sorted(costs, key=lambda days: days != chosen):
            zones = {}
            for staircase in self.zones:
                floor = self._floor(staircase, days)
                if (key := (staircase.zone.id, floor.days)) not in checked:
                    checked[key] = _checked(staircase, floor, search, seconds * (days == chosen))
                zones[staircase.zone.id] = checked[key]
            proven = all(self._least_cost(s, days) == s.zone.crew_cost(zones[s.zone.id].crew) for s in self.free)
            frontier.append(FrontierPoint(days, zones, costs[days], "optimal" if proven else "feasible"))
        bound, bound_days = min((cost, days) for days, cost in self.bounds())
        status: Status = "optimal" if (bound, bound_days) == (costs[chosen], chosen) else "feasible"
        outcome = Outcome(costs[chosen], bound, status, search.engine, deadline.elapsed)
        return StaticPlan(chosen, tuple(sorted(frontier, key=lambda point: point.work_days)), outcome)

    def _cost(self, work_days: int) -> Decimal:
        return static_cost(self.typical, work_days, {s.zone.id: self._floor(s, work_days).crew for s in self.zones})


def _checked(staircase: Staircase, floor: FittingFloor, search: Search, seconds: float) -> ZonePlan:
    """A zone's part of a point, once the judge has passed its floors."""
    zone, starts = staircase.zone, floor.starts
    if any(size > most for size, most in zip(floor.crew, staircase.crews.most, strict=True)):
        raise BrokenPlanError(f"{zone.id}: the crew {floor.crew} is above its limits")
    workloads = zip(staircase.network.work.tolist(), floor.crew, strict=True)
    bound = max([0, *(zone.whole_days(-(-work // size)) for work, size in workloads if size)])
    floors = {floor.days: starts}
    if not zone.is_cyclic:
        bound = max(bound, staircase.days_bound(floor.price))
    elif zone.agreed_starts is None:
        starts, bound = shortened(staircase, floor, search, seconds)
        floors[staircase.cycle_days] = starts
    # The readers have judged an agreed cycle, on its real dates.
    for days, each in floors.items() if starts != staircase.agreed_starts else ():
        period = zone.steps(days)
        for n, fault in typical_floor_faults(zone, floor.crew, each, period, zone.open_floors * period):
            raise BrokenPlanError(f'{zone.id}: "{zone.activities[n].id}" {fault}')
    days = zone.whole_days(staircase.network.length(starts))
    return ZonePlan(floor.crew, starts, days, min(bound, days))
