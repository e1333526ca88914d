"""A problem on one morning, laid out for runs of `push` under sampled overruns."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floorcycle.core.elements import Task
from floorcycle.core.situation import Situation
from floorcycle.solve.engines.arrays import (
    EVENTS,
    FINISH,
    INDEX,
    NEVER,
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
from floorcycle.solve.engines.builder import push_order
from floorcycle.solve.engines.rng import RANDOM_BITS
from floorcycle.solve.simulation.delay_rates import (
    STOPPAGES,
    TRANSPORT,
    Chances,
    DelayModel,
    DelayRates,
    Series,
    chances_of,
    work_series,
)

# A task overruns if a random number is below `threshold`; `decay` is log(1 - 1 / its mean steps).
RISK = np.dtype([("threshold", np.int64), ("decay", REAL)], align=True)
# `before` is the task that precedes it in the order among those of its crews. So many of them, `rivals`, may be at work
# with it. `driver` numbers its activity, whatever the floor, and `stoppage` is the driver of its drawn stoppages.
TRACE = np.dtype([("driver", WHOLE), ("before", WHOLE), ("rivals", WHOLE), ("holdback", WHOLE), ("stoppage", WHOLE)])
# The task at `holder_rank` in the order holds back the dispatch at `rank` until `minimum` steps after its own start.
HOLDBACK = np.dtype([("holder_rank", WHOLE), ("rank", WHOLE), ("minimum", WHOLE)])
# Crew that a floor pays for, from the first start of its work to its end.
EXTRA = np.dtype([("first", WHOLE), ("stop", WHOLE), ("end", WHOLE), ("rate", REAL)], align=True)
FIRST_SPARE_STEPS = 256


class Trial(NamedTuple):
    """`order` is that of `push`, after the `begun` tasks of history. `crews` hold no work yet.

    Runs draw from `chances` if there are any, and else from `risks`. They note the steps of `ends`, of which `top` is
    the tower's.
    """

    arrays: Arrays
    crews: Crews
    order: Numbers
    begun: int
    risks: Records
    traces: Records
    holdbacks: Records
    extras: Records
    ends: Steps
    top: int
    chances: Chances


class DriverKey(NamedTuple):
    zone: str
    activity: str


class TrialLayout:
    """The situation's schedule must keep the rules. `trial` counts steps from `origin`.

    Without a `delay_model`, the stated risks are taken as certain. In `trial.ends`, the `watched` tasks come after the
    site's ends.
    """

    def __init__(
        self,
        situation: Situation,
        spare_steps: int = FIRST_SPARE_STEPS,
        delay_model: DelayModel | None = None,
        watched: Sequence[int] = (),
    ) -> None:
        self.situation, self._spare_steps, self._delay_model, self._watched = (
            situation,
            spare_steps,
            delay_model,
            watched,
        )
        problem, history, hired = situation.problem, situation.history, situation.previous.hired
        earliest = np.array(situation.wished)
        first, last = int(earliest.min()) - 1, max(int(earliest.max()), *situation.previous.starts)
        reach = range(first, last + spare_steps * (1 + (last - first) // 1024))
        layout = self._layout = ArrayLayout(problem, earliest.tolist(), reach, situation.now, hired, history)
        self.origin, self.drivers = layout.origin, dict[DriverKey, int]()
        order = np.concatenate([np.fromiter(history, INDEX), _quickest_order(situation)])
        ranks = np.argsort(order)
        holdbacks = sorted(
            (ranks[task - lag.back], ranks[task], lag.minimum) for task, lag in problem.holdbacks.items()
        )
        today = problem.steps_at(situation.now)
        done = [task for task, start in history.items() if problem.tasks[task].finish(start) <= today[task]]
        risks, traces = self._risks_and_traces(order)
        risks["threshold"][done] = 0
        self._arrays, chances = layout.arrays, chances_of()
        if delay_model:
            on_the_road, convoys = self._transport(delay_model, traces)
            series = [*work_series(situation, delay_model, done), *on_the_road]
            chances = chances_of(series, convoys, self._stoppages(delay_model, traces, today))
        traces["holdback"][[order[rank] for _, rank, _ in holdbacks]] = range(len(holdbacks))
        extras, self.fixed_cost = [], float(sum(fee for _, fee in problem.fees))
        for hire, amount in zip(problem.hires, hired, strict=True):
            rate = float(problem.resources[hire.resource].rate * amount)
            if amount and hire.floor is not None:
                floor = problem.floors[hire.floor]
                extras.append((floor.work.start, floor.work.stop, floor.end, rate))
            self.fixed_cost += rate * len(hire.period or ())
        ends = np.array([*problem.site_ends, *watched], WHOLE)
        self.trial = Trial(
            *(self._arrays, layout.crews(hired), order, len(history), risks, traces),
            *(np.array(holdbacks, HOLDBACK), np.array(extras, EXTRA), ends, max(problem.site_ends, default=0), chances),
        )

    def longer(self) -> "TrialLayout":
        """The same with more room, for runs that outgrow the arrays."""
        return TrialLayout(self.situation, 8 * self._spare_steps, self._delay_model, self._watched)

    def starts(self, times: Steps) -> list[int]:
        """The tasks' starts in an array of event times."""
        return self._layout.starts(times)

    def _risks_and_traces(self, order: Numbers) -> tuple[Records, Records]:
        problem = self.situation.problem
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
        working = order[traces["driver"][order] != NONE]
        rows = self._layout.arrays.tasks["row"][working]
        working, rows = working[np.argsort(rows, kind="stable")], np.sort(rows)
        traces["before"][working[1:]] = np.where(rows[1:] == rows[:-1], working[:-1].astype(WHOLE), NONE)
        return risks, traces

    def _driver(self, zone: str, name: str) -> int:
        return self.drivers.setdefault(DriverKey(zone, name), len(self.drivers))

    def _transport(self, delay_model: DelayModel, traces: Records) -> tuple[list[Series], list[tuple[int, int]]]:
        """A delay on the road is drawn as the length of a dispatch. All that counts the transit takes its finish."""
        problem, p = self.situation.problem, self._arrays
        loads: defaultdict[int, set[int]] = defaultdict(set)
        for task in (t for floor in problem.floors if floor.is_site and delay_model.transport for t in floor.work):
            for k, lag in enumerate(problem.tasks[task].lags):
                is_to_come = lag.rule == "delivery" and (load := task - lag.back) not in self.situation.history
                if is_to_come and problem.floor_of(load).place.zone in delay_model.transport:
                    p.lags["event"][p.tasks["first_lag"][task] + k] += FINISH
                    loads[problem.floor_numbers[load]].add(load)
        leaders: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
        convoys: list[tuple[int, int]] = []
        for number, (leader, *others) in sorted((number, sorted(tasks)) for number, tasks in loads.items()):
            zone = problem.floors[number].place.zone
            leaders[zone].append((leader, 0))
            convoys += ((load, leader) for load in others)
            for load in (leader, *others):
                traces["driver"][load] = self._driver(zone, TRANSPORT)
                for k in (k for k, lag in enumerate(problem.tasks[load].lags) if lag.rule == "max_early"):
                    p.lags["to_finish"][p.tasks["first_lag"][load] + k] = True
        for side in ("later", "earlier") if loads else ():
            p.costs[side] += FINISH * np.isin(p.costs[side], [n * EVENTS for tasks in loads.values() for n in tasks])
        return [Series(delay_model.transport[zone], members) for zone, members in leaders.items()], convoys

    def _stoppages(
        self, delay_model: DelayModel, traces: Records, today: Sequence[int]
    ) -> list[tuple[DelayRates, int, int]]:
        """Zones that stop together get two more rows of worked steps: those reported, and those of the run."""
        problem, length, found = self.situation.problem, self._layout.length, []
        for zones, delay_rates in delay_model.stoppages.items():
            floors, p = [floor for floor in problem.floors if floor.place.zone in zones], self._arrays
            if not floors:
                continue
            first = floors[0].work.start
            worked, nth_worked = np.arange(length + 1, dtype=WHOLE), np.array([*range(length), NEVER], WHOLE)
            if (reported := p.tasks["stops"][first]) != NONE:
                worked, nth_worked = p.worked[reported], p.nth_worked[reported]
            row = len(p.worked) + 1
            self._arrays = p._replace(
                worked=np.vstack([p.worked, worked, worked]),
                nth_worked=np.vstack([p.nth_worked, nth_worked, nth_worked]),
            )
            for floor in floors:
                work = slice(floor.work.start, floor.work.stop)
                p.tasks["stops"][work], traces["stoppage"][work] = row, self._driver(floor.place.zone, STOPPAGES)
            found.append((delay_rates, row, min(max(today[first] - self.origin, 0), length)))
        return found


def _quickest_order(situation: Situation) -> Numbers:
    """The order of `push`. Where no supplier waits for the site, it is taken zone by zone, with the site last.

    That gives the same plan, and runs twice as fast on a large tower, since one zone's data stay in the cache.
    """
    problem, order = situation.problem, np.array(push_order(situation), INDEX)
    milestones = (task for floor in problem.floors for task in problem.tasks[floor.work.stop : floor.end + 1])
    if problem.holdbacks or any(lag.rule == "max_early" for task in milestones for lag in task.lags):
        return order
    zones = np.unique([floor.place.zone for floor in problem.floors], return_inverse=True)[1]
    zones[np.isin(zones, zones[[floor.is_site for floor in problem.floors]])] = len(zones)
    return order[np.argsort(zones[np.array(problem.floor_numbers)[order]], kind="stable")]


def _risk(task: Task) -> tuple[int, float]:
    return round(task.risk * 2**RANDOM_BITS), math.log1p(-1 / task.risk_steps) if task.risk_steps > 1 else -math.inf
