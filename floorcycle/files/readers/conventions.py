"""What a project's settings say about how its files are written."""

from dataclasses import dataclass

from floorcycle.config.settings import Settings
from floorcycle.files.readers.formats.dates import Dates
from floorcycle.files.readers.formats.durations import Units
from floorcycle.files.readers.formats.encoding import Locale


@dataclass(frozen=True)
class Conventions:
    locale: Locale
    dates: Dates
    units: Units
    floors: int = 0

    @classmethod
    def of(cls, settings: Settings) -> "Conventions":
        calendar = settings.calendar
        return cls(
            Locale(settings.encoding, calendar.country, settings.timezone),
            Dates(settings.timezone, settings.date_order, settings.start_date.year),
            Units.of(calendar),
            settings.floors,
        )
