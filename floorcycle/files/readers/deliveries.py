"""What a supplier delivers, and which of the site's activities wait for it."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from floorcycle.files.readers.extra_columns import AS_NOTE, NOTE
from floorcycle.files.readers.findings import quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.dates import Dates
from floorcycle.files.readers.formats.durations import Units
from floorcycle.files.readers.formats.tables import Table
from floorcycle.files.readers.links import Ids, LinkReader
from floorcycle.files.readers.records import Record
from floorcycle.tower.model.project import natural_key

FOR_WHAT = re.compile(r"(?i)need|requir|\buse|deliver|call|site|for\b|用于|供应|现场")


def drop_other_uses(table: Table, is_site: bool, dates: Dates) -> None:
    """On the site, or where it holds dates, a column "Needed by" names no delivery."""
    filled = [cell for cell in table.column("needed_by") if not cells.is_blank(cell)]
    cause = "is not read on the site. It belongs in a supplier's file" if filled and is_site else ""
    with suppress(ValueError):
        # Five digits are a date to Excel, but may well be an id.
        if filled and all(not cell.isdigit() and dates.readings(cell) and cell[4:5] != "." for cell in filled):
            cause = cause or "holds dates, and is not read. For a delivery, name the site's activities that wait for it"
    if cause:
        table.warn(cause, None, "needed_by")
        del table.columns["needed_by"]


def keep_their_quantities(table: Table) -> None:
    """Pieces and volumes describe a delivery, and are emptied in other rows."""
    others = [n for n, cell in enumerate(table.column("needed_by")) if cells.is_blank(cell)]
    for name in (name for name in ("pieces", "volume_m3") if name in table.columns):
        column = table.columns[name]
        if stray := [n for n in others if not cells.is_blank(column[n]) and column[n] != "0"]:
            table.warn("is read only in a supplier's rows that have a needed_by", table.rows[stray[0]], name)
        for n in others:
            column[n] = ""


class SiteActivities:
    """Reads lists of the site's activities. With no `ids`, the site's file was unreadable and nothing is known."""

    def __init__(self, ids: Sequence[str], site: str) -> None:
        self._ids, self._site, self._reader = Ids(ids), site, LinkReader(ids, site, Units())

    def named_in(self, written: Iterable[str]) -> tuple[str, ...]:
        """Raises ValueError with the cause."""
        names = set()
        for cell in written if self._ids.all else ():
            if len(whole := self._ids.matches(cells.identifier(cell))) == 1 and not isinstance(cell, cells.Stored):
                names.add(whole[0])
                continue
            if not (entries := self._reader.entries(cell)):
                raise ValueError(f"there is no activity {quoted(cell)} in {self._site}")
            for name, kind, lag, floors_up in entries:
                if kind not in ("", "FS") or lag or floors_up:
                    cure = "Write the id alone, and put any wait into transit_days or the supplier's own links"
                    raise ValueError(f"{quoted(name)} cannot have a link type, lag or floor here. {cure}")
                names.add(name)
        return tuple(sorted(names, key=natural_key))

    def refuse_unread(self, table: Table) -> None:
        """Passed over, a supplier's column of the site's activities would leave one delivery in place of several."""
        for heading, column in table.others.items():
            filled = [cells.plain(cell) for cell in column if not cells.is_blank(cell)]
            is_named_so = FOR_WHAT.search(heading) and not NOTE.match(heading) and "needed_by" not in table.columns
            if is_named_so and not all(map(str.isdigit, filled)) and all(map(self._ids.named_in, filled)):
                cause = f'it names activities of {self._site}. If they wait for these rows, head it "needed_by"'
                table.fault(f"is not read, but {cause}. {AS_NOTE}", table.header_row, heading)

    def resolve(self, records: Sequence[Record]) -> None:
        """Turn each row's `needed_by` from text into ids."""
        for record in (record for record in records if record["needed_by"]):
            try:
                record.values["needed_by"] = self.named_in([record["needed_by"]])
            except ValueError as error:
                record.fault("needed_by", str(error))
