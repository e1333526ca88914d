"""Changed project data: what the begun floors keep, and where the others start from."""

import datetime as dt
from collections.abc import Iterator, Mapping

from floorcycle.model.calendar import Calendar
from floorcycle.model.plan import Booking, Plan, Timing, Tower, ZoneFloor
from floorcycle.model.project import Project
from floorcycle.model.revision import Revision


def begun_floors(revision: Revision, as_of: dt.date) -> int:
    """The highest floor that any zone has begun."""
    plan, calendars = revision.plan.items(), revision.calendars
    return max((p.floor for p, timing in plan if min(timing.starts) < calendars.of(p.zone).step_on(as_of)), default=0)


def joined_calendars(previous: Revision, project: Project, as_of: dt.date) -> tuple[Calendar, Mapping[str, Calendar]]:
    """The site's calendar and the suppliers' own: the new ones, with the days that are past kept as they were."""
    if not begun_floors(previous, as_of):
        return project.calendar, project.supplier_calendars
    since = min(
        floor.time.date(min(*previous.plan[place].starts, *floor.baseline.starts))
        for place, floor in previous.tower.items()
    )
    own = {
        zone: previous.calendars.of(zone).calendar.followed_by(project.calendars.of(zone).calendar, since, as_of)
        for zone in {**previous.supplier_calendars, **project.supplier_calendars}
    }
    return previous.calendar.followed_by(project.calendar, since, as_of), own


def carried_over(previous: Revision, tower: Tower, as_of: dt.date) -> Plan:
    """The previous plan in the new tower's terms. Floors with new data have no history."""
    kept = begun_floors(previous, as_of)
    return {
        place: previous.plan[place] if place.floor <= kept else _carry(previous, floor, as_of)
        for place, floor in tower.items()
    }


def carried_bookings(previous: Revision, tower: Tower) -> Iterator[Booking]:
    """Crew booked by date stays, as far as its zone still shares it and `max` leaves room."""
    room: dict[tuple[str, str], int | None] = {}
    for place, floor in tower.items():
        for resource, size in zip(floor.zone.resources, floor.crew, strict=True) if floor.zone.open_floors > 1 else ():
            room[place.zone, resource.name] = None if resource.max is None else resource.max - size
    for booking in previous.bookings:
        most = room.get((booking.zone, booking.resource), 0)
        if most is None or most > 0:
            yield booking._replace(amount=min(booking.amount, most or booking.amount))


def _carry(previous: Revision, floor: ZoneFloor, as_of: dt.date) -> Timing:
    """New work counts as having stood on its baseline. Booked crew stays, as far as `max` leaves room."""
    starts, end, booked, dispatches = {}, floor.baseline.end, {}, {}
    if old := previous.tower.get(floor.place):
        timing = previous.plan[floor.place]
        starts, end = dict(zip(old.zone.position, timing.starts, strict=True)), timing.end
        dispatches = {delivery.id: delivery.dispatch(previous.plan) for delivery in old.deliveries}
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
