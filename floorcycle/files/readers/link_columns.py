"""Links that take several columns or rows: successors, a type or lag of its own, one row for each link."""

import re
from collections.abc import Sequence
from dataclasses import replace

from floorcycle.files.readers.extra_columns import AS_NOTE, NAMES, OF_PREDECESSORS, OF_SUCCESSORS, Extra, take
from floorcycle.files.readers.findings import listed
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.durations import Units
from floorcycle.files.readers.formats.table_spec import unit_of
from floorcycle.files.readers.formats.tables import Table
from floorcycle.files.readers.link_types import items, type_and_lag
from floorcycle.files.readers.links import Ids
from floorcycle.files.readers.network import Detail, WrittenLinks

LINK_ROLES = ("predecessors", "successors", "link_type", "lag")


def links_in_columns(table: Table, extras: list[Extra]) -> list[WrittenLinks]:
    """What each column of predecessors or successors says, with the types and lags that belong to it."""
    owners, floors = list(table.column("activity")), list(table.column("floors"))
    for n in range(1, len(owners)):
        if not owners[n] and _holds_only_links(table, n):
            owners[n], floors[n] = owners[n - 1], floors[n - 1]
    ids = Ids(map(cells.plain, filter(None, owners)))
    lists = [found for extra in extras if extra.role in LINK_ROLES[:2] and (found := _as_ids(table, extra, ids))]
    if "predecessors" in table.columns:
        heading = table.headings["predecessors"]
        lists.append(Extra(heading, table.places[heading], table.columns["predecessors"], "predecessors"))
    lists.sort(key=lambda column: column.place)
    details = take(extras, "link_type", "lag")
    belongs = {detail.place: _owner(table, detail, lists, details) for detail in details}
    floors_of = dict(zip(table.rows, floors, strict=True))
    return [
        replace(written, floors=floors_of[written.row])
        for column in lists
        for written in written_in(table, owners, column, [d for d in details if belongs[d.place] is column])
    ]


def _as_ids(table: Table, extra: Extra, ids: Ids) -> Extra | None:
    """A further column of links, with ids for any names. None if it is prose, as in "Prerequisites: dry weather"."""
    named: dict[str, set[str]] = {}
    for name, activity in zip(table.column("name"), table.column("activity"), strict=True):
        named.setdefault(cells.plain(name), set()).add(activity)
    known = {name: activity for name, (activity, *rest) in named.items() if name and not rest}

    def translated(cell: str) -> str:
        names = [cells.plain(cell)] if cells.plain(cell) in known else items(cell)
        if NAMES.search(extra.heading):  # these repeat a column of ids, and may be cut short
            return "; ".join(known[name] for name in names if name in known)
        return (
            "; ".join(map(known.__getitem__, names)) if known.keys() >= set(names) and not ids.named_in(cell) else cell
        )

    column = replace(extra, cells=list(map(translated, extra.cells)))
    is_prose = all(not ids.named_in(cell) and not re.search(r"\d", cell) for cell in column.filled)
    extra.is_read = not (is_prose and column.filled)
    return column if extra.is_read else None


def written_in(table: Table, owners: Sequence[str], column: Extra, details: Sequence[Extra]) -> list[WrittenLinks]:
    """One entry for each row that has a link, or a type or lag."""
    units = [unit_of(detail.heading) for detail in details]
    in_heading = tuple(
        Detail(column.heading, kind, False, None) for kind in re.findall(r"\b(?:SS|FF|SF)\b", column.heading)
    )
    found = []
    for n, (row, owner, cell) in enumerate(zip(table.rows, owners, column.cells, strict=True)):
        said = tuple(
            Detail(detail.heading, detail.cells[n], detail.role == "lag", unit)
            for detail, unit in zip(details, units, strict=True)
            if not cells.is_blank(detail.cells[n])
        )
        details_of_row = (*in_heading, *said) if len(in_heading) == 1 else said
        if cell or said:
            found.append(
                WrittenLinks(table, row, column.heading, owner, cell, column.role == "successors", details_of_row)
            )
    return found


def _matters(cell: str) -> bool:
    """Whether a type or lag makes a link other than a plain FS."""
    return not all(
        cells.is_blank(item) or (kind in ("", "FS") and Units.amount(lag or "0") == 0)
        for item in items(cell)
        for kind, lag in [type_and_lag(item) or ("", item)]
    )


def _owner(table: Table, detail: Extra, lists: list[Extra], details: list[Extra]) -> Extra | None:
    """The column of links that a type or lag belongs to: by its heading, else its place, else the rows it fills."""
    lists = [column for column in lists if not NAMES.search(column.heading)] or lists
    for side, role in ((OF_PREDECESSORS, "predecessors"), (OF_SUCCESSORS, "successors")):
        if side.match(detail.heading):
            lists = [column for column in lists if column.role == role]
    if number := _number(detail.heading):
        lists = [column for column in lists if _number(column.heading) == number] or lists
    before = [column for column in lists if column.place < detail.place]
    if before:
        opens = max((other.place for other in details if other.place < before[-1].place), default=-1)
        lists = [column for column in before if column.place > opens]
    rows = [n for n, cell in enumerate(detail.cells) if _matters(cell)]
    if len(lists) > 1 and rows:
        if [column.role for column in lists].count("predecessors") == 1 and lists[-1].role == "predecessors":
            return lists[-1]
        lists = [column for column in lists if not any(cells.is_blank(column.cells[n]) for n in rows)] or lists
    if len(lists) == 1:
        return lists[0]
    if rows and lists:
        cause = f"may belong to any of {listed(column.heading for column in lists)}. Move it directly after its own"
        table.fault(cause, table.header_row, detail.heading)
    elif rows:
        cause = f"belongs to no column of links. Write types and lags beside their links, as in 3SS+2. {AS_NOTE}"
        table.fault(cause, table.rows[rows[0]], detail.heading)
    return None


def _number(heading: str) -> str | None:
    found = re.search(r"(?<!column )(?<!\d)\d+", heading)
    return found[0] if found else None


def _holds_only_links(table: Table, n: int) -> bool:
    return not any(column[n] for name, column in table.columns.items() if name not in ("activity", "predecessors"))


def join_rows_of_one_activity(table: Table, extras: list[Extra]) -> None:
    """Takes out each row that only gives a further link of an activity above it. Other repeated ids stay faults."""
    links = [table.column("predecessors"), *(e.cells for e in extras if e.role in LINK_ROLES and e.is_read)]
    own = [column for name, column in table.columns.items() if name not in ("activity", "predecessors", "name")]
    own += [e.cells for e in extras if e.role in ("active", "inactive", "status")]
    names, is_told_apart = table.column("name"), len(links) > 1 or "name" in table.columns
    first: dict[tuple[str, ...], int] = {}
    seen: set[tuple[str, ...]] = set()
    further = set()
    for n, (cell, floors) in enumerate(zip(table.column("activity"), table.column("floors"), strict=True)):
        said = (cells.plain(cell), floors, *(column[n] for column in links))
        top = first.setdefault(said[:2], n)
        if not cell:
            is_further = n > 0 and _holds_only_links(table, n)
        else:
            # Excel makes 1.1 of the id 1.10, and those are two activities.
            may_differ = isinstance(cell, cells.Stored) and "." in cell and not names[n]
            repeats = is_told_apart and not may_differ and all(column[n] == column[top] for column in own)
            is_same = names[n] in ("", names[top]) and (repeats or not any(column[n] for column in own))
            is_further = top < n and is_same and said not in seen
        if is_further and any(said[2:]):
            further.add(n)
        seen.add(said)
    table.drop(further)
