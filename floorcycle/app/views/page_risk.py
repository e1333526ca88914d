"""The forecast, as the page shows it."""

import datetime as dt
from typing import NamedTuple

from floorcycle.app.views.lessons import LessonText, basis, told
from floorcycle.tower.model.plan import site_floors
from floorcycle.tower.records.forecast import Driver, Forecast
from floorcycle.tower.records.revision import Revision

MOST_DRIVERS = 10


class FloorRow(NamedTuple):
    """`dates` and `late_days` hold P50, P80 and P95; the days count from the baseline's end."""

    floor: int
    baseline: dt.date
    dates: tuple[dt.date, ...]
    late_days: tuple[int, ...]
    on_time: float


class Risk(NamedTuple):
    forecast: Forecast
    is_current: bool
    floors: list[FloorRow]
    firms: list[Driver]
    activities: list[Driver]
    basis: str
    lessons: list[LessonText]


def risk(revision: Revision, forecast: Forecast) -> Risk:
    """A forecast of an older revision is read against today's baseline, for the floors that both have."""
    floors = []
    for site, floor in zip(site_floors(revision.tower), forecast.floors, strict=False):
        days, agreed = (floor.p50_day, floor.p80_day, floor.p95_day), revision.time.day_up(site.baseline.end)
        dates, late = tuple(map(revision.end_date, days)), tuple(day - agreed for day in days)
        floors.append(FloorRow(floor.floor, revision.end_date(agreed), dates, late, floor.on_time))
    ranked = sorted((d for d in forecast.drivers if d.slip_days > 0), key=lambda driver: -driver.slip_days)
    firms = [driver for driver in ranked if driver.activity is None][:MOST_DRIVERS]
    activities = [driver for driver in ranked if driver.activity is not None][:MOST_DRIVERS]
    return Risk(
        forecast, forecast.revision == revision.number, floors, firms, activities, basis(forecast), told(forecast)
    )


def chance(share: float) -> str:
    """Rounding never makes a thing impossible or certain."""
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"
