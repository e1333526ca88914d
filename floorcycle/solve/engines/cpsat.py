"""How CP-SAT is set up and called."""

from ortools.sat.python import cp_model

from floorcycle.errors import BrokenPlanError
from floorcycle.solve.engines.search import run_together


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


def checked_solve(solver: cp_model.CpSolver, model: cp_model.CpModel) -> cp_model.CpSolverStatus:
    """Solve. A model that CP-SAT refuses is a defect, and must not pass for a search that ran out of time."""
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise BrokenPlanError(f"CP-SAT refused its model: {model.validate() or solver.solution_info()}")
    return status


def solve(solver: cp_model.CpSolver, model: cp_model.CpModel) -> cp_model.CpSolverStatus:
    """Solve so that Ctrl-C still works."""
    return run_together([lambda: checked_solve(solver, model)], solver.stop_search)[0]
