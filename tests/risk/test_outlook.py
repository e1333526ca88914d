import datetime as dt
import math
from dataclasses import replace
from decimal import Decimal

import pytest

from floorcycle.files.readers import read_project
from floorcycle.solve.engines import pool
from floorcycle.solve.engines.search import Search
from floorcycle.solve.search.push import push
from floorcycle.tower.buffering import place_buffers
from floorcycle.tower.model.cycle import FrontierPoint, StaticPlan
from floorcycle.tower.model.reports import Report
from floorcycle.tower.planning import plan_static
from floorcycle.tower.records.forecast import FloorRisk
from floorcycle.tower.records.revision import Entry
from floorcycle.tower.rescheduling.standing import situation_of, standing_plan
from floorcycle.tower.risk import forecast
from floorcycle.tower.risk.outlook import thinned
from floorcycle.tower.rules.plans import plan_of
from tests.builders import DATA, MONDAY, activity, agreed_cycle, baseline_revision, typical, zone

RUNS = 40_000


def tower(cycle_days, *zones, floors=1):
    return baseline_revision(agreed_cycle(typical(cycle_days, *zones)), floors)


def work(id="a", duration=2, after="", start=0, risk=0.0, days=1.0, **more):
    return activity(id, duration, after, planned_start=start, risk=risk, risk_days=days, **more)


def slips(result):
    return {(driver.zone, driver.activity): driver.slip_days for driver in result.drivers}


def test_without_risk_all_is_on_time():
    result = forecast(tower(3, zone("Z", work()), floors=2), 10)
    assert result.floors == (FloorRisk(1, 3, 3, 3, 1.0), FloorRisk(2, 6, 6, 6, 1.0))
    assert (result.expected_cost, slips(result)) == (0, {("Z", None): 0})


def test_one_activity_has_the_geometric_distribution():
    result = forecast(tower(3, zone("Z", work(risk=0.6, days=2.0), end_penalty=10)), RUNS)
    # It overruns by more than k days with chance 0.6 / 2^k, and has one day of float.
    [floor] = result.floors
    assert (floor.p50_day, floor.p80_day, floor.p95_day) == (3, 4, 6)
    assert floor.on_time == pytest.approx(0.7, abs=0.01)
    assert result.expected_cost == pytest.approx(6, rel=0.03)
    assert slips(result) == pytest.approx({("Z", None): 0.6, ("Z", "a"): 0.6}, rel=0.03)


def test_delays_add_up_from_floor_to_floor_binomially():
    result = forecast(tower(2, zone("Z", work(risk=0.3)), floors=6), RUNS)
    for floor in result.floors:
        n = floor.floor
        within = [sum(math.comb(n, j) * 0.3**j * 0.7 ** (n - j) for j in range(k + 1)) for k in range(n + 1)]
        assert floor.on_time == pytest.approx(0.7**n, abs=0.01)
        assert floor.p95_day == 2 * n + next(k for k, chance in enumerate(within) if chance >= 0.95)
    assert slips(result)["Z", "a"] == pytest.approx(6 * 0.3, rel=0.02)


def test_a_factorys_delay_reaches_the_site_once_the_window_is_used_up():
    factory = zone("A", work(risk=0.8, days=2.0), transit_days=3)
    result = forecast(tower(10, zone("Z", work(duration=10)), factory, zone("B", work())), RUNS)
    assert result.floors[0].on_time == pytest.approx(0.6, abs=0.01)
    assert slips(result) == pytest.approx({("A", None): 0.8, ("A", "a"): 0.8, ("Z", None): 0, ("B", None): 0}, rel=0.04)


def test_overruns_in_a_row_share_the_slip_that_their_buffers_let_through():
    chain = [work("a", risk=1), work("b", 2, "a", 2, risk=1), work("c", 2, "b", 5, risk=1)]
    result = forecast(tower(7, zone("Z", *chain, work("aside", 1, risk=1, needs=0))), 5)
    expected = {("Z", None): 2, ("Z", "c"): 1, ("Z", "a"): 0.5, ("Z", "b"): 0.5}
    assert slips(result) == expected
    assert [driver.share for driver in result.drivers] == [1, 0.5, 0.25, 0.25]


