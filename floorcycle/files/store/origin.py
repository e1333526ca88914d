"""`origin.json`: which revision another follows, and which revisions keep the report files that it read.

A revision keeps only the report files that are new, or that it applied a report from. With a copy of the whole inbox
in each, the number of files would grow with the square of the number of reports.
"""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from floorcycle.files.store.checksums import sha256
from floorcycle.tower.records.revision import Revision

INBOX = "reports/"


class StoredFile(NamedTuple):
    revision: int
    sha256: str


@dataclass(frozen=True)
class Origin:
    """`inbox` goes by the file's name in the project, such as "reports/march.csv"."""

    previous: int | None = None
    inbox: Mapping[str, StoredFile] = field(default_factory=dict)

    @classmethod
    def from_json(cls, text: bytes) -> "Origin":
        stored = json.loads(text)
        return cls(stored["previous"], {name: StoredFile(**file) for name, file in stored["inbox"].items()})

    def to_json(self) -> bytes:
        inbox = {name: file._asdict() for name, file in self.inbox.items()}
        return json.dumps({"previous": self.previous, "inbox": inbox}, separators=(",", ":")).encode()

    def following(self, revision: Revision, inputs: Mapping[str, bytes], existing: Collection[int]) -> "Origin":
        """Return the origin of the next revision, which read `inputs`. `existing` are the numbers in the store."""
        applied = {entry.report.file for entry in revision.ledger if entry.revision == revision.number}
        inbox = {}
        for name, content in inputs.items():
            if name.startswith(INBOX):
                known, inbox[name] = self.inbox.get(name), StoredFile(revision.number, sha256(content))
                if known and known.sha256 == inbox[name].sha256 and known.revision in existing and name not in applied:
                    inbox[name] = known
        return Origin(max(existing, default=None), inbox)

    def to_store(self, number: int, inputs: Mapping[str, bytes]) -> dict[str, bytes]:
        """Return the inputs that revision `number` must keep itself."""
        return {
            name: content
            for name, content in inputs.items()
            if name not in self.inbox or self.inbox[name].revision == number
        }
