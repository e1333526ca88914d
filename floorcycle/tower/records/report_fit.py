"""Whether a well-formed report can be about this tower, and which of its zones and floors it is about."""

import datetime as dt
import difflib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from floorcycle.core.calendar import Calendars
from floorcycle.errors import Fault
from floorcycle.tower.model.cycle import Cycle
from floorcycle.tower.model.project import TypicalFloor, Zone
from floorcycle.tower.model.reports import ABOUT_LOADS, ALL_ZONES, Report
from floorcycle.tower.records.date_limits import DateLimits

# Each floor's cycle, from the bottom up, or only its data where it has not been planned yet.
Floors = Sequence[Cycle | TypicalFloor]
# The kinds that may name a piece of rework as their activity.
ABOUT_REWORK = ("progress", "overrun", "hold")


class _Misfit(NamedTuple):
    """`is_absence` if the place only lacks what the report is about, so that `all` or a range passes over it."""

    column: str
    cause: str
    is_absence: bool = False


class _Place(NamedTuple):
    """A zone's data. Its `crew` is None until it has been planned."""

    zone: Zone
    site: Zone
    crew: tuple[int, ...] | None


def is_for_good(report: Report) -> bool:
    """Whether a report is of a shortage that never ends."""
    return report.kind == "shortage" and report.days is None


def finishes_too_soon(start: Report, finish: Report) -> bool:
    """Whether the finish in one row lies before the start in another, or in the same."""
    if not start.started or not finish.finished:
        return False
    return (finish.finished, finish.finished_time or dt.time.max) < (start.started, start.started_time or dt.time.min)


