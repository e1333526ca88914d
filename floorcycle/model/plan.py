"""A plan for the whole tower, floor by floor, and the tower that it is a plan for.

Starts count the zone's own working steps. Ends, dispatches and windows count the site's.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from floorcycle.model.calendar import WorkingTime
from floorcycle.model.cycle import ZonePlan
from floorcycle.model.project import Milestone, Rates, Zone

NO_STOPS: frozenset[int] = frozenset()


class Place(NamedTuple):
    """One zone's floor."""

    zone: str
    floor: int


class Timing(NamedTuple):
    """One zone's floor as planned: a start per activity, its end, extra crew per resource, and each named dispatch."""

    starts: tuple[int, ...]
    end: int
    extra: tuple[int, ...]
    dispatches: tuple[int, ...] = ()

    def sending(self, deliveries: Sequence["Delivery"], before: Sequence["Delivery"]) -> "Timing":
        """The same floor with other deliveries. One that it did not have `before` leaves at its end."""
        known = {load.id: self.dispatches[load.number] for load in before if load.number is not None}
        return self._replace(dispatches=tuple(known.get(load.id, self.end) for load in deliveries if load.id))


Plan = Mapping[Place, Timing]


class Booking(NamedTuple):
    """Crew hired by date, from the zone's step `first` until just before `stop`."""

    zone: str
    resource: str
    amount: int
    first: int
    stop: int


def finish_step(start: int, duration: int, stopped: frozenset[int] = NO_STOPS) -> int:
    """The step after the last one worked. Work pauses over stopped steps."""
    if not stopped:
        return start + duration
    step = start
    while duration > 0:
        duration -= step not in stopped
        step += 1
    return step


@dataclass(frozen=True)
class Delivery:
    """One load from a supplier's floor to the site activities at the positions `waiting`.

    A named delivery is the supplier's activity at position `row`, and has the dispatch `number` in its timing.
    The window closes at the start of the site activity `for_activity` where the site's floors overlap.
    Otherwise it closes `window_offset` steps after the site's end of `site_below`.
    """

    supplier: Place
    site: Place
    waiting: Sequence[int]
    transit: int
    window_steps: int
    window_offset: int = 0
    site_below: Place | None = None
    for_activity: int | None = None
    id: str = ""
    row: int | None = None
    number: int | None = None
    needed_by: tuple[str, ...] = ()
    pieces: int | None = None
    volume_m3: float | None = None

    def dispatch(self, plan: Plan) -> int:
        timing = plan[self.supplier]
        return timing.end if self.number is None else timing.dispatches[self.number]

    def arrival(self, plan: Plan) -> int:
        return self.dispatch(plan) + self.transit

    def window(self, plan: Plan) -> tuple[int, int]:
        """The steps at which the window opens and closes."""
        if self.for_activity is not None:
            close = plan[self.site].starts[self.for_activity]
        else:
            close = (plan[self.site_below].end if self.site_below else 0) + self.window_offset
        return close - self.window_steps, close

    def first_use(self, plan: Plan) -> int:
        """The step at which the site first works with the pieces."""
        return min(plan[self.site].starts[n] for n in self.waiting)


@dataclass(frozen=True)
class ZoneFloor:
    """The work of one zone's floor, with the reported delays already in it.

    It may begin once `opens_after` has ended. `holds` maps an activity's position to the step before which it
    cannot start. `deliveries` are those that a supplier's floor sends, or that the site's takes in.
    """

    place: Place
    zone: Zone
    is_site: bool
    rates: Rates
    static: ZonePlan
    period: int
    time: WorkingTime
    site_time: WorkingTime
    baseline: Timing
    below: Place | None
    opens_after: Place | None
    durations: tuple[int, ...]
    holds: Mapping[int, int]
    stopped: frozenset[int]
    deliveries: tuple[Delivery, ...]
    milestones: tuple[Milestone, ...] = ()

    @property
    def crew(self) -> tuple[int, ...]:
        return self.static.crew

    def finish(self, activity: int, start: int) -> int:
        return finish_step(start, self.durations[activity], self.stopped)

    def finishes(self, timing: Timing) -> list[int]:
        return [self.finish(n, start) for n, start in enumerate(timing.starts)]

    def capacity(self, extra: Sequence[int]) -> tuple[int, ...]:
        return tuple(size + more for size, more in zip(self.crew, extra, strict=True))

    def due(self, milestone: Milestone) -> int:
        """The last step at which this floor can end and meet a contract date."""
        return self.site_time.step(self.site_time.moment(milestone.date) + self.site_time.steps_per_day)


# Ordered floor by floor, suppliers before the site.
Tower = Mapping[Place, ZoneFloor]


def site_floors(tower: Tower) -> list[ZoneFloor]:
    return [floor for floor in tower.values() if floor.is_site]


def floors_by_zone(tower: Tower) -> dict[str, list[ZoneFloor]]:
    """The site first. After a rebaseline a supplier may have only some of the floors."""
    zones: dict[str, list[ZoneFloor]] = {}
    for floor in sorted(tower.values(), key=lambda floor: not floor.is_site):
        zones.setdefault(floor.place.zone, []).append(floor)
    return zones


def all_deliveries(tower: Tower) -> list[Delivery]:
    return [delivery for floor in site_floors(tower) for delivery in floor.deliveries]


def recovered_by_floor(tower: Tower, plan: Plan) -> int | None:
    """The first site floor from which all end on the baseline."""
    first = None
    for floor in reversed(site_floors(tower)):
        if plan[floor.place].end != floor.baseline.end:
            break
        first = floor.place.floor
    return first
