"""The crew that a morning has booked, and the crew that it may still hire."""

from dataclasses import replace

from floorcycle.core.elements import Hire
from floorcycle.core.situation import Situation


def with_crew_released(situation: Situation) -> Situation:
    """The same morning, without the extra crew of floors and periods not yet begun."""
    previous = situation.previous
    hired = [0 if amount and situation.is_open(n) else amount for n, amount in enumerate(previous.hired)]
    return replace(situation, previous=previous._replace(hired=hired))


def with_periods_on_offer(situation: Situation, last_step: int) -> Situation:
    """The same morning, with crew on offer to zones that overlap, for each cycle up to a site step."""
    problem, booked = situation.problem, set(situation.problem.hires)
    site = problem.floor_of(problem.site_ends[-1])
    time, offers = problem.tasks[site.end].time.plain, []
    last_step = problem.tasks[site.end].time.convert(last_step, time)
    cycles = range(max(-(-time.step(situation.now) // site.period), 0), -(-last_step // site.period))
    for floor in {
        floor.place.zone: floor for floor in problem.floors if floor.open_floors > 1 and not floor.is_rework
    }.values():
        own = problem.tasks[floor.work.start].time
        periods = [range(*(time.convert(n * site.period, own) for n in (k, k + 1))) for k in cycles]
        offers += [Hire(r, None, period) for r in floor.resources for period in periods if period and floor.may_hire]
    if not (offers := [hire for hire in offers if hire not in booked]):
        return situation
    previous = situation.previous._replace(hired=situation.previous.hired + [0] * len(offers))
    return replace(situation, problem=replace(problem, hires=[*problem.hires, *offers]), previous=previous)
