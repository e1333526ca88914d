"""Buffers fitted to sampled overruns: the starts for which `push` is expected to cost least.

Work is budgeted by count, never by the clock. A unit is about half of placing one activity in one draw.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from floorcycle.solve.engines.arrays import Ints
from floorcycle.solve.engines.pool import Halt, share_out
from floorcycle.tower.buffering.repeating import Starts
from floorcycle.tower.buffering.simulator import Simulator, draw_durations
from floorcycle.tower.model.project import Zone

# A search is ample with this much work per pair of activities. Small floors count as having SMALL_FLOOR activities.
WORK_PER_PAIR = 20_000
SMALL_FLOOR = 30
MOST_WORK_PER_SEARCH = 380_000_000
MOST_WORK = 1_150_000_000
WORK_PER_ROUND = 400_000
WORK_PER_DRAWN_ACTIVITY = 30
FEWEST_ROUNDS, MOST_ROUNDS = 6, 100
FEWEST_DRAWS, MOST_DRAWS = 12, 1024
FEWEST_JUDGING_DRAWS, MOST_JUDGING_DRAWS = 64, 4096
JUDGING_ACTIVITIES = 500_000
# At first a change may cost this share of the floor's expected cost, to get out of the order that it began in.
FIRST_HEAT = 0.15
FINALISTS = 5


@dataclass(frozen=True)
class Fitting:
    """One zone to fit. The search begins at the best of `known`, and ends no worse on the judging draws."""

    zone: Zone
    crew: tuple[int, ...]
    end: int
    known: tuple[Starts, ...]
    searches: int = 1

    def random(self, seed: int, stream: int) -> np.random.RandomState:
        """A stream of random numbers that depends only on the seed, the zone and the stream's number."""
        # NumPy promises that RandomState's streams never change; it does not promise that of Generator's.
        return np.random.RandomState([seed % 2**32, zlib.crc32(self.zone.id.encode()), stream])

    def judging_draws(self, seed: int) -> Ints:
        """Random durations on which to compare buffered floors. A larger floor gets fewer draws."""
        # Crews are booked day by day, so long work counts as several activities.
        size = sum(1 + int(a.duration + a.risk * a.risk_days) // 8 for a in self.zone.activities)
        draws = min(max(JUDGING_ACTIVITIES // size, FEWEST_JUDGING_DRAWS), MOST_JUDGING_DRAWS)
        return draw_durations(self.zone, draws, self.random(seed, 0))

    @property
    def ample_work(self) -> int:
        """The amount of search that is enough for a floor of this size."""
        count = len(self.zone.activities)
        return WORK_PER_PAIR * count * max(count, SMALL_FLOOR)


def simulated_starts(fittings: Sequence[Fitting], seed: int, most_work: int = MOST_WORK) -> list[Starts]:
    """Each zone is fitted alone. Where they want more than `most_work` together, all get less alike."""
    searches = [(k, stream) for k, fitting in enumerate(fittings) for stream in range(1, fitting.searches + 1)]
    wanted = [min(fitting.ample_work, MOST_WORK_PER_SEARCH) for fitting in fittings]
    total = max(sum(wanted[k] for k, _ in searches), most_work)
    jobs = [partial(_search, fittings[k], seed, stream, wanted[k] * most_work // total) for k, stream in searches]
    results: dict[int, tuple[float, Starts]] = {}
    share_out(jobs, results.__setitem__)
    best: dict[int, tuple[float, Starts]] = {}
    for number, (k, _) in enumerate(searches):
        if k not in best or results[number][0] < best[k][0]:
            best[k] = results[number]
    return [starts for _, starts in best.values()]


def _search(fitting: Fitting, seed: int, stream: int, work: int, halt: Halt) -> tuple[float, Starts]:
    """Anneal in rounds, each on fresh draws, so that no plan lives on the luck of one sample."""
    zone, count = fitting.zone, len(fitting.zone.activities)
    simulator, rng = Simulator(zone, fitting.crew, fitting.end), fitting.random(seed, stream)
    judging = fitting.judging_draws(seed)
    costs = {starts: simulator.cost(starts, judging) for starts in fitting.known}
    starts = min(costs, key=costs.__getitem__)
    first_cost = costs[starts]

    # A search too short to cool down again begins cool, and with many draws.
    ample = min(work / fitting.ample_work, 1.0)
    rounds = max(min(work // WORK_PER_ROUND, round(MOST_ROUNDS * ample)), FEWEST_ROUNDS)
    affordable = work // (WORK_PER_DRAWN_ACTIVITY * count * rounds)
    most_draws = max(min(MOST_DRAWS, len(judging), affordable), FEWEST_JUDGING_DRAWS)
    for left in reversed(range(rounds)):
        if halt[0] or not first_cost:
            break
        warmth = float(np.sqrt(ample)) * left / (rounds - 1)
        cold = (1 - warmth) * (1 - warmth)
        durations = draw_durations(zone, FEWEST_DRAWS + int((most_draws - FEWEST_DRAWS) * cold * cold), rng)
        heat = FIRST_HEAT * first_cost * warmth * warmth * min(2 * SMALL_FLOOR / count, 1.0)
        starts, _ = simulator.run(starts, durations, heat, int(rng.randint(2**31 - 1)), work // rounds, halt)
        if left < FINALISTS and starts not in costs:
            costs[starts] = simulator.cost(starts, judging)
    starts = min(costs, key=costs.__getitem__)
    return costs[starts], starts
