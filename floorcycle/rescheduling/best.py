"""The best plan and the best bounds so far, which the engines trade."""

import threading
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from floorcycle.engines.search import whole_unit
from floorcycle.model.costs import deviation_cost
from floorcycle.model.goal import Goal, lag_of
from floorcycle.model.plan import Plan
from floorcycle.model.situation import Situation
from floorcycle.rescheduling.bounds import least_cost, least_lag, soonest


class Ranked(NamedTuple):
    """Plans rank by lag (0 unless for `add_crew`), then by Q, then by how far they move."""

    lag: int
    cost: Decimal
    moves: int
    plan: Plan


class Best:
    """Every Q is a whole number of `unit`s. `bound` holds for all plans whose lag is no worse than the leader's."""

    def __init__(self, situation: Situation, may_hire: bool, plan: Plan) -> None:
        self.situation, self.may_hire = situation, may_hire
        self.unit = whole_unit(_rates(situation))
        self.soonest = soonest(situation, may_hire)
        self.bound = least_cost(situation, self.soonest)
        self.lag_bound = least_lag(situation, self.soonest) if may_hire else 0
        self.leader = self.rank(plan)
        self._lock = threading.Lock()

    @property
    def lag_is_least(self) -> bool:
        return self.leader.lag <= self.lag_bound

    @property
    def is_optimal(self) -> bool:
        return self.lag_is_least and self.leader.cost <= self.bound

    def goal(self, lag: int) -> Goal:
        return Goal(may_hire=True, lag=lag) if self.may_hire else Goal()

    def rank(self, plan: Plan) -> Ranked:
        tower = self.situation.tower
        lag = lag_of(tower, plan) if self.may_hire else 0
        return Ranked(lag, deviation_cost(tower, plan), self.situation.moves(plan), plan)

    def offer(self, plan: Plan, wins_ties: bool = False) -> None:
        ranked = self.rank(plan)
        with self._lock:
            if ranked[:3] < self.leader[:3] or (wins_ties and ranked[:3] == self.leader[:3]):
                self.leader = ranked


def _rates(situation: Situation) -> Iterator[Decimal]:
    for floor in {id(floor.zone): floor for floor in situation.tower.values()}.values():
        yield from (floor.zone.end_penalty, floor.rates.early_per_day, floor.rates.late_per_day)
        yield from (activity.penalty for activity in floor.zone.activities)
        yield from (resource.cost for resource in floor.zone.resources)
