"""Buffers for a floor that overlaps the next: work is nudged a step at a time, while the floor still repeats."""

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle

from floorcycle.tower.model.project import Zone

Starts = tuple[int, ...]


class RepeatingFloor:
    """A zone's floor with one crew, begun every `period` steps, and `span` steps long."""

    def __init__(self, zone: Zone, crew: Sequence[int], period: int, span: int) -> None:
        self.zone, self.crew, self.period, self.span = zone, tuple(crew), period, span
        self._needs = [[(k, need) for k, need in enumerate(a.needs) if need] for a in zone.activities]
        # By direction, each activity's neighbours and the least gap between the two starts.
        self._gaps: dict[int, list[list[tuple[int, int]]]] = {sign: [[] for _ in zone.activities] for sign in (1, -1)}
        self._from_finish: list[list[tuple[int, int]]] = [[] for _ in zone.activities]
        for arc in zone.all_arcs:
            gap = zone.start_gap(arc) + arc.floors_up * period
            self._gaps[1][arc.before].append((arc.after, gap))
            self._gaps[-1][arc.after].append((arc.before, gap))
            if arc.from_finish:
                self._from_finish[arc.before].append((arc.after, gap))

    def room(self, starts: Starts) -> list[list[int]]:
        """What is left of each crew, on each step of the period."""
        room = [[size] * self.period for size in self.crew]
        for start, duration, needs in zip(starts, self.zone.durations, self._needs, strict=True):
            for k, need in needs:
                for step in range(start, start + duration):
                    room[k][step % self.period] -= need
        return room

    def buffers(self, starts: Starts, longest: int) -> list[int]:
        """Each activity's buffer, up to `longest`."""
        room, steps = self.room(starts), []
        for n, (start, duration) in enumerate(zip(starts, self.zone.durations, strict=True)):
            finish = start + duration
            limit = min([longest, self.span - finish, *(starts[m] - start - gap for m, gap in self._from_finish[n])])
            for k, need in self._needs[n]:
                limit = next((more for more in range(limit) if room[k][(finish + more) % self.period] < need), limit)
            steps.append(limit)
        return steps

    def nudged(self, starts: Starts, room: list[list[int]], activity: int, sign: int) -> Starts | None:
        """The floor with one activity a step later or earlier, with all that is in its way. None if it overflows."""
        durations, period = self.zone.durations, self.period
        moved, waiting, change = {activity}, [activity], dict[tuple[int, int], int]()
        # The step that an activity takes up by moving, and the one that it leaves.
        edges = [(s + d, s) if sign > 0 else (s - 1, s + d - 1) for s, d in zip(starts, durations, strict=True)]
        while waiting:
            n = waiting.pop()
            if not 0 <= starts[n] + sign <= self.span - durations[n]:
                return None
            for k, need in self._needs[n]:
                for step, amount in zip(edges[n], (-need, need), strict=True):
                    change[k, step % period] = change.get((k, step % period), 0) + amount
            pushed = {m for m, gap in self._gaps[sign][n] if sign * (starts[m] - starts[n]) == gap} - moved
            if not pushed and not waiting:
                short = next((cell for cell, amount in change.items() if room[cell[0]][cell[1]] + amount < 0), None)
                pushed = set() if short is None else {next(m for m in self._leaving(edges, *short) if m not in moved)}
            moved |= pushed
            waiting += pushed
        return tuple(start + sign * (n in moved) for n, start in enumerate(starts))

    def _leaving(self, edges: Sequence[tuple[int, int]], k: int, step: int) -> Iterator[int]:
        """The activities that give workers back on a step by moving."""
        for n, activity in enumerate(self.zone.activities):
            if activity.needs[k] and activity.duration % self.period and edges[n][1] % self.period == step:
                yield n


def descend(floor: RepeatingFloor, starts: Starts, cost: Callable[[Starts], float], tries: int) -> Starts:
    """Local search: keep each nudge that lowers `cost`, until none does or so many have been tried."""
    nudges = [(n, sign) for sign in (1, -1) for n in sorted(range(len(starts)), key=lambda n: -sign * starts[n])]
    least, room, seen, in_vain = cost(starts), floor.room(starts), {starts}, 0
    for n, sign in cycle(nudges):
        if in_vain >= len(nudges) or tries <= 0:
            break
        in_vain += 1
        if (other := floor.nudged(starts, room, n, sign)) and other not in seen:
            seen.add(other)
            tries -= 1
            if (price := cost(other)) < least:
                starts, least, room, in_vain = other, price, floor.room(other), 0
    return starts
