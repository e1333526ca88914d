"""Prices `push`, `recover` and `add_crew`, which share one calendar. `overtime.py` prices the fourth option."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from floorcycle.core.costs import money_cost, pin_price, total_cost
from floorcycle.core.judge import reschedule_breaches
from floorcycle.core.problem import Schedule
from floorcycle.core.situation import Situation
from floorcycle.errors import BrokenPlanError
from floorcycle.solve.engines.search import Deadline, Search
from floorcycle.solve.search.blocks import blocks
from floorcycle.solve.search.crew_offers import with_periods_on_offer
from floorcycle.solve.search.goal import lateness_of
from floorcycle.solve.search.incumbent import Incumbent
from floorcycle.solve.search.portfolio import improve
from floorcycle.solve.search.push import push, push_and_reorder
from floorcycle.tower.model.cycle import Status
from floorcycle.tower.records.revision import PricedOption
from floorcycle.tower.rescheduling.actions import hirings

RECOVER_SHARE = 0.7


@dataclass(frozen=True)
class Alternative:
    """One option's schedule with the situation that it answers, its bound as the searches count it, and its price."""

    situation: Situation
    schedule: Schedule
    bound: Decimal
    priced: PricedOption


def price_options(
    situation: Situation,
    search: Search,
    released: Situation | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> dict[str, Alternative]:
    """`add_crew` gets the time that `recover` leaves. `released` is `recover`'s morning, if it drops what is booked."""
    clock = Deadline(0)
    pushed, gave_way = push(situation)
    top = situation.problem.site_ends[-1]
    situation = with_periods_on_offer(situation.without_holdbacks(gave_way), pushed.starts[top])
    pushed, push_seconds = pushed._replace(hired=situation.previous.hired), clock.elapsed
    standing = [] if any(reschedule_breaches(situation, situation.previous)) else [situation.previous]
    own, known = situation, [pushed, *standing]
    if released:
        first, gave_way = push(released)
        own, known = released.without_holdbacks(gave_way), [first]

    progress("Finding the cheapest way back")
    deadline = Deadline(search.time_limit * RECOVER_SHARE)
    recover = searched(own, known, search, deadline)
    recover_seconds, recover_cut = deadline.elapsed, was_cut_short(recover, deadline)

    progress("Pricing extra crew")
    deadline = Deadline(search.time_limit * (1 - RECOVER_SHARE) + deadline.left)
    add_crew = Incumbent(situation, True, pushed if released else recover.leader.schedule)
    if not released and add_crew.is_soonest and recover.leader.cost <= add_crew.bound + _cheapest_hire(add_crew):
        add_crew.bound = max(add_crew.bound, recover.bound)  # No hire could pay, so `recover` has searched this.
    else:
        _improved(add_crew, standing, search, deadline, is_hard=not recover.is_optimal)
    add_crew_cut = was_cut_short(add_crew, deadline)
    if not released and add_crew.leader.schedule.hired == situation.previous.hired:
        recover.offer(add_crew.leader.schedule)

    # With a pin missed, more crew and a later finish might miss it by less.
    is_soonest = add_crew.is_soonest and add_crew.leader.missed <= situation.problem.missed_steps(add_crew.soonest)
    return {
        "push": judged("push", situation, pushed, Decimal(0) if released else recover.bound, push_seconds),
        "recover": judged("recover", own, recover.leader.schedule, recover.bound, recover_seconds, True, recover_cut),
        "add_crew": judged(
            "add_crew", situation, add_crew.leader.schedule, add_crew.bound, deadline.elapsed, is_soonest, add_crew_cut
        ),
    }


def searched(situation: Situation, known: Sequence[Schedule], search: Search, deadline: Deadline) -> Incumbent:
    """The best schedule with no further crew that is found by the deadline, starting from some that keep the rules."""
    return _improved(Incumbent(situation, False, known[0]), known[1:], search, deadline)


def _improved(
    best: Incumbent, known: Sequence[Schedule], search: Search, deadline: Deadline, is_hard: bool = False
) -> Incumbent:
    cut = blocks(best.situation)
    for schedule in known:
        best.offer(schedule)
    if not best.is_optimal and (reordered := push_and_reorder(best.situation, cut, best.may_hire)):
        best.offer(reordered)
    improve(best, cut, search, deadline, is_hard)
    return best


def _cheapest_hire(best: Incumbent) -> Decimal:
    """The least that any further crew costs."""
    situation, problem = best.situation, best.situation.problem
    prices = (
        problem.resources[hire.resource].rate
        * (len(hire.period or ()) if hire.floor is None else best.spans.get(problem.floors[hire.floor].end, 0))
        for hire, most, booked in zip(problem.hires, situation.most_hired, situation.previous.hired, strict=True)
        if most > booked
    )
    return min(prices, default=Decimal("Infinity"))


def was_cut_short(best: Incumbent, deadline: Deadline) -> bool:
    """Whether the time ran out, with a gain in its second half."""
    return not deadline.left and best.gains > 0 and best.since_gain.elapsed < deadline.elapsed / 2


def judged(
    option: str,
    situation: Situation,
    schedule: Schedule,
    bound: Decimal,
    seconds: float,
    is_soonest: bool = True,
    was_improving: bool = False,
) -> Alternative:
    """Judge and price a schedule from the schedule alone. Its bound holds for plans that miss pins by no more."""
    problem = situation.problem
    if breach := next(reschedule_breaches(situation, schedule), None):
        raise BrokenPlanError(f"The {option} plan breaks a rule, so nothing was published: {breach.describe(problem)}")
    cost, least = money_cost(problem, schedule), problem.money(max(bound - pin_price(problem, schedule), Decimal(0)))
    if least > cost:
        raise BrokenPlanError(f"The {option} plan costs {cost}, below its bound of {least}, so nothing was published.")
    top, lateness = problem.site_ends[-1], lateness_of(problem, schedule.starts)
    time, recovered_by = problem.tasks[top].time, lateness + 1 if lateness < len(problem.site_ends) else None
    status: Status = "optimal" if is_soonest and total_cost(problem, schedule) <= bound else "feasible"
    priced = PricedOption(
        *(option, cost, least, status, time.day_up(schedule.starts[top]), recovered_by, seconds),
        finish_date=time.date(schedule.starts[top] - 1),
        hirings=tuple(hirings(situation, schedule)),
        was_improving=was_improving,
        missed_days=time.days(problem.missed_steps(schedule.starts)),
    )
    return Alternative(situation, schedule, bound, priced)
