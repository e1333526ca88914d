"""Simulated buffers for floors that overlap, fitted on a run of floors."""

import zlib

import numpy as np

from floorcycle.core.situation import Situation
from floorcycle.solve.engines.pool import Halt
from floorcycle.solve.simulation.montecarlo import OutOfRoomError, play
from floorcycle.solve.simulation.trial import TrialLayout
from floorcycle.tower.buffering.repeating import RepeatingFloor, Starts, descend
from floorcycle.tower.rules.typical_floor import floors_to_repeat, run_of_floors

# Each layout that is tried meets this many activities, in all its runs together.
ACTIVITIES_PER_TRY = 20_000
FEWEST_RUNS, JUDGING_FACTOR = 8, 16
TRIES_PER_ACTIVITY, MOST_TRIES = 12, 600
MOST_FLOORS = 12


def fit_run(floor: RepeatingFloor, known: tuple[Starts, ...], seed: int, share: float, halt: Halt) -> Starts:
    """The starts for which `push` is expected to cost least, found with a `share` of the full effort.

    They are no worse than the best of `known` on further draws, which the search has not seen.
    """
    run = _Run(floor, seed + zlib.crc32(floor.zone.id.encode()), halt)
    runs = max(ACTIVITIES_PER_TRY // len(run.layout.trial.order), FEWEST_RUNS)
    judging = range(runs, runs * JUDGING_FACTOR)
    costs = {starts: run.cost(starts, judging) for starts in known}
    tries = int(min(TRIES_PER_ACTIVITY * len(known[0]), MOST_TRIES) * share)
    found = descend(floor, min(costs, key=costs.__getitem__), lambda starts: run.cost(starts, range(runs)), tries)
    costs[found] = run.cost(found, judging)
    return min(costs, key=costs.__getitem__)


class _Run:
    def __init__(self, floor: RepeatingFloor, seed: int, halt: Halt) -> None:
        self._floor, self._seed, self._halt = floor, seed, halt
        self._floors = min(2 * floors_to_repeat(floor.zone), max(MOST_FLOORS, floors_to_repeat(floor.zone) + 1))
        self._problem = run_of_floors(floor.zone, floor.crew, (), floor.span, floor.period, self._floors)
        self.layout = TrialLayout(Situation.before_any_work(self._problem))

    def cost(self, starts: Starts, runs: range) -> float:
        """What `push` costs in these runs, if every floor is planned with these starts."""
        baseline = (np.arange(self._floors)[:, None] * self._floor.period + [*starts, self._floor.span]).ravel()
        trial = self.layout.trial
        trial.arrays.tasks["baseline"] = trial.arrays.tasks["release"] = baseline - self.layout.origin
        trial.order[:] = self._problem.in_order(baseline.tolist())
        try:
            return play(trial, self._seed, runs, None, self._halt).cost
        except OutOfRoomError:
            self.layout = self.layout.longer()
            return self.cost(starts, runs)
