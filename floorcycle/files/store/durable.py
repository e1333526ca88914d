"""Writing so that a crash or a full disk leaves the old state or the new one, never a part."""

import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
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
    with _draft(path, content, staging) as draft:
        _move(draft, path)
    _flush_folder(path.parent)


def write_files(files: Mapping[Path, bytes]) -> None:
    """Replace all of these files, or none if one fails. All are on disk, under hidden names, before any appears."""
    with ExitStack() as drafts, ExitStack() as undo:
        new = {path: drafts.enter_context(_draft(path, content, path.parent)) for path, content in files.items()}
        old = {p: drafts.enter_context(_draft(p, p.read_bytes(), p.parent)) for p in files if p.is_file()}
        for path, draft in new.items():
            _move(draft, path)
            undo.callback(partial(old[path].replace, path) if path in old else path.unlink)
        for folder in {path.parent for path in files}:
            _flush_folder(folder)
        undo.pop_all()


def move_file(path: Path, target: Path) -> None:
    """Rename one file on the same disk, so that a power cut cannot bring it back."""
    _move(path, target)
    for folder in (target.parent, path.parent):
        _flush_folder(folder)


def remove_file(path: Path) -> None:
    """Delete one file, so that a power cut cannot bring it back."""
    path.unlink(missing_ok=True)
    _flush_folder(path.parent)


def write_folder(path: Path, files: Mapping[str, bytes], staging: Path) -> None:
    """Make a new folder appear whole."""
    draft = staging / uuid.uuid4().hex
    folders = {draft / parent for name in files for parent in Path(name).parents}
    with _naming(path):
        for folder in folders:
            folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            _write(draft / name, content)
        for folder in folders:
            _flush_folder(folder)
        draft.rename(path)
    _flush_folder(path.parent)


@contextmanager
def _draft(path: Path, content: bytes, staging: Path) -> Iterator[Path]:
    """Write what is meant for `path` to a hidden file, which is deleted afterwards unless it was moved."""
    draft = staging / f".{uuid.uuid4().hex}.tmp"
    try:
        with _naming(path):
            _write(draft, content)
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Have an error name this path. A full disk's names none, and any other would name the draft."""
    try:
        yield
    except OSError as error:
        error.filename = str(path)
        del error.filename2
        raise


def _move(draft: Path, path: Path) -> None:
    with _naming(path):
        draft.replace(path)


def _write(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _flush_folder(folder: Path) -> None:
    if os.name == "posix":  # Windows cannot open a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            with _naming(folder):
                os.fsync(descriptor)
        finally:
            os.close(descriptor)
