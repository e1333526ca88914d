"""`simulated` buffers beside `instability`: expected delay cost on draws that neither has seen, and time."""

import argparse
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.generated import write_project
from floorcycle.files.readers import read_project
from floorcycle.solve.engines.search import Search
from floorcycle.tower.buffering import place_buffers
from floorcycle.tower.buffering.simulator import Simulator, draw_durations
from floorcycle.tower.model.cycle import Cycle, StaticPlan
from floorcycle.tower.model.project import BufferMethod, TypicalFloor
from floorcycle.tower.planning import plan_static

WUHAN = Path(__file__).parent.parent / "data" / "wuhan"
# Suppliers, activities per zone and resources. A project's seed is its place in the list.
SHAPES = [(2, 12, 1), (1, 15, 2), (3, 15, 1), (2, 20, 2), (3, 20, 3), (2, 25, 1)]
SHAPES += [(3, 30, 2), (1, 30, 3), (2, 40, 2), (2, 45, 1), (1, 60, 2), (2, 60, 3)]
LARGE_SHAPES = [(20, 60, 2), (0, 2000, 2)]
FRESH_DRAWS, FRESH_SEED = 10_000, 2027
# The cheapest crews leave little float, so each project is also tried with the same crews in a longer cycle.
LONGER_CYCLE = 1.15


def expected_cost(cycle: Cycle, draws: int) -> float:
    """Summed over the zones. Both methods meet the same draws."""
    rng, end = np.random.RandomState(FRESH_SEED), cycle.typical.cycle_days
    return sum(
        Simulator(zone, cycle.static.zones[zone.id].crew, end).cost(
            cycle.starts[zone.id], draw_durations(zone, draws, rng)
        )
        for zone in cycle.typical.zones
    )


def measure(typical: TypicalFloor, static: StaticPlan, method: BufferMethod, draws: int) -> tuple[float, float]:
    began = time.perf_counter()
    cycle = place_buffers(replace(typical, buffer_method=method), static)
    seconds = time.perf_counter() - began
    return expected_cost(cycle, draws), seconds


def compare(name: str, typical: TypicalFloor, static: StaticPlan, draws: int) -> float:
    paper, paper_seconds = measure(typical, static, "instability", draws)
    fitted, fitted_seconds = measure(typical, static, "simulated", draws)
    site_float = typical.cycle_days - static.zones[typical.site.id].shortest_days
    print(
        f"| {name} | {len(typical.zones)} × {len(typical.site.activities)} | {typical.cycle_days} | {site_float} "
        f"| {paper:.0f} | {fitted:.0f} | {fitted / paper:.2f} | {paper_seconds:.2f} | {fitted_seconds:.2f} |",
        flush=True,
    )
    return fitted / paper


def projects(shapes: list[tuple[int, int, int]]) -> Iterator[tuple[str, TypicalFloor]]:
    yield "wuhan", read_project(WUHAN).project.typical
    for seed, shape in enumerate(shapes):
        with tempfile.TemporaryDirectory() as folder:
            project = read_project(write_project(Path(folder), seed, 10, *shape)).project
        yield project.name, project.typical


def heading(title: str) -> None:
    print(f"\n{title}\n")
    print(
        "| project | zones × activities | cycle | site float | instability | simulated | ratio | s, instability | s |"
    )
    print("|---" * 9 + "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="21 zones of 60 activities, and one zone of 2,000")
    large = parser.parse_args().large
    search, draws = (Search(20), FRESH_DRAWS // 10) if large else (Search(3), FRESH_DRAWS)
    planned = [(name, t, plan_static(t, search)) for name, t in projects(LARGE_SHAPES if large else SHAPES)]
    measure(*planned[0][1:], "simulated", 1)  # compiles, or loads what was compiled

    heading("The cheapest crews in the project's own cycle")
    ratios = [compare(*case, draws) for case in planned]
    print(f"\nMean ratio: {mean(ratios):.3f}")
    if not large:
        heading(f"The same crews in a cycle {LONGER_CYCLE - 1:.0%} longer")
        ratios = [
            compare(name, replace(typical, cycle_days=round(typical.cycle_days * LONGER_CYCLE)), static, draws)
            for name, typical, static in planned
        ]
        print(f"\nMean ratio: {mean(ratios):.3f}")


if __name__ == "__main__":
    main()
