"""One small tower for each rule of the past. Days count from the tower's first Monday."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal

import pytest

from floorcycle.app.views.progress import questions
from floorcycle.tower.model.plan import Place
from floorcycle.tower.model.project import Operation
from floorcycle.tower.past.slips import doubt_about
from floorcycle.tower.records.audit import revision_faults
from floorcycle.tower.risk import forecast
from tests.builders import EVERY_DAY, activity, agreed_cycle, baseline_revision, resource, typical, zone
from tests.rescheduling.support import after, progress, report
from tests.rescheduling.test_site_news import SIX_DAYS

Z1, Z2, Z3, A1, A2 = Place("Z", 1), Place("Z", 2), Place("Z", 3), Place("A", 1), Place("A", 2)
OVERRIDE = Operation(out_of_sequence="override")


def tower(*rows, supplier=None, cycle=6, floors=3, steps=1, crew=9, open_floors=1, calendar=EVERY_DAY, **settings):
    """Each row is an id, a length, its predecessors and its start. By default: fix, form and pour, two steps each."""
    rows = rows or (("fix", 2, "", 0), ("form", 2, "fix", 2), ("pour", 2, "form", 4))
    work = [activity(id, length, links, planned_start=start, risk=0.1) for id, length, links, start in rows]
    site = zone("Z", *work, resources=[resource("hands", size=crew)], steps_per_day=steps, open_floors=open_floors)
    suppliers = [replace(supplier, steps_per_day=steps)] if supplier else []
    return baseline_revision(agreed_cycle(typical(cycle, site, *suppliers)), floors, calendar, **settings)


def factory(**more):
    return zone("A", activity("cast", 2, planned_start=0), resources=[resource(size=1)], transit_days=1, **more)


def row(revision, name, place=Z1):
    """An activity's start, finish and state, once the revision has passed its last check."""
    assert list(revision_faults(revision)) == []
    floor = revision.tower[place]
    start = revision.plan[place].starts[n := floor.zone.position[name]]
    return start, floor.finish(n, start), revision.state(place, n)


def said(revision):
    return [notice.text for notice in revision.notices if notice.is_new]


def test_a_withdrawal_on_a_later_day_takes_back_what_the_report_pushed():
    late = after(tower(), 9, report("R", 9, *Z1, "fix", 2), option="push")
    assert row(late, "pour") == (6, 8, "assumed")
    assert row(after(late, 10, report("R", 10, days=0), option="push"), "pour") == (4, 6, "assumed")


def test_work_that_was_planned_again_falls_due_again():
    news = progress("P", 3, *Z1, "fix", percent=0), report("N", 3, *Z1, "fix", kind="pin", on_day=5)
    held = after(tower(), 3, *news)
    unpinned = after(held, 8, report("N", 8, days=0), option="push")
    begun = after(unpinned, 9, report("P", 9, days=0), option="push")
    assert [row(each, "fix") for each in (held, unpinned, begun)] == [
        (5, 7, "planned"),
        (5, 7, "assumed"),
        (0, 2, "assumed"),
    ]


def test_a_withdrawal_on_the_same_day_cancels_the_days_off_that_were_booked():
    baseline = tower(calendar=SIX_DAYS, overtime_per_day={"Z": Decimal(5)})
    late = after(baseline, 1, report("L", 1, *Z1, "fix", 2))
    other = after(late, 1, report("S", 1, "Z", days=1, kind="stoppage", on_day=60))
    undone = after(other, 1, report("L", 1, days=0), since=(baseline, late))
    assert (len(other.days_off), undone.days_off, undone.plan) == (2, (), baseline.plan)
    assert (len(undone.in_force), "revision 0 stands again" in undone.reason) == (1, True)


def test_a_start_proves_its_predecessors_the_floor_below_and_its_pieces():
    revision = after(tower(supplier=factory()), 5, progress("P", 5, *Z2, "form", started=4))
    assert [row(revision, name) for name in ("fix", "form", "pour")] == [
        (0, 1, "inferred"),
        (1, 2, "inferred"),
        (2, 3, "inferred"),
    ]
    assert (row(revision, "fix", Z2), row(revision, "cast", A2)) == ((3, 4, "inferred"), (-1, 1, "inferred"))
    assert [revision.load_state(revision.tower[place].deliveries[0]) for place in (A2, ("A", 3))] == [
        "inferred",
        "planned",
    ]
    assert said(revision) == []


def test_inferred_work_is_shortened_to_nothing_if_need_be():
    news = progress("P", 8, *Z1, "fix", started=0, finished=4), progress("Q", 8, *Z1, "pour", started=5, finished=6)
    assert row(after(tower(), 8, *news), "form") == (5, 5, "inferred")


