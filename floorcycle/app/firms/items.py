"""One firm's work and lorries in a revision, and which of them have moved since an earlier one."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from floorcycle.app.firms.published import Published, Row
from floorcycle.files.listings import wording
from floorcycle.files.listings.dates import LOOK_AHEAD, long_date

Key = tuple[object, ...]
UNDER_WAY, DONE = ("started", "left"), ("finished", "arrived", "inferred")
DAYS_WITHOUT_YEAR = 300


@dataclass(frozen=True)
class Item:
    """An activity, or a load. A dispatch runs from leaving the works to reaching the site; an arrival has one moment.

    `zone`, `floor` and `activity` are what a report about it gives. A floor that goes as one load has no activity.
    """

    kind: Literal["work", "dispatch", "arrival"]
    zone: str
    floor: int
    activity: str
    title: str
    start: dt.datetime
    finish: dt.datetime
    first: dt.date
    last: dt.date
    state: str
    note: str = ""

    @property
    def is_done(self) -> bool:
        """Whether the work or delivery is over."""
        return self.state in DONE

    def when(self, today: dt.date, has_times: bool) -> list[str]:
        """Return its dates as phrases that should not be broken, such as "Mon 7 Dec" and "to Wed 9 Dec"."""
        start, finish = (f" {moment:%H:%M}" * has_times for moment in (self.start, self.finish))
        first, last = day_name(self.first, today) + start, day_name(self.last, today) + finish
        if self.kind == "dispatch":
            return [f"leaves {first},", f"on site {last}"]
        if self.last != self.first:
            return [first, f"to {last}"]
        return [first] if start == finish else [first, f"to{finish}"]


class Move(NamedTuple):
    """`was` is None for new work, and `now` for work that is no longer planned."""

    item: Item
    was: Item | None
    now: Item | None

    @property
    def soonest(self) -> dt.datetime:
        """The earlier of the old start and the new one."""
        return min(item.start for item in (self.was, self.now) if item)

    def is_near(self, today: dt.date) -> bool:
        """Whether its old or new date is among the weeks that the firm's page lists."""
        return self.soonest.date() < today + LOOK_AHEAD


def day_name(date: dt.date, today: dt.date) -> str:
    """A date in words, with its year only if it is far from today."""
    return long_date(date, False) + f" {date.year}" * (abs((date - today).days) > DAYS_WITHOUT_YEAR)


@lru_cache(16)  # an open page asks again every few seconds
def items_of(published: Published, zone: str) -> dict[Key, Item]:
    """Return all of a firm's items, by what names each in every revision."""
    items, seen, names = dict[Key, Item](), Counter[Key](), {}
    for row in published.schedule(zone):
        floor, id = row["floor"], row["activity"]
        times = row["start_at"], row["finish_at"], row["start_date"], row["finish_date"]
        names[floor, id] = row["name"] or id
        items["work", floor, id] = Item("work", zone, floor, id, names[floor, id], *times, row["state"])
    for row in published.deliveries(zone):
        key = ("load", row["zone"], row["floor"], row["delivery"])
        seen[key] += 1
        items[*key, seen[key]] = _load(row, names)
    return items


def moves(before: Published, after: Published, zone: str, today: dt.date) -> list[Move]:
    """Return a firm's items whose dates from today on differ, soonest first. What is over is no news."""
    old, new = items_of(before, zone), items_of(after, zone)
    found = [Move(item, old.get(key), item) for key, item in new.items()]
    found += [Move(item, item, None) for key, item in old.items() if key not in new]
    return sorted((move for move in found if _is_news(move, today)), key=lambda move: (move.soonest, move.item.floor))


def _is_news(move: Move, today: dt.date) -> bool:
    item, was, now = move
    if item.is_done or not was or not now:
        return not item.is_done and item.last >= today
    start_moved = was.start != now.start and max(was.first, now.first) >= today and now.state not in UNDER_WAY
    return start_moved or (was.finish != now.finish and max(was.last, now.last) >= today)


def _load(row: Row, names: dict[tuple[int, str], str]) -> Item:
    floor, arrives, waiting = row["floor"], row["arrival_at"], (row["needed_by"] or "").split(",")
    about, state = (row["zone"], floor, row["delivery"] or ""), row["state"]
    opens, closes = row["window_open_at"], row["window_close_at"]
    window = " to ".join(dict.fromkeys(long_date(moment.date(), False) for moment in (opens, closes)))
    notes = [wording.count(row["pieces"], "piece")] if row["pieces"] else []
    notes.append(f"wanted {window}" + ", so it is late" * (arrives > closes))
    if leaves := row.get("dispatch_at"):
        title = f"Delivery: {names.get((floor, row['delivery']), 'the whole floor')}"
        return Item("dispatch", *about, title, leaves, arrives, leaves.date(), arrives.date(), state, " · ".join(notes))
    if purpose := ", ".join(names.get((floor, id), id) for id in waiting):
        notes.append(f"for {purpose}")
    title, date = f"Delivery from {row['zone']}", arrives.date()
    return Item("arrival", *about, title, arrives, arrives, date, date, state, " · ".join(notes))
