"""Reschedules without files."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal

from hypothesis import reject
from hypothesis import strategies as st

from floorcycle.core.calendar import Calendar
from floorcycle.errors import NoPlanError
from floorcycle.solve.engines.search import Search
from floorcycle.tower.buffering import place_buffers
from floorcycle.tower.model.project import Milestone
from floorcycle.tower.model.reports import Report
from floorcycle.tower.planning import plan_static
from floorcycle.tower.records.ledger import take_in
from floorcycle.tower.rescheduling.revise import RescheduleRequest, revise
from floorcycle.tower.rescheduling.undo import plan_to_go_on_from
from tests.builders import EVERY_DAY, MONDAY, RATES, baseline_revision, typical
from tests.strategies import overlapping_zones, zones

EXACT = Search(20, "exact")


def planned(floor, floors, *calendar, **settings):
    return baseline_revision(place_buffers(floor, plan_static(floor, EXACT)), floors, *calendar, **settings)


def report(id, day, zone=None, floor=None, activity=None, days=None, kind="overrun", on_day=None, **more):
    date = None if on_day is None else EVERY_DAY.date(on_day)
    return Report(id, EVERY_DAY.date(day), kind, zone, floor, activity, days, date, **more)


def progress(id, day, *work, started=None, finished=None, **more):
    dates = {"started": started, "finished": finished}
    dates = {name: EVERY_DAY.date(value) for name, value in dates.items() if value is not None}
    return report(id, day, *work, kind="progress", **dates, **more)


def after(previous, day, *reports, option=None, search=EXACT, may_reject=False, since=()):
    """The revision that follows, as of so many dates after the tower's first Monday. `since` are older ones."""
    as_of = EVERY_DAY.date(day)
    news = take_in(previous.ledger, reports, previous.baseline.cycles, as_of, previous.number + 1)
    assert not news.rejected or may_reject
    earlier = {revision.number: revision for revision in (*since, previous)}
    undone_to = plan_to_go_on_from(previous, news.ledger, as_of, lambda number: earlier.get(number - 1))
    request = RescheduleRequest(previous, previous.project, previous.baseline, news, as_of, option)
    return revise(request if undone_to is previous else replace(request, undone_to=undone_to), search)


def can_take_time(floor, n):
    return all(need <= size for need, size in zip(floor.zone.activities[n].needs, floor.crew, strict=True))


def priced(revision):
    return {option.option: option for option in revision.options}


@st.composite
def towers(draw, notice=(0, 0, 2)):
    """A baseline of a few small floors, with little or no float."""
    site = draw(zones("Z", most=4, longest=3, notice_days=draw(st.sampled_from(notice))))
    suppliers = [
        draw(
            zones(
                id,
                most=3,
                longest=3,
                notice_days=draw(st.sampled_from(notice)),
                transit_days=draw(st.integers(0, 2)),
                needed_by=draw(st.sampled_from([(), *((id,) for id in site.position)])),
                max_early_days=draw(st.sampled_from([None, 0, 2])),
            )
        )
        for id in "AB"[: draw(st.integers(0, 2))]
    ]
    rates = replace(RATES, window_ratio=RATES.window_ratio * draw(st.sampled_from([1, 3])))
    fastest = plan_static(typical(40, site, *suppliers), EXACT).frontier[0].work_days
    floor = typical(fastest + draw(st.integers(0, 2)), site, *suppliers, rates=rates)
    return planned(floor, draw(st.integers(2, 4)))


