"""One published plan, with all that is needed to explain it and to make the next."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple

from floorcycle.model.baseline import Baseline
from floorcycle.model.calendar import Calendar, Calendars, WorkingTime
from floorcycle.model.costs import Charge, charges
from floorcycle.model.cycle import Cycle, Outcome, Status
from floorcycle.model.delays import Delays
from floorcycle.model.formulation import formulate
from floorcycle.model.plan import Booking, Place, Plan, Tower, site_floors
from floorcycle.model.problem import Problem, Schedule
from floorcycle.model.project import Project
from floorcycle.model.reports import Report
from floorcycle.model.slack import buffers
from floorcycle.model.stamps import Stamps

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
    """An activity that moved, in its zone's steps. One that changed data brought in has no previous start."""

    zone: str
    floor: int
    activity: str
    previous_start: int | None
    start: int


@dataclass(frozen=True)
class Revision:
    """`project` is what the files said. `calendar` dates the plan: the project's, with history's days kept.

    So do `supplier_calendars`. `first_finish_date` is that of the project's first baseline.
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
    bookings: tuple[Booking, ...] = ()
    supplier_calendars: Mapping[str, Calendar] = field(default_factory=dict)
    first_finish_date: dt.date | None = None

    @classmethod
    def of_baseline(
        cls, project: Project, baseline: Baseline, previous: "Revision | None" = None, number: int = 0
    ) -> "Revision":
        """The revision that publishes a baseline, before any work has begun."""
        return cls(
            number=number,
            kind="baseline",
            project=project,
            calendar=project.calendar,
            baseline=baseline,
            plan=baseline.plan,
            outcome=baseline.phases[-1].cycle.static.outcome,
            ledger=previous.ledger if previous else (),
            reason="The project's data changed before any work had begun." if previous else "The first plan.",
            supplier_calendars=project.supplier_calendars,
            first_finish_date=previous.first_baseline_finish_date if previous else None,
        )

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
    def calendars(self) -> Calendars:
        return Calendars(self.calendar, self.supplier_calendars, self.cycle.typical.steps_per_day)

    @property
    def time(self) -> WorkingTime:
        """The site's working time."""
        return self.calendars.site

    @property
    def now(self) -> int | None:
        """The moment at which the as-of date begins."""
        return None if self.as_of is None else self.time.moment(self.as_of)

    def stamps(self, zone: str | None = None) -> Stamps:
        """How a zone's steps are shown, or else the site's."""
        time = self.calendars.of(zone or "")
        return self._stamps.get(time) or self._stamps.setdefault(time, Stamps(time, self.time, self.project.operation))

    @cached_property
    def _stamps(self) -> dict[WorkingTime, Stamps]:
        return {}

    @cached_property
    def delays(self) -> Delays:
        return Delays.of((entry.report for entry in self.ledger), self.calendars)

    @cached_property
    def tower(self) -> Tower:
        return self.baseline.tower(self.calendars, self.delays, self.project.milestones)

    @cached_property
    def problem(self) -> Problem:
        return formulate(self.tower, self.bookings)

    @cached_property
    def schedule(self) -> Schedule:
        return self.problem.schedule(self.plan, self.bookings)

    @cached_property
    def charges(self) -> list[Charge]:
        """The parts of Q."""
        return charges(self.problem, self.schedule)

    @cached_property
    def buffers(self) -> Mapping[Place, list[int]]:
        """Each activity's buffer, in its zone's steps."""
        steps = buffers(self.problem, self.schedule, self.now)
        return {floor.place: steps[floor.work.start : floor.work.stop] for floor in self.problem.floors}

    @cached_property
    def _top(self) -> Place:
        return site_floors(self.tower)[-1].place

    @property
    def finish_day(self) -> int:
        """The day on which the site hands over its last floor."""
        return self.time.day_up(self.plan[self._top].end)

    @property
    def baseline_finish_day(self) -> int:
        return self.time.day_up(self.baseline.plan[self._top].end)

    @property
    def first_baseline_finish_date(self) -> dt.date:
        return self.first_finish_date or self.end_date(self.baseline_finish_day)

    def end_date(self, end_day: int) -> dt.date:
        """The last date worked before a floor's end or the tower's finish."""
        return self.calendar.date(end_day - 1)
