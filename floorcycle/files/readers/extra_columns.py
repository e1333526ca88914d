"""The columns that scheduling programs and planners add to the standard ones, and what each is for."""

import re
from dataclasses import dataclass

from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.durations import unit_named
from floorcycle.files.readers.formats.table_spec import TableSpec, fold
from floorcycle.files.readers.formats.tables import Table
from floorcycle.files.readers.headings import ACTIVITIES, LINKS
from floorcycle.files.readers.link_types import holds_link_types

AS_NOTE = 'If it is only for information, put "Note" before its heading'
NOTE = re.compile(r"(?i)(notes?|remarks?|comments?|info)(?![a-z])|备注|说明")
NAMES = re.compile(r"(?i)names?$|名称$")
OF_PREDECESSORS = re.compile(r"(?i)pred(ecessors?)?(?![a-z])|紧前(工作|作业|工序)?|前置(任务)?")
OF_SUCCESSORS = re.compile(r"(?i)succ(essors?)?(?![a-z])|紧后(工作|作业|工序)?|后续(任务|作业)?")

ROLES = TableSpec(
    "further columns",
    {
        "predecessors": ACTIVITIES.aliases["predecessors"],
        "successors": "successor, successor details, successor ids, successor activities, succs, immediate successors, "
        "immediate successor, followed by, following activity, following activities, next activity, next activities, "
        "next task, precedes, 后续作业详情, 紧后作业详情, 下道工序, nachfolger, successeurs, sucesoras, "
        + re.sub(r" (to|target)\b[^,]*,", "", LINKS.aliases["successor"]),
        "link_type": "relationship, relationship type, relation, relation type, rel, rel type, dependency type, "
        "dep type, logic type, 关系, 关系类型, 逻辑关系, 逻辑关系类型, 搭接关系, 搭接类型, 依赖类型, 链接类型",
        "lag": "lags, lag time, time lag, link lag, relationship lag, lead lag, lag lead, lead or lag, lag or lead, "
        "延时, 滞后, 滞后时间, 滞后量, 滞后天数, 延隔, 延隔时间, 时距, 搭接时距, 间隔, 间隔时间, 间隔天数, 时间间隔",
        "lag_unit": "lag units, 延时单位, 时距单位, 滞后单位",
        "duration_unit": "duration units, duration uom, dur unit, time unit, time units, unit of time, "
        "工期单位, 时间单位",
        "unit": "units, uom, unit of measure, 单位, 计量单位",
        "active": "is active, enabled, include, included, in scope, in use, "
        "启用, 是否启用, 有效, 是否有效, 激活, 是否激活",
        "inactive": "is inactive, disabled, exclude, excluded, skip, omit, omitted, cancelled, canceled, deleted, "
        "delete, delete this row, 停用, 是否停用, 作废, 取消, 是否取消, 删除, 删除此行, 删除该行, 非活动",
        "status": "activity status, task status, state, 状态, 作业状态, 任务状态",
        "type": "activity type, task type, row type, kind, 类型, 作业类型, 任务类型, 活动类型, 工作类型",
        "milestone": "is milestone, 里程碑, 是否里程碑",
        "summary": "is summary, summary task, 摘要, 摘要任务, 是否摘要",
        "outline_level": "indent, indent level, wbs level, hierarchy level, 大纲级别, 层级",
        "outline_number": "outline, outline no, 大纲编号, 大纲数字",
        "wbs": "wbs code, wbs no, wbs number, wbs id, wbs 编码, wbs 编号, wbs 代码, wbs 分类码",
        "level": "hierarchy, 级别",
        "parent": "parent id, parent task, parent activity, parent task id, 父任务, 父级, 上级任务, 上级, 父任务编号",
        "calendar": "task calendar, activity calendar, calendar name, calendar id, 日历, 任务日历, 作业日历",
        "constraint": "constraint type, constraint date, primary constraint, primary constraint date, "
        "secondary constraint, secondary constraint date, constraints, earliest begin, 限制类型, 限制日期, 约束类型, "
        "约束日期, 第一限制条件, 主要限制条件",
    },
    (),
)


@dataclass
class Extra:
    """A column beside the standard ones. Its `cells` are the table's own list, and lose the rows that it loses."""

    heading: str
    place: int
    cells: list[str]
    role: str | None
    is_read: bool = False

    @property
    def filled(self) -> list[str]:
        """Each different cell that says something."""
        return [cell for cell in dict.fromkeys(self.cells) if not cells.is_blank(cell)]


def extra_columns(table: Table) -> list[Extra]:
    """From left to right, without those headed as notes."""
    extras = [
        Extra(heading, table.places[heading], column, _role(heading, column))
        for heading, column in table.others.items()
        if not NOTE.match(heading)
    ]
    return sorted(extras, key=lambda extra: extra.place)


def take(extras: list[Extra], *roles: str) -> list[Extra]:
    """The columns with these roles, which now count as read."""
    found = [extra for extra in extras if extra.role in roles]
    for extra in found:
        extra.is_read = True
    return found


def is_active_flag(heading: str, column: list[str]) -> bool:
    """Microsoft Project in Chinese heads its "Active" column 活动, which also means "activity"."""
    return heading == "活动" and set(column) <= {"是", "否", "Yes", "No", ""}


def _role(heading: str, column: list[str]) -> str | None:
    if is_active_flag(heading, column):
        return "active"
    bare = re.sub(r"[ _.#]*\d+(?= ?\(|$)", "", heading)  # "Predecessor 2", "Lag 2 (d)"
    role = _named(bare)
    if side := OF_PREDECESSORS.match(bare) or OF_SUCCESSORS.match(bare):
        rest = _named(bare[side.end() :].strip(" _-(/"))
        role = rest if rest in ("link_type", "lag", "lag_unit") else "link_type" if rest == "type" else role
        if NAMES.search(bare):
            role = "predecessors" if side.re is OF_PREDECESSORS else "successors"
    if (rival := ACTIVITIES.heading(heading)) and rival.column == "duration" and any(map(unit_named, column)):
        return "duration_unit"
    may_be_types = role in ("type", "link_type", "predecessors") or fold(bare) in ("link", "logic", "依赖关系", "搭接")
    may_be_ids = role == "predecessors" and any(re.search(r"[A-Za-z]\d", cell) for cell in column)  # such as SS1
    if may_be_types and not may_be_ids and holds_link_types(column):
        return "link_type"
    return role


def _named(heading: str) -> str | None:
    found = ROLES.heading(heading) or ROLES.heading(re.sub(r"(?i)lead ?/ ?lag|lag ?/ ?lead", "lag", heading))
    return found.column if found else None
