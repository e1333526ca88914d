"""Checks a whole output folder, and changes nothing in it."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow
import pyarrow.parquet

from floorcycle.errors import StoreError
from floorcycle.files.store import codec
from floorcycle.files.store.checksums import sha256
from floorcycle.files.store.folder import Store
from floorcycle.files.store.latest import INDEX
from floorcycle.files.store.origin import Origin
from floorcycle.files.store.revision_folder import UNREADABLE
from floorcycle.tower.records.audit import revision_faults


@dataclass
class Verdict:
    """What is wrong, by path. `without_hashes` are the revisions that could only be checked for sense."""

    numbers: list[int]
    without_hashes: list[int] = field(default_factory=list)
    in_revisions: dict[Path, str] = field(default_factory=dict)
    in_latest: dict[Path, str] = field(default_factory=dict)

    @property
    def is_sound(self) -> bool:
        """Whether no damage was found."""
        return not self.in_revisions and not self.in_latest


def verify(store: Store) -> Verdict:
    """Check every revision against its hashes, and `latest/` against the newest. Raises StoreError if there is none."""
    verdict = Verdict(store.numbers())
    if not verdict.numbers:
        raise StoreError(f"{store.out} holds no revision. If there were any, restore revisions/ from a backup.")
    for number in verdict.numbers:
        _check_revision(store, number, verdict)
    with ExitStack() as stack:
        if (store.out / ".lock").exists():
            with suppress(OSError):  # a read-only backup cannot be locked, and no run can change it
                stack.enter_context(store.turn())
        if not (highest := store.folder(store.next_number() - 1)).exists():
            verdict.in_revisions[highest] = "is missing, though it was published"
        elif store.latest.exists():
            verdict.in_latest = {store.latest / name: cause for name, cause in _check_latest(store)}
    return verdict


def _check_revision(store: Store, number: int, verdict: Verdict) -> None:
    revision = store.files(number)
    contents = revision.inspect(with_inputs=True)
    damage = dict(contents.damage)
    if runs := contents.files.get("runs.parquet"):
        with suppress(*UNREADABLE):
            codec.refuse_newer_format(revision.path)
            if (stored := pyarrow.parquet.read_table(pyarrow.BufferReader(runs))["revision"][0].as_py()) != number:
                damage["runs.parquet"] = f"is of revision {stored}"
    needed: set[int | None] = set()
    if not revision.has_hashes:
        verdict.without_hashes.append(number)
        needed = {number - 1} if number else set()
        damage = damage or dict(_check_sense(store, number))
    else:
        origin = Origin.among(contents.files)
        needed = {origin.previous, *(file.revision for file in origin.inbox.values())}
    for gone in sorted(each for each in needed.difference(verdict.numbers) if each is not None):
        verdict.in_revisions.setdefault(store.folder(gone), f"is missing, though revision {number} came after it")
    verdict.in_revisions |= {revision.path / name: cause for name, cause in damage.items()}


def _check_sense(store: Store, number: int) -> Iterator[tuple[str, str]]:
    """Without hashes, a plan that cannot be read or breaks a rule is the only sign of damage."""
    try:
        if fault := next(revision_faults(store.read(number)), None):
            yield "schedule.parquet", f"and {codec.PLAIN_STATE} give a plan that breaks a rule: {fault}"
    except (StoreError, *UNREADABLE):
        yield codec.PLAIN_STATE, "cannot be read, or does not fit the tables"


def _check_latest(store: Store) -> Iterator[tuple[str, str]]:
    newest = store.files(store.numbers()[-1])
    files = newest.inspect(with_inputs=False).files
    tables = {name: sha256(content) for name, content in files.items() if name.endswith(".parquet")}
    index = store.latest_files.index()
    if not index and (newest.has_hashes or (store.latest / INDEX).exists()):
        yield INDEX, "is damaged or missing"
    own = index.forecast | index.others if index else {}
    for hashes, cause in ((tables, f"is no copy of the table in {newest.path.name}"), (own, "does not match its hash")):
        for name in sorted(hashes.keys() - store.latest_files.matching(hashes).keys()):
            yield name, cause if (store.latest / name).exists() else "is missing"
