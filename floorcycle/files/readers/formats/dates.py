"""Dates in the usual spellings. One that reads two ways is never guessed."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from floorcycle.config import limits
from floorcycle.config.settings import weekday
from floorcycle.files.readers.findings import quoted
from floorcycle.files.readers.formats import cells

MONTHS = "january february march april may june july august september october november december"
CLOCK = re.compile(
    r"(?:T|,? (?:at )?|(?<=日))(?P<before>[上下]午)? ?(?P<hour>\d\d?):(?P<minute>\d\d)(?::\d\d(?:[.,]\d+)?)?"
    r" ?(?P<after>[ap]\.?m\.?)? ?(?P<utc>Z|UTC|GMT)? ?(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?$",
    re.IGNORECASE,
)
WORD = re.compile(r"(?:星期|周|週).|[A-Za-z]+")
EXCEL_EPOCH = dt.date(1899, 12, 30)
ANY_ORDER = "any"
ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class Dates:
    """`year` is the project's first, which tells a two-digit year from a day."""

    timezone: str = "UTC"
    order: str | None = None
    year: int | None = None

    def read(self, cell: str) -> dt.date:
        """A cell as a date. One that can be read in two ways is an error, unless the order is known."""
        readings = self.readings(cell)
        if ANY_ORDER in readings:
            return readings[ANY_ORDER]
        if self.order in readings:
            return readings[self.order]
        dates = sorted(set(readings.values()))
        if self.order:
            raise ValueError(f'{quoted(cell)} does not fit date_order = "{self.order}". Write it as YYYY-MM-DD')
        if len(dates) > 1:
            either = " or ".join(f"{date.day} {date:%B %Y}" for date in dates)
            orders = " or ".join(f'"{order}"' for order in readings)
            raise ValueError(
                f"{quoted(cell)} can be {either}. Set date_order = {orders} in project.toml, or write it as YYYY-MM-DD"
            )
        return dates[0]

    def time_of_day(self, cell: str) -> dt.time | None:
        """The local time beside a date that `read` accepts, if there is one."""
        written = _bare(cell)
        if re.fullmatch(r"[3-9]\d{4}[.,]\d*[1-9]\d*", written):
            minutes = min(round(float(f"0.{written[6:]}") * 24 * 60), 24 * 60 - 1)
            return dt.time(*divmod(minutes, 60))
        if re.fullmatch(r"\d{8}T\d{4,6}(Z|[-+]\d{4})?", written):
            moment = dt.datetime.fromisoformat(written)
        elif clock := CLOCK.search(written):
            moment = dt.datetime.combine(self.read(written[: clock.start()]), _time(clock))
        else:
            return None
        return (moment.astimezone(ZoneInfo(self.timezone)) if moment.tzinfo else moment).time()

    def orders_shown(self, column: Iterable[str]) -> dict[str, str]:
        """Each order that some date can only be read in, with the first such date."""
        shown: dict[str, str] = {}
        for cell in column:
            with suppress(ValueError):
                if len(readings := self.readings(cell)) == 1 and ANY_ORDER not in readings:
                    shown.setdefault(next(iter(readings)), cell)
        return shown

    def is_ambiguous(self, cell: str) -> bool:
        """Whether a cell can be read as two different dates."""
        try:
            return len(set(self.readings(cell).values())) > 1
        except ValueError:
            return False

    def readings(self, cell: str) -> dict[str, dt.date]:
        """The date under each order of day, month and year that makes one of it."""
        try:
            readings = self._readings(_bare(cell))
        except (ValueError, OverflowError):
            readings = {}
        if not readings:
            raise ValueError(f"{quoted(cell)} is not a date. Write it as YYYY-MM-DD")
        if not all(limits.FIRST_DATE <= date <= limits.LAST_DATE for date in readings.values()):
            raise ValueError(f"{quoted(cell)} is not between {limits.FIRST_DATE} and {limits.LAST_DATE}")
        return readings

    def _readings(self, written: str) -> dict[str, dt.date]:
        if re.fullmatch(r"[3-9]\d{4}([.,]\d+)?", written):
            return {ANY_ORDER: EXCEL_EPOCH + dt.timedelta(int(written[:5]))}
        if re.fullmatch(r"1\d{9}(\d{3})?(\.\d+)?", written):
            return self._unix_time(int(written[:10]))
        if re.fullmatch(r"\d{8}(T\d{4,6}(Z|[-+]\d{4})?)?", written):
            return {ANY_ORDER: self._local(dt.datetime.fromisoformat(written))}
        if not (clock := CLOCK.search(written)):
            return self._days(written)
        time, days = _time(clock), self._days(written[: clock.start()])
        return {order: self._local(dt.datetime.combine(day, time)) for order, day in days.items()}

    def _local(self, moment: dt.datetime) -> dt.date:
        return (moment.astimezone(ZoneInfo(self.timezone)) if moment.tzinfo else moment).date()

    def _unix_time(self, seconds: int) -> dict[str, dt.date]:
        moment = dt.datetime.fromtimestamp(seconds, dt.UTC)
        # Programs write a plain date as midnight UTC, which west of Greenwich is also a moment of the day before.
        if moment.time() == dt.time() and self._local(moment) != moment.date():
            return {}
        return {ANY_ORDER: self._local(moment)}

    def _days(self, written: str) -> dict[str, dt.date]:
        day_names = {word: day for word in WORD.findall(written) if (day := _day_name(word)) is not None}
        written = WORD.sub(lambda word: "" if word[0] in day_names else word[0], written)
        parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b|[年月日号년월일]", " ", written))
        if len(parts) != 3 or ":" in written:
            return {}
        orders, found = _orders(parts, "年" in written), {}
        for order in orders:
            with suppress(ValueError):
                named = dict(zip(order, parts, strict=True))
                date = _date(named)
                is_likely = len(named["y"]) == 4 or self.year is None or -1 <= date.year - self.year <= 10
                if is_likely and set(day_names.values()) <= {date.weekday()}:
                    found[order if len(orders) > 1 else ANY_ORDER] = date
        return found


def _bare(cell: str) -> str:
    """Primavera marks an actual date with "A" and a constrained one with "*"."""
    return cells.plain(cell[:100]).translate(cells.DASHES).removesuffix(" A").rstrip("* ")


def _day_name(word: str) -> int | None:
    return weekday(word) if word.lower() != "th" else None


def _orders(parts: list[str], year_first: bool) -> tuple[str, ...]:
    if year_first or (parts[0].isdigit() and len(parts[0]) == 4):
        return ("ymd",)
    if not parts[0].isdigit():
        return ("mdy",)
    if not parts[1].isdigit():
        return ("dmy",)
    return ("dmy", "mdy") if len(parts[2]) == 4 else ("dmy", "mdy", "ymd")


def _date(parts: dict[str, str]) -> dt.date:
    year, month = parts["y"], parts["m"].lower()
    if len(year) not in (2, 4):
        raise ValueError(year)
    named = (n for n, name in enumerate(MONTHS.split(), 1) if len(month) > 2 and name.startswith(month))
    return dt.date(int(year) + 2000 * (len(year) == 2), next(named, 0) or int(month), int(parts["d"]))


def _time(clock: re.Match[str]) -> dt.time:
    hour = int(clock["hour"])
    if half := clock["before"] or clock["after"]:
        hour = hour % 12 + 12 * (half[0] in "下pP")
    offset = dt.timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    zone = dt.timezone(-offset if clock["sign"] == "-" else offset) if clock["sign"] or clock["utc"] else None
    return dt.time(hour, int(clock["minute"]), tzinfo=zone)