class Fit:
    """Judges reports against one tower. Without `calendars`, any day may be worked as overtime."""

    def __init__(self, floors: Floors, calendars: Calendars | None = None, dates: DateLimits | None = None) -> None:
        self._floors, self._calendars, self._dates = floors, calendars, dates
        self._phases = list({id(data): data for data in floors}.values())
        self._places: dict[tuple[str, int | None], list[_Place]] = {}

    def of(self, report: Report) -> Report | Fault:
        """The report, for those of its zones and floors that have what it names. Or else why it cannot be."""
        if report.withdraws and report.report_id:
            return report
        fitted = _impossible_dates(report) or self._narrowed(report)
        if self._dates and isinstance(fitted, Report):
            fitted = next((_Misfit(*slip) for part in fitted.parts if (slip := self._dates.slip_in(part))), fitted)
        return fitted if isinstance(fitted, Report) else Fault(report.file, fitted.cause, report.row, fitted.column)

    def what_is_left_of(self, applied: Report) -> Report | Fault:
        """A report in force, without the floors and zones that changed data have taken away."""
        if applied.withdraws:
            return applied
        if applied.more_floors or applied.more_zones:
            kept = [part for part in applied.parts if not self._misfit(part)]
            applied = _joined(applied, kept) if 0 < len(kept) < len(applied.parts) else applied
        return self.of(applied)

    def no_such_rework(self, report: Report, rework: Iterable[Report]) -> Fault | None:
        """The fault of a report about a piece of rework that none of these reports asks for."""
        if "#" not in (report.activity or "") or report.withdraws:
            return None
        known = {(part.zone, part.floor, part.rework_id) for each in rework for part in each.parts}
        for part in report.parts:
            is_activity = any(part.activity in place.zone.position for place in self._at(part.zone or "", part.floor))
            if not is_activity and (part.zone, part.floor, part.activity) not in known:
                cause = f'this floor has no rework "{part.activity}". Copy its id from the plan.'
                return Fault(report.file, cause, report.row, "activity")
        return None

    def no_crew_left(self, shortage: Report, in_force: Iterable[Report]) -> Fault | None:
        """The fault of a shortage for good that leaves nothing, together with the others of its kind."""
        others = [r for r in in_force if is_for_good(r) and r.resource == shortage.resource]
        for zone in (part.zone or "" for part in shortage.parts):
            beside = [r for r in others if zone in (r.zone, *r.more_zones) and r.report_id != shortage.report_id]
            size = min(self._sizes(zone, shortage.resource), default=None)
            if size is not None and sum(report.amount or 0 for report in (shortage, *beside)) >= size:
                together = f"together with {', '.join(report.report_id for report in beside)}, " * bool(beside)
                cause = f"{together}this leaves {zone} none of its {size} {shortage.resource} for good. Give its days."
                return Fault(shortage.file, cause, shortage.row, "amount")
        return None

    def _sizes(self, zone: str, name: str | None) -> Iterable[int]:
        for place in self._at(zone, None):
            for n, resource in enumerate(place.zone.resources):
                size = place.crew[n] if place.crew else resource.size or resource.max
                if resource.name == name and size is not None:
                    yield size

    def _narrowed(self, report: Report) -> Report | _Misfit:
        is_all = report.zone == ALL_ZONES and not self._at(ALL_ZONES, None)
        if not (is_all or report.more_zones or report.more_floors):
            return self._misfit(report) or report
        if is_all:
            first, *more = self._zones(None)
            report = replace(report, zone=first, more_zones=tuple(more))
        parts = report.parts
        misfits = [self._misfit(part) for part in parts]
        kept = [part for part, misfit in zip(parts, misfits, strict=True) if not misfit]
        met = {part.zone for part in kept}
        for part, misfit in zip(parts, misfits, strict=True):
            # A zone that is named must be meant: `all` alone may pass over a whole zone.
            if misfit and not (misfit.is_absence and (is_all or part.zone in met)):
                return misfit
        if not kept:
            column, cause, _ = next(filter(None, reversed(misfits) if report.kind in ABOUT_LOADS else misfits))
            return _Misfit(column, f"this fits no zone. For one, {cause}")
        joined = _joined(report, kept)
        if len(joined.parts) > len(kept):
            return _Misfit("floor", "its zones have this on different floors. Give each zone a row of its own.")
        return report if joined == report else joined

    def _misfit(self, part: Report) -> _Misfit | None:
        if part.floor is not None and not 1 <= part.floor <= len(self._floors):
            return _Misfit("floor", f"there is no floor {part.floor}: the tower has floors 1 to {len(self._floors)}.")
        if not (places := self._at(part.zone or "", part.floor)):
            hint = _nearest(part.zone, self._zones(part.floor))
            return _Misfit("zone", f'there is no zone "{part.zone}".{hint}', True)
        if part.kind == "shortage":
            names = {resource.name: None for place in places for resource in place.zone.resources}
            if part.resource not in names:
                hint = _nearest(part.resource, names) if names else ""
                return _Misfit("resource", f'there is no resource "{part.resource}" in {part.zone}.{hint}', True)
        if part.kind == "overtime" and self._calendars and part.date:
            is_worked = self._calendars.of(part.zone or "").calendar.is_working(part.date)
            cause = f"{part.zone} works on {part.date:%A} {part.date} anyway. Overtime is for a day off."
            return _Misfit("date", cause, True) if is_worked else None
        return _misfit_on_a_floor(part, places[0]) if part.floor else None

    def _at(self, zone: str, floor: int | None) -> list[_Place]:
        """The zone on one floor, or in each phase of the baseline."""
        if (zone, floor) not in self._places:
            self._places[zone, floor] = [
                _Place(each.on(floor or 0), _typical(data).site.on(floor or 0), _crew(data, zone))
                for data in self._data(floor)
                for each in _typical(data).zones
                if each.id == zone
            ]
        return self._places[zone, floor]

    def _zones(self, floor: int | None) -> list[str]:
        return list({zone.id: None for data in self._data(floor) for zone in _typical(data).zones})

    def _data(self, floor: int | None) -> Floors:
        return [self._floors[floor - 1]] if floor else self._phases


