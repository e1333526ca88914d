"""Lengths of time, in the project's working days."""

import re
from dataclasses import dataclass
from decimal import Decimal

from floorcycle.readers.findings import quoted
from floorcycle.readers.formats import cells

SPELLINGS = {
    "days": "d dy dys day days wd workday workdays workingday workingdays 天 日 工作日 个工作日 工日 "
    "t tag tage j jour jours día días dia dias",
    "hours": "h hr hrs hour hours 小时 个小时 工时 std",
    "weeks": "w wk wks week weeks 周 星期 个星期",
    "elapsed days": "ed edy eday edays cd calendarday calendardays 日历天 自然日",
    "other": "m min mins minute minutes mo mon mons month months 月 个月 eh ehr ehrs ew ewk ewks emo emon emons %",
}
UNITS = {spelling: unit for unit, spellings in SPELLINGS.items() for spelling in spellings.split()}


def unit_named(word: str) -> str | None:
    return UNITS.get(re.sub(r"[ .]", "", word.lower()))


@dataclass(frozen=True)
class Units:
    """What the project's calendar makes of hours, weeks and elapsed days."""

    days_per_week: int = 5
    hours_per_day: Decimal | None = None
    works_every_day: bool = False

    def days(self, cell: str, marks: str, unit: str | None = None) -> Decimal:
        """`unit` is that of a bare number, where the column's heading names one."""
        amount, unit = self.split(cell, unit)
        value = cells.number(amount, marks)
        if unit == "days" or not value or (unit == "elapsed days" and self.works_every_day):
            return value
        if unit == "weeks":
            return value * self.days_per_week
        if unit != "hours":
            raise ValueError(f"{quoted(cell)} is not in working days. Write the number of working days")
        if self.hours_per_day is None:
            raise ValueError(f"{quoted(cell)} is in hours. Write days, or set hours_per_day under [calendar]")
        return value / self.hours_per_day

    def whole_days(self, cell: str, marks: str, unit: str | None = None) -> int:
        return cells.whole(self.days(cell, marks, unit), cell, "days")

    @staticmethod
    def split(cell: str, unit: str | None = None) -> tuple[str, str]:
        # Microsoft Project marks an estimate with "?", and Primavera a computed value with "*".
        written = cells.plain(cell).rstrip("?* ")
        parts = re.fullmatch(r"([-+−–\d., ]*\d) ?(\D+)", written[:80])
        if parts and (named := unit_named(parts[2])):
            return parts[1], named
        return cell if isinstance(cell, cells.Stored) else written or cell, unit or "days"
