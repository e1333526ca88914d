"""The first plan has the file's own dates, and a gap to the file's finish is accounted for."""

import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floorcycle
from tests.importers.programmes import after, imported, p6_link, p6_task, project_xml, task, week, xer

FIVE = {"clndr_id": 1, "clndr_name": "Five", "clndr_data": week()}
SIX = {"clndr_id": 6, "clndr_name": "Six", "clndr_data": week("234567")}
SEVEN = {"clndr_id": 7, "clndr_name": "Seven", "clndr_data": week("1234567")}
WITH_HOLIDAY = FIVE | {"clndr_data": week(exceptions="(0||0(d|46449)())")}  # Wednesday 3 March
PROJECT = {"proj_id": 1, "proj_short_name": "T1", "clndr_id": 1}


def march(day, hour):
    return f"2027-03-{day:02} {hour:02}:00"


def dated(code, hours, first, last, opens=8, closes=16, **more):
    return p6_task(code, hours, target_start_date=march(first, opens), target_end_date=march(last, closes), **more)


def finish_lines(result):
    return result.imported.summary.splitlines()[4:]


def test_work_placed_by_a_date_stays_there_unless_it_is_replanned(tmp_path):
    content = xer(dated("A", 40, 1, 5), dated("B", 40, 15, 19))
    result = imported(tmp_path, content)
    assert (result.dates, result.project.typical.cycle_days) == ({"A": (1, 5), "B": (15, 19)}, 15)
    assert finish_lines(result) == ["The file finishes on 2027-03-19, and so does the plan"]
    result = imported(tmp_path, content, replan=True)
    assert result.site.agreed_starts is None
    assert finish_lines(result) == [
        "The file finishes on 2027-03-19. The plan finishes on 2027-03-08, 9 working days sooner",
        "  -10 days: the file's dates are dropped, and links alone place the work",
        "  +1 day: room for buffers",
    ]


def test_half_days_are_kept_across_a_lunch_break(tmp_path):
    times = [("01T08", "01T12"), ("01T13", "01T17"), ("02T08", "02T12")]
    tasks = [
        task(n, 4, *[after(n - 1)] * (n > 1), Start=f"2027-03-{start}:00:00", Finish=f"2027-03-{finish}:00:00")
        for n, (start, finish) in enumerate(times, 1)
    ]
    site = imported(tmp_path, project_xml(*tasks)).site
    assert (site.steps_per_day, site.agreed_starts, site.durations) == (2, (0, 1, 2), (1, 1, 1))


def test_odd_minutes_change_no_date(tmp_path):
    first = p6_task("A", 7.9, target_start_date=march(1, 8), target_end_date="2027-03-01 15:54")
    second = p6_task("B", 8.2, target_start_date="2027-03-01 15:54", target_end_date="2027-03-03 08:06")
    result = imported(tmp_path, xer(first, second, TASKPRED=[p6_link("A", "B")]))
    assert (result.site.steps_per_day, result.dates) == (8, {"A": (1, 1), "B": (1, 3)})
    assert "rounded to steps of 60 minutes" in result.notes


@pytest.mark.parametrize("finish", ["2027-03-02 15:59", "2027-03-02 00:00"])
def test_a_finish_may_lack_its_last_minute_or_its_time(tmp_path, finish):
    result = imported(tmp_path, xer(dated("A", 16, 1, 2) | {"target_end_date": finish}))
    assert (result.site.steps_per_day, result.dates) == (1, {"A": (1, 2)})
    assert "moved" not in result.notes


def test_levelled_dates_outrank_early_ones_and_may_raise_a_limit(tmp_path):
    levelled = {"early_start_date": march(1, 8), "restart_date": march(2, 8), "reend_date": march(3, 16)}
    tables = {
        "RSRC": [{"rsrc_id": 1, "rsrc_name": "Crane"}],
        "RSRCRATE": [{"rsrc_id": 1, "max_qty_per_hr": 1}],
        "TASKRSRC": [{"task_id": code, "rsrc_id": 1, "target_qty_per_hr": 1} for code in "AB"],
    }
    result = imported(tmp_path, xer(dated("A", 16, 1, 2), p6_task("B", 16, **levelled), **tables))
    assert (result.dates["B"], result.site.resources[0].max) == ((2, 3), 2)
    assert '"Crane", from 1 to 2: the file\'s dates use so many at once' in result.notes


