"""The cycles and crews that are worth a look, and which of them lie next to each other."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from floorcycle.errors import InputError, NoPlanError, OutOfTimeError
from floorcycle.solve.engines.search import Search
from floorcycle.tower.model.cycle import Cycle, FrontierPoint, Outcome, StaticPlan, ZonePlan, static_cost
from floorcycle.tower.model.project import Project, TypicalFloor, Zone, ZoneResource
from floorcycle.tower.planning import plan_static

Crew = tuple[int, ...]
# The project's files, as they would read with another `cycle_days`. Raises InputError if they cannot have it.
ProjectAt = Callable[[int], Project]


class Candidate(NamedTuple):
    """A crew for each zone, the site first."""

    cycle_days: int
    crews: tuple[Crew, ...]

    def move_to(self, other: "Candidate") -> tuple[int, ...]:
        """For the cycle and each resource, whether the other has more, the same or less."""
        pairs = zip(chain([self.cycle_days], *self.crews), chain([other.cycle_days], *other.crews), strict=True)
        return tuple((theirs > ours) - (theirs < ours) for ours, theirs in pairs)


class _Known(NamedTuple):
    """A zone's floor, and the `work_days` that it needs."""

    days: int
    plan: ZonePlan


class Candidates:
    """All come from the frontier of their cycle, which is planned when it is first needed.

    The zones in `settled` have begun their last floor, and keep the crew that they have in the `standing` cycle.
    """

    def __init__(self, project_at: ProjectAt, standing: Cycle, settled: set[str], search: Search) -> None:
        self._project_at, self._standing, self._settled, self._search = project_at, standing, settled, search
        self._projects: dict[int, Project] = {}
        self._frontiers: dict[int, list[list[_Known]]] = {}

    def corners(self, cycle_days: int) -> list[Candidate]:
        """The fastest crews of a cycle, and the cheapest. There are none if no crews fit it."""
        if not (frontier := self._frontier(cycle_days)):
            return []
        return [Candidate(cycle_days, tuple(known[end].plan.crew for known in frontier)) for end in (-1, 0)]

    def fewest_days(self, cycle_days: int) -> int:
        """The shortest cycle that the frontier of this one has crews for."""
        return max([1, *(min(each.days for each in known) for known in self._frontier(cycle_days))])

    def strongest(self, cycle_days: int) -> list[Candidate]:
        """All the crew that is allowed and of use: on site, with the cheapest factories, and then everywhere."""
        if not (corners := self.corners(cycle_days)):
            return []
        most = Candidate(cycle_days, tuple(map(self._most, self._projects[cycle_days].typical.zones, corners[0].crews)))
        return [self._with_cheapest_factories(most), most]

    def neighbours(self, candidate: Candidate, cycles: range) -> Iterator[Candidate]:
        """Large changes to all crews first, then other cycles, and then the other crews of each zone."""
        days, stride = candidate.cycle_days, max(len(cycles) // 8, 1)
        yield self._with_cheapest_factories(candidate)
        yield self._halfway(candidate, self.corners(days)[0])
        for other in dict.fromkeys((days + stride, days - stride, days + 1, days - 1)):
            if other in cycles and (frontier := self._frontier(other)):
                pairs = zip(candidate.crews, frontier, strict=True)
                yield Candidate(other, tuple(c if _floor_for(c, known) else known[0].plan.crew for c, known in pairs))
        for k, zone in enumerate(self._projects[days].typical.zones):
            for crew in self._other_crews(zone, candidate.crews[k], self._frontier(days)[k]):
                yield candidate._replace(crews=(*candidate.crews[:k], crew, *candidate.crews[k + 1 :]))

    def project(self, candidate: Candidate) -> Project:
        """The project with the candidate's lines in its project.toml."""
        project = self._projects[candidate.cycle_days]
        crews = dict(zip((zone.id for zone in project.typical.zones), candidate.crews, strict=True))
        return replace(project, typical=self._sized(project.typical, lambda zone, k: crews[zone.id][k]))

    def static(self, candidate: Candidate) -> StaticPlan:
        """A static plan with no search: each zone has the shortest known floor that its crew can work."""
        typical, plans, work_days = self._projects[candidate.cycle_days].typical, {}, 1
        for zone, crew, known in zip(typical.zones, candidate.crews, self._frontier(candidate.cycle_days), strict=True):
            floor = _floor_for(crew, known)
            assert floor
            plans[zone.id], work_days = replace(floor.plan, crew=crew, shortest_bound=0), max(work_days, floor.days)
        work_days = work_days if typical.site.agreed_starts is None else typical.cycle_days
        cost = static_cost(typical, work_days, {id: plan.crew for id, plan in plans.items()})
        point = FrontierPoint(work_days, plans, cost, "feasible")
        return StaticPlan(work_days, (point,), Outcome(cost, 0 * cost, "feasible", self._search.engine, 0))

    def is_free(self, zone: Zone, resource: ZoneResource) -> bool:
        """A `size` with no `max` is what the project owns. An agreed cycle brings its own crews."""
        is_owned = resource.size is not None and resource.max is None
        return not is_owned and zone.agreed_starts is None and zone.id not in self._settled

    def _with_cheapest_factories(self, candidate: Candidate) -> Candidate:
        factories = (known[0].plan.crew for known in self._frontier(candidate.cycle_days)[1:])
        return candidate._replace(crews=(candidate.crews[0], *factories))

    def _halfway(self, start: Candidate, goal: Candidate) -> Candidate:
        """Each crew has half as many more than the goal's, as far as it can still work a known floor."""

        def halved(zone: Zone, crew: Crew, least: Crew, known: list[_Known]) -> Crew:
            sizes = zip(crew, least, (_step(zone, k) for k in range(len(crew))), strict=True)
            fewer = tuple(min(size, low + (size - low) // (2 * step) * step) for size, low, step in sizes)
            return fewer if _floor_for(fewer, known) else crew

        zones, frontier = self._projects[start.cycle_days].typical.zones, self._frontier(start.cycle_days)
        return start._replace(crews=tuple(map(halved, zones, start.crews, goal.crews, frontier)))

    def _sized(self, typical: TypicalFloor, size: Callable[[Zone, int], int | None]) -> TypicalFloor:
        def resized(zone: Zone) -> Zone:
            resources = (
                replace(r, size=size(zone, k)) if self.is_free(zone, r) else r for k, r in enumerate(zone.resources)
            )
            return replace(zone, resources=tuple(resources))

        return replace(typical, site=resized(typical.site), suppliers=tuple(map(resized, typical.suppliers)))

    def _frontier(self, cycle_days: int) -> list[list[_Known]]:
        """For each zone, its known floors from the cheapest crew to the dearest."""
        if cycle_days not in self._frontiers:
            try:
                self._projects[cycle_days] = self._project_at(cycle_days)
                self._frontiers[cycle_days] = self._planned(
                    self._sized(self._projects[cycle_days].typical, lambda *_: None)
                )
            except (InputError, NoPlanError):
                self._frontiers[cycle_days] = []
        return self._frontiers[cycle_days]

    def _planned(self, typical: TypicalFloor) -> list[list[_Known]]:
        """The standing plan had more time than a search here gets, so its floors are used wherever they hold."""
        standing, was = self._standing, self._sized(self._standing.typical, lambda *_: None)
        is_same_cycle = typical.cycle_days == was.cycle_days
        holding = [zone in was.zones and (is_same_cycle or not zone.is_cyclic) for zone in typical.zones]
        is_covered = all(holding) and was == standing.typical and typical.cycle_days <= was.cycle_days
        try:
            points = () if is_covered else plan_static(typical, self._search).frontier
        except OutOfTimeError:
            points = ()
        frontier = []
        for zone, holds in zip(typical.zones, holding, strict=True):
            floors = [_known(zone, point) for point in (*points, *standing.static.frontier * holds)]
            fitting = sorted((each for each in floors if each.days <= typical.cycle_days), key=lambda each: -each.days)
            known = sorted(
                {each.plan.crew: each for each in fitting}.values(), key=lambda e: zone.crew_cost(e.plan.crew)
            )
            frontier.append(known[:1] if zone.id in self._settled else known)
        return frontier if all(frontier) else []

    def _most(self, zone: Zone, crew: Crew) -> Crew:
        def most(k: int, resource: ZoneResource) -> int:
            useful = sum(activity.needs[k] for activity in zone.activities) * zone.open_floors
            return max(min(useful, resource.max or useful), crew[k]) if self.is_free(zone, resource) else crew[k]

        return tuple(most(k, resource) for k, resource in enumerate(zone.resources))

    def _other_crews(self, zone: Zone, crew: Crew, known: list[_Known]) -> Iterator[Crew]:
        """The frontier's next cheaper and next dearer crew, and then each resource smaller or larger by a step."""
        cost, most = zone.crew_cost(crew), self._most(zone, crew)
        yield from [each.plan.crew for each in known if zone.crew_cost(each.plan.crew) < cost][-1:]
        yield from [each.plan.crew for each in known if zone.crew_cost(each.plan.crew) > cost][:1]
        for k in (k for k, resource in enumerate(zone.resources) if self.is_free(zone, resource)):
            step, gang = _step(zone, k), max(activity.needs[k] for activity in zone.activities)
            for size in dict.fromkeys((crew[k] - step, crew[k] + step, min(crew[k] + gang, most[k]))):
                if size <= most[k] and _floor_for(other := (*crew[:k], size, *crew[k + 1 :]), known):
                    yield other


def _step(zone: Zone, resource: int) -> int:
    """A crew that changes by less than this can do no other work."""
    return math.gcd(*(activity.needs[resource] for activity in zone.activities)) or 1


def _known(zone: Zone, point: FrontierPoint) -> _Known:
    plan = point.zones[zone.id]
    if zone.cycle_days or zone.agreed_starts is not None:
        return _Known(0, plan)
    return _Known(point.work_days if zone.is_cyclic else plan.shortest_days, plan)


def _floor_for(crew: Crew, known: list[_Known]) -> _Known | None:
    possible = (each for each in known if all(map(int.__le__, each.plan.crew, crew)))
    return min(possible, key=lambda each: (each.days, each.plan.shortest_days), default=None)
