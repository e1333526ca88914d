"""Update workbooks go out, come back, and are read only until they are applied."""

import openpyxl
import pytest
from typer.testing import CliRunner

import floorcycle
from floorcycle.app.cli import app
from floorcycle.files.readers import read_project
from floorcycle.files.store.folder import Store
from tests.projects import copy_of_wuhan, edit, latest, march

pytestmark = pytest.mark.usefixtures("clock")
HEADER = "report_id,reported_on,zone,floor,activity,started\n"


@pytest.fixture
def tower(tmp_path):
    folder = copy_of_wuhan(tmp_path, floors=2)
    floorcycle.plan(folder)
    return folder


def files_read(tower):
    return {report.file for report in read_project(tower, Store(tower / "out").settled()).reports}


def test_a_filled_in_workbook_is_applied_and_never_overwritten(tower):
    command = ["export", str(tower), "--format", "update", "--as-of", "2027-03-01", "--to", str(tower / "reports")]
    assert CliRunner().invoke(app, command).exit_code == 0
    path = tower / "reports/update-2027-03-01-Z-000000.xlsx"
    book = openpyxl.load_workbook(path)
    book.active["H2"] = book.active["E2"].value
    book.save(path)
    assert CliRunner().invoke(app, command).exit_code == 0
    result = floorcycle.reschedule(tower, as_of=march(2))
    assert (result.published, result.objective, result.rejected) == ((1,), 0, ())
    assert latest(tower, "reports")[["kind", "zone", "started"]].values.tolist() == [["progress", "Z", march(1)]]


def test_a_week_is_measured_against_the_plan_of_its_monday(tower):
    def finishing(monday):
        schedule = latest(tower, "schedule").query("zone == 'Z'")
        return schedule[(schedule.finish_date >= march(monday)) & (schedule.finish_date < march(monday + 7))]

    first_week = finishing(1)
    (tower / "reports/a.csv").write_text("Zone,Floor,Activity,Actual Start,Remaining\nZ,1,1,2027-03-01,3\n")
    floorcycle.reschedule(tower, as_of=march(8), option="push")
    second_week = finishing(8)
    (tower / "reports/b.csv").write_text("Zone,Floor,Activity,Actual Finish\nZ,1,1,2027-03-10\n")
    result = CliRunner().invoke(app, ["reschedule", str(tower), "--as-of", "2027-03-15", "--option", "push"])
    assert f"2027-03-01: 0% of the planned work done (0 of {len(first_week)}" in result.output
    assert f"done (1 of {len(second_week)}" in result.output
    assert "1 reported finished, 0 started" in result.output


def test_only_files_that_could_say_something_are_read_again(tower):
    rows = {"done": "P1,2027-03-02,Z,1,1,2027-03-01", "bad": ",2027-03-02,Z,9,1,2027-03-01"}
    rows["waits"] = ",2027-03-20,Z,1,2,2027-03-19"
    for name, row in rows.items():
        (tower / f"reports/{name}.csv").write_text(f"{HEADER}{row}\n")
    floorcycle.reschedule(tower, as_of=march(2))
    assert floorcycle.reschedule(tower, as_of=march(2)).published == ()
    assert files_read(tower) == {"reports/bad.csv", "reports/waits.csv"}
    for path, old, new in (("reports/done.csv", "P1", "P2"), ("project.toml", "floors = 2", "floors = 3")):
        edit(tower / path, old, new)
        assert "reports/done.csv" in files_read(tower)
        edit(tower / path, new, old)
    (tower / "reports/rival.csv").write_text(f"{HEADER}P1,2027-03-02,Z,1,1,2027-03-02\n")
    assert "reports/done.csv" in files_read(tower)
    (tower / "reports/rival.csv").unlink()
    (tower / "out/revisions/000001").rename(tower / "gone")
    assert "reports/done.csv" in files_read(tower)
