"""The files of an imported project."""

import csv
import datetime as dt
import io
import json
import re
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal

from floorcycle.config import defaults, limits
from floorcycle.importers.calendar import WEEKDAYS
from floorcycle.importers.names import predecessors_cell
from floorcycle.importers.notes import Notes, Topic
from floorcycle.importers.records import refusal
from floorcycle.model.calendar import Calendar
from floorcycle.model.project import Zone

NOTES_FILE = "import-notes.txt"
FIXED_COLUMNS = ("activity", "name", "duration", "predecessors", "penalty")
Row = Sequence[str | int | Decimal]

_FORMULA_STARTS = ("=", "+", "-", "@")
# Ids that Excel rewrites on opening a CSV: 007, 1.10, 1E3, 1-2, and numbers of too many digits.
_REWRITTEN = re.compile(r"0\d+|\d{12,}|\d+(?:[.,:/-]\d+){1,2}|\d+[eE][-+]?\d+")


def activities_file(file: str, zone: Zone, notes: Notes) -> tuple[str, bytes]:
    """CSV has no way to mark text as text, so a workbook is written where Excel would change some."""
    rows: list[Row] = [[*FIXED_COLUMNS, *(resource.name for resource in zone.resources)]]
    for a in zone.activities:
        if len(predecessors := predecessors_cell(a.links)) > limits.CELL_CHARACTERS:
            raise refusal(file, f'{a.id} "{a.name}" has {len(a.links):,} predecessors, more than one cell can hold')
        rows.append([a.id, a.name, a.duration, predecessors, a.penalty, *a.needs])
    at_risk = [cell for row in rows for cell in row if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS)]
    at_risk += (a.id for a in zone.activities if _REWRITTEN.fullmatch(a.id))
    for text in at_risk:
        notes.add(Topic.AS_WORKBOOK, f'"{text}"')
    return ("site.xlsx", _workbook(rows)) if at_risk else ("site.csv", _csv(rows))


def _csv(rows: Sequence[Row]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    # Excel knows UTF-8 only by its mark, and ASCII needs none.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _workbook(rows: Sequence[Row]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet, as_text = book.add_worksheet("site"), book.add_format({"num_format": "@"})
        for column, width in ((0, 14), (1, 45), (3, 24)):
            sheet.set_column(column, column, width, as_text)
        sheet.freeze_panes(1, 2)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if not isinstance(cell, str):
                    sheet.write_number(r, c, cell)
                elif cell:
                    sheet.write_string(r, c, cell, as_text)
    return file.getvalue()


def settings_file(name: str, cycle_days: int, calendar: Calendar, zone: Zone, activities: str) -> bytes:
    standard = defaults()
    lines = [
        f"# Imported. {NOTES_FILE} lists what was assumed, rounded or left out.",
        f"name = {_quoted(name)}",
        "floors = 1  # assumed: how often the activities repeat",
        f"cycle_days = {cycle_days}  # assumed: the agreed working days per floor",
        f"start_date = {calendar.start_date}",
        f'timezone = {_quoted(standard["timezone"])}  # assumed: the site\'s, such as "Asia/Shanghai"',
        "",
        "[calendar]",
        f"workdays = [{', '.join(_quoted(WEEKDAYS[day]) for day in sorted(calendar.workdays))}]",
        f"holidays = {_dates(calendar.holidays)}",
        f"extra_workdays = {_dates(calendar.extra_workdays)}",
        "",
        "[costs]  # assumed",
        *(f"{key} = {value}" for key, value in standard["costs"].items()),
        "",
        "[site]",
        f"id = {_quoted(zone.id)}",
        f"activities = {_quoted(activities)}",
        f"end_penalty = {zone.end_penalty}  # assumed: the cost of each day by which a floor's end moves",
    ]
    for resource in zone.resources:
        key = resource.name if re.fullmatch(r"[A-Za-z0-9_-]+", resource.name) else _quoted(resource.name)
        most = "" if resource.max is None else f", max = {resource.max}"
        lines.append(f"resources.{key} = {{ cost = {resource.cost:f}{most} }}")
    return "\n".join((*lines, "")).encode()


def _quoted(text: str) -> str:
    """JSON's escapes are all TOML's too."""
    return json.dumps(text, ensure_ascii=False)


def _dates(dates: Iterable[dt.date]) -> str:
    listed = textwrap.fill(", ".join(map(str, sorted(dates))), 100, break_on_hyphens=False)
    return f"[\n{textwrap.indent(listed, '    ')},\n]" if listed else "[]"
