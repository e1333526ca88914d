"""From one revision to the next."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from floorcycle.engines.search import Search
from floorcycle.model.baseline import Baseline
from floorcycle.model.calendar import Calendar
from floorcycle.model.costs import deviation_cost
from floorcycle.model.cycle import Outcome
from floorcycle.model.ledger import News
from floorcycle.model.plan import Plan, Tower
from floorcycle.model.project import Option, Policy, Project
from floorcycle.model.reports import Delays
from floorcycle.model.revision import Change, Revision
from floorcycle.model.situation import Situation
from floorcycle.rescheduling.absorption import absorbed_reports
from floorcycle.rescheduling.history import situation_on
from floorcycle.rescheduling.options import WayOut, price_options, way_out
from floorcycle.rescheduling.rebaseline import carried_over


@dataclass(frozen=True)
class Brief:
    """All that a reschedule is made from. `baseline` and `calendar` are new if `project` has changed."""

    previous: Revision
    project: Project
    baseline: Baseline
    calendar: Calendar
    news: News
    as_of: dt.date
    named_option: Option | None = None


def revise(brief: Brief, search: Search, progress: Callable[[str], None] = lambda _: None) -> Revision:
    previous, today = brief.previous, brief.calendar.day(brief.as_of)
    is_rebaseline = brief.project != previous.project
    delays = Delays.of((entry.report for entry in brief.news.ledger), brief.calendar)
    tower = brief.baseline.tower(delays)
    standing = carried_over(previous, tower, brief.as_of, today) if is_rebaseline else previous.plan
    situation = situation_on(tower, standing, today)
    ways = price_options(situation, search, brief.named_option == "recover", progress)

    redating = _redating(previous, brief.calendar) if is_rebaseline else ""
    holds = not delays.eases(previous.delays) and _holds_at_the_same_cost(situation, previous)
    if holds and not brief.named_option:
        chosen = _unmoved(situation, ways)
        reason = f"The plan still holds at the same cost{'' if redating else ', so nothing moves'}."
    else:
        chosen, reason = _choose(ways, brief.named_option, brief.project.operation.policy)
    published = ways[chosen].priced
    changes = tuple(_changes(previous, tower, ways[chosen].plan))

    fresh = {report.report_id for report in brief.news.fresh}
    if holds:
        absorbed = fresh
    elif is_rebaseline:
        absorbed = set()
    else:
        known = (entry.report for entry in previous.ledger)
        absorbed = absorbed_reports(brief.baseline, brief.calendar, standing, today, known, brief.news.fresh)
    return Revision(
        number=previous.number + 1,
        kind="rebaseline" if is_rebaseline else "reschedule",
        project=brief.project,
        calendar=brief.calendar,
        baseline=brief.baseline,
        plan=ways[chosen].plan,
        outcome=Outcome(published.cost, published.bound, published.status, search.engine, published.solve_seconds),
        as_of=brief.as_of,
        ledger=tuple(replace(e, absorbed=True) if e.report.report_id in absorbed else e for e in brief.news.ledger),
        options=tuple(replace(way.priced, chosen=name == chosen) for name, way in ways.items()),
        changes=changes,
        reason=redating + reason,
    )


def _redating(previous: Revision, calendar: Calendar) -> str:
    """A changed calendar moves dates without moving a day, which `changes` cannot show."""
    first_day = min(min(timing.starts) for timing in previous.plan.values())
    for day in range(first_day, previous.finish_day):
        if (was := previous.calendar.date(day)) != (now := calendar.date(day)):
            return f"The calendar has changed: work planned for {was} now falls on {now}, and later dates follow. "
    return ""


def _holds_at_the_same_cost(situation: Situation, previous: Revision) -> bool:
    was = Decimal(0) if previous.kind == "baseline" else previous.outcome.objective
    return deviation_cost(situation.tower, situation.previous) == was and situation.allows(situation.previous)


def _unmoved(situation: Situation, ways: dict[str, WayOut]) -> str:
    """The option that the standing plan is, or else `keep`, which is added."""
    for name in ("recover", "add_crew", "push"):
        if ways[name].plan == situation.previous:
            return name
    ways["keep"] = way_out("keep", situation, situation.previous, ways["recover"].priced.bound, 0.0)
    return "keep"


def _choose(ways: dict[str, WayOut], named: Option | None, policy: Policy) -> tuple[str, str]:
    cheapest = min(("recover", "push", "add_crew"), key=lambda name: ways[name].priced.cost)
    chosen = named or (cheapest if policy == "cheapest" else policy)
    if not named and policy == "cheapest":
        is_alone = sum(way.priced.cost == ways[chosen].priced.cost for way in ways.values()) == 1
        why = "is the cheapest of the three" if is_alone else "costs no more than any other, and moves least"
    else:
        why = "was asked for" if named else "is the project's standing choice"
        if dearer := ways[chosen].priced.cost - ways[cheapest].priced.cost:
            why += f"; it costs {dearer.normalize():,f} more than {cheapest}"
    return chosen, f"{chosen} {why}."


def _changes(previous: Revision, tower: Tower, plan: Plan) -> Iterator[Change]:
    for place, floor in tower.items():
        old_floor, starts = previous.tower.get(place), plan[place].starts
        if old_floor and old_floor.zone is floor.zone and previous.plan[place].starts == starts:
            continue
        was = dict(zip(old_floor.zone.position, previous.plan[place].starts, strict=True)) if old_floor else {}
        for activity, start in zip(floor.zone.activities, starts, strict=True):
            if was.get(activity.id) != start:
                yield Change(*place, activity.id, was.get(activity.id), start)
