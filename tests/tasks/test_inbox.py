import json
import sys

import pytest

from floorcycle.tasks import inbox
from tests.service.harness import HEADER, drop, project, row


def test_a_posted_report_is_filed_once_and_a_mended_one_is_left_alone(tmp_path):
    path = inbox.file_posted(tmp_path, '{"report": {"report_id": "../../x", "days": 1}}')
    assert path.parent == tmp_path / "reports"
    assert json.loads(path.read_text()) == {"report_id": "../../x", "days": 1}
    path.write_text("mended")
    assert inbox.file_posted(tmp_path, '{"report": {"days": 1, "report_id": "../../x"}}') == path
    assert [file.read_text() for file in path.parent.iterdir()] == ["mended"]


@pytest.mark.parametrize("payload", ["", "{}"])
def test_an_event_without_a_payload_files_nothing(tmp_path, payload):
    assert inbox.file_posted(tmp_path, payload) is None
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("payload", ['{"report": "rain"}', '{"report": {"days": 1', '{"report": null}', '{"a": 1}'])
def test_a_payload_that_is_no_report_ends_up_rejected(tmp_path, payload, monkeypatch):
    monkeypatch.setattr(inbox.time, "sleep", lambda _: None)
    path = inbox.file_posted(project(tmp_path), payload)
    assert {fault.file for fault in inbox.read_finished(tmp_path).rejected} == {f"reports/{path.name}"}


def test_a_file_that_grows_while_it_is_waited_for_is_left_out(tmp_path, monkeypatch):
    drop(project(tmp_path), "whole.csv", row("WHOLE"))
    growing = tmp_path / "reports/growing.csv"
    growing.write_text(HEADER + row("CUT", days=12)[:-2])
    waits = []
    monkeypatch.setattr(inbox.time, "sleep", lambda s: (waits.append(s), drop(tmp_path, growing.name, row("CUT", 12))))
    inputs = inbox.read_finished(tmp_path)
    assert waits[0] > 0
    assert [report.report_id for report in inputs.reports] == ["WHOLE"]
    assert "reports/growing.csv" not in inputs.files
    assert "growing.csv is still being written" in inputs.warnings[-1]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who has a file open")
def test_a_writer_is_seen_and_a_reader_is_not(tmp_path):
    path = tmp_path / "a.csv"
    with path.open("w"):
        assert inbox.open_for_writing([path]) == {path}
    with path.open():
        assert not inbox.open_for_writing([path])
