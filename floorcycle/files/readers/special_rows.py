"""The rows of a zone's file that hold on some floors only."""

from collections import defaultdict
from collections.abc import Sequence

from floorcycle.config import limits
from floorcycle.files.readers.findings import UnreadableError, quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.floors import floors_text
from floorcycle.files.readers.formats.table_spec import fold
from floorcycle.files.readers.formats.tables import Table
from floorcycle.files.readers.records import Record

TYPICAL = (
    "all",
    "allfloors",
    "every",
    "everyfloor",
    "each",
    "typical",
    "typ",
    "标准层",
    "全部",
    "所有",
    "各层",
    "每层",
)


def blank_the_typical(table: Table) -> None:
    """A row whose `floors` says "all" or "typical" is one with none."""
    if "floors" in table.columns:
        column = table.columns["floors"]
        column[:] = ["" if cells.is_blank(cell) or fold(cell) in TYPICAL else cell for cell in column]


def is_typical(record: Record) -> bool:
    """Whether a row holds for every floor, and not for named floors."""
    return not record["floors"] and "floors" not in record.faulty


def above_the_top(floors: Sequence[int], top: int) -> str:
    """The fault of naming floors that the tower does not have."""
    missing = floors_text(floor for floor in floors if floor > top)
    return f"there is no floor {missing}: the tower has floors = {top}. Name floors from 1 to {top}"


def check(records: Sequence[Record], top: int) -> None:
    """Each row's floors exist, no floor has two rows with one id, and there is a typical floor."""
    if (count := sum(len(record["floors"] or ()) for record in records)) > limits.SPECIAL_ROWS:
        raise UnreadableError(f"its rows list {count:,} floors in all, more than the limit of {limits.SPECIAL_ROWS:,}")
    if records and not any(map(is_typical, records)):
        cause = "is filled in every row, so there is no typical floor. Leave it empty in the rows that most floors have"
        records[0].table.fault(cause, records[0].row, "floors")
    taken: defaultdict[str, dict[int, int]] = defaultdict(dict)
    for record in (record for record in records if record["floors"] and record["activity"]):
        rows = taken[record["activity"]]
        if record["floors"][-1] > top:
            record.fault("floors", above_the_top(record["floors"], top))
        elif twice := [floor for floor in record["floors"] if rows.setdefault(floor, record.row) != record.row]:
            cause = f"{quoted(record['activity'])} already has row {rows[twice[0]]} for floor {twice[0]}"
            record.fault("floors", f"{cause}. Take that floor out of one of them")


def kinds_of_floor(records: Sequence[Record]) -> dict[tuple[int, ...], list[Record]]:
    """The rows of the typical floor, under no floors, and then those of each set of floors that are alike."""
    typical = list(filter(is_typical, records))
    rows: defaultdict[int, list[int]] = defaultdict(list)
    for n, record in enumerate(records):
        for floor in record["floors"] or ():
            rows[floor].append(n)
    alike: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for floor in sorted(rows):
        alike[tuple(rows[floor])].append(floor)
    kinds: dict[tuple[int, ...], list[Record]] = {(): typical}
    for own, floors in alike.items():
        merged = {record["activity"]: record for record in (*typical, *(records[n] for n in own))}
        kinds[tuple(floors)] = list(merged.values())
    return kinds
