"""Columns that are not read. One that could change what a row means stops the run."""

import re
from collections.abc import Sequence

from floorcycle.files.readers.extra_columns import AS_NOTE, Extra
from floorcycle.files.readers.findings import listed, quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.durations import Units, unit_named
from floorcycle.files.readers.formats.floors import floor_numbers
from floorcycle.files.readers.formats.table_spec import fold
from floorcycle.files.readers.formats.tables import Table, near_miss
from floorcycle.files.readers.headings import ACTIVITIES
from floorcycle.files.readers.left_out import INACTIVE, LEVEL_OF_EFFORT, NO, SUMMARY, YES
from floorcycle.files.readers.link_types import holds_link_types
from floorcycle.files.readers.links import Ids
from floorcycle.files.readers.special_rows import TYPICAL


def _any_of(english: str, chinese: str) -> re.Pattern[str]:
    """The English patterns must begin a word."""
    return re.compile(rf"(?i)(?<![a-z])(?:{'|'.join(english.split())})|{'|'.join(chinese.split())}")


# These make any heading harmless: "Delay cost", "Predecessor count".
REPORTED = _any_of(
    r"notes?\b remark comment reason cost price budget float slack variance actual baseline bl\d?\b remaining "
    r"count\b number.of driving critical completion risk web hyperlink url\b",
    "备注 说明 原因 费用 成本 单价 金额 时差 浮时 差异 实际 基线 比较基准 尚需 剩余 关键 风险",
)
# These make it harmless unless it also has a word for links or waiting.
DESCRIPTIVE = _any_of(
    r"name descri owner respons assign coordinator contractor subcontract trade crew team gang resource foreman "
    r"start finish begin end\b date deadline due\b created modified complete progress priority location area zone "
    r"block building floor storey phase stage category discipline package group colou?r work\b effort quantit qty "
    r"material drawing ref(erence)?\b unique.id uid\b guid\b task.mode indicators text\d project (man|labou?r).?hours "
    r"[el][sf]$ level+ing estimated duration.type",
    "名称 描述 内容 负责 责任 班组 分包 单位 资源 开始 完成 结束 日期 期限 进度 优先 位置 部位 区域 楼 阶段 类别 专业 "
    "工程量 数量 材料 图纸 唯一标识号 任务模式 工时 工种",
)
LINK_WORDS = _any_of(
    r"(task)?pred prec[ei] suc+es+ succ\b depend link relation logic after\b before\b follow prior\b previous next\b "
    r"(start|finish)e?s?.with "
    r"(ss|fs|sf)\b prereq requires waits? block(s|ed) upstream downstream parallel concurrent",
    "紧前 紧后 前置 后续 后置 先行 前序 依赖 逻辑 关系 搭接 之后 之前",
)
WAIT_WORDS = _any_of(
    r"lag lead delay offset wait gap\b overlap cur(e|ing) drying hold\b pause interval \+/?- ± versatz d[eé]calage",
    "滞后 延时 延迟 延隔 间隔 间歇 时距 搭接 提前 等待 养护",
)
DATE_LIMITS = _any_of(
    r"not?.(before|earlier|later|after) must.(start|finish) snet\b start.after", "不早于 不得早于 不晚于 必须"
)
CONSTRAINTS = _any_of(
    r"(start|finish).(on|no) must mandatory as.late alap\b [sf]n[el]t\b m[sf]o\b cs_", "不得 必须 越晚 强制 晚于 早于"
)
REPEATS = _any_of(r"repe(at|tition) times$ multiplier occurrences", "次数 重复 遍数")
SWITCHES = _any_of(r"optional required$ applicable scope used?$ ignore", "可选 纳入 适用 实施 采用")
FLOORS = re.compile(r"(?i)(on |only )?(floor|level|storey|stor(y|ie))s?( no\.?| number)?|楼层|層|层|层号")
ELAPSED = re.compile(r"(?i)elapsed( time| days?)?|calendar( days?)?|日历天|自然日")
NO_CREW = re.compile(r"(?i)id$|%|complet|priority|quantity|qty|^[el][sf]$|号$|工程量")
USUAL_CALENDARS = ("", "standard", "default", "none", "project", "projectcalendar", "标准", "无")
NO_CONSTRAINT = ("assoonaspossible", "asap", "越早越好", "尽早")


