"""Rows to validated Parquet."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
import pyarrow
import pyarrow.parquet

from floorcycle.model.revision import Revision
from floorcycle.schemas.outputs import TABLES, arrow_schema


def to_parquet(name: str, revision: Revision, rows: Iterable[tuple[Any, ...]]) -> bytes:
    schema = arrow_schema(name)
    whole_rows = [(revision.project.name, revision.number, *row) for row in rows]
    columns = zip(*whole_rows, strict=True) if whole_rows else ([] for _ in schema)
    arrays = [pyarrow.array(values, field.type) for values, field in zip(columns, schema, strict=True)]
    table = pyarrow.Table.from_arrays(arrays, schema=schema)
    TABLES[name].validate(table.to_pandas(types_mapper=pd.ArrowDtype), lazy=True)
    sink = pyarrow.BufferOutputStream()
    pyarrow.parquet.write_table(table, sink, compression="zstd")
    return bytes(sink.getvalue())
