"""Makes the tasks of a tower, and asks each rule what they wait for and what they cost."""

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from floorcycle.core.costs import ZERO
from floorcycle.core.elements import Cost, FloorTasks, Lag, Task
from floorcycle.core.pace import ANY_TIME
from floorcycle.core.problem import Problem
from floorcycle.tower.model.plan import Booking, DayOff, Place, Tower, Work, ZoneFloor
from floorcycle.tower.model.project import Link, Zone
from floorcycle.tower.rules.contract_dates import contract_dates
from floorcycle.tower.rules.crew_pools import CrewPools
from floorcycle.tower.rules.deliveries import deliveries
from floorcycle.tower.rules.layout import Holdback, Layout, Release, Wait
from floorcycle.tower.rules.links import links
from floorcycle.tower.rules.open_floors import open_floors
from floorcycle.tower.rules.overtaking import no_overtaking
from floorcycle.tower.rules.pins import with_pins
from floorcycle.tower.rules.rework import rework_tasks, waits_for_rework
from floorcycle.tower.rules.windows import windows

# These rules read nothing but the rows of a floor and of those that it is linked to. So they are asked only once
# for floors that are alike.
ROW_RULES = (links, no_overtaking)
RULES = (open_floors, deliveries, windows, waits_for_rework, contract_dates)


class FormulationOptions(NamedTuple):
    """What holds beside the tower itself: what is booked, the suppliers that may hire, and the rework already planned.

    Without `real_dates`, an elapsed lag counts its most working steps. On floors with facts, and on those that
    are `reported`, work may have skipped its links. So no lag is left out there because other lags imply it.
    """

    bookings: Sequence[Booking] = ()
    days_off: Sequence[DayOff] = ()
    hiring: Container[str] = ()
    planned_rework: Container[Work] = ()
    real_dates: bool = True
    reported: Container[Place] = ()


def formulate(tower: Tower, terms: FormulationOptions | None = None) -> Problem:
    """The tasks of a tower, with all that its rules say about them."""
    return _Formulation(tower, terms or FormulationOptions()).problem()


