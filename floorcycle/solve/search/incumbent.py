"""The best schedule and the best bounds so far, which the engines trade."""

import threading
from decimal import Decimal
from typing import NamedTuple

from floorcycle.core.costs import pin_price, total_cost
from floorcycle.core.problem import Schedule
from floorcycle.core.situation import Situation
from floorcycle.solve.engines.search import Deadline, whole_unit
from floorcycle.solve.search.bounds import least_cost, least_lateness, soonest
from floorcycle.solve.search.goal import Goal, lateness_of

# A schedule that is cheaper by less than this share is taken, but is no sign that more is to be had.
LEAST_GAIN = Decimal("0.002")


class Ranked(NamedTuple):
    """Schedules rank by the steps `missed` at pins, by lateness (0 unless for `add_crew`), by cost, and by moves."""

    missed: int
    lateness: int
    cost: Decimal
    moves: int
    schedule: Schedule

    @property
    def key(self) -> tuple[int, int, Decimal, int]:
        """What schedules are compared by: the least is the best."""
        return self.missed, self.lateness, self.cost, self.moves


class Incumbent:
    """Every Q is a whole number of `unit`s. `bound` holds for all schedules that are no later than the leader.

    `gains` counts the schedules that were clearly better than the leader, and `since_gain` is the time since the last.
    """

    def __init__(self, situation: Situation, may_hire: bool, schedule: Schedule) -> None:
        self.situation, self.may_hire, problem = situation, may_hire, situation.problem
        rates = {task.penalty for task in problem.tasks} | {cost.rate for cost in problem.costs}
        rates |= {resource.rate for resource in problem.resources} | {fee for _, fee in problem.fees}
        self.unit = whole_unit(rates)
        self.soonest, self.spans = soonest(situation, may_hire)
        self.certain_cost = self.bound = least_cost(situation, self.soonest)
        self.lateness_bound = least_lateness(situation, self.soonest) if may_hire else 0
        self.leader = self.rank(schedule)
        self.gains, self.since_gain = 0, Deadline(0)
        self._lock = threading.Lock()

    @property
    def is_soonest(self) -> bool:
        """Whether no schedule is less late than the leader."""
        return self.leader.lateness <= self.lateness_bound

    @property
    def is_optimal(self) -> bool:
        """Whether the best schedule so far is proven to be the best there is."""
        return self.is_soonest and self.leader.cost <= self.bound

    def goal(self, lateness: int) -> Goal:
        """The goal of a search that may be at most this late."""
        return Goal(may_hire=True, lateness=lateness) if self.may_hire else Goal()

    def rank(self, schedule: Schedule) -> Ranked:
        """A schedule with the figures that it is compared by."""
        problem = self.situation.problem
        lateness = lateness_of(problem, schedule.starts) if self.may_hire else 0
        cost, moves = total_cost(problem, schedule), self.situation.moves(schedule)
        return Ranked(problem.missed_steps(schedule.starts), lateness, cost, moves, schedule)

    def offer(self, schedule: Schedule, wins_ties: bool = False) -> None:
        """Keep a schedule if it beats the best so far."""
        ranked = self.rank(schedule)
        with self._lock:
            cost = self.leader.cost - pin_price(self.situation.problem, self.leader.schedule)
            if (*ranked[:2], ranked.cost + cost * LEAST_GAIN) < self.leader[:3]:
                self.gains, self.since_gain = self.gains + 1, Deadline(0)
            if ranked.key < self.leader.key or (wins_ties and ranked.key == self.leader.key):
                self.leader = ranked
