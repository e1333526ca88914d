"""What Primavera and Project accept or write, though it looks wrong."""

import datetime as dt

import pytest

from floorcycle.errors import InputError
from tests.importers.programmes import after, element, imported, p6_link, p6_task, project_xml, task, week, xer
from tests.importers.test_dates import FIVE, PROJECT, dated, march
from tests.importers.test_pmxml import activity, pmxml, project

UPDATED = [PROJECT | {"last_recalc_date": march(10, 8)}]


def done(code, hours, started, finished):
    return p6_task(code, hours, status_code="TK_Complete", act_start_date=started, act_end_date=finished)


@pytest.mark.parametrize("replan", [False, True])
@pytest.mark.parametrize("hours", [5_469_776, -16])
def test_begun_work_with_a_junk_planned_duration_goes_by_its_dates(tmp_path, hours, replan):
    result = imported(tmp_path, xer(done("A", hours, march(4, 8), march(8, 16))), replan=replan)
    assert result.durations == {"A": 3}
    assert "Impossible planned durations" in result.notes


def test_work_that_has_not_begun_takes_its_remaining_duration(tmp_path):
    assert imported(tmp_path, xer(dated("A", 160, 1, 5, remain_drtn_hr_cnt=40))).dates == {"A": (1, 5)}


def test_a_project_that_is_only_linked_to_is_passed_over(tmp_path):
    projects = [PROJECT | {"export_flag": "Y"}, {"proj_id": 2, "proj_short_name": "Roads", "export_flag": "N"}]
    content = xer(p6_task("A"), p6_task("S", proj_id=2, wbs_id=""), PROJECT=projects, TASKPRED=[p6_link("S", "A")])
    assert imported(tmp_path, content).durations == {"A": 1}


@pytest.mark.parametrize("content", [xer({"task_id": 1, "proj_id": 1}), project_xml(element("Task", UID=1, ID=1))])
def test_a_blank_task_is_no_activity(tmp_path, content):
    with pytest.raises(InputError, match="holds no activities"):
        imported(tmp_path, content)


@pytest.mark.parametrize(
    ("started", "finished", "said"),
    [
        (march(2, 8), "2027-04-02 16:00", (dt.date(2027, 3, 2), None, 100)),
        ("2027-04-02 08:00", march(2, 16), (None, dt.date(2027, 3, 2), None)),
    ],
)
def test_a_mistyped_actual_date_moves_nothing(tmp_path, started, finished, said):
    tasks = done("A", 40, march(1, 8), march(5, 16)), done("S", 8, started, finished)
    result = imported(tmp_path, xer(*tasks, PROJECT=UPDATED))
    assert (result.dates["S"], {r.reported_on.isoformat() for r in result.reports}) == ((2, 2), {"2027-03-10"})
    assert [(r.started, r.finished, r.percent) for r in result.reports if r.activity == "S"] == [said]
    assert 'Check them\n  - S "Work S", 2027-04-02' in result.notes


def test_a_data_date_that_was_never_moved_gives_way(tmp_path):
    result = imported(tmp_path, xer(done("A", 16, march(15, 8), march(16, 16)), PROJECT=UPDATED))
    assert [(r.finished.day, r.reported_on.day) for r in result.reports] == [(16, 16)]
    assert "most actual dates lie after the file's data date" in result.notes


def test_paused_work_says_when_it_goes_on(tmp_path):
    more = {"resume_date": march(15, 8), "reend_date": march(16, 16), "expect_end_date": march(16, 16)}
    [report] = imported(tmp_path, xer(p6_task("A", 40, act_start_date=march(1, 8), **more), PROJECT=UPDATED)).reports
    assert (report.resume_on.day, report.remaining_days, report.expected_finish.day) == (15, 2, 16)


def fixed_in_project(**how):
    first = task(1, 40, Start="2027-03-01T08:00:00", Finish="2027-03-05T16:00:00")
    return project_xml(first, task(2, 16, after(1), Start="2027-03-03T08:00:00", Finish="2027-03-04T16:00:00", **how))


@pytest.mark.parametrize(
    "content",
    [
        *(
            xer(dated("1", 40, 1, 5), dated("2", 16, 3, 4, cstr_type=kind), TASKPRED=[p6_link("1", "2")])
            for kind in ("CS_MANDSTART", "CS_MANDFIN")
        ),
        fixed_in_project(ConstraintType=2),
        fixed_in_project(Manual=1),
    ],
)
def test_a_mandatory_date_overrides_its_link(tmp_path, content):
    result = imported(tmp_path, content)
    assert (result.dates["2"], result.links) == ((3, 4), {"1>2 FS-3"})


def nights(exceptions=""):
    """22:00 to 06:00 from Monday night to Friday night, cut at midnight as Primavera has it."""
    early, late = "(0||0(s|00:00|f|06:00)())", "(0||1(s|22:00|f|00:00)())"
    days = "".join(f"(0||{d}()({early * (d > 2)}{late * (d < 7)}))" for d in range(2, 8))
    return FIVE | {"clndr_data": f"(0||CalendarData()((0||DaysOfWeek()({days}))(0||Exceptions()({exceptions}))))"}


