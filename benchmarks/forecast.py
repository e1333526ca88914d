"""The compiled forecast beside the product's own `push` in plain Python, which must agree on the same draws."""

import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

from benchmarks.buffers import WUHAN
from benchmarks.generated import write_project
from floorcycle.buffering import place_buffers
from floorcycle.engines.search import Search
from floorcycle.model.baseline import Baseline
from floorcycle.model.revision import Revision
from floorcycle.planning import plan_static
from floorcycle.readers import read_project
from floorcycle.rescheduling.history import situation_on
from floorcycle.rescheduling.push import push
from floorcycle.risk import forecast
from floorcycle.risk.course import lay_out
from floorcycle.risk.montecarlo import play, simulate


def planned(folder: Path) -> Revision:
    project = read_project(folder).project
    static = plan_static(project.typical, Search(20))
    baseline = Baseline.of(place_buffers(project.typical, static), project.floors)
    plan = {place: floor.baseline for place, floor in baseline.tower().items()}
    return Revision(0, "baseline", project, project.calendar, baseline, plan, static.outcome)


def python_seconds_per_run(revision: Revision, runs: int) -> float:
    course, _ = lay_out(revision.tower, revision.plan, None)
    first_day, seconds = min(min(timing.starts) for timing in revision.plan.values()), 0.0
    for number in range(runs):
        run = play(course, 0, range(number, number + 1)).last
        overruns = iter(run.overruns.tolist())
        drawn = {
            place: replace(floor, durations=tuple(days + next(overruns) for days in floor.durations))
            for place, floor in revision.tower.items()
        }
        began = time.perf_counter()
        plan = push(situation_on(drawn, revision.plan, first_day))
        seconds += time.perf_counter() - began
        if [start for timing in plan.values() for start in timing.starts] != run.starts.tolist():
            raise SystemExit(f"The simulator and push disagree on run {number}")
    return seconds / runs


def measure(revision: Revision, runs: int, python_runs: int) -> None:
    python = python_seconds_per_run(revision, python_runs) * runs
    began = time.perf_counter()
    course, _ = lay_out(revision.tower, revision.plan, None)
    simulate(course, runs, 0)
    tower_done = time.perf_counter()
    points = len(forecast(revision, runs).frontier)
    all_done = time.perf_counter()
    tracemalloc.start()
    simulate(lay_out(revision.tower, revision.plan, None)[0], runs, 0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(
        f"| {revision.project.name} | {len(course.slots):,} | {runs:,} | {tower_done - began:.2f} | {peak / 1e6:.1f} "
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
