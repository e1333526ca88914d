"""Changed project data: what the begun floors keep, and where the others start from."""

import datetime as dt

from floorcycle.model.baseline import Baseline
from floorcycle.model.calendar import Calendar
from floorcycle.model.cycle import Cycle
from floorcycle.model.plan import Plan, Timing, Tower, ZoneFloor
from floorcycle.model.project import Project
from floorcycle.model.revision import Revision


def begun_floors(revision: Revision, as_of: dt.date) -> int:
    """The highest floor that any zone has begun."""
    today = revision.calendar.day(as_of)
    return max((place.floor for place, timing in revision.plan.items() if min(timing.starts) < today), default=0)


def new_baseline(previous: Revision, project: Project, cycle: Cycle, as_of: dt.date) -> tuple[Baseline, Calendar]:
    kept = begun_floors(previous, as_of)
    if not kept:
        return Baseline.of(cycle, project.floors), project.calendar
    first_day = min(
        min(*previous.plan[place].starts, *floor.baseline.starts) for place, floor in previous.tower.items()
    )
    calendar = previous.calendar.followed_by(project.calendar, previous.calendar.date(first_day), as_of)
    return previous.baseline.continued(kept, cycle, project.floors), calendar


def carried_over(previous: Revision, tower: Tower, as_of: dt.date, today: int) -> Plan:
    """The previous plan in the new tower's terms. Floors with new data have no history."""
    kept = begun_floors(previous, as_of)
    return {
        place: previous.plan[place] if place.floor <= kept else _carry(previous, floor, today)
        for place, floor in tower.items()
    }


def _carry(previous: Revision, floor: ZoneFloor, today: int) -> Timing:
    """New work counts as having stood on its baseline. Booked crew stays, as far as `max` leaves room."""
    starts, end, booked = {}, floor.baseline.end, {}
    if old := previous.tower.get(floor.place):
        timing = previous.plan[floor.place]
        starts, end = dict(zip(old.zone.position, timing.starts, strict=True)), timing.end
        booked = {resource.name: extra for resource, extra in zip(old.zone.resources, timing.extra, strict=True)}
    days = zip(floor.zone.activities, floor.baseline.starts, strict=True)
    extra = []
    for resource, size in zip(floor.zone.resources, floor.crew, strict=True):
        wanted = booked.get(resource.name, 0)
        extra.append(wanted if resource.max is None else min(wanted, resource.max - size))
    return Timing(tuple(max(starts.get(a.id, agreed), today) for a, agreed in days), max(end, today), tuple(extra))
