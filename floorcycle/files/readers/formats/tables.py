"""A file's bytes to named columns of text: the one way in for activities, components and reports."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches

from floorcycle.config import limits
from floorcycle.files.readers.findings import Findings, UnreadableError, did_you_mean, listed, quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.delimited import HEAD_ROWS, read_delimited
from floorcycle.files.readers.formats.encoding import Locale, decode
from floorcycle.files.readers.formats.grid import Grid, Row
from floorcycle.files.readers.formats.table_spec import NEED, Heading, TableSpec, fold

TOTALS = {
    *("total", "totals", "sum", "subtotal", "grandtotal", "totalduration", "totaldays", "summe", "gesamt"),
    *("合计", "总计", "小计", "共计", "总工期"),
}
ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass
class Table:
    """`columns` are the known ones, and `others` the rest by their heading. Each has a cell for each of `rows`.

    `unheaded` are by their place, from 0, and `places` has that of each heading. `titles` holds the cells above the
    header, and `left_out` those of rows too misshapen to be read.
    """

    file: str
    findings: Findings
    rows: list[int] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    others: dict[str, list[str]] = field(default_factory=dict)
    unheaded: dict[int, list[str]] = field(default_factory=dict)
    places: dict[str, int] = field(default_factory=dict)
    titles: list[str] = field(default_factory=list)
    headings: dict[str, str] = field(default_factory=dict)
    units: dict[str, str | None] = field(default_factory=dict)
    header_row: int | None = None
    delimiter: str | None = None
    sheet: str | None = None
    left_out: list[str] = field(default_factory=list)

    def fault(self, cause: str, row: int | None = None, column: str | None = None) -> None:
        """Record a fault in this table, under the column's own heading."""
        self.findings.fault(self.file, self._on_sheet(cause), row, self._heading(column))

    def warn(self, cause: str, row: int | None = None, column: str | None = None) -> None:
        """Record a warning about this table, under the column's own heading."""
        self.findings.warn(self.file, self._on_sheet(cause), row, self._heading(column))

    def column(self, name: str) -> list[str]:
        """A column's cells, all blank if the table lacks it."""
        return self.columns.get(name) or [""] * len(self.rows)

    def drop(self, indices: Collection[int]) -> None:
        """Takes out the rows at these indices, in place."""
        for column in (*self.columns.values(), *self.others.values(), *self.unheaded.values()):
            column[:] = [cell for n, cell in enumerate(column) if n not in indices]
        self.rows = [row for n, row in enumerate(self.rows) if n not in indices]

    def _on_sheet(self, cause: str) -> str:
        return f"{cause} (sheet {quoted(self.sheet)})" if self.sheet else cause

    def _heading(self, column: str | None) -> str | None:
        return column and self.headings.get(column, column.removeprefix(NEED))


def read_grids(name: str, content: bytes, spec: TableSpec, locale: Locale, with_hidden: bool = False) -> list[Grid]:
    """A file is taken for what it holds, whatever its name says."""
    if content.startswith(ZIP):
        from floorcycle.files.readers.formats.workbook import read_workbook

        return read_workbook(content, with_hidden)
    if content.startswith(OLD_OFFICE):
        raise UnreadableError("is an old .xls workbook, or has a password. Save it as .xlsx without one, or as CSV")
    if name.lower().endswith((".xlsx", ".xlsm")) and (not content or b"\0" in content[:2] or content[:2] == b"PK"):
        raise UnreadableError("is not a whole .xlsx workbook. Save it again")
    return [read_delimited(decode(content, locale), spec.count)]


def header_of(grid: Grid, spec: TableSpec) -> Row | None:
    """The row with most known headings, so that titles above it are passed over."""
    best = max(grid.rows[:HEAD_ROWS], key=lambda row: spec.count(row.cells), default=None)
    return best if best and spec.count(best.cells) else None


def fits(grid: Grid, spec: TableSpec) -> bool:
    """Whether a sheet has the columns that the spec requires."""
    header = header_of(grid, spec)
    named = {found.column for cell in (header.cells if header else ()) if (found := spec.heading(cell))}
    return len(named) > 1 and named >= set(spec.required)


