"""Drives the compiled annealer: rounds of heating and cooling, each twice as long, on as many cores as are free."""

import math
from collections.abc import Sequence
from typing import Any

from numba import typeof

from floorcycle.engines.search import Deadline, run_together
from floorcycle.rescheduling.annealer import chain
from floorcycle.rescheduling.annealer.layout import State, TowerLayout
from floorcycle.rescheduling.annealer.rebuilding import Scratch
from floorcycle.rescheduling.goal import Goal
from floorcycle.rescheduling.incumbent import Incumbent

FIRST_STEPS_PER_ACTIVITY = 40
STEPS_PER_CALL = 2000
# Temperatures, in steps of a floor's mean penalty. The chains take turns with the starting ones.
HOT = (1.5, 5.0, 0.6, 12.0)
COLD = 0.07
# Rounds without a better plan after which the search gives up early.
PATIENCE = 6


class Annealing:
    """Rounds are counted in steps, so they repeat exactly unless the clock cuts one short."""

    def __init__(self, best: Incumbent, blocks: Sequence[Sequence[int]], seed: int) -> None:
        self._best, self._seed = best, seed
        self._layout = TowerLayout(best.situation, blocks, best.leader.schedule, float(best.unit))
        self._sizes = self._layout.tower.blocks["ranks"]["stop"] - self._layout.tower.blocks["ranks"]["first"]
        self._stopped = False
        self._round = 0

    def load(self) -> None:
        """Load the kernels, compiling them on first use."""
        state = self._layout.state(self._best.leader.schedule)
        arguments = (self._layout.tower, state, Scratch.of(self._layout.tower, state, 0))
        kernels: list[tuple[Any, tuple[Any, ...]]] = [
            (chain.build_all, arguments),
            (chain.anneal, (*arguments, 0, 0.0)),
            (chain.adopt, (*arguments, state)),
        ]
        run_together([lambda: [kernel.compile(tuple(map(typeof, values))) for kernel, values in kernels]], self.stop)

    def stop(self) -> None:
        self._stopped = True

    def search(self, deadline: Deadline, chains: int, rounds: int | None = None) -> None:
        best = self._best
        if not best.is_soonest:
            self._rounds(Goal(may_hire=True), deadline if rounds else deadline.share(0.3), chains, rounds)
        self._rounds(best.goal(best.leader.lateness), deadline, chains, rounds)

    def _rounds(self, goal: Goal, deadline: Deadline, chains: int, rounds: int | None) -> None:
        best, layout = self._best, self._layout
        for_lateness = goal.may_hire and goal.lateness is None
        layout.aim_at(goal, urgency=float(best.leader.cost + best.unit) * (100 if for_lateness else 2))
        state = layout.state(best.leader.schedule)
        chain.build_all(layout.tower, state, Scratch.of(layout.tower, state, 0))
        disturbed = self._sizes[state.blocks["cost"] > 0].sum()
        steps, idle, done = FIRST_STEPS_PER_ACTIVITY * max(int(disturbed), 50), 0, 0
        while deadline.left and not self._stopped and idle < PATIENCE and done != rounds:
            if best.is_soonest if for_lateness else best.is_optimal and done:
                break
            before, began = layout.cost(state), deadline.elapsed
            state = self._round_from(state, steps, deadline, chains)
            best.offer(layout.schedule(state))
            idle = 0 if layout.cost(state) < before - float(best.unit) / 2 else idle + 1
            # Rather than two more rounds and a rushed third, one that takes all the time left.
            is_last = rounds is None and deadline.left < 5 * (deadline.elapsed - began)
            steps, done = steps * (100 if is_last else 2), done + 1

    def _round_from(self, start: State, steps: int, deadline: Deadline, chains: int) -> State:
        tower = self._layout.tower

        def run_chain(number: int) -> State:
            state = start.copy()
            scratch = Scratch.of(tower, state, abs(hash((self._seed, number))))
            hot, seconds, taken = HOT[number % len(HOT)], deadline.left, 0
            while not self._stopped:
                progress = max(taken / steps, 1 - deadline.left / (seconds or 1))
                if progress >= 1:
                    break
                temperature = 0.0 if progress > 0.95 else hot * math.pow(COLD / hot, progress)
                chain.anneal(tower, state, scratch, per_call, temperature)
                taken += per_call
            return state

        per_call = max(min(STEPS_PER_CALL, steps // 40, 200_000 // int(self._sizes.max())), 10)
        numbers = range(self._round, self._round + chains)
        self._round += chains
        states = run_together([lambda n=n: run_chain(n) for n in numbers], self.stop)
        leader, *others = sorted([*states, start], key=self._layout.cost)
        scratch = Scratch.of(tower, leader, 0)
        for other in others:
            chain.adopt(tower, leader, scratch, other)
        return leader
