"""One zone's activities file."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from floorcycle.config import defaults, limits
from floorcycle.config.settings import RiskSettings
from floorcycle.files.readers import deliveries, special_rows
from floorcycle.files.readers.conventions import Conventions
from floorcycle.files.readers.duration_units import apply_units
from floorcycle.files.readers.extra_columns import Extra, extra_columns, is_active_flag
from floorcycle.files.readers.findings import UnreadableError
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.floors import floor_numbers
from floorcycle.files.readers.formats.grid import Grid
from floorcycle.files.readers.formats.table_spec import NEED, fold
from floorcycle.files.readers.formats.tables import Table, has_columns
from floorcycle.files.readers.headings import ACTIVITIES
from floorcycle.files.readers.left_out import leave_out_rows
from floorcycle.files.readers.link_columns import LINK_ROLES, join_rows_of_one_activity, links_in_columns
from floorcycle.files.readers.link_sheets import links_on_sheets
from floorcycle.files.readers.links import Ids, LinkReader
from floorcycle.files.readers.network import LinkGraph, RowKey
from floorcycle.files.readers.records import Numbers, Record, parse, validate
from floorcycle.files.readers.unread_columns import report_unread
from floorcycle.tower.model.project import Activity, Link, ZoneResource, natural_key

ID_OR_NAME = {"activity", "task", "工序", "活动", "作业", "任务", "工作"}
ROW_NUMBERS = {"row", "row#", "rowno", "rownumber", "line", "lineno", "linenumber", "uniquetaskid", "行号"}


def read_activities(
    table: Table, zone: str, resources: Sequence[ZoneResource], conventions: Conventions, sheets: Sequence[Grid] = ()
) -> list[Record]:
    """Each row's values, with its `links`. None are given if a column is missing. `sheets` are those of its file."""
    from floorcycle.schemas.inputs import ACTIVITIES as SCHEMA

    needs = [NEED + resource.name for resource in resources]
    _tell_ids_from_names(table)
    _take_row_numbers_for_ids(table)
    _drop_planned_dates(table, conventions)
    if not table.columns.keys() >= set(ACTIVITIES.required):
        has_columns(table, [*ACTIVITIES.required, *needs], ACTIVITIES)
        return []
    _undo_floats(table)
    special_rows.blank_the_typical(table)
    links, ids, unread = _settle_rows(table, zone, conventions, sheets)
    in_doubt = [] if links else _predecessors_if_in_doubt(table)
    report_unread(table, unread, ids, links_are_missed=bool(in_doubt))
    has_columns(table, [*needs, *in_doubt], ACTIVITIES)
    if not table.rows and not table.left_out:
        raise UnreadableError(f"has no activities, and {zone} needs at least one")
    for need in needs:
        if table.units.get(need):
            table.fault("must give the crew at work each day, not days, hours or a share", table.header_row, need)

    deliveries.keep_their_quantities(table)
    numeric = ["duration", "penalty", "planned_start", "risk", "risk_days", "pieces", "volume_m3", *needs]
    numbers = Numbers(table, numeric, conventions.units)
    parsers = {
        "activity": cells.plain,
        "name": cells.text,
        "duration": numbers.days("duration"),
        "predecessors": cells.identifier,
        "penalty": numbers.money,
        "planned_start": numbers.days("planned_start"),
        "risk": numbers.share("risk"),
        "risk_days": numbers.days("risk_days", whole=False),
        "floors": lambda cell: floor_numbers(cell, conventions.floor_names),
        "needed_by": lambda cell: None if cells.is_blank(cell) else cells.identifier(cell),
        "pieces": numbers.whole,
        "volume_m3": numbers.real,
    }
    records = parse(table, parsers | dict.fromkeys(needs, numbers.whole))
    validate(records, SCHEMA)
    _round_penalties(records)
    for record, floors in zip(records, table.column("floors"), strict=True):
        if (record["activity"], floors) in links:
            record.values["links"] = links.pop((record["activity"], floors))
    return records


