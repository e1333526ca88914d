"""The page's dates. It never reads a clock."""

import datetime as dt
from typing import NamedTuple

from floorcycle.tower.records.run import Run

LOOK_AHEAD = dt.timedelta(weeks=3)


class Today(NamedTuple):
    day: int
    date: dt.date


def today_of(run: Run) -> Today | None:
    """The revision's as-of date, or its forecast's if later: so a nightly run moves the page on without news."""
    revision, forecast = run.revision, run.forecast
    known = [Today(revision.calendar.day(revision.as_of), revision.as_of)] if revision.as_of else []
    if forecast and forecast.revision == revision.number and forecast.as_of_day is not None:
        known.append(Today(forecast.as_of_day, revision.calendar.date(forecast.as_of_day)))
    return max(known, key=lambda today: today.day, default=None)


def long_date(date: dt.date, with_year: bool = True) -> str:
    """Reads the same in every country. Without its year, a date has its weekday."""
    return f"{date.day} {date:%b} {date.year}" if with_year else f"{date:%a} {date.day} {date:%b}"
