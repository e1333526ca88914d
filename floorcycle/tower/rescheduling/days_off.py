"""A day off that is worked changes the numbers of the steps after it, but no date of a plan."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from floorcycle.core.calendar import Calendars
from floorcycle.core.pace import NO_STOPS, finish_step
from floorcycle.tower.model.delays import parts_in_force
from floorcycle.tower.model.plan import DayOff, Fact, Rest
from floorcycle.tower.past.progress import merged_progress
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rules.numbering import number_of


def with_days_off(standing: Revision, days: Iterable[DayOff]) -> Revision:
    """A standing plan with other days off booked from today on. That changes no date of its past."""
    other = replace(standing, days_off=tuple(sorted(days, key=lambda day: (day.date, day))))
    rows = parts_in_force(standing.reports) if any(row.expected_finish for row in standing.reports) else ()
    dated = {work for work, progress in merged_progress(rows).items() if progress.state.expected_finish}
    facts = tuple(_carried(fact, standing, other, fact.work in dated) for fact in standing.facts)
    return replace(on_the_same_dates(other, standing.calendars), facts=facts)


def on_the_same_dates(draft: Revision, old: Calendars) -> Revision:
    """The draft's plan, which counts the steps of `old`, in its own. Of its facts, only the paused are kept."""
    new, zones = draft.calendars, {place.zone for place in draft.plan}
    carry = {zone: partial(old.of(zone).carry, other=new.of(zone)) for zone in zones}
    site = partial(old.site.carry, other=new.site)
    facts = tuple(fact._replace(rest=_carried_rest(fact.rest, carry[fact.zone])) for fact in draft.facts if fact.rest)
    return replace(
        draft,
        facts=facts,
        plan={place: timing.converted(carry[place.zone], site) for place, timing in draft.plan.items()},
        bookings=tuple(b._replace(first=carry[b.zone](b.first), stop=carry[b.zone](b.stop)) for b in draft.bookings),
        rework=tuple(each._replace(start=carry[each.work.zone](each.start)) for each in draft.rework),
    )


def _carried_rest(rest: Rest, carry: Callable[[int], int]) -> Rest:
    return Rest(carry(rest.start), rest.steps, carry(rest.release))


def _carried(fact: Fact, standing: Revision, other: Revision, keeps_date: bool) -> Fact:
    """A fact in the steps of another revision's calendar. It has as many steps of work left, or else `keeps_date`."""
    old, new, now = standing.calendars.of(fact.zone), other.calendars.of(fact.zone), standing.now or 0
    if old == new:
        return fact
    shift, rest = new.step(now) - old.step(now), fact.rest and _carried_rest(fact.rest, partial(old.carry, other=new))
    start, finish = fact.start + shift, fact.finish + shift
    if keeps_date and not rest:
        finish = new.step(old.closes(fact.finish))
    elif fact.finish > old.step(now) and (number := number_of(standing.rules, fact.work)) is not None:
        task = standing.rules.tasks[number]
        first = max(fact.rest.start if fact.rest else fact.start, old.step(now))
        stopped = other.delays.stopped.get(fact.zone, NO_STOPS)
        steps = sum(step not in task.stopped for step in range(first, fact.finish))
        finish = finish_step(max(rest.start, new.step(now)) if rest else first + shift, steps, stopped)
    return fact._replace(start=start, finish=finish, rest=rest)
