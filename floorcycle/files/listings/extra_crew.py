"""The extra crew of a revision, as every view lists it."""

import datetime as dt
from itertools import groupby
from typing import NamedTuple

from floorcycle.tower.records.revision import Revision


class ExtraCrew(NamedTuple):
    """Such as "+2 fixers, +1 crane", from one date to another. Crew hired by date has no floor."""

    zone: str
    floor: int | None
    crew: str
    first: dt.date
    last: dt.date


def extra_crews(revision: Revision) -> list[ExtraCrew]:
    """By first date. Periods in a row with the same crew are one."""
    rows = []
    for place, floor in revision.tower.items():
        if any((timing := revision.plan[place]).extra):
            crew = ", ".join(f"+{n} {r.name}" for r, n in zip(floor.zone.resources, timing.extra, strict=True) if n)
            rows.append(
                ExtraCrew(*place, crew, floor.time.date(min(timing.starts)), revision.time.date(timing.end - 1))
            )
    last = None
    by_period = sorted(revision.bookings, key=lambda b: (b.zone, b.first, b.stop))
    for (zone, first, stop), bookings in groupby(by_period, key=lambda b: (b.zone, b.first, b.stop)):
        crew, time = ", ".join(f"+{b.amount} {b.resource}" for b in bookings), revision.calendars.of(zone)
        since = rows.pop().first if last == (zone, crew, first) else time.date(first)
        rows.append(ExtraCrew(zone, None, crew, since, time.date(stop - 1)))
        last = zone, crew, stop
    return sorted(rows, key=lambda row: row.first)