@st.composite
def real_towers(draw, **offers):
    """As `towers`, mixing overlap, half days, own calendars, curing, call-offs, special floors and a contract date."""
    steps, notice = draw(st.sampled_from([1, 1, 2])), st.sampled_from([0, 0, 1])
    site = draw(overlapping_zones("Z", steps_per_day=steps, notice_days=draw(notice)))
    weeks = st.sampled_from([7, 6, 5]).map(lambda days: frozenset(range(days)))
    holidays = st.frozensets(st.integers(-9, 12).map(EVERY_DAY.date), max_size=2)
    calendar, suppliers, own = Calendar(MONDAY, draw(weeks), draw(holidays)), [], {}
    for id in "A"[: draw(st.integers(0, 3))]:
        z = draw(overlapping_zones(id, 3, 2, False, steps_per_day=steps, notice_days=draw(notice)))
        rows, called = list(z.activities), st.sampled_from([(), *((id,) for id in site.position)])
        if draw(st.booleans()):
            rows = [replace(row, needed_by=draw(called)) for row in rows]
        for n, row in enumerate(rows):
            curing = (replace(k, elapsed=k.lag) if k.lag > 0 and not k.lapses else k for k in row.links)
            rows[n] = replace(row, links=tuple(curing))
        z = replace(z, activities=tuple(rows), open_floors=z.open_floors + draw(st.sampled_from([1, 2, 0])))
        z = replace(z, transit_days=draw(st.integers(0, 2)) / steps, max_early_days=draw(st.sampled_from([None, 0, 2])))
        suppliers.append(z if z.names_deliveries else replace(z, needed_by=draw(called)))
        if draw(st.booleans()):
            own[id] = Calendar(MONDAY, draw(weeks), draw(holidays))
    if draw(st.integers(0, 3)) == 3:
        row = draw(st.sampled_from(site.activities))
        site = replace(site, special=(replace(row, duration=draw(st.integers(0, 3)), floors=(2,)),))
    floor = typical(20, site, *suppliers, rates=replace(RATES, window_ratio=Decimal("0.4")))
    cycle_days, floors = (
        plan_static(floor, EXACT).frontier[0].work_days + draw(st.integers(0, 1)),
        draw(st.integers(2, 4)),
    )
    special = draw(st.dictionaries(st.integers(1, floors), st.integers(cycle_days, cycle_days + 2), max_size=1))
    due = st.integers(3, 20).map(lambda day: Milestone("Roof", floors, MONDAY + dt.timedelta(day), Decimal(9)))
    settings = {"special_floors": special, "milestones": tuple(draw(st.lists(due, max_size=1))), **offers}
    try:
        return planned(replace(floor, cycle_days=cycle_days), floors, calendar, supplier_calendars=own, **settings)
    except NoPlanError:
        reject()


@st.composite
def reports(draw, revision, day, id, timely=False):
    """A delay of any kind. A `timely` one concerns only what has not begun."""
    places = [p for p, timing in revision.plan.items() if not timely or min(timing.starts) >= day]
    place = draw(st.sampled_from(places))
    floor, timing = revision.tower[place], revision.plan[place]
    n = draw(st.integers(0, len(timing.starts) - 1))
    activity, begins = floor.zone.activities[n].id, EVERY_DAY.day(floor.time.date(timing.starts[n]))
    match draw(st.sampled_from(["overrun", "overrun", "hold", "stoppage", *["transport"] * (not floor.is_site)])):
        case "overrun":
            days = draw(st.sampled_from([1, 2, 4, -1, -5])) if can_take_time(floor, n) else -1
            return report(id, day, *place, activity, days)
        case "hold":
            return report(id, day, *place, activity, kind="hold", on_day=begins + draw(st.integers(0, 3)))
        case "stoppage":
            first = begins + draw(st.integers(0, 2))
            return report(id, day, place.zone, days=draw(st.integers(1, 3)), kind="stoppage", on_day=first)
    return report(id, day, *place, days=draw(st.integers(1, 4)), kind="transport")


@st.composite
def facts(draw, revision, day, id):
    """Progress on any activity, with no regard to the plan or its rules."""
    place = draw(st.sampled_from(list(revision.plan)))
    floor = revision.tower[place]
    n, started = draw(st.integers(0, len(floor.durations) - 1)), day - draw(st.integers(0, 6))
    ends = [{"finished": draw(st.integers(started, day))}]
    if can_take_time(floor, n):
        ends += {}, {"remaining_days": draw(st.integers(1, 3))}, {"percent": 40}
    end = draw(st.sampled_from(ends))
    started = None if end and draw(st.integers(0, 4)) == 4 else started
    return progress(id, day, *place, floor.zone.activities[n].id, started=started, **end)


@st.composite
def site_news(draw, revision, day, id):
    """A report of any kind at all."""
    kind = draw(st.sampled_from(["progress", "shortage", "rework", "overtime", "pin", "delay"]))
    if kind in ("progress", "delay"):
        return draw((facts if kind == "progress" else reports)(revision, day, id))
    place = draw(st.sampled_from(list(revision.plan)))
    floor, soon = revision.tower[place], day + draw(st.integers(-2, 5))
    n = draw(st.integers(0, len(floor.durations) - 1))
    work = (*place, floor.zone.activities[n].id)
    match kind:
        case "shortage":
            crew, days = draw(st.sampled_from(floor.zone.resources)).name, draw(st.sampled_from([1, 3, None]))
            return report(
                id, day, place.zone, None, None, days, kind, soon, resource=crew, amount=draw(st.integers(1, 2))
            )
        case "rework":
            waiting = draw(st.sampled_from(list(revision.tower["Z", place.floor].zone.position)))
            return report(
                id, day, *work, None, kind, soon, needed_by=waiting, wait_days=draw(st.sampled_from([None, 1]))
            )
        case "overtime":
            return report(id, day, place.zone, kind=kind, on_day=soon + 6 - soon % 7)
    planned = EVERY_DAY.day(floor.time.date(revision.plan[place].starts[n]))
    return report(id, day, *work, kind=kind, on_day=planned + draw(st.integers(-2, 2)))
