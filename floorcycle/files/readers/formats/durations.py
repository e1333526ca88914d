"""Lengths of time, in the project's working days."""

import math
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from floorcycle.config import limits
from floorcycle.config.settings import CalendarSettings, DaysWorked
from floorcycle.files.readers.findings import quoted
from floorcycle.files.readers.formats import cells

SPELLINGS = {
    "days": "d dy dys day days wd workday workdays workingday workingdays 天 日 工作日 个工作日 工日 "
    "t tag tage j jour jours día días dia dias",
    "hours": "h hr hrs hour hours workinghours 小时 个小时 工时 std",
    "minutes": "min mins minute minutes 分钟",
    "weeks": "w wk wks week weeks workweeks workingweeks 周 星期 个星期 工作周",
    "elapsed days": "ed dayselapsed edy edys eday edays cd calendarday calendardays caldays elapsedday elapseddays "
    "日历天 个日历天 自然日 个自然日 日历日 日历天数",
    "elapsed hours": "eh ehr ehrs ehour ehours elapsedhours",
    "elapsed minutes": "em emin emins eminute eminutes",
    "elapsed weeks": "ew ewk ewks eweek eweeks calendarweek calendarweeks elapsedweeks",
    "elapsed months": "emo emon emons emonth emonths",
    "other": "m mo mon mons month months 月 个月 % e% shift shifts 班 台班 fortnight fortnights yr yrs year years 年",
}
UNITS = {spelling: unit for unit, spellings in SPELLINGS.items() for spelling in spellings.split()}
# In dates. Microsoft Project's elapsed month has 30.
ELAPSED = {
    "elapsed days": Fraction(1),
    "elapsed hours": Fraction(1, 24),
    "elapsed minutes": Fraction(1, 24 * 60),
    "elapsed weeks": Fraction(7),
    "elapsed months": Fraction(30),
}
USUAL_HOURS = Decimal(8)
PART = r"(\d+(?:[.,]\d+)?) ?([^\W\d]+)[ ,]*"
FRACTION = r"(?:(\d{1,5})[ -](?=\d)|(\d{1,5}) ?(?=\D))?([¼½¾⅓⅔⅛⅜⅝⅞]|[1-9]/[2-9](?![\d/]))"
HALF = re.compile(r"(?i)half(?:[ -]a)?(?:[ -]?days?)?|半[天日]")
ISO = re.compile(r"(-?)P(-?)(?:(\d+)W)?(?:(\d+)D)?(?:T(?:([\d.]+)H)?(?:(\d+)M)?(?:0S)?)?")


def unit_named(word: str) -> str | None:
    """The unit of time that a word names, if any."""
    return UNITS.get(re.sub(r"[ .]|\(s\)", "", word.lower()))


def _as_decimal(written: str) -> str:
    """A length that begins with a fraction, such as "1½ d", "1/2" or "half a day", with a decimal in its place."""
    if HALF.fullmatch(written):
        return "0.5 days"
    if not (found := re.match(rf"([-+]?){FRACTION}", written)):
        return written
    part = Fraction(unicodedata.normalize("NFKC", found[4]).replace("⁄", "/"))
    amount = f"{int(found[2] or found[3] or 0) + float(part):.9f}"
    return found[1] + amount + written[found.end() :] if part < 1 else written


def _parts(cell: str) -> list[str]:
    """The terms of a length in several units, such as "1w 2d" or ISO 8601's "PT16H0M0S". Otherwise none."""
    written = cells.plain(cell[:80]).translate(cells.DASHES).rstrip("?* ")
    if iso := ISO.fullmatch(written):
        sign, terms = iso[1] or iso[2], list(zip(iso.groups()[2:], ("w", "d", "h", "min"), strict=True))
    elif re.fullmatch(rf"[-+]?(?:{PART}){{2,4}}", written):
        sign, terms = "-" * written.startswith("-"), re.findall(PART, written)
    else:
        return []
    return (
        [f"{sign}{amount} {unit}" for amount, unit in terms if amount] if all(unit_named(u) for _, u in terms) else []
    )


def whole_steps(days: Decimal, steps_per_day: int) -> int | None:
    """None for a part of a step. A third may be written as 0.33, and a formula's rounding noise is forgiven."""
    steps = round(days * steps_per_day)
    places = -int(days.normalize().as_tuple().exponent)
    slack = Decimal("0.5").scaleb(-min(places, 9)) if places > 1 else 0
    return steps if abs(days - Decimal(steps) / steps_per_day) <= slack else None


def steps_that_would_do(lengths: Collection[Decimal], multiple_of: int = 1) -> int | None:
    """The least `steps_per_day` that makes whole steps of all these days."""
    choices = range(multiple_of, limits.STEPS_PER_DAY + 1, multiple_of)
    return next((n for n in choices if all(whole_steps(days, n) is not None for days in lengths)), None)


