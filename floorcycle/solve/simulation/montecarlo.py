"""Many runs of one tower, in batches on all cores, tallied so that memory does not grow with their number."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from floorcycle.solve.engines.arrays import EVENTS, WHOLE, Crews, Ints, Steps
from floorcycle.solve.engines.compiling import kernel
from floorcycle.solve.engines.pool import Halt, share_out
from floorcycle.solve.engines.rng import random_bits
from floorcycle.solve.simulation.delay_rates import chances_of
from floorcycle.solve.simulation.drawing import draw_overrun, draw_with_own_rates
from floorcycle.solve.simulation.pushing import OUT_OF_ROOM, RunState, push
from floorcycle.solve.simulation.tracing import PARTS_PER_STEP, trace_slip
from floorcycle.solve.simulation.trial import Trial, TrialLayout

# Batches are cut by the tower's size alone, so that the cores never change a result.
ACTIVITIES_PER_BATCH = 1_000_000
MOST_RUNS_PER_BATCH = 2_000
# A run that outgrows the arrays is played again on longer ones. If more do than this, so is the rest of their batch.
SPILLS_AT_FIRST, RUNS_PER_SPILL = 3, 50
Flags = NDArray[np.bool_]


class OutOfRoomError(Exception):
    """A run took more steps than its arrays have."""


class RunBatch(NamedTuple):
    """`ends` has a row per run, and `blame` parts of a step per driver. The `spilled` runs need longer arrays.

    `last` is the last run in full, and `worked` has its stoppages.
    """

    cost: float
    ends: Ints
    blame: Ints
    last: RunState
    worked: Steps
    spilled: list[int]


@dataclass
class Tally:
    """For each site floor and each watched task, how many runs ended it at each step. Costs are rates times steps."""

    end_steps: list[Counter[int]]
    blame: list[int]
    runs: int = 0
    total_cost: Fraction = field(default_factory=Fraction)

    def add(self, batch: RunBatch, layout: TrialLayout) -> None:
        """Add a batch of simulated runs to the totals."""
        self.runs += len(batch.ends)
        self.total_cost += Fraction(batch.cost) + Fraction(layout.fixed_cost) * len(batch.ends)
        self.blame = [a + b for a, b in zip(self.blame, batch.blame.tolist(), strict=True)]
        for counts, ends in zip(self.end_steps, batch.ends.T + layout.origin, strict=True):
            steps, times = np.unique(ends, return_counts=True)
            counts.update(dict(zip(steps.tolist(), times.tolist(), strict=True)))

    @property
    def mean_cost(self) -> float:
        """The mean cost of a run."""
        return float(self.total_cost / self.runs)

    @property
    def slip_steps(self) -> list[float]:
        """The mean steps of slip that each cause is to blame for."""
        return [parts / (PARTS_PER_STEP * self.runs) for parts in self.blame]

    def percentile(self, floor: int, percent: float) -> int:
        """The first step by which at least that share of the runs have ended the floor."""
        steps, times = zip(*sorted(self.end_steps[floor - 1].items()), strict=True)
        return int(steps[np.searchsorted(np.cumsum(times) * 100, percent * self.runs)])

    def chance_by(self, floor: int, step: int) -> float:
        """The share of runs in which a floor has ended by this step."""
        return sum(times for end, times in self.end_steps[floor - 1].items() if end <= step) / self.runs


def simulate(layout: TrialLayout, runs: int, seed: int, trace: bool = True) -> Tally:
    """Run number `n` draws the same overruns whatever `runs` is, and in any tower with the same activities."""
    tally = Tally([Counter() for _ in layout.trial.ends], [0] * len(layout.drivers))
    size = min(max(ACTIVITIES_PER_BATCH // len(layout.trial.order), 1), MOST_RUNS_PER_BATCH)
    waiting: Sequence[int] = range(runs)
    while waiting := _play_all(layout, waiting, size, seed, trace, tally):
        layout = layout.longer()
    return tally


def _play_all(
    layout: TrialLayout, runs: Sequence[int], size: int, seed: int, trace: bool, tally: Tally
) -> Sequence[int]:
    """Tally these runs, and give those for which the arrays have too few steps."""
    try:
        calm = calm_run(layout.trial) if trace else None
    except OutOfRoomError:
        return runs
    spilled: list[int] = []

    def collect(_: int, batch: RunBatch) -> None:
        tally.add(batch, layout)
        spilled.extend(batch.spilled)

    share_out(
        (partial(_batch, layout.trial, seed, runs[n : n + size], calm) for n in range(0, len(runs), size)), collect
    )
    return sorted(spilled)


def calm_run(trial: Trial) -> RunState:
    """`push` if nothing more overruns."""
    batches: dict[int, RunBatch] = {}
    certain = trial._replace(risks=np.zeros_like(trial.risks), chances=chances_of())
    # This call may compile. In a thread of its own, the compiler does not keep Ctrl-C waiting.
    share_out([partial(play, certain, 0, range(1), None)], batches.__setitem__)
    return batches[0].last


def play(trial: Trial, seed: int, runs: range, calm: RunState | None = None, halt: Halt | None = None) -> RunBatch:
    """With a calm run to measure from, the slip is traced too. Raises OutOfRoomError if a run outgrows the arrays."""
    batch = _batch(trial, seed, runs, calm, np.zeros(1, np.int64) if halt is None else halt)
    if batch.spilled:
        raise OutOfRoomError
    return batch


def _batch(trial: Trial, seed: int, runs: Sequence[int], calm: RunState | None, halt: Halt) -> RunBatch:
    count, numbers, p = len(trial.order), np.array(runs, np.int64), trial.arrays
    lengths = (count, EVENTS * count, count, len(trial.holdbacks), len(trial.chances.levels))
    run = RunState(*(np.zeros(length, WHOLE) for length in lengths))
    if len(trial.chances.stoppages):
        trial = trial._replace(arrays=p._replace(worked=p.worked.copy(), nth_worked=p.nth_worked.copy()))
    ends, fits = np.zeros((len(runs), len(trial.ends)), np.int64), np.zeros(len(runs), np.bool_)
    blame = np.zeros(max(trial.traces["driver"].max(), trial.traces["stoppage"].max()) + 1, np.int64)
    # Measured from itself, a run has no slip to trace.
    cost = _play(trial, seed % 2**63, numbers, run, calm or run, trial.crews.copy(), ends, fits, blame, halt)
    return RunBatch(cost, ends[fits], blame, run, trial.arrays.worked, [] if halt[0] else numbers[~fits].tolist())


@kernel
def _play(
    trial: Trial,
    seed: int,
    numbers: Ints,
    run: RunState,
    calm: RunState,
    crews: Crews,
    ends: Ints,
    fits: Flags,
    blame: Ints,
    halt: Halt,
) -> float:
    total, spilled = 0.0, 0
    for k in range(len(numbers)):
        if halt[0]:
            break
        run_seed = random_bits(random_bits(seed, 0), numbers[k])
        if len(trial.chances.rates):
            draw_with_own_rates(trial.chances, trial.arrays, run.points, run.overruns, run_seed)
        else:
            for task in range(len(trial.risks)):
                run.overruns[task] = draw_overrun(trial.risks[task], run_seed, task)
        cost = push(trial, run, crews)
        if cost == OUT_OF_ROOM:
            spilled += 1
            if spilled > SPILLS_AT_FIRST + k // RUNS_PER_SPILL:
                break
            continue
        total, fits[k] = total + cost, True
        for end in range(len(trial.ends)):
            ends[k, end] = run.times[trial.ends[end] * EVENTS]
        trace_slip(trial, run, calm, run_seed, blame)
    return total
