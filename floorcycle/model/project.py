"""A project as its files describe it.

Readers put activities, links, resources and suppliers in one fixed order (`natural_key`), so that two
projects are equal exactly when they mean the same. Per-activity and per-resource tuples elsewhere
follow the order of `Zone.activities` and `Zone.resources`.
"""

import datetime as dt
import heapq
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Literal, NamedTuple

from floorcycle.model.calendar import Calendar

LinkKind = Literal["FS", "SS", "FF", "SF"]
BufferMethod = Literal["simulated", "instability"]
Option = Literal["push", "recover", "add_crew"]
Policy = Literal["cheapest", "push", "recover", "add_crew"]


def natural_key(text: str) -> tuple[list[tuple[int, str]], str]:
    """Sorts 2 before 10, and A9 before A10."""
    parts = re.split(r"([0-9]+)", text)
    return [(len(p.lstrip("0")), p.lstrip("0")) if n % 2 else (0, p) for n, p in enumerate(parts)], text


@dataclass(frozen=True, order=True)
class Link:
    predecessor: str
    kind: LinkKind = "FS"
    lag: int = 0


class Arc(NamedTuple):
    """A link between two positions in `Zone.activities`."""

    before: int
    after: int
    from_finish: bool
    to_finish: bool
    lag: int

    @property
    def lapses(self) -> bool:
        """Whether the link stops binding once its successor has begun."""
        return self.to_finish or self.lag < 0


@dataclass(frozen=True)
class Activity:
    id: str
    name: str
    duration: int
    penalty: Decimal
    needs: tuple[int, ...]
    links: tuple[Link, ...] = ()
    planned_start: int | None = None
    risk: float = 0.0
    risk_days: float = 1.0


@dataclass(frozen=True)
class Resource:
    name: str
    cost: Decimal
    max: int | None = None
    size: int | None = None


@dataclass(frozen=True)
class Zone:
    """The site or one factory, with at least one activity. The fields after `notice_days` are a supplier's."""

    id: str
    activities: tuple[Activity, ...]
    resources: tuple[Resource, ...]
    end_penalty: Decimal
    notice_days: int = 0
    transit_days: int = 0
    needed_by: str | None = None
    max_early_days: int | None = None
    pieces: int | None = None
    volume_m3: float | None = None

    @cached_property
    def position(self) -> dict[str, int]:
        return {activity.id: n for n, activity in enumerate(self.activities)}

    @cached_property
    def durations(self) -> tuple[int, ...]:
        return tuple(activity.duration for activity in self.activities)

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        return tuple(
            Arc(self.position[link.predecessor], n, link.kind[0] == "F", link.kind[1] == "F", link.lag)
            for n, activity in enumerate(self.activities)
            for link in activity.links
        )

    @cached_property
    def incoming(self) -> tuple[list[Arc], ...]:
        arcs: tuple[list[Arc], ...] = tuple([] for _ in self.activities)
        for arc in self.arcs:
            arcs[arc.after].append(arc)
        return arcs

    @cached_property
    def outgoing(self) -> tuple[list[Arc], ...]:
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

    def crew_cost(self, crew: Sequence[int]) -> Decimal:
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
        return math.floor(self.window_ratio * work_days)

    def window_cost(self, work_days: int) -> Decimal:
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
        return (self.site, *self.suppliers)


@dataclass(frozen=True)
class Operation:
    """When and how runs are made. None of it changes a baseline."""

    timezone: str = "UTC"
    day_starts: dt.time = dt.time(0)
    policy: Policy = "cheapest"
    cron: str = ""
    mirror: str = ""


@dataclass(frozen=True)
class Project:
    name: str
    floors: int
    calendar: Calendar
    typical: TypicalFloor
    operation: Operation = field(default=Operation(), compare=False)
