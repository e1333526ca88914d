"""Makes a revision's JSON small. Each revision holds every report so far, so that it needs no other to be read."""

from typing import Any

import pyarrow

SUFFIX = ".zst"
ZSTD_LEVEL = 9


def compress(content: bytes) -> bytes:
    """The content, compressed with Zstandard."""
    return bytes(pyarrow.Codec("zstd", ZSTD_LEVEL).compress(content, asbytes=True))


def decompress(content: bytes) -> bytes:
    """Raises ValueError if the content is damaged."""
    try:
        return bytes(pyarrow.input_stream(pyarrow.py_buffer(content), compression="zstd").read())
    except OSError as error:  # Arrow's word for it; no disk is involved
        raise ValueError(str(error)) from error


def to_columns(rows: list[Any]) -> Any:
    """Turn objects with the same keys into one object of lists, which compresses to nearly half the size."""
    if rows and all(isinstance(row, dict) and row and row.keys() == rows[0].keys() for row in rows):
        return {key: to_columns([row[key] for row in rows]) for key in rows[0]}
    return rows


def to_rows(columns: Any) -> list[Any]:
    """Undo `to_columns`. A list is returned as it is."""
    if isinstance(columns, dict):
        return [dict(zip(columns, row, strict=True)) for row in zip(*map(to_rows, columns.values()), strict=True)]
    return list(columns)
