"""One zone's floor under sampled overruns: what `push` costs, and what a change of plan would do to that."""

from typing import NamedTuple

from floorcycle.solve.engines import compiled_builder as builder
from floorcycle.solve.engines.arrays import EVENTS, FINISH, Arrays, Crews, Ints, Steps
from floorcycle.solve.engines.compiled_builder import unsigned
from floorcycle.solve.engines.compiling import inlined

# The square of how many standard errors speak clearly against a change.
DOUBT = 3.0


class FloorArrays(NamedTuple):
    """`mirror` is the floor run from its end back to its start. `stride` is the most that a search nudges work by."""

    arrays: Arrays
    mirror: Arrays
    durations: Ints
    penalties: Ints
    longest_lags: Ints
    end: int
    end_penalty: int
    stride: int
    crews: Crews


class Arrangement(NamedTuple):
    """Planned starts, and the order in which `push` takes them.

    By rank in that order: the earliest start from there on, and the latest finish before it.
    """

    starts: Ints
    order: Ints
    earliest_from: Ints
    latest_before: Ints


class Trials(NamedTuple):
    """One row per draw: the durations, and the times that `push` gives them.

    `delays` bounds how late any finish is. `undo` holds, by rank, the starts that a replay wrote over, up to `reached`.
    """

    durations: Ints
    times: Steps
    delays: Ints
    undo: Ints
    reached: Ints


@inlined
def vacate(crews: Crews, first: int, stop: int) -> None:
    """Free every crew from step `first` up to `stop`."""
    for row in range(crews.load.shape[0]):
        for at in range(first, stop):
            crews.load[row, unsigned(at)] = 0


@inlined
def replay(
    floor: FloorArrays, old: Arrangement, new: Arrangement, trials: Trials, first: int, last: int, allowance: float
) -> tuple[bool, int]:
    """Move the trials to an arrangement that differs in ranks `first` to `last`, unless it costs too much more.

    `allowance` is per draw. A change is dropped as soon as the draws so far speak clearly against it.
    Returns whether it was kept, and the work done.
    """
    p, crews, count = floor.arrays, floor.crews, len(new.order)
    opening = new.earliest_from[first]
    excess = squares = 0.0
    work = 0
    for draw in range(len(trials.durations)):
        times, durations, undo = trials.times[draw], trials.durations[draw], trials.undo[draw]
        # Of the work before the change, only what is still under way matters.
        latest, delay, rank = opening, trials.delays[draw], first
        while rank and new.latest_before[rank] + delay > opening:
            rank -= 1
            n = unsigned(new.order[unsigned(rank)])
            start = times[n * unsigned(EVENTS)]
            finish = start + durations[n]
            builder.occupy(p, crews, p.tasks[n], max(start, opening), finish, 1)
            latest = max(latest, finish)
        work += first - rank
        old_latest, disturbed_until, change, rank = latest, 0, 0, first
        # Beyond the change, all is as it was once the work that moved is over.
        while rank < count and (rank <= last or disturbed_until > new.earliest_from[unsigned(rank)]):
            n = unsigned(new.order[unsigned(rank)])
            was, days, planned = times[n * unsigned(EVENTS)], durations[n], new.starts[n]
            start = builder.place(p, crews, times, new.order[unsigned(rank)], planned, days)
            undo[unsigned(rank)] = was
            change += floor.penalties[n] * (start - planned - was + old.starts[n])
            disturbed_until = max(disturbed_until, (max(start, was) + days + floor.longest_lags[n]) * (start != was))
            latest, old_latest = max(latest, start + days), max(old_latest, was + days)
            delay = max(delay, start + days - planned - floor.durations[n])
            rank += 1
        vacate(crews, opening, latest)
        work += 2 * (rank - first) + 3 + (latest - opening) // 4
        trials.reached[draw], trials.delays[draw] = rank, delay
        change += floor.end_penalty * (max(latest, floor.end) - max(old_latest, floor.end))
        excess += change - allowance
        squares += float(change) * change
        if excess > 0 and (excess * excess > DOUBT * squares or draw == len(trials.durations) - 1):
            for tried in range(draw + 1):
                for rank in range(first, trials.reached[tried]):
                    task, start = new.order[rank], trials.undo[tried, rank]
                    trials.times[tried, task * EVENTS] = start
                    trials.times[tried, task * EVENTS + FINISH] = start + trials.durations[tried, task]
            return False, work
    return True, work
