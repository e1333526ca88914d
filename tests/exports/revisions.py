"""Small revisions that hold everything an export must carry."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal

from floorcycle.core.calendar import Calendar
from floorcycle.core.judge import breaches
from floorcycle.core.situation import Situation
from floorcycle.solve.search.push import push
from floorcycle.tower.model.project import Milestone, Operation
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.revision import Entry
from floorcycle.tower.rules.plans import plan_of
from tests.builders import MONDAY, activity, agreed_cycle, baseline_revision, continued, resource, typical, zone
from tests.rescheduling.support import after

# Wednesday 3 March is a holiday and Saturday 13 March is worked.
CALENDAR = Calendar(MONDAY, frozenset(range(5)), frozenset({dt.date(2027, 3, 3)}), frozenset({dt.date(2027, 3, 13)}))
SITE = zone(
    "Z",
    activity("01", 2, needs=2, planned_start=0, name="Set out"),
    activity("2", 3, "01SS+1,01FF+1", planned_start=2, name="Hoist walls"),
    activity("3", 2, "2FS-1", planned_start=5, name="Grout"),
    activity("4", 1, "3SF+3", planned_start=7, name="Inspect"),
    activity("5", 0, "4", needs=0, planned_start=10, name="Signed off"),
    resources=[resource(size=3, max=5)],
)


def factory(id="A"):
    work = activity("cast", 3, planned_start=0), activity("cure", 2, "castFS+1", planned_start=4)
    return zone(id, *work, transit_days=2, needed_by=("2",), pieces=62, volume_m3=84.65)


def agreed(site=SITE, suppliers=("A",), floors=2):
    return baseline_revision(agreed_cycle(typical(10, site, *map(factory, suppliers))), floors, CALENDAR)


def mixed(day_starts=dt.time(7), hours=10):
    """Half days, two floors open, a slow floor 1, a contract date, and a factory that cures on a week of its own."""
    halves = {"steps_per_day": 2}
    site = zone(
        "Z",
        activity("walls", 3, "pour@-1SS+1", planned_start=0),
        activity("planks", 1, "walls", planned_start=3),
        activity("pour", 3, "planks", planned_start=4),
        resources=[resource(size=2)],
        open_floors=2,
        **halves,
    )
    works = zone(
        "F",
        activity("cast", 2, planned_start=0),
        activity("panels", 0, "castFS+8ed", needs=0, planned_start=10, needed_by=("walls",), pieces=16),
        activity("slabs", 1, "cast", planned_start=2, needed_by=("planks",), pieces=36),
        open_floors=4,
        transit_days=0.5,
        **halves,
    )
    return baseline_revision(
        agreed_cycle(typical(3, site, works)),
        4,
        CALENDAR,
        operation=Operation(day_starts=day_starts, hours_per_day=Decimal(hours)),
        supplier_calendars={"F": Calendar(MONDAY, frozenset(range(1, 7)), frozenset({dt.date(2027, 3, 2)}))},
        special_floors={1: 4},
        milestones=(Milestone("Topping out", 4, dt.date(2027, 3, 18), Decimal(500)),),
    )


def mixed_and_delayed():
    """The factory stops for a day and a half, and the panels of floor 3 are half a day longer on the road."""
    return pushed(
        mixed(),
        Report("r1", MONDAY, "stoppage", "F", days=1.5, date=dt.date(2027, 2, 27)),
        Report("r2", MONDAY, "transport", "F", 3, "panels", days=0.5),
    )


def reported():
    """As of Thursday 4 March: walls is finished, planks is under way, and there is news of every other kind."""
    as_of, site = dt.date(2027, 3, 4), {"zone": "Z", "floor": 1}
    reports = (
        Report("", as_of, "progress", **site, activity="walls", started=MONDAY, finished=dt.date(2027, 3, 2)),
        Report("", as_of, "progress", **site, activity="planks", started=dt.date(2027, 3, 2), remaining_days=1),
        Report("W", as_of, "rework", "F", 2, "cast", needed_by="pour", wait_days=1),
        Report("S", as_of, "shortage", "Z", days=2, date=dt.date(2027, 3, 9), resource="labour", amount=1),
        Report("O", as_of, "overtime", "Z", date=dt.date(2027, 3, 7)),
    )
    return after(mixed(), 3, *reports, option="push")


def at_night():
    return mixed(dt.time(20))


def pushed(revision, *reports):
    """The revision after these reports, with all work on the first day that the rules allow."""
    ledger = tuple(Entry(report, 1, False) for report in reports)
    revision = replace(revision, number=1, kind="reschedule", as_of=MONDAY, ledger=ledger)
    long_ago = revision.time.begins(-99)
    schedule, _ = push(Situation(revision.problem, revision.schedule, long_ago, {}))
    assert not list(breaches(revision.problem, schedule))
    return replace(revision, plan=plan_of(revision.problem, schedule))


def delayed():
    """The site stops on days 3 and 4, under "2"; the second lorry is five days late."""
    return pushed(
        agreed(),
        Report("r1", MONDAY, "stoppage", "Z", days=2, date=dt.date(2027, 3, 5), cause="=wind"),
        Report("r2", MONDAY, "transport", "A", 2, days=5),
        Report("r3", MONDAY, "overrun", "Z", 1, "3", days=1),
    )


def lapsed():
    """ "01" ran long after "2" had begun, so the FF link between them no longer holds."""
    ledger = (Entry(Report("r1", MONDAY, "overrun", "Z", 1, "01", days=3), 1, True),)
    revision = replace(agreed(), number=1, kind="reschedule", as_of=CALENDAR.date(4), ledger=ledger)
    assert not list(breaches(revision.problem, revision.schedule, revision.now))
    return revision


def rebaselined():
    """From floor 2 the site has other work and another crew, and B supplies it in place of A."""
    work = activity("2", 4, planned_start=0, name="Hoist more"), activity("9", 1, "2", planned_start=5)
    cycle = agreed_cycle(typical(8, zone("Z", *work, resources=[resource("crane")]), factory("B")))
    revision = agreed()
    baseline = continued(revision, 1, cycle, 3)
    return replace(revision, number=1, kind="rebaseline", baseline=baseline, plan=baseline.plan)
