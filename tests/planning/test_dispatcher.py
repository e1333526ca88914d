import _thread
import random
import threading
import time

import pytest

from floorcycle.solve.engines.search import Search
from floorcycle.tower.planning import engine_choice, plan_static
from floorcycle.tower.planning.annealer.islands import AnnealingAttempt
from floorcycle.tower.planning.exact import ExactAttempt
from tests.builders import typical
from tests.planning.crowded import crowded_zone


def test_a_proven_plan_is_the_same_however_the_attempts_are_delayed(monkeypatch):
    monkeypatch.setattr(engine_choice, "OPENING_SECONDS", 0)
    floor, used = typical(24, crowded_zone("Z", 16, seed=1), crowded_zone("A", 14, seed=2)), set()
    first = plan_static(floor, Search(60))
    rng = random.Random(0)
    for kind in (ExactAttempt, AnnealingAttempt):

        def delayed(attempt, run=kind.run):
            used.add(type(attempt))
            time.sleep(rng.choice([0, 0, 0.05]))
            return run(attempt)

        monkeypatch.setattr(kind, "run", delayed)
    second = plan_static(floor, Search(60))
    assert used == {ExactAttempt, AnnealingAttempt}
    assert {point.status for point in first.frontier} == {"optimal"}
    assert second.frontier == first.frontier


@pytest.mark.parametrize("engine", ["exact", "anneal"])
def test_ctrl_c_stops_every_attempt(engine, monkeypatch):
    kind = ExactAttempt if engine == "exact" else AnnealingAttempt
    running, run, once = [], kind.run, threading.Lock()

    def interrupted(attempt):
        running.append(attempt)
        if once.acquire(blocking=False):
            threading.Timer(0.2, _thread.interrupt_main).start()
        try:
            return run(attempt)
        finally:
            running.remove(attempt)

    monkeypatch.setattr(kind, "run", interrupted)
    monkeypatch.setattr(engine_choice, "FIRST_EXACT_SECONDS", 600)
    with pytest.raises(KeyboardInterrupt):
        plan_static(typical(500, crowded_zone("Z", 90, size=9)), Search(600, engine))
    assert not running


def test_a_search_cut_short_says_so():
    plan = plan_static(typical(500, crowded_zone("Z", 90, size=9)), Search(0.3, "exact"))
    assert plan.outcome.status == "feasible"
    assert plan.outcome.bound < plan.outcome.objective
    assert plan.zones["Z"].shortest_bound < plan.zones["Z"].shortest_days
