"""What work uses of each resource, step by step."""

from collections.abc import Iterable, Sequence

from floorcycle.core.elements import FloorTasks
from floorcycle.core.problem import Problem, Schedule


class Load:
    """`used` may not pass `sizes`, less any shortage. Crew that is there for a period only counts as negative use.

    The resources of one pool share their `used`. History is placed with `is_short` off: no shortage moves it.
    """

    def __init__(self, problem: Problem, hired: Sequence[int], is_short: bool = True) -> None:
        self._problem, self._is_short = problem, is_short
        self.sizes = [resource.size for resource in problem.resources]
        self.pools: dict[int, dict[int, int]] = {resource.pool: {} for resource in problem.resources}
        self.used = [self.pools[resource.pool] for resource in problem.resources]
        for number, resource in enumerate(problem.resources):
            for steps, more in resource.changes:
                self._use(number, steps, -more)
        for number, amount in enumerate(hired):
            if amount:
                self.hire(number, amount)

    @classmethod
    def of(
        cls, problem: Problem, schedule: Schedule, finishes: Sequence[int], floors: Iterable[FloorTasks] = ()
    ) -> "Load":
        """The load of all floors, or of some."""
        load = cls(problem, schedule.hired)
        tasks, starts = problem.tasks, schedule.starts
        for floor in floors or problem.floors:
            pools = [load.used[resource] for resource in floor.resources]
            for task in floor.work:
                work, steps = tasks[task], range(starts[task], finishes[task])
                if work.slowdowns or (work.stopped and not work.stopped.isdisjoint(steps)):
                    load.add(task, steps.start, steps.stop)
                    continue
                # What `add` does for plain work, in half the time.
                for k, need in work.needs:
                    used = pools[k]
                    for step in steps:
                        used[step] = used.get(step, 0) + need
        return load

    def count_shortages(self) -> None:
        """From now on, leave room for the shortages too."""
        self._is_short = True

    def hire(self, number: int, amount: int) -> None:
        """Take on so many more under one of the problem's hires."""
        hire = self._problem.hires[number]
        if hire.period is None:
            self.sizes[hire.resource] += amount
        else:
            self._use(hire.resource, hire.period, -amount)

    def add(self, task: int, start: int, finish: int, sign: int = 1) -> None:
        """Book a task's needs, or with a `sign` of -1 give them back."""
        problem = self._problem
        work, resources = problem.tasks[task], problem.floors[problem.floor_numbers[task]].resources
        if work.slowdowns:
            for step in range(start, finish):
                for k, need in work.needs_at(step):
                    self._use(resources[k], (step,), sign * need)
            return
        steps: Sequence[int] = range(start, finish)
        if work.stopped and not work.stopped.isdisjoint(steps):
            steps = [step for step in steps if step not in work.stopped]
        for k, need in work.needs:
            self._use(resources[k], steps, sign * need)

    def first_clash(self, task: int, steps: range) -> int | None:
        """The first of `steps`, which may run backwards, that has no room for the task."""
        problem, clash = self._problem, None
        work, resources = problem.tasks[task], problem.floors[problem.floor_numbers[task]].resources
        for k, need in work.needs:
            if work.slowdowns or problem.resources[resources[k]].shortages:
                short = (t for t in steps if any(self.room(resources[j], t) < n for j, n in work.needs_at(t)))
                return next(short, clash)
            used, room = self.used[resources[k]], self.sizes[resources[k]] - need
            for step in steps:
                if used.get(step, 0) > room and step not in work.stopped:
                    clash, steps = step, range(steps.start, step, steps.step)
                    break
        return clash

    def room(self, resource: int, step: int) -> int:
        """What is left of a resource on a step. It is negative where there is too little."""
        lacking = self._problem.resources[resource].lacking(step) if self._is_short else 0
        return self.sizes[resource] - lacking - self.used[resource].get(step, 0)

    def _use(self, resource: int, steps: Iterable[int], amount: int) -> None:
        used = self.used[resource]
        for step in steps:
            used[step] = used.get(step, 0) + amount
