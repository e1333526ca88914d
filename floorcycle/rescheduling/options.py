"""Prices `push`, `recover` and `add_crew`."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from floorcycle.engines.search import Deadline, Search
from floorcycle.errors import BrokenPlanError
from floorcycle.model.costs import deviation_cost
from floorcycle.model.plan import Plan, recovered_by_floor, tower_finish_day
from floorcycle.model.revision import PricedOption
from floorcycle.model.situation import Situation
from floorcycle.rescheduling.best import Best
from floorcycle.rescheduling.history import with_crew_released
from floorcycle.rescheduling.portfolio import improve
from floorcycle.rescheduling.push import hurry, push

RECOVER_SHARE = 0.65


@dataclass(frozen=True)
class WayOut:
    plan: Plan
    priced: PricedOption


def price_options(
    situation: Situation, search: Search, release_crew: bool = False, progress: Callable[[str], None] = lambda _: None
) -> dict[str, WayOut]:
    """`release_crew` lets `recover` drop the extra crew of floors not yet begun. `add_crew` gets the time it leaves."""
    clock = Deadline(0)
    pushed = push(situation)
    push_seconds = clock.elapsed
    released = with_crew_released(situation) if release_crew else situation
    same_crews = released.previous == situation.previous

    progress("Finding the cheapest way back")
    deadline = Deadline(search.time_limit * RECOVER_SHARE)
    recover = _start(released, False, pushed if same_crews else push(released))
    improve(recover, search, deadline)
    recover_seconds = deadline.elapsed

    progress("Pricing extra crew")
    deadline = Deadline(search.time_limit * (1 - RECOVER_SHARE) + deadline.left)
    add_crew = _start(situation, True, recover.leader.plan if same_crews else pushed)
    improve(add_crew, search, deadline)
    if same_crews and all(now.extra == situation.previous[place].extra for place, now in add_crew.leader.plan.items()):
        recover.offer(add_crew.leader.plan)

    push_bound = recover.bound if same_crews else Decimal(0)
    return {
        "push": way_out("push", situation, pushed, push_bound, push_seconds),
        "recover": way_out("recover", released, recover.leader.plan, recover.bound, recover_seconds),
        "add_crew": way_out(
            "add_crew", situation, add_crew.leader.plan, add_crew.bound, deadline.elapsed, add_crew.lag_is_least
        ),
    }


def way_out(
    option: str, situation: Situation, plan: Plan, bound: Decimal, seconds: float, is_soonest: bool = True
) -> WayOut:
    """Judge and price a plan from the plan alone."""
    if fault := next(situation.faults(plan), None):
        raise BrokenPlanError(f"The {option} plan breaks a rule, so nothing was published: {fault}")
    tower = situation.tower
    cost = deviation_cost(tower, plan)
    if bound > cost:
        raise BrokenPlanError(f"The {option} plan costs {cost}, below its bound of {bound}, so nothing was published.")
    ends = tower_finish_day(tower, plan), recovered_by_floor(tower, plan)
    is_proven = is_soonest and cost == bound
    return WayOut(plan, PricedOption(option, cost, bound, "optimal" if is_proven else "feasible", *ends, seconds))


def _start(situation: Situation, may_hire: bool, plan: Plan) -> Best:
    best = Best(situation, may_hire, plan)
    best.offer(hurry(situation, may_hire))
    if situation.previous != best.leader.plan and situation.allows(situation.previous):
        best.offer(situation.previous)
    return best
