import datetime as dt
from dataclasses import replace

import pytest

from floorcycle.core.calendar import Calendar
from floorcycle.errors import NoPlanError
from floorcycle.tower.baselining import lay_out_or_explain
from floorcycle.tower.buffering import place_buffers
from floorcycle.tower.model.plan import all_deliveries
from floorcycle.tower.model.project import Project
from floorcycle.tower.planning import plan_static
from floorcycle.tower.records.audit import revision_faults
from tests.builders import EVERY_DAY, MONDAY, activity, resource, typical, zone
from tests.rescheduling.support import EXACT, planned

SITE = zone("Z", activity("erect", 4))
CLOSED = replace(EVERY_DAY, holidays=frozenset(MONDAY + dt.timedelta(n) for n in range(8, 14)))


def factory(open_floors):
    return zone("A", activity("cast", 4), resources=[resource(size=1)], open_floors=open_floors)


def explained(floor, floors, **settings):
    project = Project("test", floors, EVERY_DAY, floor, **settings)
    with pytest.raises(NoPlanError) as error:
        lay_out_or_explain(project, place_buffers(floor, plan_static(floor, EXACT)), EXACT)
    return str(error.value)


def test_a_special_floor_takes_its_own_days():
    revision = planned(typical(4, SITE), 4, special_floors={1: 6, 3: 5})
    assert [revision.plan["Z", n].end for n in (1, 2, 3, 4)] == [6, 10, 15, 19]


def test_a_factory_casts_ahead_of_its_closure_and_still_delivers_on_time():
    revision = planned(typical(4, SITE, factory(3)), 6, supplier_calendars={"A": CLOSED})
    time = revision.calendars.of("A")
    fifth, sixth = ((time.date(revision.plan["A", n].starts[0]) - MONDAY).days for n in (5, 6))
    assert fifth <= 4 < 14 <= sixth
    assert [load.arrival(revision.plan) for load in all_deliveries(revision.tower)] == [0, 4, 8, 12, 16, 20]
    assert list(revision_faults(revision)) == []


def test_a_yard_that_is_too_small_is_named_with_the_open_floors_that_would_do():
    said = explained(typical(4, SITE, factory(1)), 6, supplier_calendars={"A": CLOSED})
    assert "A: to end floor" in said
    assert "open_floors = 3 for A would do" in said


def test_a_floor_that_is_too_short_is_named_with_the_days_that_would_do():
    site = replace(SITE, special=(replace(SITE.activities[0], duration=6, floors=(2,)),))
    assert 'floors = "2" and cycle_days = 6 would do' in explained(typical(4, site), 3)


def test_curing_counts_the_days_off():
    works = zone("A", activity("cast", 1), activity("cured", 0, "castFS+7ed", needed_by=("erect",)), open_floors=3)
    revision = planned(typical(4, SITE, works), 3, Calendar(MONDAY, frozenset(range(5))))
    for n in (1, 2, 3):
        cast, cured = map(revision.time.date, revision.plan["A", n].starts)
        assert (cured - cast).days >= 8
