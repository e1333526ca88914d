"""Phrases that every view says the same way."""

from decimal import Decimal

from floorcycle.model.cycle import Outcome
from floorcycle.model.reports import Report
from floorcycle.model.revision import PricedOption, Revision


def money(amount: Decimal | float) -> str:
    return f"{amount:,.2f}".removesuffix(".00")


def figure(number: float) -> str:
    """A count, or days with at most two decimals."""
    return f"{number:,.2f}".rstrip("0").removesuffix(".")


def count(number: float, noun: str, plural: str = "") -> str:
    return f"{figure(number)} {noun if abs(number) == 1 else plural or noun + 's'}"


def shift(days: float) -> str:
    return f"{count(abs(days), 'day')} {'later' if days > 0 else 'earlier'}"


def proof(outcome: Outcome | PricedOption) -> str:
    return "optimal" if outcome.status == "optimal" else f"feasible, proven at least {money(outcome.bound)}"


def finish(revision: Revision) -> str:
    late, date = revision.finish_day - revision.baseline_finish_day, revision.end_date(revision.finish_day)
    if not late:
        return str(date) if revision.kind == "baseline" else f"{date}, on the baseline"
    agreed = revision.end_date(revision.baseline_finish_day)
    return f"{date}, {count(abs(late), 'working day')} {'after' if late > 0 else 'before'} the baseline's {agreed}"


def recovery(option: PricedOption) -> str:
    """When the site is back on the baseline."""
    if option.recovered_by_floor is None:
        return "never"
    return "never off it" if option.recovered_by_floor == 1 else f"end of floor {option.recovered_by_floor}"


def cycle(revision: Revision) -> str:
    typical, span = revision.cycle.typical, revision.cycle.span_days
    overlap = f", each floor open for {span}" * (span > typical.cycle_days)
    return f"{count(typical.cycle_days, 'day')} a floor, {revision.cycle.static.work_days} of them work{overlap}"


def what_happened(report: Report) -> str:
    where, days = f"{report.zone} floor {report.floor}", report.days or 0
    if report.withdraws:
        return "withdrawn"
    match report.kind:
        case "overrun":
            change = "longer" if days > 0 else "less"
            return f"{where}, activity {report.activity} takes {count(abs(days), 'day')} {change}"
        case "hold":
            return f"{where}, activity {report.activity} cannot start before {report.date}"
        case "transport":
            where += f", delivery {report.activity}" * bool(report.activity)
            return f"{where} is {count(abs(days), 'day')} {'longer' if days > 0 else 'less'} on the road"
        case "stoppage":
            return f"{report.zone} stops for {count(days, 'day')} from {report.date}"
