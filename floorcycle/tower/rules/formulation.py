"""The rules of a tower, written as a `Problem`. Each rule is stated here and nowhere else."""

import datetime as dt
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from floorcycle.core.calendar import Calendar, WorkingTime
from floorcycle.core.elements import Cost, FloorTasks, Lag, Task
from floorcycle.core.pace import ANY_TIME, NO_STOPS, slowdowns_of
from floorcycle.core.problem import Problem
from floorcycle.tower.model.cycle import ZonePlan
from floorcycle.tower.model.plan import Booking, DayOff, Delivery, Place, Rework, Timing, Tower, Work, ZoneFloor
from floorcycle.tower.model.project import Link, Rates, Zone
from floorcycle.tower.rules.crew_pools import CrewPools

_EVERY_DAY = Calendar(dt.date(2000, 1, 1), frozenset(range(7)))
_NO_RATES = Rates(*[Decimal(0)] * 6)


class Terms(NamedTuple):
    """What holds beside the tower itself: what is booked, the suppliers that may hire, and the rework already planned.

    Without `real_dates`, an elapsed lag counts its most working steps. On floors with facts, and on those that
    are `reported`, work may have skipped its links. So no lag is left out there because other lags imply it.
    """

    bookings: Sequence[Booking] = ()
    days_off: Sequence[DayOff] = ()
    hiring: Container[str] = ()
    planned_rework: Container[Work] = ()
    real_dates: bool = True
    reported: Container[Place] = ()


def formulate(tower: Tower, terms: Terms | None = None) -> Problem:
    return _Formulation(tower, terms or Terms()).problem()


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
    return formulate(tower, Terms(real_dates=False))


def floors_to_repeat(zone: Zone) -> int:
    """How many floors in a row show every way in which a repeating floor meets another."""
    return max([zone.open_floors, *(abs(arc.floors_up) for arc in zone.all_arcs)]) + 1 if zone.is_cyclic else 1


