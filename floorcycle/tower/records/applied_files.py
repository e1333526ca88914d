"""The inbox's files of progress that a plan has wholly taken in. Until one changes, reading it again tells nothing."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from floorcycle.errors import Fault
from floorcycle.tower.model.reports import Report

INBOX = "reports/"


class AppliedFile(NamedTuple):
    sha256: str
    report_ids: tuple[str, ...]


@dataclass(frozen=True)
class AppliedFiles:
    """It holds only while the project's other files, whose hashes are in `project`, stay as they are."""

    project: Mapping[str, str] = field(default_factory=dict)
    files: Mapping[str, AppliedFile] = field(default_factory=dict)

    def unchanged(self, contents: Mapping[str, bytes]) -> "AppliedFiles":
        """What still holds, now that the project's folder has these files."""
        project = {name: _hash(content) for name, content in contents.items() if not name.startswith(INBOX)}
        known = self.files.items() if project == self.project else ()
        return AppliedFiles(
            project, {n: file for n, file in known if n in contents and _hash(contents[n]) == file.sha256}
        )

    def after(
        self, contents: Mapping[str, bytes], read: Iterable[Report], unsettled: Iterable[Report | Fault]
    ) -> "AppliedFiles":
        """With the files that a run has `read`, unless a row of theirs still waits or was rejected."""
        rows: defaultdict[str, list[Report]] = defaultdict(list)
        for report in read:
            rows[report.file].append(report)
        open_files = {row.file for row in unsettled}
        more = {
            name: AppliedFile(_hash(contents[name]), tuple(sorted({row.report_id for row in own} - {""})))
            for name, own in rows.items()
            if name not in open_files and all(row.kind == "progress" for row in own)
        }
        return AppliedFiles(self.project, {**self.files, **more})


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
