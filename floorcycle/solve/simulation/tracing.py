"""Traces one run's slip back to the overruns that made it.

Late means later than in the calm run, the one in which nothing more overruns.
"""

from floorcycle.solve.engines import compiled_builder as builder
from floorcycle.solve.engines.arrays import EVENTS, FINISH, NONE, START, Ints
from floorcycle.solve.engines.compiling import inlined
from floorcycle.solve.engines.rng import random_bits
from floorcycle.solve.simulation.pushing import RunState
from floorcycle.solve.simulation.trial import Trial

# Slip is shared out in whole parts of a step, so that the shares add up exactly and in any order.
PARTS_PER_STEP = 2**16
TIES = 1024


@inlined
def trace_slip(trial: Trial, run: RunState, calm: RunState, seed: int, blame: Ints) -> None:
    """Walk back from the tower's finish along what held each thing up, and add each overrun's part to `blame`."""
    event, driver = trial.top * EVENTS, 0
    left = (run.times[event] - calm.times[event]) * PARTS_PER_STEP
    for _ in range(2 * len(trial.order)):
        if event == NONE or left <= 0:
            break
        n = event // EVENTS
        if trial.traces[n].driver != NONE:
            driver = trial.traces[n].driver
        if event - n * EVENTS == FINISH:
            left = left - _take_part(trial, run, calm, n, left, blame)
        event = _held_up_by(trial, n, run, calm, seed)
    blame[driver] += max(left, 0)


@inlined
def _take_part(trial: Trial, run: RunState, calm: RunState, n: int, left: int, blame: Ints) -> int:
    """Blame a task, and the stoppages that met it, for their part of the slip that is left. Gives that part."""
    late, trace = max(run.times[n * EVENTS] - calm.times[n * EVENTS], 0), trial.traces[n]
    waited, paused = _stopped_steps(trial, run, n)
    inherited, stopped = max(late - waited, 0), min(waited, late) + paused
    added = max(run.overruns[n], 0) + stopped
    if not added:
        return 0
    part = left - int(left * (inherited / (inherited + added)))
    if stopped:
        of_stoppages = int(part * (stopped / added))
        blame[trace.stoppage] += of_stoppages
        blame[trace.driver] -= of_stoppages
    blame[trace.driver] += part
    return part


@inlined
def _stopped_steps(trial: Trial, run: RunState, n: int) -> tuple[int, int]:
    """The steps of drawn stoppages that lie just before a task's start, and those within its work."""
    if trial.traces[n].stoppage == NONE:
        return 0, 0
    p, start, finish = trial.arrays, run.times[n * EVENTS + START], run.times[n * EVENTS + FINISH]
    row = p.tasks[n].stops
    before = p.worked[row, start]
    since = p.nth_worked[row, before - 1] + 1 if before else 0
    waited = p.worked[row - 1, start] - p.worked[row - 1, since]
    return waited, p.worked[row - 1, finish] - p.worked[row - 1, start] - p.worked[row, finish] + before


@inlined
def _score(step: int, seed: int, rival: int) -> int:
    """The latest step wins, and of equals a random one, so that no supplier is blamed for coming first."""
    return step * TIES + random_bits(~seed, rival) % TIES


@inlined
def _held_up_by(trial: Trial, n: int, run: RunState, calm: RunState, seed: int) -> int:
    """Of the late events that a task waits for, the one that let it go last."""
    p, times = trial.arrays, run.times
    task, start, finish = p.tasks[n], times[n * EVENTS + START], times[n * EVENTS + FINISH]
    best, cause = 0, NONE
    if start <= calm.times[n * EVENTS]:
        return NONE
    if run.held[n] == start:
        return int(trial.order[trial.holdbacks[trial.traces[n].holdback].holder_rank] * EVENTS)
    for k in range(task.first_lag, task.stop_lag):
        lag = p.lags[k]
        if times[lag.event] > calm.times[lag.event] and not _is_held_by(trial, run, lag.event // EVENTS, n):
            allowed = builder.allowed_from(p, times, task, lag) - lag.to_finish * (finish - start)
            if _score(allowed, seed, lag.event) > best:
                best, cause = _score(allowed, seed, lag.event), lag.event

    # Else it waited for workers: for late work that was placed before it and needs the same ones.
    before = trial.traces[n].before
    for _ in range(trial.traces[n].rivals if best // TIES < start else 0):
        if before == NONE:
            break
        event = before * EVENTS + FINISH
        if times[event] > calm.times[event] and times[before * EVENTS] < finish:
            score = _score(times[event] if times[event] <= start else start - 1, seed, event)
            if score > best and _share_workers(trial, n, before):
                best, cause = score, event
        before = trial.traces[before].before
    return cause if best // TIES > calm.times[n * EVENTS] else NONE


@inlined
def _is_held_by(trial: Trial, run: RunState, dispatch: int, task: int) -> bool:
    """Whether a dispatch is only as late as it is because of the task."""
    if run.held[dispatch] != run.times[dispatch * EVENTS]:
        return False
    return bool(trial.order[trial.holdbacks[trial.traces[dispatch].holdback].holder_rank] == task)


@inlined
def _share_workers(trial: Trial, one: int, other: int) -> bool:
    p, shared = trial.arrays, 0
    for word in range(p.needs.shape[1]):
        row = p.tasks[one].row + word
        ours, theirs = p.needs[p.tasks[one].needs, word], p.needs[p.tasks[other].needs, word]
        shared |= (ours + p.all_ones[row]) & (theirs + p.all_ones[row]) & p.guards[row]
    return shared != 0
