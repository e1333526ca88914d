"""What must hold between the rows of a zone's file, and between that file and project.toml."""

import re
from collections.abc import Sequence

from floorcycle.config import limits
from floorcycle.files.readers.findings import UnreadableError, quoted
from floorcycle.files.readers.formats.table_spec import NEED
from floorcycle.files.readers.records import Record
from floorcycle.files.readers.special_rows import is_typical
from floorcycle.tower.model.project import ZoneResource


def ids_are_unique(records: Sequence[Record]) -> None:
    """Give a fault to each row that repeats an activity's id."""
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


def needs_fit_the_crew(records: Sequence[Record], resources: Sequence[ZoneResource]) -> None:
    """Give a fault to each row that needs more of a resource than there can be."""
    for resource in resources:
        key, most = ("max", resource.max) if resource.size is None else ("size", resource.size)
        for record in records:
            need = record[NEED + resource.name] or 0
            if most is not None and need > most:
                record.fault(NEED + resource.name, f"needs {need}, but the {key} of {resource.name} is {most}")


def starts_are_all_or_none(records: Sequence[Record]) -> None:
    """A row for special floors may go without."""
    if any(record["planned_start"] is not None for record in records):
        for record in filter(is_typical, records):
            if record["planned_start"] is None:
                record.fault("planned_start", "is empty, but an agreed cycle needs a start for every activity")


def work_is_within_limits(records: Sequence[Record], steps_per_day: int) -> None:
    """Crews are counted step by step, so this bounds the work of every later step."""
    used = (sum(name.startswith(NEED) and need > 0 for name, need in record.values.items()) for record in records)
    days = sum((record["duration"] or 0) * max(count, 1) for record, count in zip(records, used, strict=True))
    if (total := round(days * steps_per_day)) > limits.RESOURCE_DAYS:
        work = f"{total:,} {'days' if steps_per_day == 1 else 'steps'} of a resource's work"
        raise UnreadableError(f"has {work}, more than the limit of {limits.RESOURCE_DAYS:,}")
