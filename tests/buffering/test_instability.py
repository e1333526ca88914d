import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floorcycle.tower.buffering import instability
from floorcycle.tower.buffering.instability import instability_starts, instability_weights
from floorcycle.tower.planning.first_fit import first_fit
from tests.builders import activity, finishes, floor_buffers, floor_faults, zone
from tests.strategies import zones

CHAIN = zone(
    "Z",
    activity("a", 1, penalty=9),
    activity("b", 1, "a", penalty=4),
    activity("c", 1, "b", penalty=1),
    end_penalty=4,
)


def worth(z, crew, starts, end):
    buffers = floor_buffers(z, crew, starts, end)
    pairs = zip(instability_weights(z), buffers, strict=True)
    return sum(weight * math.exp(-m) for weight, days in pairs for m in range(1, days + 1))


def test_weights_set_predecessors_against_successors_or_the_end():
    assert instability_weights(CHAIN) == [0, 900_000, 500_000]


@pytest.mark.parametrize("budget", [instability.PRICING_BUDGET, 0], ids=["single days", "rounds"])
@pytest.mark.parametrize(("end", "buffers"), [(3, [0, 0, 0]), (5, [0, 1, 1]), (6, [0, 2, 1]), (7, [0, 2, 2])])
def test_days_go_where_they_gain_most(budget, end, buffers):
    starts = instability_starts(CHAIN, (1,), (0, 1, 2), end, budget)
    assert floor_buffers(CHAIN, (1,), starts, end) == buffers


def test_the_only_day_is_taken_from_the_end_for_a_weightier_activity():
    assert instability_starts(CHAIN, (1,), (0, 1, 2), 4) == (0, 1, 3)


def test_work_that_waits_only_for_workers_is_moved_to_make_a_buffer():
    z = zone("Z", activity("a", 1), activity("b", 1, "a"), activity("c", 1), end_penalty=1)
    assert instability_starts(z, (1,), (0, 1, 2), 4) == (0, 1, 3)
    assert instability_starts(z, (2,), (0, 1, 0), 4) == (0, 1, 0)


def test_a_vast_float_is_not_given_out_once_gains_vanish():
    assert instability_starts(CHAIN, (1,), (0, 1, 2), 10**6) == (0, 1, 2 + instability.LONGEST_DAYS)


@settings(max_examples=150)
@given(zones(most=7), st.integers(0, 9), st.integers(3, 5), st.booleans())
def test_any_floor_keeps_the_rules_and_gains(z, float_days, size, in_rounds):
    crew = (size,) * len(z.resources)
    compact = first_fit(z, crew, z.in_order(z.durations))
    end = max(finishes(z, compact)) + float_days
    starts = instability_starts(z, crew, compact, end, 0 if in_rounds else instability.PRICING_BUDGET)
    assert not floor_faults(z, crew, starts, end)
    assert worth(z, crew, starts, end) >= worth(z, crew, compact, end) - 1e-6
