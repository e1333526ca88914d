"""One published plan, with all that is needed to explain it and to make the next."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, NamedTuple

from floorcycle.core.calendar import Calendar, Calendars, WorkingTime
from floorcycle.core.costs import Charge, charges
from floorcycle.core.problem import Problem, Schedule
from floorcycle.core.slack import buffers
from floorcycle.tower.model.baseline import Baseline
from floorcycle.tower.model.cycle import Cycle, Outcome, Status
from floorcycle.tower.model.delays import Delays, reported_overtime
from floorcycle.tower.model.plan import (
    Booking,
    DayOff,
    Delivery,
    Due,
    Fact,
    Passed,
    Place,
    Plan,
    Rework,
    ReworkStart,
    TaskKey,
    Tower,
    site_floors,
)
from floorcycle.tower.model.project import Option, Project
from floorcycle.tower.model.reports import Report
from floorcycle.tower.model.stamps import StepDates
from floorcycle.tower.rules.begun import begun_tasks, with_fixed_past
from floorcycle.tower.rules.formulation import FormulationOptions, formulate
from floorcycle.tower.rules.numbering import number_of
from floorcycle.tower.rules.plans import bookings_of, plan_of, rework_starts, schedule_of

RevisionKind = Literal["baseline", "reschedule", "rebaseline"]
State = Literal["planned", "assumed", "inferred", "started", "finished"]
LoadState = Literal["planned", "assumed", "inferred", "left", "arrived"]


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


class Notice(NamedTuple):
    """Something about the reports that a planner should look at. It is told only while it `is_new`."""

    key: str
    text: str
    is_new: bool = True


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
    `reason` says in a sentence why this plan was the one published. Its option `was_named` if a person chose it.
    `standing_option` is the planner's choice for later runs, which goes before the project's.
    `removed_sheets` are those whose rows `ledger` has forgotten.
    `facts` and `passed` are what is known of the past, and `due` the earlier starts that `plan` no longer shows.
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
    passed: tuple[Passed, ...] = ()
    due: tuple[Due, ...] = ()
    notices: tuple[Notice, ...] = ()
    was_named: bool = False
    standing_option: Option | None = None
    removed_sheets: tuple[str, ...] = ()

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
        """The ledger's reports, without the withdrawals."""
        return tuple(entry for entry in self.ledger if not entry.report.withdraws)

    @property
    def reports(self) -> Iterator[Report]:
        """The applied version of each report, withdrawn or not."""
        return (entry.report for entry in self.ledger)

    @property
    def chosen(self) -> PricedOption | None:
        """The option that this revision follows, if it is a reschedule."""
        return next((option for option in self.options if option.chosen), None)

    @cached_property
    def calendars(self) -> Calendars:
        """Each zone's working time, with the booked overtime."""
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

    def stamps(self, zone: str | None = None) -> StepDates:
        """How a zone's steps are shown, or else the site's."""
        time = self.calendars.of(zone or "")
        return self._stamps.get(time) or self._stamps.setdefault(
            time, StepDates(time, self.time, self.project.operation)
        )

    @cached_property
    def _stamps(self) -> dict[WorkingTime, StepDates]:
        return {}

    @cached_property
    def delays(self) -> Delays:
        """The delays that the reports in force describe."""
        return Delays.of(self.reports, self.calendars, self.project.operation)

    @cached_property
    def tower(self) -> Tower:
        """Every floor of every zone, with the delays and facts applied."""
        return self.baseline.tower(self.calendars, self.delays, self.project.milestones, self.facts)

    @cached_property
    def agreed(self) -> Plan:
        """The baseline, in the same steps as `plan`."""
        return {place: floor.baseline for place, floor in self.tower.items()}

    @property
    def terms(self) -> FormulationOptions:
        """The bookings and rework under which this revision's problem is formulated."""
        return FormulationOptions(self.bookings, self.days_off, self.project.hiring_suppliers, dict(self.rework))

    @property
    def retains_links(self) -> bool:
        """Whether work begun out of sequence must still wait for its links before it goes on."""
        return self.project.operation.out_of_sequence == "retain"

    @cached_property
    def rules(self) -> Problem:
        """The problem in which all work, past or not, has its links."""
        return formulate(self.tower, self.terms)

    @cached_property
    def numbered_facts(self) -> dict[int, Fact]:
        """The facts, by the number of their task."""
        return {n: fact for fact in self.facts if (n := number_of(self.rules, fact.work)) is not None}

    @cached_property
    def begun(self) -> dict[int, int]:
        """The start of each task that has begun, by its number."""
        if self.now is None:
            return {}
        starts = schedule_of(self.rules, self.plan, self.bookings, self.rework).starts
        known = {*self.numbered_facts, *(number_of(self.rules, each.task) for each in self.passed)}
        return begun_tasks(self.rules, starts, self.now, self.due, {number for number in known if number is not None})

    @cached_property
    def problem(self) -> Problem:
        """What is left to decide. With no fact known, the past keeps the rules like all else."""
        if self.now is None or not (self.facts or self.passed):
            return self.rules
        return with_fixed_past(self.rules, self.begun, self.numbered_facts, self.retains_links, self.now)

    @cached_property
    def schedule(self) -> Schedule:
        """The plan, by the tasks of `problem`. The task of paused work is what is left of it."""
        rests = {fact.work: fact.rest.start for fact in self.facts if fact.rest}
        rework = (ReworkStart(work, rests.get(work, start)) for work, start in self.rework)
        schedule = schedule_of(self.problem, self.plan, self.bookings, rework)
        for number, fact in self.numbered_facts.items() if rests else ():
            schedule.starts[number] = rests.get(fact.work, fact.start)
        return schedule

    def with_schedule(self, problem: Problem, schedule: Schedule) -> "Revision":
        """The revision that plans this schedule. `problem` is its own, perhaps with more crew on offer."""
        starts, facts = schedule.starts.copy(), dict(self.numbered_facts)
        for number, fact in self.numbered_facts.items():
            if fact.rest:
                rest, starts[number] = fact.rest._replace(start=starts[number]), fact.start
                facts[number] = fact._replace(finish=problem.tasks[number].finish(rest.start), rest=rest)
        schedule = schedule._replace(starts=starts)
        plan, rework, bookings = (
            plan_of(problem, schedule),
            rework_starts(problem, schedule),
            bookings_of(problem, schedule),
        )
        return replace(self, plan=plan, rework=rework, bookings=bookings, facts=tuple(facts.values()))

    def with_same_rules(self, **changes: Any) -> "Revision":
        """A copy with another past. It takes over what is already worked out, as far as that still holds."""
        copy = replace(self, **changes)
        if not self.facts and not copy.facts and not copy.rework:
            vars(copy).update({name: vars(self)[name] for name in vars(self).keys() & {"calendars", "tower", "rules"}})
        return copy

    @cached_property
    def charges(self) -> list[Charge]:
        """The parts of Q."""
        return charges(self.problem, self.schedule)

    @cached_property
    def buffers(self) -> Mapping[Place, list[int]]:
        """Each activity's buffer, in its zone's steps."""
        problem = self.problem
        if problem is not self.rules:  # A buffer ends at the next work, even if that is now a fact.
            pairs = zip(problem.tasks, self.rules.tasks, strict=True)
            problem = replace(problem, tasks=[t._replace(lags=own.lags) if t.is_fact else t for t, own in pairs])
        steps = buffers(problem, self.schedule, self.now)
        return {f.place: steps[f.work.start : f.work.stop] for f in self.problem.floors if not f.is_rework}

    def state(self, place: Place, activity: int) -> State:
        """Whether the activity at this position is a fact, is only taken to have begun, or is still to come."""
        if fact := self.tower[place].facts.get(activity):
            return fact.state
        return self._state_at(place.zone, self.plan[place].starts[activity])

    def load_state(self, load: Delivery) -> LoadState:
        """Whether a load is known to have left or arrived, is only taken to have left, or is still to leave."""
        key = TaskKey(*load.supplier, load.id, "dispatch" if load.id else "end")
        return self._passed.get(key) or self._state_at("", load.dispatch(self.plan))

    @cached_property
    def _passed(self) -> dict[TaskKey, LoadState]:
        return dict(self.passed)

    def _state_at(self, zone: str, start: int) -> Literal["planned", "assumed"]:
        return "assumed" if self.as_of and start < self.calendars.of(zone).step_on(self.as_of) else "planned"

    @cached_property
    def rework_rows(self) -> list[ReworkRow]:
        """Each piece of rework, with its times and state."""
        pieces = [(floor, rework) for floor in self.tower.values() for rework in floor.rework]
        tasks = [floor.work.start for floor in self.problem.rework_floors]
        rows = []
        for (floor, rework), task in zip(pieces, tasks, strict=True):
            start, name = self.schedule.starts[task], f"Rework: {floor.zone.activities[rework.like].name}"
            if fact := self.numbered_facts.get(task):
                rows.append(ReworkRow(rework, name, fact.start, fact.finish, fact.state))
            else:
                finish = self.problem.tasks[task].finish(start)
                rows.append(ReworkRow(rework, name, start, finish, self._state_at(floor.place.zone, start)))
        return rows

    @cached_property
    def _top(self) -> Place:
        return site_floors(self.tower)[-1].place

    @cached_property
    def finished_at(self) -> int | None:
        """The step at which the site's work was all done, once that is known."""
        floors = site_floors(self.tower)
        facts = [fact for floor in floors for fact in floor.facts.values() if fact.is_finished]
        is_done = len(facts) == sum(len(floor.durations) for floor in floors)
        return max(fact.finish for fact in facts) if is_done else None

    @property
    def _finish(self) -> int:
        return self.plan[self._top].end if self.finished_at is None else self.finished_at

    @property
    def finish_day(self) -> int:
        """The day on which the site hands over its last floor."""
        return self.time.day_up(self._finish)

    @property
    def baseline_finish_day(self) -> int:
        """The working day on which the baseline ends the top floor."""
        return self.time.plain.day_up(self.baseline.plan[self._top].end)

    @property
    def finish_date(self) -> dt.date:
        """The last date that the site works, which may be one of overtime."""
        return self.stamps().end(self._finish).date

    def finish_date_of(self, option: PricedOption) -> dt.date:
        """The date on which an option finishes the tower."""
        return option.finish_date or self.end_date(option.finish_day)

    @property
    def first_baseline_finish_date(self) -> dt.date:
        """The date on which the project's first baseline finished the tower."""
        return self.first_finish_date or self.end_date(self.baseline_finish_day)

    def end_date(self, end_day: int) -> dt.date:
        """The last working date before a day, overtime aside."""
        return self.calendar.date(end_day - 1)
