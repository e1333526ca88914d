"""A revision to the files of its folder, and back.

The plan is read back from the tables. `state.json` holds what they do not: the cycles behind the baseline,
the calendar, and every version of every report. Its keys are the model's field names, so renaming a field
changes the format.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import pyarrow
import pyarrow.parquet
from pydantic import TypeAdapter

from floorcycle.errors import StoreError
from floorcycle.model.plan import Place, Plan, Timing
from floorcycle.model.revision import Change, Revision
from floorcycle.store import FORMAT_VERSION, rows
from floorcycle.store.parquet import to_parquet

T = TypeVar("T")
_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)
STATE = "state.json"
TABLE_FILES = tuple(f"{name}.parquet" for name in rows.OF_A_REVISION)


def to_files(revision: Revision, inputs: Mapping[str, bytes]) -> dict[str, bytes]:
    tables = {f"{name}.parquet": to_parquet(name, revision, of(revision)) for name, of in rows.OF_A_REVISION.items()}
    state = to_json(replace(revision, plan={}, changes=()))
    return tables | {STATE: state} | {f"inputs/{name}": content for name, content in inputs.items()}


def from_folder(folder: Path) -> Revision:
    try:
        refuse_newer_format(folder)
        revision = from_json(Revision, (folder / STATE).read_bytes())
        changes = tuple(Change(*row) for row in _read(folder, "changes", *Change._fields))
        return replace(revision, plan=_plan(folder, revision), changes=changes)
    except (FileNotFoundError, ValueError, LookupError, TypeError) as error:
        cause = str(error).splitlines()[0]
        raise StoreError(f"{folder} is damaged ({cause}). Restore it from a backup; nothing was changed.") from error


def refuse_newer_format(folder: Path) -> None:
    _accept(format_version(folder), folder)


def format_version(folder: Path) -> int:
    """`runs.format_version` is the one thing that every format keeps in place."""
    return int(_read(folder, "runs", "format_version")[0][0])


def to_json(value: object) -> bytes:
    content = _adapter(type(value)).dump_python(value, mode="json")
    return json.dumps({"format_version": FORMAT_VERSION, "content": content}, separators=(",", ":")).encode()


def from_json(kind: type[T], text: bytes) -> T:
    stored = json.loads(text)
    _accept(stored["format_version"], "The output folder")
    value: T = _adapter(kind).validate_python(stored["content"])
    return value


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


def _plan(folder: Path, revision: Revision) -> Plan:
    def by_place(table: str, key: str, value: str) -> Mapping[Place, dict[str, int]]:
        grouped: defaultdict[Any, dict[str, int]] = defaultdict(dict)
        for zone, floor, name, number in _read(folder, table, "zone", "floor", key, value):
            grouped[zone, floor][name] = number
        return grouped

    starts, extra = by_place("schedule", "activity", "start_day"), by_place("crews", "resource", "extra")
    ends = {(zone, floor): end for zone, floor, end in _read(folder, "cycles", "zone", "floor", "end_day")}
    return {
        place: Timing(
            tuple(starts[place][activity.id] for activity in floor.zone.activities),
            ends[place],
            tuple(extra[place][resource.name] for resource in floor.zone.resources),
        )
        for place, floor in revision.tower.items()
    }
