"""Waits until the files of a project and of its inbox are fully written, since half a file can be a valid file."""

import json
import os
import sys
import tempfile
import time
import zipfile
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

from floorcycle.config import limits
from floorcycle.config.settings import Settings
from floorcycle.errors import FloorcycleError, InputError
from floorcycle.files.readers import read_project
from floorcycle.files.readers.findings import Findings, UnreadableError
from floorcycle.files.readers.folder import INBOX, SETTINGS, Folder, inbox_of, is_clutter, printable_name
from floorcycle.files.readers.settings import read_settings
from floorcycle.tower.records.applied_files import AppliedFiles
from floorcycle.tower.records.inputs import Inputs

QUIET_SECONDS = 1.0
CUT_OFF_QUIET_SECONDS = 5.0
MOST_SAVING_SECONDS = 30.0


class Stamp(NamedTuple):
    """Differs once a file has been written to or replaced."""

    size: int
    modified_ns: int
    changed_ns: int

    @classmethod
    def of(cls, path: Path) -> "Stamp":
        """A file's size and times, by which a change is noticed."""
        status = path.stat()
        # A copy may keep its source's modification time, but not its change time, which Windows lacks.
        return cls(status.st_size, status.st_mtime_ns, status.st_ctime_ns if os.name == "posix" else status.st_mtime_ns)


def settings_of(folder: Path, findings: Findings) -> Settings | None:
    """Return what project.toml says, if it can be read."""
    with suppress(UnreadableError, OSError):
        content = Folder(folder).read(SETTINGS, limits.SETTINGS_BYTES)
        return read_settings(content, printable_name(folder.resolve().name), findings)[0]
    return None


def named_files(settings: Settings | None) -> tuple[str, ...]:
    """Return the other files of a project, as project.toml names them."""
    if not settings:
        return ()
    names = [settings.components, *(zone.activities for zone in (settings.site, *settings.suppliers))]
    return tuple(filter(None, names))


def project_stamps(folder: Path, names: Iterable[str]) -> dict[Path, Stamp]:
    """The stamps of project.toml and of the named files, as far as they exist."""
    found = {}
    for name in (SETTINGS, *names):
        with suppress(OSError, ValueError):
            path = reduce(Folder.in_any_case, PurePosixPath(name).parts, folder)
            found[path] = Stamp.of(path)
    return found


def stamps(folder: Path) -> dict[Path, Stamp]:
    """The files in the inbox. One that cannot be listed counts as empty."""
    found = {}
    with suppress(OSError):
        for path in inbox_of(folder).iterdir():
            with suppress(OSError):
                if not is_clutter(path.name) and path.is_file():
                    found[path] = Stamp.of(path)
    return found


def quiet_seconds(path: Path) -> float:
    """How long a file must lie unchanged to count as finished. One that looks cut off gets longer."""
    with suppress(OSError, ValueError, RecursionError):
        if zipfile.is_zipfile(path) or path.stat().st_size > limits.FILE_BYTES:
            return 0.0
        content = path.read_bytes()
        if content.lstrip().startswith((b"{", b"[")) and path.suffix.lower() != ".toml":
            json.loads(content)
            return 0.0
        if content.endswith((b"\n", b"\r", b"\n\0")):
            return QUIET_SECONDS
    return CUT_OFF_QUIET_SECONDS


def open_for_writing(paths: Collection[Path]) -> set[Path]:
    """Those that a program on this machine is seen to be writing. Only Linux tells."""
    if not paths or sys.platform != "linux":
        return set()
    written = set()
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            # Not read-write, which is how an editor holds a file that is whole.
            written |= {file.path for file in process.open_files() if file.flags & os.O_ACCMODE == os.O_WRONLY}
    return {path for path in paths if str(path.resolve()) in written}


class InboxWatch:
    """Notices news by looking. Unlike inotify, that works on a network drive and in a recreated folder."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._known = folder, dict[Path, Stamp]()

    def has_news(self) -> bool:
        """Whether a file has come, changed or gone since the last look. One that is open counts once it is closed."""
        found, known = stamps(self._folder), self._known
        held = open_for_writing([path for path, stamp in found.items() if known.get(path) != stamp])
        self._known = {path: stamp for path, stamp in found.items() if path not in held}
        self._known |= {path: known[path] for path in held if path in known}
        return self._known != known


def read_finished(folder: Path, settled: AppliedFiles | None = None) -> Inputs:
    """Read a project once its own files are saved. Report files that are still being written are left out."""
    give_up = time.monotonic() + MOST_SAVING_SECONDS
    while True:
        names = named_files(settings_of(folder, Findings()))
        own, inbox = project_stamps(folder, names), stamps(folder)
        _wait_until_quiet(folder, own | inbox)
        try:
            inputs: Inputs | InputError = read_project(folder, settled)
        except InputError as error:  # which may be that of half a file
            inputs = error
        names = named_files(settings_of(folder, Findings()))
        if not (unfinished := _unfinished(own, project_stamps(folder, names))):
            if isinstance(inputs, InputError):
                raise inputs
            return _without(inputs, _unfinished(inbox, stamps(folder)))
        if time.monotonic() > give_up:
            raise FloorcycleError(f"{min(unfinished)} is still being written. Run again once it is saved.")
        time.sleep(QUIET_SECONDS)


def _wait_until_quiet(folder: Path, files: Mapping[Path, Stamp]) -> None:
    now = _time_at(folder)
    ages = {path: max(now - stamp.changed_ns / 1e9, 0.0) for path, stamp in files.items()}
    waits = [quiet_seconds(path) - age for path, age in ages.items() if age < CUT_OFF_QUIET_SECONDS]
    time.sleep(max([0.0, *waits]))


def _time_at(folder: Path) -> float:
    """The time by the clock that stamps this folder's files. A file server's may differ from this machine's."""
    with suppress(OSError), tempfile.TemporaryFile(dir=folder, prefix=".") as probe:
        return os.fstat(probe.fileno()).st_mtime
    return time.time()


def _unfinished(before: Mapping[Path, Stamp], after: Mapping[Path, Stamp]) -> set[Path]:
    changed = {path for path in before.keys() | after.keys() if before.get(path) != after.get(path)}
    return changed | open_for_writing(after)


def _without(inputs: Inputs, unfinished: Iterable[Path]) -> Inputs:
    names = sorted(f"{INBOX}/{printable_name(path.name)}" for path in unfinished if path.exists())
    return replace(
        inputs,
        reports=tuple(report for report in inputs.reports if report.file not in names),
        rejected=tuple(fault for fault in inputs.rejected if fault.file not in names),
        warnings=(
            *inputs.warnings,
            *(f"{name} is still being written, so it waits for the next run." for name in names),
        ),
        files={name: content for name, content in inputs.files.items() if name not in names},
    )
