"""The cells of a table of reports, as values."""

import datetime as dt
import math
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from typing import get_args

from floorcycle.files.readers.conventions import Conventions
from floorcycle.files.readers.findings import did_you_mean, quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.dates import ORDER_NAMES, Dates
from floorcycle.files.readers.formats.durations import whole_steps
from floorcycle.files.readers.formats.floors import floor_numbers
from floorcycle.files.readers.formats.table_spec import fold
from floorcycle.files.readers.formats.tables import Table
from floorcycle.files.readers.records import Numbers, Parser, Record, parse
from floorcycle.tower.model.reports import LORRY_KINDS, ReportKind

KIND_NAMES: tuple[str, ...] = get_args(ReportKind)
KINDS = {kind: kind for kind in KIND_NAMES} | {
    **dict.fromkeys(("超期", "超时", "工期延误"), "overrun"),
    **dict.fromkeys(("onhold", "暂缓", "搁置"), "hold"),
    **dict.fromkeys(("运输", "运输延误"), "transport"),
    **dict.fromkeys(("actual", "actuals", "进度"), "progress"),
    **dict.fromkeys(("短缺", "缺员"), "shortage"),
    **{"停工": "stoppage", "返工": "rework", "加班": "overtime", "固定": "pin"},
    **dict.fromkeys(("dispatched", "发货", "已发货"), "left"),
    **dict.fromkeys(("delivered", "到货", "已到货"), "arrived"),
    **dict.fromkeys(("lateload", "延迟发货"), "late_load"),
}
ACTUALS = ("started", "finished")
PROGRESS = (*ACTUALS, "remaining_days", "percent")
FORECASTS = ("expected_finish", "resume_on")


def read_cells(table: Table, conventions: Conventions) -> list[Record]:
    """The rows of a table of reports, with their dates and numbers parsed."""
    dates = _dates_of(table, conventions.dates)
    numbers = Numbers(table, ["days", "remaining_days", "percent", "wait_days"], conventions.units)

    def date(cell: str) -> dt.date | None:
        return None if cells.is_blank(cell) else dates.read(cell)

    def moment(cell: str) -> tuple[dt.date, dt.time | None] | None:
        return None if cells.is_blank(cell) else (dates.read(cell), dates.time_of_day(cell))

    def floors(cell: str) -> tuple[int, ...] | None:
        return None if cells.is_blank(cell) else floor_numbers(cell, conventions.floor_names, in_report=True)

    parsers: dict[str, Parser] = {
        "report_id": cells.plain,
        **dict.fromkeys(("zone", "activity", "resource", "needed_by"), cells.identifier),
        **dict.fromkeys(FORECASTS, date),
        **{"reported_on": moment, "date": moment, "days": numbers.days("days"), "kind": _kind, "floor": floors},
        **{"amount": numbers.whole, "wait_days": numbers.days("wait_days"), "started": moment, "finished": moment},
        "remaining_days": _remaining(table, numbers, conventions),
        "percent": _percent(table, numbers),
    }
    # A weekly sheet says the same few things in thousands of cells.
    cached = {name: lru_cache(None, typed=True)(parser) for name, parser in parsers.items() if name in table.columns}
    records = parse(table, {**cached, "cause": cells.text})
    _part_pairs(records, conventions.day_ends)
    return records


def _part_pairs(records: list[Record], day_ends: dt.time) -> None:
    """A floor from the floors after it, and a date from its time."""
    times = {name: {record[name][1] for record in records if record[name]} - {None} for name in ACTUALS}
    # Programs write a plain date as midnight, when no work finishes.
    are_dates = times["finished"] == {dt.time()} and times["started"] <= {dt.time()}
    for values in (record.values for record in records):
        if "floor" in values:
            values["floor"], values["more_floors"] = values["floor"][0], values["floor"][1:]
        for name in values.keys() & ACTUALS:
            values[name], time = values[name]
            if time and not are_dates:
                values[f"{name}_time"] = time
        if "reported_on" in values:
            values["reported_on"], time = values["reported_on"]
            values |= {"day_is_over": True} if time and time >= day_ends else {}
        if "date" in values:
            values["date"], time = values["date"]
            values |= {"date_time": time} if time and time != dt.time() and values.get("kind") in LORRY_KINDS else {}


