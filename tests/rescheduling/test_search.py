"""The bounds, and what is said when a search is cut short."""

from dataclasses import replace
from decimal import Decimal

from floorcycle.app.workflow.notices import plan_warnings
from floorcycle.core.judge import reschedule_breaches
from floorcycle.solve.engines.search import Deadline, Search
from floorcycle.solve.search.annealer.chain import build_all
from floorcycle.solve.search.annealer.layout import TowerLayout
from floorcycle.solve.search.annealer.rebuilding import Scratch
from floorcycle.solve.search.blocks import blocks
from floorcycle.solve.search.bounds import soonest
from floorcycle.solve.search.incumbent import Incumbent
from floorcycle.solve.search.push import push
from floorcycle.tower.rescheduling.options import searched, was_cut_short
from floorcycle.tower.rescheduling.standing import situation_of, standing_plan
from tests.builders import activity, resource, typical, zone
from tests.rescheduling.support import after, planned, report


def lost_days(float_days=0):
    """Each floor needs the one form for two times two days, and the site stops for three."""
    site = zone("Z", activity("a", 2), activity("b", 2), resources=[resource(size=1)], open_floors=2)
    baseline = planned(typical(4 + float_days, site, buffer_method="instability"), 8)
    revision = after(baseline, 0, report("S", 0, "Z", days=3, kind="stoppage", on_day=0), option="push")
    return revision, situation_of(standing_plan(baseline, revision))


def test_a_crew_with_no_time_to_spare_carries_a_delay_to_the_top():
    _, situation = lost_days()
    starts, _ = soonest(situation, may_hire=False)
    assert [starts[end] for end in situation.problem.site_ends] == [3 + 4 * floor for floor in range(1, 9)]


def test_annealing_that_gains_nothing_leaves_the_rest_of_its_time():
    _, situation = lost_days()
    deadline = Deadline(3600)
    best = searched(situation, [push(situation)[0]], Search(2, "anneal"), deadline)
    assert (best.is_optimal, deadline.left > 0, was_cut_short(best, deadline)) == (False, True, False)


def test_the_annealer_starts_from_a_schedule_as_it_is_with_its_early_work():
    _, situation = lost_days(float_days=4)
    pushed, first = push(situation)[0], situation.problem.floors[-1].work.start
    early = pushed._replace(starts=[start - (task == first) for task, start in enumerate(pushed.starts)])
    assert early.starts[first] < situation.problem.baseline[first]
    assert not any(reschedule_breaches(situation, early))
    layout = TowerLayout(situation, blocks(situation), early, 1.0)
    state = layout.state(early)
    build_all(layout.tower, state, Scratch.of(layout.tower, state, 0))
    assert layout.schedule(state).starts[first] == early.starts[first]


def test_only_a_clear_gain_counts():
    _, situation = lost_days()
    pushed = push(situation)[0]
    best = Incumbent(situation, False, pushed._replace(starts=[start + 1 for start in pushed.starts]))
    best.offer(pushed)
    best.offer(pushed)
    assert best.gains == 1


def test_a_search_that_was_cut_short_far_from_its_bound_names_the_time_limit():
    revision, _ = lost_days()

    def said(**priced):
        changed = replace(revision, options=(replace(revision.options[1], **priced),))
        return "--time-limit" in " ".join(plan_warnings(changed, changed.project))

    assert said(was_improving=True, bound=Decimal(1))
    assert not said(was_improving=False, bound=Decimal(1))
    assert not said(was_improving=True, bound=revision.options[1].cost)
