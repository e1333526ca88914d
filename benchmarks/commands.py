"""Whole-process time and memory on Wuhan, at 22 and at 220 floors: `python -m benchmarks.commands`.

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


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        floorcycle("reschedule", example("wuhan", Path(scratch, "compile")), "--replay")
        print("--help:", median(lambda _: floorcycle("--help")))
        print("  peer, import typer:", median(lambda _: python("-c", "import typer")))
        libraries = "import pandas, pandera.pandas, pyarrow.parquet, numba, ortools.sat.python.cp_model"
        print("  peer, import the libraries of `plan`:", median(lambda _: python("-c", libraries)))
        for floors in (22, 220):
            tower(Path(scratch), floors)


if __name__ == "__main__":
    main()
