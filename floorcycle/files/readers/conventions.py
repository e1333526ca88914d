"""What a project's settings say about how its files are written."""

import datetime as dt
from dataclasses import dataclass, field

from floorcycle.config.settings import Settings
from floorcycle.files.readers.formats.dates import Dates
from floorcycle.files.readers.formats.durations import Units
from floorcycle.files.readers.formats.encoding import Locale
from floorcycle.files.readers.imported_ids import ImportedIds
from floorcycle.tower.model.floor_names import NO_NAMES, FloorNames
from floorcycle.tower.model.project import Operation


@dataclass(frozen=True)
class Conventions:
    locale: Locale
    dates: Dates
    units: Units
    floors: int = 0
    day_ends: dt.time = dt.time.max
    floor_names: FloorNames = NO_NAMES
    imported_ids: ImportedIds = field(default_factory=ImportedIds)

    @classmethod
    def of(cls, settings: Settings) -> "Conventions":
        """How a project with these settings writes dates, times and floors."""
        calendar = settings.calendar
        hours = float(calendar.hours_per_day or Operation.hours_per_day)
        ends = dt.datetime.combine(dt.date.min, calendar.day_starts) + dt.timedelta(hours=hours)
        return cls(
            Locale(settings.encoding, calendar.country, settings.timezone),
            Dates(settings.timezone, settings.date_order, settings.start_date.year),
            Units.of(calendar),
            settings.floors,
            ends.time() if ends.date() == dt.date.min else dt.time.max,
            FloorNames(tuple(settings.floor_names)),
        )
