"""Finds the zone, floor and activity that a report is about, as someone else names them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from floorcycle.files.readers.conventions import Conventions
from floorcycle.files.readers.findings import quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.floors import possible_floors
from floorcycle.files.readers.formats.storeys import SEPARATORS, floor_labels, storey_named
from floorcycle.files.readers.formats.table_spec import fold
from floorcycle.files.readers.formats.tables import Table
from floorcycle.files.readers.imported_ids import ImportedActivity
from floorcycle.files.readers.links import Ids
from floorcycle.tower.model.floor_names import floors_cell
from floorcycle.tower.model.project import Activity, Zone

GAP = re.compile(r"[-_.:,/|() ]+")
# The gap in "L 12", and the mark before the item's number in a code such as "L12.3" or "L12-3".
LOOSE = re.compile(r"(?i)(?<![a-z0-9])(?<!\d/)([lf])[. ](?=\d)|(?<=[\df层楼])(?<![^\d/]f)[.-](?=\d)")
MEZZANINE = re.compile(r"(?i) mezz\w*$")
LONGEST_TEXT, LONGEST_FLOOR = 300, 30


class ActivityMatch(NamedTuple):
    """`floor` is empty unless the id or the name held one."""

    zone: str
    activity: Activity
    floor: str = ""


class Places:
    def __init__(self, zones: Sequence[Zone], conventions: Conventions) -> None:
        self._floor_names, self._imported = conventions.floor_names, conventions.imported_ids
        self._is_one_floor = conventions.floors == 1
        self._possible = cache(partial(possible_floors, names=self._floor_names))
        own = (name for name in self._floor_names.names if len(name) > 1 and not name.isdecimal())
        words = "|".join(map(re.escape, sorted(own, key=len, reverse=True))) or "(?!)"
        self._own_names = re.compile(rf"(?i)(?<![a-z0-9])(?:{words})(?![a-z0-9])")
        self.site = zones[0].id if zones else ""
        self._zones = Ids(zone.id for zone in zones)
        self._activities = {zone.id: {a.id: a for a in (*zone.special, *zone.activities)} for zone in zones}
        self._ids = {zone: Ids(activities) for zone, activities in self._activities.items()}
        self._names: defaultdict[str, list[ActivityMatch]] = defaultdict(list)
        for zone, activities in self._activities.items():
            for activity in activities.values():
                self._names[fold(activity.name)].append(ActivityMatch(zone, activity))

    def zone(self, text: str) -> str:
        """The zone of that name, or nothing."""
        found = self._zones.matches(cells.identifier(text)) if text else []
        return found[0] if len(found) == 1 else ""

    def by_id(self, cell: str, zone: str) -> list[ActivityMatch]:
        """The activities with this id, perhaps with a floor before or after it: F12-pour. No `zone` means any."""
        for rest, floor in self._readings(cells.identifier(cell)):
            zones = [zone] if zone else self._ids
            if found := [
                ActivityMatch(z, self._activities[z][id], floor) for z in zones for id in self._ids[z].matches(rest)
            ]:
                return found
        return []

    def by_name(self, cell: str, zone: str) -> list[ActivityMatch]:
        """The activities and floors that a task's name could mean."""
        for rest, floor in self._readings(cells.plain(cell)):
            named = self._names.get(fold(rest), ()) if fold(rest) else ()
            if found := [each._replace(floor=floor) for each in named if zone in ("", each.zone)]:
                return found
        return []

    def floor_within(self, text: str) -> str:
        """The one floor that a heading names, such as "Tower.L12" or "Level 12 structure". Otherwise nothing."""
        floors = {storey_named(floor) or floor: floor for _, floor in self._named_floors(cells.plain(text))}
        return floors.popitem()[1] if len(floors) == 1 else ""

    def _named_floors(self, text: str) -> list[tuple[str, str]]:
        """Each floor that a text names, after the rest of that text. A word that is no floor here is only a word."""
        text = LOOSE.sub(lambda found: found[1] or " ", text[:LONGEST_TEXT])
        found = [(k.rest, k.text) for k in floor_labels(text) if k.storey.number is not None or self._possible(k.text)]
        found = [(rest, floor if self._possible(floor) else MEZZANINE.sub("", floor)) for rest, floor in found]
        numbered = [each for each in found if (storey := storey_named(each[1])) and storey.number is not None]
        own = (
            (f"{text[: m.start()]} {text[m.end() :]}".strip(SEPARATORS), m[0]) for m in self._own_names.finditer(text)
        )
        return numbered or found or list(own)

    def _readings(self, text: str) -> Iterator[tuple[str, str]]:
        """The text itself, and then each way to part a floor from it."""
        if text:
            yield text, ""
        # In "3.2" either number could be the floor.
        if isinstance(text, cells.Stored) or len(text) > LONGEST_TEXT or not any(map(str.isalpha, text)):
            return
        parted = [(text[: gap.start()], text[gap.end() :]) for gap in GAP.finditer(text)]
        # The longest floor goes first, so that "Level 3" is not taken for "3".
        yield from ((rest, floor) for floor, rest in reversed(parted) if self._is_floor(floor))
        yield from ((rest, floor) for rest, end in parted if self._is_floor(floor := end.removesuffix(")")))
        yield from self._named_floors(text)

    def _is_floor(self, text: str) -> bool:
        """Also one that the tower lacks, so that its row is rejected and does not land on another."""
        if not 0 < len(text) <= LONGEST_FLOOR:
            return False
        return len(self._possible(text)) == 1 or bool((storey := storey_named(text)) and storey.number)

    def in_reports(self, table: Table) -> Table:
        """A table of reports, with its floor names and imported ids settled. Rows that fail are taken out."""
        failed = self.settle_floor_names(table)
        for n, (cell, zone) in enumerate(zip(table.column("activity"), table.column("zone"), strict=True)):
            if (work := self.imported(cell, zone)) and not self.use_imported(table, n, work):
                failed.add(n)
        for n, cell in enumerate(table.column("needed_by")):
            if work := self.imported(cell, self.site):
                table.columns["needed_by"][n] = work.activity or cell
        table.drop(failed)
        return table

    def settle_floor_names(self, table: Table, are_ours: bool = False) -> set[int]:
        """Puts a column "Floor name" into "Floor". Gives the indices of the rows in which the two disagree.

        In a sheet that `are_ours`, a floor with no name beside it is a number.
        """
        names, failed = table.columns.pop("floor_name", None), set[int]()
        if not self._floor_names.names or not (names or are_ours):
            return failed
        floors = table.columns["floor"] = table.column("floor")
        for n, (floor, name) in enumerate(zip(floors, names or [""] * len(floors), strict=True)):
            if cells.is_blank(name):
                floors[n] = f"#{floor}" if are_ours and not names and floor.isdecimal() else floor
                continue
            floors[n] = f"Level {name}" if name.isdecimal() else name
            if floor and (named := self._possible(floors[n])) and named.isdisjoint(self._possible(floor)):
                table.fault(f"{quoted(floor)} is not {quoted(name)}. Clear one of the two", table.rows[n], "floor")
                failed.add(n)
        return failed

    def imported(self, cell: str, zone: str, unique_id: str = "") -> ImportedActivity | None:
        """The site's work that had this id in an imported programme, unless the row may be a supplier's."""
        if not self._imported.by_id or (zone and self.zone(zone) != self.site):
            return None
        work = self._imported.find(cell, unique_id)
        rivals = (each for each in self._ids if not zone and each != self.site)
        if not work or any(self._ids[each].matches(work.id) for each in rivals):
            return None
        return work if work.activity or not self._ids[self.site].matches(work.id) else None

    def use_imported(self, table: Table, n: int, work: ImportedActivity, name: str = "", heading: str = "") -> bool:
        """Writes the work into a row, or faults the row. The row's `name`, and the `heading` above it, are checked."""
        row, id, label = table.rows[n], quoted(work.id), self._floor_names.label(work.floor)
        if not work.activity:
            table.fault(f"{id} is not in the plan: the import left it out", row, "activity")
            return False
        for column in ("zone", "floor", "activity"):
            table.columns[column] = table.column(column)
        floor = "" if cells.is_blank(cell := table.columns["floor"][n]) else cell
        # A typical row has the id of its lowest floor, and that then serves for every floor.
        if work.id == work.activity and not self._is_one_floor:
            if floor:
                table.columns["activity"][n] = work.activity
                return True
            if heading and work.floor not in self._possible(heading):
                table.fault(f"{id} is the imported id of {label}, but stands under {heading}. Add a column Floor", row)
                return False
        activity = self._activities[self.site].get(work.activity)
        floors = () if self._is_one_floor else filter(None, (floor, self.floor_within(name)))
        is_other = name and activity and fold(activity.name.partition(" ")[0]) not in fold(name)
        if is_other or any(work.floor not in self._possible(each) for each in floors):
            what = quoted(activity.name if activity else work.activity) + f" on {label}" * (not self._is_one_floor)
            table.warn(f"{id} was read as {what}, which has that id, though the row names other work", row)
        for column, value in (("zone", self.site), ("floor", floors_cell([work.floor])), ("activity", work.activity)):
            table.columns[column][n] = value
        return True
