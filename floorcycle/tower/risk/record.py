"""The project's own record: how long finished work took, how late the loads were, and how often work stopped."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from floorcycle.core.situation import Situation
from floorcycle.tower.model.delays import parts_in_force
from floorcycle.tower.model.plan import Fact, Place, Work, ZoneFloor, floors_by_zone
from floorcycle.tower.model.project import Activity
from floorcycle.tower.past.facts import Progress, merged_progress
from floorcycle.tower.records.revision import Revision


class Case(NamedTuple):
    """One floor of something: the steps that it lost, negative if it gained. It could have gained `room` at most."""

    lost: int
    room: int = 0
    is_reported: bool = False


class Stoppages(NamedTuple):
    """The steps that were worked, and the length of each stoppage between them."""

    worked: int
    lengths: tuple[int, ...]


@dataclass(frozen=True)
class Record:
    """`work` and `activities` are by zone and id, and the latter as they are now planned.

    `stoppages` is by the zones that have always stopped together.
    """

    steps_per_day: int
    activities: dict[tuple[str, str], Activity] = field(default_factory=dict)
    work: dict[tuple[str, str], Counter[Case]] = field(default_factory=lambda: defaultdict(Counter))
    transport: dict[str, Counter[Case]] = field(default_factory=lambda: defaultdict(Counter))
    stoppages: dict[tuple[str, ...], Stoppages] = field(default_factory=dict)


def record_of(revision: Revision, situation: Situation) -> Record:
    """All that is over on that morning. Work that is only assumed to be done counts, with its reported overruns."""
    record = Record(revision.time.steps_per_day)
    if not situation.history:
        return record
    typical = {(zone.id, a.id): a for zone in revision.cycle.typical.zones for a in zone.activities}
    progress = merged_progress(parts_in_force(revision.reports)) if revision.facts else {}
    finished = {work: (floor, n) for work, floor, n in _finished(revision, situation)}
    replanned = _replanned(revision, finished)
    for work, (floor, n) in finished.items():
        key, activity = (work.zone, work.activity), floor.zone.activities[n]
        record.activities[key] = typical.get(key, activity)
        took = _took(revision, floor, n, progress[work]) if n in floor.facts else floor.durations[n]
        change = replanned[work] + (0 if activity.floors else record.activities[key].duration - activity.duration)
        is_reported = n in floor.facts or work in revision.delays.overrun
        record.work[key][
            Case(_beyond(took - activity.duration, change), max(activity.duration - 1, 0), is_reported)
        ] += 1
    _add_transport(record, revision, situation.now)
    _add_stoppages(record, revision, situation.now)
    return record


def _finished(revision: Revision, situation: Situation) -> Iterator[tuple[Work, ZoneFloor, int]]:
    problem, today = situation.problem, situation.problem.steps_at(situation.now)
    for tasks in (tasks for tasks in problem.floors if not tasks.is_rework):
        floor = revision.tower[tasks.place]
        for n, task in ((n, task) for n, task in enumerate(tasks.work) if task in situation.history):
            is_said = n in floor.facts and floor.facts[n].is_finished
            if is_said or problem.tasks[task].finish(situation.history[task]) <= today[task]:
                yield Work(*tasks.place, problem.tasks[task].id), floor, n


def _replanned(revision: Revision, finished: Mapping[Work, object]) -> Counter[Work]:
    """The steps of overruns that name floors still to be built too. Those floors have them in their plan already."""
    steps = Counter[Work]()
    for report in (r for r in revision.reports if r.kind == "overrun" and r.more_floors):
        named = [Work(part.zone or "", part.floor or 0, part.activity or "") for part in report.parts]
        if any(work not in finished for work in named):
            steps.update(dict.fromkeys(named, round((report.days or 0) * revision.time.steps_per_day)))
    return steps


def _beyond(lost: int, change: int) -> int:
    """What is left of a loss, or of a gain, that the plan has since been changed to allow for."""
    return max(lost - max(change, 0), 0) if lost > 0 else min(lost - min(change, 0), 0)


def _took(revision: Revision, floor: ZoneFloor, n: int, progress: Progress) -> int:
    """The steps of work in a fact. Where the reports leave that open, the length nearest to the expected one."""
    fact, expected, slowdowns = floor.facts[n], floor.durations[n], floor.slowdowns(n)
    start = fact.start if progress.start else max(fact.start, _could_start(revision, floor, n, fact))
    steps = (step for step in range(start, fact.finish) if step not in floor.stopped)
    took = math.floor(sum(next((each.pace for each in slowdowns if step in each.steps), 1) for step in steps))
    if took <= expected:
        return took if progress.start else expected
    without_time = (not progress.start or not progress.start.started_time) + (not progress.state.finished_time)
    return max(took - without_time * (floor.time.steps_per_day - 1), expected)


def _could_start(revision: Revision, floor: ZoneFloor, n: int, fact: Fact) -> int:
    """Work with no reported start is not charged with its wait for its predecessors, or for the floor below."""
    starts = revision.plan[floor.place].starts
    arcs = (arc for arc in floor.zone.incoming[n] if not arc.to_finish)
    links = [(floor.finish(a.before, starts[a.before]) if a.from_finish else starts[a.before]) + a.lag for a in arcs]
    opens = [floor.site_time.convert(revision.plan[floor.opens_after].end, floor.time)] if floor.opens_after else []
    return max([*links, *opens], default=fact.start)


def _add_transport(record: Record, revision: Revision, now: int) -> None:
    """Each floor whose loads have all arrived, with the delay of the latest."""
    today, reported = revision.time.step(now), {Place(zone, floor) for zone, floor, _ in revision.delays.transport}
    for place, floor in revision.tower.items():
        if not floor.is_site and floor.deliveries and all(d.arrival(revision.plan) <= today for d in floor.deliveries):
            lost = max(load.transit for load in floor.deliveries) - floor.zone.steps(floor.zone.transit_days)
            record.transport[place.zone][Case(max(lost, 0), 0, place in reported)] += 1


def _add_stoppages(record: Record, revision: Revision, now: int) -> None:
    """Each stoppage that has begun since the zone's first work, at its reported length."""
    together: defaultdict[object, list[list[ZoneFloor]]] = defaultdict(list)
    for floors in (floors for floors in floors_by_zone(revision.tower).values() if floors[0].stopped):
        together[floors[0].stopped, floors[0].time].append(floors)
    for zones in together.values():
        stopped, today = zones[0][0].stopped, zones[0][0].time.step(now)
        first = min(min(*revision.plan[floors[0].place].starts, *floors[0].baseline.starts) for floors in zones)
        begun = [step for step in sorted(stopped) if step - 1 not in stopped and first <= step < today]
        lengths = tuple(next(n for n in range(len(stopped) + 1) if step + n not in stopped) for step in begun)
        if lengths:
            worked = sum(step not in stopped for step in range(first, today))
            record.stoppages[tuple(floors[0].place.zone for floors in zones)] = Stoppages(worked, lengths)
