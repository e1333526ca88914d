"""What the site and the factories report."""

import datetime as dt
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Literal

ReportKind = Literal[
    "overrun", "hold", "transport", "stoppage", "progress", "shortage", "rework", "overtime", "pin",
    "left", "arrived", "late_load",
]  # fmt: skip
LORRY_KINDS = ("left", "arrived", "late_load")
ABOUT_LOADS = ("transport", *LORRY_KINDS)
ALL_ZONES = "all"


@dataclass(frozen=True)
class Report:
    """One row of the inbox. Two rows are the same report if they differ only in where they stand.

    A field that the kind does not use is None. A withdrawal (`days` 0) needs only its id and date.
    A report about several zones or floors has the first in `zone` and `floor`, and the others in `more_zones` and
    `more_floors`. `started_time`, `finished_time` and `date_time` are local times of day, on their dates.

    Progress may come with no id, which the ledger then gives it, and `undated`. Such a row is read with the latest
    actual date of its sheet as `reported_on`. It is applied with the as-of date, unless its sheet says when it was
    `issued`. With `day_is_over`, it was written after the work of its date.
    """

    report_id: str
    reported_on: dt.date
    kind: ReportKind = "overrun"
    zone: str | None = None
    floor: int | None = None
    activity: str | None = None
    days: int | float | None = None
    date: dt.date | None = None
    cause: str | None = None
    file: str = field(default="", compare=False)
    row: int | None = field(default=None, compare=False)
    more_zones: tuple[str, ...] = ()
    more_floors: tuple[int, ...] = ()
    resource: str | None = None
    amount: int | None = None
    started: dt.date | None = None
    started_time: dt.time | None = None
    finished: dt.date | None = None
    finished_time: dt.time | None = None
    remaining_days: int | float | None = None
    percent: int | float | None = None
    needed_by: str | None = None
    wait_days: int | float | None = None
    undated: bool = False
    expected_finish: dt.date | None = None
    resume_on: dt.date | None = None
    date_time: dt.time | None = None
    issued: dt.date | None = None
    day_is_over: bool = False

    @property
    def known_on(self) -> dt.date:
        """The date at whose beginning things stood as it says."""
        return self.reported_on + dt.timedelta(self.day_is_over)

    @property
    def source(self) -> str:
        """Where it stands, for a message."""
        return f"{self.file}, row {self.row}" if self.row else self.file or self.report_id

    @property
    def rework_id(self) -> str:
        """The id that the work of a rework report has in the plan."""
        return f"{self.activity}#{self.report_id}"

    @property
    def withdraws(self) -> bool:
        """Whether this report takes back an earlier one with the same id."""
        return self.days == 0

    @property
    def says_not_begun(self) -> bool:
        """Whether this report says that the work has not begun."""
        return self.percent == 0 and not self.started and not self.finished

    @property
    def says_how_far(self) -> bool:
        """Whether it gives a finish, or says something of the work that is left."""
        said = self.finished, self.remaining_days, self.percent, self.expected_finish, self.resume_on
        return any(value is not None for value in said)

    @property
    def says_begun(self) -> bool:
        """Whether this report shows that the work has begun."""
        has_amount = self.remaining_days is not None or self.percent is not None
        return bool(self.started or self.finished or has_amount) and not self.says_not_begun

    @property
    def is_fact(self) -> bool:
        """Whether it says that work has begun, or that a lorry has left."""
        return self.says_begun or self.kind in ("left", "arrived")

    @property
    def parts(self) -> list["Report"]:
        """The report once for each zone and floor that it names."""
        if not self.more_zones and not self.more_floors:
            return [self]
        places = product((self.zone, *self.more_zones), (self.floor, *self.more_floors))
        return [replace(self, zone=zone, floor=floor, more_zones=(), more_floors=()) for zone, floor in places]
