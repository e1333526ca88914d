"""A revision to the files of its folder, and back.

The state holds all that the next run needs, in steps: the cycles, every start of the baseline and of the plan, the
calendars, and every version of every report. Its keys are the model's field names, so renaming a field changes the
format. The tables are for people, and are not read back. Up to format 2 the state was not compressed, and had its
ledger in rows.
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import pyarrow
import pyarrow.parquet
from pydantic import TypeAdapter

from floorcycle.errors import StoreError
from floorcycle.files.store import FORMAT_VERSION, format1, packing, rows
from floorcycle.files.store.parquet import to_parquet
from floorcycle.tower.model.plan import Place, Plan, Timing
from floorcycle.tower.records.revision import Change, Revision

T = TypeVar("T")
_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)
PLAIN_STATE = "state.json"
STATE = PLAIN_STATE + packing.SUFFIX
TABLE_FILES = tuple(f"{name}.parquet" for name in rows.OF_A_REVISION)


def to_files(revision: Revision, inputs: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files of a revision's folder, by name."""
    tables = {f"{name}.parquet": to_parquet(name, revision, of(revision)) for name, of in rows.OF_A_REVISION.items()}
    state = packing.compress(to_state(revision))
    return tables | {STATE: state} | {f"inputs/{name}": content for name, content in inputs.items()}


def to_state(revision: Revision) -> bytes:
    """A revision as the JSON that `from_state` reads back."""
    bare = replace(revision, plan={}, changes=(), baseline=replace(revision.baseline, plan={}))
    state = _stored(bare)
    state["content"]["ledger"] = packing.to_columns(state["content"]["ledger"])
    plans = {"plan": list(revision.plan.items()), "baseline": list(revision.baseline.plan.items())}
    return _dumps({**state, **plans, "changes": revision.changes})


def from_state(state: bytes) -> Revision:
    """The revision that `to_state` wrote."""
    return _revision(json.loads(state))


def from_folder(folder: Path) -> Revision:
    """The revision stored in a folder, in any released format."""
    try:
        refuse_newer_format(folder)
        stored = _read_state(folder)
        if stored["format_version"] == 1:
            revision = cast(Revision, _adapter(Revision).validate_python(format1.upgraded_state(stored["content"])))
            return format1.completed(revision, partial(_read, folder))
        return _revision(stored)
    except (FileNotFoundError, ValueError, LookupError, TypeError) as error:
        cause = str(error).splitlines()[0]
        raise StoreError(f"{folder} is damaged ({cause}). Restore it from a backup; nothing was changed.") from error


def refuse_newer_format(folder: Path) -> None:
    """Raise an error if a later release of floorcycle wrote this folder."""
    _accept(format_version(folder), folder)


def format_version(folder: Path) -> int:
    """`runs.format_version` is the one thing that every format keeps in place."""
    return int(_read(folder, "runs", "format_version")[0][0])


def to_json(value: object, **plain: object) -> bytes:
    """`plain` are further values that JSON takes as they are."""
    return _dumps(_stored(value) | plain)


def from_json(kind: type[T], text: bytes) -> T:
    """The value of the given type that `to_json` wrote."""
    stored = json.loads(text)
    _accept(stored["format_version"], "The output folder")
    value: T = _adapter(kind).validate_python(stored["content"])
    return value


def _stored(value: object) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, "content": _adapter(type(value)).dump_python(value, mode="json")}


def _dumps(stored: dict[str, Any]) -> bytes:
    return json.dumps(stored, separators=(",", ":")).encode()


def _read_state(folder: Path) -> Any:
    if format_version(folder) < 3:
        return json.loads((folder / PLAIN_STATE).read_bytes())
    return json.loads(packing.decompress((folder / STATE).read_bytes()))


def _accept(version: int, what: object) -> None:
    if version > FORMAT_VERSION:
        raise StoreError(
            f"{what} has format version {version}, written by a newer floorcycle; this one reads up to "
            f"version {FORMAT_VERSION}. Upgrade floorcycle. Nothing was changed."
        )


def _read(folder: Path, table: str, *columns: str) -> list[tuple[Any, ...]]:
    content = pyarrow.BufferReader((folder / f"{table}.parquet").read_bytes())
    try:
        read = pyarrow.parquet.ParquetFile(content).read(list(columns))
    except OSError as error:  # Arrow's word for bytes that are not Parquet; the disk was read above
        raise ValueError(f"{table}.parquet: {error}") from error
    return list(zip(*(read[column].to_pylist() for column in columns), strict=True))


def _revision(stored: Any) -> Revision:
    content = stored["content"] | {"ledger": packing.to_rows(stored["content"]["ledger"])}
    revision = cast(Revision, _adapter(Revision).validate_python(content))
    baseline = replace(revision.baseline, plan=_plan(stored["baseline"]))
    changes = tuple(Change(*row) for row in stored["changes"])
    return replace(revision, baseline=baseline, plan=_plan(stored["plan"]), changes=changes)


def _plan(stored: list[Any]) -> Plan:
    return {
        Place(*place): Timing(tuple(starts), end, tuple(extra), tuple(dispatches))
        for place, (starts, end, extra, dispatches) in stored
    }
