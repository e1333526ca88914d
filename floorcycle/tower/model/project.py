"""A project as its files describe it.

Readers put activities, links, resources and suppliers in one fixed order (`natural_key`), so that two
projects are equal exactly when they mean the same. Per-activity and per-resource tuples elsewhere
follow the order of `Zone.activities` and `Zone.resources`.

Durations, lags and starts count steps, of which a working day has `steps_per_day`. Fields named `_days` count days.
"""

import datetime as dt
import heapq
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Literal, NamedTuple

from floorcycle.core.calendar import Calendar, Calendars
from floorcycle.tower.model.floor_names import FloorNames

LinkKind = Literal["FS", "SS", "FF", "SF"]
BufferMethod = Literal["simulated", "instability"]
Option = Literal["push", "recover", "add_crew", "overtime"]
Policy = Literal["cheapest", "push", "recover", "add_crew", "overtime"]


def natural_key(text: str) -> tuple[list[tuple[int, str]], str]:
    """Sorts 2 before 10, and A9 before A10."""
    parts = re.split(r"([0-9]+)", text)
    return [(len(p.lstrip("0")), p.lstrip("0")) if n % 2 else (0, p) for n, p in enumerate(parts)], text


@dataclass(frozen=True, order=True)
class Link:
    """A minimum gap after a predecessor, which lies `floors_up` floors above, or below if that is negative.

    An elapsed lag has its length in `elapsed`, in steps of all dates. `lag` is then the most working steps it can hold.
    """

    predecessor: str
    kind: LinkKind = "FS"
    lag: int = 0
    floors_up: int = 0
    elapsed: int | None = None

    @property
    def lapses(self) -> bool:
        """Whether the link stops binding once its successor has begun."""
        return self.kind[1] == "F" or self.lag < 0


class Arc(NamedTuple):
    """A link between two positions in `Zone.activities`."""

    before: int
    after: int
    from_finish: bool
    to_finish: bool
    lag: int
    lapses: bool
    floors_up: int


@dataclass(frozen=True)
class Activity:
    """One row of a zone's file. A row with `needed_by` is a delivery; one with `floors` holds on those floors only."""

    id: str
    name: str
    duration: int
    penalty: Decimal
    needs: tuple[int, ...]
    links: tuple[Link, ...] = ()
    planned_start: int | None = None
    risk: float = 0.0
    risk_days: float = 1.0
    needed_by: tuple[str, ...] = ()
    pieces: int | None = None
    volume_m3: float | None = None
    floors: tuple[int, ...] = ()


@dataclass(frozen=True)
class ZoneResource:
    name: str
    cost: Decimal
    max: int | None = None
    size: int | None = None


