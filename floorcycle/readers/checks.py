"""What must hold between the rows of a zone's file, and between that file and project.toml."""

import re
from collections.abc import Sequence
from dataclasses import replace

from floorcycle.config import limits
from floorcycle.model.judge import typical_floor_faults
from floorcycle.model.project import Activity, Resource, Zone
from floorcycle.readers.findings import UnreadableError, quoted
from floorcycle.readers.formats.table_spec import NEED
from floorcycle.readers.records import Record


def ids_are_unique(records: Sequence[Record]) -> None:
    first: dict[str, int] = {}
    for record in records:
        name = record["activity"]
        if name and first.setdefault(name, record.row) != record.row:
            hint = ". If Excel made it of an id such as 1.10, format the column as text" * bool(
                re.fullmatch(r"\d+\.\d", name)
            )
            record.fault("activity", f"{quoted(name)} is a duplicate: it is already the id of row {first[name]}{hint}")


def no_row_is_a_group_heading(records: Sequence[Record]) -> None:
    """Primavera exports each WBS band as a row with a title and a duration, which would pass for an activity."""
    cited = {link.predecessor for record in records for link in record["links"] or ()}
    if cited and 2 * sum(bool(record["name"]) for record in records) > len(records):
        for record in records:
            is_bare = record.values.keys() == {"activity", "duration"} and not record.faulty
            if is_bare and record["activity"] not in cited:
                record.fault("name", "is empty, so the row seems to head a group. Delete it, or name the activity")


def needs_fit_the_crew(records: Sequence[Record], resources: Sequence[Resource]) -> None:
    for resource in resources:
        key, most = ("max", resource.max) if resource.size is None else ("size", resource.size)
        for record in records:
            need = record[NEED + resource.name] or 0
            if most is not None and need > most:
                record.fault(NEED + resource.name, f"needs {need}, but the {key} of {resource.name} is {most}")


def starts_are_all_or_none(records: Sequence[Record]) -> None:
    if any(record["planned_start"] is not None for record in records):
        for record in records:
            if record["planned_start"] is None:
                record.fault("planned_start", "is empty, but an agreed cycle needs a start for every activity")


def work_is_within_limits(records: Sequence[Record]) -> None:
    """Crews are counted day by day, so this bounds the work of every later step."""
    used = (sum(name.startswith(NEED) and need > 0 for name, need in record.values.items()) for record in records)
    total = sum((record["duration"] or 0) * max(count, 1) for record, count in zip(records, used, strict=True))
    if total > limits.RESOURCE_DAYS:
        raise UnreadableError(
            f"has {total:,} days of a resource's work, more than the limit of {limits.RESOURCE_DAYS:,}"
        )


def agreed_cycle_holds(zone: Zone, records: Sequence[Record], cycle_days: int, is_site: bool) -> None:
    if (starts := zone.agreed_starts) is None:
        return
    period, opens = zone.steps(cycle_days), 0 if is_site else min(starts)
    broken = []
    for n, (start, duration) in enumerate(zip(starts, zone.durations, strict=True)):
        if start < opens:
            broken.append((n, "starts before day 0"))
        elif start + duration > opens + zone.open_floors * period:
            finish, length = (
                f"{steps / zone.steps_per_day:g}" for steps in (start + duration, start + duration - opens)
            )
            since = "" if is_site else f", {length} days after the first start"
            room = f" and open_floors is {zone.open_floors}" * (zone.open_floors > 1)
            broken.append((n, f"finishes on day {finish}{since}, but cycle_days is {cycle_days}{room}"))
    unlimited = limits.CREW * limits.ACTIVITIES * limits.OPEN_FLOORS
    capacity = [next(most for most in (r.size, r.max, unlimited) if most is not None) for r in zone.resources]
    # A floor that is too long would be faulted all over again where it meets the next.
    alone = replace(zone, open_floors=1, activities=tuple(map(_within_its_floor, zone.activities))) if broken else zone
    span = max(map(sum, zip(starts, zone.durations, strict=True)))
    broken += typical_floor_faults(alone, capacity, starts, period, span)
    by_id = {record["activity"]: record for record in records}
    for n, text in broken:
        record = by_id[zone.activities[n].id]
        record.table.fault(f"{quoted(record['activity'])} {text}", record.row, "planned_start")


def _within_its_floor(activity: Activity) -> Activity:
    return replace(activity, links=tuple(link for link in activity.links if not link.floors_up))
