import json

import pytest
from prefect.settings import PREFECT_HOME, temporary_settings

from floorcycle.files.readers import read_project
from floorcycle.tasks.posted import PostedReport, file_posted
from tests.service.harness import project


def post(folder, payload, event_id=""):
    with temporary_settings({PREFECT_HOME: folder / "home"}):
        file_posted([PostedReport(folder, "tower", payload, event_id)])
    return list(folder.glob("reports/*"))


def test_a_report_is_filed_once_and_a_mended_one_is_left_alone(tmp_path):
    [path] = post(tmp_path, '{"report": {"report_id": "../../x", "days": 1}}')
    assert json.loads(path.read_text()) == {"report_id": "../../x", "days": 1}
    path.write_text("mended")
    assert [file.read_text() for file in post(tmp_path, '{"report": {"days": 1, "report_id": "../../x"}}')] == [
        "mended"
    ]


def test_a_file_that_was_removed_comes_back_only_with_a_new_event(tmp_path):
    [path] = post(tmp_path, '{"days": 1}', "first")
    path.unlink()
    assert (post(tmp_path, '{"days":1}', "first"), post(tmp_path, '{"days": 1}', "second")) == ([], [path])


@pytest.mark.parametrize("payload", ["", "{}"])
def test_an_event_without_a_payload_files_nothing(tmp_path, payload):
    assert post(tmp_path, payload, "first") == []


@pytest.mark.parametrize("payload", ['{"report": "rain"}', '{"report": {"days": 1', '{"report": null}', '{"a": 1}'])
def test_a_payload_that_is_no_report_ends_up_rejected(tmp_path, payload):
    [path] = post(project(tmp_path), payload)
    assert {fault.file for fault in read_project(tmp_path).rejected} == {f"reports/{path.name}"}
