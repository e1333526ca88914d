import pytest
from typer.testing import CliRunner

from floorcycle.app.cli import app
from floorcycle.app.cli.console import console
from floorcycle.app.workflow.pipeline import run_project
from floorcycle.solve.engines.search import Search
from floorcycle.tower.records.run import Request
from tests.projects import copy_of_wuhan, edit, latest

pytestmark = pytest.mark.usefixtures("clock")
MILESTONE = '[[milestones]]\nname = "Roof"\nfloor = 3\ndate = 2027-06-04\nper_day = 10\n\n[site]'


def command(*words):
    console.cache_clear()
    return CliRunner().invoke(app, list(map(str, words)))


def test_what_was_learnt_is_printed_stored_and_drawn_until_learning_is_turned_off(tmp_path):
    folder = copy_of_wuhan(tmp_path, floors=3, reports=True)
    edit(folder / "project.toml", "[site]", MILESTONE)
    assert command("reschedule", folder, "--as-of", "2027-04-10", "--option", "push").exit_code == 0
    said = command("risk", folder, "--runs", 200).output
    sentence = "Hoist wall panels: planned 2 days, took 4 on 1 of"
    assert sentence in said
    assert 'The chance of "Roof" by 2027-06-04' in said
    assert sentence in (folder / "out/latest/report.html").read_text(encoding="utf-8")
    [row] = latest(folder, "risk_learnt").query("zone == 'Z' and activity == '3'").itertuples()
    assert (row.late, row.late_days, row.stated_risk, row.risk > 0.1) == (1, 2, 0.1, True)
    assert latest(folder, "risk_milestones")[["name", "at_risk"]].to_numpy().tolist() == [["Roof", True]]

    edit(folder / "project.toml", "[site]", "[risk]\nlearn = false\n\n[site]")
    run = run_project(Request(folder, folder / "out", refresh_forecast=True), Search(5))
    assert (run.made, run.forecast.learns, len(latest(folder, "risk_learnt"))) == ((), False, 0)


def test_a_confidence_must_be_a_share(tmp_path):
    folder = copy_of_wuhan(tmp_path)
    edit(folder / "project.toml", "[site]", "[risk]\nconfidence = 80\n\n[site]")
    result = command("check", folder)
    assert (result.exit_code, "risk.confidence: must be below 1" in result.output) == (2, True)
