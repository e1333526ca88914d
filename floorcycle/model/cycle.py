"""One floor's plan: the crews, and where each activity lies within the cycle."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from floorcycle.model.project import TypicalFloor

Status = Literal["optimal", "feasible"]
Engine = Literal["auto", "exact", "anneal"]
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
    """A zone's crew, and the shortest floor found for it, starting on day 0.

    No floor with this crew is shorter than `shortest_bound`; the two lengths agree when proven.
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
        return next(point.zones for point in self.frontier if point.work_days == self.work_days)


@dataclass(frozen=True)
class Cycle:
    """A buffered static plan. Each zone's `starts` lie in its own floor of days 0 to `cycle_days`, its end."""

    typical: TypicalFloor
    static: StaticPlan
    starts: Mapping[str, tuple[int, ...]]
