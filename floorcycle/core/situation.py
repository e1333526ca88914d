"""Where things stand on one morning: what is history, how early the rest may be, and who may still be hired."""

from collections.abc import Collection, Container, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from floorcycle.core.elements import FloorTasks
from floorcycle.core.problem import Problem, Schedule


@dataclass(frozen=True)
class Situation:
    """`history` holds the start of each task that began before the moment `now`. What `previous` hires stays booked.

    The `eager` tasks start as soon as they can, and do not wait for the baseline.
    """

    problem: Problem
    previous: Schedule
    now: int
    history: Mapping[int, int]
    eager: Collection[int] = ()

    @classmethod
    def as_planned(cls, problem: Problem, schedule: Schedule, now: int) -> "Situation":
        """The morning on which all has gone to a schedule that keeps the rules."""
        days = zip(schedule.starts, problem.steps_at(now), strict=True)
        history = {task: start for task, (start, today) in enumerate(days) if start < today} | problem.facts
        return cls(problem, schedule, now, history).without_holdbacks(history)

    @classmethod
    def before_any_work(cls, problem: Problem) -> "Situation":
        """The situation before the first task begins, with the baseline as the plan."""
        first = min(
            problem.tasks[f.work.start].time.begins(min(problem.baseline[t] for t in f.work)) for f in problem.floors
        )
        first = min(first, problem.tasks[0].time.begins(0))
        return cls(problem, Schedule(problem.baseline, [0] * len(problem.hires)), first, {})

    def without_holdbacks(self, tasks: Container[int]) -> "Situation":
        """The same morning, with some dispatches free of their holdbacks."""
        kept = {task: lag for task, lag in self.problem.holdbacks.items() if task not in tasks}
        return (
            self
            if len(kept) == len(self.problem.holdbacks)
            else replace(self, problem=replace(self.problem, holdbacks=kept))
        )

    def without_pin_prices(self) -> "Situation":
        """The same morning, in which pins are aimed at, but cost nothing if they are missed."""
        costs = [cost._replace(rate=Decimal(0)) if cost.kind == "pin" else cost for cost in self.problem.costs]
        return replace(self, problem=replace(self.problem, costs=costs)) if self.problem.pins else self

    @cached_property
    def releases(self) -> list[int]:
        """Each task's own first step, whatever the others do. For history it is the start itself.

        Nothing is brought forward into the past or into its notice period.
        """
        limits = zip(self.problem.tasks, self.problem.steps_at(self.now), self.previous.starts, strict=True)
        releases = [max(task.release, today, min(today + task.notice, was)) for task, today, was in limits]
        for task, start in self.history.items():
            releases[task] = start
        return releases

    @cached_property
    def wished(self) -> list[int]:
        """Where each task goes if nothing is in its way: on its baseline start or its pin, or else at its release."""
        wished = list(map(max, self.releases, self.problem.baseline))
        for task in (*self.history, *self.eager, *(pin.owner for pin in self.problem.pins)):
            wished[task] = self.releases[task]
        return wished

    def has_begun(self, floor: FloorTasks) -> bool:
        """Whether any of the floor's work has begun."""
        return any(task in self.history for task in floor.work)

    def is_over(self, floor: FloorTasks) -> bool:
        """Whether the floor has ended."""
        return floor.end in self.history

    def is_open(self, number: int) -> bool:
        """Whether the floor or the period of a hire is still to begin."""
        hire = self.problem.hires[number]
        if hire.floor is not None:
            return not self.has_begun(self.problem.floors[hire.floor])
        assert hire.period is not None
        user = self.problem.first_user(hire.resource)
        return hire.period.start >= self.problem.tasks[user.work.start].time.step(self.now)

    @cached_property
    def most_hired(self) -> list[int]:
        """What `add_crew` may reach of each hire: no more than is allowed, or than all work at once could use."""
        problem, most = self.problem, self.previous.hired.copy()
        for number, hire in enumerate(problem.hires):
            floor = problem.first_user(hire.resource)
            if floor.may_hire and self.is_open(number):
                k = floor.resources.index(hire.resource)
                needs = sum(need for task in floor.work for j, need in problem.tasks[task].needs if j == k)
                useful = needs * floor.open_floors - problem.resources[hire.resource].size
                most[number] = max(most[number], problem.room_to_hire(number, most, useful))
        return most

    def moves(self, schedule: Schedule) -> int:
        """How far a schedule is from the previous one: steps moved, and hands hired."""
        moved = sum(abs(a - b) for a, b in zip(schedule.starts, self.previous.starts, strict=True) if a != b)
        return moved + sum(schedule.hired) - sum(self.previous.hired)
