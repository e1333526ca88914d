"""The advice: cycles and crews that would meet a date, with what each costs. All of it assumes `push`."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple


class Target(NamedTuple):
    """The date by which the site is to end its last floor, and the chance that this must have."""

    finish_by: dt.date
    confidence: float


@dataclass(frozen=True)
class CrewSize:
    """The `size` to give a resource, beside the `cost` and `max` that the project gives it."""

    zone: str
    resource: str
    size: int
    cost: Decimal
    max: int | None


@dataclass(frozen=True)
class Choice:
    """`chance` is that of the target date. `safe_date` is the first date that has the target's confidence.

    `crew_cost` is for the days from today on that the crews are expected to be kept, and `delay_cost` is the mean Q.
    """

    cycle_days: int
    crews: tuple[CrewSize, ...]
    chance: float
    safe_date: dt.date
    crew_cost: float
    delay_cost: float
    is_current: bool = False

    @property
    def total_cost(self) -> float:
        """The cost of the crews plus the expected cost of delay."""
        return self.crew_cost + self.delay_cost


@dataclass(frozen=True)
class Advice:
    """`choices` begin with the project as it stands, and go on from the cheapest to the dearest.

    They change the site from `first_floor` on, which is None if every floor has begun. `tried` plans were looked at,
    and `is_cut_short` says that time ran out before the search was over.
    """

    revision: int
    as_of: dt.date
    target: Target
    runs: int
    first_floor: int | None
    choices: tuple[Choice, ...]
    tried: int
    is_cut_short: bool

    @property
    def chosen(self) -> Choice | None:
        """The cheapest that meets the target."""
        meeting = (choice for choice in self.choices if choice.safe_date <= self.target.finish_by)
        return min(meeting, key=lambda choice: choice.total_cost, default=None)

    @property
    def earliest(self) -> Choice:
        """The choice with the earliest safe date, and the cheapest of those."""
        return min(self.choices, key=lambda choice: (choice.safe_date, choice.total_cost))
