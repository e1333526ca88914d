"""Proves the best reschedule: solve the disturbed floors, and widen until the rest need not move."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ortools.sat.python import cp_model

from floorcycle.core.elements import FloorTasks
from floorcycle.core.judge import breaches
from floorcycle.core.problem import Schedule
from floorcycle.errors import BrokenPlanError
from floorcycle.solve.engines.cpsat import checked_solve, new_solver
from floorcycle.solve.engines.search import Deadline
from floorcycle.solve.search.bounds import latest
from floorcycle.solve.search.cpsat_crews import MOST_STEPS
from floorcycle.solve.search.cpsat_model import TowerModel
from floorcycle.solve.search.goal import Goal
from floorcycle.solve.search.incumbent import Incumbent, Ranked

# Proving the fewest moves can take far longer than proving Q, and changes no cost, so it gets a ration.
TIE_BREAK_EFFORT = 1.5
FIRST_REACH = 2


@dataclass(frozen=True)
class _Question:
    """`from_below` raises the bound until a plan meets it, which proves a sum over floors several times sooner."""

    goal: Goal
    latest: list[int]
    aim: Callable[[TowerModel], object]
    note_bound: Callable[[int], None] = lambda _: None
    from_below: bool = False


class ExactSearch:
    """One worker and no dependence on the clock, so that a search that ends in proof always ends alike.

    `inside` holds the numbers of the floors whose work is in the model.
    """

    def __init__(self, best: Incumbent, seed: int, deadline: Deadline) -> None:
        self._best, self._seed, self._deadline = best, seed, deadline
        self._situation, self._problem = best.situation, best.situation.problem
        self._solver: cp_model.CpSolver | None = None
        self._stopped = False
        self._effort, self._reach = math.inf, FIRST_REACH
        self.inside = {number for number, floor in enumerate(self._problem.floors) if self._must_be_inside(floor)}

    def stop(self) -> None:
        """Ask the solver to end soon."""
        self._stopped = True
        if self._solver:
            self._solver.stop_search()

    def prove(self, start: Ranked, effort: float = math.inf) -> bool:
        """Improve the schedule and the bounds. True once the least lateness and the least cost are proven."""
        best, self._effort = self._best, effort
        if start.lateness > best.lateness_bound:
            found, is_proven = self._answer(self._least_lateness(start), start)
            if not is_proven:
                return False
            start = found if found.lateness < start.lateness else start
        if start.cost > best.bound:
            start, is_proven = self._answer(self._least_cost(start, from_below=True), start)
            if not is_proven:
                return False
        if start.moves:
            self._effort = TIE_BREAK_EFFORT
            start, _ = self._answer(self._at_no_more_cost(start, TowerModel.moves), start)
        best.offer(start.schedule, wins_ties=True)
        return True

    def descend(self, start: Ranked) -> None:
        """Look for cheaper schedules, as a search from below finds none on its way."""
        self.inside |= self.moved(start.schedule)
        self._answer(self._least_cost(start, from_below=False), start)

    def moved(self, schedule: Schedule) -> set[int]:
        """The floors whose work a schedule has off the baseline."""
        return {
            number
            for number, floor in enumerate(self._problem.floors)
            if not self._is_on_the_baseline(floor, schedule) and not self._situation.is_over(floor)
        }

    def _least_lateness(self, start: Ranked) -> _Question:
        best, problem = self._best, self._problem
        top, baseline = problem.site_ends[-1], problem.baseline
        ends = {top: baseline[top] + max(start.lateness - len(problem.site_ends), 0)}
        last = latest(self._situation, best.soonest, None, ends)
        weight = 1 + sum(
            max(last[f.end] - baseline[f.end], baseline[f.end] - best.soonest[f.end]) for f in problem.floors
        )

        def aim(model: TowerModel) -> None:
            if problem.pins:
                model.model.add(model.missed_steps() <= start.missed)
            # Without a pull toward the baseline, floors outside the model would end anywhere and all be drawn in.
            model.model.minimize(weight * model.lateness() + model.end_shifts())

        def note(bound: int) -> None:
            best.lateness_bound = max(best.lateness_bound, bound // weight)

        return _Question(Goal(may_hire=True), last, aim, note)

    def _least_cost(self, start: Ranked, from_below: bool) -> _Question:
        best = self._best

        def note(bound: int) -> None:
            if from_below:
                best.bound = max(best.bound, min(bound * best.unit, start.cost))

        return self._at_no_more_cost(start, TowerModel.cost, note, from_below)

    def _at_no_more_cost(
        self,
        start: Ranked,
        objective: Callable[[TowerModel], cp_model.LinearExpr],
        note_bound: Callable[[int], None] = lambda _: None,
        from_below: bool = False,
    ) -> _Question:
        best, goal = self._best, self._best.goal(start.lateness)

        def aim(model: TowerModel) -> None:
            model.model.add(model.cost() <= int(start.cost / best.unit))
            model.model.minimize(objective(model))

        ends = {end: last for end, (_, last) in goal.end_limits(self._problem).items()}
        last = latest(self._situation, best.soonest, start.cost - best.certain_cost, ends)
        return _Question(goal, last, aim, note_bound, from_below)

    def _answer(self, question: _Question, start: Ranked) -> tuple[Ranked, bool]:
        """A schedule for the whole tower, and whether it is the proven optimum."""
        best = self._best
        while self._deadline.left and self._effort > 0 and not self._stopped:
            model = TowerModel(best, question.goal, self.inside, question.latest, start.schedule, self._reach)
            question.aim(model)
            model.hint(start.schedule)
            solver = self._solver = self._new_solver(question)
            status = checked_solve(solver, model.model)
            self._effort -= solver.deterministic_time
            if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                break
            question.note_bound(_whole(solver.best_objective_bound))
            found = model.schedule(solver)
            if self._widen(model, found):
                continue
            best.offer(found)
            if status == cp_model.OPTIMAL:
                return best.rank(found), True
            return min(start, best.rank(found), key=lambda ranked: ranked.key), False
        return start, False

    def _new_solver(self, question: _Question) -> cp_model.CpSolver:
        solver = new_solver(self._deadline.left, self._seed, effort=self._effort)
        solver.best_bound_callback = lambda bound: question.note_bound(_whole(bound))
        if question.from_below:
            solver.parameters.optimize_with_core = True
            solver.parameters.linearization_level = 0
        return solver

    def _is_on_the_baseline(self, floor: FloorTasks, schedule: Schedule) -> bool:
        tasks = slice(floor.work.start, floor.end)
        return schedule.starts[tasks] == self._problem.baseline[tasks]

    def _must_be_inside(self, floor: FloorTasks) -> bool:
        """A floor may wait outside if its baseline is open to it, and is its one best choice."""
        situation, problem, tasks = self._situation, self._problem, range(floor.work.start, floor.end)
        if situation.is_over(floor):
            return False
        if floor.is_rework:
            return True
        hires = (n for resource in floor.resources for n in problem.hires_of[resource] if floor.open_floors == 1)
        is_best = self._is_on_the_baseline(floor, situation.previous) or all(problem.tasks[t].penalty for t in tasks)
        is_open = all(self._best.soonest[task] <= problem.baseline[task] for task in tasks)
        return any(situation.previous.hired[n] for n in hires) or not (is_best and is_open)

    def _widen(self, model: TowerModel, found: Schedule) -> bool:
        """Take in whatever a solution breaks, or makes dearer, outside its model. False if there is nothing."""
        problem = self._problem
        broken = list(breaches(problem, found, self._situation.now))
        tasks = [task for breach in broken for task in (breach.task, *breach.others)]
        for cost in problem.costs:
            if cost.rate and cost.steps(found.starts) > 0:
                tasks += (task for task in (cost.later, cost.earlier) if task is not None)
        outside = {problem.floor_numbers[task] for task in tasks if not model.holds(task)}
        self.inside |= outside
        if broken and not outside:
            if self._reach > MOST_STEPS:
                raise BrokenPlanError(f"CP-SAT's plan breaks a rule: {broken[0].describe(problem)}")
            self._reach *= 4
        return bool(broken or outside)


def _whole(bound: float) -> int:
    """CP-SAT reports a bound as a float, which past 2**53 may have been rounded up."""
    if not math.isfinite(bound):
        return 0
    return math.ceil(bound - 1e-6) if bound < 2**52 else int(bound * (1 - 1e-12))
