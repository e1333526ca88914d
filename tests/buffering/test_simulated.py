import itertools
import os
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floorcycle.solve.engines import pool
from floorcycle.tower.buffering.simulated import Fitting, simulated_starts
from floorcycle.tower.buffering.simulator import Simulator, draw_durations, ints
from floorcycle.tower.planning.first_fit import first_fit
from tests.builders import activity, finishes, floor_faults, placed, zone
from tests.strategies import zones


def risky(z, risk=0.3):
    return replace(z, activities=tuple(replace(a, risk=risk, risk_days=2.0) for a in z.activities))


def keeps_the_rules(z, crew, starts, end):
    return not floor_faults(z, crew, starts, end)


def compact(z, crew):
    starts = first_fit(z, crew, z.in_order(z.durations))
    return starts, max(finishes(z, starts))


def lasting(z, durations):
    return replace(z, activities=tuple(replace(a, duration=d) for a, d in zip(z.activities, durations, strict=True)))


def test_draws_overrun_as_often_and_as_long_as_the_activity_says():
    z = zone(
        "Z",
        activity("a", 3, risk=0.25, risk_days=4.0),
        activity("safe", 2),
        activity("always a day", 1, risk=1.0, risk_days=1.0),
    )
    overruns = draw_durations(z, 4000, np.random.RandomState(0)) - z.durations
    assert (overruns > 0).mean(axis=0).tolist() == [0.25, 0, 1]
    assert (overruns[:, 0] == 1).mean() == pytest.approx(0.25 / 4, abs=0.001)
    assert overruns.mean(axis=0) == pytest.approx([1, 0, 1], abs=0.01)


def test_cost_of_a_buffer_matches_the_geometric_tail():
    z = zone("Z", activity("a", 2, risk=0.4, risk_days=2.0), activity("b", 1, "a", penalty=3), end_penalty=10)
    draws = draw_durations(z, 20_000, np.random.RandomState(0))
    # The mean overrun beyond k days is 0.4 × 2 / 2^k. One day stands before b, and two before the end.
    assert Simulator(z, (1,), 5).cost((0, 3), draws) == pytest.approx(3 * 0.4 + 10 * 0.2, rel=0.01)


@settings(max_examples=120)
@given(zones(most=9), st.integers(0, 8), st.integers(3, 5))
def test_after_any_search_the_floor_keeps_the_rules_and_the_trials_are_those_of_push(z, float_days, size):
    z, crew = risky(z), (size,) * len(z.resources)
    starts, shortest = compact(z, crew)
    end, draws = shortest + float_days, draw_durations(z, 12, np.random.RandomState(0))
    starts, pushed = Simulator(z, crew, end).run(starts, draws, 5.0, 1, 30_000, ints([0]))
    assert keeps_the_rules(z, crew, starts, end)
    assert pushed.tolist() == [
        list(placed(lasting(z, row), crew, z.in_order(starts), starts)) for row in draws.tolist()
    ]


@settings(max_examples=12)
@given(zones(most=3, longest=2), st.integers(0, 2))
def test_a_tiny_floor_gets_the_best_starts_there_are(z, float_days):
    z, crew = risky(z), (3,) * len(z.resources)
    starts, shortest = compact(z, crew)
    fitting = Fitting(z, crew, shortest + float_days, (starts,))
    simulator, draws = Simulator(z, crew, fitting.end), fitting.judging_draws(0)
    every = itertools.product(range(fitting.end + 1), repeat=len(starts))
    least = min(simulator.cost(other, draws) for other in every if keeps_the_rules(z, crew, other, fitting.end))
    [found] = simulated_starts([fitting], 0)
    assert simulator.cost(found, draws) <= min(least * 1.02, simulator.cost(starts, draws))


def test_risky_work_is_moved_behind_the_costly_work_that_shares_its_crew():
    z = zone("Z", activity("risky", 2, risk=0.5, risk_days=2.0), activity("costly", 2, penalty=9), end_penalty=1)
    assert simulated_starts([Fitting(z, (1,), 4, ((0, 2),))], 0) == [(2, 0)]


def test_the_number_of_cores_changes_nothing(monkeypatch):
    z = risky(zone("Z", *(activity(str(n), 1 + n % 3, needs=1 + n % 2, penalty=n) for n in range(12))))
    fittings = [Fitting(z, (size,), 20, (compact(z, (size,))[0],), searches=2) for size in (3, 4)]
    results = []
    for cores, seed in ((1, 0), (3, 0), (3, 1)):
        monkeypatch.setattr(pool, "cores", lambda cores=cores: cores)
        results.append(simulated_starts(fittings, seed, most_work=2_000_000))
    assert results[0] == results[1] != results[2]


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_stops_a_search_that_would_never_end():
    z = risky(zone("Z", activity("a", 1), activity("b", 1, "a")))
    simulator, draws, stopped = Simulator(z, (1,), 4), draw_durations(z, 8, np.random.RandomState(0)), threading.Event()
    simulator.cost((0, 1), draws)

    def endless(halt):
        threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
        simulator.run((0, 1), draws, 0.0, 0, 2**62, halt)
        stopped.set()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            pool.share_out([endless], lambda *_: None)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert stopped.wait(10)