def test_the_same_work_on_the_floor_below_is_proven_where_floors_overlap():
    baseline = tower(("slab", 2, "slab@-1", 0), ("stairs", 1, "slab", 2), cycle=2, open_floors=3)
    revision = after(baseline, 6, progress("P", 6, *Z2, "stairs", started=4, finished=4))
    assert row(revision, "stairs") == (2, 3, "inferred")


@pytest.mark.parametrize(("reported", "state"), [(2, "inferred"), (6, "planned")])
def test_only_a_report_that_is_as_new_says_otherwise(reported, state):
    news = progress("N", reported, *Z1, "form", percent=0), progress("P", 6, *Z1, "pour", started=5, remaining_days=1)
    assert row(after(tower(), 6, *news), "form")[2] == state


def test_a_later_start_proves_that_work_under_way_was_finished():
    under_way = after(tower(), 1, progress("P", 1, *Z1, "fix", started=0, remaining_days=5))
    revision = after(under_way, 4, progress("Q", 4, *Z1, "form", started=3, remaining_days=1))
    assert (row(revision, "fix"), said(revision)) == ((0, 3, "inferred"), [])


def test_a_crew_that_seems_too_small_carries_work_into_the_future_once_and_the_run_says_so():
    baseline = tower(("main", 3, "", 0), ("side", 3, "", 3), crew=1, floors=1)
    first = after(baseline, 5, progress("P", 5, *Z1, "main", started=0, remaining_days=1))
    assert row(first, "side") == (6, 9, "planned")
    assert "side Work side: taken as still to do, because its crew seemed busy" in questions(first)[0]
    second = after(first, 12, progress("Q", 12, *Z1, "main", started=0, remaining_days=1))
    assert (row(second, "side"), said(second)) == ((6, 9, "assumed"), [])


def test_assumed_work_on_which_the_finish_hangs_is_named():
    revision = after(tower(), 4, progress("P", 4, *Z1, "fix", started=0, finished=1))
    assert questions(revision) == [
        "Z floor 1, form Work form: taken to have begun. If it has not, the finish is about 2 days later"
    ]


def test_dates_are_read_so_that_links_hold():
    baseline = tower(("a", 1, "", 1), ("b", 1, "a", 2), steps=2, cycle=2)
    revision = after(baseline, 4, *(progress(id, 4, *Z1, id, started=3, finished=3) for id in "ab"))
    assert (row(revision, "a")[:2], row(revision, "b")[:2], said(revision)) == ((6, 7), (7, 8), [])


def test_dates_are_read_so_that_the_crew_is_enough():
    baseline = tower(("a", 1, "", 0), ("b", 1, "", 1), ("c", 1, "b", 2), steps=2, cycle=2, crew=1)
    news = [progress(id, 5, *Z1, id, started=day, finished=day) for id, day in (("a", 3), ("b", 3), ("c", 4))]
    revision = after(baseline, 5, *news)
    assert sorted(row(revision, id)[:2] for id in "abc") == [(6, 7), (7, 8), (8, 9)]


def test_a_finish_and_a_start_on_one_date_are_no_contradiction():
    news = progress("P", 5, *Z1, "fix", started=0, finished=2), progress("Q", 5, *Z1, "form", started=2, finished=3)
    assert said(after(tower(), 5, *news)) == []


def test_a_contradiction_is_told_once_even_through_work_with_no_report():
    news = (
        progress("P", 5, *Z1, "fix", started=0, finished=4),
        progress("Q", 5, *Z1, "pour", started=3, remaining_days=3),
    )
    first = after(tower(), 5, *news)
    [text] = said(first)
    assert '"pour" of Z floor 1 is out of sequence. It started on 2027-03-04 (Q), but "fix"' in text
    assert said(after(first, 7, progress("R", 7, *Z1, "pour", started=3, remaining_days=1))) == []


def test_an_overload_is_told_only_where_every_reading_has_it():
    baseline = tower(("a", 3, "", 0), ("b", 3, "", 3), crew=1)

    def told(b_started):
        news = (
            progress("a", 9, *Z1, "a", started=0, finished=2),
            progress("b", 9, *Z1, "b", started=b_started, finished=b_started + 2),
        )
        return said(after(baseline, 9, *news))

    assert (told(2), len(told(0))) == ([], 1)
    assert 'overloads hands on 2027-03-02: "a" of Z floor 1 and "b"' in told(0)[0]