@pytest.mark.parametrize("calendar", [nights(), FIVE | {"clndr_data": week(shift="s|22:00|f|06:00")}])
def test_a_night_shift_is_one_day(tmp_path, calendar):
    tasks = done("A", 24, march(1, 22), march(4, 6)), dated("B", 24, 4, 9, 22, 6)
    result = imported(tmp_path, xer(*tasks, CALENDAR=[calendar], PROJECT=[PROJECT | {"last_recalc_date": march(4, 8)}]))
    assert (result.dates, result.site.steps_per_day) == ({"A": (1, 3), "B": (4, 8)}, 1)
    assert (result.project.operation.day_starts, result.project.calendar.workdays) == (dt.time(22), set(range(5)))
    assert [(r.started.day, r.finished.day, r.finished_time) for r in result.reports] == [(1, 4, dt.time(6))]


def test_a_night_off_is_one_holiday(tmp_path):
    off = "(0||0(d|46449)((0||0(s|00:00|f|06:00)())))(0||1(d|46450)((0||0(s|22:00|f|00:00)())))"
    result = imported(tmp_path, xer(dated("A", 24, 1, 5, 22, 6), CALENDAR=[nights(off)]))
    assert (result.durations, result.project.calendar.holidays) == ({"A": 3}, {dt.date(2027, 3, 3)})


@pytest.mark.parametrize("junk", [b"\xef\xbf\xbe", b"\xb0", b"&#xFFFE;", b"&#55357;&#56832;"])
def test_a_note_that_nothing_reads_may_hold_anything(tmp_path, junk):
    content = pmxml(project(activity(1), element("ActivityNote", Note="JUNK"))).encode()
    assert imported(tmp_path, content.replace(b"JUNK", junk)).durations == {"A1": 1}
    with pytest.raises(InputError, match="is not utf-8 text"):
        imported(tmp_path, content.replace(b"Work 1", b"B\xe9ton"))


def test_a_roles_rate_and_limit_have_elements_of_their_own(tmp_path):
    role = {"RoleObjectId": 7, "EffectiveDate": "2020-01-01T00:00:00"}
    content = pmxml(
        element("Role", ObjectId=7, Name="Fixers"),
        element("RoleRate", **role, PricePerUnit=1),
        element("RoleRateNew", **role, PricePerUnit=50),
        element("RoleLimit", **role, MaxUnitsPerTime=4),
        project(activity(1), element("ResourceAssignment", ActivityObjectId=1, RoleObjectId=7, PlannedUnitsPerTime=2)),
    )
    assert [(r.cost, r.max) for r in imported(tmp_path, content).site.resources] == [(400, 4)]


def out_of_sequence(override, **second):
    first = dated("A", 80, 1, 12, act_start_date=march(1, 8), remain_drtn_hr_cnt=24, reend_date=march(12, 16))
    second = second or {"remain_drtn_hr_cnt": 24, "reend_date": march(17, 16)}
    tables = {
        "SCHEDOPTIONS": [{"proj_id": 1, "sched_progress_override": override}],
        "TASKPRED": [p6_link("A", "B"), p6_link("B", "C")],
    }
    return xer(
        first, p6_task("B", 40, act_start_date=march(4, 8), **second), dated("C", 8, 18, 18), PROJECT=UPDATED, **tables
    )


def test_retained_logic_keeps_the_link_and_plans_what_is_left(tmp_path):
    result = imported(tmp_path, out_of_sequence("N"))
    assert (result.dates["B"], result.links) == ((15, 17), {"A>B FS+0", "B>C FS+0"})
    assert [(r.started.day, r.remaining_days) for r in result.reports] == [(1, 3), (4, 3)]
    assert imported(tmp_path, out_of_sequence("Y")).links == {"A>B FS-7", "B>C FS+0"}


def test_retained_logic_holds_past_work_that_finished_too_soon(tmp_path):
    result = imported(tmp_path, out_of_sequence("N", act_end_date=march(5, 16)))
    assert result.links == {"A>B FS-7", "B>C FS+0", "A>C FS+0"}


@pytest.mark.parametrize(
    ("content", "rule"),
    [
        (xer(p6_task("A")), "retain"),
        (out_of_sequence("N"), "retain"),
        (out_of_sequence("Y"), "override"),
        *(
            (pmxml(project(activity(1), element("ScheduleOptions", OutOfSequenceScheduleType=choice))), rule)
            for choice, rule in (("Progress Override", "override"), ("Actual Dates", "retain"))
        ),
        (project_xml(task(1), SplitsInProgressTasks=1), "retain"),
        (project_xml(task(1), SplitsInProgressTasks=0), "override"),
    ],
)
def test_the_files_rule_for_work_out_of_sequence_is_kept(tmp_path, content, rule):
    assert imported(tmp_path, content).project.operation.out_of_sequence == rule
