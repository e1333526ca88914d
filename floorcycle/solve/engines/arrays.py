"""A `Problem` as the flat arrays that the compiled builder reads.

Steps count from `origin`, so that they can index the calendars and the load.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from floorcycle.core.calendar import WorkingTime
from floorcycle.core.elements import Cost, FloorTasks, Task
from floorcycle.core.pace import Needs, Slowdown
from floorcycle.core.problem import Problem
from floorcycle.solve.engines.resource_bits import ResourceBits

Records = NDArray[Any]
Ints = NDArray[np.int64]
Reals = NDArray[np.float64]
Numbers = NDArray[np.uint32]
Steps = NDArray[np.int32]
NONE = -1
NEVER = 2**30
# A task's events in an array of times. READY is the start that it would have if nothing held it back.
START, FINISH, READY, EVENTS = 0, 1, 2, 3
INDEX, WHOLE, REAL = np.uint32, np.int32, np.float64

TASK = np.dtype(
    [
        ("duration", WHOLE),
        ("release", WHOLE),
        ("baseline", WHOLE),
        ("first_lag", INDEX),
        ("stop_lag", INDEX),
        ("floor", INDEX),  # its row of `biases`
        ("row", INDEX),  # its first row of the load
        ("needs", INDEX),  # its row of `needs`
        ("calendar", np.int16),  # its row of `begins` and `steps`
        ("stops", np.int16),  # its row of `worked` and `nth_worked`, or NONE
        ("slowed", np.int16),  # its row of `paces` and `slowed_needs`, or NONE
        ("is_fact", np.int16),
        ("penalty", REAL),
    ],
    align=True,
)
LAG = np.dtype([("event", INDEX), ("minimum", WHOLE), ("elapsed", WHOLE), ("to_finish", WHOLE)], align=True)
# Events of NONE stand for step 0.
COST = np.dtype([("later", WHOLE), ("earlier", WHOLE), ("offset", WHOLE), ("rate", REAL)], align=True)


class Arrays(NamedTuple):
    """`begins[c, step]` is a step's moment, and `steps[c, moment]` the first step from a moment on.

    `worked[s, step]` counts the unstopped steps before one, and `nth_worked[s, n]` undoes that.
    The load is kept by worked step. `resource_bits.py` explains `needs` and `guards`.
    Work that a shortage slows does `paces[s, step]` on a worked step, and takes `slowed_needs[s, word, step]`.
    """

    tasks: Records
    lags: Records
    costs: Records
    needs: Ints
    guards: Ints
    all_ones: Ints
    begins: Steps
    steps: Steps
    worked: Steps
    nth_worked: Steps
    paces: Reals
    slowed_needs: Ints


class Crews(NamedTuple):
    """The load, by row and worked step, and each floor's bias, which holds its capacity."""

    load: Ints
    biases: Ints

    def copy(self) -> "Crews":
        """A copy that shares no array with this one."""
        return Crews(self.load.copy(), self.biases.copy())


