from dataclasses import replace
from decimal import Decimal

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from floorcycle.solve.search.push import push
from floorcycle.tower.model.plan import Place
from floorcycle.tower.records.audit import revision_faults
from floorcycle.tower.records.revision import Entry
from floorcycle.tower.rescheduling.standing import situation_of, standing_plan
from tests.builders import EVERY_DAY
from tests.rescheduling.support import after, can_take_time, progress, real_towers, report, site_news, towers
from tests.rescheduling.test_properties import ANY_TOWER, life

WITH_WAYS_OUT = st.one_of(towers(), real_towers(overtime_per_day={"Z": Decimal(4)}, hiring_suppliers=frozenset("A")))


def whole(revision):
    return revision.plan, revision.bookings, revision.days_off, revision.rework, [f[:-1] for f in revision.facts]


@given(st.data())
def test_filing_and_withdrawing_any_report_gives_back_the_plan_that_stood(data):
    *_, (_, stood) = life(data, steps=2, kind=WITH_WAYS_OUT, news=site_news)
    day = EVERY_DAY.day(stood.as_of) + data.draw(st.sampled_from([0, 1, 3, 8]))
    slip = data.draw(site_news(stood, day, "slip"))
    filed = after(stood, day, slip, option=data.draw(st.sampled_from([None, "add_crew"])), may_reject=True)
    assume(slip.report_id in {entry.report.report_id for entry in filed.in_force})
    undone = after(filed, day, report("slip", day, days=0), since=[stood])
    assert whole(undone) == whole(stood)


def true_record(data, baseline):
    """The tower as it is built when work takes longer or shorter, and waits, and nobody says why."""
    hidden = []
    for place, floor in baseline.tower.items():
        for n, work in enumerate(floor.zone.activities):
            days = data.draw(st.sampled_from([0, 0, 0, 1, -1])) / floor.zone.steps_per_day
            if days and work.duration + days * floor.zone.steps_per_day > 0 < work.duration and can_take_time(floor, n):
                hidden.append(Entry(report(f"H{len(hidden)}", -60, *place, work.id, days), 1, False))
    standing = standing_plan(baseline, replace(baseline, ledger=tuple(hidden), as_of=EVERY_DAY.date(-60)))
    situation = situation_of(standing)
    return standing.with_schedule(situation.problem, push(situation)[0])


def rows_of(truth, today):
    """Dates with no times, for all work that was due by a day."""
    for place, floor in truth.tower.items():
        now = floor.time.step_on(EVERY_DAY.date(today))
        for n, start in enumerate(truth.plan[place].starts):
            finish, work = floor.finish(n, start), (*place, floor.zone.activities[n].id)
            began, done = (EVERY_DAY.day(floor.time.last_date(start, stop)) for stop in (start, finish))
            if start < now:
                end = {"finished": done} if finish <= now else {"remaining_days": floor.time.days(finish - now)}
                yield progress(repr(work), today, *work, started=began, **end)
            elif floor.baseline.starts[n] < now:
                yield progress(repr(work), today, *work, percent=0)


def proven_by(truth, rows):
    """From the project's own links and deliveries, with none of the code that infers."""
    proven, stack = set(), [(Place(row.zone, row.floor), row.activity) for row in rows if row.started]
    while stack:
        place, id = stack.pop()
        floor, before = truth.tower[place], []
        for link in floor.zone.activities[n := floor.zone.position[id]].links:
            other = Place(place.zone, min(place.floor + link.floors_up, truth.baseline.floors))
            if (
                link.kind == "FS"
                and link.lag >= 0
                and other in truth.tower
                and (other, link.predecessor) != (place, id)
            ):
                before.append((other, link.predecessor))
        for load in (load for load in floor.deliveries if floor.is_site and n in load.waiting):
            before += [
                (load.supplier, each) for each in ([load.id] if load.id else truth.tower[load.supplier].zone.position)
            ]
        stack += set(before) - proven
        proven.update(before)
    return proven


@settings(max_examples=60)
@given(st.data())
def test_blanking_rows_of_a_true_record_puts_no_proven_work_into_the_future_and_accuses_nobody(data):
    revision = data.draw(ANY_TOWER)
    truth, sent = true_record(data, revision), []
    assume(truth.finish_day < revision.finish_day + 10)
    for today in sorted(data.draw(st.sets(st.integers(1, 16), min_size=1, max_size=2))):
        rows = [replace(row, report_id=f"{today}{row.report_id}") for row in rows_of(truth, today)]
        sent += (kept := [row for row in rows if data.draw(st.integers(0, 2))])
        revision = after(revision, today, *kept, option="push")
        assert (list(revision_faults(revision)), revision.notices) == ([], ())
        for place, id in proven_by(truth, sent):
            floor = revision.tower[place]
            start = revision.plan[place].starts[n := floor.zone.position[id]]
            assert revision.state(place, n) in ("inferred", "finished")
            assert floor.finish(n, start) <= floor.time.step(revision.now)
