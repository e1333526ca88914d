"""The agreed plan: every start and end, and the cycles that they were laid out from."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from floorcycle.core.calendar import Calendars
from floorcycle.core.pace import NO_STOPS, Shortage, shortages_of
from floorcycle.tower.model.cycle import Cycle
from floorcycle.tower.model.delays import Delays
from floorcycle.tower.model.plan import Delivery, Fact, Place, Plan, Rework, Tower, Work, ZoneFloor
from floorcycle.tower.model.project import Milestone, Zone

T = TypeVar("T")


@dataclass(frozen=True)
class Phase:
    """Floors that share a cycle."""

    cycle: Cycle
    first_floor: int
    last_floor: int

    @property
    def floors(self) -> range:
        """The numbers of the phase's floors."""
        return range(self.first_floor, self.last_floor + 1)


@dataclass(frozen=True)
class Baseline:
    """There is a new phase wherever the project's data changed. `plan` counts steps without overtime."""

    phases: tuple[Phase, ...]
    plan: Plan = field(default_factory=dict)

    @property
    def floors(self) -> int:
        """The number of floors in the tower."""
        return self.phases[-1].last_floor

    @property
    def cycles(self) -> list[Cycle]:
        """The cycle behind each floor, from the bottom up."""
        return [phase.cycle for phase in self.phases for _ in phase.floors]

    def phase(self, floor: int) -> Phase:
        """The phase that a floor belongs to."""
        return next(phase for phase in self.phases if floor <= phase.last_floor)

    def tower(
        self,
        calendars: Calendars,
        delays: Delays | None = None,
        milestones: Sequence[Milestone] = (),
        facts: Iterable[Fact] = (),
    ) -> Tower:
        """Each zone's floors, with the delays and the facts in them."""
        floors = _Floors(self, calendars, delays or Delays(), milestones, facts)
        for phase in self.phases:
            for floor in phase.floors:
                floors.add(phase.cycle, floor)
        return floors.tower

    def zone_floors(self, zone: str, calendars: Calendars, first: int = 1) -> Tower:
        """One zone's floors from `first` on, alone. `plan` need hold only this zone and the site."""
        floors, below = _Floors(self, calendars, Delays()), None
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
    def __init__(
        self,
        baseline: Baseline,
        calendars: Calendars,
        delays: Delays,
        milestones: Sequence[Milestone] = (),
        facts: Iterable[Fact] = (),
    ) -> None:
        self.tower: dict[Place, ZoneFloor] = {}
        self._phases, self._calendars, self._delays, self._milestones = baseline.phases, calendars, delays, milestones
        self._plan = _with_overtime(baseline.plan, calendars) if calendars.has_overtime else baseline.plan
        self._facts, self._pins = _by_place({fact.work: fact for fact in facts}), _by_place(delays.pin)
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
        if steps:
            delivery = replace(delivery, transit=max(delivery.transit + steps, 0))
        return self._as_reported(delivery) if self._delays.lorries else delivery

    def _as_reported(self, delivery: Delivery) -> Delivery:
        """A lorry keeps its time on the road, as far as its dates allow."""
        said = [
            (kind, steps)
            for (kind, work), steps in self._delays.lorries.items()
            if work[:2] == delivery.supplier and (not delivery.id or work.activity in ("", delivery.id))
        ]
        leaves, arrives, transit = dict(said).get("left"), dict(said).get("arrived"), delivery.transit
        if leaves and arrives:
            transit = max(min(max(transit, arrives[0] - leaves[-1]), arrives[-1] - leaves[0]), 0)
            leaves = (
                range(max(leaves.start, arrives.start - transit), min(leaves.stop, arrives.stop - transit)) or leaves
            )
        elif arrives:
            leaves = range(arrives.start - transit, arrives.stop - transit)
        first = max((steps.start for kind, steps in said if kind == "late_load"), default=delivery.not_before)
        return replace(delivery, transit=transit, leaves=leaves, not_before=first)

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
            holds=_by_position(zone, self._holds.get(place, {})),
            stopped=self._delays.stopped.get(zone.id, NO_STOPS),
            deliveries=deliveries,
            milestones=tuple(m for m in self._milestones if is_site and m.floor == floor),
            facts=_by_position(zone, self._facts.get(place, {})),
            pins=_by_position(zone, self._pins.get(place, {})),
            shortages=self._shortages(cycle, zone, floor),
            rework=tuple(self._rework(zone, place)),
        )
        below.append(self.tower[place])

    def _shortages(self, cycle: Cycle, zone: Zone, floor: int) -> tuple[tuple[Shortage, ...], ...]:
        losses = [self._delays.shortage.get((zone.id, resource.name), []) for resource in zone.resources]
        if not any(losses):
            return ()
        # Floors that overlap share their crews with those above, whose changed data may have made them smaller.
        sharing = [phase.cycle for phase in self._phases if phase.last_floor >= floor and zone.open_floors > 1]
        sizes: defaultdict[str, list[int]] = defaultdict(list)
        for each in (cycle, *sharing):
            for data in (data for data in each.typical.zones if data.id == zone.id):
                for resource, size in zip(data.resources, each.static.zones[zone.id].crew, strict=True):
                    sizes[resource.name].append(size)
        return tuple(shortages_of(min(sizes[r.name]), lost) for r, lost in zip(zone.resources, losses, strict=True))

    def _rework(self, zone: Zone, place: Place) -> Iterator[Rework]:
        for report in (report for report in self._delays.rework if (report.zone, report.floor) == place):
            like, work = zone.position[report.activity or ""], Work(*place, report.rework_id)
            steps = zone.steps(report.days) if report.days else zone.durations[like]
            release = self._calendars.of(zone.id).step_on(report.date or report.reported_on)
            yield Rework(
                work,
                like,
                max(steps + self._delays.overrun.get(work, 0), 0),
                max(release, self._delays.hold.get(work, release)),
                report.needed_by or "",
                zone.steps(zone.transit_days if report.wait_days is None else report.wait_days),
            )


def _with_overtime(plan: Plan, calendars: Calendars) -> Plan:
    """A plan of plain steps, on the same dates in the calendars that have overtime."""
    times = {zone: calendars.of(zone) for zone, _ in plan}
    own = {zone: partial(time.plain.convert, other=time) for zone, time in times.items()}
    site = partial(calendars.site.plain.convert, other=calendars.site)
    return {place: timing.converted(own[place.zone], site) for place, timing in plan.items()}


def _by_position(zone: Zone, values: Mapping[str, T]) -> dict[int, T]:
    """Rework has no position, and is left out."""
    return {zone.position[activity]: value for activity, value in values.items() if activity in zone.position}


def _by_place(values: Mapping[Work, T]) -> dict[Place, dict[str, T]]:
    grouped: defaultdict[Place, dict[str, T]] = defaultdict(dict)
    for (zone, floor, activity), value in values.items():
        grouped[Place(zone, floor)][activity] = value
    return grouped
