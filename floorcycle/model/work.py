"""How work takes up days and crews."""

from collections.abc import Iterable, Sequence, Set

from floorcycle.model.project import Zone

NO_STOPS: frozenset[int] = frozenset()


def finish_day(start: int, duration: int, stopped: Set[int] = NO_STOPS) -> int:
    """The day after the last one worked. Work pauses over stopped days."""
    if not stopped:
        return start + duration
    day = start
    while duration > 0:
        duration -= day not in stopped
        day += 1
    return day


class Load:
    """What one zone's floor uses of each resource, day by day."""

    def __init__(self, zone: Zone) -> None:
        self._zone = zone
        self.used: list[dict[int, int]] = [{} for _ in zone.resources]

    @classmethod
    def of(cls, zone: Zone, starts: Iterable[int], finishes: Iterable[int]) -> "Load":
        load = cls(zone)
        for n, (start, finish) in enumerate(zip(starts, finishes, strict=True)):
            load.add(n, start, finish)
        return load

    def add(self, activity: int, start: int, finish: int) -> None:
        for used, need in zip(self.used, self._zone.activities[activity].needs, strict=True):
            if need:
                for day in range(start, finish):
                    used[day] = used.get(day, 0) + need

    def first_clash(self, activity: int, days: range, capacity: Sequence[int]) -> int | None:
        """The first of `days`, which may run backwards, that has no room for the activity."""
        clash = None
        for used, need, size in zip(self.used, self._zone.activities[activity].needs, capacity, strict=True):
            if need:
                for n, day in enumerate(days):
                    if used.get(day, 0) + need > size:
                        clash, days = day, days[:n]
                        break
        return clash

    def peak(self) -> tuple[int, ...]:
        return tuple(max(used.values(), default=0) for used in self.used)