@pytest.mark.parametrize(
    ("more", "finish"),
    [
        ({"expected_finish": 6}, 7),
        ({"expected_finish": 6, "remaining_days": 1}, 7),
        ({"expected_finish": 1, "remaining_days": 3}, 4),
        ({"resume_on": 4, "remaining_days": 2}, 6),
        ({"resume_on": 4}, 5),
    ],
)
def test_a_sites_own_forecast_counts(more, finish):
    dates = {name: EVERY_DAY.date(day) for name, day in more.items() if name != "remaining_days"}
    revision = after(tower(), 1, progress("P", 1, *Z1, "fix", started=0, **more | dates))
    assert (row(revision, "fix"), row(revision, "form")[0]) == ((0, finish, "started"), finish)


def test_paused_work_leaves_its_crew_to_other_work():
    baseline = tower(("a", 3, "", 0), ("b", 3, "", 3), crew=1)
    revision = after(baseline, 1, progress("P", 1, *Z1, "a", started=0, remaining_days=2, resume_on=EVERY_DAY.date(4)))
    assert (row(revision, "a"), row(revision, "b")) == ((0, 6, "started"), (1, 4, "planned"))


@pytest.mark.parametrize(
    ("settings", "form", "pour"), [({}, (1, 9, "started"), 9), ({"operation": OVERRIDE}, (1, 4, "started"), 4)]
)
def test_the_rest_of_work_out_of_sequence_waits_unless_told_otherwise(settings, form, pour):
    news = (
        progress("P", 3, *Z1, "fix", started=0, remaining_days=5),
        progress("Q", 3, *Z1, "form", started=1, remaining_days=1),
    )
    revision = after(tower(**settings), 3, *news)
    assert (row(revision, "form"), row(revision, "pour")[0], revision.plan[Z1].end >= 8) == (form, pour, True)
    assert after(revision, 10, option="push").plan == revision.plan


def test_it_waits_for_a_predecessor_that_has_not_even_begun():
    news = progress("P", 3, *Z1, "fix", percent=0), progress("Q", 3, *Z1, "form", started=1, remaining_days=1)
    revision = after(tower(), 3, *news)
    assert [row(revision, name)[:2] for name in ("fix", "form", "pour")] == [(3, 5), (1, 6), (6, 8)]
    assert sum(charge.amount for charge in revision.charges if charge[:3] == ("Z", 1, "shift")) == 3 + 1 + 2


def test_what_follows_work_finished_out_of_sequence_waits_too():
    news = (
        progress("P", 3, *Z1, "fix", started=0, remaining_days=5),
        progress("Q", 3, *Z1, "form", started=1, finished=2),
    )
    assert row(after(tower(), 3, *news), "pour")[0] == 8


def test_a_link_to_the_finish_holds_for_reported_work():
    baseline = tower(("a", 3, "", 0), ("b", 3, "aFF", 0))
    news = (
        progress("P", 2, *Z1, "a", started=0, remaining_days=4),
        progress("Q", 2, *Z1, "b", started=0, remaining_days=1),
    )
    assert row(after(baseline, 2, *news), "b") == (0, 6, "started")


def ahead(floors):
    """Each floor takes three days, and not six."""
    work = [(floor, name) for floor in range(1, floors + 1) for name in ("fix", "form", "pour")]
    return [progress(f"P{day}", 3 * floors, "Z", *each, started=day, finished=day) for day, each in enumerate(work)]


def test_a_tower_that_is_finished_early_ends_on_that_date():
    revision = after(tower(), 9, *ahead(3))
    assert ([timing.end for timing in revision.plan.values()], said(revision)) == ([3, 6, 9], [])
    assert (revision.finish_date, revision.chosen.finish_day) == (EVERY_DAY.date(8), 9)


def test_a_floor_that_is_done_as_planned_keeps_its_hand_over_but_the_tower_ends_with_its_work():
    baseline = tower(("a", 2, "", 0), cycle=4, floors=2)
    revision = after(
        baseline, 6, *(progress(f"P{n}", 6, "Z", n + 1, "a", started=4 * n, finished=4 * n + 1) for n in (0, 1))
    )
    assert (revision.plan, revision.outcome.objective, revision.finish_day) == (baseline.plan, 0, 6)


def test_the_forecast_does_not_wait_for_a_baseline_that_the_site_does_not_wait_for():
    baseline = tower(floors=6)
    top = forecast(after(baseline, 6, *ahead(2)), 200).floors[-1]
    assert top.p80_day < baseline.finish_day


def recast(day, **more):
    return report("R", day, *A1, "cast", kind="rework", needed_by="pour", wait_days=1, **more)


def test_rework_may_lie_in_the_past():
    [piece] = after(tower(supplier=factory()), 5, recast(5, on_day=0)).rework_rows
    assert (piece.start, piece.state) == (0, "assumed")


