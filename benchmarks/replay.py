"""Wuhan's six reports, step by step: `python -m benchmarks.replay`.

The widening window is timed beside one flat CP-SAT model of all 22 floors, and annealing alone is held to the proof.
"""

import tempfile
import time
from pathlib import Path

from ortools.sat.python import cp_model

import floorcycle
from benchmarks.process import example
from floorcycle.engines.cpsat import new_solver, solve
from floorcycle.engines.search import cores
from floorcycle.model.revision import Revision
from floorcycle.rescheduling.bounds import latest
from floorcycle.rescheduling.cpsat_model import TowerModel
from floorcycle.rescheduling.goal import Goal
from floorcycle.rescheduling.history import situation_on
from floorcycle.rescheduling.incumbent import Incumbent
from floorcycle.rescheduling.push import push
from floorcycle.store.folder import Store

ANNEAL_SECONDS = 3


def flat_model(previous: Revision, revision: Revision) -> str:
    """Q alone, with no tie-break, on all cores."""
    assert revision.now is not None
    began = time.perf_counter()
    situation = situation_on(revision.problem, previous.schedule, revision.now)
    best = Incumbent(situation, False, push(situation)[0])
    last, floors = latest(situation, best.soonest, best.leader.cost, {}), set(range(len(revision.tower)))
    window = TowerModel(best, Goal(), floors, last, best.leader.schedule, len(floors))
    window.model.minimize(window.cost())
    solver = new_solver(60, 0, cores())
    status = "optimal" if solve(solver, window.model) == cp_model.OPTIMAL else "feasible"
    return f"{round(solver.objective_value) * best.unit} {status} in {time.perf_counter() - began:.2f} s"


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
            f"flat model {flat_model(proven.read(number - 1), revision)}",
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
