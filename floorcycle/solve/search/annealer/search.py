"""Drives the compiled annealer: rounds of heating and cooling, each twice as long, on as many cores as are free."""

import threading
from collections.abc import Sequence
from itertools import product
from typing import Any

from numba import typeof

from floorcycle.solve.engines.arrays import NONE
from floorcycle.solve.engines.search import Deadline, run_together
from floorcycle.solve.search.annealer import chain
from floorcycle.solve.search.annealer.cooling import Cooling, costly_floors, floor_cuts
from floorcycle.solve.search.annealer.layout import State, TowerLayout
from floorcycle.solve.search.annealer.rebuilding import Scratch
from floorcycle.solve.search.goal import Goal
from floorcycle.solve.search.incumbent import Incumbent

FIRST_STEPS_PER_ACTIVITY = 40
# Starting temperatures, in steps of a floor's mean penalty, with which the chains take turns.
HOT, HOT_SWEEPS = (1.5, 5.0, 0.6, 12.0), (300.0, 100.0, 30.0)
FEWEST_FLOORS_TO_SWEEP = 4
# Runs of floors that are taken from another chain begin or end below this floor.
HIGHEST_CUT = 14
# A round takes at most this share of the time that is left, unless that is less than the last share of it all.
ROUND_SHARE, LAST_SHARE = 0.7, 0.35
# The search ends after so many rounds without gain, or after fewer that have taken longer than all the gains did.
MOST_IDLE_ROUNDS, FEWEST_IDLE_ROUNDS = 6, 2


class Annealing:
    """Rounds are counted in steps, so they repeat exactly unless the clock cuts one short.

    It goes on for at least `patience` seconds after its last gain.
    """

    def __init__(self, best: Incumbent, blocks: Sequence[Sequence[int]], seed: int, patience: float) -> None:
        self._best, self._seed, self._patience = best, seed, patience
        self._layout = TowerLayout(best.situation, blocks, best.leader.schedule, float(best.unit))
        self._sizes = self._layout.tower.blocks["ranks"]["stop"] - self._layout.tower.blocks["ranks"]["first"]
        self._overlaps = any(floor.open_floors > 1 for floor in best.situation.problem.floors)
        self._stopped, self._chains_run = threading.Event(), 0

    def load(self) -> None:
        """Load the kernels, compiling them on first use."""
        state = self._layout.state(self._best.leader.schedule)
        arguments = (self._layout.tower, state, Scratch.of(self._layout.tower, state, 0))
        kernels: list[tuple[Any, tuple[Any, ...]]] = [
            (chain.build_all, arguments),
            (chain.anneal, (*arguments, 0, 0, 0, 0.0, 0.0)),
            (chain.repeat, (*arguments, 0, 0)),
            (chain.adopt, (*arguments, state, 0, 0, 0)),
        ]
        run_together([lambda: [kernel.compile(tuple(map(typeof, values))) for kernel, values in kernels]], self.stop)

    def stop(self) -> None:
        """Ask the search to end soon."""
        self._stopped.set()

    def search(self, deadline: Deadline, chains: int, rounds: int | None = None) -> None:
        """Anneal until the deadline, and offer what is found as the best schedule."""
        best = self._best
        if not best.is_soonest:
            self._rounds(Goal(may_hire=True), deadline if rounds else deadline.share(0.3), chains, rounds)
        self._rounds(best.goal(best.leader.lateness), deadline, chains, rounds)

    def _rounds(self, goal: Goal, deadline: Deadline, chains: int, rounds: int | None) -> None:
        best, layout, seconds = self._best, self._layout, deadline.left
        for_lateness = goal.may_hire and goal.lateness is None
        layout.aim_at(goal, urgency=float(best.leader.cost + best.unit) * (100 if for_lateness else 2))
        state, clock = layout.state(best.leader.schedule), Deadline(0)
        chain.build_all(layout.tower, state, Scratch.of(layout.tower, state, 0))
        steps = FIRST_STEPS_PER_ACTIVITY * max(int(self._sizes[state.blocks["cost"] > 0].sum()), 50)
        idle, done, gained_at = 0, 0, 0.0
        while deadline.left and not self._stopped.is_set() and idle < MOST_IDLE_ROUNDS and done != rounds:
            if best.is_soonest if for_lateness else best.is_optimal and done:
                break
            is_last, gains = deadline.left < LAST_SHARE * seconds, best.gains
            length = deadline if is_last else deadline.share(ROUND_SHARE)
            if rounds is None and done:
                length = Deadline(min(length.left, max(gained_at, self._patience) / (1 + bool(idle))))
            state = self._round_from(state, steps, length, chains, may_sweep=not is_last)
            best.offer(layout.schedule(state))
            idle, gained_at = (idle + 1, gained_at) if best.gains == gains else (0, clock.elapsed)
            if (
                rounds is None
                and idle >= FEWEST_IDLE_ROUNDS
                and clock.elapsed - gained_at >= max(gained_at, self._patience)
            ):
                break
            steps, done = steps * 2, done + 1

    def _round_from(self, start: State, steps: int, deadline: Deadline, chains: int, may_sweep: bool) -> State:
        """Every second chain sweeps a long delay. Where floors overlap, so do all of the first round."""
        tower = self._layout.tower
        may_sweep = may_sweep and sum(costly_floors(tower, start, floor_cuts(tower))) >= FEWEST_FLOORS_TO_SWEEP

        def run_chain(number: int) -> State:
            cooling = Cooling(tower, start.copy(), abs(hash((self._seed, number))), steps, deadline, self._stopped)
            if may_sweep and (number % 2 == 0 or (self._overlaps and number < chains)):
                return cooling.in_sweeps(HOT_SWEEPS[number % len(HOT_SWEEPS)])
            return cooling.all_at_once(HOT[number // (1 + may_sweep) % len(HOT)])

        numbers = range(self._chains_run, self._chains_run + chains)
        self._chains_run += chains
        states = run_together([lambda n=n: run_chain(n) for n in numbers], self.stop)
        leader, *others = sorted([*states, start], key=self._layout.cost)
        for other in others:
            self._adopt(leader, other)
        return leader

    def _adopt(self, leader: State, other: State) -> None:
        """Take what another chain did better. Floors that overlap fit only each other, so they go in runs."""
        tower = self._layout.tower
        scratch, count = Scratch.of(tower, leader, 0), len(tower.blocks)
        cuts = floor_cuts(tower)[2:HIGHEST_CUT:2]
        runs = [(0, count), *((0, cut) for cut in cuts), *((cut, count) for cut in cuts)]
        differs = (leader.blocks["cost"] != other.blocks["cost"]) & (tower.blocks["stays_booked"] > 0)
        for zone, (first, stop) in product(set(tower.blocks["zone"][differs].tolist()), runs):
            chain.adopt(tower, leader, scratch, other, zone, first, stop)
        chain.adopt(tower, leader, scratch, other, NONE, 0, count)
