"""CSV, with whichever delimiter the file uses."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import islice

from floorcycle.config import limits
from floorcycle.files.readers.findings import UnreadableError
from floorcycle.files.readers.formats.cells import trimmed
from floorcycle.files.readers.formats.grid import Grid, Row, within_limits

DELIMITERS = ",;\t|，"
HEAD_ROWS = 100  # a header lies within these
OPEN_QUOTE = 'a quotation mark (") is opened and never closed'


def read_delimited(text: str, headings_in: Callable[[list[str]], int]) -> Grid:
    """The delimiter is the one that finds most known headings in a row."""
    text = re.sub(r"\r+\n|\r", "\n", text.rstrip("\x1a")) if "\r" in text or "\x1a" in text else text
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    body = text[declared.end() :] if declared else text  # Excel shows no row for that line
    if body.count("\n") > 2 * limits.CELLS:
        raise UnreadableError(f"the table has more than the limit of {limits.ROWS:,} rows")
    lines = body.split("\n")

    def score(delimiter: str) -> int:
        head = islice((row for row in _rows(lines[: 10 * HEAD_ROWS], delimiter) if any(row.cells)), HEAD_ROWS)
        return max((headings_in(row.cells[: limits.COLUMNS]) for row in head), default=0)

    present = [d for d in (declared[1] if declared and declared[1] != '"' else "") + DELIMITERS if d in body] or [","]
    delimiter = max(present, key=score) if len(present) > 1 else present[0]
    return Grid(within_limits(_rows(lines, delimiter)), None, delimiter, not text.endswith("\n"))


def _rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    """A stray quotation mark spoils its own row, and never swallows the rows below."""
    at = number = 0
    while at < len(lines):
        number += 1
        line, used = lines[at], 1
        if '"' in line:
            row, used = _quoted_row(lines, at, delimiter, number)
            yield row
        elif line.strip(delimiter):
            yield Row(number, [trimmed(cell) for cell in line.split(delimiter)])
        at += used


def _quoted_row(lines: list[str], at: int, delimiter: str, number: int) -> tuple[Row, int]:
    following = (lines[n] + "\n" for n in range(at, min(at + HEAD_ROWS, len(lines))))
    reader = csv.reader(following, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
        if not any(_holds_a_row(cell, delimiter, len(cells)) for cell in cells if "\n" in cell):
            return Row(number, [trimmed(cell) for cell in cells]), reader.line_num
    except csv.Error:
        pass
    try:
        # Such as "1,2" followed by a space, which is plain enough if its quotes close on this line.
        cells = next(csv.reader([lines[at] + "\n"], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return Row(number, [], f"a cell is longer than the limit of {limits.CELL_CHARACTERS:,} characters"), 1
    if cells[-1].endswith("\n"):
        return Row(number, cells, OPEN_QUOTE), 1
    return Row(number, [trimmed(cell) for cell in cells]), 1


def _holds_a_row(cell: str, delimiter: str, width: int) -> bool:
    return width > 2 and cell.partition("\n")[2].count(delimiter) >= width - 1
