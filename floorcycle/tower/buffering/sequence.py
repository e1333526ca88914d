"""The order of a floor's work, by links and by who hands workers to whom, so that it can be spaced out safely."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from floorcycle.tower.model.project import Zone


class Precedence(NamedTuple):
    """Work that waits for `before`, with `spare_days` between them in the compact floor."""

    before: int
    after: int
    from_finish: bool
    spare_days: int


class Sequenced:
    """A floor that keeps its links and crews however many days are `granted` after each activity.

    A negative lag or an SF link can put work before its own predecessor, which then waits for its workers.
    Activities on such a loop form a block and move together; any other activity is a block by itself.
    """

    def __init__(self, zone: Zone, crew: Sequence[int], starts: Sequence[int], end: int) -> None:
        self._starts = starts
        finishes = [start + days for start, days in zip(starts, zone.durations, strict=True)]
        self._room = [end - finish for finish in finishes]
        waits = [
            Precedence(
                arc.before,
                arc.after,
                arc.from_finish,
                (finishes if arc.to_finish else starts)[arc.after]
                - (finishes if arc.from_finish else starts)[arc.before]
                - arc.lag,
            )
            for arc in zone.arcs
        ]
        waits += [
            Precedence(i, j, True, starts[j] - finishes[i]) for i, j in sorted(set(_handovers(zone, crew, starts)))
        ]
        upstream = _upstream(starts, [(wait.before, wait.after) for wait in waits])
        blocks: dict[int, list[int]] = {}
        for n in sorted(range(len(starts)), key=lambda n: upstream[n].bit_count()):
            blocks.setdefault(upstream[n], []).append(n)
        self._blocks = list(blocks.values())
        number = {mask: k for k, mask in enumerate(blocks)}
        self._block = [number[mask] for mask in upstream]
        self._earliest = [-min(starts[n] for n in block) for block in self._blocks]
        self._followers: list[list[tuple[int, bool, int]]] = [[] for _ in starts]
        for wait in waits:
            if self._block[wait.before] != self._block[wait.after]:
                self._followers[wait.before].append((self._block[wait.after], wait.from_finish, wait.spare_days))

    def starts(self, granted: Sequence[int]) -> list[int]:
        """The earliest starts that leave the granted days free."""
        shifts = self._earliest.copy()
        for k, block in enumerate(self._blocks):
            for n in block:
                self._move_followers(shifts, n, shifts[k], granted[n])
        return [start + shifts[k] for start, k in zip(self._starts, self._block, strict=True)]

    def grant(self, granted: Sequence[int], wishes: Mapping[int, int]) -> list[int]:
        """`granted`, raised to each wish for which the floor still has room; earlier work is served first."""
        latest, shifts, result = self._latest_shifts(granted), self._earliest.copy(), list(granted)
        for k, block in enumerate(self._blocks):
            for n in block:
                if n in wishes and wishes[n] <= self._limit(n, latest) - shifts[k]:
                    result[n] = wishes[n]
                self._move_followers(shifts, n, shifts[k], result[n])
        return result

    def limits(self, granted: Sequence[int]) -> list[int]:
        """The most days that each activity could be granted, if the others keep theirs."""
        latest, starts = self._latest_shifts(granted), self.starts(granted)
        return [self._limit(n, latest) - start + self._starts[n] for n, start in enumerate(starts)]

    def _limit(self, activity: int, latest: Sequence[int]) -> int:
        limit = self._room[activity]
        for block, from_finish, spare_days in self._followers[activity]:
            if from_finish and latest[block] + spare_days < limit:
                limit = latest[block] + spare_days
        return limit

    def _move_followers(self, shifts: list[int], activity: int, shift: int, days: int) -> None:
        for block, from_finish, spare_days in self._followers[activity]:
            needed = shift - spare_days + (days if from_finish else 0)
            if needed > shifts[block]:
                shifts[block] = needed

    def _latest_shifts(self, granted: Sequence[int]) -> list[int]:
        latest = [max(self._room) - min(self._earliest)] * len(self._blocks)
        for k in reversed(range(len(self._blocks))):
            for n in self._blocks[k]:
                limit = self._room[n] - granted[n]
                for block, from_finish, spare_days in self._followers[n]:
                    allowed = latest[block] + spare_days - (granted[n] if from_finish else 0)
                    if allowed < limit:
                        limit = allowed
                if limit < latest[k]:
                    latest[k] = limit
        return latest


def _handovers(zone: Zone, crew: Sequence[int], starts: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Who takes workers from whom: from work that it follows anyway, then from those idle the longest."""
    follows = _upstream(starts, [(a.before, a.after) for a in zone.arcs if a.from_finish and not a.lapses])
    by_start = sorted((n for n, days in enumerate(zone.durations) if days), key=lambda n: starts[n])
    finishes = [start + days for start, days in zip(starts, zone.durations, strict=True)]
    for k, unused in enumerate(crew):
        held: dict[int, int] = {}
        for n in by_start:
            if not (need := zone.activities[n].needs[k]):
                continue
            done = sorted((finishes[i], i) for i in held if finishes[i] <= starts[n])
            ahead = [i for _, i in reversed(done) if follows[n] >> i & 1]
            for giver in (*ahead, None, *(i for _, i in done if not follows[n] >> i & 1)):
                taken = min(need, unused if giver is None else held[giver])
                if giver is None:
                    unused -= taken
                else:
                    yield giver, n
                    held[giver] -= taken
                    if not held[giver]:
                        del held[giver]
                if not (need := need - taken):
                    break
            held[n] = zone.activities[n].needs[k]


def _upstream(starts: Sequence[int], pairs: Sequence[tuple[int, int]]) -> list[int]:
    """For each activity, one bit for itself and for all that it waits for, however indirectly."""
    masks = [1 << n for n in range(len(starts))]
    in_time = sorted(pairs, key=lambda pair: starts[pair[1]])
    while True:
        previous = masks.copy()
        for before, after in in_time:
            masks[after] |= masks[before]
        if masks == previous:
            return masks