def test_dates_that_disagree_with_the_file_move_and_the_gap_is_accounted_for(tmp_path):
    tasks = dated("A", 40, 1, 5), dated("B", 16, 8, 9), dated("C", 16, 8, 9), dated("D", 8, 11, 11), dated("E", 8, 2, 2)
    links = [p6_link(*pair) for pair in ("AB", "BC", "CD")]
    result = imported(tmp_path, xer(*tasks, CALENDAR=[WITH_HOLIDAY], TASKPRED=links))
    assert result.dates == {"A": (1, 8), "B": (9, 10), "C": (11, 12), "D": (15, 15), "E": (2, 2)}
    assert finish_lines(result) == [
        "The file finishes on 2027-03-11. The plan finishes on 2027-03-15, 2 working days later",
        "  +2 days: links that the file's own dates break",
    ]
    assert "it lasts 5 days, but its dates hold 4, as 2027-03-03 is a holiday" in result.notes
    assert 'to 2027-03-09..2027-03-10: it waits for A "Work A", which moved' in result.notes
    assert 'it waits for B "Work B", whose link the file\'s dates break' in result.notes
    assert 'E "Work E"' not in result.notes


def test_a_level_of_effort_that_outlasts_the_work_explains_a_gap(tmp_path):
    result = imported(tmp_path, xer(dated("A", 16, 1, 2), dated("L", 40, 1, 5, task_type="TT_LOE")))
    assert finish_lines(result)[1:] == ["  -3 days: level-of-effort rows, which became milestones"]


def test_work_on_another_calendar_keeps_its_saturday(tmp_path):
    tasks = dated("A", 16, 5, 6, clndr_id=6), dated("B", 16, 5, 8), dated("C", 8, 9, 9)
    result = imported(tmp_path, xer(*tasks, CALENDAR=[FIVE, SIX]))
    assert result.dates == {"A": (5, 6), "B": (5, 8), "C": (9, 9)}
    assert "starts or ends then: 2027-03-06" in result.notes


def test_a_cure_over_the_weekend_still_lasts_when_the_pour_moves(tmp_path):
    tasks = dated("Pour", 8, 5, 5), dated("Cure", 24, 6, 8, clndr_id=7), dated("Strike", 8, 9, 9)
    links = [p6_link("Pour", "Cure"), p6_link("Cure", "Strike")]
    result = imported(tmp_path, xer(*tasks, CALENDAR=[FIVE, SEVEN], TASKPRED=links))
    assert result.dates == {"Pour": (5, 5), "Cure": (8, 8), "Strike": (9, 9)}
    assert result.links == {"Pour>Cure FS+0", "Cure>Strike FS+0", "Pour>Strike FS+3ed"}


def test_an_elapsed_lag_from_a_fridays_milestone_counts_from_friday(tmp_path):
    poured = dated("Poured", 0, 5, 5, 16, task_type="TT_FinMile", clndr_id=7)
    tasks = dated("Pour", 8, 5, 5), poured, dated("Strike", 8, 9, 9)
    links = [p6_link("Pour", "Poured"), p6_link("Poured", "Strike", hours=24)]
    result = imported(tmp_path, xer(*tasks, CALENDAR=[FIVE, SEVEN], TASKPRED=links))
    assert result.dates["Strike"] == (9, 9)
    assert result.links == {"Pour>Poured FS+0", "Poured>Strike FS+1ed", "Pour>Strike FS+3ed"}


def under_way():
    """B began before A had finished. The file is updated to the evening of Monday 8 March."""
    done = dated("A", 16, 1, 2, act_start_date=march(1, 8), act_end_date=march(4, 12), status_code="TK_Complete")
    begun = dated("B", 24, 3, 5, act_start_date=march(4, 8), restart_date=march(9, 8), reend_date=march(10, 16))
    tables = {"TASKPRED": [p6_link("A", "B"), p6_link("B", "C")]}
    return xer(done, begun, dated("C", 8, 11, 11), PROJECT=[PROJECT | {"last_recalc_date": march(8, 16)}], **tables)


