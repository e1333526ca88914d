"""The compiled forecast beside the product's own `push` in plain Python, which must agree on the same draws."""

import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

from benchmarks.buffers import WUHAN
from benchmarks.generated import write_project
from floorcycle.core.situation import Situation
from floorcycle.files.readers import read_project
from floorcycle.solve.engines.search import Search
from floorcycle.solve.search.push import push
from floorcycle.solve.simulation.montecarlo import play, simulate
from floorcycle.solve.simulation.trial import TrialLayout
from floorcycle.tower.baselining import lay_out
from floorcycle.tower.buffering import place_buffers
from floorcycle.tower.planning import plan_static
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.risk import forecast


def planned(folder: Path) -> Revision:
    project = read_project(folder).project
    cycle = place_buffers(project.typical, plan_static(project.typical, Search(20)))
    return Revision.of_baseline(project, lay_out(project, cycle))


def laid_out(revision: Revision) -> TrialLayout:
    return TrialLayout(Situation.before_any_work(revision.problem))


def python_seconds_per_run(revision: Revision, runs: int) -> float:
    layout, problem, seconds = laid_out(revision), revision.problem, 0.0
    for number in range(runs):
        run = play(layout.trial, 0, range(number, number + 1)).last
        overruns = zip(problem.tasks, run.overruns.tolist(), strict=True)
        drawn = replace(problem, tasks=[task._replace(duration=task.duration + more) for task, more in overruns])
        began = time.perf_counter()
        pushed, _ = push(replace(layout.situation, problem=drawn))
        seconds += time.perf_counter() - began
        if pushed.starts != layout.starts(run.times):
            raise SystemExit(f"The simulator and push disagree on run {number}")
    return seconds / runs


def measure(revision: Revision, runs: int, python_runs: int) -> None:
    python = python_seconds_per_run(revision, python_runs) * runs
    began = time.perf_counter()
    simulate(laid_out(revision), runs, 0)
    tower_done = time.perf_counter()
    points = len(forecast(revision, runs).frontier)
    all_done = time.perf_counter()
    tracemalloc.start()
    simulate(laid_out(revision), runs, 0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    activities = sum(len(floor.work) for floor in revision.problem.floors)
    print(
        f"| {revision.project.name} | {activities:,} | {runs:,} | {tower_done - began:.2f} | {peak / 1e6:.1f} "
        f"| {all_done - tower_done:.2f} | {points} of {len(revision.cycle.static.frontier)} "
        f"| {python:,.0f} (from {python_runs} runs) |",
        flush=True,
    )


def main() -> None:
    print("| project | activities | runs | s, tower | MB allocated | s, with frontier | points | s, Python `push` |")
    print("|---" * 8 + "|")
    wuhan = planned(WUHAN)
    forecast(wuhan, 1)  # compiles, or loads what was compiled
    measure(wuhan, 10_000, 100)
    measure(wuhan, 200_000, 100)
    with tempfile.TemporaryDirectory() as folder:
        large = planned(write_project(Path(folder), seed=0, floors=60, suppliers=20, activities=60))
    measure(large, 1_000, 3)


if __name__ == "__main__":
    main()
