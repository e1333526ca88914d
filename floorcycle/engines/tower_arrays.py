"""A reschedule laid out in flat arrays, for the compiled annealer.

Floors are numbered in the tower's order, and activities floor after floor. Days count from `origin`, so that they
can index the calendars. Floors with the same activities share one run of `links` and `needs`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from floorcycle.model.goal import Goal
from floorcycle.model.plan import Place, Plan, Timing, ZoneFloor, site_floors
from floorcycle.model.project import Zone
from floorcycle.model.situation import Situation

Array = NDArray[Any]
NONE = -1
NEVER = 2**30


def _record(whole: str, real: str = "") -> np.dtype[Any]:
    return np.dtype([(n, np.int32) for n in whole.split()] + [(n, np.float64) for n in real.split()], align=True)


FLOOR = _record(
    "first count shape resources first_crew calendar below above site site_below suppliers is_over needed_by "
    "transit window_offset window_days max_early baseline_end previous_end earliest_end goal_first goal_last",
    "end_penalty early_rate late_rate urgency heat",
)
WORK = _record("duration baseline previous earliest begun", "penalty")
SHAPE = _record("first_in last_in first_out last_out compact_order")
LINK = _record("other from_finish to_finish lag")
CREW = _record("size booked most", "cost")
FLOOR_STATE = _record("end end_target follows_window first_start last_finish", "work_cost cost")
WORK_STATE = _record("order target start finish")


class Problem(NamedTuple):
    """`worked[c, day]` counts a calendar's unstopped days before `day`, and `nth_day[c, n]` undoes that."""

    floors: Array
    work: Array
    shapes: Array
    links: Array
    needs: Array
    crews: Array
    worked: Array
    nth_day: Array
    move_cost: float


class State(NamedTuple):
    """A plan as the annealer holds it: each floor's order, target days and extra crew, and what they lead to."""

    floors: Array
    work: Array
    extra: Array

    def copy(self) -> "State":
        return State(self.floors.copy(), self.work.copy(), self.extra.copy())