class ArrayLayout:
    """Lays a problem out for the steps in `reach`. Tasks in `fixed` keep their release, and wait for nothing.

    `now` is the moment from which on tasks are placed. `costs` must have no free steps.
    """

    def __init__(
        self,
        problem: Problem,
        releases: Sequence[int],
        reach: range,
        now: int,
        most_hired: Sequence[int] = (),
        fixed: Mapping[int, int] | None = None,
        costs: Sequence[Cost] | None = None,
    ) -> None:
        self.problem, self.origin, self.length = problem, reach.start, len(reach)
        self.bits = ResourceBits(problem, most_hired, _under_way(problem, fixed or {}, now))
        self._times: dict[WorkingTime, int] = {}
        self._stops: dict[frozenset[int], int] = {}
        self._slowed: dict[tuple[int, Needs, tuple[Slowdown, ...]], tuple[int, FloorTasks, Task]] = {}
        self._needs: list[list[int]] = [[0] * self.bits.words]
        tasks, lags = self._tasks_and_lags()
        tasks["release"] = np.maximum(np.array(releases, np.int64) - self.origin, 0)
        tasks["baseline"] = np.array(problem.baseline, np.int64) - self.origin
        history = np.fromiter(fixed or (), np.int64)
        tasks["stop_lag"][history] = tasks["first_lag"][history]
        costs = [piece for cost in problem.costs for piece in cost.pieces()] if costs is None else costs
        priced = np.array(list(map(self._cost, costs)), COST)
        needs, elapsed = np.array(self._needs, np.int64), int(lags["elapsed"].max(initial=NONE))
        self._worked, nth_worked = self._stoppages()
        self.arrays = Arrays(
            *(tasks, lags, priced, needs, self.bits.guards, self.bits.all_ones),
            *(*self._calendars(elapsed), self._worked, nth_worked, *self._paces()),
        )

    def crews(self, hired: Sequence[int]) -> Crews:
        """An empty load, with the capacity that these hires give."""
        problem, bits = self.problem, self.bits
        crews = Crews(np.zeros((bits.rows, self.length), np.int64), bits.biases.copy())
        more: list[tuple[int, range | None, int]] = [
            (n, steps, amount) for n, resource in enumerate(problem.resources) for steps, amount in resource.changes
        ]
        pools = ((n, resource) for n, resource in enumerate(problem.resources) if resource.pool == n)
        more += [(n, each.steps, -each.amount) for n, resource in pools for each in resource.shortages]
        more += [
            (hire.resource, hire.period, amount) for hire, amount in zip(problem.hires, hired, strict=True) if amount
        ]
        for resource, spare in bits.spare.items():
            crews.load[bits.fields[resource].row] += spare << bits.fields[resource].shift
        for resource, period, amount in more:
            field = bits.fields[resource]
            if period is None:
                floor = problem.floor_numbers[problem.first_user(resource).end]
                crews.biases[floor, field.row % bits.words] -= amount << field.shift
            else:
                crews.load[field.row, slice(*self.worked_steps(resource, period))] -= amount << field.shift
        return crews

    def worked_steps(self, resource: int, period: range) -> tuple[int, int]:
        """Where a period begins and stops in a resource's row of the load."""
        return self._worked_steps(self.problem.tasks[self.problem.first_user(resource).work.start], period)

    def _worked_steps(self, task: Task, period: range) -> tuple[int, int]:
        first, stop = (min(max(step - self.origin, 0), self.length) for step in (period.start, period.stop))
        if not task.stopped:
            return first, stop
        return self._worked[self._stops[task.stopped], first], self._worked[self._stops[task.stopped], stop]

    def new_times(self) -> Steps:
        """An array of zeros, with a place for each event of each task."""
        return np.zeros(EVENTS * len(self.problem.tasks), WHOLE)

    def starts(self, times: Steps) -> list[int]:
        """The tasks' starts in an array of event times, as steps of the problem."""
        starts: list[int] = (times[START::EVENTS].astype(np.int64) + self.origin).tolist()
        return starts

    def _tasks_and_lags(self) -> tuple[Records, Records]:
        """Floors that share their work are converted once."""
        problem, converted = self.problem, dict[Any, tuple[Records, Records]]()
        parts: list[tuple[Records, Records]] = []
        for floor in problem.floors:
            key = (id(problem.tasks[floor.work.start]), self.bits.row_of(floor))
            if key not in converted:
                converted[key] = self._converted(floor, problem.tasks[floor.work.start : floor.work.stop])
            parts += converted[key], self._converted(floor, problem.tasks[floor.work.stop : floor.end + 1])
        tasks, lags = (np.frombuffer(bytearray(b"".join(map(np.ndarray.tobytes, each))), kind)
                       for each, kind in zip(zip(*parts, strict=True), (TASK, LAG), strict=True))  # fmt: skip
        counts = tasks["stop_lag"].copy()
        tasks["stop_lag"], tasks["floor"] = np.cumsum(counts), problem.floor_numbers
        tasks["first_lag"] = tasks["stop_lag"] - counts
        lags["event"] += np.repeat(np.arange(len(tasks), dtype=INDEX) * EVENTS, counts)
        return tasks, lags

    def _converted(self, floor: FloorTasks, tasks: Sequence[Task]) -> tuple[Records, Records]:
        """With the number of lags in `stop_lag`, and each lag's event counted from its own task."""
        rows, lags, row = [], [], self.bits.row_of(floor)
        for task in tasks:
            calendar = self._times.setdefault(task.time, len(self._times))
            stops = self._stops.setdefault(task.stopped, len(self._stops)) if task.stopped else NONE
            if task.needs:
                self._needs.append(self.bits.packed(floor, task.needs))
            needs = len(self._needs) - 1 if task.needs else 0
            slowed = NONE
            if task.slowdowns:
                slowed = self._slowed.setdefault((row, task.needs, task.slowdowns), (len(self._slowed), floor, task))[0]
            where = (0, row, needs, calendar, stops, slowed)
            rows.append((task.duration, 0, 0, 0, len(task.lags), *where, task.is_fact, float(task.penalty)))
            for lag in task.lags:
                event = (lag.from_finish - lag.back * EVENTS) % 2**32
                lags.append((event, lag.minimum, NONE if lag.elapsed is None else lag.elapsed, lag.to_finish))
        return np.array(rows, TASK), np.array(lags, LAG)

    def _cost(self, cost: Cost) -> tuple[int, int, int, float]:
        later, earlier = (NONE if task is None else task * EVENTS for task in (cost.later, cost.earlier))
        return later, earlier, cost.offset + self.origin * ((earlier != NONE) - (later != NONE)), float(cost.rate)

    def _calendars(self, longest_elapsed: int) -> tuple[Steps, Steps]:
        if longest_elapsed == NONE:
            return np.zeros((0, 0), WHOLE), np.zeros((0, 0), WHOLE)
        begins = np.array([self._moments(time) for time in self._times])
        begins -= begins.min()
        moments = np.arange(begins.max() + longest_elapsed + 2)
        return begins.astype(WHOLE), np.array([np.searchsorted(row, moments) for row in begins], WHOLE)

    def _moments(self, time: WorkingTime) -> Ints:
        days, parts = np.divmod(np.arange(self.length + 1) + self.origin, time.steps_per_day)
        first, count = time.date(self.origin).toordinal(), days[-1] - days[0] + 1
        ordinals = np.array(time.calendar.working_ordinals(first, int(count)))
        moments: Ints = ordinals[days - days[0]] * time.steps_per_day + parts
        return moments

    def _paces(self) -> tuple[Reals, Ints]:
        paces = np.ones((len(self._slowed), self.length))
        needs = np.zeros((len(self._slowed), self.bits.words, self.length), np.int64)
        for row, floor, task in self._slowed.values():
            needs[row] = np.array(self.bits.packed(floor, task.needs))[:, None]
            for steps, taken, pace in task.slowdowns:
                worked = slice(*self._worked_steps(task, steps))
                paces[row, worked], needs[row, :, worked] = (
                    float(pace),
                    np.array(self.bits.packed(floor, taken))[:, None],
                )
        return paces, needs

    def _stoppages(self) -> tuple[Steps, Steps]:
        worked = np.zeros((len(self._stops), self.length + 1), WHOLE)
        nth_worked = np.full_like(worked, NEVER)
        for row, stopped in enumerate(self._stops):
            is_open = np.ones(self.length, bool)
            is_open[[step - self.origin for step in stopped if 0 <= step - self.origin < self.length]] = False
            worked[row, 1:] = np.cumsum(is_open)
            nth_worked[row, : worked[row, -1]] = np.flatnonzero(is_open)
        return worked, nth_worked


def _under_way(problem: Problem, history: Mapping[int, int], now: int) -> Counter[int]:
    """What the work that has begun, and is not over, needs of each pool."""
    needs = Counter[int]()
    for number, start in history.items():
        task, resources = problem.tasks[number], problem.floor_of(number).resources
        if task.needs and task.finish(start) > task.time.step(now):
            needs.update({problem.resources[resources[k]].pool: need for k, need in task.needs})
    return needs
