"""The tables that users write, once their cells have been read as numbers, dates and text.

Each check's `error` is the sentence that the user sees. A check over several columns is named after the one it
blames, and its sentence may quote the row's {kind}.
"""

from collections.abc import Callable

import pandas as pd
from pandera.pandas import Check, Column, DataFrameSchema

from floorcycle.config import limits

NEED = "need:"  # a resource's column, kept apart from the standard ones

# What each kind of report must give, and what it may.
REPORT_FIELDS = {
    "overrun": ("zone", "floor", "activity", "days"),
    "hold": ("zone", "floor", "activity", "date"),
    "transport": ("zone", "floor", "days"),
    "stoppage": ("zone", "date", "days"),
    "progress": ("zone", "floor", "activity"),
    "shortage": ("zone", "resource", "amount", "date"),
    "rework": ("zone", "floor", "activity", "needed_by"),
    "overtime": ("zone", "date"),
    "pin": ("zone", "floor", "activity", "date"),
    "left": ("zone", "floor", "date"),
    "arrived": ("zone", "floor", "date"),
    "late_load": ("zone", "floor", "date", "days"),
}
OPTIONAL_REPORT_FIELDS = {
    **dict.fromkeys(("transport", "left", "arrived", "late_load"), ("activity",)),
    "progress": ("started", "finished", "remaining_days", "percent", "expected_finish", "resume_on"),
    "shortage": ("days",),
    "rework": ("date", "days", "wait_days"),
}


def _between(least: float, most: float) -> Check:
    return Check.in_range(least, most, error=f"must be from {least:,} to {most:,}")


def _whole(least: int, most: int, nullable: bool = True) -> Column:
    return Column("Int64", _between(least, most), nullable=nullable)


def _real(least: float, most: float) -> Column:
    return Column("float64", _between(least, most), nullable=True)


def _id(nullable: bool = False) -> Column:
    short = f"must be at most {limits.ID_CHARACTERS} characters"
    return Column("string", Check.str_length(1, limits.ID_CHARACTERS, error=short), nullable=nullable)


def _date(nullable: bool) -> Column:
    first, last = limits.FIRST_DATE, limits.LAST_DATE
    within = Check.in_range(pd.Timestamp(first), pd.Timestamp(last), error=f"must be from {first} to {last}")
    return Column("datetime64[s]", within, nullable=nullable)


def _rule(column: str, error: str, broken: Callable[[pd.DataFrame], "pd.Series[bool]"]) -> Check:
    return Check(lambda table: ~broken(table).fillna(False).astype(bool), name=column, error=error, ignore_na=False)


def _is_unnamed(reports: pd.DataFrame) -> "pd.Series[bool]":
    return reports["report_id"].isna() & reports["kind"].isin(["progress"])


def _needs(column: str) -> Check:
    kinds = [kind for kind, fields in REPORT_FIELDS.items() if column in fields]
    return _rule(
        column,
        "is empty, but every {kind} report needs it",
        # A withdrawal needs only its id. Without one, it needs what the id would stand for.
        lambda table: table["kind"].isin(kinds) & table[column].isna() & (table["days"].ne(0) | _is_unnamed(table)),
    )


ACTIVITIES = DataFrameSchema(
    {
        "activity": _id(),
        "name": Column("string", nullable=True),
        "duration": Column("float64", _between(0, limits.DAYS)),
        "predecessors": Column("string", nullable=True),
        "penalty": _real(0, limits.MONEY),
        "planned_start": _real(-limits.DAYS, limits.DAYS),
        "risk": _real(0, 1),
        "risk_days": _real(1, limits.REPORT_DAYS),
        "pieces": _whole(0, limits.QUANTITY),
        "volume_m3": _real(0, limits.QUANTITY),
        f"^{NEED}": Column("Int64", _between(0, limits.CREW), nullable=True, regex=True, required=False),
    },
    name="activities",
)

COMPONENTS = DataFrameSchema(
    {
        "zone": _id(),
        "component": Column("string", nullable=True),
        "types": _whole(0, limits.QUANTITY),
        "pieces": _whole(0, limits.QUANTITY),
        "volume_m3": _real(0, limits.QUANTITY),
    },
    name="components",
)

REPORTS = DataFrameSchema(
    {
        "report_id": _id(nullable=True),
        "reported_on": _date(nullable=False),
        "kind": Column(
            "string",
            Check.isin(list(REPORT_FIELDS), error=f"must be one of {', '.join(REPORT_FIELDS)}"),
            nullable=True,
        ),
        "zone": _id(nullable=True),
        "floor": _whole(1, limits.FLOORS),
        "activity": _id(nullable=True),
        "days": _real(-limits.REPORT_DAYS, limits.REPORT_DAYS),
        "date": _date(nullable=True),
        "cause": Column("string", nullable=True),
        "resource": _id(nullable=True),
        "amount": _whole(1, limits.CREW),
        "started": _date(nullable=True),
        "finished": _date(nullable=True),
        "remaining_days": _real(0, limits.REPORT_DAYS),
        "percent": _real(0, 100),
        "needed_by": _id(nullable=True),
        "wait_days": _real(0, limits.REPORT_DAYS),
        "expected_finish": _date(nullable=True),
        "resume_on": _date(nullable=True),
    },
    checks=[
        _rule("report_id", "is empty", lambda table: table["report_id"].isna() & ~table["kind"].isin(["progress"])),
        *map(_needs, dict.fromkeys(column for fields in REPORT_FIELDS.values() for column in fields)),
        _rule(
            "days",
            "a stoppage lasts at least 1 day, or a step of one (0 withdraws it)",
            lambda table: table["kind"].eq("stoppage") & table["days"].lt(0),
        ),
        _rule(
            "days",
            "cannot be negative in a {kind} report (0 withdraws it)",
            lambda table: table["kind"].isin(["shortage", "rework", "late_load"]) & table["days"].lt(0),
        ),
    ],
    name="reports",
)
