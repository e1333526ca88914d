"""The one scheduling problem behind every step: tasks, lags, resources and costs.

`tower/rules/` writes a tower's rules in these terms. Zones and floors remain as labels, which the searches still read.
Tasks are numbered floor by floor. Each start counts the steps of its task's own working time.
"""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from floorcycle.core.elements import Cost, FloorTasks, Hire, Lag, Place, Resource, Task


class Schedule(NamedTuple):
    """An answer to a problem: a start for each task, and an amount for each hire."""

    starts: list[int]
    hired: list[int]


@dataclass(frozen=True)
class Problem:
    """`holdbacks` are lags from a task that itself waits for theirs. Builders meet them by going back.

    `fees` are what zones pay whatever the schedule, as rates times steps.
    """

    tasks: Sequence[Task]
    floors: Sequence[FloorTasks]
    resources: Sequence[Resource]
    baseline: list[int]
    hires: Sequence[Hire] = ()
    costs: Sequence[Cost] = ()
    holdbacks: Mapping[int, Lag] = field(default_factory=dict)
    fees: Sequence[tuple[str, Decimal]] = ()

    @cached_property
    def floor_numbers(self) -> list[int]:
        """For each task, the position of its floor in `floors`."""
        return [number for number, floor in enumerate(self.floors) for _ in floor.tasks]

    def floor_of(self, task: int) -> FloorTasks:
        """The floor that a task belongs to."""
        return self.floors[self.floor_numbers[task]]

    def numbers_at(self, place: Place) -> Mapping[tuple[str, str], int]:
        """The tasks of a floor and of its rework, by kind and id."""
        if place not in self._numbers:
            floors = self._floors_at.get(place, ())
            tasks = (n for floor in floors for n in (floor.work if floor.is_rework else floor.tasks))
            self._numbers[place] = {(self.tasks[n].kind, self.tasks[n].id): n for n in tasks}
        return self._numbers[place]

    @cached_property
    def _numbers(self) -> dict[Place, dict[tuple[str, str], int]]:
        return {}

    @cached_property
    def _floors_at(self) -> dict[Place, list[FloorTasks]]:
        floors: dict[Place, list[FloorTasks]] = {}
        for floor in self.floors:
            floors.setdefault(floor.place, []).append(floor)
        return floors

    @cached_property
    def site_ends(self) -> list[int]:
        """The tasks that end the site's floors, lowest first."""
        return [floor.end for floor in self.floors if floor.is_site]

    @cached_property
    def rework_floors(self) -> list[FloorTasks]:
        """The groups of tasks that are rework."""
        return [floor for floor in self.floors if floor.is_rework]

    @cached_property
    def baseline_order(self) -> list[int]:
        """The tasks in the order in which the baseline does them."""
        return self.in_order(self.moments(self.baseline))

    def first_user(self, resource: int) -> FloorTasks:
        """The lowest floor that works with a resource."""
        return self._floors_using[resource][0]

    def users(self, pool: int) -> Iterator[tuple[int, int]]:
        """Each task that needs some of a pool, with the position of that resource on its floor."""
        for floor in self.floors:
            for k in (k for k, resource in enumerate(floor.resources) if self.resources[resource].pool == pool):
                yield from ((task, k) for task in floor.work if k in dict(self.tasks[task].needs))

    @cached_property
    def facts(self) -> dict[int, int]:
        """The start of each task that is a fact."""
        return {number: task.release for number, task in enumerate(self.tasks) if task.is_fact}

    @cached_property
    def pins(self) -> list[Cost]:
        """A pin is a price above all others. The searches count it, but it is no part of Q."""
        return [cost for cost in self.costs if cost.kind == "pin"]

    def missed_steps(self, starts: Sequence[int]) -> int:
        """By how many steps the pins are missed, in all."""
        return sum(max(pin.steps(starts), 0) for pin in self.pins)

    @cached_property
    def _floors_using(self) -> list[list[FloorTasks]]:
        floors: list[list[FloorTasks]] = [[] for _ in self.resources]
        for floor in self.floors:
            for resource in floor.resources:
                floors[resource].append(floor)
        return floors

    @cached_property
    def hires_of(self) -> list[list[int]]:
        """For each resource, the numbers of its hires."""
        numbers: list[list[int]] = [[] for _ in self.resources]
        for number, hire in enumerate(self.hires):
            numbers[hire.resource].append(number)
        return numbers

    def room_to_hire(self, number: int, hired: Sequence[int], wanted: int) -> int:
        """As much of `wanted` as a hire can have within its resource's limit, beside the other hires."""
        hire = self.hires[number]
        resource, period = self.resources[hire.resource], hire.period or range(0)
        if resource.most is None:
            return wanted
        others = [(self.hires[n].period or range(0), hired[n]) for n in self.hires_of[hire.resource] if n != number]
        beside = [
            (s, more) for s, more in (*others, *resource.changes) if s.start < period.stop and period.start < s.stop
        ]
        peaks = (sum(more for steps, more in beside if max(at.start, period.start) in steps) for at, _ in beside)
        return min(wanted, resource.most - resource.size - max(peaks, default=0))

    def money(self, amount: Decimal) -> Decimal:
        """Rates are per day, so a sum of rates times steps is divided once, at the very end."""
        return amount / self.tasks[0].time.steps_per_day

    def lags_into(self, task: int) -> tuple[Lag, ...]:
        """A task's lags, with its holdback."""
        lags = self.tasks[task].lags
        return (*lags, self.holdbacks[task]) if task in self.holdbacks else lags

    @cached_property
    def lags_from(self) -> list[list[tuple[int, Lag]]]:
        """For each task, those that wait for it, each with its lag."""
        successors: list[list[tuple[int, Lag]]] = [[] for _ in self.tasks]
        for number, task in enumerate(self.tasks):
            for lag in task.lags:
                successors[number - lag.back].append((number, lag))
        return successors

    def finishes(self, starts: Sequence[int]) -> list[int]:
        """The finish of every task, given every start."""
        pairs = zip(self.tasks, starts, strict=True)
        return [task.finish(start) for task, start in pairs]

    @cached_property
    def has_one_calendar(self) -> bool:
        """Whether each floor's work and its end run on the same calendar."""
        return all(self.tasks[floor.work.start].time is self.tasks[floor.end].time for floor in self.floors)

    def steps_at(self, moment: int) -> list[int]:
        """For each task, its first step from a moment on."""
        steps: list[int] = []
        for floor in self.floors:
            steps += [self.tasks[floor.work.start].time.step(moment)] * len(floor.work)
            steps += [self.tasks[floor.end].time.step(moment)] * (floor.end + 1 - floor.work.stop)
        return steps

    def moments(self, starts: Sequence[int]) -> Sequence[int]:
        """Values that put the starts of all calendars in their true order."""
        if self.has_one_calendar:
            return starts
        return [task.time.begins(start) for task, start in zip(self.tasks, starts, strict=True)]

    def allowed_from(self, task: int, lag: Lag, event: int) -> int:
        """The first step that a lag allows its task's start or finish, if the earlier event lies at `event`."""
        if lag.elapsed is None:
            return event + lag.minimum
        before = self.tasks[task - lag.back]
        moment = before.time.closes(event) if lag.from_finish and before.duration else before.time.begins(event)
        return self.tasks[task].time.step(moment + lag.elapsed) + lag.minimum

    def allowed_until(self, task: int, lag: Lag, step: int, at_close: bool) -> int:
        """The last step that a lag allows the earlier event, if its task's start or finish lies at `step`.

        The event is `at_close` if it is the finish of work that takes time.
        """
        if lag.elapsed is None:
            return step - lag.minimum
        moment, time = self.tasks[task].time.begins(step - lag.minimum) - lag.elapsed, self.tasks[task - lag.back].time
        return time.step(moment) if at_close else time.step(moment + 1) - 1

    def in_order(self, priority: Sequence[Any] | Mapping[int, Any], tasks: Iterable[int] | None = None) -> list[int]:
        """The tasks with predecessors first, and otherwise the lowest priority first."""
        ranked = sorted(range(len(self.tasks)) if tasks is None else tasks, key=priority.__getitem__)
        pending = {task: rank for rank, task in enumerate(ranked)}
        waiting: dict[int, list[int]] = {}
        order: list[int] = []
        for first in range(len(ranked)):
            ready = [first]
            while ready:
                rank = heapq.heappop(ready)
                task = ranked[rank]
                for lag in self.tasks[task].lags:
                    if task - lag.back in pending:
                        waiting.setdefault(task - lag.back, []).append(rank)
                        break
                else:
                    order.append(task)
                    del pending[task]
                    for freed in waiting.pop(task, ()):
                        heapq.heappush(ready, freed)
        if pending:
            raise LoopError(next(iter(pending)))
        return order


class LoopError(Exception):
    """The task with this number waits for a loop of lags."""
