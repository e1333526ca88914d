"""Dates, lengths, money and floors that project.toml gives in quotes. They take the same spellings as in a table."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from floorcycle.config import defaults, limits
from floorcycle.config.settings import CalendarSettings, timezone_named
from floorcycle.files.readers.findings import quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.dates import ORDER_NAMES, Dates
from floorcycle.files.readers.formats.durations import USUAL_HOURS, Units
from floorcycle.files.readers.formats.floors import floor_numbers
from floorcycle.files.readers.settings_file import SettingsFile
from floorcycle.files.readers.settings_text import Key
from floorcycle.tower.model.floor_names import FloorNames

SOME_DATE = dt.date(2000, 1, 1)  # in place of a faulty one
UNTIL = re.compile(r"\.\.+|…|[~～至到]| (?:to|until|through|[-–—]) ")
NAME_RANGE = re.compile(r"(\D*)(\d{1,3})(\D*?) ?(?:-|–|to|至) ?(?:\1)?(\d{1,3})(\D*)")
WHOLE_DAYS = ("cycle_days", "notice_days", "max_early_days")
MONEY = ("per_day", "overtime_per_day", "end_penalty")
Entry = dict[str, Any]


def read_spellings(given: Entry, file: SettingsFile) -> None:
    """Put plain values in the place of such text, for the typed model to check."""
    dates = _start(given, file)
    suppliers, special = (list(_entries(given, name)) for name in ("suppliers", "special_floors"))
    for key, zone in [((), given), *suppliers]:
        if isinstance(calendar := zone.get("calendar"), dict):
            for name in (name for name in ("holidays", "extra_workdays") if name in calendar):
                calendar[name] = _listed_dates(calendar[name], (*key, "calendar", name), dates, file)
    _hours_per_day(given.get("calendar"))
    milestones = list(_entries(given, "milestones"))
    for key, entry in [((), given), (("site",), given.get("site")), *suppliers, *special, *milestones]:
        if isinstance(entry, dict):
            _lengths(entry, key, given, file)
            _money(entry, key, file)
    names = _floor_names(given, file)
    for key, entry in special:
        if "floors" in entry:
            entry["floors"] = _floors(entry["floors"], (*key, "floors"), names, file)
    for key, entry in milestones:
        if "date" in entry:
            entry["date"] = _date(entry["date"], (*key, "date"), dates, file)
        if isinstance(entry.get("floor"), str):
            *others, entry["floor"] = _floors(entry["floor"], (*key, "floor"), names, file) or [1]
            if others:
                file.fault((*key, "floor"), "names several floors. Give each a milestone of its own")


def _entries(given: Entry, name: str) -> Iterator[tuple[Key, Entry]]:
    if isinstance(given.get(name), list):
        yield from (((name, n), entry) for n, entry in enumerate(given[name]) if isinstance(entry, dict))


def _start(given: Entry, file: SettingsFile) -> Dates:
    """Read `start_date`, whose year tells how to read the other dates."""
    order = str(given.get("date_order")).strip().lower()
    try:
        timezone = timezone_named(str(given.get("timezone", defaults()["timezone"])))
    except ValueError:
        timezone = "UTC"  # the model reports it
    dates = Dates(timezone, order if order in ORDER_NAMES else None)
    if "start_date" not in given:
        return dates
    given["start_date"] = _date(given["start_date"], ("start_date",), dates, file)
    return replace(dates, year=given["start_date"].year)


def _date(value: Any, key: Key, dates: Dates, file: SettingsFile) -> dt.date:
    try:
        return dates.read(str(value))
    except ValueError as error:
        file.fault(key, str(error))
        return SOME_DATE


def _listed_dates(values: Any, key: Key, dates: Dates, file: SettingsFile) -> list[dt.date]:
    """A closure may be written as its first and last date."""
    found: set[dt.date] = set()
    for value in values if isinstance(values, list) else [values]:
        try:
            ends = [dates.read(part.strip()) for part in UNTIL.split(str(value), 1)]
        except ValueError as error:
            file.fault(key, str(error))
            continue
        if 0 <= (length := (ends[-1] - ends[0]).days) < limits.CLOSURE_DAYS:
            found.update(ends[0] + dt.timedelta(n) for n in range(length + 1))
        else:
            file.fault(key, f"{quoted(value)} must run forwards, over at most {limits.CLOSURE_DAYS} dates")
    return sorted(found)


def _lengths(entry: Entry, key: Key, given: Entry, file: SettingsFile) -> None:
    for name in (name for name in (*WHOLE_DAYS, "transit_days") if isinstance(entry.get(name), str)):
        if name in WHOLE_DAYS:
            amount, unit = Units.split(entry[name])
            entry[name] = amount if unit == "days" else entry[name]
            continue
        try:
            entry[name] = _units(given).days(entry[name], "usual")
        except ValueError as error:
            file.fault((*key, name), str(error))
            del entry[name]


def _hours_per_day(calendar: Any) -> None:
    if isinstance(calendar, dict) and isinstance(calendar.get("hours_per_day"), str):
        amount, unit = Units.split(calendar["hours_per_day"], "hours")
        with suppress(ValueError):  # the model reports it
            if unit == "hours":
                calendar["hours_per_day"] = cells.number(amount, "usual")


def _money(entry: Entry, key: Key, file: SettingsFile) -> None:
    for name in (name for name in MONEY if isinstance(entry.get(name), str)):
        try:
            entry[name] = cells.money(entry[name], "usual")
        except ValueError as error:
            file.fault((*key, name), str(error))
            entry[name] = 0


def _units(given: Entry) -> Units:
    try:
        return Units.of(CalendarSettings.model_validate(defaults()["calendar"] | given.get("calendar", {})))
    except (ValidationError, TypeError):
        return Units(hours_per_day=USUAL_HOURS)  # the model reports it


def _floor_names(given: Entry, file: SettingsFile) -> FloorNames:
    """One name for each floor. Where there are too few, "L5-L12" stands for each of those."""
    written, floors = given.get("floor_names", []), given.get("floors")
    if isinstance(written, str):
        written = written.split(",")
    if not written or not isinstance(written, list) or not all(type(name) in (str, int) for name in written):
        return FloorNames()  # the model reports any fault
    names = [cells.text(str(name)) for name in written[: limits.FLOORS + 1]]
    if len(names) != floors:
        names = [each for name in names for each in _each_of(name)]
    counts, cause = Counter(cells.plain(name).casefold() for name in names), None
    if type(floors) is int and len(names) != floors:
        cause = f"has {len(names):,} names, but floors = {floors}. Give one for each floor, from the bottom up"
    elif twice := [name for name in names if counts[cells.plain(name).casefold()] > 1]:
        cause = f"{quoted(twice[0])} names two floors"
    elif odd := [name for name in names if not name or name.startswith("#")]:
        cause = f"{quoted(odd[0])} cannot be a name: #4 always means the fourth floor from the bottom"
    if cause:
        file.fault(("floor_names",), cause)
    given["floor_names"] = [] if cause else names
    return FloorNames(tuple(given["floor_names"]))


def _each_of(name: str) -> list[str]:
    if not (found := NAME_RANGE.fullmatch(name)):
        return [name]
    before, first, after = found[1], found[2], found[3] or found[5]
    return [f"{before}{n:0{len(first)}}{after}" for n in range(int(first), int(found[4]) + 1)] or [name]


def _floors(value: Any, key: Key, names: FloorNames, file: SettingsFile) -> list[int]:
    try:
        return list(floor_numbers(",".join(map(str, value)) if isinstance(value, list) else str(value), names))
    except ValueError as error:
        file.fault(key, str(error))
        return []
