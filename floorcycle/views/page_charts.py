"""The data that the page's scripts draw from. Floors that are alike share a layout, which keeps a tall tower small."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

from floorcycle.model.calendar import Calendar
from floorcycle.model.plan import ZoneFloor, first_use, site_floors
from floorcycle.model.revision import Revision
from floorcycle.views.page_dates import Today
from floorcycle.views.page_firms import floors_by_firm
from floorcycle.views.page_risk import FloorRow

Json = dict[str, Any]


def chart_data(revision: Revision, today: Today | None, risk: Sequence[FloorRow]) -> Json:
    shapes, firms, static = _Shapes(revision), floors_by_firm(revision), revision.cycle.static
    drawn = [
        {
            "id": firm,
            "site": floors[0].is_site,
            "stopped": sorted(floors[0].stopped),
            "floors": [_floor(revision, floor) | shapes.of(floor) for floor in floors],
        }
        for firm, floors in firms.items()
    ]
    return {
        "calendar": _calendar(revision.calendar, _days_drawn(revision)),
        "today": {"day": today.day, "date": str(today.date)} if today else None,
        "floors": revision.baseline.floors,
        "currentFloor": _current_floor(revision, today),
        "firms": drawn,
        "cycles": shapes.cycles,
        "layouts": shapes.layouts,
        "frontier": [
            {"days": p.work_days, "cost": float(p.objective), "chosen": p.work_days == static.work_days}
            for p in static.frontier
        ],
        "risk": [{"floor": row.floor, "late": row.late_days, "dates": list(map(str, row.dates))} for row in risk],
    }


class _Shapes:
    """A `cycle` is one zone's data and baseline, a `layout` its plan. Each counts days from its floor's end."""

    def __init__(self, revision: Revision) -> None:
        self.cycles: list[Json] = []
        self.layouts: list[Json] = []
        self._revision, self._today = revision, revision.today
        self._cycle_numbers: dict[tuple[int, str], int] = {}
        self._layout_numbers: dict[object, int] = {}

    def of(self, floor: ZoneFloor) -> Json:
        cycle = self._cycle(floor)
        return {"cycle": cycle, "layout": self._layout(floor, cycle)}

    def _cycle(self, floor: ZoneFloor) -> int:
        key = self._revision.baseline.phase(floor.place.floor).first_floor, floor.zone.id
        if key not in self._cycle_numbers:
            self._cycle_numbers[key] = len(self.cycles)
            zone = floor.zone
            self.cycles.append(
                {
                    "names": [f"{activity.id} {activity.name}".strip() for activity in zone.activities],
                    "needs": [activity.needs for activity in zone.activities],
                    "durations": zone.durations,
                    "starts": [day - floor.baseline.end for day in floor.baseline.starts],
                    "resources": [resource.name for resource in zone.resources],
                    "crew": floor.crew,
                }
            )
        return self._cycle_numbers[key]

    def _layout(self, floor: ZoneFloor, cycle: int) -> int:
        timing = self._revision.plan[floor.place]
        end, first = timing.end, min(timing.starts)
        starts = tuple(day - end for day in timing.starts)
        stopped = frozenset(day - end for day in floor.stopped if first <= day <= end)
        begun = 0 if self._today is None else sum(day < self._today for day in timing.starts)
        # All that buffers depend on, so that they are worked out once for floors that are alike.
        key = cycle, starts, floor.durations, timing.extra, stopped, begun
        if key not in self._layout_numbers:
            self._layout_numbers[key] = len(self.layouts)
            self.layouts.append(
                {
                    "starts": starts,
                    "finishes": [day - end for day in floor.finishes(timing)],
                    "durations": floor.durations,
                    "buffers": self._revision.buffer_days(floor.place),
                    "extra": timing.extra,
                }
            )
        return self._layout_numbers[key]


def _floor(revision: Revision, floor: ZoneFloor) -> Json:
    plan = revision.plan
    end = plan[floor.place].end
    drawn: Json = {"floor": floor.place.floor, "end": end, "baselineEnd": floor.baseline.end}
    if delivery := floor.delivery:
        drawn["delivery"] = [end + delivery.transit_days, *delivery.window(plan), first_use(delivery, plan)]
    if floor.holds:
        drawn["holds"] = {n: str(revision.calendar.date(day)) for n, day in sorted(floor.holds.items())}
    return drawn


def _current_floor(revision: Revision, today: Today | None) -> int:
    open_floors = (f.place for f in site_floors(revision.tower) if not today or revision.plan[f.place].end > today.day)
    return next((place.floor for place in open_floors), revision.baseline.floors)


def _days_drawn(revision: Revision) -> range:
    days = []
    for place, floor in revision.tower.items():
        timing = revision.plan[place]
        days += [min(timing.starts), timing.end, min(floor.baseline.starts), floor.baseline.end]
        if floor.delivery:
            days += [timing.end + floor.delivery.transit_days, *floor.delivery.window(revision.plan)]
    return range(min(days) - 1, max(days) + 2)


def _calendar(calendar: Calendar, days: range) -> Json:
    """Each working day's date, as days since the first."""
    first, last = calendar.date(days[0]), calendar.date(days[-1])
    offsets = [n for n in range((last - first).days + 1) if calendar.is_working(first + dt.timedelta(n))]
    return {"firstDay": days[0], "firstDate": str(first), "offsets": offsets}
