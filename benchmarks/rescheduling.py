"""`recover` in two seconds, on mornings that it was not tuned on: `python -m benchmarks.rescheduling`.

The peers are `push`, and one flat CP-SAT model of all floors. The flat model and floorcycle itself also get a long
time, and the best that any of them finds is the yardstick.
"""

import argparse
import statistics
from typing import NamedTuple

from ortools.sat.python import cp_model

from benchmarks.situations import HELD_OUT, TUNING, situation
from floorcycle.core.costs import money_cost
from floorcycle.core.judge import reschedule_breaches
from floorcycle.core.problem import Schedule
from floorcycle.core.situation import Situation
from floorcycle.solve.engines.cpsat import new_solver, solve
from floorcycle.solve.engines.search import Search, cores
from floorcycle.solve.search.bounds import latest
from floorcycle.solve.search.cpsat_model import TowerModel
from floorcycle.solve.search.goal import Goal
from floorcycle.solve.search.incumbent import Incumbent
from floorcycle.solve.search.push import push
from floorcycle.tower.rescheduling.options import price_options


class Result(NamedTuple):
    """Q of each solver. `short` has one for each seed, and `bound` is that of the first."""

    overlaps: bool
    pushed: float
    flat: float
    long: float
    short: list[float]
    bound: float

    @property
    def best(self) -> float:
        return min(self.flat, self.long, *self.short)


def flat_model(morning: Situation, seconds: float) -> tuple[Schedule, bool]:
    """The best schedule of one model of all floors, which starts from `push`, and whether it is proven."""
    pushed, gave_way = push(morning)
    best = Incumbent(morning.without_holdbacks(gave_way), False, pushed)
    last = latest(best.situation, best.soonest, best.leader.cost - best.certain_cost, {})
    floors = set(range(len(morning.problem.floors)))
    model = TowerModel(best, Goal(), floors, last, pushed, len(floors))
    model.model.minimize(model.cost())
    model.hint(pushed)
    solver = new_solver(seconds, 0, cores())
    status = solve(solver, model.model)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        found = model.schedule(solver)
        assert not any(reschedule_breaches(best.situation, found))
        best.offer(found)
    return best.leader.schedule, status == cp_model.OPTIMAL


def measure(seed: int, options: argparse.Namespace) -> Result:
    morning = situation(seed)
    short = [price_options(morning, Search(options.seconds, seed=n)) for n in range(options.seeds)]
    long = price_options(morning, Search(options.long_seconds, seed=options.seeds))["recover"].priced
    flat = money_cost(morning.problem, flat_model(morning, options.long_seconds)[0])
    costs, first = [float(each["recover"].priced.cost) for each in short], short[0]
    overlaps = morning.problem.floors[0].open_floors > 1
    result = Result(
        overlaps,
        float(first["push"].priced.cost),
        float(flat),
        float(long.cost),
        costs,
        float(first["recover"].priced.bound),
    )
    print(seed, f"{len(morning.problem.tasks)} tasks", result, flush=True)
    return result


def summarise(name: str, results: list[Result]) -> None:
    gaps = [cost / each.best - 1 for each in results for cost in each.short]
    spreads = [max(each.short) / min(each.short) - 1 for each in results]
    print(
        f"{name}, {len(results)} mornings: above the best by {statistics.mean(gaps):.1%}, at worst {max(gaps):.1%}",
        f"seeds agree within 5% on {sum(spread <= 0.05 for spread in spreads)}",
        f"no worse than the flat model on {sum(each.short[0] <= each.flat for each in results)}",
        f"flat model above the best by {statistics.median(each.flat / each.best - 1 for each in results):.0%} (median)",
        f"push by {statistics.median(each.pushed / each.best - 1 for each in results):.0%} (median)",
        f"bound {statistics.mean(each.bound / each.short[0] for each in results):.0%} of the cost",
        sep="; ",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true", help="the mornings that the search was tuned on")
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--long-seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    price_options(situation(TUNING[0]), Search(1, "anneal"))  # Compiles.
    results = [measure(seed, options) for seed in (TUNING if options.tuning else HELD_OUT)]
    summarise("floors apart", [each for each in results if not each.overlaps])
    summarise("floors overlap", [each for each in results if each.overlaps])
    summarise("all", results)


if __name__ == "__main__":
    main()
