"""Many runs of one tower, in batches on all cores, tallied so that memory does not grow with their number."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from floorcycle.engines.compiling import kernel
from floorcycle.engines.simulation import Ints, random_bits
from floorcycle.engines.simulation_pool import Halt, share_out
from floorcycle.risk.course import Course
from floorcycle.risk.pushing import OUT_OF_ROOM, Run, draw_overrun, push_floor
from floorcycle.risk.tracing import PARTS_PER_DAY, trace_slip

# Batches are cut by the tower's size alone, so that the cores never change a result.
ACTIVITIES_PER_BATCH = 1_000_000
MOST_RUNS_PER_BATCH = 2_000
FIRST_LOAD_DAYS = 256


class Batch(NamedTuple):
    """`site_ends` has a row per run, and `blame` parts of a day per driver. `last` is the last run in full."""

    cost: float
    site_ends: Ints
    blame: Ints
    last: Run


@dataclass
class Tally:
    """For each site floor, how many runs ended it on each day."""

    end_days: list[Counter[int]]
    blame: list[int]
    runs: int = 0
    total_cost: Fraction = field(default_factory=Fraction)

    def add(self, batch: Batch) -> None:
        self.runs += len(batch.site_ends)
        self.total_cost += Fraction(batch.cost)
        self.blame = [a + b for a, b in zip(self.blame, batch.blame.tolist(), strict=True)]
        for counts, ends in zip(self.end_days, batch.site_ends.T, strict=True):
            days, times = np.unique(ends, return_counts=True)
            counts.update(dict(zip(days.tolist(), times.tolist(), strict=True)))

    @property
    def mean_cost(self) -> float:
        return float(self.total_cost / self.runs)

    @property
    def slip_days(self) -> list[float]:
        return [parts / (PARTS_PER_DAY * self.runs) for parts in self.blame]

    def percentile(self, floor: int, percent: int) -> int:
        """The first day by which at least that share of the runs have ended the floor."""
        days, times = zip(*sorted(self.end_days[floor - 1].items()), strict=True)
        return int(days[np.searchsorted(np.cumsum(times) * 100, percent * self.runs)])

    def chance_by(self, floor: int, day: int) -> float:
        return sum(times for end, times in self.end_days[floor - 1].items() if end <= day) / self.runs


def simulate(course: Course, runs: int, seed: int, trace: bool = True) -> Tally:
    """Run number `n` draws the same overruns whatever `runs` is, and in any tower with the same activities."""
    calm = calm_run(course) if trace else None
    tally = Tally([Counter() for _ in range(course.floors["is_site"].sum())], [0] * _drivers(course))
    size = min(max(ACTIVITIES_PER_BATCH // len(course.slots), 1), MOST_RUNS_PER_BATCH)
    jobs = (partial(play, course, seed, range(first, min(first + size, runs)), calm) for first in range(0, runs, size))
    share_out(jobs, lambda _, batch: tally.add(batch))
    return tally


def calm_run(course: Course) -> Run:
    """`push` if nothing more overruns."""
    slots = course.slots.copy()
    slots["threshold"] = 0
    batches: dict[int, Batch] = {}
    # This call may compile. In a thread of its own, the compiler does not keep Ctrl-C waiting.
    share_out([partial(play, course._replace(slots=slots), 0, range(1), None)], batches.__setitem__)
    return batches[0].last


def play(course: Course, seed: int, runs: range, calm: Run | None = None, halt: Halt | None = None) -> Batch:
    """With a calm run to measure from, the slip is traced too."""
    halt = np.zeros(1, np.int64) if halt is None else halt
    run = Run(*(np.zeros(len(of), np.int64) for of in (course.slots, course.slots, course.slots, course.floors)))
    site_ends = np.zeros((len(runs), course.floors["is_site"].sum()), np.int64)
    days = FIRST_LOAD_DAYS
    while True:
        load, blame = np.zeros((course.net.needs.shape[1], days), np.int64), np.zeros(_drivers(course), np.int64)
        # Measured from itself, a run has no slip to trace.
        cost = _play(course, seed % 2**63, runs.start, run, calm or run, load, site_ends, blame, halt)
        if cost != OUT_OF_ROOM:
            return Batch(cost, site_ends, blame, run)
        days *= 8


def _drivers(course: Course) -> int:
    return int(course.slots["driver"].max()) + 1


@kernel
def _play(
    course: Course, seed: int, first_run: int, run: Run, calm: Run, load: Ints, site_ends: Ints, blame: Ints, halt: Halt
) -> float:
    total = 0.0
    for k in range(len(site_ends)):
        run_seed = random_bits(random_bits(seed, 0), first_run + k)
        for index in range(len(course.slots)):
            run.overruns[index] = draw_overrun(course.slots[index], run_seed, index)
        site_floor = 0
        for number in range(len(course.floors)):
            cost = push_floor(course, number, run, load)
            if cost == OUT_OF_ROOM:
                return OUT_OF_ROOM
            if halt[0]:
                return total
            total += cost
            if course.floors[number].is_site:
                site_ends[k, site_floor] = run.ends[number]
                site_floor += 1
        trace_slip(course, run, calm, run_seed, blame)
    return total