def _settle_rows(
    table: Table, zone: str, conventions: Conventions, sheets: Sequence[Grid]
) -> tuple[dict[RowKey, tuple[Link, ...]], Ids, list[Extra]]:
    """Applies the further columns and sheets, so that each row left is an activity.

    Gives each activity's links, the ids of all rows, and the columns that are still unread.
    """
    extras = extra_columns(table)
    apply_units(table, extras)
    written = links_in_columns(table, extras)
    join_rows_of_one_activity(table, extras)
    if len(table.rows) > limits.ACTIVITIES:
        raise UnreadableError(f"has {len(table.rows):,} activities, more than the limit of {limits.ACTIVITIES:,}")
    ids = Ids(filter(None, [*map(cells.plain, table.column("activity")), *table.left_out]))
    written += links_on_sheets(table, sheets, ids)
    decimal_comma = cells.decimal_marks(table.column("duration"), table.delimiter) == ","
    network = LinkGraph(written, LinkReader(ids.all, zone, conventions.units, decimal_comma))
    leave_out_rows(table, extras, network, conventions.units)
    for extra in extras:
        if extra.is_read and extra.role in LINK_ROLES:
            del table.others[extra.heading]
    rows = set(zip(map(cells.plain, table.column("activity")), table.column("floors"), strict=True))
    return network.by_row(rows), ids, [extra for extra in extras if not extra.is_read]


def build_activities(
    records: Sequence[Record], resources: Sequence[ZoneResource], risk: RiskSettings, steps_per_day: int
) -> tuple[Activity, ...]:
    """A zone's activities from its checked rows, in order of id."""
    penalty = Decimal(str(defaults()["activity"]["penalty"]))
    return tuple(
        Activity(
            record["activity"],
            record["name"] or record["activity"],
            round(record["duration"] * steps_per_day),
            record.values.get("penalty", penalty),
            tuple(record[NEED + resource.name] or 0 for resource in resources),
            record["links"] or (),
            None if record["planned_start"] is None else round(record["planned_start"] * steps_per_day),
            float(record.values.get("risk", risk.probability)),
            float(record.values.get("risk_days", risk.mean_days)),
            record["needed_by"] or (),
            record["pieces"],
            None if record["volume_m3"] is None else float(record["volume_m3"]),
            record["floors"] or (),
        )
        for record in sorted(records, key=lambda record: (natural_key(record["activity"]), record["floors"] or ()))
    )


def _undo_floats(table: Table) -> None:
    """A data frame that writes every duration as 2.0 has done the same to the ids."""
    if all(re.fullmatch(r"\d+\.0", cell) for name in ACTIVITIES.required for cell in table.column(name)):
        table.columns["activity"] = [cell.removesuffix(".0") for cell in table.column("activity")]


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
        heading
        for heading, column in table.others.items()
        if (found := ACTIVITIES.heading(heading)) and found.column == "activity" and not is_active_flag(heading, column)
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


def _take_row_numbers_for_ids(table: Table) -> None:
    """Smartsheet and Asta Powerproject link rows by number, others by WBS code, and may export no other id."""
    if "activity" in table.columns:
        return
    cited = {code for cell in table.column("predecessors") for code in re.findall(r"\d+(?:\.\d+)+", cell)}
    numbering = (
        heading for heading, column in table.others.items() if fold(heading) in ROW_NUMBERS or cited & set(column)
    )
    if heading := next(numbering, None):
        table.headings["activity"], table.columns["activity"] = heading, table.others.pop(heading)
    elif "name" in table.columns:
        cure = 'Add a column "ID" with the numbers or names that the predecessors use'
        raise UnreadableError(f'there is no column "activity". {cure}', table.header_row)


def _drop_planned_dates(table: Table, conventions: Conventions) -> None:
    """Primavera's "Planned Start" is a date, and no agreed cycle."""
    filled = [cell for cell in table.column("planned_start") if cell]
    with suppress(ValueError):
        if filled and all(conventions.dates.readings(cell) for cell in filled):
            table.warn("holds dates, and is not read. An agreed cycle counts days from 0", None, "planned_start")
            del table.columns["planned_start"]


def _predecessors_if_in_doubt(table: Table) -> list[str]:
    """Links under an unknown heading would be lost, and the plan would be wrong throughout."""
    if "predecessors" in table.columns or len(table.rows) < 2:
        return []
    if any(any(column) for column in table.others.values()):
        return ["predecessors"]
    table.warn('there is no column "predecessors", so no activity waits for another')
    return []
