"""One zone's activities file."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from floorcycle.config import defaults, limits
from floorcycle.config.settings import RiskSettings
from floorcycle.model.project import Activity, Link, Resource, natural_key
from floorcycle.readers.conventions import Conventions
from floorcycle.readers.findings import UnreadableError, listed, quoted
from floorcycle.readers.formats import cells
from floorcycle.readers.formats.table_spec import NEED, fold
from floorcycle.readers.formats.tables import Table, has_columns
from floorcycle.readers.headings import ACTIVITIES
from floorcycle.readers.links import LinkReader
from floorcycle.readers.records import Numbers, Record, parse, validate

ID_OR_NAME = {"activity", "task", "工序", "活动", "作业", "任务", "工作"}
YES = {"yes", "y", "true", "1", "是"}


def read_activities(table: Table, zone: str, resources: Sequence[Resource], conventions: Conventions) -> list[Record]:
    """Each row's values, with its `links`. None are given if a column is missing."""
    from floorcycle.schemas.inputs import ACTIVITIES as SCHEMA

    if len(table.rows) > limits.ACTIVITIES:
        raise UnreadableError(f"has {len(table.rows):,} activities, more than the limit of {limits.ACTIVITIES:,}")
    needs = [NEED + resource.name for resource in resources]
    _tell_ids_from_names(table)
    _drop_planned_dates(table, conventions)
    _drop_summaries(table)
    has_columns(table, [*ACTIVITIES.required, *needs, *_predecessors_if_in_doubt(table)], ACTIVITIES)
    if not table.columns.keys() >= set(ACTIVITIES.required):
        return []
    if not table.rows and not table.left_out:
        raise UnreadableError(f"has no activities, and {zone} needs at least one")
    for need in needs:
        if table.units.get(need):
            table.fault("must give the crew at work each day, not days, hours or a share", table.header_row, need)
    _undo_floats(table)
    _warn_of_unread_numbers(table)

    numbers = Numbers(table, ["duration", "penalty", "planned_start", "risk", "risk_days", *needs], conventions.units)
    parsers = {
        "activity": cells.plain,
        "name": cells.text,
        "duration": numbers.days("duration"),
        "predecessors": cells.identifier,
        "penalty": numbers.money,
        "planned_start": numbers.days("planned_start"),
        "risk": numbers.share("risk"),
        "risk_days": numbers.days("risk_days", whole=False),
    }
    records = parse(table, parsers | dict.fromkeys(needs, numbers.whole))
    validate(records, SCHEMA)
    _round_penalties(records)
    ids = [record["activity"] for record in records if record["activity"]]
    _read_links(records, LinkReader([*ids, *filter(None, table.left_out)], zone, conventions.units))
    return records


def build_activities(
    records: Sequence[Record], resources: Sequence[Resource], risk: RiskSettings
) -> tuple[Activity, ...]:
    penalty = Decimal(str(defaults()["activity"]["penalty"]))
    return tuple(
        Activity(
            record["activity"],
            record["name"] or record["activity"],
            record["duration"],
            record.values.get("penalty", penalty),
            tuple(record[NEED + resource.name] or 0 for resource in resources),
            record["links"] or (),
            record["planned_start"],
            float(record.values.get("risk", risk.probability)),
            float(record.values.get("risk_days", risk.mean_days)),
        )
        for record in sorted(records, key=lambda record: natural_key(record["activity"]))
    )


def _undo_floats(table: Table) -> None:
    """A data frame that writes every duration as 2.0 has done the same to the ids."""
    if all(re.fullmatch(r"\d+\.0", cell) for name in ACTIVITIES.required for cell in table.column(name)):
        table.columns["activity"] = [cell.removesuffix(".0") for cell in table.column("activity")]


def _read_links(records: Sequence[Record], reader: LinkReader) -> None:
    for record in records:
        if record["predecessors"]:
            try:
                record.values["links"] = tuple(sorted(set(reader.read(record["predecessors"])), key=_link_key))
            except ValueError as error:
                record.fault("predecessors", str(error))


def _link_key(link: Link) -> tuple[object, ...]:
    return natural_key(link.predecessor), link.kind, link.lag


