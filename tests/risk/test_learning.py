import datetime as dt
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from floorcycle.app.views.lessons import basis, told
from floorcycle.solve.search.push import push
from floorcycle.solve.simulation.delay_rates import STOPPAGES, TRANSPORT
from floorcycle.solve.simulation.montecarlo import simulate
from floorcycle.solve.simulation.trial import TrialLayout
from floorcycle.tower.model.project import Milestone
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.ledger import take_in
from floorcycle.tower.rescheduling.standing import situation_of, standing_plan
from floorcycle.tower.risk import forecast
from floorcycle.tower.risk.learning import Learnt
from floorcycle.tower.risk.outlook import situation_at
from floorcycle.tower.risk.record import DelayRecord, record_of
from floorcycle.tower.rules.plans import plan_of
from tests.builders import EVERY_DAY, MONDAY, agreed_cycle, baseline_revision, continued, typical, zone
from tests.risk.test_outlook import slips, tower, work

RUNS = 40_000


def day(n):
    return MONDAY + dt.timedelta(n)


def told_of(revision, today, *rows):
    """The revision after these reports, each a kind and its fields, have been answered with `push`."""
    reports = [Report(f"R{n}", day(today), kind, **fields) for n, (kind, fields) in enumerate(rows)]
    news = take_in((), reports, revision.baseline.cycles, day(today), 1)
    assert not news.rejected
    standing = standing_plan(revision, replace(revision, number=1, ledger=news.ledger, as_of=day(today)))
    return replace(standing, plan=plan_of(standing.problem, push(situation_of(standing))[0]))


def overruns(floors, days=1, id="a"):
    return [("overrun", {"zone": "Z", "floor": floor, "activity": id, "days": days}) for floor in floors]


def progress(floor, started, finished, id="a", **more):
    dates = {"started": None if started is None else day(started), "finished": day(finished)}
    return "progress", {"zone": "Z", "floor": floor, "activity": id, **dates, **more}


def lessons(revision):
    return {(each.zone, each.activity or each.kind): each for each in forecast(revision, 1, learn=True).lessons}


@pytest.mark.parametrize(("risk", "days"), [(0.1, 2.0), (0.7, 3.5), (1.0, 1.0), (0.0, 2.0)])
def test_with_no_floor_built_the_mean_is_the_stated_one(risk, days):
    result = forecast(tower(2, zone("Z", work(risk=risk, days=days)), floors=10), RUNS, learn=True)
    assert slips(result)["Z", None] == pytest.approx(10 * risk * days, rel=0.03)
    assert result.lessons == ()


def test_a_run_keeps_its_rate_for_all_floors():
    revision = tower(2, zone("Z", work(risk=0.2)), floors=30)
    rate = Learnt(DelayRecord(1)).of_work("Z", "a", 0.2, 1.0).late
    yes, no = rate.prior.T
    never_late = rate.level @ np.prod([(no + n) / (yes + no + n) for n in range(30)], axis=0)
    assert never_late > 20 * 0.8**30
    assert forecast(revision, RUNS, learn=True).floors[-1].on_time == pytest.approx(never_late, abs=0.005)


def test_a_trade_that_was_always_late_is_expected_to_be_late_again():
    site = zone("Z", work(risk=0.1, days=2.0, name="Fix steel"), work("b", 1, "a", 2, risk=0.1, days=2.0))
    revision = told_of(tower(3, site, floors=30), 40, *overruns(range(1, 11)))
    result = forecast(revision, RUNS, learn=True)
    late, punctual = result.lessons
    assert (late.seen, late.confirmed, late.late, punctual.seen, punctual.confirmed) == (10, 10, 10, 10, 0)
    assert late.risk > 0.8 > 0.15 > punctual.risk
    assert slips(result)["Z", None] == pytest.approx(20 * sum(e.risk * e.risk_days for e in result.lessons), rel=0.02)
    assert [each.sentence for each in told(result)] == ["Fix steel: planned 2 days, took 3 on 10 of 10 floors"]
    assert "20 finished activities. 10 of them had no report" in basis(result)
    assert slips(forecast(revision, RUNS))["Z", None] == pytest.approx(20 * 2 * 0.2, rel=0.02)


def test_work_with_no_record_borrows_from_its_zone_and_from_no_other():
    site = zone("Z", *(work(id, needs=0, risk=0.1) for id in "abc"), work("sure", needs=0))
    rows = [row for id in "abc" for row in overruns(range(1, 6), id=id)]
    revision = told_of(tower(2, site, floors=9), 15, *rows)
    learnt = Learnt(record_of(revision, situation_at(revision, revision.today)))

    def chance(zone, risk):
        rate = learnt.of_work(zone, "new", risk, 1.0).late
        return rate.level @ (rate.prior[:, 0] / rate.prior.sum(axis=1))

    assert chance("Z", 0.1) > 0.6
    assert (chance("A", 0.1), chance("Z", 0.0)) == pytest.approx((0.1, 0))


