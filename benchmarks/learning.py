"""The forecast that learns beside the one that does not, on towers whose true risks both are not told.

The true finish is that of `push` in plain Python under all true delays. The forecasts are made on the day that the site
ends a quarter of its floors, from the reports that could have been filed by then.
"""

import argparse
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from benchmarks.forecast import planned
from benchmarks.hidden_risks import CALENDAR, FAMILIES, tower, true_delays
from floorcycle.core.situation import Situation
from floorcycle.solve.search.push import push
from floorcycle.solve.simulation.montecarlo import simulate
from floorcycle.solve.simulation.trial import TrialLayout
from floorcycle.tower.model.delays import Delays
from floorcycle.tower.model.plan import Place, Plan, Tower
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.revision import Entry
from floorcycle.tower.rescheduling.standing import situation_of, standing_plan
from floorcycle.tower.risk import forecast
from floorcycle.tower.risk.learning import Learnt
from floorcycle.tower.risk.record import DelayRecord
from floorcycle.tower.rules.formulation import formulate
from floorcycle.tower.rules.plans import plan_of

DATA = Path(__file__).parent.parent / "data"
RUNS, REPEATS = 1000, 7
SHARES = (0.5, 0.8, 0.95)


class Trial(NamedTuple):
    """The true finish day, and P50, P80 and P95 of each forecast."""

    family: str
    finish: int
    learning: tuple[int, int, int]
    stated: tuple[int, int, int]


def reports(delays: Delays, truth: Tower, plan: Plan, today: int, as_progress: bool) -> Iterator[Report]:
    """A delay is known once the day has come by which the work should have been done, or the load have arrived."""
    date, ids = CALENDAR.date, (f"R{n}" for n in count())
    for place, floor in truth.items():
        for n, (activity, start) in enumerate(zip(floor.zone.activities, plan[place].starts, strict=True)):
            finish, days = floor.finish(n, start), floor.durations[n] - activity.duration
            if as_progress and finish <= today:
                row = Report(next(ids), date(today), "progress", *place, activity.id)
                yield replace(row, started=date(start), finished=date(finish - 1))
            elif days > 0 and floor.work_until(n, start, activity.duration) <= today:
                yield Report(next(ids), date(today), "overrun", *place, activity.id, days)
    for (zone, number, _), days in delays.transport.items():
        if truth[Place(zone, number)].deliveries[0].arrival(plan) - days <= today:
            yield Report(next(ids), date(today), "transport", zone, number, None, days)
    for zone, stopped in delays.stopped.items():
        for day in (day for day in sorted(stopped) if day < today):
            yield Report(next(ids), date(today), "stoppage", zone, days=1, date=date(day))


def trial(seed: int, family: str) -> Trial:
    rng = np.random.default_rng(seed)
    first = tower(rng)
    delays, floors = true_delays(rng, first, family), first.project.floors
    truth = first.baseline.tower(first.calendars, delays)
    problem = formulate(truth)
    plan = plan_of(problem, push(Situation.before_any_work(problem))[0])
    today = plan[Place("site", floors // 4)].end
    ledger = tuple(Entry(row, 1, False) for row in reports(delays, truth, plan, today, family == "lognormal"))
    standing = standing_plan(first, replace(first, ledger=ledger, as_of=CALENDAR.date(today)))
    revision = replace(standing, plan=plan_of(standing.problem, push(situation_of(standing))[0]))
    learning, stated = (forecast(revision, RUNS, seed, learn=learn).floors[-1] for learn in (True, False))
    days = ((top.p50_day, top.p80_day, top.p95_day) for top in (learning, stated))
    return Trial(family, plan[Place("site", floors)].end, *days)


def quantile_loss(finish: int, day: int, share: float) -> float:
    return max(share * (finish - day), (1 - share) * (day - finish))


def show(name: str, trials: Sequence[Trial]) -> None:
    def holds(forecasts: Sequence[Sequence[int]], k: int) -> str:
        return f"{fmean(t.finish <= days[k] for t, days in zip(trials, forecasts, strict=True)):.0%}"

    def loss(forecasts: Sequence[Sequence[int]]) -> float:
        return fmean(quantile_loss(t.finish, days[1], SHARES[1]) for t, days in zip(trials, forecasts, strict=True))

    learning, stated = [t.learning for t in trials], [t.stated for t in trials]
    print(
        f"| {name} | {len(trials)} | {', '.join(holds(learning, k) for k in range(len(SHARES)))} | {holds(stated, 1)} "
        f"| {loss(learning):.1f} | {loss(stated):.1f} | {loss(learning) / loss(stated):.2f} |"
    )


def before_any_work(name: str, runs: int) -> None:
    """What drawing the rates costs, and what it does to the mean, where there is nothing to learn from."""
    revision = planned(DATA / name)
    situation, per_day = Situation.before_any_work(revision.problem), revision.time.steps_per_day
    seconds, slips = [math.inf, math.inf], [0.0, 0.0]
    for learn in (False, True) * REPEATS:
        began = time.process_time()
        tally = simulate(TrialLayout(situation, delay_model=Learnt(DelayRecord(per_day)) if learn else None), runs, 0)
        seconds[learn], slips[learn] = min(seconds[learn], time.process_time() - began), sum(tally.slip_steps) / per_day
    print(f"| {name} | {runs:,} | {seconds[1]:.3f} | {seconds[0]:.3f} | {slips[1]:.1f} | {slips[0]:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--towers", type=int, default=300)
    parser.add_argument("--first-seed", type=int, default=0)
    given, families = parser.parse_args(), list(FAMILIES)
    trials = [trial(given.first_seed + n, families[n % len(families)]) for n in range(given.towers)]
    print("| true delays | towers | P50, P80, P95 hold | peer's P80 holds | loss, days | peer's loss | ratio |")
    print("|---" * 7 + "|")
    for family in families:
        show(family, [each for each in trials if each.family == family])
    show("all", trials)
    print("\n| not yet begun | runs | CPU s | peer's CPU s | mean slip, days | peer's mean slip |\n" + "|---" * 6 + "|")
    before_any_work("wuhan", 10_000)
    before_any_work("hongkong", 3_000)


if __name__ == "__main__":
    main()
