"""The rules of a tower, written as a `Problem`. Each rule is stated here and nowhere else."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from floorcycle.model.calendar import Calendar, WorkingTime
from floorcycle.model.cycle import ZonePlan
from floorcycle.model.plan import NO_STOPS, Booking, Delivery, Place, Timing, Tower, ZoneFloor
from floorcycle.model.problem import ANY_TIME, Cost, FloorTasks, Hire, Lag, Problem, Resource, Task
from floorcycle.model.project import Link, Rates, Zone

_EVERY_DAY = Calendar(dt.date(2000, 1, 1), frozenset(range(7)))
_NO_RATES = Rates(*[Decimal(0)] * 6)


def formulate(tower: Tower, bookings: Iterable[Booking] = (), real_dates: bool = True) -> Problem:
    """The problem of a tower. Without `real_dates`, an elapsed lag counts its most working steps."""
    return _Formulation(tower, real_dates).problem(bookings)


def run_of_floors(
    zone: Zone, crew: Sequence[int], starts: Sequence[int] = (), span: int = 0, period: int = 0, floors: int = 1
) -> Problem:
    """One zone alone. Its baseline is a typical floor that ends at `span`, repeated every `period` steps."""
    time, starts = WorkingTime(_EVERY_DAY, zone.steps_per_day), starts or (0,) * len(zone.activities)
    tower = {}
    for n in range(floors):
        place, opens_after = Place(zone.id, n + 1), n + 1 - zone.open_floors
        tower[place] = ZoneFloor(
            *(place, zone, False, _NO_RATES, ZonePlan(tuple(crew), tuple(starts), 0, 0), period or 1, time, time),
            baseline=Timing(tuple(start + n * period for start in starts), span + n * period, (0,) * len(crew)),
            below=Place(zone.id, n) if n else None,
            opens_after=Place(zone.id, opens_after) if opens_after > 0 else None,
            durations=zone.durations,
            holds={},
            stopped=NO_STOPS,
            deliveries=(),
        )
    return formulate(tower, real_dates=False)


def floors_to_repeat(zone: Zone) -> int:
    """How many floors in a row show every way in which a repeating floor meets another."""
    return max([zone.open_floors, *(abs(arc.floors_up) for arc in zone.all_arcs)]) + 1 if zone.is_cyclic else 1


class _Formulation:
    def __init__(self, tower: Tower, real_dates: bool) -> None:
        self._tower, self._real_dates = tower, real_dates
        self._first: dict[Place, int] = {}
        self._end: dict[Place, int] = {}
        self._top: dict[str, int] = {}
        count = 0
        for place, floor in tower.items():
            self._first[place], self._top[place.zone] = count, place.floor
            count += len(floor.durations) + len(floor.baseline.dispatches) + 1
            self._end[place] = count - 1
        self._resources: list[Resource] = []
        self._shared: dict[tuple[str, str], int] = {}
        self._hires: list[Hire] = []
        self._costs: list[Cost] = []
        self._holdbacks: dict[int, Lag] = {}
        self._alike: dict[Any, list[Task]] = {}
        self._outlines: dict[int, _Outline] = {}

    def problem(self, bookings: Iterable[Booking]) -> Problem:
        tasks: list[Task] = []
        baseline: list[int] = []
        floors = []
        for number, floor in enumerate(self._tower.values()):
            if id(floor.zone) not in self._outlines:
                self._outlines[id(floor.zone)] = _Outline(floor.zone)
            floors.append(self._label(floor, number))
            tasks += self._work(floor)
            tasks += self._milestones(floor)
            baseline += (*floor.baseline.starts, *floor.baseline.dispatches, floor.baseline.end)
        self._hires += (Hire(self._shared[b.zone, b.resource], None, range(b.first, b.stop)) for b in bookings)
        return Problem(tasks, floors, self._resources, baseline, self._hires, self._costs, self._holdbacks)

    def _label(self, floor: ZoneFloor, number: int) -> FloorTasks:
        first, zone, static = self._first[floor.place], floor.zone, floor.static
        is_typical = len(static.compact_starts) == len(zone.activities) and not any(a.floors for a in zone.special)
        is_bound = is_typical and static.shortest_bound > 0 and self._is_no_shorter(floor)
        return FloorTasks(
            floor.place,
            range(first, first + len(floor.durations)),
            self._end[floor.place],
            tuple(self._crews(floor, number)),
            floor.is_site,
            zone.open_floors,
            self._end[floor.opens_after] if floor.opens_after else None,
            floor.period,
            zone.steps(static.shortest_bound - 1) + 1 if is_bound else 0,
            static.compact_starts if is_typical else floor.baseline.starts,
            may_hire=floor.is_site,
        )

    def _is_no_shorter(self, floor: ZoneFloor) -> bool:
        """Whether a floor surely takes as long as the static plan's shortest."""
        zone, outline = floor.zone, self._outlines[id(floor.zone)]
        if zone.is_cyclic or outline.has_elapsed_lags:
            return False
        if floor.durations == zone.durations and not floor.stopped:
            return True
        # Work that takes longer can start sooner under a link to its finish.
        return not outline.has_lapsing_links and all(map(int.__ge__, floor.durations, zone.durations))

    def _crews(self, floor: ZoneFloor, number: int) -> Iterator[int]:
        """Floors that overlap share their zone's crews. Any other floor has them to itself, and hires for itself."""
        for given, size in zip(floor.zone.resources, floor.crew, strict=True):
            key, index = (floor.place.zone, given.name), len(self._resources)
            resource = Resource(*key, size, given.cost, given.max)
            if floor.zone.open_floors == 1:
                self._hires.append(Hire(index, number))
            elif (index := self._shared.setdefault(key, index)) < len(self._resources):
                self._resources[index] = self._resized(self._resources[index], resource, floor)
            if index == len(self._resources):
                self._resources.append(resource)
            yield index

    def _resized(self, old: Resource, new: Resource, floor: ZoneFloor) -> Resource:
        """After changed data, the larger crew stays until the floor below ends in the baseline."""
        if new.size >= old.size:
            changes = tuple((steps, more + old.size - new.size) for steps, more in old.changes)
            return new._replace(changes=tuple(change for change in changes if change[1] > 0))
        below = [f for f in self._tower.values() if f.place.zone == old.zone and f.place.floor < floor.place.floor]
        # Late work of the floors below must still find its crew.
        needs = (
            a.needs[k] for f in below for k, r in enumerate(f.zone.resources) if r.name == old.name
            for a in f.zone.activities
        )  # fmt: skip
        size = min(max(new.size, *needs), old.size)
        first = min(min(f.baseline.starts) for f in below) - len(below) * floor.period
        kept = range(first, floor.site_time.convert(below[-1].baseline.end, floor.time))
        changes = (*old.changes, (kept, old.size - size)) if size < old.size else old.changes
        return new._replace(size=size, changes=changes)

    def _work(self, floor: ZoneFloor) -> list[Task]:
        """A floor's activities. Floors that are alike, and lie alike among the others, share one list."""
        first, zone = self._first[floor.place], floor.zone
        others = (self._other_floor(floor, up) for up in self._outlines[id(zone)].floors_linked)
        arrivals = floor.deliveries if floor.is_site else ()
        key = (
            *(id(zone), floor.durations, tuple(floor.holds.items()), id(floor.stopped), id(floor.time)),
            floor.opens_after and first - self._end[floor.opens_after],
            *(other and (first - self._first[other.place], id(other.zone)) for other in others),
            *((first - self._dispatch(delivery), delivery.transit, delivery.waiting) for delivery in arrivals),
        )
        if key not in self._alike:
            self._alike[key] = [self._activity(floor, n) for n in range(len(zone.activities))]
        return self._alike[key]

    def _activity(self, floor: ZoneFloor, n: int) -> Task:
        zone, activity = floor.zone, floor.zone.activities[n]
        # A milestone takes no workers, whatever it names. If it overruns, it can take no more than there are.
        needs = activity.needs if floor.durations[n] else tuple(map(min, activity.needs, floor.crew))
        return Task(
            *("work", activity.id, floor.time, tuple(self._lags(floor, n)), activity.penalty),
            notice=zone.steps(zone.notice_days),
            duration=floor.durations[n],
            needs=tuple((k, need) for k, need in enumerate(needs) if need),
            release=max(floor.holds.get(n, ANY_TIME), 0 if floor.is_site else ANY_TIME),
            stopped=floor.stopped,
            risk=activity.risk,
            risk_steps=activity.risk_days * zone.steps_per_day,
        )

    def _lags(self, floor: ZoneFloor, n: int) -> Iterator[Lag]:
        """All that an activity waits for. What holds for the whole floor is put on the work that leads it."""
        task, zone = self._first[floor.place] + n, floor.zone
        activity, leads = zone.activities[n], n in self._outlines[id(zone)].leading
        for link in activity.links:
            before = self._find(floor, link.floors_up, link.predecessor)
            if before is not None and before != task:
                yield self._link(task - before, link)
        if zone.open_floors > 1 and (below := self._find(floor, -1, activity.id)) is not None:
            yield Lag(task - below, "overtaking")
        if floor.opens_after and leads:
            yield Lag(task - self._end[floor.opens_after], "opening", elapsed=_crossing(floor))
        for delivery in floor.deliveries if floor.is_site else ():
            if n in delivery.waiting and (leads or delivery.needed_by or n == delivery.for_activity):
                yield Lag(task - self._dispatch(delivery), "delivery", delivery.transit)

    def _link(self, back: int, link: Link) -> Lag:
        lag = Lag(back, "link", link.lag, link.kind[0] == "F", link.kind[1] == "F", link.lapses)
        return lag._replace(minimum=0, elapsed=link.elapsed) if link.elapsed and self._real_dates else lag

    def _milestones(self, floor: ZoneFloor) -> Iterator[Task]:
        """A supplier's named dispatches, and the floor's end."""
        first, end, zone = self._first[floor.place], self._end[floor.place], floor.zone
        notice, crossing, release = zone.steps(zone.notice_days), _crossing(floor), ANY_TIME
        lags = [Lag(end - first - n, "end", 0, True, elapsed=crossing) for n in self._outlines[id(zone)].trailing]
        if floor.below and zone.open_floors > 1:
            lags.append(Lag(end - self._end[floor.below], "order"))
        for delivery in () if floor.is_site else floor.deliveries:
            dispatch, (limit, first_step) = self._dispatch(delivery), self._meet_the_window(floor, delivery)
            if delivery.row is None:
                lags, release = [*lags, *limit], first_step
            else:
                ready = Lag(dispatch - first - delivery.row, "ready", 0, True, elapsed=crossing)
                yield Task("dispatch", delivery.id, floor.site_time, (ready, *limit), notice=notice, release=first_step)
                lags.append(Lag(end - dispatch, "end"))
        self._costs += (Cost("milestone", end, m.per_day, end, None, floor.due(m)) for m in floor.milestones)
        yield Task("end", "", floor.site_time, tuple(lags), zone.end_penalty, notice, release=release)

    def _meet_the_window(self, floor: ZoneFloor, delivery: Delivery) -> tuple[tuple[Lag, ...], int]:
        """Price a delivery's window. Gives the lag, or the release, that holds it to `max_early_days`."""
        if delivery.site not in self._tower:
            return (), ANY_TIME
        dispatch, rates = self._dispatch(delivery), floor.rates
        closes = self._end[delivery.site_below] if delivery.site_below else None
        if delivery.for_activity is not None:
            closes = self._first[delivery.site] + delivery.for_activity
        latest = delivery.window_offset - delivery.transit
        self._costs.append(
            Cost("early", dispatch, rates.early_per_day, closes, dispatch, delivery.window_steps - latest)
        )
        self._costs.append(Cost("late", dispatch, rates.late_per_day, dispatch, closes, latest))
        if floor.zone.max_early_days is None:
            return (), ANY_TIME
        earliest = latest - delivery.window_steps - floor.zone.steps(floor.zone.max_early_days)
        if closes is None:
            return (), earliest
        lag = Lag(dispatch - closes, "max_early", earliest, lapses=True)
        if delivery.for_activity is None:
            return (lag,), ANY_TIME
        self._holdbacks[dispatch] = lag
        return (), ANY_TIME

    def _dispatch(self, delivery: Delivery) -> int:
        place = delivery.supplier
        if delivery.number is None:
            return self._end[place]
        return self._first[place] + len(self._tower[place].durations) + delivery.number

    def _other_floor(self, floor: ZoneFloor, floors_up: int) -> ZoneFloor | None:
        """Above the top there is the top floor, and below the first there is none."""
        zone, number = floor.place
        return self._tower.get(Place(zone, min(number + floors_up, self._top[zone])))

    def _find(self, floor: ZoneFloor, floors_up: int, activity: str) -> int | None:
        other = self._other_floor(floor, floors_up) if floors_up else floor
        if other is None or activity not in other.zone.position:
            return None
        return self._first[other.place] + other.zone.position[activity]


class _Outline:
    """The activities that nothing in their floor must precede, or must follow."""

    def __init__(self, zone: Zone) -> None:
        self.leading = {n for n, arcs in enumerate(zone.incoming) if all(arc.lapses for arc in arcs)}
        self.trailing = [n for n, arcs in enumerate(zone.outgoing) if all(a.lapses or not a.from_finish for a in arcs)]
        links = [link for activity in zone.activities for link in activity.links]
        self.floors_linked = sorted({-1, *(link.floors_up for link in links)})
        self.has_elapsed_lags = any(link.elapsed for link in links)
        self.has_lapsing_links = any(link.lapses for link in links)


def _crossing(floor: ZoneFloor) -> int | None:
    return None if floor.time is floor.site_time else 0
