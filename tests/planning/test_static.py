import subprocess
import sys
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floorcycle.errors import BrokenPlanError, NoPlanError
from floorcycle.files.readers import read_project
from floorcycle.solve.engines.search import Search
from floorcycle.tower.buffering import place_buffers
from floorcycle.tower.planning import first_floors, plan_static
from tests.builders import DATA, RATES, activity, baseline_revision, floor_faults, resource, typical, zone
from tests.planning import brute_force
from tests.planning.crowded import crowded_zone
from tests.strategies import overlapping_zones, zones

PROVE = Search(30)


def example(name):
    return read_project(DATA / name).project.typical


def crews(plan):
    return {id: zone.crew for id, zone in plan.zones.items()}


def pair(id, days=2, **more):
    """Two activities that one worker does in twice the time of two."""
    return zone(id, activity("a", days), activity("b", days), **more)


@pytest.mark.parametrize("search", [PROVE, Search(30, "exact"), Search(1, "anneal")], ids=lambda search: search.engine)
def test_every_engine_finds_the_wuhan_frontier(search):
    plan = plan_static(example("wuhan"), search)
    assert (plan.outcome.objective, plan.work_days, plan.outcome.engine) == (855, 31, search.engine)
    assert crews(plan) == {"Z": (5,), "A": (7,), "B": (7,)}
    assert [zone.shortest_days for zone in plan.zones.values()] == [31, 24, 25]
    assert [(point.work_days, point.zones["Z"].crew) for point in plan.frontier] == [(28, (7,)), (30, (6,)), (31, (5,))]
    if search.engine == "anneal":
        assert plan.outcome.status == "feasible"
        assert plan.outcome.bound < 855
    else:
        assert plan.outcome.bound == 855
        assert {plan.outcome.status, *(point.status for point in plan.frontier)} == {"optimal"}


def test_two_open_floors_let_wuhans_factories_run_smaller():
    floor = example("wuhan")
    plan = plan_static(replace(floor, suppliers=tuple(replace(z, open_floors=2) for z in floor.suppliers)), PROVE)
    assert (plan.outcome.objective, plan.outcome.status, plan.work_days) == (789, "optimal", 31)
    assert crews(plan) == {"Z": (5,), "A": (6,), "B": (6,)}


def test_the_modular_tower_has_its_seven_day_cycle():
    plan = plan_static(example("modular"), PROVE)
    assert (plan.outcome.objective, plan.outcome.status, plan.work_days) == (3366, "optimal", 7)
    assert sorted(size for crew in crews(plan).values() for size in crew) == [1, 6, 6, 24, 72]


@pytest.mark.parametrize(("trades", "floors", "days"), [(5, 12, 5), (2, 1, 1), (8, 3, 2)])
def test_a_takt_train_takes_a_cycle_for_each_trade_and_each_further_floor(trades, floors, days):
    work = [
        activity(str(n), days, str(n - 1) * bool(n), needs=[int(k == n) for k in range(trades)]) for n in range(trades)
    ]
    site = zone("Z", *work, resources=[resource(f"trade{k}") for k in range(trades)], open_floors=trades)
    floor = typical(days, site)
    revision = baseline_revision(place_buffers(floor, plan_static(floor, PROVE)), floors)
    assert revision.finish_day == (trades + floors - 1) * days
    assert crews(revision.cycle.static) == {"Z": (1,) * trades}


def test_annealing_alone_levels_a_large_overlapping_zone():
    site = replace(crowded_zone("Z", 100), open_floors=4)
    workload = [sum(a.duration * a.needs[k] for a in site.activities) / 25 for k in range(3)]
    plan = plan_static(typical(25, site, rates=replace(RATES, window_per_day=Decimal(0))), Search(3, "anneal"))
    assert floor_faults(site, plan.zones["Z"].crew, plan.zones["Z"].compact_starts, 100, 25) == []
    assert site.crew_cost(plan.zones["Z"].crew) <= 1.15 * float(sum(r.cost for r in site.resources)) * max(workload)


