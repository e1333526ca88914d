import subprocess
import sys

import pytest

from floorcycle.app.service.api import require_auth_beyond_loopback
from floorcycle.errors import InputError
from floorcycle.tasks import NO_REPORTING_HOME
from tests.service.harness import environment


def python(script, env):
    done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True, timeout=120)
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "site-office"])
@pytest.mark.parametrize("secret", [None, ""])
def test_beyond_loopback_needs_an_auth_string(host, secret):
    with pytest.raises(InputError, match="PREFECT_SERVER_API_AUTH_STRING"):
        require_auth_beyond_loopback(host, secret)
    require_auth_beyond_loopback(host, "user:password")
    for loopback in ("127.0.0.1", "::1", "localhost"):
        require_auth_beyond_loopback(loopback, secret)


def test_serve_refuses_before_its_server_is_told_to_bind(tmp_path):
    script = """
from unittest.mock import patch
from floorcycle.app.cli import app
with patch("floorcycle.app.service.api.Child") as server:
    server.return_value.send.side_effect = AssertionError
    app(["serve", "tower", "--host", "0.0.0.0"])
"""
    status, output = python(script, environment(tmp_path))
    assert status == 2
    assert "--host" in output


@pytest.mark.parametrize("module", ["floorcycle.app.service.signal", "floorcycle.tasks.names"])
def test_the_switches_are_set_on_import_before_prefect_is_loaded(module, tmp_path):
    env = {name: value for name, value in environment(tmp_path).items() if name != "DO_NOT_TRACK"}
    script = f"import os, sys, {module}; print('prefect' in sys.modules, *map(os.getenv, {list(NO_REPORTING_HOME)}))"
    assert python(script, env) == (0, "False 1 false false false false\n")