def report_unread(table: Table, unread: list[Extra], ids: Ids, links_are_missed: bool = False) -> None:
    """Faults each column that could change a row, and warns of those whose purpose is unknown.

    If `links_are_missed`, that is reported already, and a column that seems to hold them is not named again.
    """
    owners = [cells.plain(cell) for cell in table.column("activity")]
    unknown = []
    for extra in (extra for extra in unread if extra.filled):
        rival = ACTIVITIES.heading(extra.heading)
        if rival and rival.column in table.columns and rival.column != "predecessors":
            if rival.column != "name":
                table.warn(f"the column {quoted(extra.heading)} is not read: {quoted(table.headings[rival.column])} is")
        elif cause := objection(extra, ids, owners) or _rest_of_the_duration(table, extra):
            if not links_are_missed:
                table.fault(f"is not read, but {cause}. {AS_NOTE}", table.header_row, extra.heading)
        elif extra.role == "calendar" and fold(extra.filled[0]) not in USUAL_CALENDARS:
            table.warn(f"the calendar {quoted(extra.filled[0])} is not read: [calendar] in project.toml is")
        elif extra.role in ("calendar", "constraint") or near_miss(extra.heading, table, ACTIVITIES):
            continue
        elif not REPORTED.search(extra.heading) and all(re.fullmatch(r"-?[\d.,]*", cell) for cell in extra.cells):
            if not NO_CREW.search(extra.heading):
                table.warn(
                    f"the column {quoted(extra.heading)} is not read. If it is a resource, name it in project.toml"
                )
        elif not REPORTED.search(extra.heading) and not DESCRIPTIVE.search(extra.heading):
            unknown.append(extra.heading)
    if unknown:
        table.warn(f"these columns are not read: {listed(unknown)}")
    for place, column in table.unheaded.items():
        # Links run on into the next cells when a heading is merged across them, or their commas part the cells.
        runs_on = table.places.get(table.headings.get("predecessors", "")) == place - 1
        extra = Extra("Predecessors" if runs_on else "", place, column, None)
        if cause := objection(extra, ids, owners):
            table.fault(f"column {place + 1} has no heading, but {cause}", table.header_row)


def _rest_of_the_duration(table: Table, extra: Extra) -> str | None:
    """Beside "Days", a column "Weeks" may add to it, unless it only says the same."""
    if fold(extra.heading) not in ("weeks", "周数") or fold(table.headings.get("duration", "")) not in ("days", "天数"):
        return None
    pairs = zip(map(Units.amount, table.column("duration")), map(Units.amount, extra.cells), strict=True)
    if all(5 * (weeks or 0) - 5 < (days or 0) <= 7 * (weeks or 0) + 1 for days, weeks in pairs):
        return None
    return 'it may be a part of the duration. Write both in one column, as in "1w 2d"'