def test_rework_takes_progress():
    planned = after(tower(supplier=factory()), 0, recast(0))
    revision = after(planned, 2, progress("P", 2, *A1, "cast#R", started=1, remaining_days=4))
    assert (revision.rework_rows[0][2:], row(revision, "pour")[0]) == ((1, 6, "started"), 7)


def test_rework_that_comes_too_late_is_done_now_with_a_warning():
    done = after(tower(supplier=factory(), floors=9), 7, progress("P", 7, *Z1, "pour", started=4, finished=5))
    revision = after(done, 8, recast(8))
    assert (revision.rework_rows[0].start, row(revision, "pour")) == (8, (4, 6, "finished"))
    assert 'should wait for the rework "cast#R" of A, but it is finished' in said(revision)[0]


def lorry(revision):
    [load] = revision.tower[A2].deliveries
    assert list(revision_faults(revision)) == []
    return load.dispatch(revision.plan), load.arrival(revision.plan), revision.load_state(load)


@pytest.mark.parametrize("today", [0, 7])
def test_a_late_load_arrives_that_much_later_and_never_leaves_sooner(today):
    baseline = tower(supplier=factory())
    assert lorry(baseline) == (5, 6, "planned")
    revision = after(baseline, today, report("L", today, *A2, days=2, kind="late_load", on_day=5))
    assert (lorry(revision), row(revision, "fix", Z2)[0]) == ((7, 8, "planned"), 8)


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        ({"left": 6}, (6, 7, "left")),
        ({"arrived": 8}, (7, 8, "arrived")),
        ({"left": 4, "arrived": 8}, (4, 8, "arrived")),
    ],
)
def test_a_lorry_has_facts_and_they_prove_its_casting(dates, expected):
    revision = after(
        tower(supplier=factory()), 9, *(report(kind, 9, *A2, kind=kind, on_day=day) for kind, day in dates.items())
    )
    assert (lorry(revision), row(revision, "cast", A2)[2]) == (expected, "inferred")
    assert row(revision, "fix", Z2)[0] == expected[1]


def test_a_fact_far_from_the_plan_is_doubted():
    baseline = tower(floors=9)
    near, far = (progress("P", 24, "Z", 5, "fix", started=day) for day in (9, 8))
    assert doubt_about(baseline, near) is None
    assert doubt_about(baseline, far) == (
        'Floor 5: "Work fix" started on 9 March 2027. That is 16 working days before the plan\'s 25 March 2027.'
    )
    assert said(after(baseline, 24, far))[0].startswith(f"P: {doubt_about(baseline, far)}")


def lessons(revision):
    return {each.activity: each for each in forecast(revision, 1, learn=True).lessons}


def test_a_length_counts_as_the_range_that_its_dates_allow():
    baseline = tower(("a", 2, "", 1), ("b", 1, "a", 3), steps=2, cycle=3)
    dates = {1: (1, 1), 2: (3, 4), 3: (6, 8)}
    news = [progress(f"P{n}", 9, "Z", n, "a", started=first, finished=last) for n, (first, last) in dates.items()]
    lesson = lessons(after(baseline, 9, *news))["a"]
    assert (lesson.seen, lesson.early, lesson.late, lesson.late_days) == (3, 0, 1, 1)


def test_a_blank_row_teaches_only_through_the_facts_around_it():
    news = [
        progress(f"P{n}", 20, *Z2, name, started=day, finished=day + 1)
        for n, (name, day) in enumerate([("fix", 6), ("pour", 13)])
    ]
    learnt = lessons(after(tower(), 20, *news))
    assert {name: (each.seen, each.confirmed, each.late_days) for name, each in learnt.items()} == {
        "fix": (1, 1, None),
        "form": (1, 0, 3),
        "pour": (1, 1, None),
    }


def test_with_no_progress_at_all_no_news_is_good_news():
    revision = after(tower(), 12, report("S", 12, "Z", days=1, kind="stoppage", on_day=40))
    assert [(each.seen, each.risk < 0.1) for each in lessons(revision).values()] == [(2, True)] * 3


def test_a_time_on_a_lorrys_date_picks_the_step():
    baseline = tower(
        supplier=replace(factory(), transit_days=0.5), steps=2, cycle=3, operation=Operation(day_starts=dt.time(8))
    )
    late = report("L", 0, *A2, days=1, kind="late_load", on_day=2, date_time=dt.time(12))
    assert (lorry(baseline)[:2], lorry(after(baseline, 0, late))[:2]) == ((5, 6), (7, 8))
