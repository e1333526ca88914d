"""A report's whole life: filed, repeated, corrected, withdrawn, archived. Each counts exactly once."""

import datetime as dt
import difflib
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from floorcycle.errors import Fault
from floorcycle.model.cycle import Cycle
from floorcycle.model.project import TypicalFloor
from floorcycle.model.reports import Report
from floorcycle.model.revision import Entry

# Each floor's cycle, from the bottom up, or only its data where it has not been planned yet.
Floors = Sequence[Cycle | TypicalFloor]


@dataclass(frozen=True)
class News:
    """The ledger once the inbox is taken in. `fresh` are the versions that change what is in force."""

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
) -> News:
    """Apply the inbox's rows up to `as_of`. What was applied stays so, unless its work has left the baseline."""
    rows, rejected = screen(inbox, floors)
    entries = {entry.report.report_id: entry for entry in ledger}
    fresh, days = [], sum(abs(entry.report.days or 0) for entry in ledger)
    for report_id, versions in rows.items():
        applied = entries.get(report_id)
        report = _successor(applied, versions, as_of)
        if report is None:
            continue
        added = abs(report.days or 0) - abs(applied.report.days or 0 if applied else 0)
        if days + added > most_days:
            cause = f"the reports in force would add up to more than {most_days:,} days."
            rejected.append(Fault(report.file, cause, report.row, "days"))
            continue
        days += added
        replaced = (*applied.replaced, applied.report) if applied else ()
        earlier = [version for version in versions if version.reported_on < report.reported_on]
        entries[report_id] = Entry(report, revision, False, tuple(dict.fromkeys([*replaced, *earlier])))
        if not report.withdraws or (applied and not applied.report.withdraws):
            fresh.append(report)
    for report_id, entry in list(entries.items()):
        if fault := misfit(entry.report, floors):
            # It stays as if withdrawn, so that the versions it replaced do not come back.
            gone = replace(entry.report, days=0)
            entries[report_id] = replace(entry, report=gone, replaced=(*entry.replaced, entry.report))
            rejected.append(fault)
    waiting = tuple(version for versions in rows.values() for version in versions if version.reported_on > as_of)
    in_order = sorted(entries.values(), key=lambda entry: (entry.report.reported_on, entry.report.report_id))
    return News(tuple(in_order), tuple(fresh), waiting, tuple(dict.fromkeys(rejected)))


def misfit(report: Report, floors: Floors) -> Fault | None:
    """Why a well-formed report cannot be about this tower, if it cannot."""

    def fault(column: str, cause: str) -> Fault:
        return Fault(report.file, cause, report.row, column)

    if report.withdraws:
        return None
    if report.floor is not None and not 1 <= report.floor <= len(floors):
        return fault("floor", f"there is no floor {report.floor}: the tower has floors 1 to {len(floors)}.")
    concerned = {id(data): data for data in (floors if report.floor is None else [floors[report.floor - 1]])}
    typicals = [data.typical if isinstance(data, Cycle) else data for data in concerned.values()]
    zones = {zone.id: zone for typical in typicals for zone in typical.zones}
    zone = zones.get(report.zone or "")
    if zone is None:
        return fault("zone", f'there is no zone "{report.zone}".{_nearest(report.zone, zones)}')
    is_site, zone = any(zone is typical.site for typical in typicals), zone.on(report.floor or 0)
    if report.activity is not None and report.activity not in zone.position:
        hint = _nearest(report.activity, zone.position)
        return fault("activity", f'there is no activity "{report.activity}" in {zone.id}.{hint}')
    if report.kind == "transport" and is_site:
        return fault("zone", f"{zone.id} is the site. A transport delay names the supplier.")
    loads = [activity.id for activity in zone.activities if activity.needed_by]
    if report.kind == "transport" and report.activity is not None and loads and report.activity not in loads:
        return fault("activity", f'"{report.activity}" is no delivery of {zone.id}.{_nearest(report.activity, loads)}')
    if report.kind == "transport" and (report.days or 0) < -zone.transit_days:
        return fault("days", f"{zone.id} is {zone.transit_days} days away, so it cannot be {report.days} days.")
    if (
        report.kind == "overrun"
        and (report.days or 0) > 0
        and isinstance(cycle := next(iter(concerned.values())), Cycle)
    ):
        # Crews are sized for work that takes time, so a milestone can need more than there is.
        needs = zone.activities[zone.position[report.activity or ""]].needs
        for resource, need, size in zip(zone.resources, needs, cycle.static.zones[zone.id].crew, strict=True):
            if need > size:
                cause = f"this milestone needs {need} {resource.name} of a crew of {size}. Report a hold instead."
                return fault("activity", cause)
    return None


def screen(inbox: Iterable[Report], floors: Floors) -> tuple[dict[str, list[Report]], list[Fault]]:
    """Each id's usable versions, oldest first, and the rest with their reasons."""
    filed: defaultdict[tuple[dt.date, str], list[Report]] = defaultdict(list)
    for report in inbox:
        filed[report.reported_on, report.report_id].append(report)
    rows: defaultdict[str, list[Report]] = defaultdict(list)
    rejected = []
    for (_, report_id), copies in sorted(filed.items()):
        if len(set(copies)) > 1:
            rejected += [_rivalry(report, copies) for report in copies]
        elif faults := [fault for report in copies if (fault := misfit(report, floors))]:
            rejected += faults
        else:
            rows[report_id].append(copies[0])
    return rows, rejected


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
    newest, old = due[-1], applied.report
    if newest == old:
        return None
    if newest.reported_on > old.reported_on:
        return newest
    is_known, in_place = newest in applied.replaced, newest.file == old.file
    if newest.reported_on == old.reported_on:
        return newest if in_place or not is_known else None
    # An older date replaces a newer one only where the row itself was edited.
    return newest if in_place and not is_known and old not in versions else None


def _nearest(text: str | None, known: Iterable[str]) -> str:
    plain = {name.casefold().lstrip("0"): name for name in known}
    close = difflib.get_close_matches((text or "").casefold().lstrip("0"), plain, n=1)
    if close:
        return f' Did you mean "{plain[close[0]]}"?'
    return f" There are {', '.join(plain.values())}." if len(plain) <= 8 else ""
