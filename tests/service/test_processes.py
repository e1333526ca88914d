"""What a long-running process needs of its surroundings."""

import os
import ssl
import sys
from pathlib import Path

import pytest
from prefect.settings import PREFECT_API_URL, temporary_settings

from floorcycle.app.service.child import Child
from floorcycle.app.service.kernel_cache import keep_kernels_in
from floorcycle.flows.client import quick_client
from tests.service.harness import environment
from tests.service.test_api import python

ECHO = """
import os
from floorcycle.app.service.child import Parent
parent = Parent()
parent.send(heard=parent.receive(), stdin_is_idle=os.path.samestat(os.fstat(0), os.stat(os.devnull)))
parent.receive()
"""


def test_a_child_takes_its_orders_apart_from_stdin(tmp_path, monkeypatch):
    (tmp_path / "echo.py").write_text(ECHO)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    child = Child("echo")
    try:
        child.send({"say": 1})
        assert child.receive(120) == {"heard": {"say": 1}, "stdin_is_idle": True}
    finally:
        child.end()


def test_clients_share_one_ssl_context_which_verifies(monkeypatch):
    made, create = [], ssl.create_default_context
    monkeypatch.setattr(ssl, "create_default_context", lambda **given: made.append(create(**given)) or made[-1])
    with temporary_settings({PREFECT_API_URL: "http://127.0.0.1:1/api"}):
        for _ in range(5):
            with quick_client():
                pass
    assert [context.verify_mode for context in made] in ([], [ssl.CERT_REQUIRED])


def test_serve_collects_garbage_as_often_as_python_would(tmp_path):
    script = """
import gc, os, sys
from unittest.mock import patch
usual = gc.get_threshold()
from floorcycle.app.cli import main
sys.argv = ["floorcycle", "serve", "tower"]
with patch("floorcycle.app.service.api.Api.open", lambda _: os._exit(7 if gc.get_threshold() == usual else 8)):
    main()
"""
    assert python(script, environment(tmp_path))[0] == 7


@pytest.mark.parametrize("is_read_only", [True, False])
def test_kernels_go_to_the_state_folder_only_if_numba_has_no_other(is_read_only, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", {"XDG_CACHE_HOME": str(tmp_path / "cache")})
    monkeypatch.setattr(os, "access", lambda path, mode: Path(path).exists() and not (is_read_only and mode == os.W_OK))
    keep_kernels_in(tmp_path / "state")
    assert os.environ.get("NUMBA_CACHE_DIR") == (str(tmp_path / "state") if is_read_only else None)
