"""Puts one question about one zone to the annealer, a short attempt at a time."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np

from floorcycle.solve.engines.search import Deadline, cores, run_together
from floorcycle.tower.planning.annealer import levelling
from floorcycle.tower.planning.annealer.cooling import Find, PopulationCooling, Seed
from floorcycle.tower.planning.annealer.list_moves import CrewLimits
from floorcycle.tower.planning.staircase import IMPOSSIBLE, AttemptResult, Cheapest, FittingFloor, Question, Staircase

FIRST_COOLING_BUILDS = 1500
COOLING_GROWTH = 3
LAST_COOLING_STRETCH = 2
ATTEMPT_SECONDS = 0.05
STOP_CHECKS = 4
NEIGHBOUR_SEEDS = 3
MOST_ISLANDS_KEPT = 500
BYTE = 255


@dataclass
class _Island:
    """One thread's search on one question: ever longer coolings, each founded on the best floors so far."""

    seed: int
    cooling: PopulationCooling | None = None
    cooling_builds: int = 0
    builds_left: int = 0
    builds_given: int = 0
    attempt: object = None  # The one that is running on it.


class AnnealingAttempt:
    def __init__(self, question: Question, island: _Island, still_to_come: float) -> None:
        self._question, self._island, self._stopped = question, island, False
        self._floors = question.staircase.floors
        if island.builds_left <= 0:
            island.cooling, island.seed = None, island.seed + 1
            island.builds_left = island.cooling_builds = _next_cooling(island, still_to_come)
        each = _seconds_per_build(question.staircase)
        self._builds = min(island.builds_left, max(int(ATTEMPT_SECONDS / each), STOP_CHECKS))
        self.seconds = self._builds * each
        island.builds_left -= self._builds
        island.builds_given += self._builds
        island.attempt = self

    def stop(self) -> None:
        """Ask the attempt to end soon."""
        self._stopped = True

    def run(self) -> AttemptResult:
        """Anneal for a while, and return the floors that beat those known."""
        island, staircase = self._island, self._question.staircase
        cooling = island.cooling = island.cooling or _cooling(self._question, self._floors, island)
        record = np.full(staircase.network.serial_steps + 1, IMPOSSIBLE)
        for floor in self._floors:
            # Only a floor of fewer whole days is shorter.
            record[max(staircase.zone.steps(floor.days - 1) + 1, 0) :] = floor.price
        finds: list[Find] = []
        for _ in range(STOP_CHECKS):
            if not self._stopped:
                finds += cooling.advance(-(-self._builds // STOP_CHECKS), record)
        unbeaten = (f for f in finds if f.price == record[f.days] and (not f.days or f.price < record[f.days - 1]))
        return AttemptResult([found for find in unbeaten if (found := staircase.floor_of(find.starts))])


class Annealers:
    """Keeps each question's islands between attempts, one island to a core."""

    def __init__(self, seed: int, deadline: Deadline, progress: Callable[[str], None]) -> None:
        self._deadline, self._progress = deadline, progress
        self._seeds = count(seed * 2**40, 2**16)
        self._islands: dict[Question, list[_Island | levelling.LevellingIsland]] = {}
        self._loaded: set[object] = set()

    def attempt(self, question: Question, still_to_come: float) -> AnnealingAttempt | levelling.LevellingAttempt | None:
        """`still_to_come` is the search time left, as a multiple of that spent."""
        self._load(question)
        islands = self._islands[question] = self._islands.pop(question, [])
        if len(self._islands) > MOST_ISLANDS_KEPT:
            del self._islands[next(iter(self._islands))]
        if all(island.attempt for island in islands) and len(islands) < cores():
            seed = next(self._seeds)
            islands.append(
                levelling.LevellingIsland(question, seed) if question.staircase.zone.is_cyclic else _Island(seed)
            )
        island = next((island for island in islands if not island.attempt), None)
        if isinstance(island, levelling.LevellingIsland):
            return levelling.LevellingAttempt(question, island)
        return AnnealingAttempt(question, island, still_to_come) if island else None

    def release(self, question: Question, attempt: object) -> None:
        """Free the island that an ended attempt was using."""
        for island in self._islands.get(question, []):
            if island.attempt is attempt:
                island.attempt = None

    def _load(self, question: Question) -> None:
        """Numba compiles once for each width of integer that crews need, and that is not search time."""
        staircase = question.staircase
        kind = staircase.zone.is_cyclic or str(
            np.min_scalar_type(max(_largest_crew(staircase, staircase.floors), default=0))
        )
        if kind not in self._loaded:
            self._loaded.add(kind)
            self._progress("Loading the annealer (its first use compiles it)")
            began = time.monotonic()
            if staircase.zone.is_cyclic:
                levelling.load(staircase.network)
            else:
                idle = _cooling(question, staircase.floors, _Island(0))
                run_together([lambda: idle.advance(0, np.zeros(1, np.int64))], lambda: None)
            self._deadline.extend(time.monotonic() - began)


def _seconds_per_build(staircase: Staircase) -> float:
    """A fixed estimate, on the slow side. A long floor costs more, since room is sought further ahead."""
    network = staircase.network
    activities, needs = len(network.durations), np.count_nonzero(network.needs)
    workload_days = max(network.work // np.maximum(staircase.floors[-1].crew, 1), default=0)
    return float(4e-7 + (2.2e-8 * activities + 4e-9 * needs) * (1 + workload_days / 1000))


def _largest_crew(staircase: Staircase, floors: list[FittingFloor]) -> list[int]:
    """The builder is fastest when a crew fits a byte, so a limit far above every crew in use is cut to that."""
    in_use = max(size for floor in floors for size in (0, *floor.crew))
    return [min(most, BYTE) if in_use < 0.8 * BYTE else most for most in staircase.crews.most]


def _next_cooling(island: _Island, still_to_come: float) -> int:
    """Longer each time, but the last one is fitted to end with the time limit."""
    builds = max(FIRST_COOLING_BUILDS, island.cooling_builds * COOLING_GROWTH)
    expected = int(island.builds_given * still_to_come)
    if island.cooling_builds and expected < builds * LAST_COOLING_STRETCH:
        return max(expected, island.cooling_builds // 8, FIRST_COOLING_BUILDS)
    return builds


def _cooling(question: Question, floors: list[FittingFloor], island: _Island) -> PopulationCooling:
    staircase, crews = question.staircase, question.staircase.crews
    if isinstance(question, Cheapest):
        target, budget = min(staircase.zone.steps(question.days), staircase.network.serial_steps), crews.top_price
        nearest = sorted(floors, key=lambda floor: abs(floor.days - question.days))
    else:
        target, budget = None, question.price
        nearest = sorted(floors, key=lambda floor: abs(floor.price - budget))
    seeds = [Seed(floor.crew, floor.starts) for floor in nearest[:NEIGHBOUR_SEEDS]]
    least, most, prices = (
        np.array(sizes, np.int64) for sizes in (crews.least, _largest_crew(staircase, floors), crews.prices)
    )
    return PopulationCooling(
        staircase.network, CrewLimits(least, most, prices, budget), target, seeds, island.cooling_builds, island.seed
    )
