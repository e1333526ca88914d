"""`latest/`: files that are replaced one by one, and the index that says what they should be."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from floorcycle.files.store import durable
from floorcycle.files.store.checksums import sha256

INDEX = "index.json"


@dataclass
class Index:
    """What `latest/` holds besides the newest revision's tables.

    `highest_revision` is the highest number ever published here. `forecast_of` is the identity of the revision that
    the forecast was made for. `forecast` and `others` give each file's hash by its name.
    """

    highest_revision: int = -1
    forecast_of: str = ""
    forecast: dict[str, str] = field(default_factory=dict)
    others: dict[str, str] = field(default_factory=dict)

    def to_json(self) -> bytes:
        """The index as JSON, with its own checksum."""
        content = asdict(self)
        return json.dumps({"content": content, "sha256": sha256(json.dumps(content).encode())}).encode()


@dataclass(frozen=True)
class Latest:
    """Writing needs the store's lock."""

    path: Path
    staging: Path

    def index(self) -> Index | None:
        """Return the index, or None if it is missing or damaged."""
        try:
            stored = (self.path / INDEX).read_bytes()
            index = Index(**json.loads(stored)["content"])
        except (FileNotFoundError, ValueError, LookupError, TypeError):
            return None
        return index if index.to_json() == stored else None

    def matching(self, hashes: Mapping[str, str]) -> dict[str, bytes]:
        """Return those of the named files that have the given hash."""
        found = {name: self._read(name) for name in hashes}
        return {name: content for name, content in found.items() if content and sha256(content) == hashes[name]}

    def put(self, files: Mapping[str, bytes]) -> list[str]:
        """Replace each file that differs, each whole. Returns the names of those that another program holds open."""
        self.path.mkdir(parents=True, exist_ok=True)
        held = []
        with durable.staging_folder(self.staging):
            for name, content in files.items():
                try:
                    if self._read(name) != content:
                        durable.write_file(self.path / name, content, self.staging)
                except PermissionError:
                    if not self._is_held(name):
                        raise
                    held.append(name)
        return held

    def remove(self, names: Iterable[str]) -> list[str]:
        """Delete these files, if they exist. Returns the names of those that another program holds open."""
        held = []
        for name in names:
            try:
                (self.path / name).unlink(missing_ok=True)
            except PermissionError:
                if not self._is_held(name):
                    raise
                held.append(name)
        return held

    def _read(self, name: str) -> bytes | None:
        try:
            return (self.path / name).read_bytes()
        except (FileNotFoundError, PermissionError):
            return None

    def _is_held(self, name: str) -> bool:
        """Windows denies access to a file that is open elsewhere. A folder that denies it is a real failure."""
        return (self.path / name).exists() and all(os.access(folder, os.W_OK) for folder in (self.path, self.staging))
