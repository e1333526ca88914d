"""The sheets of an .xlsx workbook, as text."""

import datetime as dt
import io
import zipfile
import zlib
from contextlib import suppress
from dataclasses import replace
from xml.sax import SAXException

from defusedxml import DefusedXmlException
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from floorcycle.config import limits
from floorcycle.files.readers.findings import UnreadableError
from floorcycle.files.readers.formats.cells import Percentage, Stored, trimmed
from floorcycle.files.readers.formats.grid import Grid, Row, within_limits
from floorcycle.files.readers.formats.workbook_scan import Scan, SheetNotes

DAMAGE = (zipfile.BadZipFile, zlib.error, SAXException, CalamineError, EOFError, OSError, LookupError, ValueError)
UNSUPPORTED = (NotImplementedError, RuntimeError, OverflowError)  # a zip's method or password; a date past 9999


def read_workbook(content: bytes, with_hidden: bool = False) -> list[Grid]:
    """The visible sheets, and if asked then those hidden ones that are within the limits."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            scan = Scan(archive)
            book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            shown = {
                sheet.name: sheet.visible == SheetVisibleEnum.Visible
                for sheet in book.sheets_metadata
                if sheet.typ == SheetTypeEnum.WorkSheet
            }
            grids = [_grid(scan.sheet(name), book.get_sheet_by_name(name)) for name in shown if shown[name]]
            for name in (name for name in shown if with_hidden and not shown[name]):
                with suppress(UnreadableError):
                    grids.append(replace(_grid(scan.sheet(name), book.get_sheet_by_name(name)), hidden=True))
            return grids
    except DefusedXmlException:
        raise UnreadableError("declares XML entities or a DTD, which no spreadsheet does. It is refused") from None
    except BaseException as error:
        # A panic in the loader's Rust arrives as a class that cannot be imported, and is no Exception.
        if isinstance(error, DAMAGE + UNSUPPORTED) or type(error).__name__ == "PanicException":
            raise UnreadableError("is not a whole .xlsx workbook: it is cut off or damaged. Save it again") from None
        raise


def _grid(notes: SheetNotes, sheet: CalamineSheet) -> Grid:
    values = sheet.to_python(skip_empty_area=False)
    rows = {n: list(map(_text, row)) for n, row in enumerate(values) if row.count("") < len(row)}
    for (n, k), digits in notes.digits.items():
        if k < len(row := rows.get(n, [])) and isinstance(row[k], Stored) and row[k].isdigit():
            row[k] = row[k].zfill(digits)
    for n, k in notes.percentages:
        if k < len(row := rows.get(n, [])) and isinstance(row[k], Stored):
            row[k] = Percentage(row[k])
    for (n, k), indent in notes.indents.items():
        if k < len(row := rows.get(n, [])) and not isinstance(row[k], Stored):
            row[k] = trimmed(row[k], indent)
    for (n, k), text in notes.texts.items():
        row = rows.setdefault(n, [])
        row += [""] * (k + 1 - len(row))
        row[k] = text
    _fill_merged(rows, sheet)
    for row in rows.values():
        while row and not row[-1]:
            row.pop()
    return Grid(within_limits(Row(n + 1, rows[n]) for n in sorted(rows)), sheet.name)


def _fill_merged(rows: dict[int, list[str]], sheet: CalamineSheet) -> None:
    """A cell merged down several rows holds for each of them."""
    covered, last = 0, max(rows, default=0)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        below = range(top + 1, min(bottom, last) + 1)
        if (covered := covered + len(below)) > limits.CELLS:
            raise UnreadableError(f"has more than the limit of {limits.CELLS:,} merged cells")
        for n in below:
            if left < len(rows.get(top, ())) and left < len(rows.get(n, ())):
                rows[n][left] = rows[n][left] or rows[top][left]


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Stored(f"{value + 0:.15g}")  # the digits that Excel keeps
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    return trimmed(str(value))
