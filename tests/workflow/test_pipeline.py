"""Whole runs on files, through the public API."""

import datetime as dt
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import floorcycle
from benchmarks.generated import write_project
from tests.builders import DATA
from tests.projects import copy_of_wuhan, edit, file_rows, latest, march, revisions, snapshot

pytestmark = pytest.mark.usefixtures("clock")
R1 = "R1,2027-03-09,overrun,Z,1,3,2,,"


@pytest.fixture
def tower(tmp_path):
    return copy_of_wuhan(tmp_path, floors=5)


def test_wuhan_plans_at_855_and_replays_its_six_reports(tmp_path):
    baseline = floorcycle.plan(DATA / "wuhan", out=tmp_path)
    assert (baseline.objective, baseline.status, baseline.finish_date) == (855, "optimal", dt.date(2029, 2, 1))
    assert baseline.table("crews").query("floor == 1")["size"].tolist() == [5, 7, 7]
    replayed = floorcycle.reschedule(DATA / "wuhan", out=tmp_path, replay=True)
    assert (replayed.published, replayed.status) == ((1, 2, 3, 4, 5, 6), "optimal")
    assert replayed.table("reports").applied_revision.tolist() == [1, 2, 3, 4, 5, 6]
    assert replayed.table("costs").amount.sum() == replayed.objective
    assert floorcycle.reschedule(DATA / "wuhan", out=tmp_path, replay=True).published == ()


def test_a_generated_project_with_lags_and_a_five_day_week_takes_every_kind_of_report(tmp_path):
    folder = write_project(tmp_path / "made", seed=3, floors=4, suppliers=2, activities=7)
    rows = ["a,2027-03-03,overrun,Z,1,5,3,,", "b,2027-03-04,hold,S1,3,2,,2027-04-12,"]
    file_rows(folder, "r.csv", *rows, "c,2027-03-06,transport,S2,3,,4,,", "d,2027-03-09,stoppage,Z,,,2,2027-03-12,")
    result = floorcycle.reschedule(folder, replay=True)
    assert (result.published, result.rejected, result.status) == ((0, 1, 2, 3, 4), (), "optimal")
    assert {date.weekday() for date in result.table("schedule").start_date} <= set(range(5))


def test_no_news_no_revision(tower):
    file_rows(tower, "a.csv", R1)
    assert floorcycle.reschedule(tower, as_of=march(9)).published == (0, 1)
    before = snapshot(tower / "out/revisions")
    file_rows(tower, "again.csv", R1)
    file_rows(tower, "header-only.csv")
    (tower / "reports/a.csv").unlink()
    assert floorcycle.reschedule(tower, as_of=march(20)).published == floorcycle.plan(tower).published == ()
    assert snapshot(tower / "out/revisions") == before


def test_a_bad_row_is_set_aside_and_tried_again_once_mended(tower):
    file_rows(tower, "a.csv", R1, "R2,2027-03-09,overrun,Z,1,33,2,,")
    (tower / "reports/broken.json").write_text("{")
    result = floorcycle.reschedule(tower, as_of=march(9))
    assert (result.objective, len(result.rejected), floorcycle.check(tower) != ()) == (321, 2, True)
    rejected = latest(tower, "rejected")
    assert (rejected.file.tolist(), rejected.row[0]) == (["reports/a.csv", "reports/broken.json"], 3)
    edit(tower / "reports/a.csv", ",33,", ",15,")
    (tower / "reports/broken.json").unlink()
    assert floorcycle.reschedule(tower).table("reports").report_id.tolist() == ["R1", "R2"]
    assert latest(tower, "rejected").empty


def test_an_option_is_published_without_news_but_only_once(tower):
    file_rows(tower, "a.csv", "R,2027-03-28,overrun,Z,1,14,3,,")
    floorcycle.reschedule(tower, as_of=march(28))
    hired = floorcycle.reschedule(tower, option="add_crew")
    assert (hired.published, hired.table("crews").extra.sum(), hired.table("runs").option[0]) == ((2,), 1, "add_crew")
    assert floorcycle.reschedule(tower, option="add_crew").published == ()
    assert "--option recover" in floorcycle.reschedule(tower, option="push").warnings[0]


