import pytest
from ortools.sat.python import cp_model

from floorcycle.errors import BrokenPlanError
from floorcycle.solve.engines import cpsat


def test_a_model_that_cp_sat_refuses_does_not_pass_for_a_timeout():
    model = cp_model.CpModel()
    model.minimize(2**40 * model.new_int_var(0, 2**40, "huge"))
    with pytest.raises(BrokenPlanError, match=r"CP-SAT refused its model: .*overflow"):
        cpsat.solve(cpsat.new_solver(10, 0), model)
