"""The crews of a tower, written as a problem's resources and hires."""

from collections.abc import Iterable, Iterator

from floorcycle.core.elements import Hire, Resource
from floorcycle.tower.model.plan import Booking, Tower, ZoneFloor


class CrewPools:
    """Floors that overlap share their zone's resources. Any other floor has its own, and hires for itself."""

    def __init__(self, tower: Tower) -> None:
        self.resources: list[Resource] = []
        self.hires: list[Hire] = []
        self._tower, self._pools = tower, dict[tuple[str, str, bool], int]()

    def add(self, floor: ZoneFloor, number: int | None) -> Iterator[int]:
        """The resources of the problem's floor `number`. Without one, those of rework beside that floor."""
        overlaps = floor.zone.open_floors > 1
        for k, (given, size) in enumerate(zip(floor.zone.resources, floor.crew, strict=True)):
            index = len(self.resources)
            pool = self._pools.setdefault((floor.place.zone, given.name, overlaps), index)
            shortages = floor.shortages[k] if floor.shortages else ()
            resource = Resource(floor.place.zone, given.name, size, given.cost, given.max, (), shortages, pool)
            if overlaps and pool < index:
                if number is not None:
                    self.resources[pool] = self._resized(self.resources[pool], resource, floor)
                yield pool
                continue
            self.resources.append(resource)
            if not overlaps and number is not None:
                self.hires.append(Hire(index, number))
            yield index

    def book(self, bookings: Iterable[Booking]) -> None:
        """Add each booking as a hire of its crew."""
        self.hires += (Hire(self._pools[b.zone, b.resource, True], None, range(b.first, b.stop)) for b in bookings)

    def _resized(self, old: Resource, new: Resource, floor: ZoneFloor) -> Resource:
        """After changed data, the larger crew stays until the floor below ends in the baseline."""
        if new.size >= old.size:
            changes = tuple((steps, more + old.size - new.size) for steps, more in old.changes)
            return new._replace(changes=tuple(change for change in changes if change[1] > 0))
        below = [f for f in self._tower.values() if f.place.zone == old.zone and f.place.floor < floor.place.floor]
        # Late work of the floors below must still find its crew.
        needs = (
            a.needs[k] for f in below for k, r in enumerate(f.zone.resources) if r.name == old.name
            for a in f.zone.activities
        )  # fmt: skip
        size = min(max(new.size, *needs), old.size)
        first = min(min(f.baseline.starts) for f in below) - len(below) * floor.period
        kept = range(first, floor.site_time.convert(below[-1].baseline.end, floor.time))
        changes = (*old.changes, (kept, old.size - size)) if size < old.size else old.changes
        return new._replace(size=size, changes=changes)
