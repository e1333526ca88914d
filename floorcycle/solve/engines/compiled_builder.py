"""The compiled builder, behind the annealing of reschedules, the fitting of buffers and the forecast.

It places and prices tasks as `builder.py` and `core/costs.py` do, on the flat arrays of `arrays.py`.
Nothing here allocates, and `place` alone checks that work stays within the arrays.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from floorcycle.solve.engines.arrays import EVENTS, FINISH, NONE, READY, START, Arrays, Crews, Steps
from floorcycle.solve.engines.compiling import inlined

# An index that cannot be negative spares the test for counting from the end.
unsigned = cast(Callable[[int], int], np.uint64)
# Paces are fractions, so their sums may fall a little short.
ROUNDING = 1e-9


@inlined
def allowed_from(p: Arrays, times: Steps, task: Any, lag: Any) -> int:
    """The first step that a lag allows its task's start or finish."""
    event = times[lag.event]
    if lag.elapsed != NONE:
        before = lag.event // EVENTS
        at_close = event > times[before * EVENTS + START]
        moment = p.begins[p.tasks[before].calendar, event - at_close] + at_close
        event = p.steps[task.calendar, moment + lag.elapsed]
    return int(event + lag.minimum)


@inlined
def allowed_until(p: Arrays, task: Any, lag: Any, event: int) -> int:
    """The last step that a lag allows the earlier event, if its task's start or finish lies at `event`."""
    if lag.elapsed == NONE:
        return int(event - lag.minimum)
    before = p.tasks[lag.event // EVENTS]
    moment = max(p.begins[task.calendar, min(max(event - lag.minimum, 0), p.begins.shape[1] - 1)] - lag.elapsed, 0)
    if lag.event % EVENTS == FINISH and before.duration:
        return int(p.steps[before.calendar, moment])
    return int(p.steps[before.calendar, moment + 1] - 1)


@inlined
def worked_before(p: Arrays, task: Any, start: int) -> int:
    """Where a step lies in the load."""
    return start if task.stops == NONE else int(p.worked[task.stops, start])


@inlined
def worked_until(p: Arrays, task: Any, first: int, duration: int) -> int:
    """Where in the load work stops that begins there at `first`."""
    if task.slowed == NONE:
        return first + duration
    left = duration - ROUNDING
    while left > 0 and first < p.paces.shape[1]:
        left -= p.paces[task.slowed, first]
        first += 1
    return first


@inlined
def finish_of(p: Arrays, task: Any, start: int, duration: int) -> int:
    """The step at which a task ends, given its stoppages and slowdowns."""
    if duration == 0 or task.is_fact:
        return start + duration
    stop = worked_until(p, task, worked_before(p, task, start), duration)
    return stop if task.stops == NONE else int(p.nth_worked[task.stops, stop - 1] + 1)


@inlined
def _is_over(p: Arrays, row: int, need: int, load: int) -> bool:
    """Whether a biased load is too much in any field that has a need. History may overload the others."""
    return bool((load + need) & (need + p.all_ones[row]) & p.guards[row])


@inlined
def last_clash(p: Arrays, crews: Crews, task: Any, first: int, stop: int) -> int:
    """The last of these worked steps that has no room for the task, or else the one before them."""
    clash = first - 1
    for word in range(p.needs.shape[1]):
        row, bias, at = unsigned(task.row + word), crews.biases[task.floor, word], stop - 1
        if task.slowed == NONE:
            need = p.needs[task.needs, word]
            while at > clash and not _is_over(p, row, need, crews.load[row, unsigned(at)] + bias):
                at -= 1
        else:
            while at > clash and not _is_over(
                p, row, p.slowed_needs[task.slowed, word, at], crews.load[row, at] + bias
            ):
                at -= 1
        clash = at
    return clash


@inlined
def occupy(p: Arrays, crews: Crews, task: Any, first: int, stop: int, sign: int) -> None:
    """Book a task's needs on these worked steps, or with a `sign` of -1 give them back."""
    for word in range(p.needs.shape[1]):
        row, need = unsigned(task.row + word), sign * p.needs[task.needs, word]
        if task.slowed == NONE:
            for at in range(first, stop):
                crews.load[row, unsigned(at)] += need
        else:
            for at in range(first, stop):
                crews.load[row, at] += sign * p.slowed_needs[task.slowed, word, at]


@inlined
def book(p: Arrays, crews: Crews, times: Steps, number: int, sign: int) -> None:
    """`occupy`, for a task where it now lies."""
    task = p.tasks[number]
    first = worked_before(p, task, times[number * EVENTS + START])
    occupy(p, crews, task, first, worked_before(p, task, times[number * EVENTS + FINISH]), sign)


@inlined
def put(p: Arrays, crews: Crews, times: Steps, number: int, start: int, duration: int) -> None:
    """Set a task at a step, whatever else is there."""
    at = unsigned(number * EVENTS)
    times[at + START] = times[at + READY] = start
    times[at + FINISH] = finish_of(p, p.tasks[number], start, duration)
    book(p, crews, times, number, 1)


@inlined
def place(p: Arrays, crews: Crews, times: Steps, number: int, earliest: int, duration: int) -> int:
    """Set a task on the first step from `earliest` on that its lags and resources allow.

    Gives that step, or NONE if the arrays end before it.
    """
    task, start, least_finish = p.tasks[unsigned(number)], earliest, 0
    for k in range(task.first_lag, task.stop_lag):
        lag = p.lags[unsigned(k)]
        allowed = allowed_from(p, times, task, lag)
        start = max(start, allowed * (1 - lag.to_finish))
        least_finish = max(least_finish, allowed * lag.to_finish)
    length, pauses = crews.load.shape[1], task.stops != NONE and duration > 0
    if max(start, least_finish) >= length:
        return NONE
    first, least_stop = start, least_finish
    if pauses:
        first, length = p.worked[task.stops, start], p.worked[task.stops, length]
        least_stop = p.worked[task.stops, max(least_finish - 1, 0)] + 1
    if task.slowed == NONE:
        first = max(first, least_stop - duration)
    while True:
        finish = worked_until(p, task, first, duration)
        if finish >= length:
            return NONE
        clash = last_clash(p, crews, task, first, finish) if finish >= least_stop else first
        if clash < first:
            break
        first = clash + 1
    occupy(p, crews, task, first, finish, 1)
    start = first
    if pauses:
        start, finish = p.nth_worked[task.stops, first], p.nth_worked[task.stops, finish - 1] + 1
    at = unsigned(number * EVENTS)
    times[at] = times[at + unsigned(READY)] = start
    times[at + unsigned(FINISH)] = finish
    return int(start)


@inlined
def shift_cost(task: Any, start: int) -> float:
    """The penalty for starting a task away from its baseline."""
    return float(task.penalty * abs(start - task.baseline))


@inlined
def gap_cost(cost: Any, times: Steps) -> float:
    """What one of the problem's `Cost`s comes to."""
    later = 0 if cost.later == NONE else times[cost.later]
    earlier = 0 if cost.earlier == NONE else times[cost.earlier]
    return float(cost.rate * max(later - earlier - cost.offset, 0))


@inlined
def paid_steps(p: Arrays, times: Steps, first_task: int, stop_task: int, end: int) -> int:
    """The steps for which a floor pays its extra crew: from the first start of its work to its end."""
    stop, own, other = times[end * EVENTS], p.tasks[first_task].calendar, p.tasks[end].calendar
    if own != other:
        stop = p.steps[own, p.begins[other, stop]]
    first = stop
    for number in range(first_task, stop_task):
        first = min(first, times[number * EVENTS])
    return int(stop - first)
