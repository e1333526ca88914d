"""What each option asks people to do, in a line."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable

from floorcycle.files.listings.dates import long_date
from floorcycle.files.listings.printing import SHORT_LIST, shortened
from floorcycle.files.listings.wording import count, money
from floorcycle.tower.model.floor_names import NO_NAMES, FloorNames
from floorcycle.tower.model.plan import DayOff
from floorcycle.tower.records.revision import Hiring, PricedOption, Revision

MEANINGS = {
    "push": "Keep the order of the work, and let it slip.",
    "recover": "Rearrange the work at least cost, with no further crew.",
    "add_crew": "Hire where that gets back on the baseline in fewer floors.",
    "overtime": "Work days off where that costs less than the delay.",
    "keep": "Leave the previous plan as it is.",
}
NOTHING_TO_BOOK = {
    "add_crew": "Hire nobody: no extra crew was found that helps. Rearrange the work.",
    "overtime": "Work no further day off: none was found that pays. Rearrange the work.",
}


def what_to_do(option: PricedOption, names: FloorNames = NO_NAMES) -> str:
    """Which days to work, and whom to hire and when."""
    parts = []
    if option.hirings:
        parts.append(f"Hire {'; '.join(shortened(_crews(_joined(option.hirings), names), SHORT_LIST))}.")
    if option.days_off:
        parts.append(f"Overtime: {'; '.join(shortened(days_worked(option.days_off), SHORT_LIST))}.")
    parts = parts or [NOTHING_TO_BOOK.get(option.option) or MEANINGS[option.option]]
    if option.missed_days:
        parts.append(f"It misses the pins by {count(option.missed_days, 'day')}.")
    return " ".join(parts)


def money_booked(revision: Revision) -> str:
    """What a run has booked that nobody chose, if anything."""
    if revision.was_named or not (option := revision.chosen) or not (option.hirings or option.days_off):
        return ""
    paid = sum(charge.amount for charge in revision.charges if charge.kind in ("extra_crew", "overtime"))
    total = f"Extra crew and overtime now come to {money(paid)} in all."
    return f"This run booked money without being asked. {what_to_do(option, revision.project.floor_names)} {total}"


def days_worked(days: Iterable[DayOff]) -> list[str]:
    """For each zone, such as "site works Sun 8 Aug, Sun 15 Aug"."""
    dates: defaultdict[str, list[str]] = defaultdict(list)
    for day in sorted(days, key=lambda day: day.date):
        dates[day.zone].append(long_date(day.date, with_year=False))
    return [f"{zone} works {', '.join(shortened(own, 2 * SHORT_LIST))}" for zone, own in dates.items()]


def _joined(hirings: Iterable[Hiring]) -> list[Hiring]:
    """By first date. The same crew for periods that only a weekend parts is one hiring."""
    joined: list[Hiring] = []
    for hiring in sorted(hirings, key=lambda hiring: hiring[:4]):
        last = joined[-1] if joined else None
        if last and last[:3] == hiring[:3] and not hiring.floor and hiring.from_date - last.to_date <= dt.timedelta(3):
            hiring = joined.pop()._replace(to_date=hiring.to_date)
        joined.append(hiring)
    return sorted(joined, key=lambda hiring: hiring.from_date)


def _crews(hirings: Iterable[Hiring], names: FloorNames) -> list[str]:
    """For each place and period, such as "2 more fixers, 1 more crane for site, Mon 2 Aug to Sat 7 Aug"."""
    crews: defaultdict[str, list[str]] = defaultdict(list)
    for hiring in hirings:
        where = f"{hiring.zone} {names.label(hiring.floor)}" if hiring.floor else hiring.zone
        first, last = (long_date(date, with_year=False) for date in (hiring.from_date, hiring.to_date))
        crews[f"{where}, {first} to {last}"].append(f"{hiring.amount} more {hiring.resource}")
    return [f"{', '.join(crew)} for {period}" for period, crew in crews.items()]
