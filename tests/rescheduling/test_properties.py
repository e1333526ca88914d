from dataclasses import replace

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from floorcycle.core.costs import money_cost
from floorcycle.solve.engines.search import Deadline, Search
from floorcycle.solve.search.annealer.search import Annealing
from floorcycle.solve.search.blocks import blocks
from floorcycle.solve.search.goal import lateness_of
from floorcycle.solve.search.incumbent import Incumbent
from floorcycle.solve.search.push import push
from floorcycle.tower.records.audit import revision_faults
from floorcycle.tower.rescheduling.standing import situation_of, standing_plan
from tests.builders import EVERY_DAY
from tests.rescheduling import flat_model
from tests.rescheduling.support import (
    EXACT,
    after,
    can_take_time,
    priced,
    real_towers,
    report,
    reports,
    site_news,
    towers,
)

ANY_TOWER = st.one_of(towers(), real_towers())


def life(
    data, steps=3, options=(None, None, "push", "add_crew", "recover"), search=EXACT, kind=ANY_TOWER, news=reports
):
    """Each revision of a random tower under random reports, with the one before it."""
    previous, day = data.draw(kind), data.draw(st.integers(-8, 4))
    for step in range(data.draw(st.integers(1, steps))):
        ids = data.draw(st.lists(st.sampled_from("abcd"), min_size=1, max_size=2, unique=True))
        rows = [data.draw(news(previous, day, id)) for id in ids]
        if step and data.draw(st.integers(0, 4)) == 4:
            rows[0] = replace(rows[0], days=0)
        option = data.draw(st.sampled_from(options))
        revision = after(previous, day, *rows, option=option, search=search, may_reject=news is not reports)
        yield previous, revision
        previous, day = revision, day + data.draw(st.integers(1, 6))


@given(st.data())
def test_every_revision_obeys_the_rules_and_history_never_moves_earlier(data):
    for previous, revision in life(data):
        assert list(revision_faults(revision)) == []
        for task, now, was in zip(
            revision.problem.tasks, revision.schedule.starts, previous.schedule.starts, strict=True
        ):
            assert now >= min(was, task.time.step(revision.now) + task.notice)


@given(st.data())
def test_recover_never_costs_more_than_push_with_the_same_crews(data):
    for _, revision in life(data, options=(None, "push", "add_crew")):
        assert priced(revision)["recover"].cost <= priced(revision)["push"].cost


def assert_as_flat_model(previous, revision):
    may_hire, problem = revision.chosen.option != "recover", revision.problem
    situation = situation_of(standing_plan(previous, revision))
    assume(not push(situation)[1])
    last = max(*problem.finishes(push(situation)[0].starts), *problem.finishes(revision.schedule.starts))
    starts, steps = revision.schedule.starts, revision.time.steps_per_day
    cost, moves = money_cost(problem, revision.schedule) * steps, situation.moves(revision.schedule)
    found = problem.missed_steps(starts), lateness_of(problem, starts) * may_hire, cost, moves
    best = flat_model.least(revision, situation, max(last, revision.today * steps) + 3 * steps, may_hire)
    assert revision.outcome.status == "optimal"
    assert found[: len(best)] == best


@settings(max_examples=30)
@given(st.data())
def test_the_windowed_solve_equals_a_flat_model(data):
    for previous, revision in life(data, steps=2, options=("recover", "add_crew"), kind=towers()):
        assume(not any(any(timing.extra) for timing in previous.plan.values()) or revision.chosen.option == "add_crew")
        assert_as_flat_model(previous, revision)


@settings(max_examples=25)
@given(st.data())
def test_so_does_recover_on_real_towers(data):
    for previous, revision in life(data, steps=2, options=("recover",), kind=real_towers()):
        assert_as_flat_model(previous, revision)


@settings(max_examples=25)
@given(st.data())
def test_and_with_facts_shortages_rework_overtime_and_pins(data):
    for previous, revision in life(data, steps=2, options=("recover",), news=site_news):
        assert_as_flat_model(previous, revision)


@settings(max_examples=25)
@given(st.data())
def test_annealing_alone_obeys_the_rules_and_never_beats_the_proof(data):
    for previous, revision in life(
        data, steps=2, options=(None, "add_crew"), search=Search(0.1, "anneal"), news=site_news
    ):
        assert list(revision_faults(revision)) == []
        proven = priced(after(previous, EVERY_DAY.day(revision.as_of), *revision.reports, may_reject=True))["recover"]
        found = priced(revision)["recover"]
        assert (proven.missed_days, proven.cost) <= (found.missed_days, found.cost)
        assert found.bound <= proven.cost or proven.missed_days < found.missed_days


def test_annealing_from_push_mostly_reaches_the_proven_cost():
    gaps = []

    @settings(max_examples=30)
    @given(st.data())
    def anneal_a_morning(data):
        for previous, revision in life(data, steps=2, options=("push",)):
            situation = situation_of(standing_plan(previous, revision))
            pushed, gave_way = push(situation)
            best, least = (
                Incumbent(situation.without_holdbacks(gave_way), False, pushed),
                priced(revision)["recover"].cost,
            )
            if (first := money_cost(situation.problem, pushed)) > least:
                # Rounds are counted in steps, so a busy machine gives the same result.
                Annealing(best, blocks(best.situation), 0, 0).search(Deadline(600), 1, rounds=3)
                gaps.append((money_cost(situation.problem, best.leader.schedule) - least) / (first - least))

    anneal_a_morning()
    assert len(gaps) >= 5
    assert min(gaps) >= 0
    assert gaps.count(0) > 2 * len(gaps) / 3


@given(st.data())
def test_a_lone_delay_within_the_buffer_moves_nothing_and_one_more_day_does(data):
    baseline = data.draw(towers())
    place = data.draw(st.sampled_from(list(baseline.plan)))
    n = data.draw(st.integers(0, len(baseline.plan[place].starts) - 1))
    assume(can_take_time(baseline.tower[place], n))
    buffer, activity = baseline.buffers[place][n], baseline.tower[place].zone.activities[n].id
    day = data.draw(st.integers(-8, baseline.plan[place].starts[n]))
    day = min(day, *baseline.plan[place].starts)
    if buffer:
        within = after(baseline, day, report("R", day, *place, activity, data.draw(st.integers(1, buffer))))
        assert (within.plan, within.changes, within.outcome.objective) == (baseline.plan, (), 0)
        assert within.ledger[0].absorbed
    beyond = after(baseline, day, report("R", day, *place, activity, buffer + 1), option="recover")
    assert beyond.plan != baseline.plan


@given(st.data())
def test_withdrawing_every_report_on_its_day_returns_to_the_baseline(data):
    baseline = data.draw(towers(notice=(0,)))
    day = data.draw(st.integers(-8, max(min(timing.starts) for timing in baseline.plan.values())))
    filed = [data.draw(reports(baseline, day, id, timely=True)) for id in "abc"[: data.draw(st.integers(1, 3))]]
    delayed = after(baseline, day, *filed, option=data.draw(st.sampled_from(["push", "recover"])))
    restored = after(delayed, day, *(replace(row, days=0) for row in filed), option="recover")
    assert (restored.outcome.objective, restored.in_force) == (0, ())
