"""The number that each task of a tower has in its problem. Every rule finds its tasks here."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from floorcycle.core.elements import Cost, Lag, Rule
from floorcycle.tower.model.plan import Delivery, Place, Rework, Tower, ZoneFloor


class Wait(NamedTuple):
    """The task `after` waits for the task `before`, by at least `minimum` of its own steps. `Lag` explains the rest."""

    after: int
    before: int
    rule: Rule
    minimum: int = 0
    from_finish: bool = False
    to_finish: bool = False
    lapses: bool = False
    elapsed: int | None = None

    @property
    def lag(self) -> Lag:
        """The same, counted back from `after`."""
        return Lag(self.after - self.before, *self[2:])


class Release(NamedTuple):
    """A task does not start before a step."""

    task: int
    step: int


class Holdback(NamedTuple):
    """A wait for a task that itself waits for this one. It gives way if it has to."""

    wait: Wait


# What a rule writes about one floor.
Written = Iterator[Wait | Release | Holdback | Cost]


class Layout:
    """Floor by floor come the activities, the named dispatches and the end. Then each piece of rework, with an end.

    Without `real_dates`, an elapsed lag counts its most working steps. On `reported` floors, work may have skipped
    its links.
    """

    def __init__(self, tower: Tower, real_dates: bool, reported: Container[Place]) -> None:
        self.tower, self.real_dates, self._reported = tower, real_dates, reported
        self.first: dict[Place, int] = {}
        self.end: dict[Place, int] = {}
        self._top: dict[str, int] = {}
        count = 0
        for place, floor in tower.items():
            self.first[place], self._top[place.zone] = count, place.floor
            count += len(floor.durations) + len(floor.baseline.dispatches) + 1
            self.end[place] = count - 1
        pieces = ((floor, rework) for floor in tower.values() for rework in floor.rework)
        self.rework: dict[int, tuple[ZoneFloor, Rework]] = {count + 2 * n: piece for n, piece in enumerate(pieces)}
        self._outer: dict[tuple[int, bool], tuple[list[int], list[int]]] = {}

    def other_floor(self, floor: ZoneFloor, floors_up: int) -> ZoneFloor | None:
        """The floor so many above. Above the top there is the top floor, and below the first there is none."""
        zone, number = floor.place
        return self.tower.get(Place(zone, min(number + floors_up, self._top[zone]))) if floors_up else floor

    def activity(self, floor: ZoneFloor, id: str, floors_up: int = 0) -> int | None:
        """The task of an activity on this floor or another, if that floor has it."""
        other = self.other_floor(floor, floors_up)
        if other is None or id not in other.zone.position:
            return None
        return self.first[other.place] + other.zone.position[id]

    def dispatch(self, delivery: Delivery) -> int:
        """The task at which a load leaves. A floor that is one load leaves at its end."""
        place = delivery.supplier
        if delivery.number is None:
            return self.end[place]
        return self.first[place] + len(self.tower[place].durations) + delivery.number

    def is_reported(self, floor: ZoneFloor) -> bool:
        """Whether reports may have broken the floor's links, so that no wait follows from the others."""
        return bool(floor.facts) or floor.place in self._reported

    def leading(self, floor: ZoneFloor) -> list[int]:
        """The positions of the activities that wait for none of their floor. What holds for them holds for all."""
        return self._outer_activities(floor)[0]

    def trailing(self, floor: ZoneFloor) -> list[int]:
        """The positions of the activities whose finish none of their floor waits for."""
        return self._outer_activities(floor)[1]

    def _outer_activities(self, floor: ZoneFloor) -> tuple[list[int], list[int]]:
        zone, takes_all = floor.zone, self.is_reported(floor)
        if (key := (id(zone), takes_all)) not in self._outer:
            self._outer[key] = (
                [n for n, arcs in enumerate(zone.incoming) if takes_all or all(arc.lapses for arc in arcs)],
                [
                    n
                    for n, arcs in enumerate(zone.outgoing)
                    if takes_all or all(a.lapses or not a.from_finish for a in arcs)
                ],
            )
        return self._outer[key]


def crossing(floor: ZoneFloor) -> int | None:
    """The `elapsed` of a wait between a floor's work and the site's calendar: 0 if the two calendars differ."""
    return None if floor.time is floor.site_time else 0
