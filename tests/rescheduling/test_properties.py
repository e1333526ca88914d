from dataclasses import replace

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from floorcycle.engines.search import Search
from floorcycle.model.audit import revision_faults
from floorcycle.model.costs import total_cost
from floorcycle.rescheduling.goal import lateness_of
from floorcycle.rescheduling.history import situation_on
from floorcycle.rescheduling.push import push
from tests.builders import EVERY_DAY
from tests.rescheduling import flat_model
from tests.rescheduling.support import EXACT, after, can_take_time, priced, real_towers, report, reports, towers

ANY_TOWER = st.one_of(towers(), real_towers())


def life(data, steps=3, options=(None, None, "push", "add_crew", "recover"), search=EXACT, kind=ANY_TOWER):
    """Each revision of a random tower under random reports, with the one before it."""
    previous, day = data.draw(kind), data.draw(st.integers(-8, 4))
    for step in range(data.draw(st.integers(1, steps))):
        ids = data.draw(st.lists(st.sampled_from("abcd"), min_size=1, max_size=2, unique=True))
        news = [data.draw(reports(previous, day, id)) for id in ids]
        if step and data.draw(st.integers(0, 4)) == 4:
            news[0] = replace(news[0], days=0)
        revision = after(previous, day, *news, option=data.draw(st.sampled_from(options)), search=search)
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
    situation = situation_on(problem, previous.schedule, revision.now)
    assume(not push(situation)[1])
    last_day = max(revision.today, *(option.finish_day for option in revision.options)) + 6
    lateness = lateness_of(problem, revision.schedule.starts) * may_hire
    found = lateness, total_cost(problem, revision.schedule), situation.moves(revision.schedule)
    assert revision.outcome.status == "optimal"
    assert found == flat_model.least(revision, situation, last_day * revision.time.steps_per_day, may_hire)


@settings(max_examples=30)
@given(st.data())
def test_the_windowed_solve_equals_a_flat_model(data):
    for previous, revision in life(data, steps=2, options=("recover", "add_crew"), kind=towers()):
        assume(not any(any(timing.extra) for timing in previous.plan.values()) or revision.chosen.option == "add_crew")
        assert_as_flat_model(previous, revision)


@given(st.data())
def test_so_does_recover_on_real_towers(data):
    for previous, revision in life(data, steps=2, options=("recover",), kind=real_towers()):
        assert_as_flat_model(previous, revision)


@settings(max_examples=25)
@given(st.data())
def test_annealing_alone_obeys_the_rules_and_never_beats_the_proof(data):
    for previous, revision in life(data, steps=2, options=(None, "add_crew"), search=Search(0.1, "anneal")):
        assert list(revision_faults(revision)) == []
        proven = priced(after(previous, EVERY_DAY.day(revision.as_of), *(entry.report for entry in revision.ledger)))[
            "recover"
        ]
        assert priced(revision)["recover"].bound <= proven.cost <= priced(revision)["recover"].cost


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
