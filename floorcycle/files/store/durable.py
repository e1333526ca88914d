"""Writing so that a crash or a full disk leaves the old state or the new one, never a part."""

import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def staging_folder(path: Path) -> Iterator[Path]:
    """Make a folder for unfinished files. Afterwards it is deleted, with whatever a killed run left in it."""
    path.mkdir(exist_ok=True)
    try:
        yield path
    finally:
        shutil.rmtree(path, ignore_errors=True)


def write_file(path: Path, content: bytes, staging: Path) -> None:
    """Replace one file. `staging` is a folder on the same disk."""
    draft = staging / f".{uuid.uuid4().hex}.tmp"
    try:
        _write(draft, content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    _flush_folder(path.parent)


def remove_file(path: Path) -> None:
    """Delete one file, so that a power cut cannot bring it back."""
    path.unlink(missing_ok=True)
    _flush_folder(path.parent)


def write_folder(path: Path, files: Mapping[str, bytes], staging: Path) -> None:
    """Make a new folder appear whole."""
    draft = staging / uuid.uuid4().hex
    folders = {draft / parent for name in files for parent in Path(name).parents}
    for folder in folders:
        folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        _write(draft / name, content)
    for folder in folders:
        _flush_folder(folder)
    draft.rename(path)
    _flush_folder(path.parent)


def _write(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _flush_folder(folder: Path) -> None:
    if os.name == "posix":  # Windows cannot open a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
