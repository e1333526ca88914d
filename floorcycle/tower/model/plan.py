"""A plan for the whole tower, floor by floor, and the tower that it is a plan for.

Starts count the zone's own working steps. Ends, dispatches and windows count the site's.
"""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from floorcycle.core.calendar import WorkingTime
from floorcycle.core.elements import Place as Place
from floorcycle.core.pace import ANY_TIME, Needs, Shortage, Slowdown, finish_step, slowdowns_of
from floorcycle.tower.model.cycle import ZonePlan
from floorcycle.tower.model.project import Milestone, Rates, Zone


class Work(NamedTuple):
    """One activity of one zone's floor."""

    zone: str
    floor: int
    activity: str


class TaskKey(NamedTuple):
    """An activity, a dispatch or an end of one zone's floor."""

    zone: str
    floor: int
    id: str
    kind: Literal["work", "dispatch", "end"]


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

    def converted(self, own: Callable[[int], int], site: Callable[[int], int]) -> "Timing":
        """The same floor in other steps, of its own zone and of the site."""
        return Timing(tuple(map(own, self.starts)), site(self.end), self.extra, tuple(map(site, self.dispatches)))


Plan = Mapping[Place, Timing]


class Booking(NamedTuple):
    """Crew hired by date, from the zone's step `first` until just before `stop`."""

    zone: str
    resource: str
    amount: int
    first: int
    stop: int


class DayOff(NamedTuple):
    """A day off that the `overtime` option has booked for a zone, and its price."""

    zone: str
    date: dt.date
    price: Decimal


class Rest(NamedTuple):
    """What is left of paused work: so many `steps`, planned from `start`, and allowed from `release` on."""

    start: int
    steps: int
    release: int


class Fact(NamedTuple):
    """Work that is known to have begun. Until it `is_finished`, its finish is what the plan expects.

    It `is_inferred` where that is known from a later fact, and not from a report about the work itself.
    """

    zone: str
    floor: int
    activity: str
    start: int
    finish: int
    is_finished: bool
    is_inferred: bool = False
    rest: Rest | None = None

    @property
    def work(self) -> Work:
        """The work that this fact is about."""
        return Work(self.zone, self.floor, self.activity)

    @property
    def state(self) -> Literal["inferred", "finished", "started"]:
        """The fact's state, as the `schedule` table names it."""
        return "inferred" if self.is_inferred else "finished" if self.is_finished else "started"


class Passed(NamedTuple):
    """A dispatch or an end that is known to lie in the past."""

    task: TaskKey
    state: Literal["left", "arrived", "inferred"]


class Due(NamedTuple):
    """The moment at which a plan had a task start. If it was planned again, that was at the moment `until`."""

    task: TaskKey
    start: int
    until: int | None = None


class Rework(NamedTuple):
    """One more piece of work like the activity at position `like`, for the site's activity `needed_by`.

    It may start from `release` on. What it is for starts `wait` of the site's steps after it, or later.
    """

    work: Work
    like: int
    duration: int
    release: int
    needed_by: str
    wait: int


class ReworkStart(NamedTuple):
    work: Work
    start: int


@dataclass(frozen=True)
class Delivery:
    """One load from a supplier's floor to the site activities at the positions `waiting`.

    A named delivery is the supplier's activity at position `row`, and has the dispatch `number` in its timing.
    The window closes at the start of the site activity `for_activity` where the site's floors overlap.
    Otherwise it closes `window_offset` steps after the site's end of `site_below`.
    Reports may say that it does not leave before `not_before`, or that it has left on one of the steps `leaves`.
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
    not_before: int = ANY_TIME
    leaves: range | None = None

    def dispatch(self, plan: Plan) -> int:
        """The step at which the load leaves its supplier in this plan."""
        timing = plan[self.supplier]
        return timing.end if self.number is None else timing.dispatches[self.number]

    def arrival(self, plan: Plan) -> int:
        """The step at which the load reaches the site in this plan."""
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
    `facts` and `pins` are by position too, and `shortages` by resource. `baseline` counts the steps of `time`.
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
    facts: Mapping[int, Fact] = field(default_factory=dict)
    pins: Mapping[int, int] = field(default_factory=dict)
    shortages: tuple[tuple[Shortage, ...], ...] = ()
    rework: tuple[Rework, ...] = ()

    @property
    def crew(self) -> tuple[int, ...]:
        """The planned size of each crew, without hires."""
        return self.static.crew

    def needs(self, activity: int) -> Needs:
        """A milestone takes no workers, whatever it names. If it comes to take time, it takes at most the crew."""
        amounts = map(min, self.zone.activities[activity].needs, self.crew)
        is_milestone = not self.zone.durations[activity]
        return tuple(
            (k, n) for k, n in enumerate(amounts if is_milestone else self.zone.activities[activity].needs) if n
        )

    def slowdowns(self, activity: int) -> tuple[Slowdown, ...]:
        """The spells in which shortages slow an activity down."""
        return slowdowns_of(self.needs(activity), self.shortages) if self.shortages else ()

    def work_until(self, activity: int, start: int, steps: int) -> int:
        """The step by which so many steps of an activity's work are done."""
        if not self.stopped and not self.shortages:
            return start + max(steps, 0)
        return finish_step(start, steps, self.stopped, self.slowdowns(activity))

    def finish(self, activity: int, start: int) -> int:
        """When an activity finishes: as the facts say, or else as it would from this start."""
        if activity in self.facts:
            return self.facts[activity].finish
        return self.work_until(activity, start, self.durations[activity])

    def finishes(self, timing: Timing) -> list[int]:
        """The finish of each activity under a timing."""
        return [self.finish(n, start) for n, start in enumerate(timing.starts)]

    def capacity(self, extra: Sequence[int]) -> tuple[int, ...]:
        """The size of each crew with these hires added."""
        return tuple(size + more for size, more in zip(self.crew, extra, strict=True))

    def due(self, milestone: Milestone) -> int:
        """The last step at which this floor can end and meet a contract date."""
        return self.site_time.plain.convert(self._plain_due(milestone), self.site_time)

    def steps_late(self, milestone: Milestone, end: int) -> int:
        """By how much an end misses a contract date, overtime not counted."""
        return max(self.site_time.convert(end, self.site_time.plain) - self._plain_due(milestone), 0)

    def _plain_due(self, milestone: Milestone) -> int:
        return self.site_time.plain.step_on(milestone.date + dt.timedelta(1))


# Ordered floor by floor, suppliers before the site.
Tower = Mapping[Place, ZoneFloor]


def site_floors(tower: Tower) -> list[ZoneFloor]:
    """The site's floors, lowest first."""
    return [floor for floor in tower.values() if floor.is_site]


def floors_by_zone(tower: Tower) -> dict[str, list[ZoneFloor]]:
    """The site first. After a rebaseline a supplier may have only some of the floors."""
    zones: dict[str, list[ZoneFloor]] = {}
    for floor in sorted(tower.values(), key=lambda floor: not floor.is_site):
        zones.setdefault(floor.place.zone, []).append(floor)
    return zones


def all_deliveries(tower: Tower) -> list[Delivery]:
    """Every delivery to the site, floor by floor."""
    return [delivery for floor in site_floors(tower) for delivery in floor.deliveries]


def recovered_by_floor(tower: Tower, plan: Plan) -> int | None:
    """The first site floor from which all end on the baseline."""
    first = None
    for floor in reversed(site_floors(tower)):
        if plan[floor.place].end != floor.baseline.end:
            break
        first = floor.place.floor
    return first
