"""One published plan, with all that is needed to explain it and to make the next."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple

from floorcycle.core.calendar import Calendar, Calendars, WorkingTime
from floorcycle.core.costs import Charge, charges
from floorcycle.core.problem import Problem, Schedule
from floorcycle.core.slack import buffers
from floorcycle.tower.model.baseline import Baseline
from floorcycle.tower.model.cycle import Cycle, Outcome, Status
from floorcycle.tower.model.delays import Delays, reported_overtime
from floorcycle.tower.model.plan import Booking, DayOff, Fact, Place, Plan, Rework, ReworkStart, Tower, site_floors
from floorcycle.tower.model.project import Project
from floorcycle.tower.model.reports import Report
from floorcycle.tower.model.stamps import Stamps
from floorcycle.tower.rules.formulation import Terms, formulate

RevisionKind = Literal["baseline", "reschedule", "rebaseline"]
State = Literal["planned", "assumed", "started", "finished"]


@dataclass(frozen=True)
class Entry:
    """The applied version of a report, and the versions that it replaced.

    Where changed data took away some or all of its work, `dropped` is the report as it was, and `report` what is left.
    """

    report: Report
    revision: int
    absorbed: bool
    replaced: tuple[Report, ...] = ()
    dropped: Report | None = None


class Hiring(NamedTuple):
    """More of a crew, from one date to another, both included. A zone that hires by floor names the `floor`."""

    zone: str
    resource: str
    amount: int
    from_date: dt.date
    to_date: dt.date
    floor: int | None = None


class ReworkRow(NamedTuple):
    """A piece of rework as planned, in its zone's steps."""

    rework: Rework
    name: str
    start: int
    finish: int
    state: State


@dataclass(frozen=True)
class PricedOption:
    """`option` is push, recover, add_crew or overtime; or keep, for an unmoved plan that is none of them.

    `hirings` and `days_off` are what it books beyond the plan before it. It misses the pins by `missed_days` in all.
    Its search `was_improving` if the time limit ended it soon after a gain.
    """

    option: str
    cost: Decimal
    bound: Decimal
    status: Status
    finish_day: int
    recovered_by_floor: int | None
    solve_seconds: float
    chosen: bool = False
    finish_date: dt.date | None = None
    hirings: tuple[Hiring, ...] = ()
    days_off: tuple[DayOff, ...] = ()
    missed_days: float = 0
    was_improving: bool = False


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
    All but the baseline counts steps with the overtime in them: that of the reports, and the booked `days_off`.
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
    days_off: tuple[DayOff, ...] = ()
    facts: tuple[Fact, ...] = ()
    rework: tuple[ReworkStart, ...] = ()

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
    def reports(self) -> Iterator[Report]:
        """The applied version of each report, withdrawn or not."""
        return (entry.report for entry in self.ledger)

    @property
    def chosen(self) -> PricedOption | None:
        return next((option for option in self.options if option.chosen), None)

    @cached_property
    def calendars(self) -> Calendars:
        suppliers = (zone.id for phase in self.baseline.phases for zone in phase.cycle.typical.suppliers)
        overtime: dict[str | None, list[dt.date]] = {zone: [] for zone in (*suppliers, None)}
        for zone, date in (*reported_overtime(self.reports), *((day.zone, day.date) for day in self.days_off)):
            overtime[zone if zone in overtime else None].append(date)
        return Calendars(self.calendar, self.supplier_calendars, self.cycle.typical.steps_per_day, overtime)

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
        return Delays.of(self.reports, self.calendars)

    @cached_property
    def tower(self) -> Tower:
        return self.baseline.tower(self.calendars, self.delays, self.project.milestones, self.facts)

    @cached_property
    def agreed(self) -> Plan:
        """The baseline, in the same steps as `plan`."""
        return {place: floor.baseline for place, floor in self.tower.items()}

    @property
    def terms(self) -> Terms:
        return Terms(self.bookings, self.days_off, self.project.hiring_suppliers, dict(self.rework))

    @cached_property
    def problem(self) -> Problem:
        return formulate(self.tower, self.terms)

    @cached_property
    def schedule(self) -> Schedule:
        return self.problem.schedule(self.plan, self.bookings, self.rework)

    @cached_property
    def charges(self) -> list[Charge]:
        """The parts of Q."""
        return charges(self.problem, self.schedule)

    @cached_property
    def buffers(self) -> Mapping[Place, list[int]]:
        """Each activity's buffer, in its zone's steps."""
        steps = buffers(self.problem, self.schedule, self.now)
        return {f.place: steps[f.work.start : f.work.stop] for f in self.problem.floors if not f.is_rework}

    def state(self, place: Place, activity: int) -> State:
        """Whether the activity at this position is a fact, is only taken to have begun, or is still to come."""
        if fact := self.tower[place].facts.get(activity):
            return "finished" if fact.is_finished else "started"
        return self._state_at(place.zone, self.plan[place].starts[activity])

    def _state_at(self, zone: str, start: int) -> State:
        return "assumed" if self.as_of and start < self.calendars.of(zone).step_on(self.as_of) else "planned"

    @cached_property
    def rework_rows(self) -> list[ReworkRow]:
        pieces = [(floor, rework) for floor in self.tower.values() for rework in floor.rework]
        tasks = [floor.work.start for floor in self.problem.rework_floors]
        rows = []
        for (floor, rework), task in zip(pieces, tasks, strict=True):
            start, name = self.schedule.starts[task], f"Rework: {floor.zone.activities[rework.like].name}"
            finish = self.problem.tasks[task].finish(start)
            rows.append(ReworkRow(rework, name, start, finish, self._state_at(floor.place.zone, start)))
        return rows

    @cached_property
    def _top(self) -> Place:
        return site_floors(self.tower)[-1].place

    @property
    def finish_day(self) -> int:
        """The day on which the site hands over its last floor."""
        return self.time.day_up(self.plan[self._top].end)

    @property
    def baseline_finish_day(self) -> int:
        return self.time.plain.day_up(self.baseline.plan[self._top].end)

    @property
    def finish_date(self) -> dt.date:
        """The last date that the site works, which may be one of overtime."""
        return self.stamps().end(self.plan[self._top].end).date

    def finish_date_of(self, option: PricedOption) -> dt.date:
        return option.finish_date or self.end_date(option.finish_day)

    @property
    def first_baseline_finish_date(self) -> dt.date:
        return self.first_finish_date or self.end_date(self.baseline_finish_day)

    def end_date(self, end_day: int) -> dt.date:
        """The last working date before a day, overtime aside."""
        return self.calendar.date(end_day - 1)