class _Formulation:
    def __init__(self, tower: Tower, terms: FormulationOptions) -> None:
        self._layout, self._terms, self._crews = (
            Layout(tower, terms.real_dates, terms.reported),
            terms,
            CrewPools(tower),
        )
        self._costs: list[Cost] = []
        self._holdbacks: dict[int, Lag] = {}
        self._alike: dict[Any, list[Task]] = {}
        self._links: dict[int, set[Link]] = {}

    def problem(self) -> Problem:
        layout, crews, tasks, baseline, floors = self._layout, self._crews, list[Task](), list[int](), []
        for number, floor in enumerate(layout.tower.values()):
            floors.append(self._label(floor, number))
            tasks += self._tasks(floor)
            baseline += (*floor.baseline.starts, *floor.baseline.dispatches, floor.baseline.end)
        for number, (_, rework) in layout.rework.items():
            label, work, end = rework_tasks(layout, number, crews, rework.work in self._terms.planned_rework)
            floors.append(label)
            tasks += work, end
            baseline += work.release, end.time.step(work.time.closes(work.finish(work.release)))
        crews.book(self._terms.bookings)
        fees = [(day.zone, day.price * tasks[0].time.steps_per_day) for day in self._terms.days_off]
        problem = Problem(tasks, floors, crews.resources, baseline, crews.hires, self._costs, self._holdbacks, fees)
        return with_pins(layout, problem)

    def _tasks(self, floor: ZoneFloor) -> list[Task]:
        """A floor's activities, named dispatches and end. A rule may write only about the tasks of its own floor."""
        first, zone = self._layout.first[floor.place], floor.zone
        lags: defaultdict[int, list[Lag]] = defaultdict(list)
        releases = dict(floor.holds)
        for written in (written for rule in RULES for written in rule(self._layout, floor)):
            if isinstance(written, Wait):
                lags[written.after - first].append(written.lag)
            elif isinstance(written, Release):
                releases[written.task - first] = max(written.step, releases.get(written.task - first, ANY_TIME))
            elif isinstance(written, Holdback):
                self._holdbacks[written.wait.after] = written.wait.lag
            else:
                self._costs.append(written)
        names = [load.id for load in floor.deliveries if not floor.is_site and load.row is not None]
        notice, milestones = zone.steps(zone.notice_days), []
        for n, name in enumerate([*names, ""], len(floor.durations)):
            own, penalty = tuple(lags.pop(n, ())), ZERO if name else zone.end_penalty
            release = releases.pop(n, ANY_TIME)
            milestones.append(
                Task("dispatch" if name else "end", name, floor.site_time, own, penalty, notice, release=release)
            )
        return [*self._activities(floor, lags, releases), *milestones]

    def _activities(self, floor: ZoneFloor, lags: defaultdict[int, list[Lag]], releases: dict[int, int]) -> list[Task]:
        """Floors that are alike, and lie alike among the others, share one list. That keeps a tall tower small."""
        layout, zone = self._layout, floor.zone
        first, linked = layout.first[floor.place], sorted({-1, *(link.floors_up for link in self._links_of(zone))})
        others = (layout.other_floor(floor, floors_up) for floors_up in linked)
        key = (
            *(id(zone), floor.durations, id(floor.stopped), id(floor.time), floor.shortages, *releases.items()),
            *(other and (first - layout.first[other.place], id(other.zone)) for other in others),
            *((n, *own) for n, own in lags.items()),
        )
        if key not in self._alike:
            own: defaultdict[int, list[Lag]] = defaultdict(list)
            for wait in (wait for rule in ROW_RULES for wait in rule(layout, floor)):
                own[wait.after - first].append(wait.lag)
            self._alike[key] = [
                _activity(floor, n, (*own[n], *lags[n]), releases.get(n, ANY_TIME)) for n in range(len(zone.activities))
            ]
        return self._alike[key]

    def _links_of(self, zone: Zone) -> set[Link]:
        """One link of each kind that the zone has."""
        if id(zone) not in self._links:
            self._links[id(zone)] = {replace(link, predecessor="") for a in zone.activities for link in a.links}
        return self._links[id(zone)]

    def _label(self, floor: ZoneFloor, number: int) -> FloorTasks:
        first, zone, static = self._layout.first[floor.place], floor.zone, floor.static
        is_typical = len(static.compact_starts) == len(zone.activities) and not any(a.floors for a in zone.special)
        is_bound = is_typical and static.shortest_bound > 0 and self._is_no_shorter(floor)
        return FloorTasks(
            floor.place,
            range(first, first + len(floor.durations)),
            self._layout.end[floor.place],
            tuple(self._crews.add(floor, number)),
            floor.is_site,
            zone.open_floors,
            self._layout.end[floor.opens_after] if floor.opens_after else None,
            floor.period,
            zone.steps(static.shortest_bound - 1) + 1 if is_bound else 0,
            static.compact_starts if is_typical else floor.baseline.starts,
            may_hire=floor.is_site or zone.id in self._terms.hiring,
        )

    def _is_no_shorter(self, floor: ZoneFloor) -> bool:
        """Whether a floor surely takes as long as the static plan's shortest, stoppages and shortages aside."""
        zone, own = floor.zone, self._links_of(floor.zone)
        if zone.is_cyclic or any(link.elapsed for link in own) or floor.facts:
            return False
        if floor.durations == zone.durations:
            return True
        # Work that takes longer can start sooner under a link to its finish.
        return not any(link.lapses for link in own) and all(map(int.__ge__, floor.durations, zone.durations))


def _activity(floor: ZoneFloor, n: int, lags: tuple[Lag, ...], release: int) -> Task:
    zone, activity = floor.zone, floor.zone.activities[n]
    return Task(
        *("work", activity.id, floor.time, lags, activity.penalty),
        notice=zone.steps(zone.notice_days),
        duration=floor.durations[n],
        needs=floor.needs(n),
        release=max(release, 0) if floor.is_site else release,
        stopped=floor.stopped,
        risk=activity.risk,
        risk_steps=activity.risk_days * zone.steps_per_day,
        slowdowns=floor.slowdowns(n),
    )
