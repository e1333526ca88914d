"""A unit of time that stands apart from its number: in a column of its own, or in the table's title."""

import re

from floorcycle.files.readers.extra_columns import AS_NOTE, Extra, take
from floorcycle.files.readers.findings import quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.durations import Units, unit_named
from floorcycle.files.readers.formats.table_spec import unit_of
from floorcycle.files.readers.formats.tables import Table

QUANTITY = re.compile(r"(?i)qty|quantit|amount|volume|effort|^work\b|\brate\b|price|工程量|数量|单价|用量")
NOT_ONLY_TIME = ("m", "t", "j", "%", "台班")  # also metres, tonnes and the like
IN_TITLE = re.compile(r"(?i)(?:(?:durations?|times?) (?:are |is )?in |\bunits?: ?|单位[:：为] ?)([^\W\d]+)")


def apply_units(table: Table, extras: list[Extra]) -> None:
    """Writes each row's unit into its duration or lag, so that "2" beside "weeks" is read as "2 weeks"."""
    lags = [extra for extra in extras if extra.role == "lag"]
    for unit in take(extras, "unit", "duration_unit", "lag_unit"):
        beside = [lag for lag in lags if lag.place == unit.place - 1 and unit.role != "duration_unit"]
        if beside or unit.role == "lag_unit" or "duration" not in table.columns:
            for lag in beside or lags:
                _join(table, lag.cells, unit, unit_of(lag.heading))
        elif unit.role == "duration_unit" or _is_of_durations(table, unit):
            _join(table, table.columns["duration"], unit, table.units.get("duration"))
            if unit.role == "unit":
                _refuse_bare_lags(table, unit, lags, extras)
    for found in filter(None, map(IN_TITLE.search, table.titles)):
        is_unsaid = not table.units.get("duration") and any(map(_is_bare, table.column("duration")))
        if is_unsaid and _is_time(found[1]) and unit_named(found[1]) != "days":
            cure = f"Head the column {quoted(f'Duration ({found[1]})')}, or {quoted('Duration (days)')}"
            table.fault(f"a title says {quoted(found[0])}, but the heading has no unit. {cure}", table.header_row)


def _is_of_durations(table: Table, unit: Extra) -> bool:
    """A column headed only "Unit" may be that of a quantity, or name a firm."""
    times = [_is_time(cell) for cell in unit.filled]
    quantities = [place for heading, place in table.places.items() if QUANTITY.search(heading)]
    follows_durations = table.places[table.headings["duration"]] == unit.place - 1
    if not quantities or not any(times):
        return any(times)
    only_time = all(unit_named(cell) for cell in unit.filled)
    return only_time and (follows_durations or all(abs(place - unit.place) > 1 for place in quantities))


def _is_time(cell: str) -> bool:
    return bool(unit_named(cells.plain(cell))) and cell.lower() not in NOT_ONLY_TIME


def _is_bare(cell: str) -> bool:
    """Whether a cell is a number with no unit."""
    return Units.amount(cell) is not None and not cells.plain(cell).rstrip("?*. ")[-1].isalpha() and "%" not in cell


def _join(table: Table, lengths: list[str], units: Extra, in_heading: str | None) -> None:
    for n, (length, unit) in enumerate(zip(lengths, map(cells.plain, units.cells), strict=True)):
        if cells.is_blank(unit) or not Units.amount(length):
            continue
        stated = in_heading if _is_bare(length) else Units.split(length, "several")[1]
        if not unit_named(unit):
            cause = f"{quoted(unit)} is no unit of time. Write days, weeks or hours. {AS_NOTE}"
            table.fault(cause, table.rows[n], units.heading)
        elif stated not in (None, "several", unit_named(unit)):
            cause = f"says {quoted(unit)}, but {quoted(length)} is in {stated}. Give the unit in one place"
            table.fault(cause, table.rows[n], units.heading)
        elif _is_bare(length):
            lengths[n] = f"{length.rstrip('?*')} {unit}"


def _refuse_bare_lags(table: Table, unit: Extra, lags: list[Extra], extras: list[Extra]) -> None:
    """Beside a duration in weeks, a lag of "2" may be weeks too."""
    own_units = {extra.place - 1 for extra in extras if extra.role == "unit"}
    for lag in lags:
        if unit_of(lag.heading) or lag.place in own_units or any(extra.role == "lag_unit" for extra in extras):
            continue
        for row, cell, named in zip(table.rows, lag.cells, unit.cells, strict=True):
            if _is_bare(cell) and Units.amount(cell) and unit_named(named) not in (None, "days"):
                table.fault(f"may be days or {named}. Write {cell}d or {cell} {named}", row, lag.heading)
