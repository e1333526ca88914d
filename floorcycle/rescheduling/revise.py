"""From one revision to the next."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from floorcycle.engines.search import Search
from floorcycle.model.baseline import Baseline
from floorcycle.model.calendar import Calendar
from floorcycle.model.costs import total_cost
from floorcycle.model.cycle import Outcome
from floorcycle.model.judge import reschedule_breaches
from floorcycle.model.ledger import News
from floorcycle.model.plan import Plan, Tower
from floorcycle.model.project import Option, Policy, Project
from floorcycle.model.revision import Change, Revision
from floorcycle.model.situation import Situation
from floorcycle.rescheduling.absorption import absorbed_reports
from floorcycle.rescheduling.history import situation_on
from floorcycle.rescheduling.options import Alternative, judged, price_options
from floorcycle.rescheduling.rebaseline import carried_bookings, carried_over, joined_calendars


@dataclass(frozen=True)
class RescheduleRequest:
    """All that a reschedule is made from. `baseline` is new if `project` has changed."""

    previous: Revision
    project: Project
    baseline: Baseline
    news: News
    as_of: dt.date
    named_option: Option | None = None


def revise(request: RescheduleRequest, search: Search, progress: Callable[[str], None] = lambda _: None) -> Revision:
    """Price the options, and give the revision that publishes one of them."""
    previous, draft = request.previous, _draft(request)
    is_rebaseline, now = draft.kind == "rebaseline", draft.time.moment(request.as_of)
    standing = carried_over(previous, draft.project, draft.tower, request.as_of) if is_rebaseline else previous.plan
    situation = situation_on(draft.problem, draft.problem.schedule(standing, draft.bookings), now)
    situation, options = price_options(situation, search, request.named_option == "recover", progress)

    redating = _redating(previous, draft.calendar) if is_rebaseline else ""
    holds = not draft.delays.eases(previous.delays) and _holds_at_the_same_cost(situation, previous)
    if holds and not request.named_option:
        chosen = _unmoved(situation, options)
        reason = f"The plan still holds at the same cost{'' if redating else ', so nothing moves'}."
    else:
        chosen, reason = _choose(options, request.named_option, request.project.operation.policy)
    published, plan = options[chosen].priced, situation.problem.plan(options[chosen].schedule)

    absorbed = {report.report_id for report in request.news.fresh}
    if not holds:
        absorbed = set() if is_rebaseline else absorbed_reports(previous, now, request.news.fresh)
    return replace(
        draft,
        plan=plan,
        bookings=situation.problem.bookings(options[chosen].schedule),
        outcome=Outcome(published.cost, published.bound, published.status, search.engine, published.solve_seconds),
        ledger=tuple(replace(e, absorbed=True) if e.report.report_id in absorbed else e for e in draft.ledger),
        options=tuple(replace(option.priced, chosen=name == chosen) for name, option in options.items()),
        changes=tuple(_changes(previous, draft.tower, plan)),
        reason=redating + reason,
    )


def _draft(request: RescheduleRequest) -> Revision:
    """The new revision, all but its plan and what that costs."""
    previous = request.previous
    draft = replace(
        previous,
        number=previous.number + 1,
        kind="reschedule",
        project=request.project,
        baseline=request.baseline,
        as_of=request.as_of,
        ledger=request.news.ledger,
        first_finish_date=previous.first_baseline_finish_date,
    )
    if request.project == previous.project:
        return draft
    calendar, own = joined_calendars(previous, request.project, request.as_of)
    draft = replace(draft, kind="rebaseline", calendar=calendar, supplier_calendars=own)
    return replace(draft, bookings=tuple(carried_bookings(previous, draft.tower)))


def _redating(previous: Revision, calendar: Calendar) -> str:
    """A changed calendar moves dates without moving a day, which `changes` cannot show."""
    first = min(floor.time.date(min(previous.plan[place].starts)) for place, floor in previous.tower.items())
    first_day = previous.calendar.day(first)
    for day in range(first_day, previous.finish_day):
        if (was := previous.calendar.date(day)) != (now := calendar.date(day)):
            return f"The calendar has changed: work planned for {was} now falls on {now}, and later dates follow. "
    return ""


def _holds_at_the_same_cost(situation: Situation, previous: Revision) -> bool:
    was = total_cost(previous.problem, previous.schedule)
    is_as_dear = total_cost(situation.problem, situation.previous) == was
    return is_as_dear and not any(reschedule_breaches(situation, situation.previous))


def _unmoved(situation: Situation, options: dict[str, Alternative]) -> str:
    """The option that the standing plan is, or else `keep`, which is added."""
    for name in ("recover", "add_crew", "push"):
        if options[name].schedule == situation.previous:
            return name
    options["keep"] = judged("keep", situation, situation.previous, options["recover"].bound, 0.0)
    return "keep"


def _choose(options: dict[str, Alternative], named: Option | None, policy: Policy) -> tuple[str, str]:
    cheapest = min(("recover", "push", "add_crew"), key=lambda name: options[name].priced.cost)
    chosen = named or (cheapest if policy == "cheapest" else policy)
    if not named and policy == "cheapest":
        is_alone = sum(each.priced.cost == options[chosen].priced.cost for each in options.values()) == 1
        why = "is the cheapest of the three" if is_alone else "costs no more than any other, and moves least"
    else:
        why = "was asked for" if named else "is the project's standing choice"
        if dearer := options[chosen].priced.cost - options[cheapest].priced.cost:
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
