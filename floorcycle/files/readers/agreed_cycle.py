"""What must hold of an agreed cycle: it lies within its open floors, and keeps every link and crew."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from floorcycle.config import limits
from floorcycle.core.calendar import Calendar, WorkingTime
from floorcycle.files.readers.findings import quoted
from floorcycle.files.readers.formats.floors import floors_text
from floorcycle.files.readers.records import Record
from floorcycle.files.readers.special_rows import kinds_of_floor
from floorcycle.tower.model.project import Link, Zone
from floorcycle.tower.rules.typical_floor import typical_floor_faults

Broken = tuple[int, str]  # an activity's position, and what it does wrong


class Site(NamedTuple):
    """What puts the site's floors on real dates."""

    calendar: Calendar
    floors: int
    special_floors: Mapping[int, int]


def check(zone: Zone, records: Sequence[Record], cycle_days: int, site: Site | None = None) -> None:
    """Fault each row whose `planned_start` cannot be kept. `site` is None for a supplier."""
    if zone.agreed_starts is None:
        return
    for floors, rows in kinds_of_floor(records).items():
        if floors:
            cycle = min(site.special_floors.get(floor, cycle_days) for floor in floors) if site else None
            broken = list(_on_special_floors(zone.on(floors[0]), cycle_days, cycle))
        else:
            broken = list(_on_the_typical_floor(zone, cycle_days, site))
        by_id, activities = {row["activity"]: row for row in rows}, zone.on(min(floors, default=0)).activities
        for n, text in broken:
            row, where = by_id[activities[n].id], f"on floor {floors_text(floors)} " * bool(floors)
            row.table.fault(f"{where}{quoted(row['activity'])} {text}", row.row, "planned_start")
        if broken and not floors:
            return


def _on_the_typical_floor(zone: Zone, cycle_days: int, site: Site | None) -> Iterator[Broken]:
    yield from (outside := list(_outside(zone, cycle_days, cycle_days, bool(site))))
    # A floor that is too long would be faulted all over again where it meets the next.
    yield from _breaches(_alone(zone) if outside else zone, cycle_days)
    if site and not outside:
        yield from _too_few_dates(zone, cycle_days, site)


def _on_special_floors(zone: Zone, cycle_days: int, own_cycle: int | None) -> Iterator[Broken]:
    """Rows with no start are placed by the plan, and so is a supplier's floor. Neither is checked here."""
    if zone.agreed_starts is not None:
        if own_cycle:
            yield from _outside(zone, cycle_days, own_cycle, True)
        yield from _breaches(_alone(zone), cycle_days)


def _outside(zone: Zone, cycle_days: int, own_cycle: int, is_site: bool) -> Iterator[Broken]:
    starts = zone.agreed_starts or ()
    opens, room = 0 if is_site else min(starts), zone.steps((zone.open_floors - 1) * cycle_days + own_cycle)
    for n, (start, duration) in enumerate(zip(starts, zone.durations, strict=True)):
        if start < opens:
            yield n, "starts before day 0"
        elif start + duration > opens + room:
            finish, length = (f"{(start + duration - since) / zone.steps_per_day:g}" for since in (0, opens))
            since = "" if is_site else f", {length} days after the first start"
            floors = f" and open_floors is {zone.open_floors}" * (zone.open_floors > 1)
            yield n, f"finishes on day {finish}{since}, but cycle_days is {own_cycle}{floors}"


def _breaches(zone: Zone, cycle_days: int) -> Iterator[Broken]:
    """An elapsed lag depends on the dates, so here it only keeps the order."""
    starts = zone.agreed_starts or ()
    unlimited = limits.CREW * limits.ACTIVITIES * limits.OPEN_FLOORS
    capacity = [next(most for most in (r.size, r.max, unlimited) if most is not None) for r in zone.resources]
    span = max(map(sum, zip(starts, zone.durations, strict=True)))
    zone = _with_links(zone, lambda link: replace(link, lag=0, elapsed=None) if link.elapsed else link)
    return typical_floor_faults(zone, capacity, starts, zone.steps(cycle_days), span)


def _too_few_dates(zone: Zone, cycle_days: int, site: Site) -> Iterator[Broken]:
    """Each elapsed lag that some floor cuts short. Floors are followed up to the first that is special."""
    time, starts = WorkingTime(site.calendar, zone.steps_per_day), zone.agreed_starts or ()
    special = [*site.special_floors, *(row.floors[0] for row in zone.special)]
    floors, period = range(min(special, default=site.floors + 1) - 1), zone.steps(cycle_days)
    for n, activity in enumerate(zone.activities):
        for link in activity.links:
            if not link.elapsed or (before := zone.position.get(link.predecessor)) is None:
                continue
            worked = zone.durations[before] * (link.kind[0] == "F")
            gap = starts[n] - starts[before] - worked - link.floors_up * period
            for floor in (f for f in floors if 0 <= gap < link.lag and f + link.floors_up in floors):
                start = starts[n] + floor * period
                event = (time.closes if worked else time.begins)(start - gap)
                if start < (first := time.step(event + link.elapsed)):
                    name = link.predecessor + f"@{link.floors_up:+}" * bool(link.floors_up)
                    lag = f"its {link.kind}+{time.days(link.elapsed):g}ed link from {quoted(name)}"
                    safe = time.days(starts[n] - gap + link.lag)
                    cause = f"on floor {floor + 1} it cannot start before {time.date(first)}"
                    yield n, f"breaks {lag}: {cause}. Day {safe:g} would do on every floor"
                    break


def _alone(zone: Zone) -> Zone:
    return _with_links(replace(zone, open_floors=1), lambda link: None if link.floors_up else link)


def _with_links(zone: Zone, changed: Callable[[Link], Link | None]) -> Zone:
    rows = (replace(row, links=tuple(filter(None, map(changed, row.links)))) for row in zone.activities)
    return replace(zone, activities=tuple(rows), special=())
