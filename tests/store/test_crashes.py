"""Nothing is lost to a kill, a full disk or a second writer."""

import errno
import itertools
import os
import pickle
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet
import pytest

import floorcycle
from floorcycle.files.store.codec import TABLE_FILES, to_files
from floorcycle.files.store.folder import Store
from tests.projects import copy_of_wuhan, file_rows, latest, march, revisions

# Forks once per step, so that each real SIGKILL costs no start-up. Every write ends in an fsync.
KILL_AT_EACH_STEP = """
import itertools, os, pickle, shutil, signal, sys
from pathlib import Path
from floorcycle.files.store import codec
from floorcycle.files.store.folder import Store

folder = Path(sys.argv[1])
revision, files = pickle.loads((folder.parent / "next.pickle").read_bytes())
codec.to_files = lambda *_: files
for step in itertools.count():
    store = Store(shutil.copytree(folder / "out", folder.parent / f"killed-{step}"))
    if not os.fork():
        calls = itertools.count()
        os.fsync = lambda _: next(calls) == step and os.kill(os.getpid(), signal.SIGKILL)
        with store.turn():
            store.publish(revision, {})
        os._exit(0)
    if os.wait()[1] != signal.SIGKILL:
        break
"""


@pytest.fixture
def tower(tmp_path):
    folder = copy_of_wuhan(tmp_path, floors=2)
    floorcycle.plan(folder)
    file_rows(folder, "a.csv", "R1,2027-03-09,overrun,Z,1,2,1,,")
    return folder


def assert_whole(out):
    for folder in (out / "revisions").iterdir():
        assert Store(out).read(int(folder.name)).number == int(folder.name)
        assert all(pyarrow.parquet.read_schema(folder / name) for name in TABLE_FILES)
    assert all(pyarrow.parquet.read_schema(path) for path in (out / "latest").glob("*.parquet"))


def assert_the_next_run_finishes_the_work(tower, out):
    result = floorcycle.reschedule(tower, out=out, as_of=march(9))
    assert (result.revision, result.table("reports").report_id.tolist()) == (1, ["R1"])
    assert all(
        (out / "latest" / name).read_bytes() == (out / "revisions/000001" / name).read_bytes() for name in TABLE_FILES
    )
    assert {path.name for path in out.iterdir()} <= {"revisions", "latest", ".lock"}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")
def test_a_kill_at_each_step_of_publishing(tower, tmp_path):
    scratch = shutil.copytree(tower / "out", tmp_path / "scratch")
    floorcycle.reschedule(tower, out=scratch, as_of=march(9))
    revision = Store(scratch).newest()
    (tmp_path / "next.pickle").write_bytes(pickle.dumps((revision, to_files(revision, {"project.toml": b""}))))
    subprocess.run([sys.executable, "-c", KILL_AT_EACH_STEP, tower], check=True)
    outs = list(tmp_path.glob("killed-*"))
    assert len(outs) > 3 * len(TABLE_FILES)
    assert {len(Store(out).numbers()) for out in outs} == {1, 2}
    for out in outs:
        assert_whole(out)
        assert_the_next_run_finishes_the_work(tower, out)


@pytest.mark.parametrize("step", [0, 12, 24, 30])
def test_a_full_disk(tower, monkeypatch, step):
    calls = itertools.count()

    def fsync(_):
        if next(calls) >= step:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr(os, "fsync", fsync)
        with pytest.raises(OSError, match="No space"):
            floorcycle.reschedule(tower, as_of=march(9))
    assert_whole(tower / "out")
    assert_the_next_run_finishes_the_work(tower, tower / "out")


def test_runs_take_turns_under_a_lock_that_dies_with_its_holder(tower):
    hold = "import sys, filelock; lock = filelock.FileLock(sys.argv[1]); lock.acquire(); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [sys.executable, "-m", "floorcycle", "reschedule", tower, "--as-of", "2027-03-09"]
    with subprocess.Popen([sys.executable, "-c", hold, Path(tower, "out/.lock")], **pipes) as holder:
        holder.stdout.readline()
        runs = [subprocess.Popen(command, **pipes) for _ in range(2)]
        assert all(any(line.startswith("Waiting") for line in run.stderr) for run in runs)
        file_rows(tower, "b.csv", "R2,2027-03-09,overrun,Z,1,2,1,,")
        holder.send_signal(signal.SIGKILL)
    said = sorted(run.communicate()[0].splitlines()[0] for run in runs)
    assert ["no news" in line for line in said] == [True, False]
    assert (revisions(tower), latest(tower, "reports").report_id.tolist()) == (["000000", "000001"], ["R1", "R2"])
