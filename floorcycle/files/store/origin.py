"""A revision's origin: which revision another follows, and which revisions keep the report files that it read.

A revision keeps only the report files that are new, or that it applied a report from. With a copy of the whole inbox
in each, the number of files would grow with the square of the number of reports.
"""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from floorcycle.files.store import packing
from floorcycle.files.store.checksums import sha256
from floorcycle.tower.records.revision import Revision

INBOX = "reports/"
PLAIN_ORIGIN = "origin.json"  # up to format 2
ORIGIN = PLAIN_ORIGIN + packing.SUFFIX
HASH_DIGITS = 16  # enough to tell whether a file has changed. SHA256SUMS has them all


class StoredFile(NamedTuple):
    revision: int
    sha256: str


@dataclass(frozen=True)
class Origin:
    """`inbox` goes by the file's name in the project, such as "reports/march.csv"."""

    previous: int | None = None
    inbox: Mapping[str, StoredFile] = field(default_factory=dict)

    @classmethod
    def among(cls, files: Mapping[str, bytes]) -> "Origin":
        """Read the origin from a revision's files. It is empty for a revision that has none."""
        if not (text := packing.decompress(files[ORIGIN]) if ORIGIN in files else files.get(PLAIN_ORIGIN)):
            return cls()
        stored = json.loads(text)
        inbox = {name: StoredFile(f["revision"], f["sha256"][:HASH_DIGITS]) for name, f in stored["inbox"].items()}
        return cls(stored["previous"], inbox)

    def to_file(self) -> dict[str, bytes]:
        """The origin as a compressed file, by name."""
        inbox = {name: file._asdict() for name, file in self.inbox.items()}
        text = json.dumps({"previous": self.previous, "inbox": inbox}, separators=(",", ":"))
        return {ORIGIN: packing.compress(text.encode())}

    def following(self, revision: Revision, inputs: Mapping[str, bytes], existing: Collection[int]) -> "Origin":
        """Return the origin of the next revision, which read `inputs`. `existing` are the numbers in the store."""
        applied = {entry.report.file for entry in revision.ledger if entry.revision == revision.number}
        inbox = {}
        for name, content in inputs.items():
            if name.startswith(INBOX):
                known, inbox[name] = self.inbox.get(name), StoredFile(revision.number, sha256(content)[:HASH_DIGITS])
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
