"""The static plan, from first floors to the frontier."""

from collections.abc import Callable
from decimal import Decimal

from floorcycle.solve.engines.search import Deadline, Search
from floorcycle.tower.model.cycle import StaticPlan
from floorcycle.tower.model.project import TypicalFloor
from floorcycle.tower.planning.agenda import open_topics
from floorcycle.tower.planning.dispatcher import Dispatcher, QuestionGroup
from floorcycle.tower.planning.explain import refuse_oversized_needs, why_no_plan
from floorcycle.tower.planning.first_floors import start_off, trim
from floorcycle.tower.planning.frontier import SHORTENING_SHARE, Frontier
from floorcycle.tower.planning.patience import Patience

TRIMMING_SHARE = 0.2
NEWS_SECONDS = 2.0


def plan_static(typical: TypicalFloor, search: Search, progress: Callable[[str], None] = lambda _: None) -> StaticPlan:
    """The `work_days` and crews of least P. Raises NoPlanError on proof that there are none, else OutOfTimeError."""
    deadline = Deadline(search.time_limit)
    refuse_oversized_needs(typical.zones)
    frontier = Frontier(typical)
    for staircase in frontier.zones:
        if staircase.agreed_starts is not None:
            staircase.offer(staircase.floor_of(staircase.agreed_starts, staircase.cycle_days))
        if staircase.agreed_starts is None or not staircase.zone.is_cyclic:
            start_off(staircase)
    for staircase in frontier.free:
        trim(staircase, staircase.cycle_days, TRIMMING_SHARE * search.time_limit / len(frontier.free))
    progress("Choosing crews")
    quiet, patience = Deadline(NEWS_SECONDS), Patience(search.time_limit, len(frontier.free))

    def agenda() -> list[QuestionGroup]:
        nonlocal quiet
        if (topics := open_topics(frontier)) and not frontier.unfitted():
            cost, work_days = min((cost, days) for days, cost in frontier.costs())
            bound = min(cost for _, cost in frontier.bounds())
            if patience.is_over(search.time_limit - reserve - deadline.left, cost, bound):
                return []
            if not quiet.left:
                quiet = Deadline(NEWS_SECONDS)
                progress(_news(cost, work_days, bound))
        return topics

    reserve = 2 * SHORTENING_SHARE * search.time_limit * any(staircase.zone.is_cyclic for staircase in frontier.free)
    deadline.extend(-reserve)
    Dispatcher(agenda, search, deadline, progress).settle()
    deadline.extend(reserve)
    if frontier.unfitted():
        raise why_no_plan(frontier, search, deadline, progress)
    return frontier.plan(search, deadline)


def _news(cost: Decimal, work_days: int, bound: Decimal) -> str:
    standing = "proven; completing the frontier" if bound == cost else f"none can be below {bound:,.2f}"
    return f"Choosing crews: P = {cost:,.2f} in {work_days} work days, {standing}"
