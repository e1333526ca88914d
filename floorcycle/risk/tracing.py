"""Traces one run's slip back to the overruns that made it.

Late means later than in the calm run, the one in which nothing more overruns.
"""

from typing import Any

from floorcycle.engines.compiling import step
from floorcycle.engines.simulation import LONG_AGO, Ints, random_bits
from floorcycle.risk.course import NONE, Course
from floorcycle.risk.pushing import Run

# Slip is shared out in whole parts of a day, so that the shares add up exactly and in any order.
PARTS_PER_DAY = 2**16
# Where the trace stands: at a floor's end, or at an activity's finish or start.
END, FINISH, START = range(3)


@step
def trace_slip(course: Course, run: Run, calm: Run, seed: int, blame: Ints) -> None:
    """Walk back from the tower's finish along what held each thing up, and add each overrun's part to `blame`."""
    number, stands, index = len(course.floors) - 1, END, NONE
    left = (run.ends[number] - calm.ends[number]) * PARTS_PER_DAY
    while left > 0:
        floor = course.floors[number]
        if stands == END:
            index = _last_late_finish(floor, run, calm, seed)
            if index == NONE or run.finishes[index] < run.ends[number]:
                # Only a factory that holds its delivery back for a late site ends later than its work needs.
                number = floor.site_below
            else:
                stands = FINISH
            continue
        if stands == FINISH and run.overruns[index]:
            inherited = max(run.starts[index] - calm.starts[index], 0)
            part = left - int(left * (inherited / (inherited + run.overruns[index])))
            blame[course.slots[index].driver] += part
            left -= part
        number, stands, cause = _held_up_by(course, number, index, run, calm, seed)
        if number == NONE:
            blame[course.slots[index].driver] += left
            return
        index = cause


@step
def _score(day: int, seed: int, rival: int) -> int:
    """The latest day wins, and of equals a random one, so that no supplier is blamed for coming first."""
    return day * 1024 + random_bits(~seed, rival) % 1024


@step
def _last_late_finish(floor: Any, run: Run, calm: Run, seed: int) -> int:
    best, cause = LONG_AGO, NONE
    for index in range(floor.first_slot, floor.first_slot + floor.count):
        if run.finishes[index] > calm.finishes[index] and _score(run.finishes[index], seed, index) > best:
            best, cause = _score(run.finishes[index], seed, index), index
    return cause


@step
def _held_up_by(course: Course, number: int, index: int, run: Run, calm: Run, seed: int) -> tuple[int, int, int]:
    """Of the late things that an activity waits for, the one that let it go last: its floor, event and slot."""
    floor, net, start = course.floors[number], course.net, run.starts[index]
    position = index - floor.first_slot
    row = floor.first_row + position
    best, cause = LONG_AGO, (NONE, END, NONE)

    for k in range(floor.first_supplier, number + 1):
        other, day = floor.below, 0
        if k < number:
            waits = course.floors[k].needed_by == NONE or course.floors[k].needed_by == position
            other, day = k if waits else NONE, course.floors[k].transit_days
        if other != NONE and run.ends[other] > calm.ends[other]:
            score = _score(run.ends[other] + day, seed, ~other)
            if score > best:
                best, cause = score, (other, END, NONE)

    for link in range(net.first_link[row], net.first_link[row + 1]):
        before, from_finish = floor.first_slot + net.links[link, 0], net.links[link, 1]
        day = run.finishes[before] if from_finish else run.starts[before]
        if day > (calm.finishes[before] if from_finish else calm.starts[before]):
            day += net.links[link, 3] - net.links[link, 2] * (run.finishes[index] - start)
            if _score(day, seed, before) > best:
                best, cause = _score(day, seed, before), (number, FINISH if from_finish else START, before)

    # Else it waited for workers: for late work that was placed before it and needs the same ones.
    if best // 1024 < start:
        for rank in range(floor.first_slot, floor.first_slot + floor.count):
            before = floor.first_slot + course.order[rank]
            if before == index:
                break
            finish = run.finishes[before]
            if finish > calm.finishes[before] and run.starts[before] < run.finishes[index]:
                score = _score(finish if finish <= start else start - 1, seed, before)
                if score > best and _share_workers(course, row, floor.first_row + course.order[rank]):
                    best, cause = score, (number, FINISH, before)
    if best // 1024 <= calm.starts[index]:
        return NONE, END, NONE
    return cause


@step
def _share_workers(course: Course, row: int, other: int) -> bool:
    shared = 0
    for word in range(course.net.uses.shape[1]):
        shared |= course.net.uses[row, word] & course.net.uses[other, word]
    return shared != 0
