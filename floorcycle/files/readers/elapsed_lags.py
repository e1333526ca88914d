"""The working time that an elapsed lag can hold. The typical floor has no dates, so it must allow for the most."""

import datetime as dt
from dataclasses import replace

from floorcycle.core.calendar import Calendar
from floorcycle.tower.model.project import Activity, Zone


def with_working_lags(zone: Zone, calendar: Calendar, first: dt.date, last: dt.date) -> Zone:
    """Give each elapsed lag the most working steps that it holds, if it begins on any date from `first` to `last`."""
    lengths = {link.elapsed for row in (*zone.activities, *zone.special) for link in row.links if link.elapsed}
    if not lengths:
        return zone
    import numpy as np

    per_day, starts = zone.steps_per_day, (last - first).days + 1
    dates = (first + dt.timedelta(n) for n in range(starts + max(lengths) // per_day + 1))
    before = np.cumsum([0, *map(calendar.is_working, dates)])
    most = {}
    for length in lengths:
        whole, part = divmod(length, per_day)
        shorter, longer = (before[n : n + starts] - before[:starts] for n in (whole, whole + 1))
        # The odd steps lie on the date after the whole ones, or on the date before them.
        inner = (
            np.maximum(shorter, before[whole + 1 : whole + 1 + starts] - before[1 : starts + 1]) if part else shorter
        )
        most[length] = int((inner * (per_day - part) + longer * part).max())

    def fitted(row: Activity) -> Activity:
        return replace(row, links=tuple(replace(k, lag=most[k.elapsed]) if k.elapsed else k for k in row.links))

    return replace(zone, activities=tuple(map(fitted, zone.activities)), special=tuple(map(fitted, zone.special)))
