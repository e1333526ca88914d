"""Prices `push`, `recover` and `add_crew`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from floorcycle.engines.search import Deadline, Search
from floorcycle.errors import BrokenPlanError
from floorcycle.model.costs import total_cost
from floorcycle.model.cycle import Status
from floorcycle.model.judge import reschedule_breaches
from floorcycle.model.problem import Schedule
from floorcycle.model.revision import PricedOption
from floorcycle.model.situation import Situation
from floorcycle.rescheduling.blocks import blocks
from floorcycle.rescheduling.goal import lateness_of
from floorcycle.rescheduling.history import with_crew_released, with_periods_on_offer
from floorcycle.rescheduling.incumbent import Incumbent
from floorcycle.rescheduling.portfolio import improve
from floorcycle.rescheduling.push import hurry, push

RECOVER_SHARE = 0.65


@dataclass(frozen=True)
class Alternative:
    """One option's schedule, its bound as the searches count it, and its price."""

    schedule: Schedule
    bound: Decimal
    priced: PricedOption


def price_options(
    situation: Situation, search: Search, release_crew: bool = False, progress: Callable[[str], None] = lambda _: None
) -> tuple[Situation, dict[str, Alternative]]:
    """The options, and the situation in whose terms they are. `add_crew` gets the time that `recover` leaves.

    `release_crew` lets `recover` drop the extra crew that has not begun.
    """
    clock = Deadline(0)
    pushed, gave_way = push(situation)
    top = situation.problem.site_ends[-1]
    situation = with_periods_on_offer(situation.without_holdbacks(gave_way), pushed.starts[top])
    pushed, push_seconds = pushed._replace(hired=situation.previous.hired), clock.elapsed
    released, first = with_crew_released(situation) if release_crew else situation, pushed
    if same_crews := released.previous == situation.previous:
        released = situation
    else:
        first, gave_way = push(released)
        released = released.without_holdbacks(gave_way)
    cut, holds = blocks(situation), not any(reschedule_breaches(situation, situation.previous))

    progress("Finding the cheapest way back")
    deadline = Deadline(search.time_limit * RECOVER_SHARE)
    recover = _start(released, cut, False, [first, situation.previous] if holds and same_crews else [first])
    improve(recover, cut, search, deadline)
    recover_seconds = deadline.elapsed

    progress("Pricing extra crew")
    deadline = Deadline(search.time_limit * (1 - RECOVER_SHARE) + deadline.left)
    first = recover.leader.schedule if same_crews else pushed
    add_crew = _start(situation, cut, True, [first, situation.previous] if holds else [first])
    improve(add_crew, cut, search, deadline)
    if same_crews and add_crew.leader.schedule.hired == situation.previous.hired:
        recover.offer(add_crew.leader.schedule)

    return situation, {
        "push": judged("push", situation, pushed, recover.bound if same_crews else Decimal(0), push_seconds),
        "recover": judged("recover", released, recover.leader.schedule, recover.bound, recover_seconds),
        "add_crew": judged(
            "add_crew", situation, add_crew.leader.schedule, add_crew.bound, deadline.elapsed, add_crew.is_soonest
        ),
    }


def judged(
    option: str, situation: Situation, schedule: Schedule, bound: Decimal, seconds: float, is_soonest: bool = True
) -> Alternative:
    """Judge and price a schedule from the schedule alone."""
    problem = situation.problem
    if breach := next(reschedule_breaches(situation, schedule), None):
        raise BrokenPlanError(f"The {option} plan breaks a rule, so nothing was published: {breach.describe(problem)}")
    cost, least = problem.money(total_cost(problem, schedule)), problem.money(bound)
    if least > cost:
        raise BrokenPlanError(f"The {option} plan costs {cost}, below its bound of {least}, so nothing was published.")
    top, lateness = problem.site_ends[-1], lateness_of(problem, schedule.starts)
    finish_day = problem.tasks[top].time.day_up(schedule.starts[top])
    recovered_by = lateness + 1 if lateness < len(problem.site_ends) else None
    status: Status = "optimal" if is_soonest and cost == least else "feasible"
    return Alternative(schedule, bound, PricedOption(option, cost, least, status, finish_day, recovered_by, seconds))


def _start(situation: Situation, cut: Sequence[Sequence[int]], may_hire: bool, known: Sequence[Schedule]) -> Incumbent:
    best = Incumbent(situation, may_hire, known[0])
    for schedule in known[1:]:
        best.offer(schedule)
    if not best.is_optimal and (hurried := hurry(situation, cut, may_hire)):
        best.offer(hurried)
    return best
