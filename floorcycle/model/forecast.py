"""What the Monte Carlo forecast found. All of it assumes that delays are answered with `push`."""

from dataclasses import dataclass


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
