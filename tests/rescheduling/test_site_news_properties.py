from dataclasses import replace
from decimal import Decimal

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from floorcycle.files.store import rows
from floorcycle.tower.records.audit import revision_faults
from tests.builders import EVERY_DAY
from tests.rescheduling.support import after, facts, priced, progress, real_towers, report, reports, site_news
from tests.rescheduling.test_properties import ANY_TOWER, life

WITH_OVERTIME = real_towers(overtime_per_day={"Z": Decimal(4), "A": Decimal(1)}, hiring_suppliers=frozenset("A"))


@given(st.data())
def test_any_facts_at_all_give_a_plan_and_are_never_moved(data):
    known = {}
    for _, revision in life(data, news=facts):
        assert list(revision_faults(revision)) == []
        for entry in revision.in_force:
            known[entry.report.zone, entry.report.floor, entry.report.activity] = entry.report
        for zone, floor, activity in {(e.report.zone, e.report.floor, e.report.activity) for e in revision.in_force}:
            row, place = known[zone, floor, activity], revision.tower[zone, floor]
            n = place.zone.position[activity]
            start = revision.plan[zone, floor].starts[n]
            assert revision.state(place.place, n) == "finished" if row.finished else n in place.facts
            if row.started:
                assert place.time.date(start) == place.time.date(place.time.step_on(row.started))
            if row.finished and place.durations[n] and place.time.calendar.is_working(row.finished):
                assert place.time.last_date(start, place.finish(n, start)) == row.finished


@given(st.data())
def test_progress_that_matches_the_plan_moves_nothing_and_costs_nothing_more(data):
    previous, day = data.draw(ANY_TOWER), data.draw(st.integers(0, 20))
    previous = after(previous, -9, data.draw(reports(previous, -9, "delay")))
    news = []
    for place, floor in previous.tower.items():
        for n, start in enumerate(previous.plan[place].starts):
            began, done = (EVERY_DAY.day(floor.time.last_date(start, stop)) for stop in (start, floor.finish(n, start)))
            if began < day:
                work = (*place, floor.zone.activities[n].id)
                news.append(progress(f"P{len(news)}", day, *work, started=began, finished=done if done < day else None))
    assume(news)
    revision = after(previous, day, *news)
    assert (revision.plan, revision.changes) == (previous.plan, ())
    assert sum(c.amount for c in revision.charges) == sum(c.amount for c in previous.charges)
    assert all(entry.absorbed for entry in revision.ledger if entry.report.kind == "progress")


def baseline_dates(revision):
    """Each activity's baseline day and time, and each floor's baseline end, as the tables have them."""
    starts = [(*row[:3], row[8], row[13]) for row in rows.schedule(revision) if "#" not in row[2]]
    return starts, [(*row[:2], row[4]) for row in rows.cycles(revision)], revision.baseline_finish_day


@settings(max_examples=25)
@given(st.data())
def test_overtime_moves_no_baseline_date_and_its_option_is_never_dearer_than_recover(data):
    first, options = None, (None, "overtime", "overtime", "add_crew", "recover")
    for previous, revision in life(data, options=options, kind=WITH_OVERTIME, news=site_news):
        first = first or baseline_dates(previous)
        assert list(revision_faults(revision)) == []
        assert baseline_dates(revision) == first
        overtime, recover = (priced(revision)[name] for name in ("overtime", "recover"))
        assert (overtime.missed_days, overtime.cost) <= (recover.missed_days, recover.cost)
        assert all(day.date >= revision.as_of for day in overtime.days_off)


@given(st.data())
def test_a_worked_day_off_that_is_withdrawn_leaves_no_trace(data):
    baseline = data.draw(real_towers())
    sunday = report("S", -30, "Z", kind="overtime", on_day=6)
    restored = after(after(baseline, -30, sunday, option="push"), -30, replace(sunday, days=0), option="recover")
    assert restored.outcome.objective <= sum(charge.amount for charge in baseline.charges)
    assert not restored.calendars.has_overtime
