"""An imported programme takes reports by its own ids."""

import datetime as dt

import pandas as pd
import pytest

import floorcycle
from floorcycle.app.workflow.filing import draft_report, file_report
from floorcycle.files.exports.mspdi import mspdi
from floorcycle.files.exports.update import update_workbooks
from floorcycle.files.readers import read_project
from floorcycle.files.readers.formats.workbook import read_workbook
from floorcycle.files.readers.project import read_reports
from floorcycle.files.store.folder import Store
from tests.importers.programmes import imported, project_xml, task
from tests.importers.test_storeys import chain

# The walls are A100, A130, A160 and A190. The roof is A220.
TOWER = chain("Ground Floor", "Level 1", "Level 2", "Level 3", ("", {"Roof": 2}))
SHEET = "Activity ID,Activity Name,Actual Start\n"


def update(folder, table, content=TOWER, name="week.csv", floors=True):
    imported(folder, content, floors=floors)
    (folder / "reports").mkdir(exist_ok=True)
    (folder / "reports" / name).write_text(table)
    inputs = read_project(folder)
    return [(r.floor, r.activity) for r in inputs.reports], "\n".join((*map(str, inputs.rejected), *inputs.warnings))


@pytest.mark.parametrize(
    ("table", "place", "said"),
    [
        (SHEET + "A160,Walls Level 2,2027-03-15", (3, "A100"), ""),
        (SHEET + "a170,,2027-03-15", (3, "A110"), ""),
        (SHEET + "A160,Slabs Level 1,2027-03-15", (3, "A100"), 'read as "Walls" on Level 2'),
        (SHEET + "A100,Walls Level 2,2027-03-15", (1, "A100"), 'read as "Walls" on Ground Floor'),
        (SHEET + ",Walls Level 2,2027-03-15", (3, "A100"), ""),
        ("ID,Floor,Actual Start\nA160,2,2027-03-15", (3, "A100"), ""),
        ("Activity ID,Floor,Actual Start\nA100,Level 3,2027-03-15", (4, "A100"), ""),
        ("ID,Floor,Actual Start\na100,Level 3,2027-03-15", (4, "A100"), ""),
        ("report_id,reported_on,activity,days\nR,2027-03-15,A200,2", (4, "A110"), ""),
        (SHEET + "A220,Walls Level 2,2027-03-15", None, 'the import left out is not read: "A220"'),
        (SHEET + "Level 2,,\nA100,Walls,2027-03-15", None, "id of Ground Floor, but stands under Level 2"),
    ],
)
def test_a_row_lands_on_the_work_that_has_its_id(tmp_path, table, place, said):
    places, message = update(tmp_path, table + "\n")
    assert places == [place] * bool(place)
    assert said in message if said else not message


def test_a_tower_imported_as_one_floor_takes_its_own_sheet(tmp_path):
    table = "Activity ID,Activity Name,Level,Actual Start\nA160,Walls Level 2,2,2027-03-15\n,Pour Level 3,,2027-03-15\n"
    assert update(tmp_path, table, floors=False) == ([(1, "A160"), (1, "A210")], "")


def test_project_is_followed_by_its_unique_ids(tmp_path):
    """A row was added above, so that every ID has moved."""
    tasks = [task(n, Name=f"{work} L{(n + 1) // 2}") for n, work in enumerate(["Walls", "Slabs"] * 3, 1)]
    later = task(4, ID=5, Name="Slabs, east", ActualStart="2027-03-04T08:00:00")
    assert update(tmp_path, project_xml(later), project_xml(*tasks), "week.xml") == ([(2, "2")], "")


@pytest.mark.usefixtures("clock")
def test_the_names_reach_the_tables_and_the_exports_and_come_back(tmp_path):
    update(tmp_path, "Activity ID,Actual Start,Remaining Duration\nA160,2027-03-15,4\n")
    floorcycle.reschedule(tmp_path, as_of=dt.date(2027, 3, 17), engine="exact")
    revision = Store(tmp_path / "out").newest()
    schedule = pd.read_parquet(tmp_path / "out/latest/schedule.parquet")
    [walls] = schedule[schedule.state == "started"].itertuples()
    assert (walls.floor, walls.floor_name, walls.finish_date.day) == (3, "Level 2", 22)

    book = update_workbooks(revision, revision.as_of)["site"]
    assert [row.cells[1:3] for row in read_workbook(book)[0].rows[:2]] == [["Floor", "Floor name"], ["3", "Level 2"]]
    xml = mspdi(revision).replace(b"<ActualStart>2027-03-15T08:00:00", b"<ActualStart>2027-03-16T08:00:00")
    xml = xml.replace(b"<ActualStart>2027-03-16", b"<PercentComplete>50</PercentComplete><ActualStart>2027-03-16")
    reports, rejected = read_reports("plan.xml", xml, tmp_path)
    assert ([(r.floor, r.activity) for r in reports if r.percent], rejected) == ([(3, "A100")], ())
    (tmp_path / "again").mkdir()
    assert (
        imported(tmp_path / "again", mspdi(revision), floors=True).project.floor_names == revision.project.floor_names
    )

    draft = draft_report(tmp_path, tmp_path / "out", {"zone": "site", "floor": "L3", "activity": "A110", "days": 1})
    path = file_report(tmp_path, draft)
    assert [report.floor for report in read_reports(path.name, path.read_bytes(), tmp_path)[0]] == [4]
