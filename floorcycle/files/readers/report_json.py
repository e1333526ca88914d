"""Reports as JSON: a list of objects, one object, or {"reports": [...]}. The nth report counts as row n."""

import json
from typing import Any

from floorcycle.config import limits
from floorcycle.files.readers.findings import Findings, UnreadableError, quoted
from floorcycle.files.readers.formats.cells import Stored
from floorcycle.files.readers.formats.table_spec import fold
from floorcycle.files.readers.formats.tables import Table
from floorcycle.files.readers.headings import REPORTS

AMOUNTS = ("floor", "days", "amount", "remaining_days", "percent", "wait_days")
OBJECT_WEIGHT = 4  # an object or a list takes the memory of so many plain values


class Pairs(list[tuple[str, Any]]):
    """An object, with any key that it repeats."""


def json_table(file: str, text: str, findings: Findings) -> Table:
    """The reports in a JSON file, as a table."""
    entries = _entries(text)
    if len(entries) > limits.ROWS:
        raise UnreadableError(f"has more than the limit of {limits.ROWS:,} reports")
    if len({key for entry in entries if isinstance(entry, Pairs) for key, _ in entry}) > limits.COLUMNS:
        raise UnreadableError(f"has more than the limit of {limits.COLUMNS:,} different keys")
    table = Table(file, findings, columns={column: [] for column in REPORTS.aliases})
    unread: dict[str, None] = {}
    for row, entry in enumerate(entries, 1):
        try:
            values = _values(entry, unread)
        except ValueError as error:
            table.fault(str(error), row)
            continue
        table.rows.append(row)
        for column, cells in table.columns.items():
            cells.append(values.get(column, ""))
    table.columns = {name: cells for name, cells in table.columns.items() if any(cells) or name in REPORTS.required}
    table.others = {key: [] for key in unread}
    return table


def json_count(content: bytes) -> int:
    """How many reports a UTF-8 file holds, without reading any of them. 0 if it is no JSON."""
    try:
        return len(_entries(content.decode("utf-8-sig", "replace")))
    except UnreadableError:
        return 0


def _entries(text: str) -> list[Any]:
    if text.count(",") + OBJECT_WEIGHT * (text.count("{") + text.count("[")) > limits.CELLS:
        raise UnreadableError(f"has more than the limit of {limits.ROWS:,} reports, or {limits.CELLS:,} values")
    decoder = json.JSONDecoder(object_pairs_hook=Pairs, parse_int=Stored, parse_float=_real, parse_constant=str)
    entries: list[Any] = []
    at = len(text) - len(text.lstrip())
    try:
        # Programs that append write one object to a line.
        while at < len(text) and len(entries) <= limits.ROWS:
            value, at = decoder.raw_decode(text, at)
            if isinstance(value, Pairs):
                value = next((v for key, v in value if isinstance(v, list) and fold(key) == "reports"), value)
            entries += value if type(value) is list else [value]
            while at < len(text) and text[at].isspace():
                at += 1
    except json.JSONDecodeError as error:
        raise UnreadableError(f"is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise UnreadableError("is nested too deeply") from None
    return entries


def _real(written: str) -> str:
    return Stored(written.removesuffix(".0")) if "e" not in written.lower() else written


def _values(entry: Any, unread: dict[str, None]) -> dict[str, str]:
    if not isinstance(entry, Pairs):
        raise ValueError('a report must be an object such as {"report_id": "R1", ...}')
    found: dict[str, tuple[int, str]] = {}
    for key, value in entry:
        if (heading := REPORTS.heading(key)) is None:
            unread[key] = None
            continue
        best = found.get(heading.column)
        if value is None or (best and best[0] < heading.rank):
            continue
        if heading.column in ("zone", "floor") and type(value) is list and all(isinstance(v, str) for v in value):
            value = ",".join(value)
        if not isinstance(value, str) or len(value) > limits.CELL_CHARACTERS:
            if heading.rank:
                continue
            raise ValueError(f"{quoted(key)} must be one number or a short text")
        if best and best[0] == heading.rank and best[1] != value:
            raise ValueError(f"{quoted(key)} is given twice")
        if heading.unit not in (None, "days", "%" if heading.column == "percent" else None):
            raise ValueError(f"{quoted(key)} must be in working days")
        # JSON keeps a number's spelling, so as an id it is plain text.
        is_amount = isinstance(value, Stored) and heading.column in AMOUNTS
        found[heading.column] = heading.rank, value if is_amount else value.strip()
    return {column: value for column, (_, value) in found.items()}
