"""Proves the best reschedule: solve the disturbed floors, and widen until the rest need not move."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ortools.sat.python import cp_model

from floorcycle.engines.cpsat import new_solver
from floorcycle.engines.search import Deadline
from floorcycle.model.goal import Goal
from floorcycle.model.plan import Place, Plan, ZoneFloor
from floorcycle.rescheduling.best import Best, Ranked
from floorcycle.rescheduling.bounds import latest_ends
from floorcycle.rescheduling.push import is_undisturbed, ready_days
from floorcycle.rescheduling.window import Window

# Proving the fewest moves can take far longer than proving Q, and changes no cost, so it gets a ration.
TIE_BREAK_EFFORT = 1.5


@dataclass(frozen=True)
class _Question:
    """`from_below` raises the bound until a plan meets it, which proves a sum over floors several times sooner."""

    goal: Goal
    latest: dict[Place, int]
    aim: Callable[[Window], object]
    note_bound: Callable[[int], None] = lambda _: None
    from_below: bool = False


class Exact:
    """One worker and no dependence on the clock, so that a search that ends in proof always ends alike."""

    def __init__(self, best: Best, seed: int, deadline: Deadline) -> None:
        self._best, self._seed, self._deadline, self._situation = best, seed, deadline, best.situation
        self._solver: cp_model.CpSolver | None = None
        self._stopped = False
        self._effort = math.inf
        self.inside = {place for place, floor in self._situation.tower.items() if self._must_be_inside(floor)}

    def stop(self) -> None:
        self._stopped = True
        if self._solver:
            self._solver.stop_search()

    def prove(self, start: Ranked, effort: float = math.inf) -> bool:
        """Improve the plan and the bounds. True once the least lag and the least cost are proven."""
        best, self._effort = self._best, effort
        if start.lag > best.lag_bound:
            found, is_proven = self._answer(self._least_lag(), start)
            if not is_proven:
                return False
            start = found if found.lag < start.lag else start
        if start.cost > best.bound:
            start, is_proven = self._answer(self._least_cost(start, from_below=True), start)
            if not is_proven:
                return False
        if start.moves:
            self._effort = TIE_BREAK_EFFORT
            start, _ = self._answer(self._least_moves(start), start)
        best.offer(start.plan, wins_ties=True)
        return True

    def descend(self, start: Ranked) -> None:
        """Look for cheaper plans, as a search from below finds none on its way."""
        self.inside |= self.moved(start.plan)
        self._answer(self._least_cost(start, from_below=False), start)

    def moved(self, plan: Plan) -> set[Place]:
        return {
            place
            for place, floor in self._situation.tower.items()
            if plan[place].starts != floor.baseline.starts and not self._situation.is_over(place)
        }

    def _least_lag(self) -> _Question:
        best, tower = self._best, self._situation.tower
        latest = latest_ends(self._situation, best.soonest, None)
        weight = 1 + sum(
            max(latest[place] - floor.baseline.end, floor.baseline.end - best.soonest[place].end)
            for place, floor in tower.items()
        )

        def aim(window: Window) -> None:
            # Without a pull toward the baseline, floors outside the window would end anywhere and all be drawn in.
            window.model.minimize(weight * window.lag() + window.end_shifts())

        def note(bound: int) -> None:
            best.lag_bound = max(best.lag_bound, bound // weight)

        return _Question(Goal(may_hire=True), latest, aim, note)

    def _least_cost(self, start: Ranked, from_below: bool) -> _Question:
        best = self._best

        def note(bound: int) -> None:
            if from_below:
                best.bound = max(best.bound, min(bound * best.unit, start.cost))

        return self._at_no_more_cost(start, Window.cost, note, from_below)

    def _least_moves(self, start: Ranked) -> _Question:
        return self._at_no_more_cost(start, Window.moves, lambda _: None, from_below=False)

    def _at_no_more_cost(
        self,
        start: Ranked,
        objective: Callable[[Window], cp_model.LinearExpr],
        note_bound: Callable[[int], None],
        from_below: bool,
    ) -> _Question:
        best = self._best

        def aim(window: Window) -> None:
            window.model.add(window.cost() <= int(start.cost / best.unit))
            window.model.minimize(objective(window))

        latest = latest_ends(self._situation, best.soonest, start.cost)
        return _Question(best.goal(start.lag), latest, aim, note_bound, from_below)

    def _answer(self, question: _Question, start: Ranked) -> tuple[Ranked, bool]:
        """A plan for the whole tower, and whether it is the proven optimum."""
        best = self._best
        while self._deadline.left and self._effort > 0 and not self._stopped:
            window = Window(self._situation, question.goal, self.inside, best.soonest, question.latest, best.unit)
            question.aim(window)
            window.hint(start.plan)
            solver = self._solver = self._new_solver(question)
            status = solver.solve(window.model)
            self._effort -= solver.deterministic_time
            if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                break
            question.note_bound(_whole(solver.best_objective_bound))
            found = window.plan(solver)
            if displaced := self._displaced(found):
                self.inside |= displaced
                continue
            best.offer(found)
            if status == cp_model.OPTIMAL:
                return best.rank(found), True
            return min(start, best.rank(found), key=lambda ranked: ranked[:3]), False
        return start, False

    def _new_solver(self, question: _Question) -> cp_model.CpSolver:
        solver = new_solver(self._deadline.left, self._seed, effort=self._effort)
        solver.best_bound_callback = lambda bound: question.note_bound(_whole(bound))
        if question.from_below:
            solver.parameters.optimize_with_core = True
            solver.parameters.linearization_level = 0
        return solver

    def _must_be_inside(self, floor: ZoneFloor) -> bool:
        """A floor may wait outside if its baseline is open to it, and is its one best choice."""
        situation, previous = self._situation, self._situation.previous[floor.place]
        if situation.is_over(floor.place):
            return False
        is_best = previous.starts == floor.baseline.starts or all(a.penalty for a in floor.zone.activities)
        is_open = is_undisturbed(situation, floor, self._best.soonest[floor.place].starts)
        return any(previous.extra) or not (is_best and is_open)

    def _displaced(self, plan: Plan) -> set[Place]:
        """Floors outside the window whose work cannot stay on the baseline between these ends."""
        situation = self._situation
        return {
            place
            for place, floor in situation.tower.items()
            if place not in self.inside
            and not situation.is_over(place)
            and not (
                is_undisturbed(situation, floor, ready_days(situation, floor, plan))
                and plan[place].end >= max(floor.finishes(floor.baseline))
            )
        }


def _whole(bound: float) -> int:
    """CP-SAT reports a bound as a float, which past 2**53 may have been rounded up."""
    if not math.isfinite(bound):
        return 0
    return math.ceil(bound - 1e-6) if bound < 2**52 else int(bound * (1 - 1e-12))
