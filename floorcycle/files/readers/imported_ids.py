"""The ids that an imported programme gave its activities, so that a report may use them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.floors import floor_numbers
from floorcycle.files.readers.formats.table_spec import TableSpec
from floorcycle.files.readers.formats.tables import Table, has_columns
from floorcycle.files.readers.records import parse
from floorcycle.tower.model.floor_names import FloorNames

IMPORTED_IDS = TableSpec(
    "imported ids",
    {"id": "own id", "unique_id": "uid", "floor": "level", "activity": "task"},
    ("id", "floor", "activity"),
)


class ImportedActivity(NamedTuple):
    """The site's work that has an `id`. It has no `activity` if the import left it out."""

    id: str
    floor: int
    activity: str


@dataclass(frozen=True)
class ImportedIds:
    """`by_id` is keyed as written, and in lower case. Only Microsoft Project has a unique id beside its id."""

    by_id: Mapping[str, ImportedActivity] = field(default_factory=dict)
    by_unique_id: Mapping[str, ImportedActivity] = field(default_factory=dict)

    def find(self, cell: str, unique_id: str = "") -> ImportedActivity | None:
        """The work that a programme's id or unique id was imported as, if any."""
        if self.by_unique_id and (found := self.by_unique_id.get(cells.plain(unique_id))):
            return found
        return self.by_id.get(id := cells.plain(cell)) or self.by_id.get(id.casefold())


def read_imported_ids(table: Table, names: FloorNames) -> ImportedIds:
    """The table that maps a programme's ids to floors and activities."""
    if not has_columns(table, list(IMPORTED_IDS.required), IMPORTED_IDS):
        return ImportedIds()
    parsers = dict.fromkeys(("id", "unique_id", "activity"), cells.plain)
    by_id: dict[str, ImportedActivity] = {}
    by_unique_id = {}
    for record in parse(table, {**parsers, "floor": lambda cell: floor_numbers(cell, names)}):
        floors = record["floor"] or (0,)
        work = ImportedActivity(record["id"] or "", floors[0], record["activity"] or "")
        if len(floors) > 1 or (work.activity and not work.floor):
            record.fault("floor", "must be one floor")
        elif by_id.setdefault(work.id, work) != work:
            record.fault("id", "is the id of an earlier row too")
        elif record["unique_id"]:
            by_unique_id[record["unique_id"]] = work
    by_id.pop("", None)
    return ImportedIds({id.casefold(): work for id, work in by_id.items()} | by_id, by_unique_id)