class PartStepError(ValueError):
    """A length of `days` that is no whole number of steps."""

    def __init__(self, cell: str, days: Decimal, steps_per_day: int) -> None:
        self.days = days
        self.what = f"{quoted(cell)} is not a whole number of " + (
            f"steps, at {steps_per_day} a day" if steps_per_day > 1 else "days"
        )
        down = math.floor(days * steps_per_day)
        self.nearest = " or ".join(f"{round(steps / steps_per_day, 3):g}" for steps in (down, down + 1))
        finer = steps_that_would_do([days], steps_per_day)
        setting = f", or set steps_per_day = {finer} under [calendar]" if finer else ""
        super().__init__(f"{self.what}. Write {self.nearest}{setting}")


@dataclass(frozen=True)
class Units:
    """What the project's calendar makes of hours, weeks and elapsed days."""

    days_per_week: int = 5
    hours_per_day: Decimal | None = None
    works_every_day: bool = False
    steps_per_day: int = 1

    @classmethod
    def of(cls, site: CalendarSettings, own: DaysWorked | None = None) -> "Units":
        """`own` is a supplier's calendar. A day that is divided into steps has eight hours, unless it says."""
        days = own or site
        week = len(days.workdays or site.workdays)
        hours = site.hours_per_day or (USUAL_HOURS if site.steps_per_day > 1 else None)
        return cls(week, hours, week == 7 and not days.holidays and not days.country, site.steps_per_day)

    def is_elapsed(self, cell: str, unit: str | None = None) -> bool:
        """Whether a length counts all dates, and that differs from counting the working ones."""
        return not self.works_every_day and all(self.split(p, unit)[1] in ELAPSED for p in _parts(cell) or [cell])

    def days(self, cell: str, marks: str, unit: str | None = None) -> Decimal:
        """`unit` is that of a bare number, where the column's heading names one."""
        terms = [self.split(part, unit) for part in (not cell.isdigit() and _parts(cell)) or [cell]]
        return sum((self._in_days(cells.number(amount, marks), named, cell) for amount, named in terms), Decimal(0))

    def _in_days(self, value: Decimal, unit: str, cell: str) -> Decimal:
        if unit == "days" or not value:
            return value
        if unit in ELAPSED and self.works_every_day:
            return value * ELAPSED[unit].numerator / ELAPSED[unit].denominator
        if unit in ELAPSED:
            cure = "Write the number of working days, or make a wait the lag of a link, as in castFS+14ed"
            raise ValueError(f"{quoted(cell)} is not in working days. {cure}")
        if unit == "weeks":
            return value * self.days_per_week
        if unit not in ("hours", "minutes"):
            raise ValueError(f"{quoted(cell)} is not in working days. Write the number of working days")
        if self.hours_per_day is None:
            raise ValueError(f"{quoted(cell)} is in {unit}. Write days, or set hours_per_day under [calendar]")
        return value / self.hours_per_day / (60 if unit == "minutes" else 1)

    def steps(self, cell: str, marks: str, unit: str | None = None) -> int:
        """Raises PartStepError if the length is no whole number of steps."""
        days = self.days(cell, marks, unit)
        if (steps := whole_steps(days, self.steps_per_day)) is None:
            raise PartStepError(cell, days, self.steps_per_day)
        return steps

    def whole_days(self, cell: str, marks: str, unit: str | None = None) -> int | float:
        """Days that are a whole number of steps, such as 2 or 0.5."""
        return self.in_days(self.steps(cell, marks, unit))

    def in_days(self, steps: int) -> int | float:
        """Steps as days, a whole number where they are whole."""
        return steps / self.steps_per_day if steps % self.steps_per_day else steps // self.steps_per_day

    @classmethod
    def amount(cls, cell: str) -> Decimal | None:
        """The sum of the numbers in a length of time, whatever their units. None if the cell is no such length."""
        try:
            return sum((cells.number(cls.split(part)[0], "usual") for part in _parts(cell) or [cell]), Decimal(0))
        except ValueError:
            return None

    @staticmethod
    def split(cell: str, unit: str | None = None) -> tuple[str, str]:
        """A duration's number and its unit, which is days if none is given."""
        # Microsoft Project marks an estimate with "?", and Primavera a computed value with "*".
        written = _as_decimal(cells.plain(cell).rstrip("?* "))
        parts = re.fullmatch(r"([-+−–\d., ]*\d(?:[eE][-+]?\d+)?) ?(\D+)", written[:80])
        if parts and (named := unit_named(parts[2])):
            return parts[1], named
        return cell if isinstance(cell, cells.Stored) else written or cell, unit or "days"
