"""The data that the page's scripts draw from. Floors that are alike share a layout, which keeps a tall tower small."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

from floorcycle.app.views.factories import Factory
from floorcycle.app.views.page_risk import FloorRow
from floorcycle.core.calendar import Calendar
from floorcycle.files.listings import wording
from floorcycle.files.listings.call_offs import agreed_arrival
from floorcycle.files.listings.contract_dates import contract_dates
from floorcycle.files.listings.dates import Today
from floorcycle.files.listings.work import label, rework_of
from floorcycle.tower.model.plan import Delivery, ZoneFloor, all_deliveries, floors_by_zone, site_floors
from floorcycle.tower.records.revision import Revision

Json = dict[str, Any]


def chart_data(revision: Revision, today: Today | None, risk: Sequence[FloorRow], factories: Sequence[Factory]) -> Json:
    """Times are steps. Each firm names its calendar, of which the first is the site's."""
    shapes, firms, static = _Shapes(revision), floors_by_zone(revision.tower), revision.cycle.static
    times, dates = list(dict.fromkeys(floors[0].time for floors in firms.values())), _dates_drawn(revision)
    drawn = [
        {
            "id": firm,
            "name": wording.firm(floors[0]),
            "site": floors[0].is_site,
            "calendar": times.index(floors[0].time),
            "overlaps": any(floor.zone.open_floors > 1 for floor in floors),
            "stopped": sorted(floors[0].stopped),
            "shortages": [
                {"resource": resource.name, "first": each.steps.start, "stop": each.steps.stop, "amount": each.amount}
                for resource, shortages in zip(floors[-1].zone.resources, floors[-1].shortages, strict=False)
                for each in shortages
            ],
            "bookings": [booking._asdict() for booking in revision.bookings if booking.zone == firm],
            "floors": [_floor(revision, floor) | shapes.of(floor) for floor in floors],
        }
        for firm, floors in firms.items()
    ]
    operation, names = revision.project.operation, revision.project.floor_names
    return {
        "stepsPerDay": revision.time.steps_per_day,
        "dayStarts": 60 * operation.day_starts.hour + operation.day_starts.minute,
        "dayMinutes": float(60 * operation.hours_per_day),
        "specialFloors": revision.project.special_floors,
        "milestones": [
            {"name": m.name, "floor": m.floor, "date": str(m.date), "verdict": m.verdict}
            for m in contract_dates(revision)
        ],
        "yards": [{"id": f.id, "unit": f.unit, "stock": f.stock} for f in factories if f.stock],
        "calendars": [_calendar(time.calendar, *dates) for time in times],
        "today": {"day": today.day, "date": str(today.date)} if today else None,
        "hasFacts": bool(revision.facts),
        "floors": revision.baseline.floors,
        "floorNames": [[names.name(n), names.label(n)] for n in range(1, len(names.names) + 1)],
        "currentFloor": _current_floor(revision, today),
        "firms": drawn,
        "cycles": list(shapes.cycles.values()),
        "layouts": list(shapes.layouts.values()),
        "frontier": [
            {"days": p.work_days, "cost": float(p.objective), "chosen": p.work_days == static.work_days}
            for p in static.frontier
        ],
        "risk": [{"floor": row.floor, "late": row.late_days, "dates": list(map(str, row.dates))} for row in risk],
    }


