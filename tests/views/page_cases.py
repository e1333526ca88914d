"""Runs for the page to show, made without a solver."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

from floorcycle.tower.model.cycle import Outcome
from floorcycle.tower.model.plan import Place, site_floors
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.forecast import Driver, FloorRisk, Forecast, FrontierRisk
from floorcycle.tower.records.revision import Change, PricedOption
from floorcycle.tower.records.run import Request, Run
from tests.builders import MONDAY, activity, agreed_cycle, baseline_revision, typical, zone
from tests.exports.revisions import CALENDAR, SITE, agreed, pushed


def run_of(revision, **more):
    return Run(Request(Path(), Path()), None, (), revision, **more)


def rescheduled(site=SITE, supplier="A", cause="wind"):
    """All four kinds of report, extra crew on floor 2, and a frontier of two points."""
    before = agreed(site, (supplier,))
    static = before.cycle.static
    faster = replace(static.frontier[0], work_days=9, objective=static.outcome.objective + 5)
    cycle = replace(before.cycle, static=replace(static, frontier=(faster, *static.frontier)))
    revision = pushed(
        baseline_revision(cycle, 2, CALENDAR),
        Report("r1", MONDAY, "stoppage", "Z", days=2, date=dt.date(2027, 3, 5), cause=cause),
        Report("r2", MONDAY, "transport", supplier, 2, days=5),
        Report("r3", MONDAY, "overrun", "Z", 1, "3", days=1),
        Report("r4", MONDAY, "hold", "Z", 1, "2", date=dt.date(2027, 3, 4)),
    )
    plan = revision.plan | {Place("Z", 2): revision.plan[Place("Z", 2)]._replace(extra=(2,))}
    cost = sum(charge.amount for charge in replace(revision, plan=plan).charges)
    changes = tuple(
        Change(*place, work.id, was, now)
        for place, floor in revision.tower.items()
        for work, was, now in zip(floor.zone.activities, floor.baseline.starts, plan[place].starts, strict=True)
        if was != now
    )
    return replace(
        revision,
        plan=plan,
        outcome=Outcome(cost, cost, "optimal", "auto", 0.0),
        options=(PricedOption("add_crew", cost, cost, "optimal", revision.finish_day, None, 0.0, True),),
        changes=changes,
        reason="add_crew was asked for.",
    )


def forecast_of(revision):
    ends = [(floor.place.floor, revision.plan[floor.place].end) for floor in site_floors(revision.tower)]
    floors = tuple(FloorRisk(floor, end + 1, end + 3, end + 6, 0.25) for floor, end in ends)
    site, finish = revision.cycle.typical.site, revision.finish_day
    drivers = (Driver(site.id, None, None, 2, 1), *(Driver(site.id, a.id, a.name, 0.4, 0.2) for a in site.activities))
    frontier = tuple(
        FrontierRisk(p.work_days, float(p.objective), finish, finish + 1, finish + 2, 0.5, 10, p.work_days == 10)
        for p in revision.cycle.static.frontier
    )
    return Forecast(revision.number, revision.today, 1000, 0, 1234.5, floors, drivers, frontier)


def chain(id, length, **more):
    needs = 1 if more.get("resources") is None else ()
    return zone(id, *(activity(str(n + 1), 1, needs=needs, planned_start=n) for n in range(length)), **more)


def tall_tower():
    suppliers = (chain(f"S{n + 1}", 60) for n in range(20))
    return baseline_revision(agreed_cycle(typical(62, chain("Z", 60), *suppliers)), 60, CALENDAR)


def one_long_floor():
    """2,000 activities, with no supplier and no resource."""
    return baseline_revision(agreed_cycle(typical(2000, chain("Z", 2000, resources=()))), 1, CALENDAR)
