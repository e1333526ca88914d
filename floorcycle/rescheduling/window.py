"""The CP-SAT model of a reschedule.

Every floor's end is a variable, but only the floors in the window have their activities. Leaving the others out
only drops rules and costs, so the model's optimum is a lower bound. Where they can stay on the baseline, it is the
tower's optimum.
"""

from collections.abc import Set
from decimal import Decimal
from itertools import groupby

from ortools.sat.python import cp_model

from floorcycle.engines.cpsat import Day, keep_links, keep_within_crews
from floorcycle.model.goal import Goal
from floorcycle.model.plan import Place, Plan, Timing, ZoneFloor, deliveries_to, site_floors
from floorcycle.model.situation import Situation
from floorcycle.rescheduling.bounds import least_span

MOST_DAYS = 10**7


class Window:
    """`soonest` and `latest` bound each floor's days. `cost` is Q, counted in `unit`s."""

    def __init__(
        self,
        situation: Situation,
        goal: Goal,
        inside: Set[Place],
        soonest: Plan,
        latest: dict[Place, int],
        unit: Decimal,
    ) -> None:
        self.model = cp_model.CpModel()
        self._situation, self._goal, self._soonest, self._latest, self._unit = situation, goal, soonest, latest, unit
        self._ends: dict[Place, cp_model.IntVar] = {}
        self._starts: dict[Place, list[cp_model.IntVar]] = {}
        self._extra: dict[Place, list[cp_model.IntVar]] = {}
        self._costs: list[Day] = []
        self._floors = site_floors(situation.tower)[-1].place.floor
        for place, floor in situation.tower.items():
            self._add_end(floor)
            if situation.is_over(place):
                self._price_finished_work(floor)
            elif place in inside:
                self._add_work(floor)
            elif floor.below:
                span = least_span(situation, floor, goal.may_hire)
                self.model.add(self._ends[place] >= self._ends[floor.below] + span)
            if floor.delivery:
                self._meet_the_window(floor)

    def cost(self) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.sum(self._costs)

    def moves(self) -> cp_model.LinearExpr:
        terms: list[Day] = []
        for place, before in self._situation.previous.items():
            terms.append(self._distance(self._ends[place], before.end))
            if place in self._starts:
                terms += map(self._distance, self._starts[place], before.starts)
                terms += self._extra[place]
        return cp_model.LinearExpr.sum(terms)

    def lag(self) -> cp_model.LinearExpr:
        """As `lag_of` counts it."""
        sites = site_floors(self._situation.tower)
        off = [self.model.new_bool_var("") for _ in sites]
        for n, floor in enumerate(sites):
            self.model.add(self._ends[floor.place] == floor.baseline.end).only_enforce_if(~off[n])
            if n:
                self.model.add_implication(off[n], off[n - 1])
        return cp_model.LinearExpr.sum(off) + self._excess(self._ends[sites[-1].place] - sites[-1].baseline.end)

    def end_shifts(self) -> cp_model.LinearExpr:
        tower = self._situation.tower
        return cp_model.LinearExpr.sum([self._distance(end, tower[p].baseline.end) for p, end in self._ends.items()])

    def hint(self, plan: Plan) -> None:
        for place, end in self._ends.items():
            timing = plan[place]
            self.model.add_hint(end, timing.end)
            if place in self._starts:
                variables = (*self._starts[place], *self._extra[place])
                for variable, value in zip(variables, (*timing.starts, *timing.extra), strict=True):
                    self.model.add_hint(variable, value)

    def plan(self, solver: cp_model.CpSolver) -> Plan:
        """The solved ends, with the work outside the window left where history or the baseline has it."""
        plan = {}
        for place, floor in self._situation.tower.items():
            timing = self._soonest[place] if self._situation.is_over(place) else floor.baseline
            if place in self._starts:
                starts, extra = map(solver.value, self._starts[place]), map(solver.value, self._extra[place])
                timing = Timing(tuple(starts), 0, tuple(extra))
            plan[place] = timing._replace(end=solver.value(self._ends[place]))
        return plan

    def _add_end(self, floor: ZoneFloor) -> None:
        end = self._ends[floor.place] = self.model.new_int_var(
            self._soonest[floor.place].end, self._latest[floor.place], ""
        )
        first, last = self._goal.end_limits(floor, self._floors)
        if first is not None:
            self.model.add(end >= first)
        if last is not None:
            self.model.add(end <= last)
        self._price(floor.zone.end_penalty, self._distance(end, floor.baseline.end))

    def _price_finished_work(self, floor: ZoneFloor) -> None:
        timing = self._soonest[floor.place]
        for activity, start, agreed in zip(floor.zone.activities, timing.starts, floor.baseline.starts, strict=True):
            if start != agreed:
                self._price(activity.penalty, abs(start - agreed))
        self._price(floor.zone.crew_cost(timing.extra), timing.end - min(timing.starts))

    def _add_work(self, floor: ZoneFloor) -> None:
        place, begun = floor.place, self._situation.history[floor.place].starts
        starts, finishes, work = [], [], {}
        for n, first in enumerate(self._soonest[place].starts):
            start, length = self._add_activity(floor, n, first, first if n in begun else self._latest[place])
            finish: Day = start + length
            if not isinstance(length, int):
                finish = self.model.new_int_var(first, self._latest[place], "")
            if floor.durations[n]:
                work[n] = self.model.new_interval_var(start, length, finish, "")
            starts.append(start)
            finishes.append(finish)
            self._price(floor.zone.activities[n].penalty, self._distance(start, floor.baseline.starts[n]))
        self._starts[place] = starts
        keep_links(self.model, floor.zone, starts, finishes, tuple(begun))
        self._stay_inside_the_floor(floor, finishes)
        self._wait_for_deliveries(floor)
        self._hire(floor)
        capacity = [size + extra for size, extra in zip(floor.crew, self._extra[place], strict=True)]
        keep_within_crews(self.model, floor.zone, work, capacity)

    def _add_activity(
        self, floor: ZoneFloor, n: int, first: int, last: int
    ) -> tuple[cp_model.IntVar, cp_model.IntVar | int]:
        """Its start, and its length in days, which grows where it would run into a stoppage."""
        duration = floor.durations[n]
        stops = sorted(day for day in floor.stopped if first <= day < floor.finish(n, last)) if floor.stopped else []
        if not stops or not duration:
            return self.model.new_int_var(first, last, ""), duration
        allowed = cp_model.Domain(first, last).intersection_with(cp_model.Domain.from_values(stops).complement())
        start = self.model.new_int_var_from_domain(allowed, "")
        near = {day - back for day in stops if day - 1 not in floor.stopped for back in range(1, duration)}
        pauses = sorted((floor.finish(n, day) - day - duration, day) for day in near if allowed.contains(day))
        added: list[Day] = []
        for pause, days in groupby(pauses, key=lambda pair: pair[0]):
            domain, runs_into = cp_model.Domain.from_values([day for _, day in days]), self.model.new_bool_var("")
            self.model.add_linear_expression_in_domain(start, domain).only_enforce_if(runs_into)
            self.model.add_linear_expression_in_domain(start, domain.complement()).only_enforce_if(~runs_into)
            added.append(pause * runs_into)
        length = self.model.new_int_var_from_domain(
            cp_model.Domain.from_values([duration, *(duration + pause for pause, _ in pauses)]), ""
        )
        self.model.add(length == duration + sum(added))
        return start, length

    def _stay_inside_the_floor(self, floor: ZoneFloor, finishes: list[Day]) -> None:
        end = self._ends[floor.place]
        for start, finish in zip(self._starts[floor.place], finishes, strict=True):
            self.model.add(finish <= end)
            if floor.below:
                self.model.add(start >= self._ends[floor.below])
        if floor.below:
            self.model.add(end >= self._ends[floor.below] + least_span(self._situation, floor, self._goal.may_hire))

    def _wait_for_deliveries(self, floor: ZoneFloor) -> None:
        for supplier, delivery in deliveries_to(self._situation.tower, floor):
            for n in delivery.waiting:
                self.model.add(self._starts[floor.place][n] >= self._ends[supplier] + delivery.transit_days)

    def _hire(self, floor: ZoneFloor) -> None:
        """Extra crew is paid from the floor's first start to its end."""
        place = floor.place
        booked = self._situation.previous[place].extra
        most = self._situation.most_extra(floor) if self._goal.may_hire else booked
        self._extra[place] = [self.model.new_int_var(low, high, "") for low, high in zip(booked, most, strict=True)]
        if not any(most):
            return
        longest = self._latest[place] - min(self._soonest[place].starts)
        span = self.model.new_int_var(least_span(self._situation, floor, self._goal.may_hire), longest, "")
        for start in self._starts[place]:
            self.model.add(span >= self._ends[place] - start)
        for resource, extra, high in zip(floor.zone.resources, self._extra[place], most, strict=True):
            paid_days = self.model.new_int_var(0, high * longest, "")
            self.model.add_multiplication_equality(paid_days, [extra, span])
            self._price(resource.cost, paid_days)

    def _meet_the_window(self, floor: ZoneFloor) -> None:
        delivery = floor.delivery
        assert delivery
        closes = (self._ends[delivery.site_below] if delivery.site_below else 0) + delivery.window_offset
        late = self._ends[floor.place] + delivery.transit_days - closes
        early = -late - delivery.window_days
        self._price(floor.rates.late_per_day, self._excess(late))
        self._price(floor.rates.early_per_day, self._excess(early))
        if floor.zone.max_early_days is not None and not self._situation.is_over(floor.place):
            self.model.add(early <= floor.zone.max_early_days)

    def _price(self, rate: Decimal, days: Day) -> None:
        if rate:
            self._costs.append(int(rate / self._unit) * days)

    def _distance(self, variable: cp_model.IntVar, day: int) -> Day:
        domain = variable.domain
        if domain.min() >= day:
            return variable - day
        if domain.max() <= day:
            return day - variable
        distance = self.model.new_int_var(0, max(domain.max() - day, day - domain.min()), "")
        self.model.add(distance >= variable - day)
        self.model.add(distance >= day - variable)
        return distance

    def _excess(self, days: Day) -> cp_model.IntVar:
        excess = self.model.new_int_var(0, MOST_DAYS, "")
        self.model.add(excess >= days)
        return excess
