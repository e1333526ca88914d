"""Phrases that every view says the same way."""

import datetime as dt
import re
from decimal import Decimal

from floorcycle.core.calendar import Calendar
from floorcycle.tower.model.cycle import Outcome
from floorcycle.tower.model.floor_names import NO_NAMES, FloorNames
from floorcycle.tower.model.plan import Delivery, ZoneFloor
from floorcycle.tower.model.reports import ALL_ZONES, Report
from floorcycle.tower.model.stamps import StepDate
from floorcycle.tower.records.revision import PricedOption, Revision

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def money(amount: Decimal | float) -> str:
    """An amount with thousands separators, and with cents only if it has any."""
    return f"{amount:,.2f}".removesuffix(".00")


def figure(number: float) -> str:
    """A count, or days with at most two decimals."""
    return f"{number:,.2f}".rstrip("0").removesuffix(".")


def count(number: float, noun: str, plural: str = "") -> str:
    """A number and its noun, such as "1 day" or "2 days"."""
    return f"{figure(number)} {noun if abs(number) == 1 else plural or noun + 's'}"


def shift(days: float) -> str:
    """A move in words, such as "2 days later"."""
    return f"{count(abs(days), 'day')} {'later' if days > 0 else 'earlier'}"


def clock(revision: Revision, stamp: StepDate) -> str:
    """The time of day to put after a date, where days are divided."""
    return f" {stamp.at:%H:%M}" if revision.time.steps_per_day > 1 else ""


def firm(floor: ZoneFloor) -> str:
    """The name of a floor's zone, marked if it is the site."""
    zone = floor.place.zone
    return f"{zone} (site)" if floor.is_site and zone.casefold() != "site" else zone


def has_own_calendar(floor: ZoneFloor) -> bool:
    """Whether a floor's zone works other days than the site."""
    return floor.time.plain != floor.site_time.plain


def load(delivery: Delivery) -> str:
    """Such as "62 pieces, 84.65 m³". Empty if neither is known."""
    pieces, volume = delivery.pieces, delivery.volume_m3
    return ", ".join([count(pieces or 0, "piece")] * bool(pieces) + [f"{figure(volume or 0)} m³"] * bool(volume))


def week(calendar: Calendar) -> str:
    """The names of a calendar's working weekdays."""
    return ", ".join(WEEKDAYS[day] for day in sorted(calendar.workdays))


def special_floors(revision: Revision) -> str:
    """Such as "floors 1-2, 20 take 9 days". Empty if there are none."""
    by_days: dict[int, list[int]] = {}
    for floor, days in sorted(revision.project.special_floors.items()):
        by_days.setdefault(days, []).append(floor)
    labels = revision.project.floor_names.labels
    return "; ".join(
        f"{re.sub(', ?', ', ', labels(floors))} take{'s' * (len(floors) == 1)} {count(days, 'day')}"
        for days, floors in by_days.items()
    )


def proof(outcome: Outcome | PricedOption) -> str:
    """In words, whether a result is optimal, or the bound that is proven."""
    return "optimal" if outcome.status == "optimal" else f"feasible, proven at least {money(outcome.bound)}"


def finish(revision: Revision) -> str:
    """The finish against the baseline, and against the first one where that differs."""
    late, agreed = revision.finish_day - revision.baseline_finish_day, revision.end_date(revision.baseline_finish_day)
    parts = [str(revision.finish_date)]
    if late:
        parts.append(f"{distance(late)} the baseline's {agreed}")
    elif revision.kind != "baseline":
        parts.append("on the baseline")
    if (slip := slip_since_first(revision)) is not None:
        parts.append(f"{distance(slip)} the first baseline's {revision.first_baseline_finish_date}")
    return ", ".join(parts)


def slip_since_first(revision: Revision) -> int | None:
    """Working days from the first baseline's finish to the plan's. None while the baseline still has that finish."""
    first = revision.first_baseline_finish_date
    if first == revision.end_date(revision.baseline_finish_day):
        return None
    return revision.finish_day - revision.calendar.day(first + dt.timedelta(1))


def distance(days: int) -> str:
    """Words to put before a date, such as "2 working days after", or "on"."""
    return f"{count(abs(days), 'working day')} {'after' if days > 0 else 'before'}" if days else "on"


def recovery(option: PricedOption, names: FloorNames = NO_NAMES) -> str:
    """When the site is back on the baseline."""
    if option.recovered_by_floor is None:
        return "never"
    return "never off it" if option.recovered_by_floor == 1 else f"end of {names.label(option.recovered_by_floor)}"


def cycle(revision: Revision) -> str:
    """The floor cycle of a revision, in words."""
    typical, span = revision.cycle.typical, revision.cycle.span_days
    overlap = f", each floor open for {span}" * (span > typical.cycle_days)
    return f"{count(typical.cycle_days, 'day')} a floor, {revision.cycle.static.work_days} of them work{overlap}"


def what_happened(report: Report, names: FloorNames = NO_NAMES) -> str:
    """What a report says, in words."""
    if report.withdraws:
        return "withdrawn"
    zones, days = ", ".join(map(str, (report.zone, *report.more_zones))), report.days or 0
    zones, s = "every zone" if zones == ALL_ZONES else zones, "" if report.more_zones else "s"
    where = f"{zones} {names.labels((report.floor or 0, *report.more_floors))}"
    work = f"{where}, activity {report.activity}"
    match report.kind:
        case "overrun":
            return f"{work} takes {count(abs(days), 'day')} {'longer' if days > 0 else 'less'}"
        case "hold":
            return f"{work} cannot start before {report.date}"
        case "transport":
            where += f", delivery {report.activity}" * bool(report.activity)
            verb = "is" if report.activity or (s and not report.more_floors) else "are"
            return f"{where} {verb} {count(abs(days), 'day')} {'longer' if days > 0 else 'less'} on the road"
        case "stoppage":
            return f"{zones} stop{s} for {count(days, 'day')} from {report.date}"
        case "progress":
            return f"{work} {_progress(report)}"
        case "shortage":
            length = f"for {count(days, 'day')}" if days else "for good"
            return f"{zones} lack{s} {report.amount} of the {report.resource} {length} from {report.date}"
        case "rework":
            length, wait = f" for {count(days, 'day')}" * bool(days), report.wait_days
            after = f" and {count(wait, 'day')} more" if wait else ""
            since = report.date or report.reported_on
            return f"{work} is done again{length} from {since}; {report.needed_by} waits for it{after}"
        case "overtime":
            return f"{zones} work{s} on {report.date:%A} {report.date}"
        case "pin":
            return f"{work} is to start on {report.date}"
        case "left" | "arrived" | "late_load":
            load = f"the load {f'{report.activity} ' if report.activity else ''}of {where}"
            if report.kind == "late_load":
                return f"{load} leaves {count(days, 'day')} after {report.date}"
            return f"{load} {report.kind} on {report.date}"


def _progress(report: Report) -> str:
    if report.says_not_begun:
        return f"had not begun by {report.reported_on}"
    said = [
        f"{verb} on {date}{f' at {time:%H:%M}' if time else ''}"
        for verb, date, time in (
            ("started", report.started, report.started_time),
            ("finished", report.finished, report.finished_time),
        )
        if date
    ]
    if report.remaining_days is not None:
        said.append(f"had {count(report.remaining_days, 'day')} left on {report.reported_on}")
    elif report.percent is not None:
        said.append(f"was {figure(report.percent)}% done on {report.reported_on}")
    forecasts = ("goes on from", report.resume_on), ("should finish on", report.expected_finish)
    return " and ".join([*said, *(f"{words} {date}" for words, date in forecasts if date)])
