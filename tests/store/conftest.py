import shutil

import pytest

import floorcycle
from floorcycle.app.workflow.pipeline import run_project
from floorcycle.solve.engines.search import Search
from floorcycle.tower.records.run import Request
from tests.projects import copy_of_wuhan, file_rows, march


@pytest.fixture(scope="session")
def _planned_once(tmp_path_factory):
    folder = copy_of_wuhan(tmp_path_factory.mktemp("planned"), floors=2)
    floorcycle.plan(folder, engine="exact")
    file_rows(folder, "a.csv", "R1,2027-03-09,overrun,Z,1,2,1,,")
    request = Request(folder, folder / "out", march(9), refresh_forecast=True, forecast_runs=50)
    run_project(request, Search(20, "exact"))
    return folder


@pytest.fixture
def planned(_planned_once, tmp_path, clock):
    """A project with a baseline, one reschedule as of 9 March, and a forecast of that."""
    return shutil.copytree(_planned_once, tmp_path / "planned")
