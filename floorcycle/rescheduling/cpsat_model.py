"""The CP-SAT model of a reschedule.

Every floor's end is a variable, but only the floors inside the model have their other tasks. Leaving the others out
only drops lags, loads and costs, so the model's optimum is a lower bound. Where they can stay on the baseline, it is
the tower's optimum.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence, Set
from decimal import Decimal
from functools import partial
from itertools import groupby, pairwise

from ortools.sat.python import cp_model

from floorcycle.model.problem import Lag, Schedule
from floorcycle.rescheduling.goal import Goal
from floorcycle.rescheduling.incumbent import Incumbent

Step = cp_model.LinearExpr | int
MOST_STEPS = 10**7


class TowerModel:
    """`inside` holds numbers of floors. `cost` is Q, counted in the incumbent's `unit`s.

    A lag between calendars is exact within `reach` cycles of the schedule `near`, and relaxed further off.
    """

    def __init__(
        self, best: Incumbent, goal: Goal, inside: Set[int], latest: Sequence[int], near: Schedule, reach: int
    ) -> None:
        self.model = cp_model.CpModel()
        self._best, self._situation, self._problem = best, best.situation, best.situation.problem
        self._goal, self._latest, self._near, self._reach = goal, latest, near, reach
        self.variables: dict[int, cp_model.IntVar] = {}
        self._starts: dict[int, Step] = dict(self._situation.history)
        self._finishes: dict[int, Step] = {
            t: self._problem.tasks[t].finish(s) for t, s in best.situation.history.items()
        }
        self._hired: dict[int, cp_model.IntVar] = {}
        self._work: defaultdict[int, list[tuple[cp_model.IntervalVar, Step]]] = defaultdict(list)
        self._thresholds: dict[tuple[int, int], cp_model.IntVar] = {}
        self._costs: list[Step] = []
        for number, floor in enumerate(self._problem.floors):
            for task in floor.tasks if number in inside else (floor.end,):
                if task not in self._starts:
                    self._add_task(task)
        self._keep_lags()
        self._keep_goal()
        self._hire()
        self._keep_within_crews()
        self._add_costs()

    def holds(self, task: int | None) -> bool:
        """Whether a task is in the model, as a variable or as history."""
        return task is None or task in self._starts

    def cost(self) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.sum(self._costs)

    def moves(self) -> cp_model.LinearExpr:
        previous = self._situation.previous.starts
        moved = [self._distance(start, previous[task]) for task, start in self.variables.items()]
        return cp_model.LinearExpr.sum([*moved, *self._hired.values()])

    def lateness(self) -> cp_model.LinearExpr:
        """As `lateness_of` counts it."""
        ends, baseline = self._problem.site_ends, self._problem.baseline
        off = [self.model.new_bool_var("") for _ in ends]
        for n, end in enumerate(ends):
            self.model.add(self._starts[end] == baseline[end]).only_enforce_if(~off[n])
            if n:
                self.model.add_implication(off[n], off[n - 1])
        return cp_model.LinearExpr.sum(off) + self._excess(self._starts[ends[-1]] - baseline[ends[-1]])

    def end_shifts(self) -> cp_model.LinearExpr:
        ends = (floor.end for floor in self._problem.floors if floor.end in self.variables)
        return cp_model.LinearExpr.sum([self._distance(self.variables[t], self._problem.baseline[t]) for t in ends])

    def hint(self, schedule: Schedule) -> None:
        for task, start in self.variables.items():
            self.model.add_hint(start, schedule.starts[task])
        for number, amount in self._hired.items():
            self.model.add_hint(amount, schedule.hired[number])

    def schedule(self, solver: cp_model.CpSolver) -> Schedule:
        """The solution, with all that is outside the model on the baseline."""
        starts, hired = self._problem.baseline.copy(), self._situation.previous.hired.copy()
        for task, start in self._starts.items():
            starts[task] = start if isinstance(start, int) else solver.value(start)
        for number, amount in self._hired.items():
            hired[number] = solver.value(amount)
        return Schedule(starts, hired)

    def _add_task(self, number: int) -> None:
        task, first = self._problem.tasks[number], self._best.soonest[number]
        start, length = self._start_and_length(number, first, max(self._latest[number], first))
        finish: Step = start + length
        if not isinstance(length, int):
            finish = self.model.new_int_var(first, task.finish(max(self._latest[number], first)), "")
        self.variables[number], self._starts[number], self._finishes[number] = start, start, finish
        if task.duration and (task.needs or not isinstance(length, int)):
            self._occupy(number, self.model.new_interval_var(start, length, finish, ""))

    def _occupy(self, number: int, interval: cp_model.IntervalVar) -> None:
        for k, need in self._problem.tasks[number].needs:
            self._work[self._problem.floor_of(number).resources[k]].append((interval, need))

    def _start_and_length(self, number: int, first: int, last: int) -> tuple[cp_model.IntVar, cp_model.IntVar | int]:
        """A task's length grows where it would run into a stoppage."""
        task = self._problem.tasks[number]
        duration, stop = task.duration, task.finish(last)
        stops = sorted(step for step in task.stopped if first <= step < stop)
        if not stops or not duration:
            return self.model.new_int_var(first, last, ""), duration
        allowed = cp_model.Domain(first, last).intersection_with(cp_model.Domain.from_values(stops).complement())
        start = self.model.new_int_var_from_domain(allowed, "")
        near = {step - back for step in stops if step - 1 not in task.stopped for back in range(1, duration)}
        pauses = sorted((task.finish(step) - step - duration, step) for step in near if allowed.contains(step))
        added: list[Step] = []
        for pause, steps in groupby(pauses, key=lambda pair: pair[0]):
            domain, runs_into = cp_model.Domain.from_values([step for _, step in steps]), self.model.new_bool_var("")
            self.model.add_linear_expression_in_domain(start, domain).only_enforce_if(runs_into)
            self.model.add_linear_expression_in_domain(start, domain.complement()).only_enforce_if(~runs_into)
            added.append(pause * runs_into)
        length = self.model.new_int_var_from_domain(
            cp_model.Domain.from_values([duration, *(duration + pause for pause, _ in pauses)]), ""
        )
        self.model.add(length == duration + sum(added))
        return start, length

    def _keep_lags(self) -> None:
        for task in self.variables:
            for lag in self._problem.lags_into(task):
                if task - lag.back in self._starts:
                    self.model.add((self._finishes if lag.to_finish else self._starts)[task] >= self._after(task, lag))
            if task in self._best.spans and (opening := self._problem.floor_of(task).opening) is not None:
                self.model.add(self._starts[task] >= self._starts[opening] + self._best.spans[task])

    def _after(self, task: int, lag: Lag) -> Step:
        """The first step that a lag allows."""
        before, problem = task - lag.back, self._problem
        event = (self._finishes if lag.from_finish else self._starts)[before]
        if lag.elapsed is None:
            return event + lag.minimum
        if isinstance(event, int):
            return problem.allowed_from(task, lag, event)
        finish = problem.tasks[before].finish
        return self._table(before, lambda s: problem.allowed_from(task, lag, finish(s) if lag.from_finish else s))

    def _table(self, task: int, function: Callable[[int], int]) -> Step:
        """A rising function of a task's start, or something below it outside the reach.

        Between calendars it runs parallel to the start but for a few jumps, each of which takes one yes-or-no.
        """
        start, reach = self.variables[task], self._reach * self._problem.floor_of(task).period
        low, high = start.domain.min(), start.domain.max()
        usual = (self._near.starts[task], max(self._problem.baseline[task], low))
        first = min(max(min(usual) - reach, low), high)
        last = max(min(max(usual) + reach, high), first)
        exact = self.model.new_int_var(first, last, "") if (first, last) != (low, high) else start
        value = exact + function(first) - first
        if exact is not start:
            self.model.add(exact >= start).only_enforce_if(~self._from(task, last + 1))
            self.model.add(exact == last).only_enforce_if(self._from(task, last + 1))
            value -= (function(first) - function(low)) * (1 - self._from(task, first))
        values = [function(step) for step in range(first, last + 1)]
        jumps = ((step, b - a - 1) for step, a, b in zip(range(first + 1, last + 1), values, values[1:], strict=False))
        return value + sum(jump * self._from(task, step) for step, jump in jumps if jump)

    def _from(self, task: int, step: int) -> cp_model.IntVar:
        """Whether a task starts at a step or later."""
        if (task, step) not in self._thresholds:
            is_later = self._thresholds[task, step] = self.model.new_bool_var("")
            self.model.add(self.variables[task] >= step).only_enforce_if(is_later)
            self.model.add(self.variables[task] < step).only_enforce_if(~is_later)
        return self._thresholds[task, step]

    def _keep_goal(self) -> None:
        for end, (first, last) in self._goal.end_limits(self._problem).items():
            self.model.add(self._starts[end] <= last)
            if first is not None:
                self.model.add(self._starts[end] >= first)

    def _hire(self) -> None:
        booked = self._situation.previous.hired
        most = self._situation.most_hired if self._goal.may_hire else booked
        paid: dict[int, Step] = {}
        for number, hire in enumerate(self._problem.hires):
            work = () if hire.floor is None else self._problem.floors[hire.floor].work
            if not most[number] or not all(map(self.holds, work)):
                continue
            amount = self._hired[number] = self.model.new_int_var(booked[number], most[number], "")
            rate = self._problem.resources[hire.resource].rate
            if hire.floor is None:
                self._price(rate, amount * len(hire.period or ()))
                continue
            if hire.floor not in paid:
                paid[hire.floor] = self._paid_steps(hire.floor)
            product = self.model.new_int_var(0, most[number] * MOST_STEPS, "")
            self.model.add_multiplication_equality(product, [amount, paid[hire.floor]])
            self._price(rate, product)

    def _paid_steps(self, number: int) -> Step:
        """A floor pays its extra crew from its first start to its end."""
        problem, floor = self._problem, self._problem.floors[number]
        site_time, time = problem.tasks[floor.end].time, problem.tasks[floor.work.start].time
        end = self._starts[floor.end]
        if time is not site_time:
            convert = partial(site_time.convert, other=time)
            end = convert(end) if isinstance(end, int) else self._table(floor.end, convert)
        longest = site_time.convert(self._latest[floor.end], time) - min(self._best.soonest[t] for t in floor.work)
        shortest = self._best.spans.get(floor.end, 0)
        steps = self.model.new_int_var(shortest, max(longest, shortest), "")
        for task in floor.work:
            self.model.add(steps >= end - self._starts[task])
        return steps

    def _keep_within_crews(self) -> None:
        problem, today = self._problem, self._problem.steps_at(self._situation.now)
        for task, start in self._situation.history.items():
            if (finish := problem.tasks[task].finish(start)) > today[task]:
                self._occupy(task, self.model.new_fixed_size_interval_var(today[task], finish - today[task], ""))
        for number, work in self._work.items():
            resource, hires = problem.resources[number], [n for n in problem.hires_of[number] if n in self._hired]
            size = resource.size + sum(self._hired[n] for n in hires if problem.hires[n].period is None)
            dated: list[tuple[range, cp_model.IntVar | int]] = list(resource.changes)
            dated += [(period, self._hired[n]) for n in hires if (period := problem.hires[n].period)]
            if dated:
                size = self._fill_up(number, size, dated)
            self.model.add_cumulative([interval for interval, _ in work], [need for _, need in work], size)

    def _fill_up(self, resource: int, size: Step, dated: Sequence[tuple[range, cp_model.IntVar | int]]) -> Step:
        """Give a resource its largest size throughout, and take up with fixed work whatever is not there."""
        problem = self._problem
        stopped = problem.tasks[problem.first_user(resource).work.start].stopped
        # Work holds no crew while it pauses, so stopped steps have room for all.
        edges = {step + n for step in stopped for n in (0, 1) if step + 2 * n - 1 not in stopped}
        edges |= {-MOST_STEPS, MOST_STEPS, *(step for steps, _ in dated for step in (steps.start, steps.stop))}
        cuts = sorted(edges)
        parts = [(a, b, [more for steps, more in dated if a in steps]) for a, b in pairwise(cuts)]
        largest = max(sum(n if isinstance(n, int) else n.domain.max() for n in more) for _, _, more in parts)
        for first, stop, more in parts:
            if first not in stopped:
                absent = self.model.new_int_var(0, largest, "")
                self.model.add(absent == largest - sum(more))
                self._work[resource].append((self.model.new_fixed_size_interval_var(first, stop - first, ""), absent))
        return size + largest

    def _add_costs(self) -> None:
        problem = self._problem
        for task, start in self._starts.items():
            if isinstance(start, cp_model.IntVar):
                self._price(problem.tasks[task].penalty, self._distance(start, problem.baseline[task]))
            elif (steps := start - problem.baseline[task]) != 0:
                self._price(problem.tasks[task].penalty, abs(steps))  # type: ignore[arg-type]
        for cost in problem.costs:
            if cost.rate and self.holds(cost.later) and self.holds(cost.earlier):
                self._price(cost.rate, self._excess(cost.steps(self._starts)))

    def _price(self, rate: Decimal, steps: Step) -> None:
        if rate:
            self._costs.append(int(rate / self._best.unit) * steps)

    def _distance(self, variable: cp_model.IntVar, step: int) -> Step:
        domain = variable.domain
        if domain.min() >= step:
            return variable - step
        if domain.max() <= step:
            return step - variable
        distance = self.model.new_int_var(0, max(domain.max() - step, step - domain.min()), "")
        self.model.add(distance >= variable - step)
        self.model.add(distance >= step - variable)
        return distance

    def _excess(self, steps: Step) -> Step:
        if isinstance(steps, int):
            return max(steps, 0)
        excess = self.model.new_int_var(0, MOST_STEPS, "")
        self.model.add(excess >= steps)
        return excess
