"""The typical cycle, the factories' yards and the call-off list."""

import datetime as dt
from dataclasses import replace

from floorcycle.app.views.factories import factories
from floorcycle.app.views.page_call_offs import call_off_list
from floorcycle.app.views.page_cycle import cycle_chart
from floorcycle.app.views.page_firms import look_aheads
from floorcycle.files.listings.contract_dates import contract_dates
from floorcycle.files.listings.dates import Today
from tests.exports.revisions import agreed, mixed, mixed_and_delayed


def test_work_past_the_cycles_end_goes_on_as_the_floor_below():
    chart = cycle_chart(mixed().cycle)
    assert [(mark.step, mark.steps, mark.floor) for mark in chart.work[-1].marks] == [(4, 2, "n"), (0, 1, "n−1")]
    assert chart.crews == [("labour", 2, [2, 1, 1, 1, 1, 1])]


def test_the_cycles_arrivals_are_those_of_the_baseline():
    for revision in (agreed(), mixed()):
        top, chart = list(revision.tower.values())[-1], cycle_chart(revision.cycle)
        begins = top.baseline.starts[0] - revision.cycle.starts["Z"][0]
        drawn = [mark.step - mark.floors_up * chart.steps for line in chart.deliveries for mark in line.marks]
        assert drawn == sorted(delivery.arrival(revision.plan) - begins for delivery in top.deliveries)


def test_pieces_are_in_the_yard_from_their_casting_until_they_leave():
    revision = mixed()
    [factory] = factories(revision)
    stays = []
    for floor in factory.floors:
        made = dict(zip(("panels", None, "slabs"), floor.finishes(revision.plan[floor.place]), strict=True))
        for load in floor.deliveries:
            stays += [
                (floor.time.closes(made[load.id]), revision.time.begins(load.dispatch(revision.plan)), load.pieces)
            ]
    assert factory.stock == [(at, sum(n for made, left, n in stays if made <= at < left)) for at, _ in factory.stock]
    assert (factory.unit, factory.stock[-1][1]) == ("pieces", 0)
    assert factory.peak[0] > 16


def test_call_offs_are_listed_by_day_from_today():
    calls = call_off_list(mixed_and_delayed(), Today(3, dt.date(2027, 3, 5)))
    listed = [(call.delivery.supplier.floor, call.delivery.id) for _, day in calls.soon for call in day]
    assert listed == [(floor, load) for floor in (2, 3, 4) for load in ("panels", "slabs")]
    assert all(call.arrives.date == date for date, day in calls.soon for call in day)
    assert call_off_list(agreed(suppliers=()), None) is None


def test_a_contract_date_is_met_or_missed():
    revision = mixed()
    [milestone] = revision.project.milestones

    def verdict(day):
        project = replace(revision.project, milestones=(replace(milestone, date=dt.date(2027, 3, day)),))
        return contract_dates(replace(revision, project=project))[0].verdict

    assert revision.end_date(revision.finish_day) == dt.date(2027, 3, 18)
    assert [verdict(day) for day in (17, 18, 22)] == [
        *("missed by 1 working day", "met with no day to spare", "met with 2 working days to spare")
    ]


def test_a_firm_is_told_of_half_a_day_stopped_and_of_its_own_holidays():
    _, factory = look_aheads(mixed_and_delayed(), Today(-2, dt.date(2027, 2, 25)))
    assert factory.notices == ["Stopped on Sat 27 Feb.", "Stopped for a part of Sun 28 Feb.", "Closed on Tue 2 Mar."]
