import openpyxl
import pytest

from floorcycle.files.exports.mspdi import mspdi
from floorcycle.solve.engines.search import Search
from floorcycle.tower.planning import plan_static
from tests.exports.revisions import CALENDAR, agreed
from tests.importers.programmes import imported, p6_link, p6_task, project_xml, task, xer


@pytest.mark.parametrize(
    ("limit", "units", "most", "days"), [(4, 2, 4, 10), (2, 2, 2, 20), (1, 0.5, 2, 10), (1, 3, 12, 5), (2.5, 1, 2, 10)]
)
def test_the_project_plans_within_the_files_limits_or_says_why_they_changed(tmp_path, limit, units, most, days):
    resources, assignments = [{"UID": 1, "Name": "Fixers", "MaxUnits": limit}], [(n, 1, units) for n in range(1, 5)]
    content = project_xml(*(task(n, 40) for n in range(1, 5)), resources=resources, assignments=assignments)
    result = imported(tmp_path, content)
    assert result.site.resources[0].max == most
    assert (f'"Fixers", from {limit} to {most}' in result.notes) == (most != limit)
    assert plan_static(result.project.typical, Search(5, "exact")).work_days == days


@pytest.mark.parametrize("ids", [["NA", "A 1", "B-2", "c.3FS"], ["01", "1", "1.10", "1E3"], ["墙1", "a", "A", "x,y"]])
def test_ids_survive(tmp_path, ids):
    links = [p6_link(ids[0], ids[3]), p6_link(ids[1], ids[3], "SS", -8), p6_link(ids[3], ids[2], "FF")]
    result = imported(tmp_path, xer(*map(p6_task, ids), TASKPRED=links))
    assert result.links == {f"{ids[0]}>{ids[3]} FS+0", f"{ids[1]}>{ids[3]} SS-1", f"{ids[3]}>{ids[2]} FF+0"}


def test_ids_that_could_be_misread_are_renamed_aloud(tmp_path):
    tasks = p6_task("A"), p6_task("ASS"), p6_task("B"), p6_task("twin", task_code="B")
    result = imported(tmp_path, xer(*tasks, TASKPRED=[p6_link("ASS", "B"), p6_link("A", "twin", "SS")]))
    assert result.links == {"ASS_>B FS+0", "A>B_2 SS+0"}
    assert 'activity "ASS" is now "ASS_"' in result.notes


def test_resources_get_columns_of_their_own(tmp_path):
    resources = [{"UID": n, "Name": name} for n, name in enumerate(["Duration", 'Crane "A"', "crane a"], start=1)]
    content = project_xml(task(1), resources=resources, assignments=[(1, n, n) for n in (1, 2, 3)])
    site = imported(tmp_path, content).site
    needs = dict(zip((r.name for r in site.resources), site.activities[0].needs, strict=True))
    assert needs == {"Duration crew": 1, 'Crane "A"': 2, "crane a_2": 3}


@pytest.mark.parametrize("name", ["=1+1", "+3.00 slab", "-1 level", "@home"])
def test_text_that_excel_would_run_goes_into_a_workbook(tmp_path, name):
    result = imported(tmp_path, project_xml(task(1, Name=name)))
    assert result.site.activities[0].name == name
    cell = openpyxl.load_workbook(tmp_path / "site.xlsx").active["B2"]
    assert (cell.value, cell.data_type) == (name, "s")


def test_an_exported_floor_comes_back(tmp_path):
    result = imported(tmp_path, mspdi(agreed()), branch="Z/Floor 1")
    assert [(a.name, a.duration, a.needs) for a in result.site.activities[:5]] == [
        (a.name, a.duration, a.needs) for a in agreed().cycle.typical.site.activities
    ]
    assert {"3>4 SS+1", "3>4 FF+1", "4>5 FS-1", "5>6 SF+3"} < result.links
    assert result.project.calendar == CALENDAR
