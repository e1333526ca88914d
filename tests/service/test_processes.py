"""What a long-running process needs of its surroundings."""

import os
import sys
from importlib import import_module
from pathlib import Path
from unittest.mock import MagicMock

import psutil
import pytest

from floorcycle.app.service import server
from floorcycle.app.service.child import Child
from floorcycle.app.service.kernel_cache import keep_kernels_in
from floorcycle.errors import FloorcycleError
from tests.service.harness import alive, environment, python, until

ECHO = """
import os, subprocess, sys
from floorcycle.errors import FloorcycleError

def echo(parent):
    helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
    parent.send(heard=parent.receive(), stdin=os.path.samestat(os.fstat(0), os.stat(os.devnull)), helper=helper.pid)
    raise FloorcycleError("That was all.")
"""


def test_a_child_takes_its_orders_apart_from_stdin_and_leaves_no_process(tmp_path, monkeypatch):
    (tmp_path / "echo.py").write_text(ECHO)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    monkeypatch.syspath_prepend(tmp_path)
    child = Child(import_module("echo").echo)
    try:
        child.send(say=1)
        answer = child.receive()
        helper = psutil.Process(answer.pop("helper"))
        assert answer == {"heard": {"say": 1}, "stdin": True}
        for cause in ("That was all", "has died"):
            with pytest.raises(FloorcycleError, match=cause):
                child.receive()
    finally:
        child.end()
    until(lambda: not alive([helper]))


def test_a_first_start_that_is_stopped_leaves_no_half_built_database(tmp_path, monkeypatch):
    monkeypatch.setattr(server, "Child", MagicMock())
    for was_there in (False, True):
        own = server.Server(tmp_path, {})
        own.start()
        (tmp_path / "prefect.db").touch()
        own.stop()
        assert (tmp_path / "prefect.db").exists() == was_there
        (tmp_path / "prefect.db").touch()


def test_serve_collects_garbage_as_often_as_python_would(tmp_path):
    script = """
import gc, os, sys
from unittest.mock import patch
usual = gc.get_threshold()
from floorcycle.app.cli import main
sys.argv = ["floorcycle", "serve", "tower"]
with patch("floorcycle.app.service.api.Api.__init__", lambda *_: os._exit(7 if gc.get_threshold() == usual else 8)):
    main()
"""
    assert python(script, environment(tmp_path))[0] == 7


@pytest.mark.parametrize("is_read_only", [True, False])
def test_kernels_go_to_the_state_folder_only_if_numba_has_no_other(is_read_only, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", {"XDG_CACHE_HOME": str(tmp_path / "cache")})
    monkeypatch.setattr(os, "access", lambda path, mode: Path(path).exists() and not (is_read_only and mode == os.W_OK))
    keep_kernels_in(tmp_path / "state")
    assert os.environ.get("NUMBA_CACHE_DIR") == (str(tmp_path / "state") if is_read_only else None)
