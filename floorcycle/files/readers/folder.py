"""A project's folder: each file is read once, and its bytes are kept."""

import errno
import os
import stat
from pathlib import Path, PurePosixPath, PureWindowsPath

from floorcycle.config import limits
from floorcycle.files.readers.findings import UnreadableError, did_you_mean

SETTINGS = "project.toml"
INBOX = "reports"
REPORT_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".json", ".xml")
UNFINISHED_SUFFIXES = (".tmp", ".part", ".partial", ".filepart", ".crdownload", ".download", ".swp", "~")
NOT_THERE = (errno.ENOENT, errno.ENOTDIR, errno.ELOOP, errno.ENAMETOOLONG)


class MissingError(UnreadableError):
    """There is no such file."""


def is_clutter(name: str) -> bool:
    """Lock files, half-copied files, and what a file manager leaves behind."""
    name = name.lower()
    return name.startswith(("~$", ".")) or name.endswith(UNFINISHED_SUFFIXES) or name in ("thumbs.db", "desktop.ini")


def is_report_file(path: Path) -> bool:
    """Whether the inbox reads a file of this name."""
    return not is_clutter(path.name) and path.suffix.lower() in REPORT_SUFFIXES


def inbox_of(folder: Path) -> Path:
    """Return a project's inbox, in whichever case it is spelt."""
    return Folder.in_any_case(folder, INBOX)


def most_bytes(name: str) -> int:
    """The limit of a report file's size. Microsoft Project's XML holds a whole tower, and is wordy."""
    return limits.PROJECT_XML_BYTES if name.lower().endswith(".xml") else limits.FILE_BYTES


def check_size(size: int, most: int) -> None:
    """Refuse a file that is larger than the limit."""
    if size > most:
        raise UnreadableError(f"is larger than the limit of {most // limits.MEGABYTE} MB")


def printable_name(name: str) -> str:
    """A file name can hold bytes that are no text, as after unzipping an archive from another system."""
    return os.fsencode(name).decode("utf-8", "replace")


def read_bytes(path: Path, most: int) -> bytes:
    """The content of a plain file that is within the size limit."""
    try:
        # Opening a pipe or a device could block for ever.
        if not stat.S_ISREG(path.stat().st_mode):
            raise UnreadableError("is not a file")
        with path.open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size, most)
            return file.read()
    except OSError as error:
        if error.errno not in NOT_THERE:
            raise
        raise MissingError("there is no such file") from None


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.files: dict[str, bytes] = {}
        self._keys: dict[str, str] = {}

    def read(self, name: str, most: int = limits.FILE_BYTES) -> bytes:
        """A file as project.toml names it."""
        if name not in self._keys:
            if not name.isprintable():
                raise UnreadableError("is no file name")
            content = read_bytes(self._find(name), most)
            self._keys[name] = self._key(name, content)
            self.files[self._keys[name]] = content
        return self.files[self._keys[name]]

    def inbox(self) -> list[Path]:
        """The paths in the project's inbox, sorted, without clutter."""
        try:
            with os.scandir(inbox_of(self.path)) as entries:
                return sorted(Path(e.path) for e in entries if not is_clutter(e.name) and not e.is_dir())
        except FileNotFoundError:
            return []
        except NotADirectoryError:
            raise UnreadableError("must be a folder of report files") from None

    def _find(self, name: str) -> Path:
        path = self.path
        for part in PurePosixPath(name).parts:
            path = self.in_any_case(path, part)
        if not os.path.lexists(path) and (beside := _names_in(path.parent)):
            raise MissingError("there is no such file" + did_you_mean(path.name, beside))
        return path

    @staticmethod
    def in_any_case(parent: Path, name: str) -> Path:
        """A project written on Windows may spell a name in another case than the file has."""
        if os.path.lexists(parent / name):
            return parent / name
        alike = [other for other in _names_in(parent) if other.casefold() == name.casefold()]
        return parent / (alike[0] if len(alike) == 1 else name)

    def _key(self, name: str, content: bytes) -> str:
        path = PurePosixPath(os.path.normpath(name).replace("\\", "/"))
        if path.is_absolute() or ".." in path.parts or PureWindowsPath(name).drive:
            path = PurePosixPath("outside", path.name)
        key, count = path, 1
        while self.files.get(str(key), content) != content:
            count += 1
            key = path.with_stem(f"{path.stem}-{count}")
        return str(key)


def _names_in(folder: Path) -> list[str]:
    try:
        return sorted(path.name for path in folder.iterdir())
    except OSError:
        return []