def test_progress_comes_over_as_reports(tmp_path):
    result = imported(tmp_path, under_way())
    assert (result.dates, result.links) == ({"A": (1, 4), "B": (4, 10), "C": (11, 11)}, {"A>B FS-0.5", "B>C FS+0"})
    said = [(r.activity, r.started.day, r.finished, r.finished_time, r.remaining_days) for r in result.reports]
    assert said == [("A", 1, dt.date(2027, 3, 4), dt.time(12), None), ("B", 4, None, None, 2)]
    assert {(r.kind, r.reported_on) for r in result.reports} == {("progress", dt.date(2027, 3, 9))}


@pytest.mark.usefixtures("clock")
def test_the_plan_and_its_progress_keep_the_files_finish(tmp_path):
    imported(tmp_path, under_way())
    schedule = floorcycle.reschedule(tmp_path, as_of=dt.date(2027, 3, 9), engine="exact").table("schedule")
    dates = [(row.start_date.day, row.finish_date.day) for row in schedule.itertuples()]
    assert dates == [(1, 4), (4, 10), (11, 11)]
    assert list(schedule.state) == ["finished", "started", "planned"]


def test_project_gives_a_share_done_and_work_that_is_overdue(tmp_path):
    dates = {"Start": "2027-03-01T08:00:00", "Finish": "2027-03-04T17:00:00"}
    tasks = task(1, 32, PercentComplete=50, **dates), task(2, 32, **dates), task(3, 32, PercentComplete=100, **dates)
    reports = imported(tmp_path, project_xml(*tasks, StatusDate="2027-03-08T08:00:00")).reports
    said = [(r.activity, r.remaining_days, r.says_not_begun, r.finished and r.finished.day) for r in reports]
    assert said == [("1", 2, False, None), ("2", None, True, None), ("3", None, False, 4)]


# The half days of a five-day week with one holiday, each by its beginning.
HALVES = [
    dt.datetime(2027, 3, 1, hour) + dt.timedelta(n) for n in range(400) if n % 7 < 5 and n != 2 for hour in (8, 12)
]
LINKS = st.lists(
    st.tuples(st.integers(0, 9), st.sampled_from(["FS", "SS", "FF", "SF"]), st.integers(-3, 5)), max_size=2
)


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(1, 9), st.integers(0, 4), LINKS), min_size=1, max_size=8))
def test_any_programme_that_agrees_with_itself_keeps_every_date(tmp_path_factory, rows):
    spans, links = [], {}
    for n, (length, wait, befores) in enumerate(rows):
        ties = {(before % n, kind): lag for before, kind, lag in befores if n}
        firsts = (spans[k][kind[0] == "F"] + lag - length * (kind[1] == "F") for (k, kind), lag in ties.items())
        start = max([0, *firsts]) + wait
        spans.append((start, start + length))
        links |= {(f"A{before}", f"A{n}", kind): lag for (before, kind), lag in ties.items()}
    times = {f"A{n}": (HALVES[a], HALVES[b - 1] + dt.timedelta(hours=4)) for n, (a, b) in enumerate(spans)}
    tasks = [
        p6_task(code, 4 * row[0], target_start_date=start, target_end_date=finish)
        for (code, (start, finish)), row in zip(times.items(), rows, strict=True)
    ]
    tables = {"CALENDAR": [WITH_HOLIDAY], "TASKPRED": [p6_link(*tie, 4 * lag) for tie, lag in links.items()]}
    result = imported(tmp_path_factory.mktemp("dates"), xer(*tasks, **tables))
    assert result.dates == {code: (start.day, finish.day) for code, (start, finish) in times.items()}
    assert result.links == {f"{before}>{to} {kind}{lag / 2:+g}" for (before, to, kind), lag in links.items()}
    assert finish_lines(result)[0].endswith("and so does the plan")
