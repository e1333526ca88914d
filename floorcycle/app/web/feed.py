"""Each link's calendar feed. Its address has a key of its own, which opens nothing else."""

import datetime as dt
import hashlib
from collections.abc import Iterator
from functools import lru_cache
from zoneinfo import ZoneInfo

import icalendar
from fastapi import APIRouter, Response

from floorcycle.app.firms.items import Item, items_of
from floorcycle.app.firms.published import Published
from floorcycle.app.web.access import Calling
from floorcycle.app.web.responses import FEED

router = APIRouter(include_in_schema=False)
REFRESH = dt.timedelta(hours=1)


@router.get(FEED)
@router.head(FEED)
def calendar_feed(caller: Calling, zone: str | None = None) -> Response:
    """One firm's items in all the projects that the link opens. With no `zone`, the site's."""
    plans = tuple(published for project, _ in caller.opens if (published := project.published()))
    name = ", ".join(project.name for project, _ in caller.opens)
    return Response(_calendar(name, plans, zone), media_type="text/calendar")


@lru_cache(16)
def _calendar(name: str, plans: tuple[Published, ...], zone: str | None) -> bytes:
    calendar, name = icalendar.Calendar(), f"{name}: {zone}" if zone else name
    for key, value in {"prodid": "-//floorcycle//EN", "version": "2.0", "name": name, "x-wr-calname": name}.items():
        calendar.add(key, value)
    calendar.add("refresh-interval", REFRESH, {"VALUE": "DURATION"})
    for published in plans:
        for event in _events(published, zone or published.revision.project.typical.site.id, len(plans) > 1):
            calendar.add_component(event)
    return bytes(calendar.to_ical())


def _events(published: Published, zone: str, names_project: bool) -> Iterator[icalendar.Event]:
    project = published.revision.project
    timezone = ZoneInfo(project.operation.timezone) if project.typical.steps_per_day > 1 else None
    for key, item in items_of(published, zone).items():
        title = f"{project.name}, " * names_project + f"{project.floor_names.title(item.floor)}: {item.title}"
        uid = hashlib.sha256(repr((project.name, zone, key)).encode()).hexdigest()[:32]
        event = icalendar.Event()
        properties = {"uid": f"{uid}@floorcycle", "dtstamp": published.published_at, "sequence": published.number}
        properties |= {"summary": title + " (done)" * item.is_done, "transp": "TRANSPARENT", **_times(item, timezone)}
        for name, value in (properties | ({"description": item.note} if item.note else {})).items():
            event.add(name, value)
        yield event


def _times(item: Item, timezone: ZoneInfo | None) -> dict[str, dt.date]:
    """Whole days with no `timezone`. An event that takes no time has no end."""
    if timezone is None:
        return {"dtstart": item.first, "dtend": item.last + dt.timedelta(1)}
    start, end = (moment.replace(tzinfo=timezone).astimezone(dt.UTC) for moment in (item.start, item.finish))
    return {"dtstart": start, "dtend": end} if end > start else {"dtstart": start}
