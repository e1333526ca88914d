"""The plan that stands, in the terms of the next revision: its calendars, its facts and its rework."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from floorcycle.core.calendar import Calendars
from floorcycle.core.costs import total_cost
from floorcycle.core.elements import ANY_TIME
from floorcycle.core.judge import reschedule_breaches
from floorcycle.core.problem import Schedule
from floorcycle.core.situation import Situation
from floorcycle.solve.engines.builder import Builder
from floorcycle.solve.search.history import situation_on
from floorcycle.tower.model.delays import parts_in_force
from floorcycle.tower.model.plan import Fact, Place, Plan, Work
from floorcycle.tower.past.facts import fact_of, merged_progress
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rescheduling.rebaseline import carried_bookings, carried_over


def standing_plan(previous: Revision, draft: Revision) -> Revision:
    """The draft, with the previous plan in it and the facts that its reports give. The two need not agree."""
    draft = replace(draft, facts=(), plan=previous.plan, bookings=previous.bookings, rework=previous.rework)
    if previous.calendars.has_overtime or draft.calendars.has_overtime:
        draft = _on_the_same_dates(draft, previous.calendars)
    plan, bookings = draft.plan, draft.bookings
    if draft.kind == "rebaseline":
        plan, bookings = carried_over(previous, draft), tuple(carried_bookings(draft))
    return replace(draft, plan=plan, bookings=bookings, facts=tuple(_facts(previous, draft, plan)))


def situation_of(standing: Revision) -> Situation:
    assert standing.now is not None
    return situation_on(standing.problem, _with_new_rework(standing, standing.now), standing.now)


def still_holds(previous: Revision, standing: Revision, situation: Situation) -> bool:
    """Whether the plan keeps the rules at its old cost, and nothing has happened that could make it cheaper."""
    if _overtime(previous) != _overtime(standing) or standing.delays.eases(previous.delays):
        return False
    if {fact[:3] for fact in previous.facts} - {fact[:3] for fact in standing.facts}:
        return False
    for fact in set(standing.facts).difference(previous.facts):
        if (was := _planned(previous, Work(*fact[:3]))) and fact.finish < was[1]:
            return False
    is_as_dear = total_cost(situation.problem, situation.previous) == total_cost(previous.problem, previous.schedule)
    return is_as_dear and not any(reschedule_breaches(situation, situation.previous))


def _overtime(revision: Revision) -> set[object]:
    zones = {place.zone for place in revision.baseline.plan} if revision.calendars.has_overtime else ()
    return {(zone, date) for zone in zones for date in revision.calendars.of(zone).overtime}


def _on_the_same_dates(draft: Revision, old: Calendars) -> Revision:
    """Overtime moves no date of the plan, so its steps are counted anew."""
    new, zones = draft.calendars, {place.zone for place in draft.plan}
    carry = {zone: partial(old.of(zone).carry, other=new.of(zone)) for zone in zones}
    site = partial(old.site.carry, other=new.site)
    return replace(
        draft,
        plan={place: timing.converted(carry[place.zone], site) for place, timing in draft.plan.items()},
        bookings=tuple(b._replace(first=carry[b.zone](b.first), stop=carry[b.zone](b.stop)) for b in draft.bookings),
        rework=tuple(each._replace(start=carry[each.work.zone](each.start)) for each in draft.rework),
    )


def _facts(previous: Revision, draft: Revision, plan: Plan) -> Iterator[Fact]:
    for work, progress in sorted(merged_progress(parts_in_force(draft.reports)).items()):
        floor = draft.tower[Place(work.zone, work.floor)]
        n, old = floor.zone.position[work.activity], previous.calendars.of(work.zone)
        start = plan[floor.place].starts[n]
        finish = floor.finish(n, start)
        if was := _planned(previous, work):
            finish = floor.time.step(old.closes(was[1])) if was[1] > was[0] else start
        yield fact_of(progress, floor, n, (start, finish), draft.project.operation)


def _planned(revision: Revision, work: Work) -> tuple[int, int] | None:
    """An activity's start and finish, if the revision has it."""
    floor = revision.tower.get(Place(work.zone, work.floor))
    if floor is None or (n := floor.zone.position.get(work.activity)) is None:
        return None
    start = revision.plan[floor.place].starts[n]
    return start, floor.finish(n, start)


def _with_new_rework(standing: Revision, now: int) -> Schedule:
    """New rework goes into the first gap that the plan leaves, if that is soon enough, and else as soon as it may."""
    problem, schedule, known = standing.problem, standing.schedule, dict(standing.rework)
    pieces = [(each.work, floor) for each, floor in zip(problem.rework(schedule), problem.rework_floors, strict=True)]
    if not (new := [floor.work.start for work, floor in pieces if work not in known]):
        return schedule
    builder = Builder(problem, schedule.hired)
    for number, start in enumerate(schedule.starts):
        if number not in new:
            builder.put(number, start)
    for number in new:
        task = problem.tasks[number]
        soonest = max(task.release, task.time.step(now))
        gap = builder.first_start(number, soonest)
        waiting = ((after, lag) for after, lag in problem.lags_from[number] if lag.rule == "rework")
        fits = all(problem.allowed_from(n, lag, task.finish(gap)) <= schedule.starts[n] for n, lag in waiting)
        builder.put(number, gap if fits else soonest)
        builder.put(number + 1, builder.first_start(number + 1, ANY_TIME))
    return schedule._replace(starts=builder.starts)
