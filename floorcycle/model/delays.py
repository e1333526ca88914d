"""What the reports in force add up to."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from floorcycle.model.calendar import Calendars
from floorcycle.model.reports import Report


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
