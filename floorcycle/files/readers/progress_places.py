"""Finds the zone, floor and activity that a row of someone else's progress sheet is about."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.table_spec import fold
from floorcycle.files.readers.links import Ids
from floorcycle.tower.model.project import Activity, Zone

WORDS = r"(?:floor|level|storey|story|lvl|lv|flr|fl|f|l)[. _-]?"
NAMED_FLOOR = rf"(?:{WORDS}(\d{{1,4}})|第?(\d{{1,4}})(?:/?f|层|層|楼|樓|(?:st|nd|rd|th) floor))"
ANY_FLOOR = rf"(?:{NAMED_FLOOR}|(\d{{1,4}}))"
GAP = r"[-_.:,/|() ]+"
FLOOR_WITHIN = re.compile(rf"(?<![a-z0-9]){NAMED_FLOOR}(?![a-z0-9])", re.IGNORECASE)
FLOOR_FIRST = re.compile(rf"{ANY_FLOOR}{GAP}(?P<rest>.+)", re.IGNORECASE)
FLOOR_LAST = re.compile(rf"(?P<rest>.+?){GAP}{ANY_FLOOR}\)?", re.IGNORECASE)


class Found(NamedTuple):
    """`floor` is empty unless the id or the name held one."""

    zone: str
    activity: Activity
    floor: str = ""


class Places:
    def __init__(self, zones: Sequence[Zone]) -> None:
        self.site = zones[0].id if zones else ""
        self._zones = Ids(zone.id for zone in zones)
        self._activities = {zone.id: {a.id: a for a in (*zone.special, *zone.activities)} for zone in zones}
        self._ids = {zone: Ids(activities) for zone, activities in self._activities.items()}
        self._names: defaultdict[str, list[Found]] = defaultdict(list)
        for zone, activities in self._activities.items():
            for activity in activities.values():
                self._names[fold(activity.name)].append(Found(zone, activity))

    def zone(self, text: str) -> str:
        """The zone of that name, or nothing."""
        found = self._zones.matches(cells.identifier(text)) if text else []
        return found[0] if len(found) == 1 else ""

    def by_id(self, cell: str, zone: str) -> list[Found]:
        """The activities with this id, perhaps with a floor before or after it: F12-pour. No `zone` means any."""
        for rest, floor in _readings(cells.identifier(cell)):
            zones = [zone] if zone else self._ids
            if found := [Found(z, self._activities[z][id], floor) for z in zones for id in self._ids[z].matches(rest)]:
                return found
        return []

    def by_name(self, cell: str, zone: str) -> list[Found]:
        for rest, floor in _readings(cells.plain(cell)):
            named = self._names.get(fold(rest), ()) if fold(rest) else ()
            if found := [each._replace(floor=floor) for each in named if zone in ("", each.zone)]:
                return found
        return []


def floor_within(text: str) -> str:
    """The one floor that a heading names, such as "Tower.L12" or "Level 12 structure". Otherwise nothing."""
    floors = {_number(found) for found in FLOOR_WITHIN.finditer(cells.plain(text[:300]))}
    return floors.pop() if len(floors) == 1 else ""


def _readings(text: str) -> Iterator[tuple[str, str]]:
    """The text itself, and then each way to part a floor from it."""
    if text:
        yield text, ""
    for pattern in () if isinstance(text, cells.Stored) or len(text) > 300 else (FLOOR_FIRST, FLOOR_LAST):
        # In "3.2" either number could be the floor.
        if (found := pattern.fullmatch(text)) and any(map(str.isalpha, text)):
            yield found["rest"], _number(found)


def _number(found: re.Match[str]) -> str:
    rest = found.re.groupindex.get("rest")
    return str(int(next(group for n, group in enumerate(found.groups(), 1) if group and n != rest)))
