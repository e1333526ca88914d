"""Wuhan's six reports, step by step: `python -m benchmarks.replay`.

The widening window is timed beside one flat CP-SAT model of all 22 floors, and annealing alone is held to the proof.
"""

import tempfile
import time
from pathlib import Path

import floorcycle
from benchmarks.process import example
from benchmarks.rescheduling import flat_model
from floorcycle.core.costs import money_cost
from floorcycle.files.store.folder import Store
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rescheduling.standing import situation_of, standing_plan

ANNEAL_SECONDS = 3


def timed_flat_model(previous: Revision, revision: Revision) -> str:
    """Q alone, with no tie-break, on all cores."""
    began, situation = time.perf_counter(), situation_of(standing_plan(previous, revision))
    schedule, is_proven = flat_model(situation, 60)
    status = "optimal" if is_proven else "feasible"
    return f"{money_cost(situation.problem, schedule)} {status} in {time.perf_counter() - began:.2f} s"


def replay(project: Path) -> None:
    floorcycle.reschedule(project, replay=True)
    floorcycle.plan(project, out=project / "annealed")
    floorcycle.reschedule(project, out=project / "annealed", replay=True, engine="anneal", time_limit=ANNEAL_SECONDS)
    proven, annealed = Store(project / "out"), Store(project / "annealed")
    print(project.name)
    for number in proven.numbers()[1:]:
        revision = proven.read(number)
        options = {option.option: option for option in revision.options}
        recover, add_crew = options["recover"], options["add_crew"]
        print(
            f"  step {number}: recover {recover.cost} {recover.status} in {recover.solve_seconds:.2f} s",
            f"add_crew {add_crew.status} in {add_crew.solve_seconds:.2f} s",
            f"flat model {timed_flat_model(proven.read(number - 1), revision)}",
            f"annealing alone {annealed.read(number).outcome.objective}",
            sep="; ",
            flush=True,
        )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("wuhan-published", "wuhan"):
            replay(example(name, Path(scratch, name)))
        static = floorcycle.plan(
            Path(scratch, "wuhan"), out=Path(scratch, "p"), engine="anneal", time_limit=ANNEAL_SECONDS
        )
        print(f"wuhan, static plan by annealing alone in {ANNEAL_SECONDS} s: P = {static.objective:g}")


if __name__ == "__main__":
    main()
