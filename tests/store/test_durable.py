import errno
from itertools import count
from pathlib import Path

import pytest

from floorcycle.files.store import durable
from tests.projects import snapshot


def fail_at(monkeypatch, owner, name, number):
    """Have one call of a function find the disk full, as the system tells it: with no path."""
    calls, work = count(), getattr(owner, name)

    def perhaps_full(*arguments):
        if next(calls) == number:
            raise OSError(errno.ENOSPC, "No space left on device")
        return work(*arguments)

    monkeypatch.setattr(owner, name, perhaps_full)


@pytest.mark.parametrize("number", range(3))
@pytest.mark.parametrize(("owner", "name"), [(durable.os, "fsync"), (Path, "replace")])
def test_files_are_written_all_or_none_and_a_full_disk_names_the_file(tmp_path, monkeypatch, owner, name, number):
    files = {tmp_path / f"{n}.csv": b"new" for n in range(3)}
    (tmp_path / "1.csv").write_bytes(b"old")
    before = snapshot(tmp_path)
    fail_at(monkeypatch, owner, name, number)
    with pytest.raises(OSError, match=rf"No space left on device: '.*/{number}.csv'$"):
        durable.write_files(files)
    assert snapshot(tmp_path) == before
    durable.write_files(files)
    assert snapshot(tmp_path) == files


def test_a_full_disk_names_the_revision(tmp_path, monkeypatch):
    fail_at(monkeypatch, durable.os, "fsync", 0)
    with pytest.raises(OSError, match=r"No space left on device: '.*/000007'$"):
        durable.write_folder(tmp_path / "000007", {"a": b"a"}, tmp_path)
