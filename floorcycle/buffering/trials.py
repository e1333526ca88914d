"""One zone's floor under sampled overruns: what `push` costs, and what a change of plan would do to that."""

from typing import NamedTuple

from floorcycle.engines.compiling import step
from floorcycle.engines.simulation import Ints, Network, first_room, occupy, unsigned, vacate

# The square of how many standard errors speak clearly against a change.
DOUBT = 3.0


class Floor(NamedTuple):
    """`net` holds the zone and then its mirror image. `stride` is the most days that a search nudges work by."""

    net: Network
    durations: Ints
    penalties: Ints
    longest_lags: Ints
    end: int
    end_penalty: int
    stride: int
    load: Ints


class Layout(NamedTuple):
    """Planned starts, and the order in which `push` takes them.

    By rank in that order: the earliest start from there on, and the latest finish before it.
    """

    starts: Ints
    order: Ints
    earliest_from: Ints
    latest_before: Ints


class Trials(NamedTuple):
    """One row per draw: the durations, and the starts that `push` gives them.

    `delays` bounds how late any finish is. `undo` holds, by rank, the starts that a replay wrote over, up to `reached`.
    """

    durations: Ints
    starts: Ints
    delays: Ints
    undo: Ints
    reached: Ints


@step
def place(net: Network, row: int, load: Ints, earliest: int, days: int, starts: Ints, durations: Ints) -> int:
    """Put an activity on the first day that links and crews allow."""
    for k in range(net.first_link[row], net.first_link[row + 1]):
        link = unsigned(k)
        before = unsigned(net.links[link, 0])
        day = starts[before] + net.links[link, 1] * durations[before] + net.links[link, 3] - net.links[link, 2] * days
        earliest = max(earliest, day)
    start = first_room(net, row, load, earliest, days)
    occupy(net, row, load, start, start + days)
    return start


@step
def replay(
    floor: Floor, old: Layout, new: Layout, trials: Trials, first: int, last: int, allowance: float
) -> tuple[bool, int]:
    """Move the trials to a layout that differs in ranks `first` to `last`, unless it costs too much more.

    `allowance` is per draw. A change is dropped as soon as the draws so far speak clearly against it.
    Returns whether it was kept, and the work done.
    """
    net, load, count = floor.net, floor.load, len(new.order)
    opening = new.earliest_from[first]
    excess = squares = 0.0
    work = 0
    for draw in range(len(trials.durations)):
        starts, durations, undo = trials.starts[draw], trials.durations[draw], trials.undo[draw]
        # Of the work before the change, only what is still under way matters.
        latest, delay, rank = opening, trials.delays[draw], first
        while rank and new.latest_before[rank] + delay > opening:
            rank -= 1
            n = unsigned(new.order[unsigned(rank)])
            finish = starts[n] + durations[n]
            occupy(net, n, load, max(starts[n], opening), finish)
            latest = max(latest, finish)
        work += first - rank
        old_latest, disturbed_until, change, rank = latest, 0, 0, first
        # Beyond the change, all is as it was once the work that moved is over.
        while rank < count and (rank <= last or disturbed_until > new.earliest_from[unsigned(rank)]):
            n = unsigned(new.order[unsigned(rank)])
            was, days, planned = starts[n], durations[n], new.starts[n]
            start = place(net, n, load, planned, days, starts, durations)
            undo[unsigned(rank)], starts[n] = was, start
            change += floor.penalties[n] * (start - planned - was + old.starts[n])
            disturbed_until = max(disturbed_until, (max(start, was) + days + floor.longest_lags[n]) * (start != was))
            latest, old_latest = max(latest, start + days), max(old_latest, was + days)
            delay = max(delay, start + days - planned - floor.durations[n])
            rank += 1
        vacate(load, opening, latest)
        work += 2 * (rank - first) + 3 + (latest - opening) // 4
        trials.reached[draw], trials.delays[draw] = rank, delay
        change += floor.end_penalty * (max(latest, floor.end) - max(old_latest, floor.end))
        excess += change - allowance
        squares += float(change) * change
        if excess > 0 and (excess * excess > DOUBT * squares or draw == len(trials.durations) - 1):
            for tried in range(draw + 1):
                for rank in range(first, trials.reached[tried]):
                    trials.starts[tried, new.order[rank]] = trials.undo[tried, rank]
            return False, work
    return True, work
