import shutil
import sys
import time

import pytest

from floorcycle.errors import FloorcycleError, InputError
from floorcycle.files.readers import read_project
from floorcycle.tasks import inbox
from tests.service.harness import HEADER, drop, project, row

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who has a file open")


@pytest.fixture
def waits(monkeypatch):
    """No time passes. Each wait is noted in `seconds`, and does the next thing in `meanwhile`."""

    def wait(seconds):
        wait.seconds.append(seconds)
        if wait.meanwhile:
            wait.meanwhile.pop(0)()

    wait.seconds, wait.meanwhile = [], []
    monkeypatch.setattr(inbox.time, "sleep", wait)
    return wait


def test_a_report_file_that_grows_while_it_is_waited_for_is_left_out(tmp_path, waits):
    drop(project(tmp_path), "whole.csv", row("WHOLE"))
    (tmp_path / "reports/growing.csv").write_text(HEADER + row("CUT", days=12)[:-2])
    waits.meanwhile.append(lambda: drop(tmp_path, "growing.csv", row("CUT", 12)))
    inputs = inbox.read_finished(tmp_path)
    assert waits.seconds[0] > inbox.QUIET_SECONDS  # since it ends inside a row
    assert [report.report_id for report in inputs.reports] == ["WHOLE"]
    assert "reports/growing.csv" not in inputs.files
    assert "growing.csv is still being written" in inputs.warnings[-1]


@pytest.mark.parametrize(
    ("name", "cut_at"),
    [("site.csv", "c,Fix"), ("site.csv", "ame,"), ("project.toml", "resources"), ("project.toml", "e")],
)
def test_a_project_file_that_is_being_saved_is_waited_for(tmp_path, waits, name, cut_at):
    whole, text = read_project(project(tmp_path)).project, (tmp_path / name).read_text()
    (tmp_path / name).write_text(text[: text.index(cut_at)])
    waits.meanwhile.append(lambda: (tmp_path / name).write_text(text))
    assert (inbox.read_finished(tmp_path).project, waits.seconds[0] > 0) == (whole, True)


def test_a_project_file_that_is_bad_and_lies_still_is_refused(tmp_path, waits):
    with pytest.raises(InputError, match=r"site\.csv"):
        inbox.read_finished(project(tmp_path, site="activity\n"))


@on_linux
def test_a_project_file_that_stays_open_fails_the_run_however_it_is_spelt(tmp_path, waits, monkeypatch):
    monkeypatch.setattr(inbox, "MOST_SAVING_SECONDS", 0)
    path = (project(tmp_path) / "site.csv").rename(tmp_path / "Site.CSV")
    with path.open("a"), pytest.raises(FloorcycleError, match=r"Site\.CSV is still being written"):
        inbox.read_finished(tmp_path)
    with path.open():
        assert inbox.read_finished(tmp_path).project


def test_files_are_timed_by_the_clock_of_their_disk(tmp_path, waits, monkeypatch):
    ahead = time.time() + 3600
    monkeypatch.setattr(inbox.time, "time", lambda: ahead)
    inbox.read_finished(project(tmp_path))
    assert waits.seconds[0] > 0


def test_clutter_is_no_news_but_a_new_file_is_and_so_is_one_taken_away(tmp_path):
    watch = inbox.InboxWatch(project(tmp_path))
    for name in ("~$book.xlsx", ".hidden.csv", "a.csv.part"):
        drop(tmp_path, name, row("R"))
    assert not watch.has_news()
    drop(tmp_path, "a.csv", row("R"))
    assert [watch.has_news(), watch.has_news()] == [True, False]
    shutil.rmtree(tmp_path / "reports")
    assert [watch.has_news(), watch.has_news()] == [True, False]
    drop(project(tmp_path), "a.csv", row("R"))
    assert watch.has_news()


@on_linux
def test_a_file_is_news_once_it_is_closed(tmp_path):
    watch = inbox.InboxWatch(project(tmp_path))
    with (tmp_path / "reports/a.csv").open("w"):
        assert not watch.has_news()
    assert watch.has_news()
