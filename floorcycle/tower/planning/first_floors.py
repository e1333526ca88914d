"""Plain floors that need no search and nothing compiled, so that there is a plan however short the time limit."""

from collections.abc import Sequence
from dataclasses import replace

from floorcycle.tower.planning.first_fit import first_fit
from floorcycle.tower.planning.network import Network
from floorcycle.tower.planning.staircase import FittingFloor, Staircase

SECONDS_PER_ACTIVITY = 3e-5
FEWEST_TRIMS = 3


def plain_floor(staircase: Staircase, crew: Sequence[int]) -> FittingFloor | None:
    """One activity after another on its first free step, the longest way to the end first."""
    if staircase.zone.is_cyclic:
        return _one_turn_at_a_time(staircase, crew)
    return staircase.floor_of(_first_fit(staircase.network, crew))


def _first_fit(network: Network, crew: Sequence[int]) -> tuple[int, ...]:
    return first_fit(network.zone, crew, network.longest_way_first())


def _one_turn_at_a_time(staircase: Staircase, crew: Sequence[int]) -> FittingFloor | None:
    """A repeating floor in which no work runs on from one period into the next.

    Links upward put an activity some periods, or turns, after the floor's first. All turns are built as one floor.
    """
    zone, turns, has_moved = staircase.zone, [0] * len(staircase.zone.activities), True
    while has_moved:
        has_moved = False
        for arc in zone.all_arcs:
            if turns[arc.after] < turns[arc.before] + arc.floors_up:
                turns[arc.after], has_moved = turns[arc.before] + arc.floors_up, True
    activities = []
    for turn, activity in zip(turns, zone.activities, strict=True):
        known = (link for link in activity.links if link.predecessor in zone.position)
        tight = (link for link in known if turn == turns[zone.position[link.predecessor]] + link.floors_up)
        activities.append(replace(activity, links=tuple(replace(link, floors_up=0) for link in tight)))
    folded = Network(replace(zone, activities=tuple(activities), open_floors=1))
    rests = _first_fit(folded, crew)
    period = max(folded.length(rests), 1)
    for arc in zone.all_arcs:
        if spare_turns := turns[arc.after] - turns[arc.before] - arc.floors_up:
            period = max(period, -(-(rests[arc.before] + zone.start_gap(arc) - rests[arc.after]) // spare_turns))
    days = zone.whole_days(period)
    # Laid out at the cycle too, since stretching may not get it there.
    starts, at_cycle = (
        [r + t * zone.steps(d) for r, t in zip(rests, turns, strict=True)] for d in (days, staircase.cycle_days)
    )
    return staircase.floor_of(starts, days, at_cycle)


def start_off(staircase: Staircase) -> None:
    """Give a staircase its first floor, built with the largest crew."""
    staircase.offer(plain_floor(staircase, staircase.crews.most))


def trim(staircase: Staircase, days: int, seconds: float) -> None:
    """Shrink all crews together while the floor still fits into `days`, by halving, for about `seconds`."""
    if (fitting := staircase.cheapest(days)) is None:
        return
    spare = [(low, size - low) for low, size in zip(staircase.crews.least, fitting.crew, strict=True)]
    steps = max((room for _, room in spare), default=0)
    too_few, enough = -1, steps
    # A count and not the clock, so that the search after it starts from the same floors every time.
    tries = max(FEWEST_TRIMS, seconds / (SECONDS_PER_ACTIVITY * len(fitting.starts)))
    while enough - too_few > 1 and (tries := tries - 1) >= 0:
        step = (too_few + enough) // 2
        floor = plain_floor(staircase, [low + room * step // steps for low, room in spare])
        staircase.offer(floor)
        too_few, enough = (too_few, step) if floor and floor.days <= days else (step, enough)
