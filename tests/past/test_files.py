"""The past, from files as sites send them."""

import datetime as dt
import shutil

import openpyxl
import pytest

import floorcycle
from floorcycle.app.workflow.exporting import export_updates
from floorcycle.files.store.folder import Store
from tests.builders import DATA
from tests.projects import latest, march

pytestmark = pytest.mark.usefixtures("clock")
SETTINGS = """floors = 6
cycle_days = 6
start_date = 2027-03-01
[calendar]
workdays = "mon-sat"
day_starts = "08:00"
[site]
overtime_per_day = 20
resources.gang = { cost = 1, size = 1, max = 2 }
"""


@pytest.fixture
def tower(tmp_path):
    (tmp_path / "reports").mkdir()
    (tmp_path / "project.toml").write_text(SETTINGS)
    (tmp_path / "site.csv").write_text(
        "activity,duration,predecessors,planned_start,gang\nwalls,3,,0,1\nslab,2,walls,3,1\nstairs,1,,5,1\n"
    )
    floorcycle.plan(tmp_path)
    return tmp_path


def apply(tower, day, text, name=None, **more):
    (tower / "reports" / (name or f"{len(list((tower / 'reports').iterdir()))}.csv")).write_text(text)
    return floorcycle.reschedule(tower, as_of=day if isinstance(day, dt.date) else march(day), **more)


def walls_end(tower):
    return latest(tower, "schedule").query("floor == 1 and activity == 'walls'").finish_date.item()


def issue(tower, day):
    [path] = export_updates(Store(tower / "out").newest(), march(day), tower / "sheets")
    return openpyxl.load_workbook(path)


@pytest.mark.parametrize(
    ("cells", "end"), [({}, 4), ({"H3": march(4), "J3": 1}, 5), ({"M4": march(8)}, 9), ({"H3": dt.date(2027, 4, 4)}, 4)]
)
def test_a_workbook_counts_from_its_issue_its_latest_actual_date_or_its_status_date(tower, cells, end):
    book = issue(tower, 3)
    for cell, value in ({"H2": march(1), "J2": 2} | cells).items():
        book.active[cell] = value
    book.save(tower / "reports/late.xlsx")
    floorcycle.reschedule(tower, as_of=march(10), option="push")
    assert walls_end(tower) == march(end)


@pytest.mark.parametrize(("time", "end"), [("08:00", 3), ("16:00", 4)])
def test_a_data_date_at_the_end_of_work_means_that_the_day_is_over(tower, time, end):
    apply(
        tower,
        3,
        f"Activity ID,Floor,Actual Start,Remaining Duration,Data Date\nwalls,1,2027-03-01,2,2027-03-02 {time}\n",
    )
    assert walls_end(tower) == march(end)


@pytest.mark.parametrize(
    ("columns", "cells", "end"),
    [
        ("Start,Finish", "01-Mar-27 A,09-Mar-27*", 9),
        ("Actual Start,Expected Finish", "2027-03-01,2027-03-09", 9),
        ("Actual Start,Remaining,Resume Date", "2027-03-01,2,2027-03-08", 9),
    ],
)
def test_a_sheets_own_forecast_is_read(tower, columns, cells, end):
    assert apply(tower, 2, f"Activity ID,Floor,{columns}\nwalls,1,{cells}\n").rejected == ()
    assert walls_end(tower) == march(end)


def test_proven_work_leaves_the_update_sheet(tower):
    apply(tower, 17, "Activity ID,Floor,Actual Start\nwalls,3,2027-03-15\n")
    assert [row[1:3] for row in issue(tower, 17).active.iter_rows(2, 3, values_only=True)] == [
        (3, "walls"),
        (3, "slab"),
    ]


def test_rework_takes_progress_from_the_update_sheet(tower):
    apply(tower, 4, "report_id,reported_on,kind,zone,floor,activity,needed_by\nW,2027-03-04,rework,site,1,walls,slab\n")
    assert "walls#W" in [row[2] for row in issue(tower, 4).active.iter_rows(values_only=True)]
    rows = "walls#W,1,2027-03-04,2027-03-04\nwalls#X,1,2027-03-04,2027-03-04\n"
    [fault] = apply(tower, 5, f"Activity ID,Floor,Actual Start,Actual Finish\n{rows}").rejected
    assert ("row 3" in fault, 'no rework "walls#X"' in fault) == (True, True)
    assert latest(tower, "schedule").query("activity == 'walls#W'").state.item() == "finished"


@pytest.mark.parametrize(
    ("kind", "dates", "cause"),
    [
        ("hold", "2199-03-01,", "more than a year after the tower's end"),
        ("progress", ",2026-03-01", "months before site"),
    ],
)
def test_a_date_that_is_surely_a_slip_is_rejected(tower, kind, dates, cause):
    result = apply(
        tower,
        2,
        f"report_id,reported_on,kind,zone,floor,activity,date,started\nR,2027-03-02,{kind},site,1,walls,{dates}\n",
    )
    assert (result.published, len(result.rejected), cause in result.rejected[0]) == ((), 1, True)
    assert floorcycle.check(tower) == result.rejected


@pytest.mark.parametrize(
    ("columns", "cells", "option"),
    [
        ("floor,activity,started", "progress,site,6,walls,2027-03-02", None),
        ("floor,activity,days", "overrun,site,1,walls,3", "overtime"),
        ("floor,activity,days", "overrun,site,1,walls,3", "add_crew"),
    ],
)
def test_a_withdrawal_gives_back_the_tables_that_stood(tower, columns, cells, option):
    def tables():
        kept = (
            latest(tower, name).drop(columns=["revision", "state"], errors="ignore")
            for name in ("schedule", "crews", "bookings")
        )
        return [table.to_dict() for table in kept]

    stood = tables()
    filed = apply(
        tower, 3, f"report_id,reported_on,kind,zone,{columns}\nR,2027-03-03,{cells}\n", "r.csv", option=option
    )
    assert tables() != stood
    assert any("working days before the plan's" in text for text in filed.warnings) == (option is None)
    assert floorcycle.reschedule(tower, as_of=march(3)).warnings == ()
    assert apply(tower, 3, "report_id,reported_on,days\nR,2027-03-03,0\n", "r.csv").objective == 0
    assert tables() == stood


@pytest.mark.parametrize("version", ["1", "2"])
def test_a_store_of_a_released_format_carries_on(tmp_path, version):
    out = shutil.copytree(DATA.parent / "tests/store/versions" / version, tmp_path / "out")
    for number in Store(out).numbers():
        shutil.copytree(Store(out).folder(number) / "inputs", tmp_path, dirs_exist_ok=True)
    old = Store(out).newest()
    floor = [floor for floor in old.tower.values() if floor.is_site][-1]
    start, id = min(zip(old.plan[floor.place].starts, floor.zone.position, strict=True))
    day = max(floor.time.date(start), old.as_of)
    result = apply(
        tmp_path,
        day + dt.timedelta(1),
        f"Zone,Floor,Activity,Actual Start\n{floor.place.zone},{floor.place.floor},{id},{day}\n",
    )
    schedule = result.table("schedule").query(f"zone == '{floor.place.zone}' and floor == 1")
    assert (len(result.published), result.rejected) == (1, ())
    assert "inferred" in set(schedule.state) <= {"inferred", "finished"}
