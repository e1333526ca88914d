"""Reschedules without files."""

from dataclasses import replace

from hypothesis import strategies as st

from floorcycle.buffering import place_buffers
from floorcycle.engines.search import Search
from floorcycle.model.ledger import take_in
from floorcycle.model.reports import Report
from floorcycle.planning import plan_static
from floorcycle.rescheduling.revise import RescheduleRequest, revise
from tests.builders import EVERY_DAY, RATES, baseline_revision, typical
from tests.strategies import zones

EXACT = Search(20, "exact")


def planned(floor, floors):
    return baseline_revision(place_buffers(floor, plan_static(floor, EXACT)), floors)


def report(id, day, zone=None, floor=None, activity=None, days=None, kind="overrun", on_day=None):
    date = None if on_day is None else EVERY_DAY.date(on_day)
    return Report(id, EVERY_DAY.date(day), kind, zone, floor, activity, days, date)


def after(previous, day, *reports, option=None, search=EXACT):
    """The revision that follows, as of a day."""
    as_of = previous.calendar.date(day)
    news = take_in(previous.ledger, reports, previous.baseline.cycles, as_of, previous.number + 1)
    assert not news.rejected
    return revise(RescheduleRequest(previous, previous.project, previous.baseline, news, as_of, option), search)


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
def reports(draw, revision, day, id, timely=False):
    """Any kind of report. A `timely` one concerns only what has not begun."""
    places = [p for p, timing in revision.plan.items() if not timely or min(timing.starts) >= day]
    place = draw(st.sampled_from(places))
    floor, timing = revision.tower[place], revision.plan[place]
    n = draw(st.integers(0, len(timing.starts) - 1))
    activity = floor.zone.activities[n].id
    match draw(st.sampled_from(["overrun", "overrun", "hold", "stoppage", *["transport"] * (not floor.is_site)])):
        case "overrun":
            days = draw(st.sampled_from([1, 2, 4, -1, -5])) if can_take_time(floor, n) else -1
            return report(id, day, *place, activity, days)
        case "hold":
            return report(id, day, *place, activity, kind="hold", on_day=timing.starts[n] + draw(st.integers(0, 3)))
        case "stoppage":
            first = timing.starts[n] + draw(st.integers(0, 2))
            return report(id, day, place.zone, days=draw(st.integers(1, 3)), kind="stoppage", on_day=first)
    return report(id, day, *place, days=draw(st.integers(1, 4)), kind="transport")
