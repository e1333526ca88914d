"""The agreed plan: a cycle repeated floor after floor, and a new cycle wherever the data changed."""

from collections import defaultdict
from dataclasses import dataclass, replace

from floorcycle.model.cycle import Cycle
from floorcycle.model.plan import Delivery, Place, Timing, Tower, ZoneFloor
from floorcycle.model.project import Zone
from floorcycle.model.reports import Delays


@dataclass(frozen=True)
class Phase:
    """Floors that share a cycle. The site begins the first of them on `first_day`."""

    cycle: Cycle
    first_floor: int
    last_floor: int
    first_day: int

    def site_start(self, floor: int) -> int:
        return self.first_day + (floor - self.first_floor) * self.cycle.typical.cycle_days


@dataclass(frozen=True)
class Baseline:
    phases: tuple[Phase, ...]

    @classmethod
    def of(cls, cycle: Cycle, floors: int) -> "Baseline":
        return cls((Phase(cycle, 1, floors, 0),))

    @property
    def floors(self) -> int:
        return self.phases[-1].last_floor

    @property
    def cycles(self) -> list[Cycle]:
        """The cycle behind each floor, from the bottom up."""
        return [phase.cycle for phase in self.phases for _ in range(phase.first_floor, phase.last_floor + 1)]

    def phase(self, floor: int) -> Phase:
        return next(phase for phase in self.phases if floor <= phase.last_floor)

    def continued(self, kept_floors: int, cycle: Cycle, floors: int) -> "Baseline":
        """The first floors as they are, and the rest in a new cycle from the old end of the floor below."""
        kept = tuple(
            replace(phase, last_floor=min(phase.last_floor, kept_floors))
            for phase in self.phases
            if phase.first_floor <= kept_floors
        )
        if floors <= kept_floors:
            return Baseline(kept)
        first_day = kept[-1].site_start(kept_floors + 1) if kept else 0
        return Baseline((*kept, Phase(cycle, kept_floors + 1, floors, first_day)))

    def tower(self, delays: Delays | None = None) -> Tower:
        layout = _Layout(delays or Delays())
        for phase in self.phases:
            for floor in range(phase.first_floor, phase.last_floor + 1):
                layout.add_floor(phase.cycle, floor, phase.site_start(floor))
        return layout.tower


class _Layout:
    def __init__(self, delays: Delays) -> None:
        self.tower: dict[Place, ZoneFloor] = {}
        self._delays = delays
        self._site_below: Place | None = None
        self._supplier_below: dict[str, Place] = {}
        self._overruns = _by_place(delays.overrun)
        self._holds = _by_place(delays.hold)

    def add_floor(self, cycle: Cycle, floor: int, site_start: int) -> None:
        typical = cycle.typical
        site = Place(typical.site.id, floor)
        for zone in typical.suppliers:
            place = Place(zone.id, floor)
            delivery = self._delivery(cycle, zone, site)
            dispatch = site_start + delivery.window_offset - delivery.window_days - zone.transit_days
            self._add(cycle, zone, place, dispatch, self._supplier_below.get(zone.id), delivery)
            self._supplier_below[zone.id] = place
        self._add(cycle, typical.site, site, site_start + typical.cycle_days, self._site_below, None)
        self._site_below = site

    def _delivery(self, cycle: Cycle, supplier: Zone, site: Place) -> Delivery:
        zone = cycle.typical.site
        needed_by = zone.position[supplier.needed_by] if supplier.needed_by else None
        return Delivery(
            site=site,
            site_below=self._site_below,
            waiting=range(len(zone.activities)) if needed_by is None else (needed_by,),
            transit_days=max(supplier.transit_days + self._delays.transport.get((supplier.id, site.floor), 0), 0),
            window_offset=0 if needed_by is None else cycle.starts[zone.id][needed_by],
            window_days=cycle.typical.rates.window_days(cycle.static.work_days),
        )

    def _add(
        self, cycle: Cycle, zone: Zone, place: Place, end: int, below: Place | None, delivery: Delivery | None
    ) -> None:
        opens = end - cycle.typical.cycle_days
        durations = zone.durations
        if overruns := self._overruns.get(place):
            durations = tuple(max(a.duration + overruns.get(a.id, 0), 0) for a in zone.activities)
        self.tower[place] = ZoneFloor(
            place=place,
            zone=zone,
            rates=cycle.typical.rates,
            static=cycle.static.zones[zone.id],
            baseline=Timing(tuple(opens + day for day in cycle.starts[zone.id]), end, (0,) * len(zone.resources)),
            below=below,
            durations=durations,
            holds={zone.position[activity]: day for activity, day in self._holds.get(place, {}).items()},
            stopped=self._delays.stopped.get(zone.id, frozenset()),
            delivery=delivery,
            suppliers=() if delivery else tuple(Place(s.id, place.floor) for s in cycle.typical.suppliers),
        )


def _by_place(values: dict[tuple[str, int, str], int]) -> dict[Place, dict[str, int]]:
    grouped: defaultdict[Place, dict[str, int]] = defaultdict(dict)
    for (zone, floor, activity), value in values.items():
        grouped[Place(zone, floor)][activity] = value
    return grouped
