"""The headings that each table's columns go by."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from floorcycle.readers.durations import unit_named

NEED = "need:"  # as in the schema


@lru_cache(maxsize=4096)
def fold(heading: str) -> str:
    """Without case, spacing and punctuation."""
    return re.sub(r"[^\w#%+]|_", "", unicodedata.normalize("NFKC", heading[:300]).casefold())


@dataclass(frozen=True)
class Heading:
    """Of several headings for one column, the lowest `rank` is used."""

    column: str
    rank: int
    unit: str | None = None


@dataclass(frozen=True)
class Layout:
    """Each column's other headings, best first, parted by commas."""

    name: str
    aliases: Mapping[str, str]
    required: tuple[str, ...]
    resources: Mapping[str, str] = field(default_factory=dict)

    def with_resources(self, names: Iterable[str]) -> "Layout":
        return replace(self, resources={fold(name) or name: NEED + name for name in names})

    @cached_property
    def _known(self) -> dict[str, Heading]:
        known = {
            fold(alias): Heading(column, rank)
            for column, aliases in self.aliases.items()
            for rank, alias in enumerate([column, *aliases.split(",")])
        }
        for folded, column in self.resources.items():
            known.setdefault(folded.replace("labour", "labor"), Heading(column, 1))
            known.setdefault(folded.replace("labor", "labour"), Heading(column, 1))
        return known | {folded: Heading(column, 0) for folded, column in self.resources.items()}

    def heading(self, cell: str) -> Heading | None:
        """Also with a remark or translation beside it: "Duration (days)", "Duration days", "工期 Duration"."""
        if not cell or len(cell) > 300:
            return None
        if found := self._known.get(fold(cell) or cell):
            return found
        parts = _parts(cell)
        named = [found for part in parts if (found := self._known.get(fold(part)))]
        if not named or len({found.column for found in named}) > 1 or fold(parts[0]) not in self._known:
            return None
        unit = next(filter(None, map(_unit, parts[1:])), None)
        return Heading(named[0].column, named[0].rank + 100, unit)

    def count(self, cells: list[str]) -> int:
        return len({found.column for cell in cells if (found := self.heading(cell))})


@lru_cache(maxsize=4096)
def _parts(cell: str) -> tuple[str, ...]:
    cell = unicodedata.normalize("NFKC", cell).removeprefix("(*)")
    cell = re.sub(r"(?i)[ _](?:in[ _])?((?:working[ _])?days|hours|hrs|weeks)$", r"(\1)", cell)
    cell = re.sub(r" ?%$", "(%)", cell)
    between_scripts = r"(?<=[一-鿿]) ?(?=[A-Za-z])|(?<=[A-Za-z]) ?(?=[一-鿿])"
    return tuple(part for part in re.split(rf"[()\[\]/\n]|{between_scripts}", cell) if part.strip())


def _unit(remark: str) -> str | None:
    return "%" if remark.strip() == "%" else unit_named(remark.replace("_", ""))


ACTIVITIES = Layout(
    "activities",
    {
        "activity": "activity id, task id, activity code, task code, activity no, task no, activity number, "
        "task number, 作业代码, 作业编号, 工序编号, 活动编号, 任务编号, 工作编号, 工作代号, id, 标识号, 编号, code, "
        "代码, 代号, task, 工序, 活动, 作业, 任务, 工作, no, nr, number, #, 序号",
        "name": "activity name, task name, 作业名称, 工序名称, 活动名称, 任务名称, 工作名称, 名称, "
        "activity description, task description, description, 工作内容, 施工内容, vorgangsname",
        "duration": "original duration, planned duration, orig dur, dur, 工期, 原定工期, 计划工期, 持续时间, "
        "工作时间, days, 天数, dauer, durée, duración",
        "predecessors": "predecessor details, predecessor, predecessor ids, preds, pred, depends on, dependencies, "
        "紧前作业详情, 前置任务, 紧前工作, 紧前工序, 紧前作业, 紧前活动, 紧前任务, 前置工序, 前置活动, 前置工作, "
        "前置作业, vorgänger, prédécesseurs, predecesoras",
        "penalty": "penalty per day, delay penalty, 罚金, 罚款, 惩罚, 惩罚系数, 惩罚成本, 延误罚金, 延误成本",
        "planned_start": "planned start day, 计划开始, 计划开始日",
        "risk": "risk probability, 风险, 风险概率, 延误概率",
        "risk_days": "risk mean days, 风险天数, 平均延误天数",
    },
    ("activity", "duration"),
)

COMPONENTS = Layout(
    "components",
    {
        "zone": "zone id, supplier, supplier id, factory, 区域, 供应商, 工厂, 厂家",
        "component": "component name, name, 构件, 构件名称, 构件类型",
        "types": "number of types, 种类, 种类数, 类型数, 规格数",
        "pieces": "piece count, quantity, qty, pcs, count, 数量, 件数, 块数",
        "volume_m3": "volume, m3, 体积, 方量, 混凝土方量",
    },
    ("zone",),
)

REPORTS = Layout(
    "reports",
    {
        "report_id": "report no, report number, 报告编号, 报告号, report, id, ref, 编号",
        "reported_on": "report date, date reported, reported date, reported, reported at, timestamp, 报告日期, "
        "上报日期, 填报日期, 报告时间, 上报时间",
        "kind": "report type, delay type, type, 延误类型, 类型, 类别",
        "zone": "zone id, 区域, 工区, 分区",
        "floor": "floor no, floor number, storey, level, 楼层, 层, 层号",
        "activity": "activity id, task id, activity code, task, 作业代码, 作业编号, 工序编号, 活动编号, 任务编号, "
        "工序, 活动, 作业, 任务",
        "days": "delay days, days late, delay, 延误天数, 延期天数, 天数",
        "date": "hold until, 日期",
        "cause": "reason, 延误原因, 原因",
    },
    ("report_id", "reported_on"),
)
