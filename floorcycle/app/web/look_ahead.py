"""One firm's work and call-offs as its page lists them, and what has moved since an earlier revision."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from floorcycle.app.web.published import Published, Row
from floorcycle.app.web.responses import described
from floorcycle.files.listings import wording
from floorcycle.files.listings.dates import long_date
from floorcycle.files.listings.extra_crew import extra_crews
from floorcycle.tower.model.plan import Place

AHEAD, BEHIND = dt.timedelta(weeks=3), dt.timedelta(weeks=1)
NOTICED_KINDS = ("stoppage", "overtime", "pin")
Key = tuple[object, ...]


@dataclass(frozen=True)
class Item:
    """An activity, or a load. A dispatch runs from leaving the works to reaching the site; an arrival has one moment.

    `activity` is the id that a report about it gives. It is None if the firm cannot report on it.
    """

    kind: Literal["work", "dispatch", "arrival"]
    floor: int
    activity: str | None
    title: str
    start: dt.datetime
    finish: dt.datetime
    first: dt.date
    last: dt.date
    state: str = "planned"
    note: str = ""


class Move(NamedTuple):
    """`was` is None for new work, and `now` for work that is no longer planned."""

    item: Item
    was: Item | None
    now: Item | None


class LookAhead(NamedTuple):
    """`unconfirmed` should have finished in the week before, and no report says that it has."""

    first: dt.date
    last: dt.date
    work: list[Item]
    unconfirmed: list[Item]
    loads: list[Item]
    notices: list[str]


@lru_cache(16)  # an open page asks again every few seconds
def items_of(published: Published, zone: str) -> dict[Key, Item]:
    """Return all of a firm's items, by what names each in every revision."""
    tower, items, seen = published.revision.tower, dict[Key, Item](), Counter[Key]()
    names = {}
    for row in published.schedule(zone):
        floor, id = row["floor"], row["activity"]
        activity = id if id in tower[Place(zone, floor)].zone.position else None  # rework has no row in the files
        times = row["start_at"], row["finish_at"], row["start_date"], row["finish_date"]
        names[floor, id] = row["name"] or id
        items["work", floor, id] = Item("work", floor, activity, names[floor, id], *times, row["state"])
    for row in published.deliveries(zone):
        key = ("load", row["zone"], row["floor"], row.get("delivery", row["needed_by"]))
        seen[key] += 1
        items[*key, seen[key]] = _load(row, names)
    return items


def look_ahead(published: Published, zone: str, items: list[Item], today: dt.date) -> LookAhead:
    """Three weeks from today, or from the firm's next work if it has none before then."""
    items = sorted(items, key=lambda item: (item.start, item.floor, item.finish))
    coming = [item for item in items if item.last >= today or item.state == "started"]
    first = coming[0].first if coming and coming[0].first >= today + AHEAD else today
    last = first + AHEAD - dt.timedelta(1)
    shown = [item for item in coming if item.first <= last]
    past = [item for item in items if today - BEHIND <= item.last < today and item.kind == "work"]
    return LookAhead(
        first,
        last,
        [item for item in shown if item.kind == "work"],
        [item for item in past if item.state not in ("started", "finished") and item.activity],
        [item for item in shown if item.kind != "work"],
        list(_notices(published, zone, first, last)),
    )


def moves(before: dict[Key, Item], after: dict[Key, Item]) -> list[Move]:
    """Return the items whose dates differ, soonest first."""
    found = [Move(item, before.get(key), item) for key, item in after.items() if _differs(before.get(key), item)]
    found += [Move(item, item, None) for key, item in before.items() if key not in after]
    return sorted(found, key=lambda move: (move.item.start, move.item.floor))


def _differs(was: Item | None, now: Item) -> bool:
    return was is None or (was.start, was.finish) != (now.start, now.finish)


def _load(row: Row, names: dict[tuple[int, str], str]) -> Item:
    floor, arrives, waiting = row["floor"], row["arrival_at"], (row["needed_by"] or "").split(",")
    opens, closes = row["window_open_at"], row["window_close_at"]
    window = " to ".join(dict.fromkeys(long_date(moment.date(), False) for moment in (opens, closes)))
    notes = [wording.count(row["pieces"], "piece")] if row["pieces"] else []
    notes.append(f"wanted {window}" + ", so it is late" * (arrives > closes))
    if "dispatch_at" in row:
        leaves, id = row["dispatch_at"], row["delivery"] or ""
        title, times = f"Delivery: {names.get((floor, id), 'the whole floor')}", (leaves, arrives)
        return Item("dispatch", floor, id, title, *times, leaves.date(), arrives.date(), note=" · ".join(notes))
    if purpose := ", ".join(names.get((floor, id), id) for id in waiting):
        notes.append(f"for {purpose}")
    title, date = f"Delivery from {row['zone']}", arrives.date()
    return Item("arrival", floor, None, title, arrives, arrives, date, date, note=" · ".join(notes))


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
            yield f"Extra crew: {hired.crew}, {long_date(hired.first, False)} to {long_date(hired.last, False)}."
