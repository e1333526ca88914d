"""The weeks that a firm's page lists."""

import datetime as dt
import math
from collections.abc import Iterator
from typing import NamedTuple

from floorcycle.app.firms.items import UNDER_WAY, Item, items_of
from floorcycle.app.firms.published import Published
from floorcycle.app.web.plain_words import described, spoken
from floorcycle.files.listings.dates import LOOK_AHEAD, long_date
from floorcycle.files.listings.extra_crew import extra_crews

BEHIND = dt.timedelta(weeks=1)
NOTICED_KINDS = ("stoppage", "overtime", "pin")


class LookAhead(NamedTuple):
    """`unconfirmed` should have finished in the week before, and `overdue` should have arrived, but nothing says so."""

    first: dt.date
    last: dt.date
    work: list[Item]
    unconfirmed: list[Item]
    loads: list[Item]
    overdue: list[Item]
    notices: list[str]


def look_ahead(published: Published, zone: str, today: dt.date) -> LookAhead:
    """Three weeks from today, or from the firm's next work if it has none before then."""
    items = sorted(items_of(published, zone).values(), key=lambda item: (item.start, item.floor, item.finish))
    coming = [item for item in items if item.last >= today or item.state in UNDER_WAY]
    first = coming[0].first if coming and coming[0].first >= today + LOOK_AHEAD else today
    last = first + LOOK_AHEAD - dt.timedelta(1)
    shown = [item for item in coming if item.first <= last]
    unknown = [item for item in items if item.last < today and item.state not in UNDER_WAY and not item.is_done]
    return LookAhead(
        first,
        last,
        [item for item in shown if item.kind == "work"],
        [item for item in unknown if item.kind == "work" and item.last >= today - BEHIND],
        [item for item in shown if item.kind != "work"],
        [item for item in reversed(unknown) if item.kind != "work"],
        list(_notices(published, zone, first, last)),
    )


def _notices(published: Published, zone: str, first: dt.date, last: dt.date) -> Iterator[str]:
    """What the planner has settled for the firm. Of a report about several firms, only its own part."""
    revision = published.revision
    calendar = revision.calendars.of(zone).calendar
    for report in (entry.report for entry in revision.in_force if entry.report.kind in NOTICED_KINDS):
        for part in report.parts:
            if part.zone == zone and part.date and part.date <= last:
                ends = calendar.date(calendar.day(part.date) + math.ceil(part.days or 1) - 1)
                if ends >= first:
                    yield f"{described(revision, part, zone)}."
    if days := [day.date for day in revision.days_off if day.zone == zone and first <= day.date <= last]:
        yield f"Overtime is booked on {', '.join(long_date(date, False) for date in days)}."
    for hired in extra_crews(revision):
        if hired.zone == zone and hired.first <= last and hired.last >= first:
            period = f"{long_date(hired.first, False)} to {long_date(hired.last, False)}"
            yield f"Extra crew: {spoken(hired.crew)}, {period}."
