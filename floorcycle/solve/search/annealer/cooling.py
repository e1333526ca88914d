"""One chain's round of cooling: of the whole tower at once, or in a band of floors that sweeps up it.

A day won low in a long delay is won on every floor above. Only far more heat than a floor's own costs call for finds
such a day, so the band is hot at its top and cools as it moves on. The floors above then try what it has found.
"""

import threading
from collections.abc import Iterator

import numpy as np

from floorcycle.solve.engines.search import Deadline
from floorcycle.solve.search.annealer import chain
from floorcycle.solve.search.annealer.layout import State, Tower
from floorcycle.solve.search.annealer.rebuilding import Scratch

# Temperatures, in steps of a floor's mean penalty.
COLD, FROZEN = 0.07, 1e-9
SECOND_SWEEP, AFTER_SWEEPS = 10.0, 1.5
SWEEP_COOLS_BY = 20
BAND_FLOORS = 4
# The lowest band gets as much as so many others, since its gains count most.
LOWEST_BAND_WEIGHT = 5
CALLS_PER_ROUND, MOST_STEPS_PER_CALL, CALLS_PER_REPEAT = 120, 400, 8
CLOCK_SLACK = 0.03


def floor_cuts(tower: Tower) -> list[int]:
    """The first block of each site floor's turn, and then the number of blocks."""
    blocks = tower.blocks
    ends = np.flatnonzero((blocks["end"] == np.arange(len(blocks))) & (blocks["is_site"] > 0))
    return [0, *(ends[:-1] + 1).tolist(), len(blocks)]


def costly_floors(tower: Tower, state: State, cuts: list[int]) -> list[bool]:
    """For each turn, whether it costs more than steps moved do."""
    costly: list[bool] = (np.add.reduceat(state.blocks["cost"], cuts[:-1]) > tower.unit / 2).tolist()
    return costly


class Cooling:
    """Its length is so many `steps`, or the time to the deadline if that is less."""

    def __init__(
        self, tower: Tower, state: State, seed: int, steps: int, deadline: Deadline, stopped: threading.Event
    ) -> None:
        self._tower, self.state, self._scratch = tower, state, Scratch.of(tower, state, seed)
        self._steps, self._deadline, self._seconds, self._stopped = steps, deadline, deadline.left, stopped
        self._taken, self._per_call = 0, max(min(steps // CALLS_PER_ROUND, MOST_STEPS_PER_CALL), 10)

    def all_at_once(self, hot: float) -> State:
        """Anneal the whole tower together until the time is up, and return the result."""
        last, calls = len(self._tower.blocks) - 1, 0
        for progress in self._until(1):
            temperature = FROZEN if progress > 0.95 else hot * (COLD / hot) ** progress
            self._anneal(0, last, temperature, temperature)
            if (calls := calls + 1) % CALLS_PER_REPEAT == 0:
                chain.repeat(self._tower, self.state, self._scratch, 0, last)
        return self.state

    def in_sweeps(self, hot: float) -> State:
        """Anneal in two sweeps up the tower, then all of it together."""
        self._sweep(hot, 0.55)
        self._sweep(min(hot, SECOND_SWEEP), 0.8)
        return self.all_at_once(AFTER_SWEEPS)

    def _sweep(self, hot: float, until: float) -> None:
        cuts, per_floor = floor_cuts(self._tower), SWEEP_COOLS_BY ** (-1 / BAND_FLOORS)
        for lowest in range(2 - BAND_FLOORS, len(cuts) - 1):
            low, top = max(lowest, 0), min(lowest + BAND_FLOORS, len(cuts) - 1)
            costly = costly_floors(self._tower, self.state, cuts)
            if not any(costly[low:top]) or self._spent >= until:
                continue
            share = (LOWEST_BAND_WEIGHT + 1) / (LOWEST_BAND_WEIGHT + 1 + sum(costly[low:]))
            for progress in self._until(self._spent + (until - self._spent) * share):
                cold = hot * per_floor ** (min(lowest, 0) + BAND_FLOORS - 1 + progress)
                self._anneal(cuts[low], cuts[top] - 1, cold, hot * per_floor**progress)
            chain.repeat(self._tower, self.state, self._scratch, cuts[low], cuts[top] - 1)

    def _anneal(self, first: int, last: int, cold: float, hot: float) -> None:
        chain.anneal(self._tower, self.state, self._scratch, first, last, self._per_call, cold, hot)
        self._taken += self._per_call

    def _until(self, share: float) -> Iterator[float]:
        """How far a stage has come, again and again, until this share of the round is spent."""
        began = self._spent
        while (spent := self._spent) < share:
            yield (spent - began) / (share - began)

    @property
    def _spent(self) -> float:
        """The share of the round that is over. The clock counts only where it is ahead by more than a hiccup."""
        if self._stopped.is_set() or not self._seconds:
            return 1.0
        by_clock = 1 - self._deadline.left / self._seconds
        return max(self._taken / self._steps, (by_clock - CLOCK_SLACK) / (1 - CLOCK_SLACK))
