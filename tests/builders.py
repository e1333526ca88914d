"""Short ways to write tiny projects in tests."""

import datetime as dt
import re
from decimal import Decimal
from pathlib import Path

from floorcycle.core.calendar import Calendar
from floorcycle.core.problem import Schedule
from floorcycle.core.slack import buffers
from floorcycle.solve.engines.builder import Builder
from floorcycle.tower.baselining import Kept, lay_out
from floorcycle.tower.model.cycle import Cycle, FrontierPoint, Outcome, StaticPlan, ZonePlan, floor_span, static_cost
from floorcycle.tower.model.project import Activity, Link, Project, Rates, TypicalFloor, Zone, ZoneResource
from floorcycle.tower.planning.network import Network
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rules.typical_floor import run_of_floors, typical_floor_faults

DATA = Path(__file__).parent.parent / "data"
MONDAY = dt.date(2027, 3, 1)
EVERY_DAY = Calendar(MONDAY, frozenset(range(7)))
RATES = Rates(*map(Decimal, ("0.1", "50", "3", "8", "0.6", "0.4")))


def activity(id, duration, after="", needs=1, penalty=1, **more):
    """`after` is as in a file, such as "a,bSS+1,c@-1,dFS+7ed". Lags count steps."""
    pattern = r"(.+?)(?:@([+-]\d+))?(?:(FS|SS|FF|SF)([+-]\d+)?(ed)?)?"
    found = [re.fullmatch(pattern, text) for text in after.split(",") if text]
    links = tuple(Link(m[1], m[3] or "FS", int(m[4] or 0), int(m[2] or 0), m[5] and int(m[4])) for m in found)
    needs = (needs,) if isinstance(needs, int) else tuple(needs)
    return Activity(id, more.pop("name", f"Work {id}"), duration, Decimal(penalty), needs, links, **more)


def resource(name="labour", cost=10, **more):
    return ZoneResource(name, Decimal(cost), **more)


def zone(id, *activities, resources=None, end_penalty=20, **more):
    resources = (resource(),) if resources is None else tuple(resources)
    return Zone(id, activities, resources, Decimal(end_penalty), **more)


def typical(cycle_days, site, *suppliers, rates=RATES, **more):
    return TypicalFloor(cycle_days, rates, site, suppliers, **more)


def agreed_cycle(floor):
    """The cycle that the zones' `planned_start`s spell out, with no solver and no bound on the shortest floor."""
    plans, starts = {}, {}
    for z in floor.zones:
        peak = Network(z).peak(z.agreed_starts, floor.period(z) * z.is_cyclic)
        crew = tuple(used if r.size is None else r.size for r, used in zip(z.resources, peak, strict=True))
        last = max(finishes(z, z.agreed_starts))
        plans[z.id] = ZonePlan(crew, z.agreed_starts, z.whole_days(last), 0)
        shift = 0 if z is floor.site else floor_span(floor, floor.cycle_days, z, plans[z.id]) - last
        starts[z.id] = tuple(start + shift for start in z.agreed_starts)
    cost = static_cost(floor, floor.cycle_days, {id: plan.crew for id, plan in plans.items()})
    point = FrontierPoint(floor.cycle_days, plans, cost, "optimal")
    return Cycle(floor, StaticPlan(floor.cycle_days, (point,), Outcome(cost, cost, "optimal", "exact", 0.0)), starts)


def baseline_revision(cycle, floors, calendar=EVERY_DAY, **settings):
    project = Project("test", floors, calendar, cycle.typical, **settings)
    return Revision.of_baseline(project, lay_out(project, cycle))


def continued(revision, kept_floors, cycle, floors):
    """A revision's baseline, with another cycle above some floors."""
    kept = dict.fromkeys((z.id for z in (*revision.cycle.typical.zones, *cycle.typical.zones)), kept_floors)
    project = Project("test", floors, revision.calendar, cycle.typical)
    return lay_out(project, cycle, Kept(revision.calendars, revision.baseline, kept))


def finishes(z, starts):
    return [start + steps for start, steps in zip(starts, z.durations, strict=True)]


def floor_faults(z, crew, starts, end, period=None):
    """What a floor that is given the steps from 0 to `end` breaks, if it is begun every `period` steps."""
    early = [(n, "starts before step 0") for n, start in enumerate(starts) if start < 0]
    return [*early, *typical_floor_faults(z, crew, starts, period or end, end)]


def floor_buffers(z, crew, starts, end):
    problem = run_of_floors(z, crew, starts, end)
    return buffers(problem, Schedule(problem.baseline, [0] * len(problem.hires)))[:-1]


def placed(z, crew, order, earliest):
    """One floor alone, by the plain builder."""
    problem = run_of_floors(z, crew)
    builder = Builder(problem, [0] * len(problem.hires))
    builder.place(order, earliest)
    return tuple(builder.starts[:-1])