class _Formulation:
    def __init__(self, tower: Tower, terms: Terms) -> None:
        self._tower, self._terms, self._crews = tower, terms, CrewPools(tower)
        self._first: dict[Place, int] = {}
        self._end: dict[Place, int] = {}
        self._top: dict[str, int] = {}
        count = 0
        for place, floor in tower.items():
            self._first[place], self._top[place.zone] = count, place.floor
            count += len(floor.durations) + len(floor.baseline.dispatches) + 1
            self._end[place] = count - 1
        self._rework = [(floor, rework) for floor in tower.values() for rework in floor.rework]
        # By floor: each activity of the site that waits for rework, with that task, its zone's time and the wait.
        self._waits: defaultdict[int, list[tuple[str, int, WorkingTime, int]]] = defaultdict(list)
        for n, (floor, rework) in enumerate(self._rework):
            self._waits[floor.place.floor].append((rework.needed_by, count + 2 * n, floor.time, rework.wait))
        self._costs: list[Cost] = []
        self._holdbacks: dict[int, Lag] = {}
        self._alike: dict[Any, list[Task]] = {}
        self._outlines: dict[tuple[int, bool], _Outline] = {}

    def problem(self) -> Problem:
        tasks: list[Task] = []
        baseline: list[int] = []
        floors = []
        for number, floor in enumerate(self._tower.values()):
            floors.append(self._label(floor, number))
            tasks += self._work(floor)
            tasks += self._milestones(floor)
            baseline += (*floor.baseline.starts, *floor.baseline.dispatches, floor.baseline.end)
        for floor, rework in self._rework:
            label, work, end = self._one_more(floor, rework, len(tasks))
            floors.append(label)
            tasks += work, end
            baseline += work.release, end.time.step(work.time.closes(work.finish(work.release)))
        self._crews.book(self._terms.bookings)
        self._costs += self._pins(tasks, baseline)
        fees = [(day.zone, day.price * tasks[0].time.steps_per_day) for day in self._terms.days_off]
        crews = self._crews
        return Problem(tasks, floors, crews.resources, baseline, crews.hires, self._costs, self._holdbacks, fees)

    def _outline(self, floor: ZoneFloor) -> "_Outline":
        key = (id(floor.zone), self._is_reported(floor))
        if key not in self._outlines:
            self._outlines[key] = _Outline(floor.zone, key[1])
        return self._outlines[key]

    def _is_reported(self, floor: ZoneFloor) -> bool:
        return bool(floor.facts) or floor.place in self._terms.reported

    def _one_more(self, floor: ZoneFloor, rework: Rework, number: int) -> tuple[FloorTasks, Task, Task]:
        """Rework, as a floor of its own. It takes the crews of the floor that its zone is at by then."""
        own = [f for f in self._tower.values() if f.place.zone == floor.place.zone]
        host = next((f for f in own if f.site_time.convert(f.baseline.end, f.time) > rework.release), own[-1])
        wanted = {floor.zone.resources[k].name: need for k, need in floor.needs(rework.like)}
        amounts = (min(wanted.get(r.name, 0), size) for r, size in zip(host.zone.resources, host.crew, strict=True))
        needs, like = tuple((k, n) for k, n in enumerate(amounts) if n), self._activity(floor, rework.like)
        work = Task(
            *("work", rework.work.activity, floor.time, ()),
            notice=like.notice * (rework.work in self._terms.planned_rework),
            duration=rework.duration,
            needs=needs,
            release=rework.release,
            stopped=floor.stopped,
            slowdowns=slowdowns_of(needs, host.shortages) if host.shortages else (),
        )
        label = FloorTasks(
            *(floor.place, range(number, number + 1), number + 1, tuple(self._crews.add(host, None))),
            open_floors=host.zone.open_floors,
            period=host.period,
            compact=(0,),
            is_rework=True,
        )
        return label, work, Task("end", "", floor.site_time, (Lag(1, "end", 0, True, elapsed=_crossing(floor)),))

    def _pins(self, tasks: Sequence[Task], baseline: Sequence[int]) -> list[Cost]:
        """A step by which a pin is missed costs more than moving all else by the length of the tower would."""
        pins = [
            (self._first[place] + n, step)
            for place, floor in self._tower.items()
            for n, step in floor.pins.items()
            if n not in floor.facts
        ]
        if not pins:
            return []
        rates = sum(task.penalty for task in tasks) + sum(cost.rate for cost in self._costs)
        rates += sum(crew.rate * (crew.most or crew.size) for crew in self._crews.resources)
        steps = [*baseline, *(step for _, step in pins)]
        rate = Decimal(rates or 1) * (1 + max(steps) - min(steps))
        return [Cost("pin", task, rate, task, None, step) for task, step in pins]

    def _label(self, floor: ZoneFloor, number: int) -> FloorTasks:
        first, zone, static = self._first[floor.place], floor.zone, floor.static
        is_typical = len(static.compact_starts) == len(zone.activities) and not any(a.floors for a in zone.special)
        is_bound = is_typical and static.shortest_bound > 0 and self._is_no_shorter(floor)
        return FloorTasks(
            floor.place,
            range(first, first + len(floor.durations)),
            self._end[floor.place],
            tuple(self._crews.add(floor, number)),
            floor.is_site,
            zone.open_floors,
            self._end[floor.opens_after] if floor.opens_after else None,
            floor.period,
            zone.steps(static.shortest_bound - 1) + 1 if is_bound else 0,
            static.compact_starts if is_typical else floor.baseline.starts,
            may_hire=floor.is_site or zone.id in self._terms.hiring,
        )

    def _is_no_shorter(self, floor: ZoneFloor) -> bool:
        """Whether a floor surely takes as long as the static plan's shortest, stoppages and shortages aside."""
        zone, outline = floor.zone, self._outline(floor)
        if zone.is_cyclic or outline.has_elapsed_lags or floor.facts:
            return False
        if floor.durations == zone.durations:
            return True
        # Work that takes longer can start sooner under a link to its finish.
        return not outline.has_lapsing_links and all(map(int.__ge__, floor.durations, zone.durations))

    def _work(self, floor: ZoneFloor) -> list[Task]:
        """A floor's activities. Floors that are alike, and lie alike among the others, share one list."""
        first, zone = self._first[floor.place], floor.zone
        others = (self._other_floor(floor, up) for up in self._outline(floor).floors_linked)
        arrivals = floor.deliveries if floor.is_site else ()
        key = (
            *(id(zone), floor.durations, tuple(floor.holds.items()), id(floor.stopped), id(floor.time)),
            *(
                self._is_reported(floor),
                floor.shortages,
                floor.is_site and floor.place.floor in self._waits and first,
            ),
            floor.opens_after and first - self._end[floor.opens_after],
            *(other and (first - self._first[other.place], id(other.zone)) for other in others),
            *((first - self._dispatch(delivery), delivery.transit, delivery.waiting) for delivery in arrivals),
        )
        if key not in self._alike:
            self._alike[key] = [self._activity(floor, n) for n in range(len(zone.activities))]
        return self._alike[key]

    def _activity(self, floor: ZoneFloor, n: int) -> Task:
        zone, activity = floor.zone, floor.zone.activities[n]
        return Task(
            *("work", activity.id, floor.time, tuple(self._lags(floor, n)), activity.penalty),
            notice=zone.steps(zone.notice_days),
            duration=floor.durations[n],
            needs=floor.needs(n),
            release=max(floor.holds.get(n, ANY_TIME), 0 if floor.is_site else ANY_TIME),
            stopped=floor.stopped,
            risk=activity.risk,
            risk_steps=activity.risk_days * zone.steps_per_day,
            slowdowns=floor.slowdowns(n),
        )

    def _lags(self, floor: ZoneFloor, n: int) -> Iterator[Lag]:
        """All that an activity waits for. What holds for the whole floor is put on the work that leads it."""
        task, zone = self._first[floor.place] + n, floor.zone
        activity, leads = zone.activities[n], n in self._outline(floor).leading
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
        for waiting, rework, time, wait in self._waits.get(floor.place.floor, ()) if floor.is_site else ():
            if waiting == activity.id:
                yield Lag(task - rework, "rework", wait, True, elapsed=None if time is floor.time else 0)

    def _link(self, back: int, link: Link) -> Lag:
        lag = Lag(back, "link", link.lag, link.kind[0] == "F", link.kind[1] == "F", link.lapses)
        return lag._replace(minimum=0, elapsed=link.elapsed) if link.elapsed and self._terms.real_dates else lag

    def _milestones(self, floor: ZoneFloor) -> Iterator[Task]:
        """A supplier's named dispatches, and the floor's end."""
        first, end, zone = self._first[floor.place], self._end[floor.place], floor.zone
        notice, crossing, release = zone.steps(zone.notice_days), _crossing(floor), ANY_TIME
        lags = list(self._outline(floor).end_lags(end - first, crossing))
        if floor.below and (zone.open_floors > 1 or self._is_reported(floor)):
            lags.append(Lag(end - self._end[floor.below], "order"))
        for delivery in () if floor.is_site else floor.deliveries:
            dispatch, (limit, first_step) = self._dispatch(delivery), self._meet_the_window(floor, delivery)
            first_step = max(first_step, delivery.not_before)
            if delivery.row is None:
                lags, release = [*lags, *limit], first_step
            else:
                ready = Lag(dispatch - first - delivery.row, "ready", 0, True, elapsed=crossing)
                yield Task("dispatch", delivery.id, floor.site_time, (ready, *limit), notice=notice, release=first_step)
                lags.append(Lag(end - dispatch, "end"))
        for milestone in floor.milestones:
            due, time = floor.due(milestone), floor.site_time
            free = (time.step_on(date) + n for date in sorted(time.overtime) for n in range(time.steps_per_day))
            self._costs.append(
                Cost("milestone", end, milestone.per_day, end, None, due, tuple(s for s in free if s >= due))
            )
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
    """The activities that nothing in their floor must precede, or must follow. With `takes_all`, every activity."""

    def __init__(self, zone: Zone, takes_all: bool) -> None:
        self.leading = {n for n, arcs in enumerate(zone.incoming) if takes_all or all(arc.lapses for arc in arcs)}
        self._trailing = [
            n for n, arcs in enumerate(zone.outgoing) if takes_all or all(a.lapses or not a.from_finish for a in arcs)
        ]
        links = [link for activity in zone.activities for link in activity.links]
        self.floors_linked = sorted({-1, *(link.floors_up for link in links)})
        self.has_elapsed_lags = any(link.elapsed for link in links)
        self.has_lapsing_links = any(link.lapses for link in links)
        self._end_lags: dict[tuple[int, int | None], list[Lag]] = {}

    def end_lags(self, end: int, crossing: int | None) -> list[Lag]:
        """What the end waits for, if it is a floor's task number `end`. Floors that are alike share them."""
        if (end, crossing) not in self._end_lags:
            self._end_lags[end, crossing] = [Lag(end - n, "end", 0, True, elapsed=crossing) for n in self._trailing]
        return self._end_lags[end, crossing]


def _crossing(floor: ZoneFloor) -> int | None:
    return None if floor.time is floor.site_time else 0