def _impossible_dates(report: Report) -> _Misfit | None:
    happened = report.date if report.is_fact else None
    for column, date in (("started", report.started), ("finished", report.finished), ("date", happened)):
        if date and date > report.reported_on:
            cause = f"{date} is after the report's own date, {report.reported_on}. Report only what has happened."
            return _Misfit(column, cause)
    if finishes_too_soon(report, report):
        return _Misfit("finished", f"the work cannot finish before its start on {report.started}.")
    return None


def _misfit_on_a_floor(part: Report, place: _Place) -> _Misfit | None:
    zone, site = place.zone, place.site
    if part.activity not in zone.position and "#" in (part.activity or "") and part.kind in ABOUT_REWORK:
        part = replace(part, activity=_like(part.activity or "", zone))  # The ledger sees whether there is such rework.
    if part.activity is not None and part.activity not in zone.position:
        return _no_such_activity("activity", part.activity, zone)
    if part.kind in ABOUT_LOADS:
        return _misfit_on_the_road(part, place)
    if part.kind == "rework" and part.needed_by not in site.position:
        return _no_such_activity("needed_by", part.needed_by, site)
    if place.crew and ((part.days or 0) > 0 or part.remaining_days):
        # Crews are sized for work that takes time, so a milestone can need more than there is.
        needs = zone.activities[zone.position[part.activity or ""]].needs
        for resource, need, size in zip(zone.resources, needs, place.crew, strict=True):
            if need > size:
                cause = f"this milestone needs {need} {resource.name} of a crew of {size}. Report a hold instead."
                return _Misfit("activity", cause)
    return None


def _misfit_on_the_road(part: Report, place: _Place) -> _Misfit | None:
    zone = place.zone
    if zone.id == place.site.id:
        return _Misfit("zone", f"{zone.id} is the site. A report about a delivery names the supplier.", True)
    loads = [activity.id for activity in zone.activities if activity.needed_by]
    if part.activity is not None and loads and part.activity not in loads:
        hint = _nearest(part.activity, loads)
        return _Misfit("activity", f'"{part.activity}" is no delivery of {zone.id}.{hint}', True)
    if part.kind == "transport" and (part.days or 0) < -zone.transit_days:
        return _Misfit("days", f"{zone.id} is {zone.transit_days} days away, so it cannot be {part.days} days.")
    return None


def _like(rework_id: str, zone: Zone) -> str:
    """The activity that a piece of rework repeats."""
    return next((id for id in zone.position if rework_id.startswith(f"{id}#")), rework_id)


def _no_such_activity(column: str, name: str | None, zone: Zone) -> _Misfit:
    if any(activity.id == name for activity in zone.special):
        return _Misfit(column, f'{zone.id} has "{name}" on other floors, but not on this one.', True)
    return _Misfit(column, f'there is no activity "{name}" in {zone.id}.{_nearest(name, zone.position)}', True)


def _joined(report: Report, parts: Sequence[Report]) -> Report:
    zone, *zones = dict.fromkeys(part.zone or "" for part in parts)
    floor, *floors = sorted({part.floor or 0 for part in parts})
    return replace(report, zone=zone, more_zones=tuple(zones), floor=floor or None, more_floors=tuple(floors))


def _typical(data: Cycle | TypicalFloor) -> TypicalFloor:
    return data.typical if isinstance(data, Cycle) else data


def _crew(data: Cycle | TypicalFloor, zone: str) -> tuple[int, ...] | None:
    return data.static.zones[zone].crew if isinstance(data, Cycle) else None


def _nearest(text: str | None, known: Iterable[str]) -> str:
    plain = {name.casefold().lstrip("0"): name for name in known}
    close = difflib.get_close_matches((text or "").casefold().lstrip("0"), plain, n=1)
    if close:
        return f' Did you mean "{plain[close[0]]}"?'
    return f" There are {', '.join(plain.values())}." if len(plain) <= 8 else ""
