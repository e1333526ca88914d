import datetime as dt

import pandas as pd
import pytest

import floorcycle
from tests.projects import copy_of_wuhan, edit, file_rows, latest, march, revisions

pytestmark = pytest.mark.usefixtures("clock")
KEY = ["zone", "floor", "activity"]


@pytest.fixture
def tower(tmp_path):
    """Five floors, two days late on the first. On 9 March the factories have begun floor 2."""
    folder = copy_of_wuhan(tmp_path, "wuhan", floors=5)
    file_rows(folder, "a.csv", "R1,2027-03-09,overrun,Z,1,3,2,,")
    floorcycle.reschedule(folder, as_of=march(9))
    return folder


def lengths(schedule, zone, activity):
    rows = schedule[(schedule.zone == zone) & (schedule.activity == activity)]
    return dict(zip(rows.floor, rows.finish_day - rows.start_day, strict=True))


def test_saving_again_or_reordering_rows_is_no_change(tower):
    header, *rows = (tower / "site.csv").read_text().splitlines()
    (tower / "site.csv").write_bytes(
        "\r\n".join([header, *reversed(rows), ""]).replace('"1,2"', '"2,1"').encode("utf-8-sig")
    )
    edit(tower / "project.toml", "window_ratio = 0.1", "window_ratio = 0.10  # of the working time")
    edit(tower / "project.toml", "[site]", '[nightly]\ncron = "0 3 * * *"\n\n[site]')
    assert floorcycle.reschedule(tower).published == ()


def test_before_work_begins_changed_data_simply_make_a_new_baseline(tmp_path):
    folder = copy_of_wuhan(tmp_path, "wuhan", floors=3)
    floorcycle.plan(folder)
    edit(folder / "project.toml", "2027-03-01", "2027-04-01")
    edit(folder / "project.toml", "cycle_days = 32", "cycle_days = 30")
    run = floorcycle.plan(folder).table("runs").iloc[0]
    assert (run.revision, run.kind, run.objective, run.finish_date) == (1, "baseline", 912, dt.date(2027, 6, 29))


def test_begun_floors_keep_their_data_and_the_rest_follow_the_old_baselines_end(tower):
    before = latest(tower, "schedule").query("floor <= 2").set_index(KEY)
    edit(tower / "site.csv", "15,Pour concrete,3", "15,Pour concrete,1")
    edit(tower / "project.toml", "cycle_days = 32", "cycle_days = 29")
    file_rows(tower, "b.csv", "R2,2027-03-10,overrun,Z,4,15,1,,")
    (tower / "reports/a.csv").unlink()
    result = floorcycle.reschedule(tower, as_of=march(10))
    run, schedule = result.table("runs").iloc[0], result.table("schedule")
    assert (result.published, run.kind, run.cycle_days, run.work_days) == ((2,), "rebaseline", 29, 29)
    assert lengths(schedule, "Z", "15") == {1: 3, 2: 3, 3: 1, 4: 2, 5: 1}
    assert result.table("cycles").query("zone == 'Z'").baseline_end_day.tolist() == [32, 64, 93, 122, 151]
    after = schedule.query("floor <= 2").set_index(KEY)
    pd.testing.assert_series_equal(after.baseline_start_day, before.baseline_start_day)
    history = before.start_day < 9
    pd.testing.assert_series_equal(after.start_day[history], before.start_day[history])
    assert result.table("reports").report_id.tolist() == ["R1", "R2"]
    assert floorcycle.reschedule(tower).published == ()


def test_a_supplier_and_an_activity_can_come_and_go(tower):
    file_rows(tower, "b.csv", "R2,2027-03-09,overrun,B,4,7,1,,", "R3,2027-03-09,overrun,B,2,7,1,,")
    floorcycle.reschedule(tower)
    edit(tower / "project.toml", 'id = "B"', 'id = "C"')
    (tower / "components.csv").write_text("zone,component,types,pieces,volume_m3\nC,Beam,1,4,2.5\n")
    with (tower / "site.csv").open("a") as file:
        file.write("16,Inspect,1,1,2,0\n")
    result = floorcycle.reschedule(tower)
    floors = result.table("cycles").groupby("zone").floor.agg(list)
    assert (floors["B"], floors["C"]) == ([1, 2], [3, 4, 5])
    assert list(lengths(result.table("schedule"), "Z", "16")) == [3, 4, 5]
    assert result.table("changes").query("activity == '16'").previous_start_day.isna().all()
    assert (result.table("reports").report_id.tolist(), len(result.rejected)) == (["R1", "R3"], 1)
    file_rows(tower, "c.csv", "R4,2027-03-09,stoppage,C,,,40,2027-04-01,")
    assert floorcycle.reschedule(tower, time_limit=1).objective > result.objective


def test_a_holiday_ahead_redates_the_future_and_one_behind_changes_nothing(tower):
    before = latest(tower, "schedule")
    edit(tower / "project.toml", "[costs]", "holidays = [2027-03-03, 2027-03-20]\n\n[costs]")
    result = floorcycle.reschedule(tower, as_of=march(10))
    after = result.table("schedule")
    assert (after.start_day.tolist(), result.table("changes").empty) == (before.start_day.tolist(), True)
    assert after.start_date.tolist() == [date + dt.timedelta(date >= march(20)) for date in before.start_date]
    assert any("already past" in warning for warning in result.warnings)
    assert "work planned for 2027-03-20 now falls on 2027-03-21" in result.table("runs").reason[0]


def test_a_report_dropped_with_its_activity_does_not_revive_the_version_it_replaced(tower):
    file_rows(tower, "b.csv", "R1,2027-03-10,overrun,Z,4,15,1,,")
    floorcycle.reschedule(tower, as_of=march(10))
    (tower / "reports/b.csv").unlink()
    edit(tower / "site.csv", "15,Pour", "16,Pour")
    assert 'no activity "15"' in floorcycle.check(tower)[0]
    assert floorcycle.reschedule(tower).table("reports").empty
    assert floorcycle.reschedule(tower).published == ()


def test_a_baseline_that_starts_in_the_past_says_so(tmp_path, clock):
    clock(2027, 2, 20)
    (warning,) = floorcycle.plan(copy_of_wuhan(tmp_path, floors=2)).warnings
    assert warning.startswith("This baseline has A beginning on 2027-01-28.")


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("cycle_days = 32", "cycle_days = 9", floorcycle.NoPlanError),
        ("cycle_days = 32", "cycle_day = 32", floorcycle.InputError),
        ("floors = 5", "floors = 1", floorcycle.InputError),
    ],
)
def test_bad_or_impossible_data_fail_and_the_last_plan_stands(tower, old, new, error):
    edit(tower / "project.toml", old, new)
    with pytest.raises(error):
        floorcycle.reschedule(tower)
    assert (revisions(tower), latest(tower, "runs").revision[0]) == (["000000", "000001"], 1)


def test_another_projects_output_folder_is_refused(tower, tmp_path):
    other = copy_of_wuhan(tmp_path / "other")
    with pytest.raises(floorcycle.InputError, match='holds the plans of "wuhan"'):
        floorcycle.plan(other, out=tower / "out")
