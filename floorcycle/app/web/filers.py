"""Who put each file into the inbox, and which sendings of the pages' outboxes have been dealt with."""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from floorcycle.app.firms.private import FOLDER


class Filers:
    """A log with one line for each request. Reports are taken even if it cannot be written."""

    def __init__(self, project_folder: Path) -> None:
        self._path = project_folder / FOLDER / "filed.jsonl"
        self.by_file: dict[str, list[str]] = {}
        self.sendings: set[str] = set()
        with suppress(OSError):
            for line in self._path.read_bytes().splitlines():
                with suppress(ValueError, TypeError):  # a power cut may have torn a line
                    self._take(**json.loads(line))

    def note(self, by: str, files: Iterable[str], sending: str = "") -> None:
        """Record who filed these files, and the id of their sending."""
        if not (files := list(files)) and not sending:
            return
        self._take(by, files, sending)
        with suppress(OSError), self._path.open("a", encoding="ascii") as log:
            log.write("\n" + json.dumps({"by": by, "files": files, "sending": sending}))
            log.flush()
            os.fsync(log.fileno())

    def _take(self, by: str, files: list[str], sending: str) -> None:
        for file in files:
            self.by_file.setdefault(file, []).append(by)
        self.sendings |= {sending} - {""}
