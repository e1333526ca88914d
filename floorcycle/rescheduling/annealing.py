"""Drives the compiled annealer: rounds of heating and cooling, each twice as long, on as many cores as are free."""

import math
from typing import Any

from numba import typeof

from floorcycle.engines import tower_chain
from floorcycle.engines.search import Deadline, run_together
from floorcycle.engines.tower_arrays import Layout, State
from floorcycle.engines.tower_chain import Scratch
from floorcycle.model.goal import Goal
from floorcycle.rescheduling.best import Best

FIRST_STEPS_PER_ACTIVITY = 40
STEPS_PER_CALL = 2000
# Temperatures, in days of a floor's mean penalty. The chains take turns with the starting ones.
HOT = (1.5, 5.0, 0.6, 12.0)
COLD = 0.07
# Rounds without a better plan after which the search gives up early.
PATIENCE = 6


class Annealing:
    """Rounds are counted in steps, so they repeat exactly unless the clock cuts one short."""

    def __init__(self, best: Best, seed: int) -> None:
        self._best, self._seed = best, seed
        self._layout = Layout(best.situation, best.leader.plan, float(best.unit))
        self._stopped = False
        self._round = 0

    def load(self) -> None:
        """Load the kernels, compiling them on first use."""
        state = self._layout.state(self._best.leader.plan)
        arguments = (self._layout.problem, state, Scratch.of(self._layout.problem, state, 0))
        kernels: list[tuple[Any, tuple[Any, ...]]] = [
            (tower_chain.build_all, arguments),
            (tower_chain.anneal, (*arguments, 0, 0.0)),
            (tower_chain.adopt, (*arguments, state)),
        ]
        run_together([lambda: [kernel.compile(tuple(map(typeof, values))) for kernel, values in kernels]], self.stop)

    def stop(self) -> None:
        self._stopped = True

    def search(self, deadline: Deadline, chains: int, rounds: int | None = None) -> None:
        best = self._best
        if not best.lag_is_least:
            self._rounds(Goal(may_hire=True), deadline if rounds else deadline.share(0.3), chains, rounds)
        self._rounds(best.goal(best.leader.lag), deadline, chains, rounds)

    def _rounds(self, goal: Goal, deadline: Deadline, chains: int, rounds: int | None) -> None:
        best, layout = self._best, self._layout
        for_lag = goal.may_hire and goal.lag is None
        layout.aim_at(goal, urgency=float(best.leader.cost + best.unit) * (100 if for_lag else 2))
        state = layout.state(best.leader.plan)
        tower_chain.build_all(layout.problem, state, Scratch.of(layout.problem, state, 0))
        disturbed = layout.problem.floors["count"][state.floors["work_cost"] > 0].sum()
        steps, idle, done = FIRST_STEPS_PER_ACTIVITY * max(int(disturbed), 50), 0, 0
        while deadline.left and not self._stopped and idle < PATIENCE and done != rounds:
            if best.lag_is_least if for_lag else best.is_optimal and done:
                break
            before, began = _cost(state), deadline.elapsed
            state = self._round_from(state, steps, deadline, chains)
            best.offer(layout.plan(state))
            idle = 0 if _cost(state) < before - float(best.unit) / 2 else idle + 1
            # Rather than two more rounds and a rushed third, one that takes all the time left.
            is_last = rounds is None and deadline.left < 5 * (deadline.elapsed - began)
            steps, done = steps * (100 if is_last else 2), done + 1

    def _round_from(self, start: State, steps: int, deadline: Deadline, chains: int) -> State:
        problem = self._layout.problem

        def chain(number: int) -> State:
            state = start.copy()
            scratch = Scratch.of(problem, state, abs(hash((self._seed, number))))
            hot, seconds, taken = HOT[number % len(HOT)], deadline.left, 0
            while not self._stopped:
                progress = max(taken / steps, 1 - deadline.left / (seconds or 1))
                if progress >= 1:
                    break
                temperature = 0.0 if progress > 0.95 else hot * math.pow(COLD / hot, progress)
                tower_chain.anneal(problem, state, scratch, per_call, temperature)
                taken += per_call
            return state

        per_call = max(min(STEPS_PER_CALL, steps // 40, 200_000 // int(problem.floors["count"].max())), 10)
        numbers = range(self._round, self._round + chains)
        self._round += chains
        states = run_together([lambda n=n: chain(n) for n in numbers], self.stop)
        leader, *others = sorted([*states, start], key=_cost)
        scratch = Scratch.of(problem, leader, 0)
        for other in others:
            tower_chain.adopt(problem, leader, scratch, other)
        return leader


def _cost(state: State) -> float:
    return float(state.floors["cost"].sum())
