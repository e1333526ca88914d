"""Many runs of one tower, in batches on all cores, tallied so that memory does not grow with their number."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from floorcycle.engines.arrays import EVENTS, WHOLE, Crews, Ints
from floorcycle.engines.compiling import kernel
from floorcycle.engines.pool import Halt, share_out
from floorcycle.engines.rng import random_bits
from floorcycle.simulation.pushing import OUT_OF_ROOM, Run, draw_overrun, push
from floorcycle.simulation.tracing import PARTS_PER_STEP, trace_slip
from floorcycle.simulation.trial import Trial, TrialLayout

# Batches are cut by the tower's size alone, so that the cores never change a result.
ACTIVITIES_PER_BATCH = 1_000_000
MOST_RUNS_PER_BATCH = 2_000


class OutOfRoomError(Exception):
    """A run took more steps than its arrays have."""


class Batch(NamedTuple):
    """`site_ends` has a row per run, and `blame` parts of a step per driver. `last` is the last run in full."""

    cost: float
    site_ends: Ints
    blame: Ints
    last: Run


@dataclass
class Tally:
    """For each site floor, how many runs ended it at each step. Costs are rates times steps."""

    end_steps: list[Counter[int]]
    blame: list[int]
    runs: int = 0
    total_cost: Fraction = field(default_factory=Fraction)

    def add(self, batch: Batch, layout: TrialLayout) -> None:
        self.runs += len(batch.site_ends)
        self.total_cost += Fraction(batch.cost) + Fraction(layout.fixed_cost) * len(batch.site_ends)
        self.blame = [a + b for a, b in zip(self.blame, batch.blame.tolist(), strict=True)]
        for counts, ends in zip(self.end_steps, batch.site_ends.T + layout.origin, strict=True):
            steps, times = np.unique(ends, return_counts=True)
            counts.update(dict(zip(steps.tolist(), times.tolist(), strict=True)))

    @property
    def mean_cost(self) -> float:
        return float(self.total_cost / self.runs)

    @property
    def slip_steps(self) -> list[float]:
        return [parts / (PARTS_PER_STEP * self.runs) for parts in self.blame]

    def percentile(self, floor: int, percent: int) -> int:
        """The first step by which at least that share of the runs have ended the floor."""
        steps, times = zip(*sorted(self.end_steps[floor - 1].items()), strict=True)
        return int(steps[np.searchsorted(np.cumsum(times) * 100, percent * self.runs)])

    def chance_by(self, floor: int, step: int) -> float:
        return sum(times for end, times in self.end_steps[floor - 1].items() if end <= step) / self.runs


def simulate(layout: TrialLayout, runs: int, seed: int, trace: bool = True) -> Tally:
    """Run number `n` draws the same overruns whatever `runs` is, and in any tower with the same activities."""
    trial = layout.trial
    tally = Tally([Counter() for _ in trial.site_ends], [0] * len(layout.drivers))
    size = min(max(ACTIVITIES_PER_BATCH // len(trial.order), 1), MOST_RUNS_PER_BATCH)
    try:
        calm = calm_run(trial) if trace else None
        jobs = (partial(play, trial, seed, range(n, min(n + size, runs)), calm) for n in range(0, runs, size))
        share_out(jobs, lambda _, batch: tally.add(batch, layout))
    except OutOfRoomError:
        return simulate(layout.longer(), runs, seed, trace)
    return tally


def calm_run(trial: Trial) -> Run:
    """`push` if nothing more overruns."""
    batches: dict[int, Batch] = {}
    # This call may compile. In a thread of its own, the compiler does not keep Ctrl-C waiting.
    share_out([partial(play, trial._replace(risks=np.zeros_like(trial.risks)), 0, range(1), None)], batches.__setitem__)
    return batches[0].last


def play(trial: Trial, seed: int, runs: range, calm: Run | None = None, halt: Halt | None = None) -> Batch:
    """With a calm run to measure from, the slip is traced too."""
    halt, count = np.zeros(1, np.int64) if halt is None else halt, len(trial.order)
    run = Run(*(np.zeros(length, WHOLE) for length in (count, EVENTS * count, count, len(trial.holdbacks))))
    site_ends = np.zeros((len(runs), len(trial.site_ends)), np.int64)
    blame = np.zeros(trial.traces["driver"].max() + 1, np.int64)
    # Measured from itself, a run has no slip to trace.
    cost = _play(trial, seed % 2**63, runs.start, run, calm or run, trial.crews.copy(), site_ends, blame, halt)
    if cost == OUT_OF_ROOM:
        raise OutOfRoomError
    return Batch(cost, site_ends, blame, run)


@kernel
def _play(
    trial: Trial, seed: int, first_run: int, run: Run, calm: Run, crews: Crews, site_ends: Ints, blame: Ints, halt: Halt
) -> float:
    total = 0.0
    for k in range(len(site_ends)):
        if halt[0]:
            break
        run_seed = random_bits(random_bits(seed, 0), first_run + k)
        for task in range(len(trial.risks)):
            run.overruns[task] = draw_overrun(trial.risks[task], run_seed, task)
        cost = push(trial, run, crews)
        if cost == OUT_OF_ROOM:
            return OUT_OF_ROOM
        total += cost
        for floor in range(len(trial.site_ends)):
            site_ends[k, floor] = run.times[trial.site_ends[floor] * EVENTS]
        trace_slip(trial, run, calm, run_seed, blame)
    return total
