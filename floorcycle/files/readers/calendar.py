"""The site's and the suppliers' calendars, with their countries' public holidays and make-up working days."""

import datetime as dt
import math
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

from floorcycle.config import limits
from floorcycle.config.settings import DaysWorked, Settings, SupplierSettings
from floorcycle.core.calendar import Calendar
from floorcycle.files.readers.findings import did_you_mean, quoted
from floorcycle.files.readers.settings_file import SettingsFile
from floorcycle.files.readers.settings_text import Key

if TYPE_CHECKING:
    from holidays import HolidayBase

SPARE_YEARS = 10  # after the baseline's end, for delays


def read_calendar(settings: Settings, file: SettingsFile) -> Calendar:
    """The site's."""
    return _calendar(settings.calendar, ("calendar", "country"), settings, file)


def read_supplier_calendar(n: int, site: Calendar, settings: Settings, file: SettingsFile) -> Calendar | None:
    """That of the n-th supplier, if it has its own."""
    own = settings.suppliers[n].calendar
    return _calendar(own, ("suppliers", n, "calendar", "country"), settings, file, site) if own else None


def own_cycle_days(supplier: SupplierSettings, settings: Settings) -> int | None:
    """A factory with a shorter week has fewer days in which to keep the site's pace."""
    site_week, week = _weeks(supplier, settings)
    return supplier.cycle_days or (max(settings.cycle_days * week // site_week, 1) if week < site_week else None)


def tower_dates(site: Calendar, settings: Settings) -> tuple[dt.date, dt.date]:
    """About the first date on which a factory works, and the last on which the site does."""
    lead_days = max((_lead_days(supplier, settings) for supplier in settings.suppliers), default=0)
    slower = sum(len(each.floors) * (each.cycle_days - settings.cycle_days) for each in settings.special_floors)
    days = (settings.floors + settings.site.open_floors - 1) * settings.cycle_days + max(slower, 0)
    return site.date(-min(lead_days, limits.TOWER_DAYS)), site.date(min(days, limits.TOWER_DAYS) - 1)


def _lead_days(supplier: SupplierSettings, settings: Settings) -> int:
    site_week, week = _weeks(supplier, settings)
    pace = max(settings.cycle_days, math.ceil((own_cycle_days(supplier, settings) or 0) * site_week / week))
    head_start = settings.floors * (pace - settings.cycle_days)
    return (supplier.open_floors + 1) * pace + head_start + math.ceil(supplier.transit_days)


def _weeks(supplier: SupplierSettings, settings: Settings) -> tuple[int, int]:
    """The working days in the site's week, and in the supplier's."""
    site = settings.calendar.workdays
    return len(site), len((supplier.calendar and supplier.calendar.workdays) or site)


def _calendar(
    given: DaysWorked, country: Key, settings: Settings, file: SettingsFile, site: Calendar | None = None
) -> Calendar:
    workdays = given.workdays or settings.calendar.workdays
    calendar = Calendar(settings.start_date, workdays, frozenset(given.holidays), frozenset(given.extra_workdays))
    if not given.country:
        return calendar
    worked = _years_worked(site or calendar, settings)
    years = range(worked.start - 1, min(worked.stop + SPARE_YEARS, limits.LAST_DATE.year + 1))
    try:
        public = _public_holidays(given.country, years)
    except ValueError as error:
        file.fault(country, str(error))
        return calendar
    make_up = {date for date in public.weekend_workdays if date.year in years}
    # The project's own holidays outrank a make-up day, as its own extra_workdays outrank every holiday.
    calendar = replace(
        calendar,
        holidays=calendar.holidays | set(public),
        extra_workdays=calendar.extra_workdays | (make_up - calendar.holidays),
    )
    _warn_of_unknown_years(public, _years_worked(site or calendar, settings), country, file)
    return calendar


def _years_worked(calendar: Calendar, settings: Settings) -> range:
    first, last = tower_dates(calendar, settings)
    return range(first.year, last.year + 1)


def _public_holidays(country: str, years: range) -> "HolidayBase":
    from holidays import country_holidays
    from holidays.registry import COUNTRIES

    codes = {name.casefold(): names[1] for names in COUNTRIES.values() for name in names} | {"中国": "CN"}
    name, _, region = country.replace(" ", "").partition("-")
    if name.casefold() not in codes:
        hint = did_you_mean(name, (names[0] for names in COUNTRIES.values()))
        raise ValueError(f'there is no country {quoted(country)} (use a code such as "CN" or "DE-BY"){hint}')
    code = codes[name.casefold()]
    regions = {known.casefold(): known for known in country_holidays(code).subdivisions}
    if region and region.casefold() not in regions:
        raise ValueError(f"{code} has no region {quoted(region)}. It has: {', '.join(regions.values()) or 'none'}")
    with warnings.catch_warnings(action="ignore"):
        return country_holidays(code, regions.get(region.casefold()), years, expand=False)


def _warn_of_unknown_years(public: "HolidayBase", worked: range, country: Key, file: SettingsFile) -> None:
    if unknown := [year for year in worked if not public.start_year <= year <= public.end_year]:
        file.warn(country, f"no public holidays are known for {_span(unknown)}. List them under holidays")
    # Where weekends are swapped for days off, the government announces the swaps year by year.
    swaps = _public_holidays(public.country, range(2015, worked.stop)).weekend_workdays
    swapped = {date.year for date in swaps}
    if len(swapped) > 3 and (undecided := [year for year in worked if year > max(swapped) and year not in unknown]):
        file.warn(
            country,
            f"for {_span(undecided)} only the statutory holidays are known, not any make-up working days and the days "
            "off that they buy. Once announced, list them under extra_workdays and holidays",
        )


def _span(years: list[int]) -> str:
    return str(years[0]) if len(years) == 1 else f"{years[0]} to {years[-1]}"
