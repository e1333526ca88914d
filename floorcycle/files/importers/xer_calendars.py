"""The calendars of an .xer file. `clndr_data` nests records of the form (number||name(key|value|...)(children))."""

import datetime as dt
import re

from floorcycle.files.programme.model import Shifts, Spell, Times, hours_of
from floorcycle.files.programme.records import FileRecord

_OPEN_OR_CLOSE = re.compile(r"\(\s*\d+\|\|([^()]*)\(([^()]*)\)\s*\(|\)\s*\)")
_EPOCH = dt.date(1899, 12, 30)
_WEEKDAYS = {"2": 0, "3": 1, "4": 2, "5": 3, "6": 4, "7": 5, "1": 6}
LONGEST_DATA = 1_000_000


def read_calendars(rows: list[FileRecord]) -> dict[str, Times]:
    """By the calendar's key."""
    return {row.text("clndr_id"): _week_and_spells(row) for row in rows}


def _week_and_spells(row: FileRecord) -> Times:
    times, spells = {}, []
    for _, root in _parse(row).children:
        for week in root.all("DaysOfWeek"):
            times = {_WEEKDAYS[n]: worked for n, day in week.children if n in _WEEKDAYS and (worked := _shifts(day))}
        for exceptions in root.all("Exceptions"):
            for _, exception in exceptions.children:
                if 0 < (serial := exception.whole("d", 0)) < (dt.date.max - _EPOCH).days:
                    date = _EPOCH + dt.timedelta(serial)
                    shifts = _shifts(exception)
                    spells.append(Spell(date, date, hours_of(shifts), shifts=shifts))
    return times, tuple(spells)


def _shifts(day: FileRecord) -> Shifts:
    return tuple(sorted(each for _, shift in day.children for each in shift.shifts("s", "f")))


def _parse(row: FileRecord) -> FileRecord:
    if len(data := row.text("clndr_data")) > LONGEST_DATA:
        raise row.fault("clndr_data", f"and on is longer than {LONGEST_DATA:,} characters, the limit for a calendar")
    open_records = [FileRecord(row.file, row.row)]
    for token in _OPEN_OR_CLOSE.finditer(data):
        if token[1] is not None:
            parts = token[2].split("|")
            record = FileRecord(row.file, row.row, dict(zip(parts[::2], parts[1::2], strict=False)))
            open_records[-1].children.append((token[1].strip(), record))
            open_records.append(record)
        elif len(open_records) > 1:
            open_records.pop()
    return open_records[0]
