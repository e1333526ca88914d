"""The CP-SAT model of a reschedule.

Every floor's end is a variable, but only the floors inside the model have their other tasks. Leaving the others out
only drops lags, loads and costs, so the model's optimum is a lower bound. Where they can stay on the baseline, it is
the tower's optimum.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence, Set
from decimal import Decimal
from functools import partial

from ortools.sat.python import cp_model

from floorcycle.core.elements import Cost, Lag, Task
from floorcycle.core.pace import stretches
from floorcycle.core.problem import Schedule
from floorcycle.solve.search.cpsat_crews import MOST_STEPS, CrewModel, Step
from floorcycle.solve.search.goal import Goal
from floorcycle.solve.search.incumbent import Incumbent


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
        self._intervals: dict[int, cp_model.IntervalVar] = {}
        self._thresholds: dict[tuple[int, int], cp_model.IntVar] = {}
        self._costs: list[Step] = []
        for number, floor in enumerate(self._problem.floors):
            for task in floor.tasks if number in inside else (floor.end,):
                if task not in self._starts:
                    self._add_task(task)
        self._keep_lags()
        self._keep_goal()
        self._hire()
        CrewModel(self.model, self._situation, self._intervals, self._hired).keep_within_crews()
        self._add_costs()

    def holds(self, task: int | None) -> bool:
        """Whether a task is in the model, as a variable or as history."""
        return task is None or task in self._starts

    def cost(self) -> cp_model.LinearExpr:
        """The schedule's cost, as an expression."""
        return cp_model.LinearExpr.sum(self._costs)

    def moves(self) -> cp_model.LinearExpr:
        """How far the schedule is from the previous one, as an expression."""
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

    def missed_steps(self) -> cp_model.LinearExpr:
        """The steps by which pins are missed, as an expression."""
        pins = (pin for pin in self._problem.pins if self.holds(pin.later))
        return cp_model.LinearExpr.sum([self._excess(self._steps(pin)) for pin in pins])

    def end_shifts(self) -> cp_model.LinearExpr:
        """How far the floors' ends are from their baseline, as an expression."""
        ends = (floor.end for floor in self._problem.floors if floor.end in self.variables)
        return cp_model.LinearExpr.sum([self._distance(self.variables[t], self._problem.baseline[t]) for t in ends])

    def hint(self, schedule: Schedule) -> None:
        """Give the solver a schedule to start from."""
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
            self._intervals[number] = self.model.new_interval_var(start, length, finish, "")

    def _start_and_length(self, number: int, first: int, last: int) -> tuple[cp_model.IntVar, cp_model.IntVar | int]:
        """A task's length grows where it would run into a stoppage or a shortage."""
        task = self._problem.tasks[number]
        if not task.duration or not (task.stopped or task.slowdowns):
            return self.model.new_int_var(first, last, ""), task.duration
        by_length: defaultdict[int, list[list[int]]] = defaultdict(list)
        for starts in _runs_of_one_length(task, first, last):
            by_length[task.finish(starts.start) - starts.start].append([starts.start, starts.stop - 1])
        allowed = cp_model.Domain.from_intervals([each for runs in by_length.values() for each in runs])
        start, shortest = self.model.new_int_var_from_domain(allowed, ""), min(by_length)
        if len(by_length) == 1:
            return start, shortest
        added: list[Step] = []
        for steps in sorted(by_length)[1:]:
            domain, runs_into = cp_model.Domain.from_intervals(by_length[steps]), self.model.new_bool_var("")
            self.model.add_linear_expression_in_domain(start, domain).only_enforce_if(runs_into)
            self.model.add_linear_expression_in_domain(start, domain.complement()).only_enforce_if(~runs_into)
            added.append((steps - shortest) * runs_into)
        length = self.model.new_int_var_from_domain(cp_model.Domain.from_values(list(by_length)), "")
        self.model.add(length == shortest + sum(added))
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

    def _add_costs(self) -> None:
        problem = self._problem
        for task, start in self._starts.items():
            if isinstance(start, cp_model.IntVar):
                self._price(problem.tasks[task].penalty, self._distance(start, problem.baseline[task]))
            elif (steps := start - problem.baseline[task]) != 0:
                self._price(problem.tasks[task].penalty, abs(steps))  # type: ignore[arg-type]
        for cost in problem.costs:
            if cost.rate and self.holds(cost.later) and self.holds(cost.earlier):
                self._price(cost.rate, self._excess(self._steps(cost)))
        for _, fee in problem.fees:
            self._price(fee, 1)

    def _steps(self, cost: Cost) -> Step:
        """As `Cost.steps` counts them."""
        later, earlier = (0 if task is None else self._starts[task] for task in (cost.later, cost.earlier))
        free = (step < later if isinstance(later, int) else self._from(cost.owner, step + 1) for step in cost.free)
        return later - earlier - cost.offset - sum(free)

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


def _runs_of_one_length(task: Task, first: int, last: int) -> Iterator[range]:
    """The steps from `first` to `last` on which a task may start, in runs from which it takes equally long."""
    stop = task.finish(last) + 1
    stops = (range(step, step + 1) for step in task.stopped if first <= step < stop)
    for part in stretches([range(first, stop), *stops, *(each.steps for each in task.slowdowns)]):
        starts = range(max(part.start, first), min(part.stop, last + 1))
        if starts and starts.start not in task.stopped:
            while starts and task.finish(starts[-1]) > part.stop:
                yield starts[-1:]
                starts = starts[:-1]
            if starts:
                yield starts