def objection(extra: Extra, ids: Ids, owners: Sequence[str]) -> str | None:
    """How the column could change a row, by its heading and what it holds, and the cure. `owners` are the rows' ids."""
    heading, filled = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", extra.heading), extra.filled
    words = {fold(cell) or cell for cell in filled}
    if not filled:
        return None
    if extra.role == "calendar":
        if len({"" if cells.is_blank(c) or fold(c) in USUAL_CALENDARS else fold(c) for c in extra.cells}) == 1:
            return None
        return f"the rows differ in it ({listed(filled, 3)}). Give all durations in the project's working days"
    if extra.role == "constraint" or DATE_LIMITS.search(heading):
        limits = [
            cell for cell in filled if CONSTRAINTS.search(cell) or re.search(r"\d[-/.年]\w+[-/.月]|\b20\d\d\b", cell)
        ]
        if limits or (fold(heading) not in ("constraint", "constraints") and words - {*NO_CONSTRAINT, "0"}):
            return f"{quoted((limits or filled)[0])} ties work to a date. Use a link, planned_start or a hold report"
    if REPORTED.search(heading) or re.search(r"(?i)(unique ?id|wbs) (pred|succ)", heading):
        return None
    lengths = [cell for cell in filled if Units.amount(cell)]
    if WAIT_WORDS.search(heading) and lengths:
        return f'{quoted(lengths[0])} may be a wait or an overlap. If it is the lag of the row\'s link, head it "Lag"'
    if LINK_WORDS.search(heading) and any(map(ids.named_in, filled)):
        return 'it seems to hold links. Head it "Predecessors" or "Successors"'
    if FLOORS.fullmatch(heading) and _names_some_floors(extra):
        return 'it seems to keep rows to some floors. Head it "floors"'
    if REPEATS.search(heading) and any(Units.amount(cell) != 1 for cell in lengths):
        return "it seems to repeat the work. Give the whole duration, or one row for each time"
    if SWITCHES.search(heading) and len(heading.split()) == 1 and len(words) > 1 and words <= YES | NO:
        return 'it seems to switch rows off. Head it "Active", with Yes for each row that is to be planned'
    if any(map(ELAPSED.fullmatch, filled)) or (ELAPSED.fullmatch(heading) and words & YES):
        return "it seems to mark elapsed time. Write each such lag with its unit, as in 14ed"
    if not DESCRIPTIVE.search(heading) or re.search(r"(?i)type|category|status|类", heading):
        if words & INACTIVE:
            return 'it seems to switch rows off. Head it "Status"'
        if words & (LEVEL_OF_EFFORT | SUMMARY - {"group", "phase"}):
            return 'it seems to mark rows that are no activities. Head it "Activity type"'
    return None if DESCRIPTIVE.search(heading) else _objection_to_cells(extra, ids, owners, words)


def _names_some_floors(extra: Extra) -> bool:
    """Filled in every row, the column only says where the work is."""
    floors = [cell for cell in extra.filled if fold(cell) not in TYPICAL]
    try:
        return bool([floor_numbers(cell) for cell in floors]) and not set(extra.cells) <= set(floors)
    except ValueError:
        return False


def _objection_to_cells(extra: Extra, ids: Ids, owners: Sequence[str], words: set[str]) -> str | None:
    filled = extra.filled
    if holds_link_types(filled) and words != {"fs"}:
        return 'it seems to hold link types. Head it "Link type"'
    if all(map(unit_named, filled)) and any(len(cell.encode()) > 1 and unit_named(cell) != "days" for cell in filled):
        return 'it seems to hold units of time. Head it "Duration unit"'
    timed = [
        cell
        for cell in filled
        if Units.amount(cell) and Units.split(cell, "none")[1] in ("days", "elapsed days", "weeks")
    ]
    if len(timed) == len(filled) and not re.search(r"(?i)duration|工期|\d ?t$", f"{extra.heading} {timed[0]}"):
        return f'{quoted(timed[0])} may be a wait or an overlap. If it is the lag of the row\'s link, head it "Lag"'
    if _points_one_way(extra, ids, owners):
        return 'it seems to hold links. Head it "Predecessors" or "Successors"'
    return None


def _points_one_way(extra: Extra, ids: Ids, owners: Sequence[str]) -> bool:
    """Whether every cell names other rows, all above it or all below. Plain numbers could be anything."""
    if not owners or all(re.fullmatch(r"[\d.,]+", cell) for cell in extra.filled):
        return False
    index = {name: n for n, name in enumerate(owners)}
    ways = set()
    for n, cell in enumerate(extra.cells):
        if not cells.is_blank(cell):
            if not (named := ids.named_in(cell)):
                return False
            ways |= {(index[name] > n) - (index[name] < n) for name in named if name in index}
    return ways in ({1}, {-1})
