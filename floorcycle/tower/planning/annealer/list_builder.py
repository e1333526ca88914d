"""The compiled schedule builder: the activities of a list, each on the first day that links and crews allow.

It works in either direction. Backwards, days count from the floor's end and an activity "starts" at its finish.
Positions are unsigned, which spares Numba's check for negative indexes.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from floorcycle.solve.engines.compiling import compiled
from floorcycle.tower.planning.annealer.day_masks import SPAN, days_with_room, fill, first_day, take
from floorcycle.tower.planning.network import Network

Array = NDArray[Any]
FORWARDS, BACKWARDS = 0, 1
ALL_DAYS = np.uint64(2**SPAN - 1)
# Room for this many days in a row is found in one go; the rest of a longer activity is checked after.
RUN = 16


class Workspace(NamedTuple):
    """A zone's floor, and one thread's room to build it in.

    Activity n's links in a direction are rows `link_from[direction, n]` up to `link_from[direction, n + 1]`
    of `linked` and `gaps`. Its needs are laid out likewise. `free` holds one row of days per resource.
    """

    durations: Array
    link_from: Array
    linked: Array
    gaps: Array
    need_from: Array
    need_rows: Array
    needs: Array
    run_shifts: Array
    overtakes: bool
    row_days: int
    free: Array
    tally: Array
    spare_order: Array

    @classmethod
    def of(cls, network: Network, largest_crew: Sequence[int]) -> "Workspace":
        """Fresh working arrays for building floors of this network."""
        durations, count = network.zone.durations, len(network.durations)
        links = [(after, before, gap) for before, after, gap in network.gaps]
        links += [(count + b, a, gap + durations[a] - durations[b]) for b, a, gap in network.gaps]
        owners, linked, gaps = np.array(sorted(links), np.int64).reshape(-1, 3).T
        link_from = np.searchsorted(owners, np.arange(2 * count + 1))
        users, resources = np.nonzero(network.needs)
        row_days = network.serial_steps + max(durations) + 2 * SPAN
        workers = np.min_scalar_type(max(largest_crew, default=0))
        covered = np.minimum(np.clip(network.durations, 1, RUN)[:, None], 2 ** np.arange(5))
        return cls(
            network.durations.astype(np.int32),
            np.array([link_from[: count + 1], link_from[count:]], np.uint32),
            linked.astype(np.uint32),
            gaps.astype(np.int32),
            np.searchsorted(users, np.arange(count + 1)).astype(np.uint32),
            resources * row_days,
            network.needs[users, resources].astype(workers),
            np.diff(covered).astype(np.uint8),
            bool((gaps < 0).any()),
            row_days,
            np.zeros(row_days * len(largest_crew), workers),
            np.zeros(row_days, np.uint32),
            np.zeros(count, np.uint32),
        )


@compiled
def build(space: Workspace, direction: int, crew: Array, order: Array, starts: Array, give_up: int) -> int:
    """Overwrite `starts`, and give the floor's days. It stops as soon as they pass `give_up`.

    Where a link lets an activity overtake its predecessor, the list may too, and the predecessor's old start counts.
    """
    free, days, cleared = space.free, 0, 0
    for n in order:
        start, duration = 0, space.durations[n]
        for link in range(space.link_from[direction, n], space.link_from[direction, n + np.uint32(1)]):
            start = max(start, starts[space.linked[link]] + space.gaps[link])
        first, last = space.need_from[n], space.need_from[n + np.uint32(1)]
        checked = 0
        while True:
            if start + duration > give_up:
                return give_up + 1
            while cleared < start + duration + SPAN:
                for k in range(len(crew)):
                    fill(free, k * space.row_days + cleared, crew[k])
                cleared += SPAN
            room = ALL_DAYS
            for need in range(first, last):
                room &= days_with_room(free, space.need_rows[need] + start + checked, space.needs[need])
            if checked:
                clear = first_day(~room)
                checked += clear
                if checked >= duration:
                    break
                if clear < SPAN:
                    start, checked = start + checked + 1, 0
                continue
            for step in range(4):
                room &= room >> space.run_shifts[n, step]
            if not room:
                start += SPAN - RUN + 1
                continue
            start += first_day(room)
            if duration <= RUN:
                break
            checked = RUN
        for done in range(0, duration, SPAN):
            worked = ALL_DAYS >> np.uint64(max(SPAN - duration + done, 0))
            for need in range(first, last):
                take(free, space.need_rows[need] + start + done, space.needs[need], worked)
        starts[n] = start
        days = max(days, start + duration)
    return days


@compiled
def sort_by(space: Workspace, keys: Array, largest_key: int, order: Array) -> None:
    """Sort the list by rising key. Ties come out in reverse, as a change of direction needs."""
    tally, spare = space.tally, space.spare_order
    for key in range(largest_key + 1):
        tally[key] = 0
    for place in range(len(order)):
        spare[place] = order[place]
        tally[np.uint32(keys[place])] += 1
    total = 0
    for key in range(largest_key + 1):
        total += tally[key]
        tally[key] = total
    for n in spare:
        slot = np.uint32(keys[n])
        tally[slot] -= 1
        order[tally[slot]] = n


@compiled
def turn(space: Workspace, days: int, order: Array, starts: Array) -> None:
    """See a floor from its other end. Building it again from there never makes it longer."""
    for n in range(len(starts)):
        starts[n] = days - starts[n] - space.durations[n]
    sort_by(space, starts, days, order)


@compiled
def keeps_links(space: Workspace, direction: int, starts: Array) -> bool:
    """False if a predecessor that was overtaken then came too late."""
    for n in range(len(starts) if space.overtakes else 0):
        for link in range(space.link_from[direction, n], space.link_from[direction, n + 1]):
            if starts[n] < starts[space.linked[link]] + space.gaps[link]:
                return False
    return True
