"""Copies the revisions and `latest/` to object storage, or to any other place that fsspec reaches.

Object storage cannot rename a folder into place, so a marker that is written last says that a folder is whole.
"""

import errno
import json
import re
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import fsspec
from fsspec.implementations.local import LocalFileSystem

from floorcycle.errors import StoreError
from floorcycle.files.store.checksums import sha256
from floorcycle.files.store.folder import ADVICE, FORECAST, Store
from floorcycle.schemas.outputs import TABLES

T = TypeVar("T")
MARKER = "_SUCCESS"
REQUEST_SECONDS = 60.0
# The next run tries again, so this one need not wait through botocore's own retries.
S3_CONFIG = {"connect_timeout": 5, "read_timeout": 15, "retries": {"total_max_attempts": 2}}


def update_mirror(store: Store, url: str) -> list[str]:
    """Copy what the mirror lacks, under the store's lock. Never fails: returns a warning for whatever is behind."""
    try:
        return list(_update(store, Remote(url)))
    except StoreError as error:
        return [f"The mirror {url} was left as it is: {error}"]
    except ImportError as error:
        remedy = 'In a clone of floorcycle, run: pip install ".[s3]"' if _is_s3(url) else str(error)
        return [f"The mirror {url} needs a package that is not installed. {remedy}"]
    except Exception as error:  # each kind of storage has errors of its own
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        return [f"The mirror {url} is behind ({cause}). The plan is published here, and a later run catches up."]


class Remote:
    """The mirror's files, by their paths below its URL. No request takes longer than `REQUEST_SECONDS`."""

    def __init__(self, url: str) -> None:
        options: dict[str, Any] = {"skip_instance_cache": True}
        if _is_s3(url):
            options["config_kwargs"] = S3_CONFIG | fsspec.config.conf.get("s3", {}).get("config_kwargs", {})
        self._fs, root = _in_time(lambda: fsspec.url_to_fs(url, **options))
        self._root: str = root.rstrip("/")
        if _is_s3(url):
            self._fs.retries = 1  # s3fs would repeat each of botocore's tries, long after the request was given up

    def is_within(self, folder: Path) -> bool:
        """Whether the mirror lies inside a local folder."""
        return isinstance(self._fs, LocalFileSystem) and Path(self._root).resolve().is_relative_to(folder.resolve())

    def names(self, folder: str) -> set[str]:
        """Return the names in a folder. Not by fsspec's `find`, which takes an error for an empty folder."""
        with _unless_missing():
            paths = _in_time(lambda: self._fs.ls(f"{self._root}/{folder}", detail=False))
            return {path.rstrip("/").rpartition("/")[2] for path in paths}
        return set()

    def whole_revisions(self) -> set[int]:
        """Return the numbers of the revisions that have their marker."""
        folders = [name for name in self.names("revisions") if re.fullmatch(r"[0-9]+", name)]
        if folders and self._fs.async_impl:  # object storage lists all files at once, without a walk
            found = {tuple(path.split("/")[-2:]) for path in _in_time(lambda: self._fs.find(f"{self._root}/revisions"))}
            return {int(name) for name in folders if (name, MARKER) in found}
        return {int(name) for name in folders if MARKER in self.names(f"revisions/{name}")}

    def read(self, name: str) -> bytes:
        """The content of a file in the mirror."""
        return bytes(_in_time(lambda: self._fs.cat_file(f"{self._root}/{name}")))

    def write(self, name: str, content: bytes) -> None:
        """Make a file appear whole. A write that was given up is not carried on, since a newer one may follow it."""
        path = f"{self._root}/{name}"
        if self._fs.async_impl:  # object storage: a file appears whole, and making a folder could make a bucket
            self._fs.pipe_file(path, content, timeout=REQUEST_SECONDS)  # which cancels the request
            return
        folder = path.rpartition("/")[0]
        draft = f"{folder}/.{uuid.uuid4().hex}.tmp"
        _in_time(lambda: self._fs.makedirs(folder, exist_ok=True))
        _in_time(lambda: self._fs.pipe_file(draft, content))
        try:
            _in_time(lambda: self._fs.mv(draft, path))
        except OSError as error:
            if isinstance(error, TimeoutError) or not _in_time(lambda: self._fs.exists(path)):
                raise
            self.delete(name)  # SMB moves no file onto another. The folder's marker is absent meanwhile
            _in_time(lambda: self._fs.mv(draft, path))

    def delete(self, name: str) -> None:
        """Delete a file from the mirror."""
        _in_time(lambda: self._fs.rm_file(f"{self._root}/{name}"))


