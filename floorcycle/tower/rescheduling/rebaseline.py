"""Changed project data: what the begun floors keep, and where the others start from."""

import datetime as dt
from collections.abc import Iterator, Mapping

from floorcycle.core.calendar import Calendar
from floorcycle.tower.model.plan import Booking, Place, Plan, Timing, ZoneFloor
from floorcycle.tower.model.project import Project
from floorcycle.tower.records.revision import Revision


def begun_floors(revision: Revision, as_of: dt.date) -> int:
    """The highest floor that any zone has begun."""
    return max(_begun_by_zone(revision, as_of).values(), default=0)


def kept_floors(previous: Revision, project: Project, as_of: dt.date) -> dict[str, int]:
    """For each zone, the floors that keep their data: its own begun ones if floors overlap, or else any zone's."""
    begun, site = _begun_by_zone(previous, as_of), project.typical.site.id
    old, new = {place.zone for place in previous.plan}, {zone.id for zone in project.typical.zones}
    overlaps = any(zone.open_floors > 1 for zone in (*project.typical.zones, *previous.cycle.typical.zones))
    if not overlaps or any(cycle.typical.site.id != site for cycle in previous.baseline.cycles):
        return dict.fromkeys(old | new, max(begun.values(), default=0))
    kept, on_site = {}, begun.get(site, 0)
    for zone in old | new:
        # A supplier comes or goes only above the floors that the site has begun.
        kept[zone] = max(begun.get(zone, 0), 0 if Place(zone, on_site) in previous.plan and zone in new else on_site)
    return kept


def _begun_by_zone(revision: Revision, as_of: dt.date) -> dict[str, int]:
    begun: dict[str, int] = {}
    for (zone, floor), timing in revision.plan.items():
        if min(timing.starts) < revision.calendars.of(zone).step_on(as_of) or revision.tower[Place(zone, floor)].facts:
            begun[zone] = max(floor, begun.get(zone, 0))
    return begun


def joined_calendars(previous: Revision, project: Project, as_of: dt.date) -> tuple[Calendar, Mapping[str, Calendar]]:
    """The site's calendar and the suppliers' own: the new ones, with the days that are past kept as they were."""
    if not begun_floors(previous, as_of):
        return project.calendar, project.supplier_calendars
    since = min(
        floor.time.date(min(*previous.plan[place].starts, *floor.baseline.starts))
        for place, floor in previous.tower.items()
    )
    own = {
        zone: previous.supplier_calendars.get(zone, previous.calendar).followed_by(
            project.calendars.of(zone).calendar, since, as_of
        )
        for zone in {**previous.supplier_calendars, **project.supplier_calendars}
    }
    return previous.calendar.followed_by(project.calendar, since, as_of), own


def carried_over(previous: Revision, draft: Revision) -> Plan:
    """The plan of `draft`, which is still the previous one, in the new tower's terms. New data have no history."""
    assert draft.as_of
    kept, old, plan = kept_floors(previous, draft.project, draft.as_of), draft.plan, {}
    for place, floor in draft.tower.items():
        if place.floor > kept[place.zone]:
            plan[place] = _carry(previous.tower.get(place), old, floor, draft.as_of)
        elif floor.is_site:
            plan[place] = old[place]
        else:
            plan[place] = old[place].sending(floor.deliveries, previous.tower[place].deliveries)
    return plan


def carried_bookings(draft: Revision) -> Iterator[Booking]:
    """Crew booked by date stays, as far as its zone still shares it and `max` leaves room."""
    room: dict[tuple[str, str], int | None] = {}
    for place, floor in draft.tower.items():
        for resource, size in zip(floor.zone.resources, floor.crew, strict=True) if floor.zone.open_floors > 1 else ():
            room[place.zone, resource.name] = None if resource.max is None else resource.max - size
    for booking in draft.bookings:
        most = room.get((booking.zone, booking.resource), 0)
        if most is None or most > 0:
            yield booking._replace(amount=min(booking.amount, most or booking.amount))


def _carry(old: ZoneFloor | None, plan: Plan, floor: ZoneFloor, as_of: dt.date) -> Timing:
    """New work counts as having stood on its baseline. Booked crew stays, as far as `max` leaves room."""
    starts, end, booked, dispatches = {}, floor.baseline.end, {}, {}
    if old:
        timing = plan[floor.place]
        starts, end = dict(zip(old.zone.position, timing.starts, strict=True)), timing.end
        dispatches = {delivery.id: delivery.dispatch(plan) for delivery in old.deliveries}
        if floor.zone.open_floors == 1:
            booked = {resource.name: extra for resource, extra in zip(old.zone.resources, timing.extra, strict=True)}
    extra = []
    for resource, size in zip(floor.zone.resources, floor.crew, strict=True):
        wanted = booked.get(resource.name, 0)
        extra.append(wanted if resource.max is None else min(wanted, resource.max - size))
    today, site_today = floor.time.step_on(as_of), floor.site_time.step_on(as_of)
    work = zip(floor.zone.activities, floor.baseline.starts, strict=True)
    loads = zip(floor.deliveries, floor.baseline.dispatches, strict=False)
    return Timing(
        tuple(max(starts.get(activity.id, agreed), today) for activity, agreed in work),
        max(end, site_today),
        tuple(extra),
        tuple(max(dispatches.get(delivery.id, agreed), site_today) for delivery, agreed in loads),
    )
