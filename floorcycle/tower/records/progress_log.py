"""Progress rows in the order in which they merge: by their date, and within one date as they arrived.

A row with no id is known by what it says. So it is no news when it is read again, wherever it stands.
"""

import datetime as dt
import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from floorcycle.errors import Fault
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.report_fit import finishes_too_soon
from floorcycle.tower.records.revision import Entry

Work = tuple[str | None, int | None, str | None]


class ProgressLog:
    """Adds progress to the ledger's `entries`, whose order is that of merging."""

    def __init__(self, entries: dict[str, Entry], as_of: dt.date, revision: int) -> None:
        self.fresh: list[Report] = []
        self.rejected: list[Fault] = []
        self._entries, self._as_of, self._revision = entries, as_of, revision
        self._unnamed: dict[str, Report] = {}
        self._sheet_dates: dict[tuple[str, dt.date | None], dt.date] = {}
        self._ids: defaultdict[Work, dict[str, None]] = defaultdict(dict)
        for entry in entries.values():
            if entry.report.kind == "progress":
                self._index(entry.report)

    def take_in(self, named: Sequence[Entry], unnamed: Sequence[Report]) -> None:
        """`named` are new versions of rows that have an id. `unnamed` are all the inbox's other rows, old and new."""
        self._sheet_dates = self._dates_of_sheets(unnamed)
        newest = {_statement(row): row for row in sorted(filter(self._is_due, unnamed), key=_arrival)}
        self._unnamed = {_id(statement): row for statement, row in newest.items()}
        rows = [(entry.report, entry.report.report_id, entry) for entry in named]
        corrected = {entry.report.report_id for entry in named}
        others = [(row, id, None) for id, row in self._unnamed.items() if id not in corrected]
        waiting = sorted([*rows, *others], key=lambda each: _arrival(each[0]))
        # A start that is moved past the old finish fits once the row with the new finish is in.
        refused = [each for each in waiting if self._admit(*each)]
        self.rejected += [fault for each in refused if (fault := self._admit(*each))]

    def _dates_of_sheets(self, rows: Sequence[Report]) -> dict[tuple[str, dt.date | None], dt.date]:
        """An update workbook counts from the day it was issued, or from its latest actual date if that is later."""
        dates: dict[tuple[str, dt.date | None], dt.date] = {}
        for row in (row for row in rows if row.undated and row.issued):
            said = (date for date in (row.issued, row.started, row.finished) if date and date <= self._as_of)
            key = row.file, row.issued
            dates[key] = max([*said, dates.get(key, min(row.issued or self._as_of, self._as_of))])
        return dates

    def _is_due(self, row: Report) -> bool:
        if not row.undated:
            return row.reported_on <= self._as_of
        for column, date in (("started", row.started), ("finished", row.finished)):
            if date and date > self._as_of:
                cause = f"{date} is after the as-of date, {self._as_of}. Report only what has happened."
                self.rejected.append(Fault(row.file, cause, row.row, column))
                return False
        return True

    def _admit(self, row: Report, report_id: str, entry: Entry | None) -> Fault | None:
        if entry is None and not self._is_news(row, report_id):
            return None
        date = self._sheet_dates.get((row.file, row.issued), self._as_of) if row.undated else row.reported_on
        report = replace(row, report_id=report_id, reported_on=date)
        others = {other.report_id: other for work in _works(row) for other in self._rows(work)}
        others.pop(report_id, None)
        gone = [] if entry else [other for other in others.values() if self._was_edited(other, report)]
        ended = [other for other in gone if _restates(report, other)]
        later = [other for other in others.values() if _known_since(other) > report.reported_on and other not in gone]
        if report.withdraws:
            ended = [other for other in others.values() if other not in later and _works(other) == _works(report)]
        earlier = [other for other in others.values() if other not in later and other not in ended]
        if fault := _contradiction(report, [*earlier, report, *later]):
            return fault
        ended = [replace(other, days=0) for other in ended if not other.withdraws]
        for other in ended:
            self._entries[other.report_id] = replace(self._entries[other.report_id], report=other)
        self._append(entry or Entry(report, self._revision, False, tuple(gone)))
        for other in later:
            self._append(self._entries[other.report_id])
        self.fresh += ended if report.withdraws else [report]
        return None

    def _is_news(self, row: Report, report_id: str) -> bool:
        if (known := self._entries.get(report_id)) is None:
            return True
        rows = self._rows(_works(row)[0])
        last = self._entries[rows[-1].report_id] if rows else known
        if max(known.report.reported_on, last.report.reported_on) < row.reported_on <= self._as_of:
            # Said again on a later date. Only a finish that stands gains nothing by that.
            return not (last is known and row.finished and replace(known.report, days=None) == known.report)
        is_undone = any(old.report_id == report_id for old in last.replaced)
        return is_undone and last.report.file == row.file and last.report.report_id not in self._unnamed

    def _was_edited(self, old: Report, new: Report) -> bool:
        """Whether the new row took the old one's place in its file, and is no later news."""
        is_gone = old.file == new.file and old.report_id.startswith("P-") and old.report_id not in self._unnamed
        return is_gone and (old.undated or old.reported_on >= new.reported_on)

    def _rows(self, work: Work) -> list[Report]:
        """All rows about one activity of one floor, withdrawn or not."""
        rows = (self._entries[report_id].report for report_id in self._ids.get(work, ()))
        return [row for row in rows if row.kind == "progress" and work in _works(row)]

    def _append(self, entry: Entry) -> None:
        self._entries.pop(entry.report.report_id, None)
        self._entries[entry.report.report_id] = entry
        self._index(entry.report)

    def _index(self, report: Report) -> None:
        for work in _works(report):
            self._ids[work].pop(report.report_id, None)
            self._ids[work][report.report_id] = None


