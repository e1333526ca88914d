"""How soon a floor can end at best, from the work that its crews have to get through.

Work is taken as a fluid: each crew works off its floors in the order in which they can begin. It is never idle,
and never in its own way.
"""

from collections import defaultdict
from collections.abc import Sequence

from floorcycle.core.elements import FloorTasks
from floorcycle.core.load import Load
from floorcycle.core.pace import ANY_TIME
from floorcycle.core.situation import Situation


class Bottlenecks:
    """Ask for each zone's floors from the bottom up. `hired` is the most that a plan may have."""

    def __init__(self, situation: Situation, hired: Sequence[int]) -> None:
        self._problem, self._history = situation.problem, situation.history
        self._load, today = Load(self._problem, hired), self._problem.steps_at(situation.now)
        for task, start in self._history.items():
            if (finish := self._problem.tasks[task].finish(start)) > today[task]:
                self._load.add(task, start, finish)
        # By resource: the step at which it is through with the floors so far, what is spare of the step before,
        # and the shortest tail of that work.
        self._done: dict[int, tuple[int, int, int]] = {}
        self._batches: defaultdict[int, list[tuple[int, int, int]]] = defaultdict(list)
        self._tails: dict[int | None, list[int]] = {}

    def soonest_end(self, floor: FloorTasks, starts: Sequence[int]) -> int:
        """In the zone's own steps, if no task can start before its step in `starts`."""
        problem, tails, end = self._problem, self._tails_of(floor), ANY_TIME
        work: dict[int, tuple[int, int, int]] = {}
        for number, tail in zip(floor.work, tails, strict=True):
            task = problem.tasks[number]
            for k, need in task.needs if task.duration and number not in self._history else ():
                total, first, least = work.get(k, (0, starts[number], tail))
                work[k] = total + need * task.duration, min(first, starts[number]), min(least, tail)
        stopped = problem.tasks[floor.work.start].stopped
        for k, (total, first, tail) in work.items():
            batches, new = self._batches[resource := floor.resources[k]], [(first, total, tail)]
            batches += new
            if len(batches) > 1 and first < batches[-2][0]:  # This floor can begin before one below it.
                batches.sort()
                new = batches
                del self._done[resource]
            for batch in new:
                self._work_off(resource, *batch, stopped)
            step, _, least = self._done[resource]
            end = max(end, step + least)
        return end

    def _work_off(self, resource: int, first: int, total: int, tail: int, stopped: frozenset[int]) -> None:
        step, spare, least = self._done.get(resource, (first, 0, tail))
        # What is worked off last may be of a lower floor, which ends no later than this one.
        step, spare, least = (first, 0, tail) if first >= step else (step, spare, min(least, tail))
        self._done[resource] = *self._worked_off(resource, step, total - spare, stopped), least

    def _worked_off(self, resource: int, step: int, work: int, stopped: frozenset[int]) -> tuple[int, int]:
        while work > 0:
            work -= 0 if step in stopped else max(self._load.room(resource, step), 0)
            step += 1
        return step, -work

    def _tails_of(self, floor: FloorTasks) -> list[int]:
        """For each activity, the steps that its floor's links put between its finish and the end."""
        problem, work = self._problem, floor.work
        key = None if any(task in self._history for task in work) else id(problem.tasks[work.start])
        if key is None or key not in self._tails:
            tails = dict.fromkeys(work, 0)
            for number in reversed(problem.in_order(problem.baseline, work)):
                task = problem.tasks[number]
                for lag in task.lags if number not in self._history else ():
                    if (before := number - lag.back) in work and lag.from_finish and not lag.lapses:
                        tails[before] = max(tails[before], lag.minimum + task.duration + tails[number])
            self._tails[key] = list(tails.values())
        return self._tails[key]
