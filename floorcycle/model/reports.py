"""Delay reports, and what the ones in force add up to."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Literal

from floorcycle.model.calendar import Calendars

ReportKind = Literal["overrun", "hold", "transport", "stoppage", "progress", "shortage", "rework", "overtime", "pin"]


@dataclass(frozen=True)
class Report:
    """One row of the inbox. Two rows are the same report if they differ only in where they stand.

    A field that the kind does not use is None. A withdrawal (`days` 0) needs only its id and date.
    A report about several zones or floors has the first in `zone` and `floor`, and the others in `more_zones` and
    `more_floors`. `started_time` and `finished_time` are local times of day, on the dates `started` and `finished`.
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

    @property
    def withdraws(self) -> bool:
        return self.days == 0

    @property
    def parts(self) -> list["Report"]:
        """The report once for each zone and floor that it names."""
        if not self.more_zones and not self.more_floors:
            return [self]
        places = product((self.zone, *self.more_zones), (self.floor, *self.more_floors))
        return [replace(self, zone=zone, floor=floor, more_zones=(), more_floors=()) for zone, floor in places]


@dataclass(frozen=True)
class Delays:
    """Steps, by zone, floor and activity. In `transport` the activity is a delivery, or empty for all of them."""

    overrun: dict[tuple[str, int, str], int] = field(default_factory=dict)
    hold: dict[tuple[str, int, str], int] = field(default_factory=dict)
    transport: dict[tuple[str, int, str], int] = field(default_factory=dict)
    stopped: dict[str, frozenset[int]] = field(default_factory=dict)

    @classmethod
    def of(cls, reports: Iterable[Report], calendars: Calendars) -> "Delays":
        """Overruns and transport delays add up, stoppages unite, and the latest hold wins."""
        overrun: Counter[tuple[str, int, str]] = Counter()
        transport: Counter[tuple[str, int, str]] = Counter()
        hold: dict[tuple[str, int, str], int] = {}
        stopped: defaultdict[str, frozenset[int]] = defaultdict(frozenset)
        for report in reports:
            if report.withdraws:
                continue
            zone = report.zone or ""
            key, time = (zone, report.floor or 0, report.activity or ""), calendars.of(zone)
            steps = round((report.days or 0) * time.steps_per_day)
            first = time.step_on(report.date) if report.date else 0
            match report.kind:
                case "overrun":
                    overrun[key] += steps
                case "hold":
                    hold[key] = max(first, hold.get(key, first))
                case "transport":
                    transport[key] += steps
                case "stoppage":
                    stopped[zone] |= set(range(first, first + steps))
        return cls(dict(overrun), hold, dict(transport), dict(stopped))

    def eases(self, before: "Delays") -> bool:
        """Whether anything is less delayed than it was."""
        return (
            any(self.overrun.get(k, 0) < before.overrun.get(k, 0) for k in {*self.overrun, *before.overrun})
            or any(self.transport.get(k, 0) < before.transport.get(k, 0) for k in {*self.transport, *before.transport})
            or any(key not in self.hold or self.hold[key] < day for key, day in before.hold.items())
            or any(days - self.stopped.get(zone, frozenset()) for zone, days in before.stopped.items())
        )
