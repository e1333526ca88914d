"""Which kind of report a row is, and which of its cells that kind uses."""

import datetime as dt
from collections.abc import Sequence
from functools import cache

from floorcycle.config import limits
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.table_spec import fold
from floorcycle.files.readers.formats.tables import Table
from floorcycle.files.readers.records import Record
from floorcycle.files.readers.report_cells import ACTUALS, FORECASTS, KINDS, PROGRESS

# Every kind has the columns that are not listed here.
BY_KIND = frozenset(
    {"floor", "activity", "date", "days", "resource", "amount", "needed_by", "wait_days", *PROGRESS, *FORECASTS}
)
PARTNERS = {"floor": "more_floors", "started": "started_time", "finished": "finished_time", "date": "date_time"}


@cache
def _unused(kind: str) -> frozenset[str]:
    from floorcycle.schemas.inputs import OPTIONAL_REPORT_FIELDS, REPORT_FIELDS

    return BY_KIND - {*REPORT_FIELDS[kind], *OPTIONAL_REPORT_FIELDS.get(kind, ())}


def blank_unused(table: Table) -> None:
    """A cell that the kind has no use for may say anything: a stoppage's floor may well be "all"."""
    for n, (written, days) in enumerate(zip(table.column("kind"), table.column("days"), strict=True)):
        kind = KINDS.get(fold(written)) if written else "overrun" if days and not cells.is_blank(days) else None
        for column in (_unused(kind) if kind else frozenset()) & table.columns.keys() - {"date", "days"}:
            if column in PROGRESS and not cells.is_blank(table.columns[column][n]):
                table.warn("is not used: give progress a row of its own", table.rows[n], column)
            table.columns[column][n] = ""


def settle_kinds(records: Sequence[Record], issued: dt.date | None) -> list[Record]:
    """The rows that say something, each with its kind and without the fields that it does not use."""
    actuals = [record[name] for record in records for name in ACTUALS if record[name]]
    latest = max([issued or limits.FIRST_DATE, *actuals])
    telling = []
    for record in records:
        if "kind" not in record.faulty and record["kind"] is None:
            _infer_kind(record)
        if "kind" not in record.faulty:
            _clear_unused(record)
        if record["kind"] == "progress" and not record.faulty:
            if record["days"] is None and not record.values.keys() & {*PROGRESS, *FORECASTS}:
                continue
            _settle_progress(record)
        if record["kind"] == "progress" and not record["reported_on"] and not record["report_id"]:
            record.values |= {"reported_on": latest, "undated": True} | ({"issued": issued} if issued else {})
        telling.append(record)
    return telling


def _infer_kind(record: Record) -> None:
    """An empty kind means progress in a row that gives some, and else an overrun, unless it looks like neither."""
    columns, has_days = record.table.columns.keys(), record["days"] is not None or "days" in record.faulty
    is_sheet = columns & PROGRESS and not record["report_id"] and not record["date"] and not record["resource"]
    if not has_days and (is_sheet or (record.values.keys() | record.faulty) & {*PROGRESS, *FORECASTS}):
        record.values["kind"] = "progress"
        return
    if record["days"] != 0 and record["date"]:
        if not (record["activity"] and record["days"]):
            meant = "hold" if record["activity"] else "stoppage"
            record.fault("kind", f'is empty, which means an overrun, but the row has a date. Did you mean "{meant}"?')
            return
        record.table.warn("is empty, so this is an overrun and its date is not used", record.row, "kind")
    record.values["kind"] = "overrun"


def _clear_unused(record: Record) -> None:
    kind, days = record["kind"], record["days"]
    if kind != "progress":
        record.values.pop("day_is_over", None)
    if days and kind in ("progress", "pin", "left", "arrived"):
        record.table.warn(f"is not used in a {kind} report", record.row, "days")
    if days and kind == "hold" and record["date"]:
        record.table.warn("is not used: a hold lasts until its date", record.row, "days")
    if days and kind == "overtime" and days != 1:
        record.fault("days", "overtime is one whole day. Give each day a row, and leave this empty")
    for column in _unused(kind) & record.values.keys() - {*["days"] * (days == 0)}:
        del record.values[column]
        record.values.pop(PARTNERS.get(column, ""), None)


def _settle_progress(record: Record) -> None:
    """Keeps the most exact of the finish, the days left and the percentage, since other tools fill in all three."""
    values = record.values
    if record["finished"] or (record["percent"] == 0 and not record["started"]):
        for column in FORECASTS:
            values.pop(column, None)
    if record["finished"]:
        for column, done in (("remaining_days", 0), ("percent", 100)):
            if values.pop(column, done) != done:
                record.table.warn("is not used, since the row has a finish", record.row, column)
    elif record["percent"] == 0 and not record["started"]:
        values.pop("remaining_days", None)
    elif record["remaining_days"] is not None:
        values.pop("percent", None)