class Layout:
    """`plan` only sets how far the calendars reach. `unit` is the smallest difference between two costs."""

    def __init__(self, situation: Situation, plan: Plan, unit: float) -> None:
        self._situation = situation
        self._floors = list(situation.tower.values())
        self._number = {floor.place: n for n, floor in enumerate(self._floors)}
        self.origin = min(situation.today, *(min(timing.starts) for timing in plan.values())) - 1
        longest = max(sum(f.durations) + sum(abs(arc.lag) for arc in f.zone.arcs) for f in self._floors)
        latest = max(max(plan[f.place].end, f.baseline.end, max(f.stopped, default=0)) for f in self._floors)
        self._days = latest + 2 * longest + 2 - self.origin
        self.problem = self._lay_out(unit)

    def aim_at(self, goal: Goal, urgency: float) -> None:
        """Each day by which a site floor misses the goal costs `urgency`. With no lag set, the goal is the baseline."""
        top = site_floors(self._situation.tower)[-1].place.floor
        for row, floor in zip(self.problem.floors, self._floors, strict=True):
            first, last = goal.end_limits(floor, top)
            if goal.may_hire and goal.lag is None and floor.is_site:
                last = floor.baseline.end
            row["goal_first"] = -NEVER if first is None else first - self.origin
            row["goal_last"] = NEVER if last is None else last - self.origin
            row["urgency"] = urgency
        crews = self.problem.crews
        most = [n for floor in self._floors for n in self._situation.most_extra(floor)]
        crews["most"] = most if goal.may_hire else crews["booked"]

    def state(self, plan: Plan) -> State:
        """Targets that rebuild the plan exactly: the baseline's days wherever waiting explains the rest."""
        floors, work = np.zeros(len(self._floors), FLOOR_STATE), np.zeros(len(self.problem.work), WORK_STATE)
        timings = [plan[floor.place] for floor in self._floors]
        floors["end_target"] = [timing.end - self.origin for timing in timings]
        work["target"] = [day - self.origin for timing in timings for day in timing.starts]
        orders: dict[tuple[int, ...], list[int]] = {}
        order: list[int] = []
        for floor, timing in zip(self._floors, timings, strict=True):
            key = (id(floor.zone), *(day - timing.end for day in timing.starts))
            if key not in orders:
                orders[key] = floor.zone.in_order(timing.starts)
            order += orders[key]
        work["order"] = order
        return State(floors, work, np.array([n for timing in timings for n in timing.extra], np.int32))

    def plan(self, state: State) -> Plan:
        starts = (state.work["start"] + self.origin).tolist()
        ends, extra = (state.floors["end"] + self.origin).tolist(), state.extra.tolist()
        rows = self.problem.floors[["first", "count", "first_crew", "resources"]].tolist()
        return {
            floor.place: Timing(tuple(starts[first : first + count]), end, tuple(extra[crew : crew + kinds]))
            for floor, end, (first, count, crew, kinds) in zip(self._floors, ends, rows, strict=True)
        }

    def _lay_out(self, unit: float) -> Problem:
        floors = np.zeros(len(self._floors), FLOOR)
        floors["above"] = NONE
        work: list[tuple[Any, ...]] = []
        crews: list[tuple[Any, ...]] = []
        shapes, calendars = _Shapes(max(len(f.crew) for f in self._floors)), dict[frozenset[int], int]()
        for n, floor in enumerate(self._floors):
            row, booked = floors[n], self._situation.previous[floor.place].extra
            row["first"], row["first_crew"], row["shape"] = len(work), len(crews), shapes.of(floor)
            row["calendar"] = calendars.setdefault(floor.stopped, len(calendars))
            self._describe(row, floor)
            if floor.below:
                floors[self._number[floor.below]]["above"] = n
            work += self._work(floor)
            costs = [float(resource.cost) for resource in floor.zone.resources]
            crews += zip(floor.crew, booked, booked, costs, strict=True)
        worked, nth_day = self._calendars(list(calendars))
        # Days moved only break ties: all of them together must weigh less than one unit of cost.
        move_cost = unit / (20.0 * len(work) + 1000.0)
        arrays = np.array(shapes.rows, SHAPE), np.array(shapes.links, LINK), np.array(shapes.needs, np.int32)
        return Problem(floors, np.array(work, WORK), *arrays, np.array(crews, CREW), worked, nth_day, move_cost)

    def _describe(self, row: Any, floor: ZoneFloor) -> None:
        zone, delivery, situation = floor.zone, floor.delivery, self._situation
        row["count"], row["resources"], row["suppliers"] = len(zone.activities), len(floor.crew), len(floor.suppliers)
        row["below"], row["is_over"] = self._number_of(floor.below), situation.is_over(floor.place)
        row["baseline_end"] = floor.baseline.end - self.origin
        row["previous_end"] = situation.previous[floor.place].end - self.origin
        row["earliest_end"] = situation.earliest_end(floor) - self.origin
        row["end_penalty"] = zone.end_penalty
        row["heat"] = sum(activity.penalty for activity in zone.activities) / len(zone.activities) or zone.end_penalty
        row["site"] = self._number_of(delivery.site if delivery else None)
        if delivery:
            row["site_below"] = self._number_of(delivery.site_below)
            row["needed_by"] = delivery.waiting[0] if zone.needed_by else NONE
            row["transit"], row["window_days"] = delivery.transit_days, delivery.window_days
            row["window_offset"] = delivery.window_offset - (0 if delivery.site_below else self.origin)
            row["max_early"] = NEVER if zone.max_early_days is None else zone.max_early_days
            row["early_rate"], row["late_rate"] = floor.rates.early_per_day, floor.rates.late_per_day

    def _work(self, floor: ZoneFloor) -> list[tuple[Any, ...]]:
        situation, origin = self._situation, self.origin
        begun, previous = situation.history[floor.place].starts, situation.previous[floor.place].starts
        days = zip(floor.durations, floor.baseline.starts, previous, situation.earliest_starts(floor), strict=True)
        return [
            (duration, agreed - origin, was - origin, earliest - origin, n in begun, floor.zone.activities[n].penalty)
            for n, (duration, agreed, was, earliest) in enumerate(days)
        ]

    def _calendars(self, stoppages: list[frozenset[int]]) -> tuple[Array, Array]:
        worked = np.zeros((len(stoppages), self._days + 1), np.int32)
        nth_day = np.full_like(worked, NEVER)
        for row, stopped in enumerate(stoppages):
            is_open = np.ones(self._days, bool)
            is_open[[day - self.origin for day in stopped if day >= self.origin]] = False
            worked[row, 1:] = np.cumsum(is_open)
            nth_day[row, : worked[row, -1]] = np.flatnonzero(is_open)
        return worked, nth_day

    def _number_of(self, place: Place | None) -> int:
        return NONE if place is None else self._number[place]


class _Shapes:
    def __init__(self, resources: int) -> None:
        self.rows: list[tuple[int, ...]] = []
        self.links: list[tuple[int, ...]] = []
        self.needs: list[tuple[int, ...]] = []
        self._resources = max(resources, 1)
        self._first: dict[int, int] = {}

    def of(self, floor: ZoneFloor) -> int:
        if id(floor.zone) not in self._first:
            self._first[id(floor.zone)] = len(self.rows)
            self._add(floor.zone, floor.zone.in_order(floor.static.compact_starts))
        return self._first[id(floor.zone)]

    def _add(self, zone: Zone, compact_order: list[int]) -> None:
        for n, activity in enumerate(zone.activities):
            first_in = len(self.links)
            self.links += [(arc.before, arc.from_finish, arc.to_finish, arc.lag) for arc in zone.incoming[n]]
            first_out = len(self.links)
            self.links += [(arc.after, arc.from_finish, arc.to_finish, arc.lag) for arc in zone.outgoing[n]]
            self.rows.append((first_in, first_out, first_out, len(self.links), compact_order[n]))
            self.needs.append((*activity.needs, *[0] * (self._resources - len(activity.needs))))
