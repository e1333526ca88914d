"""A problem on one morning, laid out for runs of `push` under sampled overruns."""

import math
from typing import NamedTuple

import numpy as np

from floorcycle.engines.arrays import (
    INDEX,
    NONE,
    REAL,
    WHOLE,
    ArrayLayout,
    Arrays,
    Crews,
    Numbers,
    Records,
    Steps,
)
from floorcycle.engines.builder import push_order
from floorcycle.engines.rng import RANDOM_BITS
from floorcycle.model.problem import Task
from floorcycle.model.situation import Situation

# A task overruns if a random number is below `threshold`; `decay` is log(1 - 1 / its mean steps).
RISK = np.dtype([("threshold", np.int64), ("decay", REAL)], align=True)
# `before` is the task that precedes it in the order among those of its crews. So many of them, `rivals`, may be at work
# with it. `driver` numbers its activity, whatever the floor.
TRACE = np.dtype([("driver", WHOLE), ("before", WHOLE), ("rivals", WHOLE), ("holdback", WHOLE)])
# The task at `holder_rank` in the order holds back the dispatch at `rank` until `minimum` steps after its own start.
HOLDBACK = np.dtype([("holder_rank", WHOLE), ("rank", WHOLE), ("minimum", WHOLE)])
# Crew that a floor pays for, from the first start of its work to its end.
EXTRA = np.dtype([("first", WHOLE), ("stop", WHOLE), ("end", WHOLE), ("rate", REAL)], align=True)
FIRST_SPARE_STEPS = 256


class Trial(NamedTuple):
    """`order` is that of `push`, after the `begun` tasks of history. `crews` hold no work yet."""

    arrays: Arrays
    crews: Crews
    order: Numbers
    begun: int
    risks: Records
    traces: Records
    holdbacks: Records
    extras: Records
    site_ends: Steps


class DriverKey(NamedTuple):
    zone: str
    activity: str


class TrialLayout:
    """The situation's schedule must keep the rules. `trial` counts steps from `origin`."""

    def __init__(self, situation: Situation, spare_steps: int = FIRST_SPARE_STEPS) -> None:
        self.situation, self._spare_steps = situation, spare_steps
        problem, history, hired = situation.problem, situation.history, situation.previous.hired
        earliest = np.array(situation.wished)
        first, last = int(earliest.min()) - 1, max(int(earliest.max()), *situation.previous.starts)
        reach = range(first, last + spare_steps * (1 + (last - first) // 1024))
        layout = self._layout = ArrayLayout(problem, earliest.tolist(), reach, situation.now, hired, history)
        self.origin, self.drivers = layout.origin, dict[DriverKey, int]()
        order = np.array([*history, *push_order(situation)], INDEX)
        ranks = np.argsort(order)
        holdbacks = sorted(
            (ranks[task - lag.back], ranks[task], lag.minimum) for task, lag in problem.holdbacks.items()
        )
        risks, traces = self._risks_and_traces(order)
        traces["holdback"][[order[rank] for _, rank, _ in holdbacks]] = range(len(holdbacks))
        extras, self.fixed_cost = [], float(sum(fee for _, fee in problem.fees))
        for hire, amount in zip(problem.hires, hired, strict=True):
            rate = float(problem.resources[hire.resource].rate * amount)
            if amount and hire.floor is not None:
                floor = problem.floors[hire.floor]
                extras.append((floor.work.start, floor.work.stop, floor.end, rate))
            self.fixed_cost += rate * len(hire.period or ())
        self.trial = Trial(
            *(layout.arrays, layout.crews(hired), order, len(history), risks, traces),
            *(np.array(holdbacks, HOLDBACK), np.array(extras, EXTRA), np.array(problem.site_ends, WHOLE)),
        )

    def longer(self) -> "TrialLayout":
        """The same with more room, for runs that outgrow the arrays."""
        return TrialLayout(self.situation, 8 * self._spare_steps)

    def starts(self, times: Steps) -> list[int]:
        return self._layout.starts(times)

    def _risks_and_traces(self, order: Numbers) -> tuple[Records, Records]:
        situation, problem = self.situation, self.situation.problem
        risks, traces = np.zeros(len(problem.tasks), RISK), np.full(len(problem.tasks), NONE, TRACE)
        alike: dict[int, tuple[Records, list[int]]] = {}
        for floor in problem.floors:
            work, key = slice(floor.work.start, floor.work.stop), id(problem.tasks[floor.work.start])
            if key not in alike:
                keys = [DriverKey(floor.place.zone, task.id) for task in problem.tasks[work]]
                drivers = [self.drivers.setdefault(each, len(self.drivers)) for each in keys]
                alike[key] = np.array(list(map(_risk, problem.tasks[work])), RISK), drivers
            risks[work], traces["driver"][work] = alike[key]
            traces["rivals"][work] = len(floor.work) * (2 * floor.open_floors - 1)
        today = problem.steps_at(situation.now)
        done = [task for task, start in situation.history.items() if problem.tasks[task].finish(start) <= today[task]]
        risks["threshold"][done] = 0
        working = order[traces["driver"][order] != NONE]
        rows = self._layout.arrays.tasks["row"][working]
        working, rows = working[np.argsort(rows, kind="stable")], np.sort(rows)
        traces["before"][working[1:]] = np.where(rows[1:] == rows[:-1], working[:-1].astype(WHOLE), NONE)
        return risks, traces


def _risk(task: Task) -> tuple[int, float]:
    return round(task.risk * 2**RANDOM_BITS), math.log1p(-1 / task.risk_steps) if task.risk_steps > 1 else -math.inf