def test_work_that_keeps_the_crew_from_the_next_is_blamed():
    result = forecast(tower(4, zone("Z", work("a", risk=1), work("b", start=2))), 5)
    assert slips(result) == {("Z", None): 1, ("Z", "a"): 1}


def test_like_suppliers_get_like_blame():
    factories = [zone(id, work(risk=1)) for id in "AB"]
    result = slips(forecast(tower(2, zone("Z", work()), *factories), RUNS))
    assert (result["A", None], result["B", None]) == pytest.approx((0.5, 0.5), abs=0.02)


@pytest.mark.parametrize(("today", "finish"), [(None, 6), (1, 6), (2, 5), (3, 5), (4, 4), (99, 4)])
def test_finished_work_overruns_no_more_and_work_under_way_still_may(today, finish):
    result = forecast(tower(2, zone("Z", work(risk=1)), floors=2), 5, today=today)
    assert (result.as_of_day, result.floors[-1].p50_day) == (today, finish)


def test_a_reported_delay_is_in_the_dates_and_the_drivers_explain_the_rest():
    base = tower(2, zone("Z", work(risk=1)), floors=2)
    report = Report("R1", MONDAY, "overrun", "Z", 1, "a", 3)
    known = replace(base, number=1, as_of=MONDAY + dt.timedelta(5), ledger=(Entry(report, 1, False),))
    pushed, _ = push(situation_of(standing_plan(base, known)))
    result = forecast(replace(known, plan=plan_of(known.problem, pushed)), 5, today=0)
    assert (result.revision, result.as_of_day) == (1, 5)
    assert [floor.p50_day for floor in result.floors] == [5, 8]
    assert slips(result)["Z", None] == 1
    assert result.frontier[0].p50_day == 6


def test_the_seed_decides_and_the_number_of_cores_does_not(monkeypatch):
    revision, results = tower(3, zone("Z", work(risk=0.5, days=3.0, penalty="0.1")), floors=4), []
    for cores, seed in ((1, 0), (3, 0), (3, 1)):
        monkeypatch.setattr(pool, "cores", lambda cores=cores: cores)
        results.append(forecast(revision, 9001, seed))
    assert results[0] == results[1]
    assert results[0].expected_cost != results[2].expected_cost


def test_no_runs_is_refused():
    with pytest.raises(ValueError, match="at least one run"):
        forecast(tower(2, zone("Z", work())), 0)


def test_more_workers_buy_wuhan_an_earlier_finish():
    project = read_project(DATA / "wuhan").project
    cycle = place_buffers(project.typical, plan_static(project.typical, Search(60)))
    result = forecast(baseline_revision(cycle, project.floors), 2000)
    fastest, *_, cheapest = result.frontier
    assert [point.work_days for point in result.frontier] == [point.work_days for point in cycle.static.frontier]
    assert [point for point in result.frontier if point.chosen] == [cheapest]
    assert (cheapest.p80_day, cheapest.expected_cost) == (result.floors[-1].p80_day, result.expected_cost)
    assert fastest.p95_day < cheapest.p50_day
    assert sum(driver.share for driver in result.drivers if driver.activity) == pytest.approx(1)


@pytest.mark.parametrize(("most", "kept"), [(3, [10, 39, 40]), (4, [10, 24, 39, 40]), (99, list(range(10, 46)))])
def test_a_long_frontier_is_thinned_around_the_chosen_point(most, kept):
    frontier = tuple(FrontierPoint(days, {}, Decimal(0), "optimal") for days in range(10, 46))
    assert [point.work_days for point in thinned(StaticPlan(40, frontier, None), most)] == kept
