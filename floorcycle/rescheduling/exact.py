"""Proves the best reschedule: solve the disturbed floors, and widen until the rest need not move."""

import math
from collections.abc import Callable
from decimal import Decimal

from ortools.sat.python import cp_model

from floorcycle.engines.cpsat import new_solver
from floorcycle.engines.search import Deadline
from floorcycle.model.goal import Goal
from floorcycle.model.plan import Place, Plan, ZoneFloor
from floorcycle.rescheduling.best import Best, Ranked
from floorcycle.rescheduling.bounds import latest_ends
from floorcycle.rescheduling.push import is_undisturbed, ready_days
from floorcycle.rescheduling.window import Window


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
        """Improve the plan and the bounds. True if lag, cost and moves are then all proven least."""
        best, self._effort = self._best, effort
        if start.lag > best.lag_bound:
            if not (found := self._least_lag(start)):
                return False
            start = found if found.lag < start.lag else start
        if start.cost > best.bound:
            if not (found := self._least_cost(start)):
                return False
            start = found
        if start.moves:
            if not (found := self._least_moves(start)):
                return False
            start = found
        best.offer(start.plan, wins_ties=True)
        return True

    def _least_lag(self, start: Ranked) -> Ranked | None:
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

        return self._widen(Goal(may_hire=True), latest, start, aim, note)

    def _least_cost(self, start: Ranked) -> Ranked | None:
        best = self._best

        def aim(window: Window) -> None:
            window.model.add(window.cost() <= int(start.cost / best.unit))
            window.model.minimize(window.cost())

        def note(bound: int) -> None:
            best.bound = max(best.bound, bound * best.unit)

        return self._widen(best.goal(start.lag), self._latest(start.cost), start, aim, note)

    def _least_moves(self, start: Ranked) -> Ranked | None:
        def aim(window: Window) -> None:
            window.model.add(window.cost() <= int(start.cost / self._best.unit))
            window.model.minimize(window.moves())

        return self._widen(self._best.goal(start.lag), self._latest(start.cost), start, aim, lambda _: None)

    def _widen(
        self,
        goal: Goal,
        latest: dict[Place, int],
        start: Ranked,
        aim: Callable[[Window], None],
        note_bound: Callable[[int], None],
    ) -> Ranked | None:
        """The proven optimum of the whole tower, or None if time ran out."""
        best = self._best
        while self._deadline.left and self._effort > 0 and not self._stopped:
            window = Window(self._situation, goal, self.inside, best.soonest, latest, best.unit)
            aim(window)
            window.hint(start.plan)
            solver = self._solver = new_solver(self._deadline.left, self._seed, effort=self._effort)
            status = solver.solve(window.model)
            self._effort -= solver.deterministic_time
            if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                break
            note_bound(math.ceil(solver.best_objective_bound - 1e-6))
            found = window.plan(solver)
            displaced = self._displaced(found)
            if not displaced:
                best.offer(found)
            if status != cp_model.OPTIMAL:
                break
            if not displaced:
                return best.rank(found)
            self.inside |= displaced
        return None

    def _latest(self, cost: Decimal) -> dict[Place, int]:
        return latest_ends(self._situation, self._best.soonest, cost)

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
