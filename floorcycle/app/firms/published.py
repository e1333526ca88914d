"""A published revision, with the rows that the pages and the API show of it."""

import datetime as dt
from functools import cached_property
from typing import Any

import pyarrow
import pyarrow.compute
import pyarrow.parquet

from floorcycle.files.store import rows
from floorcycle.files.store.folder import Store
from floorcycle.files.store.parquet import to_parquet
from floorcycle.tower.records.revision import Revision

Row = dict[str, Any]
TABLES = ("runs", "schedule", "deliveries")


class Published:
    """Raises StoreError if the revision is damaged."""

    def __init__(self, store: Store, number: int) -> None:
        self.number, self._store = number, store
        files = store.tables(number)
        if not _has_states(files.get("deliveries.parquet")):  # an earlier release wrote it, with less in its tables
            made = {name: rows.OF_A_REVISION[name](self.revision) for name in TABLES}
            files = {f"{name}.parquet": to_parquet(name, self.revision, table) for name, table in made.items()}
        self._tables = {
            name: pyarrow.parquet.ParquetFile(pyarrow.BufferReader(files[f"{name}.parquet"])).read() for name in TABLES
        }

    @cached_property
    def revision(self) -> Revision:
        """The whole published revision, read from the store."""
        return self._store.read(self.number)

    @property
    def published_at(self) -> dt.datetime:
        """The moment at which the revision was published."""
        moment: dt.datetime = self._tables["runs"]["published_at"][0].as_py()
        return moment

    def schedule(self, zone: str | None) -> list[Row]:
        """Return one zone's rows of `schedule`, or with None all."""
        return self._rows("schedule", zone)

    def deliveries(self, zone: str | None) -> list[Row]:
        """Return the rows of `deliveries` that a supplier sends, or with None all.

        The site gets all too, but only as they arrive: when a load leaves is the supplier's affair.
        """
        if zone != self.revision.project.typical.site.id:
            return self._rows("deliveries", zone)
        return list(self._tables["deliveries"].drop_columns("dispatch_at").to_pylist())

    def _rows(self, name: str, zone: str | None) -> list[Row]:
        table = self._tables[name]
        return list((table if zone is None else table.filter(pyarrow.compute.field("zone") == zone)).to_pylist())


def _has_states(deliveries: bytes | None) -> bool:
    return bool(deliveries) and "state" in pyarrow.parquet.read_schema(pyarrow.BufferReader(deliveries)).names