def one_table(file: str, grids: list[Grid], spec: TableSpec, findings: Findings, sheet: str | None = None) -> Table:
    """Of a workbook's sheets, the one named, else the only one that holds such a table."""
    grids = [grid for grid in grids if not grid.hidden]
    names = [grid.sheet for grid in grids if grid.sheet]
    if sheet and names:
        found = [grid for grid in grids if (grid.sheet or "").strip().casefold() == sheet.casefold()]
        if not found:
            raise UnreadableError(f"has no visible sheet {quoted(sheet)}, only {listed(names)}")
    else:
        found = [grid for grid in grids if fits(grid, spec)]
        if len(found) > 1:
            way_out = 'Name one with sheet = "..." in project.toml' if spec.name == "activities" else "Keep one"
            raise UnreadableError(f"the sheets {listed(g.sheet for g in found)} all hold {spec.name}. {way_out}")
    best = found[0] if found else likeliest(grids, spec)
    return read_table(file, best, spec, findings, len(grids) > 1)


def likeliest(grids: list[Grid], spec: TableSpec) -> Grid:
    """The sheet whose headings name the most of the spec's columns."""

    def score(grid: Grid) -> int:
        header = header_of(grid, spec)
        return spec.count(header.cells) + 1 if header else bool(grid.rows)

    return max(grids, key=score, default=Grid())


def read_table(file: str, grid: Grid, spec: TableSpec, findings: Findings, name_sheet: bool = False) -> Table:
    """A sheet as a table, with its columns found by their headings."""
    table = Table(file, findings, delimiter=grid.delimiter, sheet=grid.sheet if name_sheet else None)
    if not grid.rows:
        raise UnreadableError("is empty")
    header = header_of(grid, spec)
    if header is None:
        first = grid.rows[0]
        cause = f"has no header row with the columns {listed(spec.required)}. It begins {listed(first.cells, 4)}"
        raise UnreadableError(first.fault or cause, first.number)
    table.header_row = header.number
    rows = list(_data_rows(grid, header, spec, table))
    table.rows = [row.number for row in rows]
    table.titles = [cell for row in grid.rows[: grid.rows.index(header)] for cell in row.cells if cell]
    _warn_of_rows_above(grid, header, table)
    candidates: defaultdict[str, list[tuple[Heading, str, list[str]]]] = defaultdict(list)
    width = max(len(row.cells) for row in (header, *rows))
    for n, written in enumerate(header.cells + [""] * (width - len(header.cells))):
        column = [row.cells[n] if n < len(row.cells) else "" for row in rows]
        heading = cells.text(written)
        if heading in table.places:
            heading = f"{heading} (column {n + 1})"
        if heading:
            table.places[heading] = n
        if found := spec.heading(written):
            candidates[found.column].append((found, heading, column))
        elif written:
            table.others[heading] = column
        elif any(column) and any(header.cells[:n]):
            table.unheaded[n] = column
            row, cell = next((row, cell) for row, cell in zip(table.rows, column, strict=True) if cell)
            table.warn(f"{quoted(cell)} stands in a column with no heading, which is not read", row)
    for name, rivals in candidates.items():
        _choose(name, sorted(rivals, key=lambda rival: (not any(rival[2]), rival[0].rank)), table, name in spec.lists)
    return table


def _choose(name: str, rivals: list[tuple[Heading, str, list[str]]], table: Table, is_list: bool) -> None:
    # Primavera's "Predecessors" lists bare ids; the types and lags are in "Predecessor Details".
    rivals.sort(key=lambda rival: not (any(rival[2]) and fold(rival[1]) in ("predecessordetails", "紧前作业详情")))
    (best, written, column), *rest = rivals
    table.columns[name], table.headings[name], table.units[name] = column, written, best.unit
    for found, other, values in rest:
        if not is_list and (values == column or not any(values)):
            continue
        if found.rank == best.rank and not is_list:
            both = quoted(other.removesuffix(f" (column {table.places[other] + 1})"))
            raise UnreadableError(f"two columns are headed {both}, and they differ", table.header_row)
        table.others[other] = values


