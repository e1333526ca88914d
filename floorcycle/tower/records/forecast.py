"""What the Monte Carlo forecast found. All of it assumes that delays are answered with `push`."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

LessonKind = Literal["work", "transport", "stoppage"]


@dataclass(frozen=True)
class FloorRisk:
    """Percentiles of the day on which the site ends a floor, and the chance that it is by the baseline's."""

    floor: int
    p50_day: int
    p80_day: int
    p95_day: int
    on_time: float


@dataclass(frozen=True)
class Driver:
    """Days of the tower's expected slip that trace back to one activity, on whichever floor.

    With no `activity`, the row is its zone's total.
    """

    zone: str
    activity: str | None
    name: str | None
    slip_days: float
    share: float


@dataclass(frozen=True)
class FrontierRisk:
    """The tower's finish, had it been planned from the start at one point of the frontier."""

    work_days: int
    objective: float
    p50_day: int
    p80_day: int
    p95_day: int
    on_time: float
    expected_cost: float
    chosen: bool


@dataclass(frozen=True)
class Lesson:
    """What the floors built say of one activity, of a supplier's transport, or of a zone's stoppages.

    `seen` counts floors, or for stoppages the days worked. `confirmed` of them rest on a report. `late_days` and
    `early_days` are the mean days lost and gained in the `late` and `early` cases. The forecast expects
    a delay with the chance `risk`, of `risk_days` on average.
    """

    zone: str
    kind: LessonKind
    activity: str | None
    name: str | None
    planned_days: float | None
    seen: int
    confirmed: int
    late: int
    late_days: float | None
    early: int
    early_days: float | None
    stated_risk: float
    risk: float
    risk_days: float


@dataclass(frozen=True)
class MilestoneRisk:
    """The chance that the site ends a floor by its contract date. It is `at_risk` below the project's confidence."""

    name: str
    floor: int
    date: dt.date
    chance: float
    at_risk: bool


@dataclass(frozen=True)
class Forecast:
    """Work that starts before `as_of_day` is taken as known. `expected_cost` is the mean Q."""

    revision: int
    as_of_day: int | None
    runs: int
    seed: int
    expected_cost: float
    floors: tuple[FloorRisk, ...]
    drivers: tuple[Driver, ...]
    frontier: tuple[FrontierRisk, ...]
    learns: bool = False
    confidence: float = 0.8
    lessons: tuple[Lesson, ...] = ()
    milestones: tuple[MilestoneRisk, ...] = ()
