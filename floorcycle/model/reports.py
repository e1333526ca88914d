"""Delay reports, and what the ones in force add up to."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from floorcycle.model.calendar import Calendar

ReportKind = Literal["overrun", "hold", "transport", "stoppage"]


@dataclass(frozen=True)
class Report:
    """One row of the inbox. Two rows are the same report if they differ only in where they stand.

    A field that the kind does not use is None. A withdrawal (`days` 0) needs only its id and date.
    """

    report_id: str
    reported_on: dt.date
    kind: ReportKind = "overrun"
    zone: str | None = None
    floor: int | None = None
    activity: str | None = None
    days: int | None = None
    date: dt.date | None = None
    cause: str | None = None
    file: str = field(default="", compare=False)
    row: int | None = field(default=None, compare=False)

    @property
    def withdraws(self) -> bool:
        return self.days == 0


@dataclass(frozen=True)
class Delays:
    """Keys are (zone, floor, activity) for `overrun` and `hold`, (zone, floor) for `transport`."""

    overrun: dict[tuple[str, int, str], int] = field(default_factory=dict)
    hold: dict[tuple[str, int, str], int] = field(default_factory=dict)
    transport: dict[tuple[str, int], int] = field(default_factory=dict)
    stopped: dict[str, frozenset[int]] = field(default_factory=dict)

    @classmethod
    def of(cls, reports: Iterable[Report], calendar: Calendar) -> "Delays":
        """Overruns and transport delays add up, stoppages unite, and the latest hold wins."""
        overrun: Counter[tuple[str, int, str]] = Counter()
        transport: Counter[tuple[str, int]] = Counter()
        hold: dict[tuple[str, int, str], int] = {}
        stopped: defaultdict[str, frozenset[int]] = defaultdict(frozenset)
        for report in reports:
            if report.withdraws:
                continue
            zone, floor, days = report.zone or "", report.floor or 0, report.days or 0
            key = (zone, floor, report.activity or "")
            day = calendar.day(report.date) if report.date else 0
            match report.kind:
                case "overrun":
                    overrun[key] += days
                case "hold":
                    hold[key] = max(day, hold.get(key, day))
                case "transport":
                    transport[zone, floor] += days
                case "stoppage":
                    stopped[zone] |= set(range(day, day + days))
        return cls(dict(overrun), hold, dict(transport), dict(stopped))

    def eases(self, before: "Delays") -> bool:
        """Whether anything is less delayed than it was."""
        return (
            any(self.overrun.get(k, 0) < before.overrun.get(k, 0) for k in {*self.overrun, *before.overrun})
            or any(self.transport.get(k, 0) < before.transport.get(k, 0) for k in {*self.transport, *before.transport})
            or any(key not in self.hold or self.hold[key] < day for key, day in before.hold.items())
            or any(days - self.stopped.get(zone, frozenset()) for zone, days in before.stopped.items())
        )
