import datetime as dt
import re
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import pytest

from tests.service.harness import TODAY, Command, Prefect, environment, project, until
from tests.web.support import tower

SECRET = "operator:pass word"
ODD_NAME = "武汉 [1]/塔*"


@pytest.fixture(scope="package")
def served(tmp_path_factory):
    """One `floorcycle serve` with its own server, and the projects that the tests share."""
    root = tmp_path_factory.mktemp("served")
    for name in ("dropped", "paused", "renamed"):
        project(root / name)
    for name in ("phone", "desk"):
        tower(root / name, TODAY + dt.timedelta(30))
    project(root / "odd", ODD_NAME)
    project(root / "bad", site="activity,duration,predecessors,labour\na,2,nobody,1\n")
    folders = sorted(root.iterdir())
    env = environment(
        root / "home",
        PREFECT_SERVER_API_AUTH_STRING=SECRET,
        PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL="0.3",
    )
    with Command(["serve", *folders, "--port", 0, "--web-port", 0, "--engine", "exact"], env) as serve:
        url = serve.says(r"UI is at (\S+)")[1] + "/api"
        until(lambda: len(re.findall("Published revision 0|Failed", serve.output)) == len(folders), serve.output)
        client = environment(root / "client", PREFECT_API_URL=url, PREFECT_API_AUTH_STRING=SECRET)
        yield SimpleNamespace(root=root, serve=serve, api=Prefect(url, tuple(SECRET.split(":"))), env=client)


@pytest.fixture
def used_home(served, tmp_path):
    """A PREFECT_HOME that has its database already, which saves the time of a first start."""
    (tmp_path / "home").mkdir()
    with (
        closing(sqlite3.connect(served.root / "home/prefect.db")) as source,
        closing(sqlite3.connect(tmp_path / "home/prefect.db")) as copy,
    ):
        source.backup(copy)
    return tmp_path / "home"
