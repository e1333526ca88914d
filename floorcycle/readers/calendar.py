"""The project's calendar, with its country's public holidays and make-up working days."""

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

from floorcycle.config import limits
from floorcycle.config.settings import Settings
from floorcycle.model.calendar import Calendar
from floorcycle.readers.findings import did_you_mean, quoted
from floorcycle.readers.settings import SettingsFile

if TYPE_CHECKING:
    from holidays import HolidayBase

COUNTRY = ("calendar", "country")
SPARE_YEARS = 10  # after the baseline's end, for delays


def read_calendar(settings: Settings, file: SettingsFile) -> Calendar:
    given = settings.calendar
    calendar = Calendar(settings.start_date, given.workdays, frozenset(given.holidays), frozenset(given.extra_workdays))
    if not given.country:
        return calendar
    worked = _years_worked(calendar, settings)
    years = range(worked.start - 1, min(worked.stop + SPARE_YEARS, limits.LAST_DATE.year + 1))
    try:
        public = _public_holidays(given.country, years)
    except ValueError as error:
        file.fault(COUNTRY, str(error))
        return calendar
    make_up = {date for date in public.weekend_workdays if date.year in years}
    # The project's own holidays outrank a make-up day, as its own extra_workdays outrank every holiday.
    calendar = replace(
        calendar,
        holidays=calendar.holidays | set(public),
        extra_workdays=calendar.extra_workdays | (make_up - calendar.holidays),
    )
    _warn_of_unknown_years(public, _years_worked(calendar, settings), file)
    return calendar


def _years_worked(calendar: Calendar, settings: Settings) -> range:
    lead_days = max((2 * settings.cycle_days + supplier.transit_days for supplier in settings.suppliers), default=0)
    last_day = min(settings.floors * settings.cycle_days, limits.TOWER_DAYS) - 1
    return range(calendar.date(-lead_days).year, calendar.date(last_day).year + 1)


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


def _warn_of_unknown_years(public: "HolidayBase", worked: range, file: SettingsFile) -> None:
    if unknown := [year for year in worked if not public.start_year <= year <= public.end_year]:
        file.warn(COUNTRY, f"no public holidays are known for {_span(unknown)}. List them under holidays")
    # Where weekends are swapped for days off, the government announces the swaps year by year.
    swaps = _public_holidays(public.country, range(2015, worked.stop)).weekend_workdays
    swapped = {date.year for date in swaps}
    if len(swapped) > 3 and (undecided := [year for year in worked if year > max(swapped) and year not in unknown]):
        file.warn(
            COUNTRY,
            f"for {_span(undecided)} only the statutory holidays are known, not any make-up working days and the days "
            "off that they buy. Once announced, list them under extra_workdays and holidays",
        )


def _span(years: list[int]) -> str:
    return str(years[0]) if len(years) == 1 else f"{years[0]} to {years[-1]}"
