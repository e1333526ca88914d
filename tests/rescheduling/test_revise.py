"""One small tower per rule of a reschedule."""

from dataclasses import replace

import pytest

from floorcycle.solve.engines.search import Search
from floorcycle.tower.model.plan import Place
from floorcycle.tower.model.project import Operation
from tests.builders import activity, agreed_cycle, baseline_revision, resource, typical, zone
from tests.rescheduling.support import after, priced, report

Z1, Z2, Z3, A1, A2 = Place("Z", 1), Place("Z", 2), Place("Z", 3), Place("A", 1), Place("A", 2)


def tower(cycle_days=5, notice_days=0, **supplier):
    """The site does a and then b, two days each, with one hand. A casts for two days."""
    site = zone(
        "Z",
        activity("a", 2, planned_start=0),
        activity("b", 2, planned_start=2),
        resources=[resource(max=2, size=1)],
        end_penalty=100,
        notice_days=notice_days,
    )
    factory = zone("A", activity("c", 2, planned_start=0), end_penalty=5, **supplier)
    return baseline_revision(agreed_cycle(typical(cycle_days, site, factory)), 3)


@pytest.fixture(params=["auto", "exact", "anneal"])
def search(request):
    return Search(0.3 if request.param == "anneal" else 10, request.param)


def test_an_overrun_pushes_what_needs_the_crew(search):
    revision = after(tower(), 1, report("R", 1, "Z", 1, "a", 1), search=search)
    assert (revision.plan[Z1].starts, revision.plan[Z1].end, revision.outcome.objective) == ((0, 3), 5, 1)
    assert revision.changes == (("Z", 1, "b", 2, 3),)


def test_a_hold_known_in_time_swaps_the_work(search):
    revision = after(tower(), 0, report("R", 0, "Z", 1, "a", kind="hold", on_day=2), search=search)
    assert (revision.plan[Z1].starts, revision.outcome.objective) == ((2, 0), 4)
    assert priced(revision)["push"].finish_day == 15


def test_notice_keeps_work_from_being_brought_forward(search):
    hold = report("R", 0, "Z", 1, "a", kind="hold", on_day=2)
    revision = after(tower(notice_days=2), 0, hold, option="recover", search=search)
    assert min(revision.plan[Z1].starts) == 2


def test_a_late_lorry_makes_the_factory_dispatch_sooner_if_it_still_can(search):
    late = report("R", 0, "A", 2, days=2, kind="transport")
    assert after(tower(), 0, late, search=search).plan[A2].end == 3
    gone = after(tower(), 6, late, option="recover", search=search)
    assert (gone.plan[A2].end, min(gone.plan[Z2].starts)) == (5, 7)


def test_work_pauses_over_a_stoppage(search):
    revision = after(tower(), 1, report("R", 1, "Z", days=1, kind="stoppage", on_day=1), search=search)
    assert revision.plan[Z1].starts == (0, 3)
    assert revision.tower[Z1].finishes(revision.plan[Z1]) == [3, 5]


def test_a_late_report_pushes_history_by_the_least_that_is_needed():
    revision = after(tower(), 9, report("R", 9, "Z", 1, "a", 2))
    assert (revision.plan[Z1].starts, revision.plan[Z1].end, revision.plan[Z2].starts) == ((0, 4), 6, (6, 8))


def test_history_pushed_to_today_is_free_again():
    revision = after(tower(), 6, report("R", 6, "Z", 1, "a", 2), option="add_crew")
    assert revision.plan[Z1].end == 6
    assert min(revision.plan[Z2].starts) == 6


def test_history_stays_when_its_report_is_withdrawn():
    delayed = after(tower(), 1, report("R", 1, "Z", 1, "a", 1))
    withdrawn = after(delayed, 4, report("R", 4, days=0))
    assert (withdrawn.plan[Z1].starts, withdrawn.outcome.objective, withdrawn.in_force) == ((0, 3), 1, ())


def test_a_link_to_the_finish_lapses_once_the_work_has_begun():
    site = zone("Z", activity("a", 2, planned_start=0), activity("b", 2, "aFF", planned_start=0))
    baseline = baseline_revision(agreed_cycle(typical(4, site)), 1)
    assert after(baseline, 0, report("R", 0, "Z", 1, "a", 1)).plan[Z1].starts == (0, 1)
    assert after(baseline, 1, report("R", 1, "Z", 1, "a", 1)).plan[Z1].starts == (0, 0)


def test_the_factory_holds_a_delivery_back_only_when_told_to(search):
    long_delay = report("R", 1, "Z", 1, "a", 7)
    assert after(tower(), 1, long_delay, option="recover", search=search).plan[A2].end == 5
    held = after(tower(max_early_days=1), 1, long_delay, option="recover", search=search)
    assert held.plan[A2].end == held.plan[Z1].end - 1 == 10


def test_extra_crew_stays_booked_until_recover_is_asked_for(search):
    hired = after(tower(), 1, report("R", 1, "Z", 1, "a", 4), option="add_crew", search=search)
    assert (hired.plan[Z2].extra, hired.plan[Z2].end, hired.chosen.recovered_by_floor) == ((1,), 10, 2)
    assert after(hired, 2, report("S", 2, "A", 3, "c", 1), search=search).plan[Z2].extra == (1,)
    assert after(hired, 2, option="push", search=search).plan[Z2].extra == (1,)
    assert after(hired, 2, option="recover", search=search).plan[Z2].extra == (0,)
    assert after(hired, 9, option="recover", search=search).plan[Z2].extra == (1,)


def test_add_crew_finishes_soonest_where_it_cannot_get_back(search):
    options = priced(after(tower(), 1, report("R", 1, "Z", 1, "a", 30), search=search))
    assert (options["add_crew"].recovered_by_floor, options["add_crew"].finish_day) == (None, 34 + 2 + 2)


def test_a_pushed_plan_that_still_holds_is_kept_though_recovering_is_cheaper():
    pushed = after(tower(), 0, report("R", 0, "Z", 2, "a", kind="hold", on_day=8), option="push")
    revision = after(pushed, 0, report("S", 0, "Z", days=1, kind="stoppage", on_day=40))
    assert (revision.plan, revision.changes, revision.outcome.status) == (pushed.plan, (), "feasible")
    assert revision.chosen.cost == revision.outcome.objective > priced(revision)["recover"].cost


def test_the_projects_standing_choice_is_published_and_explained():
    baseline = tower()
    baseline = replace(baseline, project=replace(baseline.project, operation=Operation(policy="push")))
    revision = after(baseline, 0, report("R", 0, "Z", 1, "a", kind="hold", on_day=2))
    dearer = priced(revision)["push"].cost - priced(revision)["recover"].cost
    assert revision.reason == f"push is the project's standing choice; it costs {dearer} more than recover."


def test_the_bound_allows_for_a_floor_that_works_while_the_one_below_is_held():
    work = activity("a", 1, needs=2, planned_start=0), activity("b", 2, planned_start=0)
    site = zone("Z", *work, resources=[resource(size=4)], open_floors=2)
    held = report("R", 1, "Z", 1, "a", kind="hold", on_day=6)
    revision = after(baseline_revision(agreed_cycle(typical(2, site)), 2), 1, held)
    assert (revision.plan[Z2].end, revision.outcome.status) == (7, "optimal")