def test_a_risk_stated_as_none_gives_way_to_the_record():
    lesson = lessons(told_of(tower(2, zone("Z", work()), floors=20), 40, *overruns(range(1, 9), 3)))["Z", "a"]
    assert lesson.risk > 0.6
    assert lesson.risk_days > 2.2


def test_work_is_faster_where_the_facts_show_it():
    rows = [progress(n + 1, 20 + 3 * n, 22 + 3 * n) for n in range(6)]
    revision = told_of(tower(5, zone("Z", work(duration=5)), floors=16), 38, *rows)
    result = forecast(revision, 2000, learn=True)
    assert told(result)[0].sentence == "Work a: planned 5 days, took 3 on 6 of 6 floors"
    assert forecast(revision, 10).floors[-1].p50_day == 88
    assert result.floors[-1].p50_day == 80


def test_a_fact_is_not_charged_with_a_stoppage_or_with_a_wait_for_its_predecessor():
    site = zone("Z", work(risk=0.1), work("b", 2, "a", 2, risk=0.1))
    stoppage = ("stoppage", {"zone": "Z", "days": 2, "date": day(1)})
    found = lessons(told_of(tower(4, site, floors=3), 7, stoppage, progress(1, 0, 4), progress(1, None, 6, "b")))
    assert [(found["Z", id].late, found["Z", id].late_days) for id in "ab"] == [(1, 1), (0, None)]


@pytest.mark.parametrize(("times", "late"), [({}, 0), ({"started_time": dt.time(0), "finished_time": dt.time(8)}, 1)])
def test_a_date_with_no_time_does_not_make_half_a_day_a_whole_one(times, late):
    revision = tower(1, zone("Z", work(duration=1, risk=0.1), steps_per_day=2), floors=3)
    assert lessons(told_of(revision, 2, progress(1, 1, 1, **times)))["Z", "a"].late == late


def test_what_the_plan_already_allows_for_is_not_counted_twice():
    revision = tower(3, zone("Z", work(risk=0.1)), floors=8)
    for_all = ("overrun", {"zone": "Z", "floor": 1, "more_floors": tuple(range(2, 9)), "activity": "a", "days": 1})
    assert lessons(told_of(revision, 12, for_all))["Z", "a"].late == 0
    longer = continued(revision, 4, agreed_cycle(typical(3, zone("Z", work(duration=3, risk=0.1)))), 8)
    rows = *overruns((1, 2, 3)), *overruns([4], 2)
    lesson = lessons(told_of(replace(revision, baseline=longer, plan=longer.plan), 13, *rows))["Z", "a"]
    assert (lesson.planned_days, lesson.seen, lesson.late, lesson.late_days) == (3, 4, 1, 1)


def test_stoppages_are_drawn_once_there_have_been_some():
    rows = [("stoppage", {"zone": "Z", "days": 2, "date": day(n)}) for n in range(5, 120, 12)]
    result = forecast(told_of(tower(2, zone("Z", work()), floors=150), 120, *rows), 4000, learn=True)
    [(lesson, sentence)] = told(result)
    assert sentence == "Stoppages: 10 in 100 days worked, of 2 days on average"
    assert 0.06 < lesson.risk < 0.1
    assert slips(result)["Z", STOPPAGES] == pytest.approx(
        200 * lesson.risk / (1 - lesson.risk) * lesson.risk_days, rel=0.04
    )
    assert slips(result)["Z", STOPPAGES] == pytest.approx(slips(result)["Z", None])


def test_delays_on_the_road_are_drawn_once_there_have_been_some():
    revision = tower(2, zone("Z", work()), zone("A", work(), transit_days=1), zone("B", work()), floors=20)
    rows = [("transport", {"zone": "A", "floor": floor, "days": 1}) for floor in (2, 4, 6)]
    result = forecast(told_of(revision, 14, *rows), 2000, learn=True)
    assert [each.sentence for each in told(result)] == ["Transport: 1 day longer on the road for 3 of 8 floors"]
    assert slips(result)["A", TRANSPORT] == pytest.approx(slips(result)["A", None] + slips(result)["B", None])
    assert slips(result)["A", TRANSPORT] > 0.3


def test_runs_that_outgrow_the_arrays_count_like_the_others():
    situation = situation_at(tower(2, zone("Z", work(risk=0.5, days=4.0)), floors=8), None)
    short, long = (simulate(TrialLayout(situation, spare, Learnt(DelayRecord(1))), 3000, 0) for spare in (4, 9000))
    assert short == long


@pytest.mark.parametrize(("confidence", "at_risk"), [(0.8, True), (0.6, False)])
def test_a_milestone_has_a_chance(confidence, at_risk):
    cycle, milestone = agreed_cycle(typical(2, zone("Z", work(risk=0.3)))), Milestone("Roof", 1, day(1), Decimal(0))
    revision = baseline_revision(cycle, 2, EVERY_DAY, milestones=(milestone,))
    [found] = forecast(revision, RUNS, confidence=confidence).milestones
    assert (found.chance, found.at_risk) == (pytest.approx(0.7, abs=0.01), at_risk)
