"""Rows of cells, as a text file or a sheet holds them."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from floorcycle.config import limits
from floorcycle.files.readers.findings import UnreadableError


@dataclass(frozen=True)
class Row:
    """`number` is the one that a spreadsheet shows. A row with a `fault` could not be split into cells."""

    number: int
    cells: list[str]
    fault: str | None = None


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything. A text file has a `delimiter`, and may end without a line break."""

    rows: list[Row] = field(default_factory=list)
    sheet: str | None = None
    delimiter: str | None = None
    ends_abruptly: bool = False
    hidden: bool = False


def within_limits(rows: Iterable[Row]) -> list[Row]:
    """The rows that hold anything, given up as soon as they are too many."""
    kept, cells = [], 0
    for row in rows:
        if not row.fault and not any(row.cells):
            continue
        kept.append(row)
        while len(row.cells) > limits.COLUMNS and not row.cells[-1]:
            row.cells.pop()
        cells += len(row.cells)
        for count, most, what in (
            (len(kept), limits.ROWS, "rows"),
            (len(row.cells), limits.COLUMNS, "columns"),
            (cells, limits.CELLS, "cells"),
        ):
            if count > most:
                raise UnreadableError(f"the table has more than the limit of {most:,} {what}", row.number)
    return kept
