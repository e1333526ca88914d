"""Lays a cycle out over the tower: first the site, from day 0 on, and then each supplier, back from its call-offs."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise

from floorcycle.tower.baselining.fitting import EFFORT, MisfitError, fitted, refuse_breaches
from floorcycle.tower.baselining.kept import Kept
from floorcycle.tower.model.baseline import Baseline, deliveries_of
from floorcycle.tower.model.cycle import Cycle
from floorcycle.tower.model.plan import Delivery, Place, Plan, Timing
from floorcycle.tower.model.project import Project, Zone


def lay_out(project: Project, cycle: Cycle, kept: Kept | None = None, effort: float = EFFORT) -> Baseline:
    """The baseline of a project. Raises MisfitError if a zone cannot keep to it.

    `effort` limits CP-SAT, which is asked only where shifting the work does not make it fit.
    """
    layout = _Layout(project, cycle, kept or Kept(project.calendars), effort)
    layout.add_site()
    for zone in cycle.typical.suppliers:
        layout.add_supplier(zone)
    return layout.baseline()


class _Layout:
    def __init__(self, project: Project, cycle: Cycle, kept: Kept, effort: float) -> None:
        self._project, self._cycle, self._kept, self._effort = project, cycle, kept, effort
        self._phases, self._plan = tuple(kept.phases(cycle, project.floors)), kept.plan
        self._cycles = Baseline(self._phases).cycles

    def baseline(self) -> Baseline:
        """All floors, in the tower's order."""
        was, plan = self._kept.baseline.tower(self._kept.calendars), {}
        for floor, cycle in enumerate(self._cycles, 1):
            for zone in (*cycle.typical.suppliers, cycle.typical.site):
                timing = self._plan[place := Place(zone.id, floor)]
                # A kept floor may gain or lose a call-off, where the site's data changed.
                if zone.names_deliveries and self._kept.holds(place):
                    timing = timing.sending(self._deliveries(zone, floor), was[place].deliveries)
                plan[place] = timing
        return Baseline(self._phases, plan)

    def add_site(self) -> None:
        """A special floor stretches time, or squeezes it, between the end below and its own."""
        site, typical, span = self._cycle.typical.site, self._cycle.typical, self._cycle.span(self._cycle.typical.site)
        floors, period = self._new_floors(site), typical.period(site)
        if not floors:
            return
        first = self._first_step(floors[0])
        added = (site.steps(self._project.special_floors.get(n, typical.cycle_days)) - period for n in floors)
        usual = [first, *(first + span + n * period for n in range(len(floors)))]
        real = [step + more for step, more in zip(usual, accumulate(added, initial=0), strict=True)]

        def wishes(starts: Sequence[int]) -> Iterator[tuple[Place, Timing]]:
            for n, floor in enumerate(floors):
                steps = (first + n * period + step for step in _on_floor(site, floor, starts, 0))
                wished = [_stretched(step, usual, real) for step in steps]
                for k, row in enumerate(site.on(floor).activities if site.special else ()):
                    if row.floors and row.planned_start is not None:
                        wished[k] = _stretched(first + n * period, usual, real) + row.planned_start
                yield Place(site.id, floor), Timing(tuple(wished), real[n + 1], _no_extra(site))

        self._add(site, [dict(wishes(starts)) for starts in self._typical_starts(site)], real == usual)

    def add_supplier(self, zone: Zone) -> None:
        """Each floor is the typical one, as late as its call-offs and the pace of the floors above allow."""
        floors, span, period = self._new_floors(zone), self._cycle.span(zone), self._cycle.typical.period(zone)
        time, site_time = self._kept.calendars.of(zone.id), self._kept.calendars.site
        ends: list[int] = []
        called = [self._call_offs(zone, floor) for floor in floors]
        for floor, dispatches in zip(floors, called, strict=True):
            site = self._plan[Place(self._cycles[floor - 1].typical.site.id, floor)]
            last = max(dispatches.values(), default=min(site.starts))
            ends.append(max([last, *ends[-1:]]) if zone.names_deliveries or not dispatches else last)

        def wishes(starts: Sequence[int]) -> Iterator[tuple[Place, Timing]]:
            finishes = [start + duration for start, duration in zip(starts, zone.durations, strict=True)]
            leads = {id: finishes[n] + span - max(finishes) for id, n in zone.position.items()}
            begins = None
            for floor, dispatches, end in reversed(list(zip(floors, called, ends, strict=True))):
                named = {id: step for id, step in dispatches.items() if id}
                ready = ((step, leads[id]) for id, step in named.items() if id in leads)
                latest = min(site_time.convert(step, time) - lead for step, lead in [(end, span), *ready])
                begins = latest if begins is None else min(latest, begins - period)
                steps = tuple(begins + step for step in _on_floor(zone, floor, starts, span))
                yield Place(zone.id, floor), Timing(steps, end, _no_extra(zone), tuple(named.values()))

        repeats = all(b - a == period for a, b in pairwise(ends)) and time is site_time and not zone.names_deliveries
        if floors:
            self._add(zone, [dict(wishes(starts)) for starts in self._typical_starts(zone)], repeats)

    def _add(self, zone: Zone, wishes: Sequence[Plan], is_in_rhythm: bool) -> None:
        """Take the first wishes, mended where they break a rule. A floor that merely repeats needs no mending."""
        is_site, calendars = zone is self._cycle.typical.site, self._kept.calendars
        follows_kept = zone.is_cyclic and self._kept.holds(Place(zone.id, 1))
        is_agreed = zone.agreed_starts is not None
        if is_in_rhythm and not (zone.special or follows_kept or is_agreed):
            self._plan.update(wishes[0])
            return
        towers = [Baseline(self._phases, self._plan | dict(plan)) for plan in wishes]
        if follows_kept:
            # The kept floors may leave no room. The reschedule that follows then finds it, at a cost.
            with suppress(MisfitError):
                floors = [tower.zone_floors(zone.id, calendars) for tower in towers]
                self._plan.update(fitted(floors, set(wishes[0]), self._effort))
                return
        floors = [tower.zone_floors(zone.id, calendars, min(wishes[0]).floor) for tower in towers]
        if is_site and is_agreed and is_in_rhythm and not zone.special:
            refuse_breaches(floors[0])
        self._plan.update(fitted(floors, set(wishes[0]), self._effort))

    def _new_floors(self, zone: Zone) -> list[int]:
        return [floor for floor in range(1, self._project.floors + 1) if not self._kept.holds(Place(zone.id, floor))]

    def _typical_starts(self, zone: Zone) -> list[Sequence[int]]:
        """The buffered floor, and then the shortest one. A supplier's lies at the end of its span."""
        compact = self._cycle.static.zones[zone.id].compact_starts
        if zone is not self._cycle.typical.site:
            spare = self._cycle.span(zone) - max(map(sum, zip(compact, zone.durations, strict=True)))
            compact = tuple(start + spare for start in compact)
        return list(dict.fromkeys([self._cycle.starts[zone.id], compact]))

    def _first_step(self, floor: int) -> int:
        """The site goes on in its old rhythm, or as much later as a floor that overlaps less needs."""
        if floor == 1:
            return 0
        old = self._cycles[floor - 2]
        overlap = min(each.span_days - each.typical.cycle_days for each in (old, self._cycle))
        return self._plan[Place(old.typical.site.id, floor - 1)].end - old.typical.site.steps(overlap)

    def _deliveries(self, zone: Zone, floor: int) -> list[Delivery]:
        below = Place(self._cycles[floor - 2].typical.site.id, floor - 1) if floor > 1 else None
        return list(deliveries_of(self._cycles[floor - 1], zone, floor, self._plan, below))

    def _call_offs(self, zone: Zone, floor: int) -> Mapping[str, int]:
        """By delivery, the dispatch that arrives as its window opens."""
        return {load.id: load.window(self._plan)[0] - load.transit for load in self._deliveries(zone, floor)}


def _on_floor(zone: Zone, floor: int, starts: Sequence[int], otherwise: int) -> Sequence[int]:
    """The typical floor's starts, for the rows of one floor."""
    if zone.on(floor) is zone:
        return starts
    return [starts[zone.position[a.id]] if a.id in zone.position else otherwise for a in zone.on(floor).activities]


def _stretched(step: int, usual: Sequence[int], real: Sequence[int]) -> int:
    """Where a step falls if the steps `usual` fall on `real`, and time runs evenly between them."""
    n = min(bisect_right(usual, step), len(usual) - 1)
    return real[n - 1] + (step - usual[n - 1]) * (real[n] - real[n - 1]) // (usual[n] - usual[n - 1])


def _no_extra(zone: Zone) -> tuple[int, ...]:
    return (0,) * len(zone.resources)
