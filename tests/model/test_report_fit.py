import datetime as dt
from dataclasses import replace

import pytest

from floorcycle.core.calendar import Calendar, Calendars
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.ledger import take_in
from tests.builders import MONDAY, activity, resource, typical, zone

SATURDAY = MONDAY + dt.timedelta(5)
SITE = zone("Z", activity("1", 2), resources=[resource("fixers", size=8)], special=(activity("R", 1, floors=(2, 3)),))
TOWER = typical(
    10, SITE, zone("A", activity("1", 2), activity("out", 0, needed_by=("1",))), zone("B", activity("b", 1))
)
CALENDARS = Calendars(Calendar(MONDAY, frozenset(range(6))), {"B": Calendar(MONDAY, frozenset(range(5)))})
SHORT = Report("S", MONDAY, "shortage", "Z", date=MONDAY, resource="fixers", amount=5)


def news(*inbox, ledger=(), floors=4):
    return take_in(ledger, inbox, [TOWER] * floors, SATURDAY, 1, calendars=CALENDARS)


def report(kind, zone, floor=None, activity=None, **more):
    return Report("R", MONDAY, kind, zone, floor, activity, **more)


def places(taken):
    return [f"{part.zone}{part.floor or ''}" for entry in taken.ledger for part in entry.report.parts]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (report("stoppage", "all", days=1, date=MONDAY), ["Z", "A", "B"]),
        (report("transport", "all", 1, days=1), ["A1", "B1"]),
        (report("overrun", "all", 1, "1", days=1, more_floors=(2,)), ["Z1", "Z2", "A1", "A2"]),
        (report("overrun", "Z", 1, "R", days=1, more_floors=(2, 3, 4)), ["Z2", "Z3"]),
        (report("overtime", "all", date=SATURDAY), ["B"]),
        (replace(SHORT, zone="all"), ["Z"]),
    ],
)
def test_all_and_a_range_mean_wherever_it_fits(row, expected):
    first = news(row)
    assert (places(first), first.rejected, news(row, ledger=first.ledger).fresh) == (expected, (), ())


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (report("overrun", "A", 1, "1", days=1, more_zones=("B",)), 'activity: there is no activity "1" in B'),
        (report("overrun", "all", 1, "x", days=1), "activity: this fits no zone"),
        (report("overrun", "Z", 4, "1", days=1, more_floors=(5,)), "floor: there is no floor 5"),
        (report("pin", "Z", 1, "R", date=MONDAY), "on other floors, but not on this one"),
        (report("transport", "A", 1, "1", days=1), '"1" is no delivery of A'),
        (report("rework", "A", 1, "1", needed_by="out"), 'needed_by: there is no activity "out" in Z'),
        (report("overtime", "Z", date=SATURDAY), "Z works on Saturday 2027-03-06 anyway"),
        (replace(SHORT, resource="fixer"), 'Did you mean "fixers"?'),
        (replace(SHORT, amount=8), "leaves Z none of its 8 fixers for good"),
    ],
)
def test_a_misfit_is_rejected_whole(row, message):
    taken = news(row)
    assert (taken.ledger, [message in str(fault) for fault in taken.rejected]) == ((), [True])


def test_shortages_for_good_may_not_add_up_to_the_whole_crew():
    more, ledger = replace(SHORT, report_id="A", amount=3), news(SHORT).ledger
    assert "together with S" in news(SHORT, more, ledger=ledger).rejected[0].cause
    assert news(SHORT, replace(more, days=9, amount=20), ledger=ledger).rejected == ()
    assert news(more, Report("S", SATURDAY, days=0), ledger=ledger).rejected == ()


def test_a_range_in_force_keeps_the_floors_that_are_left():
    ledger = news(report("overrun", "Z", 2, "1", days=1, more_floors=(3, 4))).ledger
    assert places(news(ledger=ledger, floors=3)) == ["Z2", "Z3"]
