"""What was planned for each past week: the work that the plan standing on its Monday was to finish in it."""

import datetime as dt
from bisect import bisect_right
from contextlib import suppress
from functools import cache, lru_cache

import pyarrow
import pyarrow.compute
import pyarrow.parquet

from floorcycle.files.store.folder import Store
from floorcycle.files.store.revision_folder import UNREADABLE
from floorcycle.tower.model.plan import Work
from floorcycle.tower.records.revision import Revision

WEEK = dt.timedelta(weeks=1)


def planned_weeks(store: Store, revision: Revision) -> dict[dt.date, list[Work]]:
    """By Monday, from the first reported work to the last whole week. A week whose plan is lost is left out."""
    if not revision.facts or not revision.as_of:
        return {}
    numbers, weeks = store.numbers(), {}

    def read(number: int, table: str, *columns: str) -> pyarrow.Table:
        return pyarrow.parquet.ParquetFile(store.folder(number) / f"{table}.parquet").read(columns, use_threads=False)

    @cache
    def as_of(number: int) -> dt.date:
        return read(number, "runs", "as_of")["as_of"][0].as_py() or dt.date.min

    schedule = lru_cache(1)(lambda number: read(number, "schedule", "zone", "floor", "activity", "finish_date"))
    first = min(revision.calendars.of(fact.zone).date(fact.start) for fact in revision.facts)
    monday = first - dt.timedelta(first.weekday())
    while (
        revision.time.step_on(monday + WEEK) <= revision.time.step_on(revision.as_of) and monday <= revision.finish_date
    ):
        with suppress(*UNREADABLE):
            table = schedule(numbers[max(bisect_right(numbers, monday, key=as_of) - 1, 0)])
            finishes = pyarrow.compute.field("finish_date")
            due = table.filter((finishes >= monday) & (finishes < monday + WEEK))
            weeks[monday] = list(map(Work, *(due[name].to_pylist() for name in Work._fields)))
        monday += WEEK
    return weeks
