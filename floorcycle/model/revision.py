"""One published plan, with all that is needed to explain it and to make the next."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple

from floorcycle.model.baseline import Baseline
from floorcycle.model.calendar import Calendar
from floorcycle.model.cycle import Cycle, Outcome, Status
from floorcycle.model.plan import Place, Plan, Tower, site_floors, tower_finish_day
from floorcycle.model.project import Project
from floorcycle.model.reports import Delays, Report
from floorcycle.model.slack import buffer_days

RevisionKind = Literal["baseline", "reschedule", "rebaseline"]


@dataclass(frozen=True)
class Entry:
    """The applied version of a report, and the versions that it replaced."""

    report: Report
    revision: int
    absorbed: bool
    replaced: tuple[Report, ...] = ()


@dataclass(frozen=True)
class PricedOption:
    """`option` is push, recover or add_crew; or keep, for an unmoved plan that is none of the three."""

    option: str
    cost: Decimal
    bound: Decimal
    status: Status
    finish_day: int
    recovered_by_floor: int | None
    solve_seconds: float
    chosen: bool = False


class Change(NamedTuple):
    """An activity that moved. One that changed data brought in has no previous start."""

    zone: str
    floor: int
    activity: str
    previous_start_day: int | None
    start_day: int


@dataclass(frozen=True)
class Revision:
    """`project` is what the files said. `calendar` dates the plan: the project's, with history's days kept.

    `ledger` holds withdrawn reports too, so that their older rows stay dead.
    `reason` says in a sentence why this plan was the one published.
    """

    number: int
    kind: RevisionKind
    project: Project
    calendar: Calendar
    baseline: Baseline
    plan: Plan
    outcome: Outcome
    as_of: dt.date | None = None
    ledger: tuple[Entry, ...] = ()
    options: tuple[PricedOption, ...] = ()
    changes: tuple[Change, ...] = ()
    reason: str = ""

    @property
    def cycle(self) -> Cycle:
        """The newest cycle, which the top floor follows."""
        return self.baseline.phases[-1].cycle

    @property
    def today(self) -> int | None:
        """The as-of day. A baseline has none."""
        return None if self.as_of is None else self.calendar.day(self.as_of)

    @property
    def in_force(self) -> tuple[Entry, ...]:
        return tuple(entry for entry in self.ledger if not entry.report.withdraws)

    @property
    def chosen(self) -> PricedOption | None:
        return next((option for option in self.options if option.chosen), None)

    @cached_property
    def delays(self) -> Delays:
        return Delays.of((entry.report for entry in self.ledger), self.calendar)

    @cached_property
    def tower(self) -> Tower:
        return self.baseline.tower(self.delays)

    @property
    def finish_day(self) -> int:
        return tower_finish_day(self.tower, self.plan)

    @property
    def baseline_finish_day(self) -> int:
        return site_floors(self.tower)[-1].baseline.end

    def end_date(self, end_day: int) -> dt.date:
        """The last date worked before a floor's end or the tower's finish."""
        return self.calendar.date(end_day - 1)

    def buffer_days(self, place: Place) -> list[int]:
        floor, timing = self.tower[place], self.plan[place]
        capacity, finishes = floor.capacity(timing.extra), floor.finishes(timing)
        return buffer_days(floor.zone, capacity, timing.starts, finishes, timing.end, floor.stopped, self.today)
