"""The way of a posted report from the server's answer to the inbox."""

import json
import os

import pytest
from prefect.settings import PREFECT_HOME, temporary_settings
from starlette.requests import Request
from starlette.responses import Response

from floorcycle.app.service.posted import PostedReports
from floorcycle.app.service.spool import SpoolReports
from floorcycle.flows.portfolio import read_project_info
from tests.service.harness import event, post_to_app, project, report


@pytest.fixture
def home(tmp_path):
    with temporary_settings({PREFECT_HOME: tmp_path / "home"}):
        yield tmp_path / "home"


def post(home, events, prefects_status=204):
    async def prefect(scope, receive, send):
        await Request(scope, receive).body()
        await Response(status_code=prefects_status)(scope, receive, send)

    return post_to_app(SpoolReports(prefect, home), "/api/events", json=events).status_code


def test_a_report_is_filed_once_by_whichever_way_it_comes_and_stays_removed(home, tmp_path):
    folder, sent = project(tmp_path / "tower"), event("tower", report("R1"))
    assert post(home, [sent, event("another", report("R2"))]) == 204
    posted = PostedReports(read_project_info(folder))
    posted.file_spooled()
    [path] = (folder / "reports").iterdir()
    assert json.loads(path.read_text()) == report("R1")
    path.unlink()
    posted.file(sent["id"], json.dumps(sent["payload"]))
    assert not path.exists()
    posted.file("a new event", json.dumps(sent["payload"]))
    assert path.exists()


def test_a_report_waits_in_the_spool_until_the_inbox_can_be_written(home, tmp_path):
    folder = project(tmp_path / "tower")
    post(home, [event("tower", report("R1"))])
    posted = PostedReports(read_project_info(folder))
    folder.rename(tmp_path / "unmounted")
    with pytest.raises(FileNotFoundError):
        posted.file_spooled()
    (tmp_path / "unmounted").rename(folder)
    posted.file_spooled()
    assert (len(list((folder / "reports").iterdir())), list(home.rglob("*.json"))) == (1, [])


def test_what_prefect_refuses_is_not_kept(home):
    assert (post(home, [event("tower", report("R1"))], 401), list(home.rglob("*.json"))) == (401, [])


def test_what_cannot_be_stored_is_not_acknowledged(home, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    assert post(home, [event("tower", report("R1"))]) == 503
