"""Primavera's calendars. `clndr_data` nests records of the form (number||name(key|value|...)(children))."""

import datetime as dt
import re
from fractions import Fraction

from floorcycle.importers.programme import USUAL_DAY_HOURS, Spell, WorkCalendar, usual_hours
from floorcycle.importers.records import Record

_OPEN_OR_CLOSE = re.compile(r"\(\s*\d+\|\|([^()]*)\(([^()]*)\)\s*\(|\)\s*\)")
_EPOCH = dt.date(1899, 12, 30)
_WEEKDAYS = {"2": 0, "3": 1, "4": 2, "5": 3, "6": 4, "7": 5, "1": 6}
LONGEST_DATA = 1_000_000


def read_calendars(rows: list[Record]) -> dict[str, WorkCalendar]:
    """A calendar inherits the exceptions of its global one, and its week too if it has none."""
    own = {row.text("clndr_id"): _week_and_spells(row) for row in rows}
    calendars = {}
    for row in rows:
        hours, spells = own[row.text("clndr_id")]
        base_hours, base_spells = own.get(row.text("base_clndr_id"), ({}, ()))
        hours = hours or base_hours
        stated = row.number("day_hr_cnt")
        day_hours = stated if stated and stated > 0 else usual_hours(hours.values()) or USUAL_DAY_HOURS
        calendars[row.text("clndr_id")] = WorkCalendar(row.text("clndr_name"), hours, day_hours, base_spells + spells)
    return calendars


def _week_and_spells(row: Record) -> tuple[dict[int, Fraction], tuple[Spell, ...]]:
    hours, spells = {}, []
    for _, root in _parse(row).children:
        for week in root.all("DaysOfWeek"):
            hours = {_WEEKDAYS[n]: worked for n, day in week.children if n in _WEEKDAYS and (worked := _hours(day))}
        for exceptions in root.all("Exceptions"):
            for _, exception in exceptions.children:
                if 0 < (serial := exception.whole("d", 0)) < (dt.date.max - _EPOCH).days:
                    date = _EPOCH + dt.timedelta(serial)
                    spells.append(Spell(date, date, _hours(exception) > 0))
    return hours, tuple(spells)


def _hours(day: Record) -> Fraction:
    return sum((shift.hours_between("s", "f") for _, shift in day.children), Fraction(0))


def _parse(row: Record) -> Record:
    if len(data := row.text("clndr_data")) > LONGEST_DATA:
        raise row.fault("clndr_data", f"and on is longer than {LONGEST_DATA:,} characters, the limit for a calendar")
    open_records = [Record(row.file, row.row)]
    for token in _OPEN_OR_CLOSE.finditer(data):
        if token[1] is not None:
            parts = token[2].split("|")
            record = Record(row.file, row.row, dict(zip(parts[::2], parts[1::2], strict=False)))
            open_records[-1].children.append((token[1].strip(), record))
            open_records.append(record)
        elif len(open_records) > 1:
            open_records.pop()
    return open_records[0]
