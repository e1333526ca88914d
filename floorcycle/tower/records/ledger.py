"""A report's whole life: filed, repeated, corrected, withdrawn, archived. Each counts exactly once."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from floorcycle.core.calendar import Calendars
from floorcycle.errors import Fault
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.date_limits import DateLimits
from floorcycle.tower.records.progress_log import ProgressLog
from floorcycle.tower.records.report_fit import Fit, Floors, is_for_good
from floorcycle.tower.records.revision import Entry

CORRECTION = ".correction.csv"


@dataclass(frozen=True)
class News:
    """The ledger once the inbox is taken in. `fresh` are the versions that change what is in force.

    Progress comes last in `ledger`, in the order in which its rows merge. The rest is by date and id.
    """

    ledger: tuple[Entry, ...]
    fresh: tuple[Report, ...]
    waiting: tuple[Report, ...]
    rejected: tuple[Fault, ...]


def take_in(
    ledger: Sequence[Entry],
    inbox: Iterable[Report],
    floors: Floors,
    as_of: dt.date,
    revision: int,
    most_days: float = math.inf,
    calendars: Calendars | None = None,
    dates: DateLimits | None = None,
) -> News:
    """Apply the inbox's rows up to `as_of`. What was applied stays so, while the baseline has its work."""
    fit, inbox = Fit(floors, calendars), list(inbox)
    versions = (*inbox, *(version for entry in ledger for version in (entry.report, *entry.replaced)))
    rework = [version for version in versions if version.kind == "rework"]
    astray = {n: fault for n, row in enumerate(inbox) if (fault := fit.no_such_rework(row, rework))}
    inbox = [row for n, row in enumerate(inbox) if n not in astray]
    rows, unnamed, rejected = screen(inbox, Fit(floors, calendars, dates) if dates else fit)
    by_date = {(id, version.reported_on): version for id, versions in rows.items() for version in versions}
    waiting = [version for version in by_date.values() if version.reported_on > as_of]
    waiting += [row for row in unnamed if row.reported_on > as_of and not row.undated]
    entries = {entry.report.report_id: entry for entry in ledger}
    due = [(report, id) for id in rows if (report := _successor(entries.get(id), rows[id], as_of))]
    fresh, progress, days = [], [], sum(abs(entry.report.days or 0) for entry in ledger)
    # A shortage for good is judged last, when all that makes room for it has been applied.
    for report, report_id in sorted(due, key=lambda each: _turn(each[0], entries)):
        applied = entries.get(report_id)
        added = abs(report.days or 0) - abs(applied.report.days or 0 if applied else 0)
        if days + added > most_days:
            cause = f"the reports in force would add up to more than {most_days:,} days."
            rejected.append(Fault(report.file, cause, report.row, "days"))
            continue
        if is_for_good(report) and (fault := fit.no_crew_left(report, (e.report for e in entries.values()))):
            rejected.append(fault)
            continue
        days += added
        replaced = (*applied.replaced, applied.report) if applied else ()
        earlier = [version for version in rows[report_id] if version.reported_on <= report.reported_on]
        earlier.remove(report)
        entry = Entry(report, revision, False, tuple(dict.fromkeys([*replaced, *earlier])))
        if report.kind == "progress" and not report.withdraws:
            progress.append(entry)
            continue
        entries[report_id] = entry
        if not report.withdraws or (applied and (applied.dropped or not applied.report.withdraws)):
            fresh.append(report)
    log = ProgressLog(entries, as_of, revision)
    log.take_in(progress, unnamed)
    dropped, back = _fit_to_the_data(entries, fit, revision)
    rejected += [*astray.values(), *log.rejected, *dropped]
    in_order = sorted(entries.values(), key=_place_in_ledger)
    return News(tuple(in_order), (*fresh, *log.fresh, *back), tuple(waiting), tuple(dict.fromkeys(rejected)))


def overrules(report: Report) -> bool:
    """Whether it was filed to correct a row of the same date, in a sheet that floorcycle must not edit."""
    return report.file.endswith(CORRECTION)


