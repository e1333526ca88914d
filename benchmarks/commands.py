"""Whole-process time and memory on Wuhan and Hong Kong, and at ten times their size: `python -m benchmarks.commands`.

The peer is Python importing the same libraries and doing nothing.
"""

import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.process import Usage, example, floorcycle, python

REPEATS = 3


def median(measure: Callable[[int], Usage]) -> Usage:
    samples = [measure(n) for n in range(REPEATS)]
    return Usage(statistics.median(s.seconds for s in samples), statistics.median(s.mebibytes for s in samples))


def tower(scratch: Path, floors: int) -> None:
    project = example("wuhan", scratch / str(floors), floors)
    print(f"plan, {floors} floors:", median(lambda n: floorcycle("plan", project, "--out", project / str(n))))
    replay = median(lambda n: floorcycle("reschedule", project, "--replay", "--out", project / str(n)))
    print(f"reschedule --replay, {floors} floors:", replay)


def hong_kong(scratch: Path, floors: int, steps: int) -> None:
    project = example("hongkong", scratch / f"hongkong-{floors}-{steps}", floors)
    settings = project / "project.toml"
    settings.write_text(settings.read_text().replace("steps_per_day = 2", f"steps_per_day = {steps}"))
    usage = median(lambda n: floorcycle("plan", project, "--out", project / str(n)))
    print(f"plan Hong Kong, {floors} floors, {steps} steps a day:", usage)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        floorcycle("reschedule", example("wuhan", Path(scratch, "compile")), "--replay")
        print("--help:", median(lambda _: floorcycle("--help")))
        print("  peer, import typer:", median(lambda _: python("-c", "import typer")))
        libraries = "import pandas, pandera.pandas, pyarrow.parquet, numba, ortools.sat.python.cp_model"
        print("  peer, import the libraries of `plan`:", median(lambda _: python("-c", libraries)))
        for floors in (22, 220):
            tower(Path(scratch), floors)
        for floors, steps in ((40, 2), (400, 2), (40, 20)):
            hong_kong(Path(scratch), floors, steps)


if __name__ == "__main__":
    main()
