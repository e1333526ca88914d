"""Prints the column reference: `python -m floorcycle.schemas.reference > docs/columns.md`."""

import pandera.pandas as pa

from floorcycle.schemas.outputs import LATEST_TABLES, REVISION_TABLES, arrow_schema

INTRODUCTION = """# Column reference

Generated from the schemas by `python -m floorcycle.schemas.reference`. [Outputs](outputs.md) explains the folders.

Every table begins with `project` (string), the project's name, and `revision` (int64), counted from 0.
A `_day` is one of the site's working days, counted from 0 at `start_date`: a start or arrival is rounded down, a finish
or end up. A `_date` is the true date, and an `_at` the local time, with no time zone. A working day runs from
`day_starts` for `hours_per_day`, or 8. A type with `?` may be null."""


def column_reference() -> str:
    """The page that describes every output column, as Markdown."""
    parts = [INTRODUCTION]
    for heading, tables in (("In every revision", REVISION_TABLES), ("Only in `latest/`", LATEST_TABLES)):
        parts.append(f"## {heading}")
        parts += [_table(name, schema) for name, schema in tables.items()]
    return "\n\n".join(parts) + "\n"


def _table(name: str, schema: pa.DataFrameSchema) -> str:
    lines = [
        f"### `{name}`",
        "",
        f"One row per {schema.description}.",
        "",
        "| column | type | meaning |",
        "|---|---|---|",
    ]
    for field in list(arrow_schema(name))[2:]:
        column = schema.columns[field.name]
        values = [value for check in column.checks for value in check.statistics.get("allowed_values", ())]
        among = f"One of {', '.join(f'`{value}`' for value in values)}. " if values else ""
        lines.append(f"| `{field.name}` | {field.type}{'?' if column.nullable else ''} | {among}{column.description} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(column_reference(), end="")
