"""One small case for each rule of facts, shortages, rework, overtime and pins."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal

import pytest

from floorcycle.app.workflow.notices import news_warnings, plan_warnings
from floorcycle.core.calendar import Calendar
from floorcycle.errors import InputError
from floorcycle.files.store import rows
from floorcycle.tower.model.plan import Place
from floorcycle.tower.model.project import Milestone, Operation
from floorcycle.tower.records.revision import Hiring
from tests.builders import EVERY_DAY, MONDAY, activity, agreed_cycle, baseline_revision, resource, typical, zone
from tests.rescheduling.support import after, priced, progress, report

SIX_DAYS = Calendar(MONDAY, frozenset(range(6)))
FIRST = Place("Z", 1)


def tower(*suppliers, calendar=EVERY_DAY, steps=1, **settings):
    """Three floors of six days: four days of fixing by eight fixers, then two of pouring by four."""
    fix = activity("fix", 4 * steps, needs=8, planned_start=0)
    pour = activity("pour", 2 * steps, "fix", needs=4, planned_start=4 * steps)
    site = zone("Z", fix, pour, resources=[resource("fixers", size=8)], steps_per_day=steps)
    return baseline_revision(agreed_cycle(typical(6, site, *suppliers)), 3, calendar, **settings)


def factory(**more):
    """It casts for two days, and its two casters are free for the other four."""
    cast = activity("cast", 2, needs=2, planned_start=0)
    return zone("A", cast, resources=[resource("casters", size=2)], transit_days=1, **more)


def span(revision, name, place=FIRST):
    floor = revision.tower[place]
    n = floor.zone.position[name]
    return (start := revision.plan[place].starts[n]), floor.finish(n, start)


def warnings(revision):
    return "\n".join([*news_warnings([revision]), *plan_warnings(revision, revision.project)])


@pytest.mark.parametrize(
    ("day", "said", "expected"),
    [
        (5, {"started": 1, "finished": 3}, (1, 4)),
        (3, {"started": 0, "remaining_days": 3}, (0, 6)),
        (3, {"started": 0, "percent": 30}, (0, 6)),
        (2, {"started": 1}, (1, 5)),
        (7, {"started": 1}, (1, 8)),
        (6, {"finished": 5}, (0, 6)),
        (3, {"finished": 1}, (0, 2)),
    ],
)
def test_what_a_row_of_progress_means(day, said, expected):
    assert span(after(tower(), day, progress("P", day, *FIRST, "fix", **said)), "fix") == expected


def test_times_are_rounded_outward_and_a_date_alone_takes_the_planned_steps():
    baseline = tower(steps=2, operation=Operation(day_starts=dt.time(7)))
    times = {"started_time": dt.time(12, 30), "finished_time": dt.time(9)}
    timed = after(baseline, 4, progress("P", 4, *FIRST, "fix", started=0, finished=3, **times))
    assert span(timed, "fix") == (1, 7)
    assert span(after(timed, 5, progress("Q", 5, *FIRST, "fix", started=0, finished=3)), "fix") == (0, 8)


def test_only_later_overruns_add_to_the_days_that_remain():
    early = after(tower(), 1, report("A", 1, *FIRST, "fix", 5))
    seen = after(early, 2, progress("P", 2, *FIRST, "fix", started=0, remaining_days=2))
    assert (span(seen, "fix"), span(after(seen, 3, report("B", 3, *FIRST, "fix", 1)), "fix")) == ((0, 4), (0, 5))


def test_not_begun_holds_the_work_until_the_report():
    revision = after(tower(), 2, progress("P", 2, *FIRST, "fix", percent=0))
    assert (span(revision, "fix"), revision.state(FIRST, 0)) == ((2, 6), "planned")


def test_a_date_on_a_day_off_counts_as_the_nearest_working_time():
    revision = after(tower(calendar=SIX_DAYS), 7, progress("P", 7, *FIRST, "pour", started=4, finished=6))
    assert span(revision, "pour") == (4, 6)
    assert "Z does not work on Sunday 2027-03-07" in warnings(revision)


def shortage(amount, days, on_day):
    return report("S", 1, "Z", None, None, days, "shortage", on_day, resource="fixers", amount=amount)


def test_six_fixers_do_the_work_of_eight_more_slowly_begun_or_not():
    revision = after(tower(), 1, shortage(2, None, 1))
    assert (span(revision, "fix"), span(revision, "pour"), span(revision, "fix", Place("Z", 2))) == (
        (0, 5),
        (5, 7),
        (7, 13),
    )


def test_work_waits_while_none_of_its_crew_is_there():
    assert span(after(tower(), 1, shortage(9, 2, 2)), "fix") == (0, 6)


def recast(floor, **more):
    return report("R", 0, "A", floor, "cast", kind="rework", needed_by="fix", **more)


def test_a_recast_that_is_there_in_time_moves_nothing():
    baseline = tower(factory())
    revision = after(baseline, 0, recast(2, wait_days=3))
    assert (revision.plan, revision.outcome.objective, revision.ledger[0].absorbed) == (baseline.plan, 0, True)
    assert [(row[2], row[4], row[5], row[8], row[9]) for row in rows.schedule(revision)][-1] == ("cast#R", 0, 2, 0, 0)


def test_the_site_waits_for_a_recast_that_is_not():
    revision = after(tower(factory()), 0, recast(2, wait_days=6))
    assert span(revision, "fix", Place("Z", 2))[0] == 8


def test_a_worked_sunday_moves_the_work_and_not_the_baseline():
    late = after(tower(calendar=SIX_DAYS), 1, report("L", 1, *FIRST, "fix", 1))
    revision = after(late, 2, report("O", 2, "Z", kind="overtime", on_day=6))
    assert (late.finish_day, revision.finish_day, revision.baseline_finish_day) == (19, 18, 18)
    assert [row[7] for row in rows.schedule(revision)][1] == MONDAY + dt.timedelta(6)


def test_a_contract_date_does_not_count_overtime():
    roof = Milestone("Roof", 3, MONDAY + dt.timedelta(19), Decimal(100))
    news = report("L", 15, "Z", 3, "fix", 3), report("O", 15, "Z", kind="overtime", on_day=20)
    revision = after(tower(calendar=SIX_DAYS, milestones=(roof,)), 15, *news)
    assert [charge.amount for charge in revision.charges if charge.kind == "milestone"] == [200]
    assert next(rows.milestones(revision))[-1] == 2


def with_overtime(**calendar):
    baseline = tower(calendar=replace(SIX_DAYS, **calendar), overtime_per_day={"Z": Decimal(15)})
    return after(baseline, 1, report("L", 1, *FIRST, "fix", 1))


def test_the_overtime_option_books_the_sunday_that_wins_a_lost_day_back():
    revision = with_overtime()
    assert (revision.chosen.option, revision.chosen.cost, priced(revision)["recover"].cost) == ("overtime", 16, 65)
    assert list(rows.bookings(revision)) == [("Z", "overtime", None, None, *[MONDAY + dt.timedelta(6)] * 2)]


def test_a_holiday_is_never_offered():
    revision = with_overtime(holidays=frozenset({MONDAY + dt.timedelta(6)}))
    assert [day.date for day in priced(revision)["overtime"].days_off] == [MONDAY + dt.timedelta(13)]


def test_booked_days_stay_until_recover_is_asked_for():
    booked = with_overtime()
    withdrawn = report("L", 2, days=0)
    assert after(booked, 2, withdrawn).days_off == booked.days_off
    released = after(booked, 2, withdrawn, option="recover")
    assert (released.days_off, released.outcome.objective) == ((), 0)


def test_overtime_cannot_be_asked_for_without_a_price():
    with pytest.raises(InputError, match="overtime_per_day"):
        after(tower(), 1, option="overtime")


def test_a_pin_is_kept_whatever_it_costs():
    revision = after(tower(factory()), -9, report("P", -9, "A", 2, "cast", kind="pin", on_day=0))
    assert (span(revision, "cast", Place("A", 2))[0], revision.outcome.objective) == (0, 3)
    assert {option.missed_days for option in revision.options} == {0}


def test_a_pin_that_no_plan_allows_is_missed_by_the_least_with_a_warning():
    revision = after(tower(), 0, report("P", 0, *FIRST, "pour", kind="pin", on_day=2))
    assert (revision.chosen.missed_days, revision.outcome.objective, revision.outcome.status) == (2, 0, "optimal")
    assert '"pour" is pinned to 2027-03-03, but no plan was found that allows it' in warnings(revision)


@pytest.mark.parametrize("may_hire", [True, False])
def test_a_factory_hires_only_if_it_may(may_hire):
    casts = [activity(id, 3, needs=1, planned_start=start) for id, start in (("one", 0), ("two", 3))]
    works = zone("A", *casts, resources=[resource("casters", size=1, max=2)])
    baseline = tower(works, hiring_suppliers=frozenset("A" * may_hire))
    hirings = priced(after(baseline, -1, report("H", -1, "A", 2, "one", kind="hold", on_day=3)))["add_crew"].hirings
    assert hirings == ()  # Another order does it.
    held = [report(id, -1, "A", 2, id, kind="hold", on_day=3) for id in ("one", "two")]
    wanted = Hiring("A", "casters", 1, MONDAY + dt.timedelta(3), MONDAY + dt.timedelta(5), 2)
    assert priced(after(baseline, -1, *held))["add_crew"].hirings == (wanted,) * may_hire