def _update(store: Store, remote: Remote) -> Iterator[str]:
    if remote.is_within(store.out):
        raise StoreError("it lies in the output folder. Name another place.")
    numbers = store.numbers()
    whole = remote.whole_revisions()
    _refuse_another_history(store, remote, whole)
    for number in numbers:
        if number not in whole:
            try:
                _copy_revision(store, remote, number)
            except StoreError as error:
                yield f"Revision {number} is not copied to the mirror: {error}"
    index = store.index()
    _copy_latest(
        remote, numbers[-1], store.tables(numbers[-1]) | store.latest_files.matching(index.forecast | index.others)
    )


def _refuse_another_history(store: Store, remote: Remote, whole: set[int]) -> None:
    """A trial with another --out, or a restored backup, must not overwrite what readers have already seen."""
    foreign = max(whole, default=-1)
    if foreign < store.next_number():
        if not (shared := whole.intersection(store.numbers())):
            return
        foreign = max(shared)
        if _read_marker(remote, f"revisions/{foreign:06d}").get("identity") == store.files(foreign).identity():
            return
    raise StoreError(
        f"its revision {foreign} is not from {store.out}. Restore the output folder from the mirror, "
        "or name an empty place as the mirror."
    )


def _copy_revision(store: Store, remote: Remote, number: int) -> None:
    folder, revision = f"revisions/{number:06d}", store.files(number)
    with _unless_missing():  # a listing is not trusted with this
        remote.read(f"{folder}/{MARKER}")
        raise OSError(f"revision {number} is whole there, but was not listed")
    for name, content in revision.read(with_inputs=True).items():
        remote.write(f"{folder}/{name}", content)
    remote.write(f"{folder}/{MARKER}", json.dumps({"revision": number, "identity": revision.identity()}).encode())


def _copy_latest(remote: Remote, number: int, files: Mapping[str, bytes]) -> None:
    present, hashes = remote.names("latest"), {name: sha256(content) for name, content in files.items()}
    known = _read_marker(remote, "latest").get("sha256", {}) if MARKER in present else {}
    changed = [name for name in files if name not in present or known.get(name) != hashes[name]]
    stale = present.intersection([ADVICE, FORECAST, *(f"{table}.parquet" for table in TABLES)]) - files.keys()
    if not changed and not stale:
        return
    for name in sorted(present & {MARKER}) + sorted(stale):
        remote.delete(f"latest/{name}")
    for name in changed:
        remote.write(f"latest/{name}", files[name])
    remote.write(f"latest/{MARKER}", json.dumps({"revision": number, "sha256": hashes}).encode())


def _read_marker(remote: Remote, folder: str) -> dict[str, Any]:
    try:
        return dict(json.loads(remote.read(f"{folder}/{MARKER}")))
    except (ValueError, TypeError):
        return {}


@contextmanager
def _unless_missing() -> Iterator[None]:
    """Pass over the error that says that there is no such file, and no other."""
    try:
        yield
    except OSError as error:
        if not isinstance(error, FileNotFoundError) and error.errno != errno.ENOENT:  # SMB has an error of its own
            raise


def _is_s3(url: str) -> bool:
    return url.startswith(("s3://", "s3a://"))


def _in_time(request: Callable[[], T]) -> T:
    """Wait for a request in a thread that can be left behind: fsspec has no timeout that all its backends honour."""
    answer: Future[T] = Future()

    def ask() -> None:
        try:
            answer.set_result(request())
        except BaseException as error:
            answer.set_exception(error)

    thread = threading.Thread(target=ask, daemon=True)
    thread.start()
    thread.join(REQUEST_SECONDS)
    if not answer.done():
        raise TimeoutError(f"no answer in {REQUEST_SECONDS:g} s")
    return answer.result()