def _warn_of_rows_above(grid: Grid, header: Row, table: Table) -> None:
    for row in grid.rows[: grid.rows.index(header)]:
        if sum(map(bool, row.cells)) > max(3, sum(map(bool, header.cells)) // 2) and any(map(str.isdigit, row.cells)):
            table.warn("this row stands above the header, and is not read", row.number)


def _data_rows(grid: Grid, header: Row, spec: TableSpec, table: Table) -> Iterator[Row]:
    below = [row for row in grid.rows if row.number > header.number and not _is_decoration(row, header)]
    below = _before_the_next_table(below, spec, table)
    width = len(header.cells)
    wide = sum(len(row.cells) > width for row in below)
    id_columns = [
        n for n, cell in enumerate(header.cells) if (h := spec.heading(cell)) and h.column == spec.required[0]
    ]
    full_rows = [row for row in below if sum(map(bool, row.cells)) > 1]
    # Where ids are phrases, a lone phrase among them is an unfinished row and no remark.
    phrases = [n for n in id_columns if any(_is_phrase(cell) for row in full_rows for cell in row.cells[n : n + 1])]
    phrases += [n for n, cell in enumerate(header.cells) if n and (h := spec.heading(cell)) and h.column in spec.lists]
    for row in below:
        filled = [cell for cell in row.cells if cell]
        if not row.fault and _is_remark(row, filled, header, phrases):
            table.warn(f"{quoted(filled[0])} was taken for a note or total, and its row is not read", row.number)
        elif fault := row.fault or _misshapen(row, below, width, grid):
            table.fault(fault, row.number)
            table.left_out += map(cells.plain, row.cells[:3])
        else:
            if grid.delimiter and len(row.cells) > width and row.cells[width - 1] and 2 * wide < len(below):
                table.warn("has more cells than the header. Check that they stand in their columns", row.number)
            yield row


def _before_the_next_table(rows: list[Row], spec: TableSpec, table: Table) -> list[Row]:
    for n, row in enumerate(rows):
        if any(cell in spec.next_table for cell in row.cells) and spec.count(row.cells) > 1:
            table.warn("another table begins here, and is not read", row.number)
            return rows[:n]
    return rows


def _is_decoration(row: Row, header: Row) -> bool:
    """A ruled line, or the header again as on a new page."""
    return not row.fault and (row.cells == header.cells or not any(cell.strip("-=_`*: ") for cell in row.cells))


def _is_remark(row: Row, filled: list[str], header: Row, phrase_columns: list[int]) -> bool:
    """A total, a section's title or a footnote. A lone word or number may be half a row, and is not excused."""
    first, *rest = filled
    if fold(first) in TOTALS and len(filled) < sum(map(bool, header.cells)):
        return not any(cell[0].isalpha() for cell in rest)
    if row.cells[0].startswith(("# ", "//")):
        return True
    unsplit = sum(first.count(mark) for mark in ",;\t") > 2
    return not rest and _is_phrase(first) and not unsplit and row.cells.index(first) not in phrase_columns


def _is_phrase(cell: str) -> bool:
    return len(cell.split()) > 1 or (not cell.isascii() and len(cell) > 3)


def _misshapen(row: Row, rows: list[Row], width: int, grid: Grid) -> str | None:
    if any(len(cell) > limits.CELL_CHARACTERS for cell in row.cells):
        return f"a cell is longer than the limit of {limits.CELL_CHARACTERS:,} characters"
    if not grid.delimiter:
        return None
    if any(row.cells[width:]):
        return (
            f"has {len(row.cells)} cells, but the header has {width}. "
            f"A cell that holds {grid.delimiter!r} needs quotation marks around it"
        )
    if row is rows[-1] and len(row.cells) < width and all(len(other.cells) >= width for other in rows[:-1]):
        always_filled = len(rows) > 1 and all(any(other.cells[len(row.cells) :]) for other in rows[:-1])
        if grid.ends_abruptly or always_filled:
            return f"has only {len(row.cells)} of {width} cells: the file seems cut off. If not, add the empty cells"
    return None


def has_columns(table: Table, wanted: list[str], spec: TableSpec) -> bool:
    """Faults each wanted column that is missing, and warns of an optional one that seems misspelt."""
    missing = [name for name in wanted if name not in table.columns]
    for name in missing:
        label = name.removeprefix(NEED)
        purpose = ", which project.toml names as a resource" if name != label else ""
        near = did_you_mean(label, table.others).replace("Did you mean", "Is it")
        table.fault(f"there is no column {quoted(label)}{purpose}{near}", table.header_row)
    for other in table.others:
        if (meant := near_miss(other, table, spec)) and meant not in wanted:
            table.warn(f'the column {quoted(other)} is not read. Did you mean "{meant}"?')
    return not missing


def near_miss(heading: str, table: Table, spec: TableSpec) -> str | None:
    """The absent column that a heading may be a misspelling of."""
    absent = {fold(name): name for name in spec.aliases if name not in table.columns}
    return next((absent[near] for near in get_close_matches(fold(heading), absent, 1, 0.75)), None)
