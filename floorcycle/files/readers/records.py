"""Columns of text to typed records, which Pandera then validates."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from floorcycle.files.readers import part_steps
from floorcycle.files.readers.findings import quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.durations import Units
from floorcycle.files.readers.formats.table_spec import NEED
from floorcycle.files.readers.formats.tables import Table

if TYPE_CHECKING:
    from pandera.pandas import DataFrameSchema

Parser = Callable[[str], Any]
ROWS_AT_ONCE = 5_000  # Pandera takes some 30 KB to describe a row that fails


@dataclass
class Record:
    """One row's values. An empty or faulty cell has none."""

    table: Table
    row: int
    values: dict[str, Any] = field(default_factory=dict)
    faulty: set[str] = field(default_factory=set)

    def __getitem__(self, column: str) -> Any:
        return self.values.get(column)

    def fault(self, column: str, cause: str) -> None:
        """One fault is enough for one cell."""
        if column not in self.faulty:
            self.table.fault(cause, self.row, column)
        self.faulty.add(column)
        self.values.pop(column, None)


class Numbers:
    """Parsers for the numeric columns of one table, which share a decimal mark. Each gives None for "n/a"."""

    def __init__(self, table: Table, columns: Sequence[str], units: Units) -> None:
        self._table, self._units = table, units
        self.marks = cells.decimal_marks((cell for name in columns for cell in table.column(name)), table.delimiter)

    def whole(self, cell: str) -> int | None:
        """A cell as a whole number, or None if it is blank."""
        if cell.isascii() and cell.isdigit() and len(cell) < 10:
            return int(cell)
        return None if cells.is_blank(cell) else cells.whole(cells.number(cell, self.marks), cell)

    def real(self, cell: str) -> Decimal | None:
        """A cell as a number, or None if it is blank."""
        return None if cells.is_blank(cell) else cells.number(cell, self.marks)

    def money(self, cell: str) -> Decimal | None:
        """A cell as an amount of money, or None if it is blank."""
        return None if cells.is_blank(cell) else cells.money(cell, self.marks)

    def share(self, column: str) -> Parser:
        """A parser for a column of shares, written as fractions or as percentages."""

        def parse(cell: str) -> Decimal | None:
            written = cells.plain(cell)
            value = self.real(written.removesuffix("%").strip() if "%" in written else cell)
            return value / 100 if value and ("%" in written or self._table.units.get(column) == "%") else value

        return parse

    def days(self, column: str, whole: bool = True) -> Parser:
        """A parser for a column of durations, which gives days."""
        unit, units = self._table.units.get(column), self._units
        read = units.whole_days if whole else units.days
        weeks = (cell for cell in self._table.column(column) if cell and (unit or not cell.isdigit()))
        if units.days_per_week != 5 and any(units.split(cell, unit)[1] == "weeks" for cell in weeks):
            self._table.warn(f"a week was read as the calendar's {units.days_per_week} working days", None, column)
        return lambda cell: None if cells.is_blank(cell) else read(cell, self.marks, unit)


def parse(table: Table, parsers: Mapping[str, Parser]) -> list[Record]:
    """A table's rows with each column parsed. A cell that cannot be parsed gets a fault."""
    records = [Record(table, row) for row in table.rows]
    for column, parser in parsers.items():
        for record, cell in zip(records, table.column(column), strict=True):
            if not cell:
                continue
            try:
                if parser is not cells.text:
                    cells.check_formula(cell)
                if (value := parser(cell)) not in (None, ""):
                    record.values[column] = value
            except ValueError as error:
                record.fault(column, str(error))
                part_steps.note(table.findings, error)
    return records


def validate(records: Sequence[Record], schema: "DataFrameSchema") -> None:
    """Checks each record against the schema, and faults each failure at its own file and row."""
    for at in range(0, len(records), ROWS_AT_ONCE):
        _validate(records[at : at + ROWS_AT_ONCE], schema)


def _validate(records: Sequence[Record], schema: "DataFrameSchema") -> None:
    import pandas as pd
    from pandera.errors import SchemaErrors

    types = {name: str(column.dtype) for name, column in schema.columns.items() if not column.regex}
    types |= {name: "Int64" for record in records for name in record.values if name.startswith(NEED)}
    frame = pd.DataFrame({name: pd.Series([r[name] for r in records], dtype=kind) for name, kind in types.items()})
    try:
        schema.validate(frame, lazy=True, inplace=True)
    except SchemaErrors as failures:
        for failure in failures.schema_errors:
            across_columns = failure.schema is schema or failure.schema.name == schema.name
            column = failure.check.name if across_columns else failure.schema.name
            for record in (records[n] for n in failure.failure_cases["index"].unique()):
                if failure.check == "not_nullable":
                    record.fault(column, "is empty")
                elif across_columns:
                    record.fault(column, failure.check.error.format(kind=record["kind"]))
                else:
                    record.fault(column, f"{failure.check.error}, not {quoted(record[column])}")