def _round_penalties(records: Sequence[Record]) -> None:
    rounded = []
    for record in records:
        if (exact := record["penalty"]) is not None:
            record.values["penalty"] = cells.tidy_money(exact)
            if record["penalty"] != exact:
                rounded.append((record, exact))
    for record, exact in rounded[:1]:
        more = f", and {len(rounded) - 1} more likewise" if len(rounded) > 1 else ""
        record.table.warn(f"{exact} was rounded to {record['penalty']:f}{more}", record.row, "penalty")


def _tell_ids_from_names(table: Table) -> None:
    """Beside an "ID" column, one headed "Activity" holds the names, unless the predecessors point at it."""
    rivals = [
        heading for heading in table.others if (found := ACTIVITIES.heading(heading)) and found.column == "activity"
    ]
    if not rivals or "activity" not in table.columns:
        return
    pool = {table.headings["activity"]: table.columns["activity"]} | {h: table.others.pop(h) for h in rivals}
    cited = {word for cell in table.column("predecessors") for word in (cell, *re.split(r"[,;、，:+ ]|[FS]{2}", cell))}
    cited.discard("")

    def is_unlike_ids(heading: str) -> bool:
        return not cited & set(pool[heading]) if cited else any(" " in cell for cell in pool[heading])

    ids = min(pool, key=is_unlike_ids)
    table.headings["activity"], table.columns["activity"] = ids, pool.pop(ids)
    for heading in pool:
        if fold(heading) in ID_OR_NAME and "name" not in table.columns:
            table.headings["name"], table.columns["name"] = heading, pool[heading]


def _drop_planned_dates(table: Table, conventions: Conventions) -> None:
    """Primavera's "Planned Start" is a date, and no agreed cycle."""
    filled = [cell for cell in table.column("planned_start") if cell]
    with suppress(ValueError):
        if filled and all(conventions.dates.readings(cell) for cell in filled):
            table.warn("holds dates, and is not read. An agreed cycle counts days from 0", None, "planned_start")
            del table.columns["planned_start"]


def _drop_summaries(table: Table) -> None:
    """A summary task only spans others; as an activity it would count their work twice."""
    others = {fold(heading): column for heading, column in table.others.items()}
    marks = others.get("summary") or others.get("摘要") or []
    summaries = {n for n, mark in enumerate(marks) if mark.casefold() in YES}
    levels = others.get("outlinelevel") or others.get("大纲级别") or []
    if all(re.fullmatch("[0-9]{1,2}", level) for level in levels):
        summaries |= {n for n in range(len(levels) - 1) if int(levels[n + 1]) > int(levels[n])}
    if not summaries:
        return
    for n in sorted(summaries):
        if table.column("predecessors")[n]:
            table.fault("a summary task cannot have links. Give them to its tasks", table.rows[n], "predecessors")
    table.warn(f"the summary tasks {listed(table.column('activity')[n] for n in sorted(summaries))} are left out")
    for column in (*table.columns.values(), *table.others.values()):
        column[:] = [cell for n, cell in enumerate(column) if n not in summaries]
    table.rows = [row for n, row in enumerate(table.rows) if n not in summaries]


def _predecessors_if_in_doubt(table: Table) -> list[str]:
    """Links under an unknown heading would be lost, and the plan would be wrong throughout."""
    if "predecessors" in table.columns or len(table.rows) < 2:
        return []
    if any(any(column) for column in table.others.values()):
        return ["predecessors"]
    table.warn('there is no column "predecessors", so no activity waits for another')
    return []


def _warn_of_unread_numbers(table: Table) -> None:
    for heading, column in table.others.items():
        found = ACTIVITIES.heading(heading)
        if found and found.column in table.columns:
            if found.column not in ("name", "predecessors"):
                table.warn(f"the column {quoted(heading)} is not read: {quoted(table.headings[found.column])} is")
        elif any(column) and all(re.fullmatch(r"-?[\d.,]*", cell) for cell in column):
            table.warn(f"the column {quoted(heading)} is not read. If it is a resource, name it in project.toml")
