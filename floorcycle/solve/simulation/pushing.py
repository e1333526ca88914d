"""One run of the tower, compiled: `push` with the delays that were drawn."""

from typing import NamedTuple

from floorcycle.solve.engines import compiled_builder as builder
from floorcycle.solve.engines.arrays import EVENTS, FINISH, NONE, Crews, Steps
from floorcycle.solve.engines.builder import HOLDBACK_TRIES
from floorcycle.solve.engines.compiled_builder import unsigned
from floorcycle.solve.engines.compiling import inlined
from floorcycle.solve.simulation.trial import Trial

OUT_OF_ROOM = -1.0


class RunState(NamedTuple):
    """By task: its drawn overrun, its times, and the step that it is held to. By holdback: its tries.

    A dispatch's overrun is its delay on the road. `points` has the point that was drawn for each level.
    """

    overruns: Steps
    times: Steps
    held: Steps
    tries: Steps
    points: Steps


@inlined
def push(trial: Trial, run: RunState, crews: Crews) -> float:
    """Place all tasks as `Builder.place_all` does. Gives Q, or OUT_OF_ROOM if the arrays have too few steps."""
    p, times, holdbacks = trial.arrays, run.times, trial.holdbacks
    for row in range(crews.load.shape[0]):
        for at in range(crews.load.shape[1]):
            crews.load[row, at] = trial.crews.load[row, at]
    for k in range(len(holdbacks)):
        run.tries[k] = run.held[trial.order[holdbacks[k].rank]] = 0
    cost = 0.0
    for rank in range(trial.begun):
        n = trial.order[rank]
        task = p.tasks[n]
        duration = task.duration + run.overruns[n]
        stop = builder.worked_until(p, task, builder.worked_before(p, task, task.release), duration)
        if task.release + duration >= crews.load.shape[1] or (
            stop >= builder.worked_before(p, task, crews.load.shape[1]) and not task.is_fact
        ):
            return OUT_OF_ROOM
        builder.put(p, crews, times, n, task.release, duration)
        cost += builder.shift_cost(task, task.release)
    rank, k = trial.begun, 0
    while rank < len(trial.order):
        stop = holdbacks[k].holder_rank + 1 if k < len(holdbacks) else len(trial.order)
        for at in range(rank, stop):
            n = trial.order[unsigned(at)]
            task = p.tasks[n]
            start = builder.place(p, crews, times, n, max(task.release, run.held[n]), task.duration + run.overruns[n])
            if start == NONE:
                return OUT_OF_ROOM
            cost += builder.shift_cost(task, start)
        rank = stop
        while k < len(holdbacks) and holdbacks[k].holder_rank < stop:
            rank = min(rank, _hold_back(trial, run, k))
            k += 1
        for at in range(rank, stop):
            n = trial.order[at]
            builder.book(p, crews, times, n, -1)
            cost -= builder.shift_cost(p.tasks[n], times[n * EVENTS])
        while k and holdbacks[k - 1].holder_rank >= rank:
            k -= 1
    for k in range(len(p.costs)):
        cost += builder.gap_cost(p.costs[k], times)
    for k in range(len(trial.extras)):
        extra = trial.extras[k]
        cost += extra.rate * builder.paid_steps(p, times, extra.first, extra.stop, extra.end)
    return max(cost, 0.0)


@inlined
def _hold_back(trial: Trial, run: RunState, k: int) -> int:
    """Hold a dispatch back if it is too early, and give the rank to go on from."""
    holdback = trial.holdbacks[k]
    n, first = trial.order[holdback.rank], run.times[trial.order[holdback.holder_rank] * EVENTS] + holdback.minimum
    if run.times[n * EVENTS + FINISH] >= first or run.tries[k] > HOLDBACK_TRIES:
        return len(trial.order)
    run.tries[k] += 1
    run.held[n] = first - run.overruns[n] if run.tries[k] <= HOLDBACK_TRIES else 0
    return int(holdback.rank)