def _kind(cell: str) -> str | None:
    if cells.is_blank(cell):
        return None
    if fold(cell) not in KINDS:
        raise ValueError(f"must be one of {', '.join(KIND_NAMES)}, not {quoted(cell)}{did_you_mean(cell, KIND_NAMES)}")
    return KINDS[fold(cell)]


def _remaining(table: Table, numbers: Numbers, conventions: Conventions) -> Parser:
    """Other tools work out what remains to the hour, so it is rounded up rather than refused."""
    read, units = numbers.days("remaining_days", whole=False), conventions.units

    def remaining(cell: str) -> int | float | None:
        if (days := read(cell)) is None:
            return None
        if (steps := whole_steps(days, units.steps_per_day)) is None:
            steps = math.ceil(days * units.steps_per_day) if days > 0 else math.floor(days * units.steps_per_day)
            table.warn(f"{quoted(cell)} was rounded up to {units.in_days(steps):g}, in days", None, "remaining_days")
        return units.in_days(steps)

    return remaining


def _percent(table: Table, numbers: Numbers) -> Callable[[str], int | float | None]:
    def bare(cell: str) -> Decimal | None:
        return numbers.real(cells.plain(cell).removesuffix("%").strip() if _has_sign(cell) else cell)

    scale = 100 if _are_shares(table, bare) else 1
    if scale > 1:
        table.warn("has no value above 1, so 1 was read as 100%. Write 1% to mean that", None, "percent")

    def percent(cell: str) -> int | float | None:
        if (value := bare(cell)) is None:
            return None
        value = round(value * (100 if isinstance(cell, cells.Percentage) else 1 if _has_sign(cell) else scale), 6)
        return int(value) if value == int(value) else float(value)

    return percent


def _has_sign(cell: str) -> bool:
    return cells.plain(cell).endswith("%")


def _are_shares(table: Table, read: Callable[[str], Decimal | None]) -> bool:
    """Whether 50% is written as 0.5, as a program saves a cell that is formatted as a percentage."""
    values: dict[str, Decimal] = {}
    for cell in {cell for cell in table.column("percent") if not isinstance(cell, cells.Percentage)}:
        try:
            values[cell] = Decimal(0) if _has_sign(cell) else read(cell) or Decimal(0)
        except ValueError:
            continue
    ends = zip(table.column("percent"), table.column("finished"), strict=True)
    one_is_all = any(values.get(cell) == 1 and not cells.is_blank(finish) for cell, finish in ends)
    return max(values.values(), default=0) <= 1 and (one_is_all or any(0 < value < 1 for value in values.values()))


def _dates_of(table: Table, dates: Dates) -> Dates:
    """Without date_order, a file's own dates may settle it, provided that they all agree."""
    written = dict.fromkeys(
        cell for name in ("reported_on", "date", *ACTUALS, *FORECASTS) for cell in table.column(name) if cell
    )
    doubtful = next((cell for cell in written if dates.is_ambiguous(cell)), None)
    shown = dates.orders_shown(written) if doubtful else {}
    if dates.order is None and len(shown) == 1:
        [(order, proof)] = shown.items()
        table.warn(
            f"dates such as {quoted(doubtful)} were read {ORDER_NAMES[order]}, as {quoted(proof)} must be. "
            f'Set date_order = "{order}" in project.toml to confirm it'
        )
        return replace(dates, order=order)
    if dates.order and (against := [proof for order, proof in shown.items() if order != dates.order]):
        table.warn(f"{quoted(doubtful)} was read {ORDER_NAMES[dates.order]}, but {quoted(against[0])} is not. Check it")
    return dates
