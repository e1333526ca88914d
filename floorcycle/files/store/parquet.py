"""Rows to validated Parquet."""

from collections.abc import Iterable
from functools import cache
from itertools import islice
from typing import Any

import pandas as pd
import pyarrow
import pyarrow.parquet

from floorcycle.files.store.packing import ZSTD_LEVEL
from floorcycle.schemas.outputs import TABLES, arrow_schema
from floorcycle.tower.records.revision import Revision

ROWS_AT_ONCE = 4096  # as Python objects, which take several times the memory of columns
# Pandera takes milliseconds for each column, however short, and many small tables stay alike from revision to revision.
_last_valid: dict[str, pyarrow.Table] = {}


def to_parquet(name: str, revision: Revision, rows: Iterable[tuple[Any, ...]]) -> bytes:
    """The rows of an output table, checked against its schema, as a Parquet file."""
    table = _table(arrow_schema(name), revision, rows)
    _validate(name, table)
    sink = pyarrow.BufferOutputStream()
    # For tables of this size, dictionaries only add to what zstd makes of the plain values.
    pyarrow.parquet.write_table(table, sink, compression="zstd", compression_level=ZSTD_LEVEL, use_dictionary=False)
    return bytes(sink.getvalue())


def _table(schema: pyarrow.Schema, revision: Revision, rows: Iterable[tuple[Any, ...]]) -> pyarrow.Table:
    batches, rest = [], iter(rows)
    while some := list(islice(rest, ROWS_AT_ONCE)):
        columns = [revision.project.name] * len(some), [revision.number] * len(some), *zip(*some, strict=True)
        if "floor_name" in schema.names:
            floors, name = columns[schema.get_field_index("floor")], cache(revision.project.floor_names.name)
            columns = *columns, [None if floor is None else name(floor) for floor in floors]
        arrays = [pyarrow.array(values, field.type) for values, field in zip(columns, schema, strict=True)]
        batches.append(pyarrow.RecordBatch.from_arrays(arrays, schema=schema))
    return pyarrow.Table.from_batches(batches, schema)


def _validate(name: str, table: pyarrow.Table) -> None:
    content, last = table.drop_columns("revision"), _last_valid.get(name)
    if not table.num_rows or (last is not None and content.equals(last)):
        return
    TABLES[name].validate(table.to_pandas(types_mapper=pd.ArrowDtype), lazy=True, inplace=True)
    if table.num_rows <= ROWS_AT_ONCE:
        _last_valid[name] = content
