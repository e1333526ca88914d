"""The flows, called from Python."""

import subprocess
import sys

from tests.service.harness import project, revisions, until

STUMBLING_DRIVE = """
import errno, sys
from unittest.mock import patch
from floorcycle.flows.planning import nightly
from floorcycle.files.store import durable

faults, write = [OSError(errno.EIO, "Input/output error")], durable.write_folder

def stumble_once(*arguments):
    if faults:
        raise faults.pop()
    write(*arguments)

with patch.object(durable, "write_folder", stumble_once):
    for folder in sys.argv[1:]:
        nightly(folder, return_state=True)
"""


def test_a_passing_fault_is_tried_again_and_bad_input_is_not(served, tmp_path):
    good, bad = project(tmp_path / "good"), project(tmp_path / "wrong", site="activity\n")
    subprocess.run([sys.executable, "-c", STUMBLING_DRIVE, good, bad], env=served.env, check=True, timeout=180)
    assert revisions(good / "out") == ["000000"]

    def tries(folder, step, state):
        of_the_run = {"flow_runs": {"id": {"any_": [served.api.runs(folder)[0]["id"]]}}}
        tasks = served.api.ask("task_runs/filter", of_the_run)
        return [task["run_count"] for task in tasks if task["name"].startswith(step) and task["state_name"] == state]

    assert until(lambda: tries(good, "publish", "Completed")) == [2]
    assert until(lambda: tries(bad, "ingest", "Failed")) == [1]