@dataclass(frozen=True)
class Zone:
    """The site or one factory. `activities` are its typical floor, and `special` the rows for floors that differ.

    The fields from `transit_days` to `cycle_days` are a supplier's. `cycle_days` is its own pace, if it has one.
    """

    id: str
    activities: tuple[Activity, ...]
    resources: tuple[ZoneResource, ...]
    end_penalty: Decimal
    notice_days: int = 0
    transit_days: int | float = 0
    needed_by: tuple[str, ...] = ()
    max_early_days: int | None = None
    pieces: int | None = None
    volume_m3: float | None = None
    cycle_days: int | None = None
    open_floors: int = 1
    steps_per_day: int = 1
    special: tuple[Activity, ...] = ()

    def on(self, floor: int) -> "Zone":
        """The zone with the rows of one floor. Floors that are alike get the same object."""
        rows = self._special_rows.get(floor)
        if not rows:
            return self
        if rows not in self._variants:
            merged = {a.id: a for a in (*self.activities, *(self.special[n] for n in rows))}
            activities = tuple(merged[id] for id in sorted(merged, key=natural_key))
            self._variants[rows] = replace(self, activities=activities)
        return self._variants[rows]

    @cached_property
    def _special_rows(self) -> dict[int, tuple[int, ...]]:
        rows: dict[int, tuple[int, ...]] = {}
        for n, activity in enumerate(self.special):
            for floor in activity.floors:
                rows[floor] = (*rows.get(floor, ()), n)
        return rows

    @cached_property
    def _variants(self) -> dict[tuple[int, ...], "Zone"]:
        return {}

    @cached_property
    def position(self) -> dict[str, int]:
        """Each activity's place in `activities`, by id."""
        return {activity.id: n for n, activity in enumerate(self.activities)}

    @cached_property
    def durations(self) -> tuple[int, ...]:
        """Each activity's duration, in steps."""
        return tuple(activity.duration for activity in self.activities)

    @cached_property
    def names_deliveries(self) -> bool:
        """Whether rows say what is delivered. Otherwise the whole floor is one delivery."""
        return any(activity.needed_by for activity in (*self.activities, *self.special))

    @cached_property
    def all_arcs(self) -> tuple[Arc, ...]:
        """The links, if every floor were this one. A link to an activity that it lacks is void."""
        return tuple(
            Arc(before, n, link.kind[0] == "F", link.kind[1] == "F", link.lag, link.lapses, link.floors_up)
            for n, activity in enumerate(self.activities)
            for link in activity.links
            if (before := self.position.get(link.predecessor)) is not None
        )

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        """The links within one floor."""
        return tuple(arc for arc in self.all_arcs if not arc.floors_up)

    @cached_property
    def is_cyclic(self) -> bool:
        """Whether a floor cannot be planned alone: floors overlap, or a lag reaches from one into the next."""
        return self.open_floors > 1 or any(arc.floors_up and arc.lag > 0 for arc in self.all_arcs)

    @cached_property
    def incoming(self) -> tuple[list[Arc], ...]:
        """For each activity, the links that it waits for."""
        arcs: tuple[list[Arc], ...] = tuple([] for _ in self.activities)
        for arc in self.arcs:
            arcs[arc.after].append(arc)
        return arcs

    @cached_property
    def outgoing(self) -> tuple[list[Arc], ...]:
        """For each activity, the links that wait for it."""
        arcs: tuple[list[Arc], ...] = tuple([] for _ in self.activities)
        for arc in self.arcs:
            arcs[arc.before].append(arc)
        return arcs

    @cached_property
    def agreed_starts(self) -> tuple[int, ...] | None:
        """The agreed cycle, if the zone's file brings one."""
        starts = tuple(a.planned_start for a in self.activities if a.planned_start is not None)
        return starts if len(starts) == len(self.activities) else None

    def in_order(self, priority: Sequence[float]) -> list[int]:
        """Positions with predecessors first, and otherwise the lowest priority first."""
        sorter = TopologicalSorter({n: [arc.before for arc in arcs] for n, arcs in enumerate(self.incoming)})
        sorter.prepare()
        ready: list[tuple[float, int]] = []
        order = []
        while sorter.is_active():
            for n in sorter.get_ready():
                heapq.heappush(ready, (priority[n], n))
            order.append(heapq.heappop(ready)[1])
            sorter.done(order[-1])
        return order

    def start_gap(self, arc: Arc) -> int:
        """A link as the least steps from one start to the other."""
        return arc.lag + arc.from_finish * self.durations[arc.before] - arc.to_finish * self.durations[arc.after]

    def steps(self, days: float) -> int:
        """Days as the nearest whole number of steps."""
        return round(days * self.steps_per_day)

    def whole_days(self, steps: int) -> int:
        """Steps as days, rounded up."""
        return -(-steps // self.steps_per_day)

    def crew_cost(self, crew: Sequence[int]) -> Decimal:
        """What a crew of these sizes costs."""
        return sum((r.cost * size for r, size in zip(self.resources, crew, strict=True)), Decimal(0))


@dataclass(frozen=True)
class Rates:
    window_ratio: Decimal
    window_per_day: Decimal
    early_per_day: Decimal
    late_per_day: Decimal
    site_weight: Decimal
    supplier_weight: Decimal

    def window_days(self, work_days: int) -> int:
        """The whole days of the delivery window, for a floor of so many work days."""
        return math.floor(self.window_ratio * work_days)

    def window_cost(self, work_days: int) -> Decimal:
        """What the delivery window costs, for a floor of so many work days."""
        return self.window_ratio * work_days * self.window_per_day


@dataclass(frozen=True)
class TypicalFloor:
    """All that the static plan and its buffers depend on."""

    cycle_days: int
    rates: Rates
    site: Zone
    suppliers: tuple[Zone, ...] = ()
    buffer_method: BufferMethod = "instability"

    @property
    def zones(self) -> tuple[Zone, ...]:
        """The site, followed by its suppliers."""
        return (self.site, *self.suppliers)

    @property
    def steps_per_day(self) -> int:
        """The number of steps in a working day."""
        return self.site.steps_per_day

    def period(self, zone: Zone) -> int:
        """The steps after which a zone's typical floor repeats."""
        return zone.steps(zone.cycle_days or self.cycle_days)

    def float_days(self, zone: Zone, shortest_days: int) -> int:
        """What is left of a zone's open cycles after its shortest floor."""
        return max(zone.open_floors * (zone.cycle_days or self.cycle_days) - shortest_days, 0)


@dataclass(frozen=True)
class Milestone:
    """A contract date for the site's end of a floor, and what each working day after it costs."""

    name: str
    floor: int
    date: dt.date
    per_day: Decimal


@dataclass(frozen=True)
class Operation:
    """When and how runs are made. None of it changes a baseline."""

    timezone: str = "UTC"
    day_starts: dt.time = dt.time(0)
    policy: Policy = "cheapest"
    cron: str = ""
    mirror: str = ""
    hours_per_day: Decimal = Decimal(8)
    learn: bool = True
    confidence: float = 0.8
    out_of_sequence: Literal["retain", "override"] = "retain"


@dataclass(frozen=True)
class Project:
    """`calendar` is the site's. `special_floors` gives some floors a `cycle_days` of their own."""

    name: str
    floors: int
    calendar: Calendar
    typical: TypicalFloor
    operation: Operation = field(default=Operation(), compare=False)
    supplier_calendars: Mapping[str, Calendar] = field(default_factory=dict)
    special_floors: Mapping[int, int] = field(default_factory=dict)
    milestones: tuple[Milestone, ...] = ()
    # The ways out that are on offer change no baseline.
    overtime_per_day: Mapping[str, Decimal] = field(default_factory=dict, compare=False)
    hiring_suppliers: frozenset[str] = field(default=frozenset(), compare=False)
    floor_names: FloorNames = field(default=FloorNames(), compare=False)

    @cached_property
    def calendars(self) -> Calendars:
        """The working time of the site and of each supplier."""
        return Calendars(self.calendar, self.supplier_calendars, self.typical.steps_per_day)
