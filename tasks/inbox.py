"""Which files of the inbox are fully written, and how a posted report gets there."""

import hashlib
import json
import os
import sys
import time
import zipfile
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import psutil

from floorcycle.config import limits
from floorcycle.files.readers import read_project
from floorcycle.files.readers.folder import INBOX, SETTINGS, inbox_of, is_clutter, printable_name
from floorcycle.files.store import durable
from floorcycle.tower.records.inputs import Inputs
from floorcycle.tower.records.settled import Settled

QUIET_SECONDS = 1.0
CUT_OFF_QUIET_SECONDS = 5.0


class Stamp(NamedTuple):
    """Differs once a file has been written to or replaced."""

    size: int
    modified_ns: int
    changed_ns: int

    @classmethod
    def of(cls, path: Path) -> "Stamp":
        status = path.stat()
        # A copy may keep its source's modification time, but not its change time, which Windows lacks.
        return cls(status.st_size, status.st_mtime_ns, status.st_ctime_ns if os.name == "posix" else status.st_mtime_ns)


def project_stamps(folder: Path, names: Iterable[str]) -> list[Stamp | None]:
    """The stamps of project.toml and of the named files, with None for one that is missing."""
    found: list[Stamp | None] = []
    for name in (SETTINGS, *names):
        found.append(None)
        with suppress(OSError, ValueError):
            found[-1] = Stamp.of(folder / name)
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
        if content.lstrip().startswith((b"{", b"[")):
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


def read_finished(folder: Path, settled: Settled | None = None) -> Inputs:
    """The project without the report files that are still being written, since half a row can be a valid row."""
    before, now = stamps(folder), time.time()
    ages = {path: max(now - stamp.changed_ns / 1e9, 0.0) for path, stamp in before.items()}
    waits = [quiet_seconds(path) - age for path, age in ages.items() if age < CUT_OFF_QUIET_SECONDS]
    time.sleep(max([0.0, *waits]))
    inputs = read_project(folder, settled)
    unfinished = open_for_writing(before) | {
        path for path, stamp in stamps(folder).items() if before.get(path) != stamp
    }
    names = sorted(f"{INBOX}/{printable_name(path.name)}" for path in unfinished)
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


def posted_content(payload: str) -> bytes | None:
    """Return the report file for an event's JSON payload, good or bad, or None if the payload is empty."""
    try:
        posted = json.loads(payload or "{}")
        if posted == {}:
            return None
        if isinstance(posted, dict) and "report" in posted:
            posted = posted["report"]
        return f"{json.dumps(posted, ensure_ascii=False, sort_keys=True, indent=1)}\n".encode(errors="replace")
    except (ValueError, RecursionError):
        return payload.encode(errors="replace")


def file_posted(folder: Path, payload: str) -> Path | None:
    """File an event's payload under a name that depends on its content alone."""
    if (content := posted_content(payload)) is None:
        return None
    path = inbox_of(folder) / f"posted-{hashlib.sha256(content).hexdigest()[:16]}.json"
    if not path.exists():  # someone may have mended it since it first came
        path.parent.mkdir(exist_ok=True)
        durable.write_file(path, content, path.parent)
    return path
