from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

from floorcycle.errors import BrokenPlanError, NoPlanError
from floorcycle.files.readers import read_project
from floorcycle.solve.engines.search import Search
from floorcycle.tower.buffering import cycles_at, place_buffers
from floorcycle.tower.buffering.simulator import Simulator, draw_durations
from floorcycle.tower.planning import plan_static
from tests.builders import DATA, activity, agreed_cycle, floor_faults, resource, typical, zone
from tests.strategies import overlapping_zones


@pytest.fixture(scope="module")
def wuhan():
    floor = read_project(DATA / "wuhan").project.typical
    return place_buffers(replace(floor, buffer_method="simulated"), plan_static(floor, Search(60)))


def agreed(id, *starts, **more):
    return zone(id, *(activity(str(n), 2, planned_start=day, risk=0.5) for n, day in enumerate(starts)), **more)


@pytest.mark.parametrize("method", ["instability", "simulated"])
def test_an_agreed_site_stays_and_an_agreed_supplier_finishes_at_the_end(method):
    floor = typical(10, agreed("Z", 1, 4), agreed("A", 0, 3), buffer_method=method)
    assert place_buffers(floor, agreed_cycle(floor).static).starts == {"Z": (1, 4), "A": (5, 8)}


def test_a_cycle_that_breaks_a_rule_is_never_handed_on(monkeypatch):
    floor = typical(10, zone("Z", activity("a", 2), activity("b", 2), resources=[resource(size=1)]))
    monkeypatch.setattr("floorcycle.tower.buffering.placement.instability_starts", lambda *_: (0, 1))
    with pytest.raises(BrokenPlanError, match="overloads labour"):
        place_buffers(floor, plan_static(floor, Search(60)))


@given(overlapping_zones(most=6), st.integers(4, 9), st.sampled_from(["instability", "simulated"]))
def test_buffered_floors_that_overlap_still_repeat(z, cycle_days, method):
    z = replace(z, activities=tuple(replace(a, risk=0.3) for a in z.activities))
    floor = typical(cycle_days, z, buffer_method=method)
    try:
        cycle = place_buffers(floor, plan_static(floor, Search(60)))
    except NoPlanError:
        reject()
    assert floor_faults(z, cycle.static.zones["Z"].crew, cycle.starts["Z"], cycle.span(z), cycle_days) == []


def test_simulated_buffers_protect_work_from_the_floor_below():
    """The costly work could wait, but only the floor below's risky work gives it a reason to."""
    work = activity("costly", 1, "risky@-1", penalty=9, needs=0), activity("risky", 3, risk=0.5, risk_days=2.0)
    site = zone("Z", *work, open_floors=2, end_penalty=1)
    floor = typical(4, site, buffer_method="simulated")
    costly, risky = place_buffers(floor, plan_static(floor, Search(60))).starts["Z"]
    assert (costly, risky) == (3, 0)


def test_without_risk_simulated_buffers_are_the_papers():
    floor = typical(7, zone("Z", activity("a", 1), activity("b", 1, "a"), activity("c", 1, "b"), end_penalty=1))
    static = plan_static(floor, Search(60))
    assert place_buffers(replace(floor, buffer_method="simulated"), static).starts == {"Z": (0, 1, 4)}
    assert place_buffers(floor, static).starts == {"Z": (0, 1, 4)}


def test_wuhans_simulated_buffers_beat_the_papers_on_fresh_draws(wuhan):
    papers = place_buffers(replace(wuhan.typical, buffer_method="instability"), wuhan.static)
    for z in wuhan.typical.zones:
        simulator = Simulator(z, wuhan.static.zones[z.id].crew, wuhan.typical.cycle_days)
        draws = draw_durations(z, 5000, np.random.RandomState(1))
        assert simulator.cost(wuhan.starts[z.id], draws) < simulator.cost(papers.starts[z.id], draws)


def test_only_zones_with_another_crew_are_buffered_again_along_the_frontier(wuhan):
    cycles = cycles_at(wuhan, wuhan.static.frontier)
    assert [cycle.static.work_days for cycle in cycles] == [point.work_days for point in wuhan.static.frontier]
    assert wuhan in cycles
    assert cycles[0].starts["Z"] != wuhan.starts["Z"]
    assert cycles[0].starts["A"] == wuhan.starts["A"]
