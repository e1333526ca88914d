"""What the reports in force add up to."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from floorcycle.core.calendar import Calendars
from floorcycle.core.pace import NEVER_ENDS
from floorcycle.tower.model.plan import Work
from floorcycle.tower.model.project import Operation
from floorcycle.tower.model.reports import Report
from floorcycle.tower.model.stamps import start_steps


@dataclass(frozen=True)
class Delays:
    """Steps, by zone, floor and activity. In `transport` the activity is a delivery, or empty for all of them.

    `shortage` has, by zone and resource, each loss with its steps. `lorries` has, by kind and delivery, the
    site's steps on which a load left or arrived, or will leave at the soonest. Progress is read in `tower/past/`.
    """

    overrun: dict[Work, int] = field(default_factory=dict)
    hold: dict[Work, int] = field(default_factory=dict)
    transport: dict[Work, int] = field(default_factory=dict)
    stopped: dict[str, frozenset[int]] = field(default_factory=dict)
    pin: dict[Work, int] = field(default_factory=dict)
    shortage: dict[tuple[str, str], list[tuple[range, int]]] = field(default_factory=dict)
    rework: tuple[Report, ...] = ()
    lorries: dict[tuple[str, Work], range] = field(default_factory=dict)

    @classmethod
    def of(cls, reports: Iterable[Report], calendars: Calendars, operation: Operation) -> "Delays":
        """Overruns, transport delays and shortages add up, stoppages unite, and the latest hold or pin wins."""
        overrun, transport, hold, pin = Counter[Work](), Counter[Work](), dict[Work, int](), dict[Work, int]()
        stopped: defaultdict[str, frozenset[int]] = defaultdict(frozenset)
        shortage: defaultdict[tuple[str, str], list[tuple[range, int]]] = defaultdict(list)
        rework, lorries = [], dict[tuple[str, Work], range]()
        for report in parts_in_force(reports):
            if report.kind == "progress" and not report.says_not_begun:
                continue
            zone, date = report.zone or "", report.date or report.known_on
            key, time = Work(zone, report.floor or 0, report.activity or ""), calendars.of(zone)
            steps, first = round((report.days or 0) * time.steps_per_day), time.step_on(date)
            match report.kind:
                case "overrun":
                    overrun[key] += steps
                case "hold" | "progress" | "pin":
                    hold[key] = max(first, hold.get(key, first))
                    if report.kind == "pin":
                        pin[key] = max(first, pin.get(key, first))
                case "transport":
                    transport[key] += steps
                case "stoppage":
                    stopped[zone] |= set(time.span(date, steps))
                case "shortage":
                    lasts = time.span(date, steps) if steps else range(time.span(date, 1).start, NEVER_ENDS)
                    shortage[zone, report.resource or ""].append((lasts, report.amount or 0))
                case "rework":
                    rework.append(report)
                case "left" | "arrived":
                    lorries[report.kind, key] = start_steps(calendars.site, operation, date, report.date_time)
                case "late_load":
                    site = calendars.site
                    planned = site.convert(start_steps(site, operation, date, report.date_time)[0], site.plain)
                    first = max([site.plain.convert(planned + steps, site), *lorries.get((report.kind, key), ())])
                    lorries[report.kind, key] = range(first, first + 1)
        return cls(dict(overrun), hold, dict(transport), dict(stopped), pin, dict(shortage), tuple(rework), lorries)

    def eases(self, before: "Delays") -> bool:
        """Whether anything may be less delayed than it was. Both must count the same calendars."""
        return (
            any(self.overrun.get(k, 0) < before.overrun.get(k, 0) for k in {*self.overrun, *before.overrun})
            or any(self.transport.get(k, 0) < before.transport.get(k, 0) for k in {*self.transport, *before.transport})
            or any(key not in self.hold or self.hold[key] < day for key, day in before.hold.items())
            or any(days - self.stopped.get(zone, frozenset()) for zone, days in before.stopped.items())
            or any(self.pin.get(key) != step for key, step in before.pin.items())
            or any(Counter(losses) - Counter(self.shortage.get(key, ())) for key, losses in before.shortage.items())
            or not set(before.rework) <= set(self.rework)
            or not before.lorries.items() <= self.lorries.items()
        )


def parts_in_force(reports: Iterable[Report]) -> Iterator[Report]:
    """Each report that is not withdrawn, once for each zone and floor that it names."""
    return (part for report in reports if not report.withdraws for part in report.parts)


def reported_overtime(reports: Iterable[Report]) -> Iterator[tuple[str, dt.date]]:
    """Each zone that is reported to work a day off, with the date."""
    for part in parts_in_force(report for report in reports if report.kind == "overtime"):
        if part.zone and part.date:
            yield part.zone, part.date
