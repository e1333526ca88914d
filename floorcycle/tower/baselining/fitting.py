"""Fits one zone's work between ends and dispatches that are fixed, as near to the wished starts as the rules allow."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from decimal import Decimal

from ortools.sat.python import cp_model

from floorcycle.core.judge import Breach, breaches
from floorcycle.core.problem import Problem, Schedule
from floorcycle.core.situation import Situation
from floorcycle.errors import NoPlanError
from floorcycle.solve.engines.builder import Builder
from floorcycle.solve.engines.cpsat import new_solver, solve
from floorcycle.solve.search.bounds import latest
from floorcycle.solve.search.cpsat_model import TowerModel
from floorcycle.solve.search.goal import Goal
from floorcycle.solve.search.incumbent import Incumbent
from floorcycle.tower.model.plan import Place, Plan, Tower
from floorcycle.tower.rules.formulation import formulate
from floorcycle.tower.rules.plans import plan_of, schedule_of

# In CP-SAT's repeatable measure of time, so that a baseline does not depend on the machine.
EFFORT, POLISHING_EFFORT = 6.0, 0.1
PASSES = 2


class MisfitError(NoPlanError):
    """A zone cannot keep to the baseline. `plan` is the nearest that was found: it begins some floors too early."""

    def __init__(self, tower: Tower, plan: Plan, places: Sequence[Place], is_proven: bool) -> None:
        super().__init__(f"{places[0].zone} cannot keep to the baseline on floor {places[0].floor}.")
        self.tower, self.plan, self.places, self.is_proven = tower, plan, places, is_proven


def refuse_breaches(tower: Tower) -> None:
    """An agreed cycle is never moved, so it must keep the rules on the real dates of every floor."""
    problem = formulate(tower)
    for breach in _breaches(problem, problem.baseline):
        date = problem.tasks[breach.task].time.date(problem.baseline[breach.task])
        raise NoPlanError(
            f"The agreed cycle does not hold on {date}. {breach.describe(problem)}. Give it a later planned_start."
        )


def fitted(wishes: Sequence[Tower], movable: Set[Place], effort: float) -> Plan:
    """The baselines of `wishes` are tried in turn. Only the work of the `movable` floors moves."""
    problem = formulate(wishes[0])
    if not _breaches(problem, problem.baseline):
        return {place: floor.baseline for place, floor in wishes[0].items()}
    fitting, nearest = _Fitting(problem, movable), problem.baseline
    for tower in wishes:
        for nearest in fitting.shifted(schedule_of(problem, {p: floor.baseline for p, floor in tower.items()}).starts):
            if not _breaches(problem, nearest):
                return fitting.plan(nearest)
    starts, is_proven = fitting.solved(nearest, effort)
    if starts is None:
        places = sorted({problem.floor_of(breach.task).place for breach in _breaches(problem, nearest)})
        raise MisfitError(wishes[0], plan_of(problem, _schedule(problem, nearest)), places, is_proven)
    return fitting.plan(starts)


class _Fitting:
    def __init__(self, problem: Problem, movable: Set[Place]) -> None:
        self._problem = problem
        self._free = [task for floor in problem.floors if floor.place in movable for task in floor.work]
        self._fixed = sorted(set(range(len(problem.tasks))).difference(self._free))

    def shifted(self, wished: list[int]) -> Iterator[list[int]]:
        """Forward and backward passes in turn. One keeps all that work waits for, the other all that waits for it."""
        problem = self._problem
        # Rows that the typical floor lacks have no wish of their own, so their links must place them first.
        if problem.floors[0].is_site:
            wished = self._forwards(self._forwards(wished, None), _nobody(problem))
            yield wished
        else:
            wished = self._backwards(wished, None)
        for _ in range(PASSES):
            yield (wished := self._backwards(wished, _nobody(problem)))
            yield (wished := self._forwards(wished, _nobody(problem)))
        yield self._backwards(wished, _nobody(problem))

    def plan(self, starts: list[int]) -> Plan:
        """The plan with its work as near to the first wishes as it gets in this order."""
        problem = self._problem
        near = self._forwards(list(map(min, starts, problem.baseline)), _nobody(problem), starts)
        return plan_of(problem, _schedule(problem, starts if _breaches(problem, near) else near))

    def solved(self, near: list[int], effort: float) -> tuple[list[int] | None, bool]:
        """CP-SAT on the floors at fault, and on more until the others need not move. Also whether none can exist."""
        best = self._incumbent(near)
        problem, inside, reach = best.situation.problem, set[int](), 2
        last = latest(best.situation, best.soonest, None, {task: near[task] for task in self._fixed})
        if any(map(int.__gt__, best.soonest, last)):
            return None, True
        starts = near
        while found := _breaches(problem, starts):
            at_fault = {problem.floor_numbers[task] for breach in found for task in (breach.task, *breach.others)}
            margin = range(-len(inside) // 4 - 1, len(inside) // 4 + 2)
            wider = inside | {n + more for n in at_fault for more in margin}
            inside, reach = wider, reach * (4 if wider == inside else 1)
            model = TowerModel(best, Goal(), inside, last, best.leader.schedule, reach)
            model.hint(_schedule(problem, starts))
            solver = new_solver(3600, 0, effort=max(effort, 0))
            status, effort = solve(solver, model.model), effort - solver.deterministic_time - POLISHING_EFFORT
            if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                return None, status == cp_model.INFEASIBLE
            starts = _polished(model, model.schedule(solver)).starts
        return starts, False

    def _incumbent(self, near: list[int]) -> Incumbent:
        """A reschedule long before any work, in which each step away from `near` costs the same."""
        problem = self._problem
        tasks = [task._replace(penalty=Decimal(1), notice=0) for task in problem.tasks]
        for number in self._fixed:
            tasks[number] = tasks[number]._replace(release=near[number])
        first, ahead = problem.floors[0], max(floor.open_floors * floor.period for floor in problem.floors)
        now = tasks[0].time.begins(min(near[task] for task in first.work) - 2 * ahead)
        schedule = _schedule(problem, near)
        situation = Situation(replace(problem, tasks=tasks, baseline=near, costs=()), schedule, now, {})
        return Incumbent(situation, False, schedule)

    def _builder(self, hired: Sequence[int] | None) -> Builder:
        builder = Builder(self._problem, hired)
        for task in self._fixed:
            builder.put(task, self._problem.baseline[task])
        return builder

    def _forwards(self, wished: list[int], hired: Sequence[int] | None, order: Sequence[int] = ()) -> list[int]:
        problem, builder = self._problem, self._builder(hired)
        earliest = [max(step, task.release) for step, task in zip(wished, problem.tasks, strict=True)]
        builder.place(problem.in_order(order or wished, self._free), earliest)
        return builder.starts

    def _backwards(self, wished: list[int], hired: Sequence[int] | None) -> list[int]:
        problem, builder = self._problem, self._builder(hired)
        builder.place_backwards(problem.in_order(problem.finishes(wished), self._free)[::-1], wished)
        return builder.starts


def _polished(model: TowerModel, found: Schedule) -> Schedule:
    """A solution of the same model that lies nearer to its baseline."""
    model.model.clear_hints()
    model.hint(found)
    model.model.minimize(model.cost())
    solver = new_solver(3600, 0, effort=POLISHING_EFFORT)
    return model.schedule(solver) if solve(solver, model.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else found


def _nobody(problem: Problem) -> list[int]:
    return [0] * len(problem.hires)


def _schedule(problem: Problem, starts: list[int]) -> Schedule:
    return Schedule(starts, _nobody(problem))


def _breaches(problem: Problem, starts: list[int]) -> list[Breach]:
    return list(breaches(problem, _schedule(problem, starts)))
