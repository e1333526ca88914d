import datetime as dt

import pytest

from floorcycle.errors import InputError
from tests.importers.programmes import imported, p6_link, p6_task, p6_wbs, week, xer

CALENDARS = [
    {"clndr_id": 1, "clndr_name": "Eight", "day_hr_cnt": 8, "clndr_data": week()},
    {"clndr_id": 2, "clndr_name": "Ten", "clndr_data": week(shift="f|5:00 PM|s|7:00 AM")},
]
TOWER = xer(
    p6_task("A", wbs_id=3),
    p6_task("B", wbs_id=5, target_start_date="2027-05-03 08:00"),
    p6_task("C", wbs_id=4, target_start_date="2027-05-04 08:00"),
    PROJWBS=[
        p6_wbs(2, 1, "L1", "Level 1"),
        p6_wbs(3, 2, "W", "Walls"),
        p6_wbs(4, 1, "L2", "Level 2/3"),
        p6_wbs(5, 4, "W", "Walls"),
    ],
    TASKPRED=[p6_link("A", "B"), p6_link("B", "C")],
)


def test_every_type_of_link_and_lag_comes_over(tmp_path):
    links = [p6_link("A", "B", "SS", 16), p6_link("A", "B", "FF", -8), p6_link("B", "C"), p6_link("A", "C", "SF", 4)]
    tasks = p6_task("A", 24), p6_task("B", "12,0"), p6_task("C", 0, task_type="TT_FinMile")
    result = imported(tmp_path, xer(*tasks, TASKPRED=[*links, p6_link("A", "B", "FF1", -16)]))
    assert result.durations == {"A": 3, "B": 1.5, "C": 0}
    assert result.links == {"A>B SS+2", "A>B FF-1", "B>C FS+0", "A>C SF+0.5"}
    assert "3 activities, among them 1 milestone" in result.imported.summary
    assert "4 links: 1 FS, 1 SS, 1 FF, 1 SF; 2 positive and 1 negative lags" in result.imported.summary
    assert result.site.steps_per_day == 2


@pytest.mark.parametrize(
    ("option", "days"), [("", 84), ("rcal_Successor", 105), ("rcal_ProjDefault", 105), ("rcal_24Hour", "35ed")]
)
def test_hours_are_those_of_the_right_calendar(tmp_path, option, days):
    options = [{"proj_id": 1, "sched_calendar_on_relationship_lag": option}]
    tables = {"CALENDAR": CALENDARS, "TASKPRED": [p6_link("A", "B", hours=840)], "SCHEDOPTIONS": options}
    result = imported(tmp_path, xer(p6_task("A", 40, clndr_id=2), p6_task("B", 40), **tables))
    assert (result.durations, result.links) == ({"A": 4, "B": 5}, {f"A>B FS+{days}"})
    assert 'A "Work A", on "Ten"' in result.notes


def test_a_calendar_has_its_own_and_its_global_exceptions(tmp_path):
    own = week("234567", exceptions="(0||0(d|46453)((0||0(s|08:00|f|12:00)())))")
    calendars = [
        {"clndr_id": 1, "base_clndr_id": 2, "clndr_data": own},
        {"clndr_id": 2, "clndr_data": week(exceptions="(0||0(d|46449)())")},
    ]
    calendar = imported(tmp_path, xer(p6_task("A"), CALENDAR=calendars)).project.calendar
    assert calendar.workdays == set(range(6))
    assert (calendar.holidays, calendar.extra_workdays) == ({dt.date(2027, 3, 3)}, {dt.date(2027, 3, 7)})


def test_a_level_of_effort_takes_no_time_and_holds_nothing_back(tmp_path):
    tasks = p6_task("A", 40), p6_task("B"), p6_task("C"), p6_task("L", 400, task_type="TT_LOE")
    links = [p6_link("A", "C"), p6_link("A", "L", "FF"), p6_link("L", "B", "SS"), p6_link("L", "C", "FF")]
    result = imported(tmp_path, xer(*tasks, TASKPRED=links))
    assert result.durations["L"] == 0
    assert result.links == {"A>C FS+0", "A>L FF+0", "L>C FF+0"}
    assert 'held work back\n  - L "Work L" to B "Work B" (SS)' in result.notes


