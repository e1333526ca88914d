import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from benchmarks.generated import write_project
from floorcycle.app.cli import app
from floorcycle.app.cli.console import console
from tests.projects import copy_of_wuhan, edit, file_rows, latest, revisions, snapshot

pytestmark = pytest.mark.usefixtures("clock")
OVERRUN = ("--zone", "Z", "--floor", "1", "--activity", "3", "--days", "2")


def floorcycle(*arguments, status=0):
    console.cache_clear()
    result = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


@pytest.fixture
def tower(tmp_path):
    return copy_of_wuhan(tmp_path, floors=4)


def test_a_newcomer_starts_checks_and_plans(tmp_path):
    folder = tmp_path / "my tower"
    assert "Next: floorcycle plan" in floorcycle("init", folder)
    before = snapshot(folder)
    assert "my tower is valid: 22 floors of 32 days" in floorcycle("check", folder)
    assert "already has project.toml" in floorcycle("init", folder, status=2)
    assert snapshot(folder) == before
    said = floorcycle("plan", folder)
    for fact in ("Z: 5 labour; A: 7 labour; B: 7 labour", "P = 855 (optimal)", "2029-02-01", str(folder / "out")):
        assert fact in said


def test_a_reschedule_shows_the_options_and_what_each_firm_must_change(tower):
    edit(tower / "site.csv", "Brace walls", "[red]Brace[/] walls")
    file_rows(tower, "a.csv", "R1,2027-03-09,overrun,Z,1,3,2,,")
    said = floorcycle("reschedule", tower, "--as-of", "2027-03-09")
    for fact in (
        "Q = 321 (optimal)",
        "recover *",
        "add_crew",
        "2027-03-11  floor 1, 4 [red]Brace[/] walls: 2 days later",
    ):
        assert fact in said
    assert "Pour concrete" not in said
    assert "no news" in floorcycle("reschedule", tower)


def test_exit_statuses(tower, tmp_path):
    file_rows(tower, "a.csv", "R1,2027-03-09,overrun,Z,9,3,2,,")
    for command in ("check", "reschedule"):
        assert "reports/a.csv, row 2, floor: there is no floor 9" in floorcycle(command, tower, status=4)
    assert "nowhere" in floorcycle("plan", tmp_path / "nowhere", status=2)
    assert "--as-of" in floorcycle("reschedule", tower, "--as-of", "soon", status=2)
    assert "above 0" in floorcycle("plan", tower, "--time-limit", "nan", status=2)
    assert "Not a directory" in floorcycle("plan", tower, "--out", tower / "site.csv/out", status=1)
    impossible = copy_of_wuhan(tmp_path / "other", "wuhan")
    edit(impossible / "project.toml", "cycle_days = 32", "cycle_days = 20")
    assert "cycle_days" in floorcycle("plan", impossible, status=3)


def test_a_report_is_filed_corrected_the_same_day_and_withdrawn(tower):
    def in_force():
        floorcycle("reschedule", tower)
        return latest(tower, "reports")[["days", "cause"]].to_numpy().tolist()

    floorcycle("report", tower, *OVERRUN, "--id", "../R", "--cause", '=1+1, "雨"')
    assert in_force() == [[2, '=1+1, "雨"']]
    assert "Corrected" in floorcycle("report", tower, "--id", "../R", "--days", "-1")
    assert in_force() == [[-1, '=1+1, "雨"']]
    floorcycle("report", tower, "--id", "../R", "--days", "0")
    assert in_force() == []
    (filed,) = (tower / "reports").iterdir()
    assert ',"=' not in filed.read_text(encoding="utf-8")


def test_reports_without_an_id_add_up(tower):
    for _ in range(2):
        floorcycle("report", tower, *OVERRUN)
    stoppage = ("--kind", "stoppage", "--zone", "A", "--date", "2027-03-10", "--days", "2")
    assert "no use for --floor" in floorcycle("report", tower, *stoppage, "--floor", "2")
    floorcycle("reschedule", tower, "--time-limit", "2")
    assert latest(tower, "reports").kind.value_counts().to_dict() == {"overrun": 2, "stoppage": 1}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((*OVERRUN, "--activity", "33"), 'there is no activity "33" in Z'),
        ((*OVERRUN, "--days", "2.5"), "days"),
        ((*OVERRUN, "--days", "0"), "withdraws"),
        (("--kind", "hold", *OVERRUN[:6]), "date"),
        ((*OVERRUN, "--id", "R1", "--reported-on", "2026-11-01"), "newer version"),
    ],
)
def test_a_wrong_report_is_not_filed(tower, arguments, message):
    file_rows(tower, "a.csv", "R1,2026-12-01,overrun,Z,1,3,2,,")
    before = snapshot(tower)
    assert message in floorcycle("report", tower, *arguments, status=2)
    assert snapshot(tower) == before


def test_what_if_prices_a_report_without_filing_it(tower):
    floorcycle("plan", tower)
    before = snapshot(tower)
    said = floorcycle("report", tower, *OVERRUN, "--reported-on", "2027-03-09", "--dry-run")
    assert ("Q = 321" in said, snapshot(tower)) == (True, before)


def test_risk_and_export_work_on_the_plan_that_stands(tower):
    assert "Assumes push" in floorcycle("risk", tower, "--runs", "200")
    risk = latest(tower, "risk")
    assert (risk.floor.tolist(), set(risk.runs), risk.p95_day[3] > 128) == ([1, 2, 3, 4], {200}, True)
    for kind in ("xlsx", "mspdi"):
        floorcycle("export", tower, "--format", kind)
    assert sorted(path.name for path in (tower / "out/exports").iterdir()) == ["plan-000000.xlsx", "plan-000000.xml"]
    assert revisions(tower) == ["000000"]


def test_help_loads_nothing_heavy():
    script = "import sys, floorcycle.app.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "typer" in loaded
    assert not {"pandas", "numpy", "pydantic", "prefect", "ortools", "numba"} & set(loaded)


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_stops_a_search_and_publishes_nothing(tmp_path):
    folder = write_project(tmp_path / "hard", seed=1, floors=2, suppliers=4, activities=80, resources=4)
    script = (
        "import os, signal, threading, floorcycle.app.cli, floorcycle.app.workflow.pipeline;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT)).start(); floorcycle.app.cli.main()"
    )
    command = [sys.executable, "-c", script, "plan", folder, "--time-limit", "3600", "--engine", "exact"]
    stopped = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert (stopped.returncode, revisions(folder)) == (1, [])
    assert stopped.stderr.splitlines()[-1].startswith("Stopped.")
