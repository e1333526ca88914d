"""The compiled simulator is held to the product's own `push`, on the same draws."""

from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floorcycle.core.costs import total_cost
from floorcycle.core.situation import Situation
from floorcycle.solve.engines.arrays import EVENTS
from floorcycle.solve.search.blocks import blocks
from floorcycle.solve.search.crew_offers import with_periods_on_offer
from floorcycle.solve.search.push import push, push_and_reorder
from floorcycle.solve.simulation.montecarlo import calm_run, play
from floorcycle.solve.simulation.tracing import PARTS_PER_STEP
from floorcycle.solve.simulation.trial import TrialLayout
from floorcycle.tower.records.ledger import take_in
from floorcycle.tower.rescheduling.standing import situation_of, standing_plan
from floorcycle.tower.risk.learning import Learnt
from floorcycle.tower.risk.record import Case, DelayRecord, Stoppages
from tests.builders import (
    EVERY_DAY,
    activity,
    agreed_cycle,
    baseline_revision,
    continued,
    placed,
    resource,
    typical,
    zone,
)
from tests.rescheduling.support import real_towers, site_news
from tests.strategies import zones


def agreed(z, gaps):
    crew = (3,) * len(z.resources)
    starts = placed(z, crew, z.in_order(gaps), gaps)
    activities = [
        replace(a, planned_start=s, risk=0.3, risk_days=2.5) for a, s in zip(z.activities, starts, strict=True)
    ]
    return replace(z, activities=tuple(activities), resources=tuple(replace(r, size=3) for r in z.resources))


@st.composite
def cycles(draw):
    site = draw(zones("Z", notice_days=draw(st.integers(0, 3))))
    suppliers = [
        draw(
            zones(
                id,
                most=3,
                notice_days=draw(st.integers(0, 3)),
                transit_days=draw(st.integers(0, 2)),
                needed_by=draw(st.sampled_from([(), *((id,) for id in site.position)])),
                max_early_days=draw(st.sampled_from([None, 0, 2])),
            )
        )
        for id in "AB"[: draw(st.integers(0, 2))]
    ]
    planned = [agreed(z, [draw(st.integers(0, 4)) for _ in z.activities]) for z in (site, *suppliers)]
    longest = max(a.planned_start + a.duration for z in planned for a in z.activities)
    return agreed_cycle(typical(longest + draw(st.integers(1, 3)), *planned))


@st.composite
def mornings(draw):
    """A tower with reports of every kind, a plan that answers them, and a day from which to look ahead."""
    revision = draw(st.one_of(real_towers(), cycles().map(lambda cycle: baseline_revision(cycle, 3))))
    baseline = revision.baseline
    if revision.time.steps_per_day == 1 and draw(st.integers(0, 2)) == 2:
        baseline = continued(revision, 2, draw(cycles()), 4)
    revision, day = replace(revision, baseline=baseline, plan=baseline.plan), draw(st.integers(-10, 30))
    rows = [draw(site_news(revision, day, id)) for id in "abcdef"[: draw(st.integers(0, 6))]]
    ledger = take_in((), rows, baseline.cycles, EVERY_DAY.date(day), 1).ledger
    situation = situation_of(standing_plan(revision, replace(revision, ledger=ledger, as_of=EVERY_DAY.date(day))))
    risky = [t._replace(risk=0.3, risk_steps=2.5) if t.kind == "work" else t for t in situation.problem.tasks]
    situation = replace(situation, problem=replace(situation.problem, tasks=risky))
    schedule, gave_way = push(situation)
    if draw(st.booleans()):
        hiring = with_periods_on_offer(situation.without_holdbacks(gave_way), max(schedule.starts))
        if hurried := push_and_reorder(hiring, blocks(hiring), may_hire=True):
            situation, schedule = hiring, hurried
    now = revision.time.moment(EVERY_DAY.date(day + draw(st.sampled_from([0, 1, 7]))))
    return Situation.as_planned(situation.problem, schedule, now)