def _works(report: Report) -> list[Work]:
    return [(part.zone, part.floor, part.activity) for part in report.parts]


def _arrival(row: Report) -> tuple[bool, dt.date, str, int]:
    return row.undated, row.reported_on, row.file, row.row or 0


def _statement(row: Report) -> tuple[object, ...]:
    """What a row says. Sheets list finished and unbegun work week after week, and need not fill the ledger."""
    date = None if row.undated or row.finished or row.says_not_begun else row.reported_on
    facts = row.started, row.started_time, row.finished, row.finished_time, row.remaining_days, row.percent
    # These join a statement only where they are given, so that the ids of stored rows stay as they are.
    more = row.expected_finish, row.resume_on, date and row.day_is_over
    return row.zone, row.floor, row.activity, date, row.days, *facts, *(more if any(more) else ())


def _id(statement: tuple[object, ...]) -> str:
    text = "\0".join(map(str, statement))
    return f"P-{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:12]}"


def _known_since(report: Report) -> dt.date:
    """The date by which a row was surely written."""
    return (
        (report.finished or report.started or dt.date.min)
        if report.undated and not report.issued
        else report.reported_on
    )


def _restates(new: Report, old: Report) -> bool:
    """Whether an edited row stands for the whole of the old one, rather than adds the other end of the work."""
    return bool(new.started or not old.started) and bool(new.says_how_far or old.started)


def _contradiction(new: Report, rows: Sequence[Report]) -> Fault | None:
    """The fault of a row that would leave a finish before its start, once merged with the others."""
    for work in _works(new):
        start = end = None
        for row in (row for row in rows if not row.withdraws and work in _works(row)):
            start = None if row.says_not_begun else row if row.started else start
            end = row if row.says_how_far else end
        if start and end and finishes_too_soon(start, end) and (start is new or end is new):
            other, column = (end, "started") if start is new else (start, "finished")
            where = f"{other.file}, row {other.row}" if other.row else other.file
            cause = f"the work would finish on {end.finished}, before its start on {start.started} (see {where})."
            return Fault(new.file, f"{cause} Give both dates in one row.", new.row, column)
    return None
