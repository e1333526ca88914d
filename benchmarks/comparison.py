"""What the static plan's tables share: a verified run of floorcycle, and rows beside a peer's."""

import argparse
import random
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.instances import Instance
from floorcycle.errors import OutOfTimeError
from floorcycle.solve.engines.search import Search, cores
from floorcycle.tower.model.cycle import static_cost
from floorcycle.tower.model.project import TypicalFloor
from floorcycle.tower.planning import plan_static
from floorcycle.tower.rules.typical_floor import typical_floor_faults


class Answer(NamedTuple):
    work_days: int
    crew: Sequence[int]
    starts: Sequence[int]
    proven: bool


class Result(NamedTuple):
    cost: float | None
    best_known: int
    proven: bool
    seconds: float

    @property
    def gap(self) -> float | None:
        return None if self.cost is None else 100 * (self.cost / self.best_known - 1)

    def __str__(self) -> str:
        if self.cost is None:
            return f"{'no plan':>16} {self.seconds:5.1f} s"
        return f"{self.cost:7g}{'*' if self.proven else ' '} {self.gap:6.2f}% {self.seconds:5.1f} s"


Solver = Callable[[TypicalFloor, Search], Answer | None]


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="holds psplib.tar.xz, psplib.csv, racp/ and racp.csv")
    parser.add_argument("--seconds", type=float, default=10, help="time limit for each instance and solver")
    parser.add_argument("--sample", type=int, help="run only so many instances, drawn at random")
    parser.add_argument("--peer-sample", type=int, help="run the peer on only so many of them")
    parser.add_argument("--engine", choices=["auto", "exact", "anneal"], default="auto")
    parser.add_argument("--seed", type=int, default=0)
    return parser


def compare(instances: Sequence[Instance], peer_name: str, peer: Solver, options: argparse.Namespace) -> None:
    instances = _sample(instances, options.sample, options.seed)
    for_peer = {instance.name for instance in _sample(instances, options.peer_sample, options.seed)}
    search = Search(options.seconds, options.engine, options.seed)
    if search.engine != "exact":
        _floorcycle(instances[0].typical, Search(0.2, "anneal"))  # Compiling is no part of any row.
    print(f"{len(instances)} instances, {search.time_limit:g} s each, {cores()} cores. * marks a proof.")
    print(f"{'instance':<16}{'best':>6} {'floorcycle':>24} {peer_name:>24}")
    ours, theirs = {}, {}
    for instance in instances:
        name = instance.name
        ours[name] = _judged(instance, _floorcycle, search)
        if name in for_peer:
            theirs[name] = _judged(instance, peer, search)
        print(f"{name:<16}{instance.best_known:>6} {ours[name]} {theirs.get(name, '')}", flush=True)
    _summarise("floorcycle", list(ours.values()))
    if 0 < len(theirs) < len(ours):
        _summarise("floorcycle, on the peer's sample", [ours[name] for name in theirs])
    if theirs:
        _summarise(peer_name, list(theirs.values()))


def _sample(instances: Sequence[Instance], count: int | None, seed: int) -> list[Instance]:
    count = len(instances) if count is None else min(count, len(instances))
    return [instances[n] for n in sorted(random.Random(seed).sample(range(len(instances)), count))]


def _floorcycle(typical: TypicalFloor, search: Search) -> Answer | None:
    try:
        plan = plan_static(typical, search)
    except OutOfTimeError:
        return None
    site = plan.zones[typical.site.id]
    return Answer(plan.work_days, site.crew, site.compact_starts, plan.outcome.status == "optimal")


def _judged(instance: Instance, solver: Solver, search: Search) -> Result:
    """The cost comes from the plan, once it has passed the rules."""
    typical, site, began = instance.typical, instance.typical.site, time.monotonic()
    answer = solver(typical, search)
    seconds = time.monotonic() - began
    if answer is None:
        return Result(None, instance.best_known, False, seconds)
    faults = list(typical_floor_faults(site, answer.crew, answer.starts, answer.work_days, answer.work_days))
    fits = min(answer.starts) >= 0 and answer.work_days <= typical.cycle_days
    sized = all(r.size in (None, size) for r, size in zip(site.resources, answer.crew, strict=True))
    if faults or not fits or not sized:
        raise SystemExit(f"{instance.name}: a plan breaks the rules: {faults or answer}")
    cost = static_cost(typical, answer.work_days, {site.id: tuple(answer.crew)})
    return Result(float(cost), instance.best_known, answer.proven, seconds)


def _summarise(name: str, results: Sequence[Result]) -> None:
    gaps = [result.gap for result in results if result.gap is not None]
    mean = f"{fmean(gaps):.2f}% above best known (worst {max(gaps):.2f}%)" if gaps else "no plans"
    print(
        f"{name}: {mean}; of {len(results)}, {sum(gap <= 0 for gap in gaps)} at best known, "
        f"{sum(result.proven for result in results)} proven, {len(results) - len(gaps)} with no plan; "
        f"{fmean(result.seconds for result in results):.2f} s on average"
    )
