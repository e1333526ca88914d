"""A workbook's other sheets: links are read from them, and what else could change an activity is refused."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, zip_longest

from floorcycle.files.readers.duration_units import apply_units
from floorcycle.files.readers.extra_columns import AS_NOTE, NOTE, Extra, extra_columns, take
from floorcycle.files.readers.findings import Findings, listed, quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.durations import Units
from floorcycle.files.readers.formats.grid import Grid
from floorcycle.files.readers.formats.table_spec import fold
from floorcycle.files.readers.formats.tables import Table, fits, header_of, read_table
from floorcycle.files.readers.headings import ACTIVITIES, COMPONENTS, LINKS, REPORTS
from floorcycle.files.readers.left_out import switched_off
from floorcycle.files.readers.link_columns import written_in
from floorcycle.files.readers.link_types import holds_link_types
from floorcycle.files.readers.links import Ids
from floorcycle.files.readers.network import WrittenLinks
from floorcycle.files.readers.unread_columns import LINK_WORDS, objection, report_unread

SHEET_AS_NOTE = 'If it is only for information, put "Note" before its name'
PRIMAVERAS_OWN = ("USERDATA", "RSRC", "TASKRSRC", "PROJCOST")
CHANGES_A_ROW = ("lag", "link_type", "active", "inactive", "duration_unit", "summary", "outline_level", "parent")


def links_on_sheets(table: Table, sheets: Sequence[Grid], ids: Ids) -> list[WrittenLinks]:
    """The links that other sheets hold for the activities of `table`."""
    zones = {grid.sheet or "": grid for grid in sheets if not grid.hidden and fits(grid, ACTIVITIES)}
    own = table.sheet or next(iter(zones), "")
    written: list[WrittenLinks] = []
    unread = []
    for grid in sheets:
        name = grid.sheet or ""
        if name == own or name in zones or not grid.rows or NOTE.match(name) or fits(grid, ACTIVITIES):
            continue
        named_after = max(("", *(zone for zone in zones if fold(zone) in fold(name))), key=len)
        if named_after not in ("", own):
            continue
        if _holds_links(grid):
            if grid.hidden:
                cause = f"the hidden sheet {quoted(name)} holds links. Unhide it to have them read. {SHEET_AS_NOTE}"
                table.findings.fault(table.file, cause)
                continue
            rivals = {} if named_after else {zone: _ids_on(zones[zone]) for zone in zones if zone != own}
            written += _read(read_table(table.file, grid, LINKS, table.findings, name_sheet=True), ids, own, rivals)
        elif fits(grid, REPORTS) or name in PRIMAVERAS_OWN:
            continue
        elif doubt := _objection(grid, ids):
            table.findings.fault(table.file, f"the sheet {quoted(name)} is not read, but {doubt}. {SHEET_AS_NOTE}")
        elif not grid.hidden and not fits(grid, COMPONENTS):
            unread.append(name)
    if unread:
        table.findings.warn(table.file, f"these sheets are not read: {listed(unread)}")
    return written


def _holds_links(grid: Grid) -> bool:
    header = header_of(grid, LINKS)
    named = {found.column: fold(cell) for cell in (header.cells if header else ()) if (found := LINKS.heading(cell))}
    if {"from", "to", "source", "target"} & set(named.values()):
        # These also head the dates of a shutdown, or the ends of a haul.
        is_meant = LINK_WORDS.search(grid.sheet or "") or any(map(holds_link_types, _columns(grid, skip=1)))
        return bool(is_meant) and named.keys() >= set(LINKS.required)
    return len(named) > 1


def _columns(grid: Grid, skip: int = 0) -> list[list[str]]:
    return [list(column) for column in zip_longest(*(row.cells for row in grid.rows[skip:200]), fillvalue="")]


def _ids_on(grid: Grid) -> Ids:
    return Ids(map(cells.plain, read_table("", grid, ACTIVITIES, Findings()).column("activity")))


def _read(table: Table, ids: Ids, own: str, rivals: dict[str, Ids]) -> list[WrittenLinks]:
    """`rivals` are the ids on the workbook's other sheets of activities, whose links may stand here too."""
    _prefer_columns_of_ids(table, ids)
    extras = extra_columns(table)
    apply_units(table, extras)
    key = "successor" if table.columns.keys() >= set(LINKS.required) else "activity"
    other = "predecessor" if "predecessor" in table.columns else "successor"
    column = Extra(table.headings[other], table.places[table.headings[other]], table.columns[other], f"{other}s")
    table.drop({n for extra in extras for n in switched_off(table, extra)})
    owners = table.columns[key]
    if key == "activity":  # in a list by activity, an empty id stands for the one above
        owners = list(accumulate(owners, _or_above))
    written = []
    for source in written_in(table, owners, column, take(extras, "link_type", "lag")):
        owner = cells.identifier(source.owner)
        elsewhere = [sheet for sheet, known in rivals.items() if known.matches(owner)]
        matches = ids.matches(owner)
        if len(matches) == 1 and not elsewhere:
            written.append(replace(source, owner=matches[0]))
        elif matches and elsewhere:
            cause = f"{quoted(owner)} is an id on the sheets {listed([own, *elsewhere])}"
            source.fault(f"{cause}. Give each a sheet of links, such as {quoted(f'{own} links')}", table.headings[key])
        elif matches:
            source.fault(f"{quoted(owner)} may mean any of {listed(matches)}. Write it as text", table.headings[key])
        elif not elsewhere and not cells.is_blank(source.cell):
            source.fault(f"there is no activity {quoted(owner)}" if owner else "is empty", table.headings[key])
    # What Primavera repeats here about the two activities, and a link's own number, say nothing of the link.
    unread = [e for e in extras if not e.is_read and not e.heading.startswith("(*)") and not LINKS.heading(e.heading)]
    for extra in unread:
        has_days = ACTIVITIES.heading(extra.heading) and any(map(Units.amount, extra.filled))
        if has_days or (extra.role == "type" and extra.filled):
            cause = 'is not read. Head it "Type" and write FS, SS, FF or SF, or head it "Lag"'
            table.fault(f"{cause}. {AS_NOTE}", table.header_row, extra.heading)
    report_unread(table, unread, ids)
    return written