@pytest.mark.parametrize("is_planned", [False, True])
def test_a_dry_run_prices_the_options_and_writes_nothing(tower, is_planned):
    if is_planned:
        floorcycle.plan(tower)
    file_rows(tower, "a.csv", R1)
    before = snapshot(tower)
    result = floorcycle.reschedule(tower, as_of=march(9), dry_run=True)
    assert (result.published, result.table("options").cost.tolist()) == ((), [326, 321, 321])
    assert (snapshot(tower), (tower / "out").exists()) == (before, is_planned)


def test_the_as_of_date_follows_the_projects_clock_and_never_goes_back(tower, clock):
    def as_of(id):
        file_rows(tower, f"{id}.csv", f"{id},2027-03-01,overrun,Z,2,2,1,,")
        return floorcycle.reschedule(tower).table("runs").as_of[0]

    clock(2027, 3, 8, 22, 59)  # 06:59 on the 9th in Shanghai
    assert as_of("a") == march(9)
    clock(2027, 3, 8, 23, 0)
    assert as_of("b") == march(10)
    clock(2027, 3, 1, 0, 0)
    assert as_of("c") == march(10)
    with pytest.raises(floorcycle.InputError, match="2027-03-09 is before 2027-03-10"):
        floorcycle.reschedule(tower, as_of=march(9))


@pytest.mark.parametrize(
    ("rows", "as_of", "finish_day"),
    [
        (["R,2028-01-01,overrun,Z,5,15,2,,"], dt.date(2028, 1, 1), 162),
        (["R,2028-01-01,stoppage,Z,,,5,2027-12-01,"], dt.date(2028, 1, 1), 160),
        (["R,2027-03-31,overrun,Z,1,15,400,,"], march(31), 432 + 4 * 30),
        ([f"{zone},2027-03-31,stoppage,{zone},,,20,2027-03-31," for zone in "ZAB"], march(31), 52 + 4 * 30),
    ],
    ids=["after the last floor", "a stoppage after the end", "400 days", "every zone stops"],
)
def test_extreme_reports_give_a_right_plan(tower, rows, as_of, finish_day):
    file_rows(tower, "a.csv", *rows)
    result = floorcycle.reschedule(tower, as_of=as_of, option="recover", time_limit=3)
    assert result.table("runs").finish_day[0] == finish_day
    assert any("pile up" in warning for warning in result.warnings) == (finish_day > 500)


def test_a_hundredth_of_a_second_is_enough_for_a_valid_plan(tmp_path):
    folder = copy_of_wuhan(tmp_path, "wuhan")
    file_rows(folder, "a.csv", "R,2027-03-09,overrun,Z,1,3,30,,")
    result = floorcycle.reschedule(folder, as_of=march(9), time_limit=0.01)
    assert (result.published, result.status) == ((0, 1), "feasible")


def test_a_revision_keeps_inputs_that_give_the_same_plan_again(tower, tmp_path):
    file_rows(tower, "a.csv", R1)
    first = floorcycle.reschedule(tower, as_of=march(9))
    kept = shutil.copytree(tower / "out/revisions/000001/inputs", tmp_path / "kept")
    pd.testing.assert_frame_equal(
        floorcycle.reschedule(kept, as_of=march(9)).table("schedule"), first.table("schedule")
    )


def test_bad_input_leaves_no_output_folder(tower):
    edit(tower / "site.csv", '"1,2"', '"1,22"')
    with pytest.raises(floorcycle.InputError, match=r'site\.csv, row 4, predecessors: .*"22"'):
        floorcycle.plan(tower)
    assert not (tower / "out").exists()


def test_no_plan_is_explained_and_publishes_nothing(tmp_path):
    folder = copy_of_wuhan(tmp_path, "wuhan")
    edit(folder / "project.toml", "cycle_days = 32", "cycle_days = 20")
    with pytest.raises(floorcycle.NoPlanError, match="28"):
        floorcycle.plan(folder)
    assert revisions(folder) == []


@pytest.mark.parametrize("wrong", [{"option": "hurry"}, {"engine": "x"}, {"time_limit": 0}, {"as_of": "2027-03-09"}])
def test_wrong_arguments_are_named(tower, wrong):
    with pytest.raises(floorcycle.InputError, match=next(iter(wrong))):
        floorcycle.reschedule(tower, **wrong)


def test_a_small_project_loads_neither_prefect_nor_the_annealer(tower):
    file_rows(tower, "a.csv", R1)
    script = "import sys, floorcycle; floorcycle.reschedule(sys.argv[1], replay=True); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script, tower], capture_output=True, text=True, check=True).stdout
    assert {"prefect", "numba", "ortools"} & set(loaded.split()) == {"ortools"}
