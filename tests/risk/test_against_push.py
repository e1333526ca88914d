"""The compiled simulator is held to the product's own `push`, on the same draws."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floorcycle.engines.serial import Builder
from floorcycle.model.baseline import Baseline
from floorcycle.model.costs import deviation_cost
from floorcycle.model.delays import Delays
from floorcycle.rescheduling.history import situation_on
from floorcycle.rescheduling.push import hurry, push
from floorcycle.risk.course import lay_out
from floorcycle.risk.montecarlo import calm_run, play
from floorcycle.risk.tracing import PARTS_PER_DAY
from tests.builders import activity, agreed_cycle, resource, typical, zone
from tests.strategies import zones

BEFORE_ANY_WORK = -1000


def agreed(z, gaps):
    crew = (3,) * len(z.resources)
    starts = Builder(z, crew, z.durations).place_all(z.in_order(gaps), gaps)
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
                needed_by=draw(st.sampled_from([None, *site.position])),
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
    baseline = Baseline.of(draw(cycles()), 3)
    if draw(st.booleans()):
        baseline = baseline.continued(2, draw(cycles()), 4)
    calm, days = baseline.tower(), st.integers(-10, 30)
    places = st.sampled_from(list(calm))
    work = st.sampled_from([(*place, a.id) for place, floor in calm.items() for a in floor.zone.activities])
    delays = Delays(
        draw(st.dictionaries(work, st.integers(-2, 5), max_size=3)),
        draw(st.dictionaries(work, days, max_size=2)),
        draw(st.dictionaries(places, st.integers(-1, 4), max_size=2)),
        draw(st.dictionaries(places.map(lambda place: place.zone), st.frozensets(days, max_size=12), max_size=2)),
    )
    tower, as_of = baseline.tower(delays), draw(days)
    situation = situation_on(tower, {place: floor.baseline for place, floor in calm.items()}, as_of)
    plan = hurry(situation, may_hire=True) if draw(st.booleans()) else push(situation)
    return tower, plan, draw(st.sampled_from([as_of, as_of + 1, as_of + 7]))


def assert_as_push(tower, plan, today, runs):
    course, _ = lay_out(tower, plan, today)
    calm = calm_run(course)
    for number in range(runs):
        batch = play(course, 1, range(number, number + 1), calm)
        overruns = iter(batch.last.overruns.tolist())
        drawn = {p: replace(f, durations=tuple(d + next(overruns) for d in f.durations)) for p, f in tower.items()}
        pushed = push(situation_on(drawn, plan, BEFORE_ANY_WORK if today is None else today))
        assert batch.last.starts.tolist() == [start for timing in pushed.values() for start in timing.starts]
        assert batch.last.ends.tolist() == [timing.end for timing in pushed.values()]
        assert batch.cost == pytest.approx(float(deviation_cost(drawn, pushed)))
        assert batch.blame.sum() == max(batch.last.ends[-1] - calm.ends[-1], 0) * PARTS_PER_DAY
        assert batch.blame.min() >= 0


@settings(max_examples=60)
@given(mornings())
def test_reports_history_and_changed_data(morning):
    assert_as_push(*morning, runs=5)


@given(cycles())
def test_a_tower_not_yet_begun(cycle):
    tower = Baseline.of(cycle, 3).tower()
    assert_as_push(tower, {place: floor.baseline for place, floor in tower.items()}, None, runs=5)


def test_many_large_crews_and_a_floor_of_thousands_of_days():
    trades = [resource(f"trade{k}", size=100_000) for k in range(9)]
    needs = [[60_000 * (k == n) + 1 for k in range(9)] for n in (8, 0, 8)]
    work = [
        activity(str(n), 900, needs=needs[n], planned_start=start, risk=0.5, risk_days=300)
        for n, start in enumerate((0, 0, 900))
    ]
    tower = Baseline.of(agreed_cycle(typical(1900, zone("Z", *work, resources=trades))), 2).tower()
    assert_as_push(tower, {place: floor.baseline for place, floor in tower.items()}, None, runs=6)
