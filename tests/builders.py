"""Short ways to write tiny projects in tests."""

import datetime as dt
import re
from decimal import Decimal
from pathlib import Path

from floorcycle.model.baseline import Baseline
from floorcycle.model.calendar import Calendar
from floorcycle.model.costs import static_cost
from floorcycle.model.cycle import Cycle, FrontierPoint, Outcome, StaticPlan, ZonePlan
from floorcycle.model.project import Activity, Link, Project, Rates, Resource, TypicalFloor, Zone
from floorcycle.model.revision import Revision
from floorcycle.model.work import Load

DATA = Path(__file__).parent.parent / "data"
MONDAY = dt.date(2027, 3, 1)
EVERY_DAY = Calendar(MONDAY, frozenset(range(7)))
RATES = Rates(*map(Decimal, ("0.1", "50", "3", "8", "0.6", "0.4")))


def activity(id, duration, after="", needs=1, penalty=1, **more):
    """`after` is as in a file, such as "a,bSS+1"."""
    found = [re.fullmatch(r"(.+?)(?:(FS|SS|FF|SF)([+-]\d+)?)?", text) for text in after.split(",") if text]
    links = tuple(Link(m[1], m[2] or "FS", int(m[3] or 0)) for m in found)
    needs = (needs,) if isinstance(needs, int) else tuple(needs)
    return Activity(id, more.pop("name", f"Work {id}"), duration, Decimal(penalty), needs, links, **more)


def resource(name="labour", cost=10, **more):
    return Resource(name, Decimal(cost), **more)


def zone(id, *activities, resources=None, end_penalty=20, **more):
    resources = (resource(),) if resources is None else tuple(resources)
    return Zone(id, activities, resources, Decimal(end_penalty), **more)


def typical(cycle_days, site, *suppliers, rates=RATES, **more):
    return TypicalFloor(cycle_days, rates, site, suppliers, **more)


def agreed_cycle(floor):
    """The cycle that the zones' `planned_start`s spell out, with no solver and no bound on the shortest floor."""
    plans, starts = {}, {}
    for z in floor.zones:
        finishes = [start + days for start, days in zip(z.agreed_starts, z.durations, strict=True)]
        peak = Load.of(z, z.agreed_starts, finishes).peak()
        crew = tuple(used if r.size is None else r.size for r, used in zip(z.resources, peak, strict=True))
        plans[z.id] = ZonePlan(crew, z.agreed_starts, max(finishes), 0)
        shift = 0 if z is floor.site else floor.cycle_days - max(finishes)
        starts[z.id] = tuple(start + shift for start in z.agreed_starts)
    cost = static_cost(floor, floor.cycle_days, {id: plan.crew for id, plan in plans.items()})
    point = FrontierPoint(floor.cycle_days, plans, cost, "optimal")
    return Cycle(floor, StaticPlan(floor.cycle_days, (point,), Outcome(cost, cost, "optimal", "exact", 0.0)), starts)


def baseline_revision(cycle, floors, calendar=EVERY_DAY):
    baseline = Baseline.of(cycle, floors)
    plan = {place: floor.baseline for place, floor in baseline.tower().items()}
    project = Project("test", floors, calendar, cycle.typical)
    return Revision(0, "baseline", project, calendar, baseline, plan, cycle.static.outcome)