def test_labour_equipment_and_roles_are_crews_and_materials_are_not(tmp_path):
    kinds = {"Fixer": "RT_Labor", "Crane": "RT_Equip", "Grout": "RT_Mat"}
    rates = [(2, 10, "2020-01-01"), (4, 20, "2027-01-01"), (9, 30, "2028-01-01")]
    tables = {
        "RSRC": [{"rsrc_id": name, "rsrc_name": name, "rsrc_type": kind} for name, kind in kinds.items()],
        "RSRCRATE": [
            {"rsrc_id": "Fixer", "max_qty_per_hr": m, "cost_per_qty": c, "start_date": d} for m, c, d in rates
        ],
        "ROLES": [{"role_id": 1, "role_name": "Surveyor"}],
        "TASKRSRC": [{"task_id": "A", "rsrc_id": name, "target_qty_per_hr": 2} for name in kinds]
        + [{"task_id": "A", "role_id": 1, "target_qty": 24}],
    }
    result = imported(tmp_path, xer(p6_task("A"), **tables))
    crews = [(r.name, r.cost, r.max) for r in result.site.resources]
    assert crews == [("Crane", 160, None), ("Fixer", 160, 4), ("Surveyor", 160, None)]
    assert result.site.activities[0].needs == (2, 2, 3)
    assert 'Materials and costs left out\n  - "Grout"' in result.notes


def test_constraints_and_progress_are_listed(tmp_path):
    row = p6_task("A", 16, cstr_type="CS_MSOA", cstr_date="2027-04-01 08:00", status_code="TK_Active")
    result = imported(tmp_path, xer(row | {"remain_drtn_hr_cnt": 8}))
    assert result.durations == {"A": 2}
    assert "start on or after 2027-04-01" in result.notes
    assert "under way" in result.notes


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "Bétonnage à l'étage"),
        ("cp1252", "Owner’s review"),
        ("cp1250", "Montaż płyt"),
        ("cp1251", "Монтаж стен"),
        ("cp1256", "صب الخرسانة"),
        ("gb18030", "吊装墙板"),
        ("cp932", "コンクリート打設"),
    ],
)
def test_a_code_page_is_chosen_aloud(tmp_path, page, name):
    result = imported(tmp_path, xer(p6_task("A", task_name=name)).encode(page))
    assert result.site.activities[0].name == name
    assert f'read as {page}. If "{name}" looks wrong' in result.imported.notes[0]


@pytest.mark.parametrize("page", ["utf-8", "utf-8-sig", "utf-16"])
def test_unicode_needs_no_guess(tmp_path, page):
    result = imported(tmp_path, xer(p6_task("A", task_name='Fix 2"" 墙板')).encode(page))
    assert result.site.activities[0].name == 'Fix 2"" 墙板'
    assert "code page" not in result.notes
    assert result.imported.files["site.csv"].startswith(b"\xef\xbb\xbf")


def test_the_euro_sign_or_the_planner_settles_a_doubtful_name(tmp_path):
    content = xer(p6_task("A", task_name="Блок"), CURRTYPE=[{"curr_symbol": "€", "curr_short_name": "EUR"}])
    assert imported(tmp_path, content.encode("cp1251")).site.activities[0].name == "Блок"
    assert imported(tmp_path, content.encode("cp1251"), encoding="cp1252").site.activities[0].name == "Áëîê"
    with pytest.raises(InputError, match="task_name: is not utf-8 text"):
        imported(tmp_path, content.encode("cp1251"), encoding="utf-8")


@pytest.mark.parametrize("branch", ["T1.L2", "L2", "Level 2/3", " level  2/3", "Tower/Level 2/3", "T1 > L2"])
def test_a_branch_by_code_name_or_path(tmp_path, branch):
    result = imported(tmp_path, TOWER, branch=branch)
    assert (set(result.durations), result.links) == ({"B", "C"}, {"B>C FS+0"})
    assert result.project.calendar.start_date == dt.date(2027, 5, 3)
    assert 'leave the branch left out\n  - A "Work A" to B "Work B" (FS)' in result.notes


@pytest.mark.parametrize(("branch", "cause"), [("Walls", "2 branches"), ("Roof", 'no project or branch "Roof"')])
def test_a_doubtful_branch_lists_the_choices(tmp_path, branch, cause):
    with pytest.raises(InputError, match=cause) as refused:
        imported(tmp_path, TOWER, branch=branch)
    assert '--branch "T1.L1.W"  Tower/Level 1/Walls (1 activity)' in str(refused.value)


def test_several_projects_are_named(tmp_path):
    projects = [{"proj_id": n, "proj_short_name": f"T{n}", "clndr_id": 1} for n in (1, 2)]
    content = xer(p6_task("A"), p6_task("B", proj_id=2, wbs_id=7), PROJECT=projects)
    with pytest.raises(InputError, match=r'(?s)holds 2 projects.*--branch "T1".*--branch "T2"'):
        imported(tmp_path, content)
    assert set(imported(tmp_path, content, branch="T2").durations) == {"B"}


def test_a_line_break_in_a_value_loses_nothing(tmp_path):
    result = imported(tmp_path, xer(p6_task("A", 16, task_name="Two\r\nlines")))
    assert (result.site.activities[0].name, result.durations) == ("Two lines", {"A": 2})
