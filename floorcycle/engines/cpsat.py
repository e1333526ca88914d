"""The CP-SAT pieces that the static plan and rescheduling share."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from floorcycle.engines.search import run_together
from floorcycle.model.project import Zone

Day = cp_model.LinearExprT


def new_solver(seconds: float, seed: int, workers: int = 1, effort: float | None = None) -> cp_model.CpSolver:
    """One worker searches the same way every time. `effort` is CP-SAT's repeatable measure of time."""
    solver = cp_model.CpSolver()
    # Left on, CP-SAT swallows Ctrl-C and reports a truncated search as a finished one.
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.num_workers = workers
    if effort is not None:
        solver.parameters.max_deterministic_time = effort
    return solver


def solve(solver: cp_model.CpSolver, model: cp_model.CpModel) -> cp_model.CpSolverStatus:
    """Solve so that Ctrl-C still works."""
    return run_together([lambda: solver.solve(model)], solver.stop_search)[0]


def keep_links(
    model: cp_model.CpModel, zone: Zone, starts: Sequence[Day], finishes: Sequence[Day], begun: Sequence[int] = ()
) -> None:
    """Links into work that has begun are settled, and left out."""
    for arc in zone.arcs:
        if arc.after not in begun:
            earliest = (finishes if arc.from_finish else starts)[arc.before] + arc.lag
            model.add((finishes if arc.to_finish else starts)[arc.after] >= earliest)


def keep_within_crews(
    model: cp_model.CpModel, zone: Zone, work: dict[int, cp_model.IntervalVar], capacity: Sequence[Day]
) -> None:
    """`work` holds, by position, the activities that take time."""
    for k, size in enumerate(capacity):
        users = [n for n in work if zone.activities[n].needs[k]]
        if users:
            model.add_cumulative([work[n] for n in users], [zone.activities[n].needs[k] for n in users], size)
