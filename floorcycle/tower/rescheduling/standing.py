"""The plan that stands, in the terms of the next revision: its calendars, its facts and its rework."""

from dataclasses import replace

from floorcycle.core.costs import total_cost
from floorcycle.core.judge import reschedule_breaches
from floorcycle.core.pace import ANY_TIME
from floorcycle.core.problem import Schedule
from floorcycle.core.situation import Situation
from floorcycle.solve.engines.builder import Builder
from floorcycle.tower.model.plan import Place, Work
from floorcycle.tower.past.update import with_past
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rescheduling.days_off import on_the_same_dates
from floorcycle.tower.rescheduling.rebaseline import carried_bookings, carried_over, kept_floors
from floorcycle.tower.rules.plans import rework_starts


def standing_plan(previous: Revision, draft: Revision) -> Revision:
    """The draft, with the previous plan in it and the past that its reports give. The two need not agree."""
    carried = ("plan", "bookings", "rework", "due")
    paused = tuple(fact for fact in previous.facts if fact.rest)
    draft = replace(draft, **{name: getattr(previous, name) for name in carried}, facts=paused, passed=())
    if previous.calendars.has_overtime or draft.calendars.has_overtime:
        draft = on_the_same_dates(draft, previous.calendars)
    if draft.kind == "rebaseline":
        assert draft.as_of
        kept = kept_floors(previous, draft.project, draft.as_of)
        due = tuple(each for each in draft.due if each.task.floor <= kept.get(each.task.zone, 0))
        draft = replace(draft, plan=carried_over(previous, draft), bookings=tuple(carried_bookings(draft)), due=due)
    return with_past(_without_redated_rework(previous, draft) if draft.rework else draft)


def situation_of(standing: Revision) -> Situation:
    """The morning that the searches start from."""
    assert standing.now is not None
    problem, schedule = standing.problem, _with_new_rework(standing, standing.now)
    history = {number: schedule.starts[number] for number in standing.begun if not _is_waiting(standing, number)}
    for floor in problem.rework_floors:
        end = floor.end
        if floor.work.start in history and schedule.starts[end] < problem.tasks[end].time.step(standing.now):
            history[end] = schedule.starts[end]
    return Situation(problem, schedule, standing.now, history).without_holdbacks(history)


def still_holds(previous: Revision, standing: Revision, situation: Situation) -> bool:
    """Whether the plan keeps the rules at its old cost, and nothing has happened that could make it cheaper."""
    if _overtime(previous) != _overtime(standing) or standing.delays.eases(previous.delays):
        return False
    if {fact.work for fact in previous.facts} - {fact.work for fact in standing.facts}:
        return False
    for fact in set(standing.facts).difference(previous.facts):
        if (was := _planned_finish(previous, fact.work)) is not None and fact.finish < was:
            return False
    is_as_dear = total_cost(situation.problem, situation.previous) == total_cost(previous.problem, previous.schedule)
    return is_as_dear and not any(reschedule_breaches(situation, situation.previous))


def _is_waiting(standing: Revision, number: int) -> bool:
    """Whether a task that has begun is paused, with its rest still to be planned."""
    return number in standing.numbered_facts and not standing.problem.tasks[number].is_fact


def _overtime(revision: Revision) -> set[object]:
    zones = {place.zone for place in revision.baseline.plan} if revision.calendars.has_overtime else ()
    return {(zone, date) for zone in zones for date in revision.calendars.of(zone).overtime}


def _without_redated_rework(previous: Revision, draft: Revision) -> Revision:
    """Rework whose report now gives another date is planned as if it were new."""
    dates = ({row.rework_id: row.date for row in revision.delays.rework} for revision in (previous, draft))
    redated = {id for id, _ in next(dates).items() - next(dates).items()}
    rework = tuple(each for each in draft.rework if each.work.activity not in redated)
    return replace(draft, rework=rework, due=tuple(each for each in draft.due if each.task.id not in redated))


def _planned_finish(revision: Revision, work: Work) -> int | None:
    floor = revision.tower.get(Place(work.zone, work.floor))
    if floor is None or (n := floor.zone.position.get(work.activity)) is None:
        return None
    return floor.finish(n, revision.plan[floor.place].starts[n])


def _with_new_rework(standing: Revision, now: int) -> Schedule:
    """New rework goes into the first gap that the plan leaves, if that is soon enough, and else as soon as it may."""
    problem, schedule, known = standing.problem, standing.schedule, dict(standing.rework)
    pieces = [
        (each.work, floor) for each, floor in zip(rework_starts(problem, schedule), problem.rework_floors, strict=True)
    ]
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