def screen(inbox: Iterable[Report], fit: Fit) -> tuple[dict[str, list[Report]], list[Report], list[Fault]]:
    """Each id's usable versions, oldest first; the usable progress that has no id; and the rest with their reasons."""
    filed: defaultdict[tuple[dt.date, str], list[Report]] = defaultdict(list)
    unnamed, rejected = [], []
    for report in inbox:
        if report.report_id:
            filed[report.reported_on, report.report_id].append(report)
        elif isinstance(fitted := fit.of(report), Fault):
            rejected.append(fitted)
        else:
            unnamed += fitted.parts
    rows: defaultdict[str, list[Report]] = defaultdict(list)
    for (_, report_id), copies in sorted(filed.items()):
        if corrections := [copy for copy in copies if overrules(copy)]:
            overruled = (fit.of(copy) for copy in dict.fromkeys(copies) if copy not in corrections)
            rows[report_id] += [copy for copy in overruled if isinstance(copy, Report)]
            copies = corrections
        if len(set(copies)) > 1:
            rejected += [_rivalry(report, copies) for report in copies]
        elif isinstance(fitted := fit.of(copies[0]), Fault):
            rejected += [replace(fitted, file=copy.file, row=copy.row) for copy in copies]
        else:
            rows[report_id].append(fitted)
    return rows, unnamed, rejected


def _turn(report: Report, entries: dict[str, Entry]) -> float:
    if not is_for_good(report):
        return -math.inf
    applied = entries.get(report.report_id)
    return min((report.amount or 0) - (applied.report.amount or 0 if applied else 0), 0)


def _place_in_ledger(entry: Entry) -> tuple[dt.date, str]:
    report = entry.report
    return (dt.date.max, "") if report.kind == "progress" else (report.reported_on, report.report_id)


def _fit_to_the_data(entries: dict[str, Entry], fit: Fit, revision: int) -> tuple[list[Fault], list[Report]]:
    """Take out of force what changed data have left without its zone, floor, activity or crew, until that is back.

    Returns the faults of the reports that are newly dropped, and the reports that count again.
    """
    faults, back, for_good = [], [], list[Report]()
    # Those in force come first, so that a shortage which is back cannot push one of them out.
    for report_id, entry in sorted(entries.items(), key=lambda each: each[1].report.withdraws):
        whole = entry.dropped or entry.report
        fitted = fit.what_is_left_of(whole)
        if isinstance(fitted, Report) and is_for_good(fitted):
            fitted = fit.no_crew_left(fitted, for_good) or fitted
        if isinstance(fitted, Fault):
            faults += [] if entry.report.withdraws else [fitted]
            # It stays as if withdrawn, so that the versions it replaced do not come back.
            fitted = replace(whole, days=0)
        if fitted != entry.report:
            replaced = tuple(version for version in dict.fromkeys([*entry.replaced, whole]) if version != fitted)
            if not fitted.withdraws and (entry.report.withdraws or len(fitted.parts) > len(entry.report.parts)):
                back.append(fitted)
                entry = replace(entry, revision=revision, absorbed=False)
            entries[report_id] = replace(
                entry, report=fitted, replaced=replaced, dropped=None if fitted == whole else whole
            )
        if is_for_good(fitted):
            for_good.append(fitted)
    return faults, back


def _rivalry(report: Report, copies: Sequence[Report]) -> Fault:
    other = next(copy for copy in copies if copy != report)
    where = f"{other.file}, row {other.row}" if other.row else other.file
    cause = f'"{report.report_id}" of {report.reported_on} says something else in {where}. Keep one of them.'
    return Fault(report.file, cause, report.row, "report_id")


def _successor(applied: Entry | None, versions: Sequence[Report], as_of: dt.date) -> Report | None:
    """The version that takes the applied one's place, if any does."""
    due = [version for version in versions if version.reported_on <= as_of]
    if not due or applied is None:
        return due[-1] if due else None
    newest, old = due[-1], (applied.report.withdraws and applied.dropped) or applied.report
    if newest == old:
        return None
    if newest.reported_on > old.reported_on:
        return newest
    is_known, in_place = newest in applied.replaced, newest.file == old.file
    if newest.reported_on == old.reported_on:
        return newest if in_place or not is_known else None
    # An older date replaces a newer one only where the row itself was edited.
    return newest if in_place and not is_known and old not in versions else None