def test_a_small_project_does_not_load_numba():
    script = f"""
import pathlib, sys
from floorcycle.solve.engines.search import Search
from floorcycle.tower.planning import plan_static
from floorcycle.files.readers import read_project
plan_static(read_project(pathlib.Path({str(DATA / "wuhan")!r})).project.typical, Search(30))
sys.exit("numba" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_agreed_cycles_keep_their_crews_and_learn_their_shortest_floor():
    plan = plan_static(example("wuhan-published"), PROVE)
    assert [point.work_days for point in plan.frontier] == [32]
    assert crews(plan) == {"Z": (6,), "A": (7,), "B": (7,)}
    assert [(z.shortest_days, z.shortest_bound) for z in plan.zones.values()] == [(30, 30), (24, 24), (25, 25)]


def test_an_agreed_supplier_has_its_peak_and_does_not_hold_back_work_days():
    factory = zone("A", activity("a", 8, needs=2, planned_start=0), activity("b", 1, needs=3, planned_start=7))
    plan = plan_static(typical(10, zone("Z", activity("a", 3)), factory), PROVE)
    assert (plan.work_days, crews(plan)) == (3, {"Z": (1,), "A": (5,)})


def test_a_longer_floor_than_the_site_needs_can_let_a_factory_run_smaller():
    plan = plan_static(typical(9, zone("Z", activity("a", 2)), pair("A", resources=[resource(cost=100)])), PROVE)
    assert (plan.work_days, crews(plan)["A"]) == (4, (1,))


def test_of_equal_costs_the_fewest_work_days_win():
    plan = plan_static(typical(9, pair("Z")), PROVE)
    assert [(point.work_days, point.objective) for point in plan.frontier] == [(2, 18), (4, 18)]
    assert plan.work_days == 2


def test_a_free_resource_is_as_small_as_will_do():
    site = zone("Z", activity("a", 4, needs=0), activity("b", 2), activity("c", 2), resources=[resource(cost=0, max=9)])
    assert crews(plan_static(typical(9, site), PROVE)) == {"Z": (1,)}


@pytest.mark.parametrize("engine", ["auto", "anneal"])
def test_a_floor_of_one_milestone_and_no_resources_takes_one_work_day(engine):
    plan = plan_static(typical(5, zone("Z", activity("a", 0, needs=()), resources=[])), Search(30, engine))
    assert (plan.work_days, plan.zones["Z"].shortest_days, plan.outcome.status) == (1, 0, "optimal")


def test_costs_too_fine_for_the_solver_still_give_a_true_bound():
    resources = [resource("dear", "1000000.000000000000001"), resource("cheap", "0.000000000000003")]
    site = zone("Z", activity("a", 2, needs=(1, 1)), activity("b", 2, needs=(1, 1)), resources=resources)
    outcome = plan_static(typical(2, site), PROVE).outcome
    assert outcome.objective == Decimal("1200006.0000000000000048")
    assert outcome.objective - Decimal("0.001") < outcome.bound < outcome.objective
    assert outcome.status == "feasible"


@pytest.mark.parametrize("engine", ["auto", "exact", "anneal"])
def test_with_no_time_at_all_there_is_still_a_plan(engine):
    outcome = plan_static(example("wuhan"), Search(1e-9, engine)).outcome
    assert outcome.status == "feasible"
    assert outcome.bound < 855 <= outcome.objective


def test_a_floor_that_breaks_a_rule_is_never_returned(monkeypatch):
    monkeypatch.setattr(first_floors, "plain_floor", lambda staircase, _: staircase.floor_of([0, 0]))
    with pytest.raises(BrokenPlanError, match="breaks its FS link"):
        plan_static(typical(9, zone("Z", activity("a", 2, needs=0), activity("b", 2, "a"))), Search(0))


@st.composite
def tiny_projects(draw):
    site = draw(zones("Z", most=4, longest=3))
    if draw(st.booleans()):
        site = replace(site, resources=(replace(site.resources[0], size=draw(st.integers(2, 4))), *site.resources[1:]))
    weights = st.sampled_from([Decimal("0.6"), Decimal(1), Decimal(0)])
    rates = replace(RATES, site_weight=draw(weights), supplier_weight=draw(weights))
    suppliers = draw(st.lists(zones("A", most=3, longest=3), max_size=1))
    return typical(draw(st.sampled_from([7, 5, 4, 3])), site, *suppliers, rates=rates)


def points(floor, plan):
    return [
        (point.work_days, point.objective, [brute_force.rank(z, point.zones[z.id].crew) for z in floor.zones])
        for point in plan.frontier
    ]


@st.composite
def tiny_overlapping_projects(draw):
    steps = draw(st.sampled_from([1, 1, 2]))
    site = draw(overlapping_zones("Z", most=5 - steps, steps_per_day=steps))
    suppliers = draw(st.lists(overlapping_zones("A", most=3, steps_per_day=steps), max_size=1))
    return typical(draw(st.sampled_from([4, 3, 2])) // steps, site, *suppliers)


@settings(max_examples=120)
@given(tiny_projects())
def test_the_proven_frontier_is_that_of_brute_force(floor):
    assert_as_brute_force(floor)


@settings(max_examples=100)
@given(tiny_overlapping_projects())
def test_so_it_is_where_floors_overlap(floor):
    assert_as_brute_force(floor)


def assert_as_brute_force(floor):
    expected = brute_force.frontier(floor)
    if not expected:
        with pytest.raises(NoPlanError):
            plan_static(floor, PROVE)
        return
    plan = plan_static(floor, PROVE)
    assert points(floor, plan) == expected
    assert (plan.outcome.objective, plan.work_days) == min((cost, days) for days, cost, _ in expected)
    assert (plan.outcome.status, plan.outcome.bound) == ("optimal", plan.outcome.objective)
    for z in floor.zones:
        found = plan.zones[z.id]
        lengths = brute_force.shortest_by_crew(z, floor.cycle_days).items()
        shortest = min(days for crew, days in lengths if brute_force.within(crew, found.crew))
        assert found.shortest_days == found.shortest_bound == shortest


@given(st.one_of(tiny_projects(), tiny_overlapping_projects()))
def test_annealing_alone_reaches_the_least_cost_of_brute_force(floor):
    if expected := brute_force.frontier(floor):
        outcome = plan_static(floor, Search(0.25, "anneal")).outcome
        assert outcome.bound <= outcome.objective == min(cost for _, cost, _ in expected)
