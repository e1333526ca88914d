"""The last check of a revision before it is published, apart from whatever made it."""

from collections.abc import Iterator

from floorcycle.model.costs import deviation_cost, static_cost
from floorcycle.model.revision import Revision
from floorcycle.model.rules import plan_faults


def revision_faults(revision: Revision) -> Iterator[str]:
    yield from plan_faults(revision.tower, revision.plan, revision.today)
    outcome, cost = revision.outcome, deviation_cost(revision.tower, revision.plan)
    if revision.kind == "baseline":
        if cost:
            yield "the baseline deviates from itself, or misses a delivery window"
        static = revision.cycle.static
        crews = {zone: plan.crew for zone, plan in static.zones.items()}
        cost = static_cost(revision.cycle.typical, static.work_days, crews)
    if outcome.objective != cost:
        yield f"the plan costs {cost}, not the stated {outcome.objective}"
    if outcome.bound > cost or (outcome.status == "optimal" and outcome.bound < cost):
        yield f"a bound of {outcome.bound} does not fit a plan that is {outcome.status} at {cost}"