def troubled(problem):
    """Habits with every kind of delay, and gains too. Drawn stoppages would move a crew's dates, so not with those."""
    cases, record = Counter({Case(2, 3): 2, Case(-2, 3): 3, Case(0, 3): 3}), DelayRecord(1)
    for floor in problem.floors:
        record.transport[floor.place.zone] = Counter({Case(3): 4, Case(0): 4})
        for task in problem.tasks[floor.work.start : floor.work.stop]:
            record.activities[floor.place.zone, task.id] = activity(task.id, 4, risk=0.3, risk_days=2)
            record.work[floor.place.zone, task.id] = cases
    if not any(r.changes or r.shortages for r in problem.resources) and not any(h.period for h in problem.hires):
        record.stoppages.update({(floor.place.zone,): Stoppages(20, (2, 1, 3)) for floor in problem.floors})
    return Learnt(record)


def as_drawn(layout, batch):
    """The problem that has a run's delays in it, as if they had been reported."""
    problem, more = layout.situation.problem, batch.last.overruns.tolist()
    on_the_road = [steps * (task.kind != "work") for task, steps in zip(problem.tasks, more, strict=True)]

    def lag_into(n, lag):
        change = {"delivery": on_the_road[n - lag.back], "max_early": -on_the_road[n]}
        return lag._replace(minimum=lag.minimum + change.get(lag.rule, 0))

    def stopped(n):
        if layout.trial.traces["stoppage"][n] < 0:
            return problem.tasks[n].stopped
        return stopped_in(layout.trial.arrays.tasks["stops"][n])

    @cache
    def stopped_in(row):
        return frozenset((np.flatnonzero(np.diff(batch.worked[row]) == 0) + layout.origin).tolist())

    tasks = [
        task._replace(
            duration=task.duration + more[n] - on_the_road[n],
            lags=tuple(lag_into(n, lag) for lag in task.lags),
            stopped=stopped(n),
        )
        for n, task in enumerate(problem.tasks)
    ]
    signs = {"early": 1, "late": -1}
    costs = [
        cost._replace(offset=cost.offset + signs.get(cost.kind, 0) * on_the_road[cost.owner]) for cost in problem.costs
    ]
    return replace(
        problem, tasks=tasks, costs=costs, holdbacks={n: lag_into(n, lag) for n, lag in problem.holdbacks.items()}
    )


def assert_as_push(situation, runs, delay_model=None):
    layout, problem = TrialLayout(situation, 20_000, delay_model), situation.problem
    calm, top = calm_run(layout.trial), problem.site_ends[-1] * EVENTS
    for number in range(runs):
        batch = play(layout.trial, 1, range(number, number + 1), calm)
        drawn = as_drawn(layout, batch)
        pushed, _ = push(replace(situation, problem=drawn))
        assert layout.starts(batch.last.times) == pushed.starts
        assert batch.cost + layout.fixed_cost == pytest.approx(float(total_cost(drawn, pushed)))
        assert batch.blame.sum() == max(batch.last.times[top] - calm.times[top], 0) * PARTS_PER_STEP
        assert batch.blame.min() >= 0


@settings(max_examples=80)
@given(mornings())
def test_reports_history_and_changed_data(morning):
    assert_as_push(morning, runs=3)
    assert_as_push(morning, runs=3, delay_model=troubled(morning.problem))


@given(cycles())
def test_a_tower_not_yet_begun(cycle):
    assert_as_push(Situation.before_any_work(baseline_revision(cycle, 3).problem), runs=5)


def test_many_large_crews_and_a_floor_of_thousands_of_days():
    trades = [resource(f"trade{k}", size=100_000) for k in range(9)]
    needs = [[60_000 * (k == n) + 1 for k in range(9)] for n in (8, 0, 8)]
    work = [
        activity(str(n), 900, needs=needs[n], planned_start=start, risk=0.5, risk_days=300)
        for n, start in enumerate((0, 0, 900))
    ]
    revision = baseline_revision(agreed_cycle(typical(1900, zone("Z", *work, resources=trades))), 2)
    assert_as_push(Situation.before_any_work(revision.problem), runs=6)
