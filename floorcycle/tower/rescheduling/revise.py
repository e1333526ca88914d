"""From one revision to the next."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from floorcycle.core.calendar import Calendar
from floorcycle.core.situation import Situation
from floorcycle.errors import Fault, InputError
from floorcycle.solve.engines.search import Deadline, Search
from floorcycle.solve.search.crew_offers import with_crew_released
from floorcycle.tower.model.baseline import Baseline
from floorcycle.tower.model.cycle import Outcome
from floorcycle.tower.model.plan import DayOff
from floorcycle.tower.model.project import Option, Policy, Project
from floorcycle.tower.past.notices import notices_of
from floorcycle.tower.records.ledger import News
from floorcycle.tower.records.revision import Change, Revision
from floorcycle.tower.rescheduling.absorption import absorbed_reports
from floorcycle.tower.rescheduling.days_off import with_days_off
from floorcycle.tower.rescheduling.options import Alternative, judged, price_options
from floorcycle.tower.rescheduling.overtime import Days, price_overtime
from floorcycle.tower.rescheduling.rebaseline import joined_calendars
from floorcycle.tower.rescheduling.standing import situation_of, standing_plan, still_holds

OVERTIME_SHARE = 0.35


@dataclass(frozen=True)
class RescheduleRequest:
    """All that a reschedule is made from. `baseline` is new if `project` has changed.

    `undone_to` is an earlier revision to go on from, where a mistake of the same day is taken back.
    """

    previous: Revision
    project: Project
    baseline: Baseline
    news: News
    as_of: dt.date
    named_option: Option | None = None
    undone_to: Revision | None = None


def revise(request: RescheduleRequest, search: Search, progress: Callable[[str], None] = lambda _: None) -> Revision:
    """Price the options, and give the revision that publishes one of them."""
    return next(_revisions(request, search, progress))


def revise_every_way(request: RescheduleRequest, search: Search, progress: Callable[[str], None]) -> list[Revision]:
    """Give what `revise` gives and then, from the same search, the revision that names each option."""
    return list(_revisions(request, search, progress))


def _revisions(request: RescheduleRequest, search: Search, progress: Callable[[str], None]) -> Iterator[Revision]:
    previous, draft, named = request.undone_to or request.previous, draft_of(request), request.named_option
    if named == "overtime" and not request.project.overtime_per_day:
        cause = "no zone has a price for a day off. Set one, such as overtime_per_day = 900 under [site]."
        raise InputError([Fault("project.toml", cause, column="overtime_per_day")])

    @cache
    def standing_with(days: Days) -> Revision:
        return as_booked if days == booked else with_days_off(as_booked, days)

    booked, as_booked = frozenset(draft.days_off), standing_plan(previous, draft)
    standing = standing_with(booked)
    situation = situation_of(standing)
    options, days = _priced(standing_with, booked, situation, named == "recover", search, progress)

    redating = _redating(previous, draft.calendar) if draft.kind == "rebaseline" else ""
    holds = still_holds(previous, standing, situation)
    if holds and not named:
        chosen = _unmoved(options)
        reason = f"The plan still holds at the same cost{'' if redating else ', so nothing moves'}."
        if request.undone_to:
            reason = f"What was taken back leaves no trace, so the plan of revision {previous.number} stands again."
    else:
        chosen, reason = _choose(options, named, draft.standing_option or request.project.operation.policy)
    absorbed = {report.report_id for report in request.news.fresh}
    if not holds:
        absorbed = set() if draft.kind == "rebaseline" else absorbed_reports(previous, standing, request.news.fresh)

    def publishing(chosen: str, reason: str, was_named: bool) -> Revision:
        standing, published = standing_with(days.get(chosen, booked)), options[chosen].priced
        revision = standing.with_schedule(options[chosen].situation.problem, options[chosen].schedule)
        finish: dict[str, Any] = (
            {}
            if revision.finished_at is None
            else {"finish_day": revision.finish_day, "finish_date": revision.finish_date}
        )
        return replace(
            revision,
            outcome=Outcome(published.cost, published.bound, published.status, search.engine, published.solve_seconds),
            ledger=tuple(replace(e, absorbed=True) if e.report.report_id in absorbed else e for e in draft.ledger),
            options=tuple(replace(option.priced, chosen=name == chosen, **finish) for name, option in options.items()),
            changes=tuple(_changes(request.previous, standing, revision)),
            notices=notices_of(revision, request.previous, request.news.fresh),
            reason=redating + reason,
            was_named=was_named,
        )

    yield publishing(chosen, reason, bool(named))
    for name in options:
        yield publishing(*_choose(options, name, "cheapest"), True)


def _priced(
    standing_with: Callable[[Days], Revision],
    booked: Days,
    situation: Situation,
    release: bool,
    search: Search,
    progress: Callable[[str], None],
) -> tuple[dict[str, Alternative], dict[str, Days]]:
    """The options, and the days off of those that do not have the `booked` ones.

    With `release`, `recover` and `overtime` start without the crew and the days off that have not begun.
    """
    standing, deadline = standing_with(booked), Deadline(search.time_limit)
    kept = frozenset(day for day in booked if not release or day.date < (standing.as_of or day.date))

    def situation_with(more: Days) -> Situation:
        morning = situation if kept | more == booked else situation_of(standing_with(kept | more))
        return with_crew_released(morning) if release else morning

    released = situation_with(frozenset())
    is_same, prices = kept == booked and released.previous == situation.previous, standing.project.overtime_per_day
    limit = search.time_limit * (1 - OVERTIME_SHARE * bool(prices))
    options = price_options(situation, replace(search, time_limit=limit), None if is_same else released, progress)
    if not prices:
        return options, {"recover": kept}
    progress("Pricing overtime")
    deadline = Deadline(max(deadline.left, search.time_limit * OVERTIME_SHARE))
    more, found = price_overtime(standing_with(kept), situation_with, options["recover"], search, deadline)
    options["overtime"] = replace(found, priced=replace(found.priced, days_off=tuple(sorted(more - booked))))
    return options, {"recover": kept, "overtime": kept | more}


def draft_of(request: RescheduleRequest) -> Revision:
    """The new revision, all but its plan and what that costs."""
    previous = request.previous
    is_same_policy = previous.project.operation.policy == request.project.operation.policy
    draft = replace(
        previous,
        number=previous.number + 1,
        kind="reschedule",
        project=request.project,
        baseline=request.baseline,
        as_of=request.as_of,
        ledger=request.news.ledger,
        days_off=(request.undone_to or previous).days_off,
        first_finish_date=previous.first_baseline_finish_date,
        standing_option=previous.standing_option if is_same_policy else None,
    )
    if request.project == previous.project:
        return draft
    calendar, own = joined_calendars(previous, request.project, request.as_of)
    draft = replace(draft, kind="rebaseline", calendar=calendar, supplier_calendars=own)
    return replace(draft, days_off=tuple(_still_off(draft, previous.days_off)))


def _redating(previous: Revision, calendar: Calendar) -> str:
    """A changed calendar moves dates without moving a day, which `changes` cannot show."""
    first = min(floor.time.date(min(previous.plan[place].starts)) for place, floor in previous.tower.items())
    first_day = previous.calendar.day(first)
    for day in range(first_day, previous.finish_day):
        if (was := previous.calendar.date(day)) != (now := calendar.date(day)):
            return f"The calendar has changed: work planned for {was} now falls on {now}, and later dates follow. "
    return ""


def _still_off(draft: Revision, days: Iterable[DayOff]) -> Iterator[DayOff]:
    """Changed data may have taken a zone away, or made a working day of its day off."""
    zones = {place.zone for place in draft.baseline.plan}
    for day in days:
        if day.zone in zones and not draft.supplier_calendars.get(day.zone, draft.calendar).is_working(day.date):
            yield day


def _unmoved(options: dict[str, Alternative]) -> str:
    """The option that the standing plan is, or else `keep`, which is added."""
    situation = options["push"].situation
    for name in ("recover", "add_crew", "push"):
        if options[name].schedule == situation.previous:
            return name
    options["keep"] = judged("keep", situation, situation.previous, options["recover"].bound, 0.0)
    return "keep"


def _choose(options: dict[str, Alternative], named: str | None, policy: Policy) -> tuple[str, str]:
    """Options rank by the days by which they miss pins, and then by cost."""
    ranks = {name: (each.priced.missed_days, each.priced.cost) for name, each in options.items()}
    cheapest = min(["recover", *options], key=ranks.__getitem__)
    # Without a price for days off, `overtime` is `recover`.
    chosen = named or (cheapest if policy == "cheapest" else policy if policy in options else "recover")
    if not named and policy == "cheapest":
        why = f"is the cheapest of the {'three' if len(options) == 3 else 'four'}"
        if any(cost < ranks[chosen][1] for _, cost in ranks.values()):
            why = "is the cheapest of those that come nearest to the pins"
        elif list(ranks.values()).count(ranks[chosen]) > 1:
            why = "costs no more than any other, and moves least"
    else:
        why = "was asked for" if named else "is the project's standing choice"
        if (dearer := ranks[chosen][1] - ranks[cheapest][1]) > 0:
            why += f"; it costs {dearer.normalize():,f} more than {cheapest}"
    return chosen, f"{chosen} {why}."


def _changes(previous: Revision, standing: Revision, revision: Revision) -> Iterator[Change]:
    """What has moved. Both starts count the new revision's steps."""
    for place, floor in standing.tower.items():
        old_floor, starts, was = previous.tower.get(place), revision.plan[place].starts, {}
        if old_floor:
            old = previous.plan[place].starts
            if old_floor.time.overtime or floor.time.overtime:
                old = tuple(old_floor.time.carry(start, floor.time) for start in old)
            if old_floor.zone is floor.zone and old == starts:
                continue
            was = dict(zip(old_floor.zone.position, old, strict=True))
        for activity, start in zip(floor.zone.activities, starts, strict=True):
            if was.get(activity.id) != start:
                yield Change(*place, activity.id, was.get(activity.id), start)
    before, after = previous.calendars.of, revision.calendars.of
    known = {work: before(work.zone).carry(start, after(work.zone)) for work, start in previous.rework}
    yield from (Change(*work, known.get(work), start) for work, start in revision.rework if known.get(work) != start)