class _Shapes:
    """A `cycle` is one floor's data and baseline, a `layout` its plan. Each counts steps from its first start."""

    def __init__(self, revision: Revision) -> None:
        self.cycles: dict[int, Json] = {}
        self.layouts: dict[int, Json] = {}
        self._revision = revision
        self._cycle_numbers: dict[object, int] = {}
        self._layout_numbers: dict[object, int] = {}

    def of(self, floor: ZoneFloor) -> Json:
        return {"cycle": self._cycle(floor), "layout": self._layout(floor)}

    def _cycle(self, floor: ZoneFloor) -> int:
        zone, first = floor.zone, min(floor.baseline.starts)
        starts = tuple(step - first for step in floor.baseline.starts)
        number = self._cycle_numbers.setdefault((id(zone), floor.crew, starts), len(self.cycles))
        if number not in self.cycles:
            self.cycles[number] = {
                "names": list(map(label, zone.activities)),
                "needs": [activity.needs for activity in zone.activities],
                "durations": zone.durations,
                "starts": starts,
                "resources": [resource.name for resource in zone.resources],
                "crew": floor.crew,
            }
        return number

    def _layout(self, floor: ZoneFloor) -> int:
        timing = self._revision.plan[floor.place]
        first = min(timing.starts)
        layout = {
            "starts": tuple(step - first for step in timing.starts),
            "finishes": tuple(step - first for step in floor.finishes(timing)),
            "durations": floor.durations,
            "buffers": tuple(self._revision.buffers[floor.place]),
            "extra": timing.extra,
        }
        number = self._layout_numbers.setdefault(tuple(layout.values()), len(self.layouts))
        self.layouts[number] = layout
        return number


def _floor(revision: Revision, floor: ZoneFloor) -> Json:
    timing = revision.plan[floor.place]
    drawn: Json = {
        "floor": floor.place.floor,
        "first": min(timing.starts),
        "baselineFirst": min(floor.baseline.starts),
        "stop": floor.site_time.convert(timing.end, floor.time),
        "end": timing.end,
        "baselineEnd": floor.baseline.end,
        "deliveries": [] if floor.is_site else [_delivery(revision, delivery) for delivery in floor.deliveries],
    }
    if floor.facts:
        drawn["facts"] = {n: fact.state for n, fact in floor.facts.items()}
    if floor.rework:
        drawn["rework"] = [
            {"name": work.label, "needs": work.activity.needs, "start": work.start, "finish": work.finish}
            for work in rework_of(revision, floor)
        ]
    if floor.holds:
        drawn["holds"] = {n: str(floor.time.date(step)) for n, step in sorted(floor.holds.items())}
    return drawn


def _delivery(revision: Revision, delivery: Delivery) -> Json:
    plan = revision.plan
    opens, closes = delivery.window(plan)
    return {
        "id": delivery.id,
        "dispatch": delivery.dispatch(plan),
        "agreed": agreed_arrival(revision, delivery),
        "arrival": delivery.arrival(plan),
        "opens": opens,
        "closes": closes,
        "used": delivery.first_use(plan),
    }


def _current_floor(revision: Revision, today: Today | None) -> int:
    ends = ((floor.place.floor, revision.plan[floor.place].end) for floor in site_floors(revision.tower))
    return next(
        (floor for floor, end in ends if not today or revision.time.day_up(end) > today.day), revision.baseline.floors
    )


def _dates_drawn(revision: Revision) -> tuple[dt.date, dt.date]:
    dates = []
    for place, floor in revision.tower.items():
        for timing in (revision.plan[place], floor.baseline):
            dates += [floor.time.date(min(timing.starts)), revision.time.date(timing.end)]
    for row in revision.rework_rows:
        dates += map(revision.calendars.of(row.rework.work.zone).date, (row.start, row.finish))
    for delivery in all_deliveries(revision.tower):
        dates += map(revision.time.date, (delivery.arrival(revision.plan), *delivery.window(revision.plan)))
    return min(dates), max(dates)


def _calendar(calendar: Calendar, first: dt.date, last: dt.date) -> Json:
    """Each working day's date, as days since the first, with a day to spare on either side."""
    day = calendar.day(first) - 1
    ordinals = calendar.working_ordinals(calendar.date(day).toordinal(), calendar.day(last) + 2 - day)
    return {"firstDay": day, "firstDate": str(calendar.date(day)), "offsets": [n - ordinals[0] for n in ordinals]}
