"""The plain builder: the serial schedule generation scheme (Kolisch 1996).

One task after another goes on the first step that its lags and resources allow.
"""

from collections.abc import Iterable, Mapping, Sequence

from floorcycle.core.load import Load
from floorcycle.core.problem import Problem
from floorcycle.core.situation import Situation

# How often a dispatch is held back further before its holdback is taken to have no answer.
HOLDBACK_TRIES = 6


class Builder:
    """Every need must be within its resource's size. Without `hired`, resources are left out of account."""

    def __init__(self, problem: Problem, hired: Sequence[int] | None, is_short: bool = True) -> None:
        self._problem = problem
        self.load = None if hired is None else Load(problem, hired, is_short)
        self.starts, self.finishes = problem.baseline.copy(), problem.baseline.copy()
        # For work of one kind, the steps from which it is known not to fit.
        self._blocked: dict[object, range] = {}

    def put(self, task: int, start: int) -> None:
        """Place a task at a start, and book its crews."""
        work = self._problem.tasks[task]
        self.starts[task] = start
        self.finishes[task] = finish = work.finish(start)
        if self.load and work.needs:
            self.load.add(task, start, finish)

    def take_back(self, tasks: Iterable[int]) -> None:
        """Free the crews that these tasks had booked."""
        self._blocked.clear()
        if self.load:
            for task in tasks:
                self.load.add(task, self.starts[task], self.finishes[task], -1)

    def first_start(self, task: int, earliest: int, has_begun: bool = False) -> int:
        """Its predecessors must be placed; once it `has_begun`, only those whose lags still bind."""
        problem, work, start, least_finish = self._problem, self._problem.tasks[task], earliest, earliest
        for lag in work.lags:
            if not (has_begun and lag.lapses):
                event = (self.finishes if lag.from_finish else self.starts)[task - lag.back]
                step = event + lag.minimum if lag.elapsed is None else problem.allowed_from(task, lag, event)
                if lag.to_finish:
                    least_finish = max(least_finish, step)
                elif step > start:
                    start = step
        if not work.duration or not (work.stopped or work.slowdowns):
            start = max(start, least_finish - work.duration)
        else:
            while start in work.stopped or work.finish(start) < least_finish:
                start += 1
        return self.first_room(task, start) if work.duration and work.needs else start

    def place(self, tasks: Iterable[int], earliest: Sequence[int] | Mapping[int, int]) -> None:
        """Place the tasks in this order, with no regard to holdbacks."""
        for task in tasks:
            self.put(task, self.first_start(task, earliest[task]))

    def place_backwards(self, tasks: Iterable[int], latest: Sequence[int]) -> None:
        """Place the tasks in this order, each as late as its placed successors allow. Nothing may be stopped."""
        problem = self._problem
        for task in tasks:
            start, duration = latest[task], problem.tasks[task].duration
            for after, lag in problem.lags_from[task]:
                step, length = (self.finishes if lag.to_finish else self.starts)[after], duration * lag.from_finish
                start = min(start, problem.allowed_until(after, lag, step, length > 0) - length)
            while self.load and (clash := self.load.first_clash(task, range(start, start + duration))) is not None:
                start = clash - duration
            self.put(task, start)

    def place_all(self, order: Sequence[int], earliest: Sequence[int]) -> set[int]:
        """Place the tasks in this order, and go back to any that a holdback makes later. Gives those that gave way."""
        holdbacks, ranks = self._problem.holdbacks, {task: rank for rank, task in enumerate(order)}
        held_by: dict[int, list[int]] = {}
        for task, lag in holdbacks.items():
            held_by.setdefault(task - lag.back, []).append(task)
        first, tries, rank = list(earliest), dict.fromkeys(holdbacks, 0), 0
        while rank < len(order):
            self.put(task := order[rank], self.first_start(task, first[task]))
            rank = back_to = rank + 1
            for held in held_by.get(task, ()):
                step = self.starts[task] + holdbacks[held].minimum
                if self.starts[held] < step and tries[held] <= HOLDBACK_TRIES:
                    tries[held] += 1
                    first[held] = step if tries[held] <= HOLDBACK_TRIES else earliest[held]
                    back_to = min(back_to, ranks[held])
            if back_to < rank:
                self.take_back(order[back_to:rank])
                rank = back_to
        return {
            task for task, lag in holdbacks.items() if self.starts[task] < self.starts[task - lag.back] + lag.minimum
        }

    def first_room(self, task: int, earliest: int) -> int:
        """The first step from `earliest` on at which a task's crews have room for it, whatever its lags say."""
        work, load = self._problem.tasks[task], self.load
        start = work.first_open(earliest)
        while load and (clash := load.first_clash(task, range(work.finish(start) - 1, start - 1, -1))) is not None:
            key = (self._problem.floor_of(task).resources, work.needs, work.duration)
            known = self._blocked.get(key, range(0))
            if clash + 1 in known:
                earliest, start = min(earliest, known.start), known.stop
            else:
                start = clash + 1
            start = work.first_open(start)
            if len(known) < start - earliest:
                self._blocked[key] = range(earliest, start)
        return start


def push_order(situation: Situation) -> list[int]:
    """The tasks that are not history: predecessors first, then by previous start."""
    problem = situation.problem
    free = (task for task in range(len(problem.tasks)) if task not in situation.history)
    return holders_first(problem, problem.in_order(problem.moments(situation.previous.starts), free))


def holders_first(problem: Problem, order: list[int]) -> list[int]:
    """The order, with each task that holds another back moved ahead of the others that wait for that one.

    One of those could otherwise take its workers, delay it, be held back in turn, and so on without end.
    """
    if not problem.holdbacks:
        return order
    pending, result = {task: rank for rank, task in enumerate(order)}, []

    def add(task: int) -> None:
        needed, stack = set(), [task]
        while stack:
            if (task := stack.pop()) in pending and task not in needed:
                needed.add(task)
                stack += (task - lag.back for lag in problem.tasks[task].lags)
        result.extend(sorted(needed, key=pending.pop))

    for task in order:
        for lag in problem.tasks[task].lags:
            if problem.tasks[task].kind == "work" and (holdback := problem.holdbacks.get(task - lag.back)):
                add(task - lag.back - holdback.back)
        add(task)
    return result
