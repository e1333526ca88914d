"""The tables that users write, once their cells have been read as numbers, dates and text.

Each check's `error` is the sentence that the user sees. A check over several columns is named after the one it
blames, and its sentence may quote the row's {kind}.
"""

from collections.abc import Callable

import pandas as pd
from pandera.pandas import Check, Column, DataFrameSchema

from floorcycle.config import limits

NEED = "need:"  # a resource's column, kept apart from the standard ones

REPORT_FIELDS = {
    "overrun": ("zone", "floor", "activity", "days"),
    "hold": ("zone", "floor", "activity", "date"),
    "transport": ("zone", "floor", "days"),
    "stoppage": ("zone", "date", "days"),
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


def _needs(column: str) -> Check:
    kinds = [kind for kind, fields in REPORT_FIELDS.items() if column in fields]
    return _rule(
        column,
        "is empty, but every {kind} report needs it",
        lambda table: table["kind"].isin(kinds) & table[column].isna() & table["days"].ne(0).fillna(True),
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
        "report_id": _id(),
        "reported_on": _date(nullable=False),
        "kind": Column(
            "string",
            Check.isin(list(REPORT_FIELDS), error="must be overrun, hold, transport or stoppage"),
            nullable=True,
        ),
        "zone": _id(nullable=True),
        "floor": _whole(1, limits.FLOORS),
        "activity": _id(nullable=True),
        "days": _whole(-limits.REPORT_DAYS, limits.REPORT_DAYS),
        "date": _date(nullable=True),
        "cause": Column("string", nullable=True),
    },
    checks=[
        *map(_needs, ("zone", "floor", "activity", "days", "date")),
        _rule(
            "days",
            "a stoppage lasts at least 1 day (0 withdraws it)",
            lambda table: table["kind"].eq("stoppage") & table["days"].lt(0),
        ),
    ],
    name="reports",
)
