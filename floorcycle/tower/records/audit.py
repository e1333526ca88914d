"""The last check of a revision before it is published, apart from whatever made it."""

from collections.abc import Iterator
from dataclasses import replace

from floorcycle.core.costs import money_cost
from floorcycle.core.judge import breaches
from floorcycle.tower.model.cycle import static_cost
from floorcycle.tower.records.revision import Revision


def revision_faults(revision: Revision) -> Iterator[str]:
    """All that is wrong with a revision's plan, its stated cost or its bound."""
    shape = {place: (len(t.starts), len(t.extra), len(t.dispatches)) for place, t in revision.baseline.plan.items()}
    if shape != {place: (len(t.starts), len(t.extra), len(t.dispatches)) for place, t in revision.plan.items()}:
        yield "the plan does not hold each zone's floors once"
        return
    problem, schedule = revision.problem, revision.schedule
    # A holdback may give way. The run then warns of it.
    yield from (b.describe(problem) for b in breaches(replace(problem, holdbacks={}), schedule, revision.now))
    if {each.work for floor in revision.tower.values() for each in floor.rework} != dict(revision.rework).keys():
        yield "the plan does not hold each piece of rework once"
    for place, floor in revision.tower.items():
        for resource, size in zip(floor.zone.resources, floor.crew, strict=True):
            if resource.size not in (None, size) or (resource.max is not None and size > resource.max):
                yield f"{place.zone} floor {place.floor}: a {resource.name} crew of {size} is outside its limits"
    outcome, cost = revision.outcome, money_cost(problem, schedule)
    if revision.kind == "baseline":
        if any(charge.amount for charge in revision.charges if charge.kind != "milestone"):
            yield "the baseline deviates from itself, or misses a delivery window"
        static = revision.cycle.static
        crews = {zone: plan.crew for zone, plan in static.zones.items()}
        cost = static_cost(revision.cycle.typical, static.work_days, crews)
    if outcome.objective != cost:
        yield f"the plan costs {cost}, not the stated {outcome.objective}"
    if outcome.bound > cost or (outcome.status == "optimal" and outcome.bound < cost):
        yield f"a bound of {outcome.bound} does not fit a plan that is {outcome.status} at {cost}"
