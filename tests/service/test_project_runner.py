"""What one project's thread decides, with no server."""

import time
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from prefect.client.schemas.objects import StateType

from floorcycle.app.service.project_runner import ProjectRunner, ServeContext
from floorcycle.errors import InputError
from floorcycle.flows.outcome import RunOutcome
from floorcycle.flows.portfolio import read_project_info
from tests.service.harness import project


@pytest.fixture
def runner(tmp_path):
    return ProjectRunner(read_project_info(project(tmp_path)), ServeContext(None, False, {}, lambda _: False, Mock()))


def test_a_schedule_is_not_taken_from_a_file_that_is_being_saved(runner, tmp_path):
    runner._register, path = Mock(), tmp_path / "project.toml"
    changed = path.read_text().replace("0 2 29 2 *", "0 3 * * *")
    runner._follow_project_files(None, None)
    path.write_text(changed)
    runner._follow_project_files(None, None)
    assert not runner._register.called
    runner._follow_project_files(None, None)
    assert runner._register.call_args.args[1].cron == "0 3 * * *"


@pytest.mark.parametrize(
    ("outcome", "waits"),
    [
        (RunOutcome.of_failure(OSError(28, "No space left on device", "out"), None), [30, 60]),
        (None, [30, 60]),  # its process died
        (RunOutcome("The mirror is behind.", may_pass=True), [30, 60]),
        (RunOutcome.of_failure(InputError([]), None), [float("inf")] * 2),
    ],
)
def test_only_a_failure_that_may_pass_is_tried_again_and_ever_later(runner, outcome, waits):
    labels = outcome.as_labels() if outcome else {}
    ended = SimpleNamespace(labels=labels, state=None, state_name="Crashed", state_type=StateType.CRASHED)
    for wait in waits:
        runner._run_at = float("inf")
        runner._note_the_end(ended, {})
        assert runner._run_at - time.time() == pytest.approx(wait, abs=5)
