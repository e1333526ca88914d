"""A tower on one morning, laid out in flat arrays for the compiled simulator."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from floorcycle.engines.simulation import LONG_AGO, RANDOM_BITS, Ints, Network, ints, network
from floorcycle.model.plan import Place, Plan, Tower, ZoneFloor
from floorcycle.model.project import Zone
from floorcycle.model.situation import Past, Situation

Records = NDArray[Any]
NONE = -1


def _record(whole: str, real: str) -> np.dtype[Any]:
    return np.dtype([*((name, np.int64) for name in whole.split()), *((name, np.float64) for name in real.split())])


# One zone's floor. Its activities have the `count` slots from `first_slot`, and rows of the network from `first_row`.
# `begun` of them are history. `below`, `site_below` and `first_supplier` are numbers of other floors, or NONE.
# Days `stops_from` to `stops_until` are flagged in `Course.stopped` from `first_stop` on.
FLOOR = _record(
    "first_slot first_row count begun opening below is_site is_over first_supplier earliest_end baseline_end "
    "stops_from stops_until first_stop site_below needed_by transit_days window_offset window_days max_early_days",
    "end_penalty extra_per_day early_per_day late_per_day",
)
# One activity on one floor. It overruns if a random number is below `threshold`; `decay` is log(1 - 1 / mean days).
SLOT = _record("earliest days baseline driver threshold", "decay penalty")


class Course(NamedTuple):
    """`floors` are in the tower's order. `order` holds each floor's positions as `push` takes them, history first."""

    net: Network
    floors: Records
    slots: Records
    order: Ints
    stopped: Ints


class DriverKey(NamedTuple):
    zone: str
    activity: str


def lay_out(tower: Tower, plan: Plan, today: int | None) -> tuple[Course, dict[DriverKey, str]]:
    """The course, and the name of each driver that its slots number. The plan must keep the tower's rules."""
    layout = _Layout(_situation(tower, plan, LONG_AGO if today is None else today))
    for floor in tower.values():
        layout.add(floor)
    return layout.course(), layout.names


def _situation(tower: Tower, plan: Plan, today: int) -> Situation:
    """No drawn overrun can disturb history: it only lengthens work that is under way, into days from today on."""
    history = {
        place: Past({n: day for n, day in enumerate(t.starts) if day < today}, t.end if t.end < today else None)
        for place, t in plan.items()
    }
    return Situation(tower, plan, today, history)


class _Layout:
    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        self._number: dict[Place | None, int] = {None: NONE} | {place: k for k, place in enumerate(situation.tower)}
        self._floors = np.zeros(len(situation.tower), FLOOR)
        self._slots = np.zeros(sum(len(floor.durations) for floor in situation.tower.values()), SLOT)
        self._order: list[int] = []
        self._stopped: list[bool] = []
        self._first_stops: dict[frozenset[int], tuple[int, int, int]] = {frozenset(): (LONG_AGO, LONG_AGO, 0)}
        self._staffed: list[tuple[Zone, tuple[int, ...], bool]] = []
        self._drivers: dict[DriverKey, int] = {}
        self.names: dict[DriverKey, str] = {}
        # Floors of one cycle share their zone, so what follows from it is worked out once.
        self._first_rows: dict[tuple[int, tuple[int, ...]], int] = {}
        self._typical_slots: dict[int, Records] = {}
        self._orders: dict[tuple[int, tuple[int, ...]], list[int]] = {}

    def course(self) -> Course:
        return Course(network(self._staffed), self._floors, self._slots, ints(self._order), ints(self._stopped))

    def add(self, floor: ZoneFloor) -> None:
        situation, zone = self._situation, floor.zone
        timing, past = situation.previous[floor.place], situation.history[floor.place]
        first_slot, count = len(self._order), len(zone.activities)
        slots = self._slots[first_slot : first_slot + count]
        slots[:] = self._slots_of(zone)
        slots["days"], slots["baseline"] = floor.durations, floor.baseline.starts
        slots["earliest"] = np.maximum(situation.earliest_starts(floor), floor.baseline.starts)
        for n, day in past.starts.items():
            slots["earliest"][n] = day
            if floor.finish(n, day) <= situation.today:
                slots["threshold"][n] = 0
        self._order += [*past.starts, *(n for n in self._in_order(zone, timing.starts) if n not in past.starts)]

        row = self._floors[self._number[floor.place]]
        row["first_slot"], row["count"], row["begun"] = first_slot, count, len(past.starts)
        row["first_row"] = self._first_row(zone, floor.capacity(timing.extra))
        row["opening"], row["below"] = slots["earliest"].min(), self._number[floor.below]
        row["is_site"], row["is_over"] = floor.is_site, past.end is not None
        row["first_supplier"] = self._number[(*floor.suppliers, floor.place)[0]]
        row["earliest_end"] = max(situation.earliest_end(floor), floor.baseline.end) if past.end is None else past.end
        row["baseline_end"], row["end_penalty"] = floor.baseline.end, zone.end_penalty
        row["extra_per_day"] = zone.crew_cost(timing.extra)
        row["stops_from"], row["stops_until"], row["first_stop"] = self._stops(floor.stopped)
        if delivery := floor.delivery:
            row["site_below"], row["transit_days"] = self._number[delivery.site_below], delivery.transit_days
            row["needed_by"] = delivery.waiting[0] if len(delivery.waiting) == 1 else NONE
            row["window_offset"], row["window_days"] = delivery.window_offset, delivery.window_days
            row["max_early_days"] = NONE if zone.max_early_days is None else zone.max_early_days
            row["early_per_day"], row["late_per_day"] = floor.rates.early_per_day, floor.rates.late_per_day

    def _slots_of(self, zone: Zone) -> Records:
        if id(zone) not in self._typical_slots:
            slots = self._typical_slots[id(zone)] = np.zeros(len(zone.activities), SLOT)
            for slot, activity in zip(slots, zone.activities, strict=True):
                key = DriverKey(zone.id, activity.id)
                self.names[key] = activity.name
                slot["driver"] = self._drivers.setdefault(key, len(self._drivers))
                slot["threshold"], slot["penalty"] = round(activity.risk * 2**RANDOM_BITS), activity.penalty
                slot["decay"] = math.log1p(-1 / activity.risk_days) if activity.risk_days > 1 else -math.inf
        return self._typical_slots[id(zone)]

    def _in_order(self, zone: Zone, starts: tuple[int, ...]) -> list[int]:
        key = (id(zone), tuple(day - starts[0] for day in starts))
        if key not in self._orders:
            self._orders[key] = zone.in_order(starts)
        return self._orders[key]

    def _first_row(self, zone: Zone, capacity: tuple[int, ...]) -> int:
        if (id(zone), capacity) not in self._first_rows:
            self._first_rows[id(zone), capacity] = sum(len(other.activities) for other, _, _ in self._staffed)
            self._staffed.append((zone, capacity, False))
        return self._first_rows[id(zone), capacity]

    def _stops(self, stopped: frozenset[int]) -> tuple[int, int, int]:
        if stopped not in self._first_stops:
            days = range(min(stopped), max(stopped) + 1)
            self._first_stops[stopped] = (days.start, days.stop, len(self._stopped))
            self._stopped += [day in stopped for day in days]
        return self._first_stops[stopped]
