"""The plain schedule builder: one activity after another, each on the first day that the rules allow."""

from collections.abc import Iterable, Sequence

from floorcycle.model.project import Zone
from floorcycle.model.work import NO_STOPS, Load, finish_day


class Builder:
    """Builds one zone's floor. Every need must be within `capacity`."""

    def __init__(
        self, zone: Zone, capacity: Sequence[int], durations: Sequence[int], stopped: frozenset[int] = NO_STOPS
    ) -> None:
        self._zone, self._capacity, self._durations, self._stopped = zone, capacity, durations, stopped
        self._load = Load(zone)
        self.starts: dict[int, int] = {}
        self.finishes: dict[int, int] = {}

    def put(self, activity: int, start: int) -> None:
        self.starts[activity] = start
        self.finishes[activity] = finish_day(start, self._durations[activity], self._stopped)
        self._load.add(activity, start, self.finishes[activity])

    def first_day(self, activity: int, earliest: int, begun: bool = False) -> int:
        """Its predecessors must be placed; once it has `begun`, only those whose links still bind."""
        duration, stopped = self._durations[activity], self._stopped
        start, least_finish = earliest, earliest
        for arc in self._zone.incoming[activity]:
            if begun and arc.lapses:
                continue
            day = (self.finishes if arc.from_finish else self.starts)[arc.before] + arc.lag
            if arc.to_finish:
                least_finish = max(least_finish, day)
            else:
                start = max(start, day)
        if not stopped or not duration:
            start = max(start, least_finish - duration)
        while duration:
            finish = finish_day(start, duration, stopped)
            if start in stopped or finish < least_finish:
                start += 1
            elif (clash := self._load.first_clash(activity, range(finish - 1, start - 1, -1), self._capacity)) is None:
                break
            else:
                start = clash + 1
        return start

    def place_all(self, order: Iterable[int], earliest: Sequence[int]) -> tuple[int, ...]:
        """Place all of `order` that is not yet placed, and give every activity's start."""
        for activity in order:
            if activity not in self.starts:
                self.put(activity, self.first_day(activity, earliest[activity]))
        return tuple(self.starts[n] for n in range(len(self._durations)))
