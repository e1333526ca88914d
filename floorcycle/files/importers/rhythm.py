"""The pace that the file's dates show: the cycle, the floors that take longer, and how many are open at once."""

import statistics
from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate, pairwise

from floorcycle.files.importers.repeats import Repeats
from floorcycle.files.importers.work import ImportedWork


@dataclass(frozen=True)
class Rhythm:
    """`starts` are the typical floor's, by kind. Floor 1 begins `lead_days` before its first activity's date."""

    cycle_days: int
    special_floors: dict[int, int]
    open_floors: int
    starts: dict[str, int]
    lead_days: int = 0


def rhythm_of(work: ImportedWork, repeats: Repeats) -> Rhythm:
    """The cycle of a repeated floor, measured from the dates of its repeats."""
    time = work.time
    begins = [time.day(min(work.starts[key] for key in floor.values())) for floor in repeats.floors]
    done = [time.day_up(max(map(work.finish, floor.values()))) for floor in repeats.floors]
    done = _with_the_usual_tail(repeats, begins, done)
    if _commonest([b - a for a, b in pairwise(done)]) <= 0:
        # Nothing in the file keeps the floors apart, so they are put one after another.
        days = [max(last - first, 1) for first, last in zip(begins, done, strict=True)]
        cycle, typical = _commonest(days), repeats.floors[days.index(_commonest(days))]
        first = min(work.starts[key] for key in typical.values())
        special = {n: each for n, each in enumerate(days, 1) if each != cycle}
        return Rhythm(cycle, special, 1, {kind: work.starts[key] - first for kind, key in typical.items()})
    ends = [time.day_up(work.starts[key]) for key in repeats.ends] or _ends(begins, done)
    ends = list(accumulate(ends, lambda below, end: max(end, below + 1)))
    gaps = [above - below for below, above in pairwise(ends)]
    cycle = _commonest(gaps)

    # Each floor's starts, counted back from its end. Floors at the usual pace are the likeliest to be typical.
    kinds = repeats.typical
    shapes = [
        tuple((kind, work.starts[floor[kind]] - end * time.steps_per_day) for kind in kinds if kind in floor)
        for floor, end in zip(repeats.floors, ends, strict=True)
    ]
    counts = Counter(shapes)
    usual = [gaps[max(n - 2, 0) : max(n, 1)].count(cycle) - (n == 0) for n in range(len(shapes))]
    shape = shapes[max(range(len(shapes)), key=lambda n: (len(shapes[n]), counts[shapes[n]], usual[n]))]
    span = max(cycle, time.day_up(-min(step for _, step in shape)))
    lead = max(span - ends[0], 0) if shapes[0] == shape else 0
    days = [max(ends[0] + lead - span + cycle, 1), *gaps]
    under_way = max(n + 1 - min(bisect_right(ends, first), n) for n, first in enumerate(begins))
    return Rhythm(
        cycle,
        {n: each for n, each in enumerate(days, 1) if each != cycle},
        max(under_way, _open_by_handovers(work, repeats)),
        {kind: step + span * time.steps_per_day for kind, step in shape},
        lead,
    )


def _with_the_usual_tail(repeats: Repeats, begins: list[int], done: list[int]) -> list[int]:
    """Where trades trail the frame, a storey that has none of them stays open as long as if it had.

    Floors end in order, so otherwise the next typical floor would be given the whole tail as a cycle of its own.
    """
    typical = set(repeats.typical)
    usual = [n for n, floor in enumerate(repeats.floors) if 2 * len(typical & floor.keys()) >= len(typical)]
    paces = [begins[above] - begins[below] for below, above in pairwise(usual) if above == below + 1]
    if repeats.ends or not paces or (pace := _commonest(paces)) <= 0:
        return done
    tail, done = max(statistics.median_low(done[n] - begins[n] for n in usual) - pace, 0), list(done)
    for n in sorted(set(range(usual[-1])).difference(usual), reverse=True):
        done[n] = max(done[n], min(done[n] + tail, done[n + 1] - 1))
    return done


def _ends(begins: list[int], done: list[int]) -> list[int]:
    """Where floors do not overlap, each ends as the next begins."""
    pace = _commonest([above - below for below, above in pairwise(begins)])
    if statistics.median_low(last - first for first, last in zip(begins, done, strict=True)) > pace:
        # A floor that is done early waits for its turn, and needs no cycle of its own.
        cycle = _commonest([above - below for below, above in pairwise(done)])
        inner = zip(done, done[1:], done[2:], strict=False)
        return [done[0], *(max(own, min(below + cycle, above - cycle)) for below, own, above in inner), done[-1]]
    return list(map(max, done, [*begins[1:], begins[-1] + pace]))


def _open_by_handovers(work: ImportedWork, repeats: Repeats) -> int:
    """In our own export, work waits for the handover `open_floors` below. If none does, all floors are open."""
    floor_of = {key: n for n, key in enumerate(repeats.ends)}
    waits = (
        n - floor_of[link.predecessor]
        for n, floor in enumerate(repeats.floors)
        for key in floor.values()
        for link in work.links[key]
        if link.predecessor in floor_of
    )
    return max(waits, default=len(repeats.ends))


def _commonest(days: list[int]) -> int:
    """Of equals the shortest, since a floor that differs is mostly slower."""
    return min(statistics.multimode(days))
