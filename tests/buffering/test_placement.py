from dataclasses import replace

import numpy as np
import pytest

from floorcycle.buffering import cycles_at, place_buffers
from floorcycle.buffering.simulator import Simulator, draw_durations
from floorcycle.engines.search import Search
from floorcycle.errors import BrokenPlanError
from floorcycle.planning import plan_static
from floorcycle.readers import read_project
from tests.builders import DATA, activity, agreed_cycle, resource, typical, zone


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


def test_a_cycle_that_breaks_a_rule_is_never_handed_on():
    floor = typical(10, agreed("Z", 0, 1, resources=[resource(size=1)]))
    with pytest.raises(BrokenPlanError, match="overloads labour"):
        place_buffers(floor, agreed_cycle(floor).static)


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
