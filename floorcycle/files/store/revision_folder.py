"""The files of one revision, checked against their hashes."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pyarrow
import pyarrow.parquet

from floorcycle.errors import StoreError
from floorcycle.files.store import checksums, codec
from floorcycle.files.store.origin import ORIGIN, PLAIN_ORIGIN, Origin

HASHES = "SHA256SUMS"
OWN_FILES = (codec.STATE, codec.PLAIN_STATE, ORIGIN, PLAIN_ORIGIN)
# A revision without hashes has no list of its own files either.
FORMAT_1_TABLES = ("runs", "schedule", "cycles", "zones", "crews", "costs", "frontier", "options", "changes", "reports")
UNREADABLE = (OSError, ValueError, LookupError, TypeError, pyarrow.ArrowException)


@dataclass(frozen=True)
class Contents:
    """The sound files by name, and for each of the others what is wrong with it."""

    files: dict[str, bytes]
    damage: dict[str, str]


@dataclass(frozen=True)
class RevisionFolder:
    path: Path

    @property
    def has_hashes(self) -> bool:
        """Whether it was written with hashes. Format 1 had none at first."""
        if (self.path / HASHES).exists() or (self.path / PLAIN_ORIGIN).exists():
            return True
        with suppress(*UNREADABLE):
            return codec.format_version(self.path) > 1
        return False

    def identity(self) -> str:
        """Return a hash that tells this revision from any other of its number: `runs` holds when it was published."""
        return checksums.sha256((self.path / "runs.parquet").read_bytes())

    def origin(self) -> Origin:
        """What this revision was made from."""
        return Origin.among(self.read())

    def read(self, with_inputs: bool = False) -> dict[str, bytes]:
        """Return the files by name. Raises StoreError if one is damaged, or the format is too new."""
        with suppress(*UNREADABLE):  # a newer format may be laid out otherwise, which is no damage
            codec.refuse_newer_format(self.path)
        contents = self.inspect(with_inputs)
        if contents.damage:
            causes = "; ".join(f"{name} {cause}" for name, cause in contents.damage.items())
            raise StoreError(
                f"{self.path} is damaged ({causes}). Nothing was changed. `floorcycle verify` says how to recover."
            )
        return contents.files

    def inspect(self, with_inputs: bool) -> Contents:
        """Read and check the tables and the state, and with `with_inputs` every file."""
        found = {
            path.relative_to(self.path).as_posix()
            for pattern in ("*.parquet", *OWN_FILES, *(["inputs/**/*"] if with_inputs else []))
            for path in self.path.glob(pattern)
            if path.is_file() and not path.name.startswith(".")
        }
        return self._check_hashes(found, with_inputs) if self.has_hashes else self._check_that_tables_open(found)

    def _check_hashes(self, found: set[str], with_inputs: bool) -> Contents:
        try:
            listing = (self.path / HASHES).read_bytes()
            hashes = checksums.from_listing(listing)
        except FileNotFoundError:
            return Contents({}, {HASHES: "is missing"})
        except ValueError:
            return Contents({}, {HASHES: "is no list of hashes"})
        contents = self._load({name for name in hashes if with_inputs or not name.startswith("inputs/")})
        for name in list(contents.files):
            if checksums.sha256(contents.files[name]) != hashes[name]:
                del contents.files[name]
                contents.damage[name] = "does not match its hash"
        if unlisted := sorted(name for name in found - hashes.keys() if not name.startswith("inputs/")):
            contents.damage[HASHES] = f"does not list {', '.join(unlisted)}"
        else:
            contents.files[HASHES] = listing
        return contents

    def _check_that_tables_open(self, found: set[str]) -> Contents:
        contents = self._load(found | {codec.PLAIN_STATE, *(f"{table}.parquet" for table in FORMAT_1_TABLES)})
        for name in [name for name in contents.files if name.endswith(".parquet") and "/" not in name]:
            try:
                pyarrow.parquet.ParquetFile(pyarrow.BufferReader(contents.files[name])).read()
            except UNREADABLE:
                del contents.files[name]
                contents.damage[name] = "is no Parquet table"
        return contents

    def _load(self, names: set[str]) -> Contents:
        contents = Contents({}, {})
        for name in sorted(names):
            try:
                contents.files[name] = (self.path / name).read_bytes()
            except (FileNotFoundError, IsADirectoryError, NotADirectoryError, ValueError):
                contents.damage[name] = "is missing"
        return contents
