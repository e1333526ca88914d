"""What floorcycle takes from Prefect, and what it keeps Prefect from doing."""

import re
from pathlib import Path

import pytest

from floorcycle.tasks import NO_REPORTING_HOME
from tests.service.harness import environment, python

ROOT = Path(__file__).parents[2]
# What Prefect's manual tells its users to import. Its server, its engines and its background workers are not here.
FOR_USERS = {
    *("artifacts", "cache_policies", "context", "events", "exceptions", "logging", "runner", "runtime", "schedules"),
    *("settings", "states", "deployments.runner", "types.entrypoint", "utilities.annotations", "client.orchestration"),
    *("client.schemas.filters", "client.schemas.objects", "client.schemas.responses", "client.schemas.schedules"),
}


def test_only_the_modules_for_users_are_imported():
    sources = [path for folder in ("floorcycle/app", "flows", "tasks") for path in (ROOT / folder).rglob("*.py")]
    text = "\n".join(path.read_text(encoding="utf-8") for path in sources)
    imported = set(re.findall(r"(?m)^\s*(?:from|import) prefect\.([\w.]+)", text))
    assert "runner" in imported
    assert imported <= FOR_USERS


@pytest.mark.parametrize("module", ["floorcycle.app.service.signal", "floorcycle.flows"])
def test_the_switches_are_set_on_import_before_prefect_is_loaded(module, tmp_path):
    env = {name: value for name, value in environment(tmp_path).items() if name not in NO_REPORTING_HOME}
    script = f"import os, sys, {module}; print('prefect' in sys.modules, *map(os.getenv, {list(NO_REPORTING_HOME)}))"
    assert python(script, env) == (0, "False 1 false false false false\n")
