"""The agreed plan: every start and end, and the cycles that they were laid out from."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from floorcycle.model.calendar import Calendars
from floorcycle.model.cycle import Cycle
from floorcycle.model.delays import Delays
from floorcycle.model.plan import NO_STOPS, Delivery, Place, Plan, Tower, ZoneFloor
from floorcycle.model.project import Milestone, Zone


@dataclass(frozen=True)
class Phase:
    """Floors that share a cycle."""

    cycle: Cycle
    first_floor: int
    last_floor: int

    @property
    def floors(self) -> range:
        return range(self.first_floor, self.last_floor + 1)


@dataclass(frozen=True)
class Baseline:
    """There is a new phase wherever the project's data changed."""

    phases: tuple[Phase, ...]
    plan: Plan = field(default_factory=dict)

    @property
    def floors(self) -> int:
        return self.phases[-1].last_floor

    @property
    def cycles(self) -> list[Cycle]:
        """The cycle behind each floor, from the bottom up."""
        return [phase.cycle for phase in self.phases for _ in phase.floors]

    def phase(self, floor: int) -> Phase:
        return next(phase for phase in self.phases if floor <= phase.last_floor)

    def tower(self, calendars: Calendars, delays: Delays | None = None, milestones: Sequence[Milestone] = ()) -> Tower:
        """Each zone's floors, with the delays in them."""
        floors = _Floors(self.plan, calendars, delays or Delays(), milestones)
        for phase in self.phases:
            for floor in phase.floors:
                floors.add(phase.cycle, floor)
        return floors.tower

    def zone_floors(self, zone: str, calendars: Calendars, first: int = 1) -> Tower:
        """One zone's floors from `first` on, alone. `plan` need hold only this zone and the site."""
        floors, below = _Floors(self.plan, calendars, Delays(), ()), None
        for floor, cycle in enumerate(self.cycles, 1):
            site = cycle.typical.site
            for typical in (each for each in cycle.typical.zones if each.id == zone and floor >= first):
                sent = () if typical is site else deliveries_of(cycle, typical, floor, self.plan, below)
                floors.add_zone(cycle, typical, floor, tuple(sent))
            below = Place(site.id, floor)
        return floors.tower


def deliveries_of(cycle: Cycle, supplier: Zone, floor: int, plan: Plan, site_below: Place | None) -> Iterator[Delivery]:
    """What a supplier sends for one floor. The windows follow from the site's baseline, which `plan` must hold."""
    site, rows, place = cycle.typical.site.on(floor), supplier.on(floor), Place(cycle.typical.site.id, floor)
    starts, width = plan[place].starts, site.steps(cycle.typical.rates.window_days(cycle.static.work_days))
    loads: list[tuple[int | None, tuple[str, ...]]] = [(None, supplier.needed_by)]
    if supplier.names_deliveries:
        loads = [(n, activity.needed_by) for n, activity in enumerate(rows.activities) if activity.needed_by]
    number = 0
    for row, needed_by in loads:
        named = tuple(site.position[id] for id in needed_by if id in site.position)
        waiting = named if needed_by else range(len(starts))
        if not waiting:
            continue
        delivery = Delivery(
            *(Place(supplier.id, floor), place, waiting, site.steps(supplier.transit_days), width),
            needed_by=tuple(site.activities[n].id for n in named),
            pieces=supplier.pieces,
            volume_m3=supplier.volume_m3,
        )
        if site.open_floors > 1:
            delivery = replace(delivery, for_activity=min(waiting, key=lambda n: (starts[n], site.activities[n].id)))
        else:
            opens = plan[site_below].end if site_below else 0
            offset = min(starts[n] for n in named) - opens if named else 0
            delivery = replace(delivery, site_below=site_below, window_offset=offset)
        if row is not None:
            load = rows.activities[row]
            delivery = replace(
                delivery, id=load.id, row=row, number=number, pieces=load.pieces, volume_m3=load.volume_m3
            )
            number += 1
        yield delivery


class _Floors:
    def __init__(self, plan: Plan, calendars: Calendars, delays: Delays, milestones: Sequence[Milestone]) -> None:
        self.tower: dict[Place, ZoneFloor] = {}
        self._plan, self._calendars, self._delays, self._milestones = plan, calendars, delays, milestones
        self._overruns, self._holds = _by_place(delays.overrun), _by_place(delays.hold)
        self._transport = _by_place(delays.transport)
        # By supplier, and under None for the site, which may change its id.
        self._below: defaultdict[str | None, list[ZoneFloor]] = defaultdict(list)

    def add(self, cycle: Cycle, floor: int) -> None:
        site_below = self._below[None][-1].place if self._below[None] else None
        arriving: list[Delivery] = []
        for zone in cycle.typical.suppliers:
            sent = tuple(map(self._delayed, deliveries_of(cycle, zone, floor, self._plan, site_below)))
            self.add_zone(cycle, zone, floor, sent)
            arriving += sent
        self.add_zone(cycle, cycle.typical.site, floor, tuple(arriving))

    def _delayed(self, delivery: Delivery) -> Delivery:
        delays = self._transport.get(delivery.supplier, {})
        steps = sum(steps for id, steps in delays.items() if not delivery.id or id in ("", delivery.id))
        return replace(delivery, transit=max(delivery.transit + steps, 0)) if steps else delivery

    def add_zone(self, cycle: Cycle, typical: Zone, floor: int, deliveries: tuple[Delivery, ...]) -> None:
        zone, place, is_site = typical.on(floor), Place(typical.id, floor), typical is cycle.typical.site
        below, durations = self._below[None if is_site else zone.id], zone.durations
        if overruns := self._overruns.get(place):
            durations = tuple(max(a.duration + overruns.get(a.id, 0), 0) for a in zone.activities)
        # A floor that had its zone to itself keeps it, when changed data let the floors above overlap.
        closed = [f for f in below[-zone.open_floors :] if f.zone.open_floors == 1][-1:]
        closed = closed or below[: max(len(below) - zone.open_floors + 1, 0)][-1:]
        self.tower[place] = ZoneFloor(
            place=place,
            zone=zone,
            is_site=is_site,
            rates=cycle.typical.rates,
            static=cycle.static.zones[zone.id],
            period=cycle.typical.period(zone),
            time=self._calendars.of(zone.id),
            site_time=self._calendars.site,
            baseline=self._plan[place],
            below=below[-1].place if below else None,
            opens_after=closed[0].place if closed else None,
            durations=durations,
            holds={zone.position[activity]: step for activity, step in self._holds.get(place, {}).items()},
            stopped=self._delays.stopped.get(zone.id, NO_STOPS),
            deliveries=deliveries,
            milestones=tuple(m for m in self._milestones if is_site and m.floor == floor),
        )
        below.append(self.tower[place])


def _by_place(values: Mapping[tuple[str, int, str], int]) -> dict[Place, dict[str, int]]:
    grouped: defaultdict[Place, dict[str, int]] = defaultdict(dict)
    for (zone, floor, activity), value in values.items():
        grouped[Place(zone, floor)][activity] = value
    return grouped