def _or_above(above: str, cell: str) -> str:
    return cell or above


def _prefer_columns_of_ids(table: Table, ids: Ids) -> None:
    """Of "Predecessor" and "Predecessor ID", one may hold names. Beside "Task", "ID" may only number the links."""

    def fit(column: list[str]) -> tuple[int, bool]:
        counts_rows = column == [str(n + 1) for n in range(len(column))]
        return sum(bool(ids.named_in(cell)) for cell in column), not counts_rows

    for heading in list(table.others):
        if (found := LINKS.heading(heading)) and fit(table.others[heading]) > fit(table.columns[found.column]):
            table.others[table.headings[found.column]] = table.columns[found.column]
            table.headings[found.column], table.columns[found.column] = heading, table.others.pop(heading)


def _objection(grid: Grid, ids: Ids) -> str | None:
    """Why a sheet that is not read might change the activities."""
    columns = _columns(grid)
    cited = [[cell for cell in column if cell and ids.named_in(cell)] for column in columns]
    listing = [
        each
        for each, column in zip(cited, columns, strict=True)
        if each and 2 * len(each) >= sum(map(bool, column)) - 1
    ]
    if not listing:
        return None
    header = header_of(grid, ACTIVITIES) or grid.rows[0]
    # Any small numbers look like the ids 1, 2, 3, so those need a second sign.
    telling = {tuple(each) for each in listing if not all(cell.isdigit() for cell in each)}
    is_matrix = any(sum(cell in ids.all and not cell.isdigit() for cell in row.cells) > 2 for row in grid.rows[:3])
    says_so = any(LINK_WORDS.search(text) for text in (grid.sheet or "", *header.cells) if fold(text) != "link")
    if len(telling) > 1 or is_matrix or says_so or any(map(holds_link_types, _columns(grid, skip=1))):
        return 'it seems to hold links. Give it one row for each, under "Predecessor", "Successor", "Type" and "Lag"'
    if not any((found := ACTIVITIES.heading(cell)) and found.column == "activity" for cell in header.cells):
        return None
    for extra in extra_columns(read_table("", grid, ACTIVITIES, Findings())):
        if extra.filled and (extra.role in CHANGES_A_ROW or objection(extra, ids, [])):
            return f"its column {quoted(extra.heading)} could change the activities. Move that column to their sheet"
    return None
