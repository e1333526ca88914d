"""The `overtime` option: a local search over the days off to work, and then `recover` in the calendars that result.

A set of days changes every zone's steps, so each set is a problem of its own. Sets are first compared by a quick
rebuilding of `recover`'s plan. The best, and its neighbours while there is time, are then searched in full.
"""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from itertools import pairwise

from floorcycle.core.costs import money_cost
from floorcycle.core.problem import Schedule
from floorcycle.core.situation import Situation
from floorcycle.solve.engines.builder import holders_first
from floorcycle.solve.engines.search import Deadline, Search
from floorcycle.solve.search.push import after_history, push
from floorcycle.tower.model.plan import DayOff
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rescheduling.options import Alternative, judged, searched

Days = frozenset[DayOff]
QUICK_SHARE = 0.5
# The share of the time limit for searching neighbours in full. That is for searches which take a part of it.
NEIGHBOURS_SHARE, FEWEST_NEIGHBOURS = 0.1, 4
# How many of a zone's next useful days are tried in each round.
DAYS_TRIED = 3


@dataclass(frozen=True)
class _Trial:
    days: Days
    situation: Situation
    schedule: Schedule

    @property
    def rank(self) -> tuple[int, Decimal, int]:
        problem = self.situation.problem
        return problem.missed_steps(self.schedule.starts), money_cost(problem, self.schedule), len(self.days)


def price_overtime(
    standing: Revision,
    situation_with: Callable[[Days], Situation],
    recover: Alternative,
    search: Search,
    deadline: Deadline,
) -> tuple[Days, Alternative]:
    """The days to book, and the plan with them. With none that pay, that is `recover`'s plan."""
    best = none = _Trial(frozenset(), recover.situation, recover.schedule)
    paid = sum((fee for _, fee in recover.situation.problem.fees), Decimal(0))
    cheapest_day = min(standing.project.overtime_per_day.values())
    may_gain = none.rank[0] or none.rank[1] - recover.situation.problem.money(paid) > cheapest_day
    if may_gain:
        offers, until = _Offers(standing), deadline

        @cache
        def quick(days: Days) -> _Trial:
            return _rebuilt(days, situation_with(days) if days else none.situation, none)

        @cache
        def full(days: Days) -> _Trial:
            if not days:
                return none
            start = quick(days)
            found = searched(start.situation, [start.schedule], search, until.share(0.9))
            return _Trial(days, start.situation, found.leader.schedule)

        rough = _descend(quick(none.days), quick, offers.neighbours, deadline.share(QUICK_SHARE))
        clock = Deadline(0)
        best, seconds = min(none, full(rough.days), key=lambda trial: trial.rank), search.time_limit * NEIGHBOURS_SHARE
        if rough.days and clock.elapsed < seconds / FEWEST_NEIGHBOURS:
            until = Deadline(min(seconds, deadline.left))
            best = _descend(best, full, offers.neighbours, until)
    bound = paid if may_gain else recover.bound
    return best.days, judged("overtime", best.situation, best.schedule, bound, deadline.elapsed)


def _descend(
    best: _Trial,
    tried: Callable[[Days], _Trial],
    neighbours: Callable[[_Trial], Iterator[Days]],
    deadline: Deadline,
) -> _Trial:
    """Take the first neighbour that is better, until there is none."""
    while True:
        rank, trials = best.rank, (tried(days) for days in neighbours(best) if deadline.left)
        if (better := next((trial for trial in trials if trial.rank < rank), None)) is None:
            return best
        best = better


class _Offers:
    """The days off by the week that each zone could still work, from its notice period on."""

    def __init__(self, standing: Revision) -> None:
        self._prices, self._as_of = standing.project.overtime_per_day, standing.as_of or dt.date.min
        self._floors = {place.zone: floor for place, floor in standing.tower.items() if place.zone in self._prices}

    def neighbours(self, trial: _Trial) -> Iterator[Days]:
        """Sets of days near a trial's, those first that promise most: many days are booked in few rounds."""
        useful = [days for zone in self._floors if (days := self._useful(zone, trial))]
        if len(trial.days) > 2:
            yield trial.days.union(*(days[: len(trial.days) // 2] for days in useful))
        for days in useful:
            heads = [b for a, b in pairwise(days) if (b.date - a.date).days > 7]
            yield from (trial.days | {day} for day in dict.fromkeys([*days[:DAYS_TRIED], *heads[:DAYS_TRIED]]))
        for count in range(1, DAYS_TRIED + 1):
            # One zone's day may be of no use unless the others keep up, or unless more days follow.
            yield trial.days.union(*(days[:count] for days in useful))
        for zone in self._floors:
            own = sorted(day for day in trial.days if day.zone == zone)
            yield from (trial.days - {day} for day in dict.fromkeys([*own[-1:], *own[:1]]))

    def _useful(self, zone: str, trial: _Trial) -> list[DayOff]:
        """The days off in the week before work that is late, or under way then and holding up work that is."""
        problem, starts, floor = trial.situation.problem, trial.schedule.starts, self._floors[zone]
        dates: set[dt.date] = set()
        for label in (label for label in problem.floors if label.place.zone == zone):
            for task in (*label.work, label.end):
                if starts[task] > problem.baseline[task] and task not in trial.situation.history:
                    dates.add(problem.tasks[task].time.date(starts[task]))
        calendar, time = floor.time.calendar, floor.time
        first = time.step_on(self._as_of) + floor.zone.steps(floor.zone.notice_days)
        return [
            day
            for date in sorted({date - dt.timedelta(n) for date in dates for n in range(1, 8)})
            if date >= self._as_of and not calendar.is_working(date) and date not in calendar.holidays
            and (step := time.step_on(date)) >= first and not {step - 1, step} <= floor.stopped
            and (day := DayOff(zone, date, self._prices[zone])) not in trial.days
        ]  # fmt: skip


def _rebuilt(days: Days, situation: Situation, recover: _Trial) -> _Trial:
    """`recover`'s order in other calendars, with each task as near its baseline start as it gets. Or `push`."""
    problem, old = situation.problem, recover.situation.problem
    pushed, gave_way = push(situation)
    situation = situation.without_holdbacks(gave_way)
    pairs = zip(old.tasks, problem.tasks, recover.schedule.starts, strict=True)
    starts = [was.time.convert(start, task.time) for was, task, start in pairs]
    free = [task for task in range(len(starts)) if task not in situation.history]
    order = holders_first(problem, problem.in_order(problem.moments(starts), free))
    earliest = [
        max(release, min(start, wish))
        for release, start, wish in zip(situation.releases, starts, situation.wished, strict=True)
    ]
    trials = [_Trial(days, situation, pushed)]
    for _ in range(2):
        builder = after_history(situation, pushed.hired)
        if not builder.place_all(order, earliest):
            trials.append(_Trial(days, situation, Schedule(builder.starts, pushed.hired)))
        if not _wait_for_windows(situation, builder.starts, earliest):
            break
    return min(trials, key=lambda trial: trial.rank)


def _wait_for_windows(situation: Situation, starts: Sequence[int], earliest: list[int]) -> bool:
    """Aim each dispatch that is too early at its window, where waiting is cheaper. False if there is none."""
    problem = situation.problem
    early = [
        c
        for c in problem.costs
        if c.kind == "early" and c.rate > problem.tasks[c.owner].penalty and c.steps(starts) > 0
    ]
    for cost in early:
        earliest[cost.owner] = starts[cost.owner] + cost.steps(starts)
    return any(cost.owner not in situation.history for cost in early)
