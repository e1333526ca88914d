"""Uncertain rates of delay, and how they are laid out for the compiled runs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from floorcycle.core.elements import Task
from floorcycle.core.situation import Situation
from floorcycle.solve.engines.arrays import INDEX, REAL, WHOLE, Reals, Records

RATE = np.dtype([("level", INDEX), ("prior", INDEX), ("yes", REAL), ("no", REAL)], align=True)
# The tasks that share rates are the `members` from `first` to `stop`.
SERIES = np.dtype([("first", INDEX), ("stop", INDEX)])
# A task can be faster by `room` steps at most.
MEMBER = np.dtype([("task", INDEX), ("room", WHOLE)])
# A load that is as late on the road as the `leader` of its floor.
CONVOY = np.dtype([("task", INDEX), ("leader", INDEX)])
# Stoppages are drawn from the step `first` on into a `row` of `worked`. The row before it holds the reported ones.
STOPPAGE = np.dtype([("row", WHOLE), ("first", WHOLE)])
LATE, LONGER, EARLY, SHORTER = range(4)
# Drivers of a slip that are no task.
TRANSPORT, STOPPAGES = "(transport)", "(stoppages)"


class Rate(NamedTuple):
    """An uncertain chance. A run picks a point by the weights of `level`, which the rates of a zone share.

    The chance then has the beta distribution whose two shapes are `prior[point]` plus `yes` and `no`.
    """

    level: Reals
    prior: Reals
    yes: float = 0
    no: float = 0


class DelayRates(NamedTuple):
    """The chance of being late, and then of each further step. The same for being early, if not late."""

    late: Rate
    longer: Rate
    early: Rate
    shorter: Rate


class DelayModel(Protocol):
    """`transport` is by supplier, and `stoppages` by the zones that stop together."""

    transport: Mapping[str, DelayRates]
    stoppages: Mapping[tuple[str, ...], DelayRates]

    def of_work(self, zone: str, activity: str, risk: float, risk_steps: float) -> DelayRates:
        """The rates at which an activity is delayed."""


class Chances(NamedTuple):
    """`levels` hold running sums of weights. `rates` has a row for each series, and then for each stoppage."""

    levels: Reals
    priors: Reals
    rates: Records
    series: Records
    members: Records
    convoys: Records
    stoppages: Records


class Series(NamedTuple):
    delay_rates: DelayRates
    members: Sequence[tuple[int, int]]


def work_series(situation: Situation, delay_model: DelayModel, done: Iterable[int]) -> list[Series]:
    """Each activity, with the floors on which it has still to finish. Work under way cannot be faster."""
    problem, over = situation.problem, set(done)
    members: defaultdict[tuple[str, str, float, float], list[tuple[int, int]]] = defaultdict(list)
    alike: defaultdict[tuple[str, int], list[range]] = defaultdict(list)
    for floor in (floor for floor in problem.floors if not floor.is_rework):
        alike[floor.place.zone, id(problem.tasks[floor.work.start])].append(floor.work)
    for (zone, _), floors in alike.items():
        for n, task in enumerate(problem.tasks[floors[0].start : floors[0].stop]):
            room, begun = _room(task), situation.history
            found = [(at, 0 if at in begun else room) for work in floors if (at := work.start + n) not in over]
            members[zone, task.id, task.risk, task.risk_steps] += found
    return [Series(delay_model.of_work(*key), sorted(tasks)) for key, tasks in members.items() if tasks]


def chances_of(
    series: Sequence[Series] = (),
    convoys: Sequence[tuple[int, int]] = (),
    stoppages: Sequence[tuple[DelayRates, int, int]] = (),
) -> Chances:
    """Each of `stoppages` has its row and its first step."""
    levels, priors = dict[int, tuple[int, Reals]](), dict[int, tuple[int, Reals]]()

    def row(known: dict[int, tuple[int, Reals]], table: Reals) -> int:
        return known.setdefault(id(table), (len(known), table))[0]

    delay_model = [*(each.delay_rates for each in series), *(delay_rates for delay_rates, _, _ in stoppages)]
    rates = [
        (row(levels, r.level), row(priors, r.prior), r.yes, r.no) for delay_rates in delay_model for r in delay_rates
    ]
    stops = np.cumsum([0, *(len(each.members) for each in series)]).tolist()
    return Chances(
        np.array([np.cumsum(weights) for _, weights in levels.values()]) if levels else np.zeros((0, 0)),
        np.array([shapes for _, shapes in priors.values()]) if priors else np.zeros((0, 0, 0)),
        np.array(rates, RATE).reshape(-1, len(DelayRates._fields)),
        np.array(list(pairwise(stops)), SERIES),
        np.array([member for each in series for member in each.members], MEMBER),
        np.array(list(convoys), CONVOY),
        np.array([(at, first) for _, at, first in stoppages], STOPPAGE),
    )


def _room(task: Task) -> int:
    return max(task.duration - 1, 0)
