"""How a table looks in the workbook: typed cells, a frozen header with filters, widths and print set-up."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

from floorcycle.files.exports.text import UniqueNames, clipped, legal
from floorcycle.tower.model.floor_names import FloorNames
from floorcycle.tower.model.stamps import StepDate

Fact = str | int | float | dt.date | None
Cell = Fact | StepDate
Kind = Literal["text", "number", "volume", "shift", "date", "time"]

NAME_LENGTH = 31
SHEET_ROWS = 1_048_576
WIDEST_COLUMN = 60
A4 = 9
EXCEL_EPOCH = dt.datetime(1899, 12, 30)
LEAST_WIDTHS = {"date": 16, "time": 21}
NUMBER_FORMATS: dict[Kind, str] = {
    "text": "@",
    "number": "General",
    "volume": "#,##0.00",
    "shift": "[Red]+General;[Blue]-General;0",
    "date": "ddd yyyy-mm-dd",
    "time": "ddd yyyy-mm-dd hh:mm",
}


class Column(NamedTuple):
    """One that `is_entry` is tinted, for the reader to fill in."""

    title: str
    kind: Kind = "text"
    is_entry: bool = False


FLOOR = Column("Floor", "number")


class Sheets:
    """Adds sheets to an XlsxWriter workbook. Every page is printed under `heading`.

    Unless it `shows_times`, a column of times holds their dates alone. Where `floors` have names, a column of
    those follows each `FLOOR`.
    """

    def __init__(
        self, book: Any, heading: str, own_names: Sequence[str], shows_times: bool, floors: FloorNames
    ) -> None:
        self._book, self._shows_times, self._floors = book, shows_times, floors
        self._heading = clipped(heading, 100).replace("&", "&&")  # in a page header, & starts a code
        self._names = UniqueNames(NAME_LENGTH, "History", *own_names)  # Excel keeps "History" for itself
        self._formats = {kind: book.add_format({"num_format": code}) for kind, code in NUMBER_FORMATS.items()}
        tint = {"bg_color": "#FFF8DC", "border": 1, "border_color": "#BFBFBF"}
        self._entries = {kind: book.add_format({"num_format": code, **tint}) for kind, code in NUMBER_FORMATS.items()}
        self._header = book.add_format(
            {"bold": True, "font_color": "white", "bg_color": "#1F3864", "text_wrap": True, "valign": "vcenter"}
        )

    def name_for(self, wish: str) -> str:
        """The nearest name that Excel allows and no other sheet has."""
        name = clipped(re.sub(r"[\[\]:*?/\\\t\r\n]", "_", wish), NAME_LENGTH)
        return self._names.take(name.strip("' ") or "Firm")

    def facts(self, name: str, title: str, facts: Iterable[tuple[str, Fact]]) -> None:
        """A title over labelled values. A fact with no value is left out."""
        sheet = self._add(name)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 34)
        sheet.set_column(1, 1, 90)
        sheet.write_string(0, 0, legal(title), self._book.add_format({"bold": True, "font_size": 16}))
        label = self._book.add_format({"bold": True, "valign": "top", "text_wrap": True})
        text = self._book.add_format({"num_format": "@", "align": "left", "valign": "top", "text_wrap": True})
        number = self._book.add_format({"align": "left"})
        date = self._book.add_format({"num_format": NUMBER_FORMATS["date"], "align": "left"})
        for row, (what, value) in enumerate((fact for fact in facts if fact[1] not in (None, "")), start=2):
            sheet.write_string(row, 0, legal(what), label)
            if isinstance(value, str):
                sheet.write_string(row, 1, legal(value), text)
            elif isinstance(value, dt.date):
                sheet.write_datetime(row, 1, value, date)
            else:
                sheet.write_number(row, 1, value, number)

    def table(self, name: str, columns: Sequence[Column], rows: Iterable[Sequence[Cell]], frozen: int) -> None:
        """`frozen` columns stay in view, as the header does. Rows past Excel's last go on to a further sheet."""
        rows = iter(rows)
        if self._floors.names and FLOOR in columns:
            at, name_of = columns.index(FLOOR) + 1, self._floors.name
            columns, frozen = [*columns[:at], Column("Floor name"), *columns[at:]], frozen + (at <= frozen)
            rows = ((*r[:at], name_of(n) if isinstance(n := r[at - 1], int) else None, *r[at:]) for r in rows)
        columns = [c._replace(kind="date") if c.kind == "time" and not self._shows_times else c for c in columns]
        while self._fill(self._add(name), columns, rows, frozen) == SHEET_ROWS - 1:
            name = self._names.take(name)

    def _fill(self, sheet: Any, columns: Sequence[Column], rows: Iterable[Sequence[Cell]], frozen: int) -> int:
        sheet.set_row(0, 32)
        for n, column in enumerate(columns):
            sheet.write_string(0, n, column.title, self._header)
        formats = [(self._entries if column.is_entry else self._formats)[column.kind] for column in columns]
        texts: list[set[str]] = [set() for _ in columns]
        count = 0
        for count, row in enumerate(rows, start=1):
            for n, value in enumerate(row):
                if isinstance(value, StepDate | dt.date):
                    sheet.write_number(count, n, _serial(value, columns[n].kind), formats[n])
                elif isinstance(value, str):
                    sheet.write_string(count, n, legal(value), formats[n])
                    texts[n].add(value)
                elif value is not None:
                    sheet.write_number(count, n, value, formats[n])
                elif columns[n].is_entry:
                    sheet.write_blank(count, n, None, formats[n])
            if count == SHEET_ROWS - 1:
                break
        for n, column in enumerate(columns):
            sheet.set_column(n, n, _width(column, texts[n]))
        sheet.freeze_panes(1, frozen)
        sheet.autofilter(0, 0, count, len(columns) - 1)
        sheet.ignore_errors({"number_stored_as_text": f"A1:Z{count + 1}"})  # ids such as 01 are text on purpose
        sheet.repeat_rows(0)
        sheet.hide_gridlines(0)
        return count

    def _add(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_header(f"&L{self._heading}&R&A")
        sheet.set_footer("&RPage &P of &N")
        return sheet


def _serial(value: StepDate | dt.date, kind: Kind) -> float:
    """Excel's number for a date or a time."""
    if isinstance(value, StepDate) and kind == "time":
        return (value.at - EXCEL_EPOCH) / dt.timedelta(1)
    return (value.date if isinstance(value, StepDate) else value).toordinal() - EXCEL_EPOCH.toordinal()


def _width(column: Column, texts: Iterable[str]) -> int:
    filter_button = 4
    title = max(map(len, column.title.split())) + filter_button
    longest = max((sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text) for text in texts), default=0)
    return min(max(title, longest + 2, LEAST_WIDTHS.get(column.kind, 0), 16 * column.is_entry), WIDEST_COLUMN)
