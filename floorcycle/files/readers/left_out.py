"""Rows that are no activities: inactive tasks, summaries, levels of effort and totals."""

import re
from decimal import Decimal

from floorcycle.files.readers.extra_columns import AS_NOTE, Extra, take
from floorcycle.files.readers.findings import listed, quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.durations import Units
from floorcycle.files.readers.formats.table_spec import fold
from floorcycle.files.readers.formats.tables import TOTALS, Table
from floorcycle.files.readers.network import LinkGraph
from floorcycle.files.readers.outline import SheetOutline
from floorcycle.files.readers.sheet_programme import links_between_activities


def _words(text: str) -> frozenset[str]:
    return frozenset(map(fold, text.split(",")))


YES = _words("yes, y, true, 1, x, on, ja, oui, sí, wahr, 是, 有, 对") | {"✓", "✔", "√", "☑"}
NO = _words("no, n, false, 0, off, nein, non, falsch, 否, 不") | {"✗", "✘", "×", "☐"}
ACTIVE = _words("active, enabled, included, 启用, 有效, 活动")
INACTIVE = _words(
    "inactive, not active, disabled, cancelled, canceled, deleted, removed, dropped, omitted, excluded, void, "
    "not used, not required, out of scope, descoped, superseded, 取消, 已取消, 作废, 已作废, 删除, "
    "已删除, 停用, 已停用, 无效, 非活动, 不实施"
)
SUMMARY = _words(
    "summary, summary task, summary bar, wbs, phase, group, heading, header, expanded task, "
    "摘要, 摘要任务, 汇总, 汇总任务"
)
LEVEL_OF_EFFORT = _words(
    "level of effort, loe, TT_LOE, wbs summary, TT_WBS, hammock, hammock task, 配合作业, 投入水平, WBS汇总, WBS作业"
)
MILESTONE = re.compile(r"(?i)milestone|TT_(Fin)?Mile|里程碑")


def leave_out_rows(table: Table, extras: list[Extra], network: LinkGraph, units: Units) -> None:
    """Takes the rows out of the table, and their links out of the network. A warning names each."""
    lengths = [_days(cell, table, units) for cell in table.column("duration")]
    totals = _totals(table, lengths)
    types = take(extras, "type")
    effort = {n for extra in types for n, cell in enumerate(extra.cells) if fold(cell) in LEVEL_OF_EFFORT}
    marked = {n for extra in types for n, cell in enumerate(extra.cells) if fold(cell) in SUMMARY}
    # "Summary" may also head a description.
    flags = [e for e in extras if e.role == "summary" and all(_flag(cell) is not None for cell in e.filled)]
    marked |= {n for extra in take(flags, "summary") for n, cell in enumerate(extra.cells) if _flag(cell)}
    summaries = SheetOutline(table, extras, network, lengths).summaries(
        marked, is_complete=any(e.filled for e in flags)
    )
    inactive = {n for extra in extras for n in switched_off(table, extra)}
    inactive |= {n for top in inactive & summaries.keys() for n in summaries[top]}
    _zero_milestones(table, extras, types)

    ids = [cells.plain(cell) for cell in table.column("activity")]
    gone = totals | effort | inactive | summaries.keys()
    if gone - totals:
        network.edges = links_between_activities(ids, network.edges, summaries, inactive, effort, units.steps_per_day)
    for rows, what in (
        (summaries.keys() - inactive, "the summary tasks {} are left out"),
        (inactive, "the inactive tasks {} are left out"),
        (effort - inactive, "the levels of effort {} are left out, with their links and crews"),
    ):
        if rows:
            table.warn(what.format(listed(ids[n] or table.column("name")[n] for n in sorted(rows))))
    for n in sorted(totals):
        table.warn("was taken for a total, and is not read", table.rows[n])
    table.drop(gone)


def switched_off(table: Table, extra: Extra) -> set[int]:
    """The indices of the rows that this column marks as inactive, cancelled or deleted."""
    if extra.role not in ("active", "inactive", "status"):
        return set()
    extra.is_read = True
    if extra.role == "status":
        return {n for n, cell in enumerate(extra.cells) if fold(cell) in INACTIVE}
    states = [_is_active(cell, extra.role) for cell in extra.cells]
    for row, cell, state in zip(table.rows, extra.cells, states, strict=True):
        if state is None and not cells.is_blank(cell):
            table.fault(f"{quoted(cell)} is neither Yes nor No. {AS_NOTE}", row, extra.heading)
        elif state is None and extra.role == "active" and True in states and False not in states:
            table.fault("is empty, which beside ticked rows may mean No. Write Yes or No", row, extra.heading)
    return {n for n, state in enumerate(states) if state is False}


def _flag(cell: str) -> bool | None:
    word = fold(cell.removesuffix(".0")) or cell
    return True if word in YES else False if word in NO else None


def _is_active(cell: str, role: str) -> bool | None:
    if fold(cell) in ACTIVE or fold(cell) in INACTIVE:
        return fold(cell) in ACTIVE
    flag = True if role == "inactive" and fold(cell) == "d" else _flag(cell)  # Primavera's mark for "delete"
    return None if flag is None else flag == (role == "active")


def _days(cell: str, table: Table, units: Units) -> Decimal | None:
    try:
        return units.days(cell, "usual", table.units.get("duration"))
    except ValueError:
        return None


def _totals(table: Table, lengths: list[Decimal | None]) -> set[int]:
    """Rows with no id or name, or named "Total", whose duration adds up all rows above, or their last section."""
    found, overall, section = set(), Decimal(0), Decimal(0)
    rows = zip(*map(table.column, ("activity", "name", "predecessors", "duration")), lengths, strict=True)
    for n, (activity, name, links, cell, days) in enumerate(rows):
        is_unnamed = not links and (fold(name) in TOTALS or not (activity or name))
        is_formula = isinstance(cell, cells.Unsaved) and cell.upper().startswith(("=SUM(", "=SUBTOTAL("))
        sums_others = n == len(lengths) - 1 and not cell and any(map(_ends_in_its_sum, table.columns.values()))
        if is_unnamed and (is_formula or sums_others or (days and days in (overall, section))):
            found.add(n)
            section = Decimal(0)
        else:
            overall, section = overall + (days or 0), section + (days or 0)
    return found


def _ends_in_its_sum(column: list[str]) -> bool:
    *above, last = (Units.amount(cell) or 0 for cell in column)
    return bool(last) and last == sum(above)


def _zero_milestones(table: Table, extras: list[Extra], types: list[Extra]) -> None:
    """A milestone needs no duration. One that has some keeps it, as in Microsoft Project."""
    marked = {n for extra in types for n, cell in enumerate(extra.cells) if MILESTONE.search(cell)}
    marked |= {n for extra in take(extras, "milestone") for n, cell in enumerate(extra.cells) if _flag(cell)}
    durations = table.columns["duration"]
    for n in sorted(marked):
        if cells.is_blank(durations[n]):
            durations[n] = "0"
        elif Units.amount(durations[n]):
            table.warn("is marked as a milestone, but keeps this duration", table.rows[n], "duration")
