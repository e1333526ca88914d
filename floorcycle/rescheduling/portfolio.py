"""Which engine works when. Small reschedules end in CP-SAT's first try, and never load the annealer."""

from floorcycle.engines.search import Deadline, Search, cores, run_together
from floorcycle.rescheduling.best import Best
from floorcycle.rescheduling.exact import Exact

FIRST_EFFORT_PER_SECOND = 0.03
OPENING_ROUNDS = 3
MOST_ACTIVITIES_TO_PROVE = 1200
LEAST_SECONDS_TO_ANNEAL = 0.3


def improve(best: Best, search: Search, deadline: Deadline) -> None:
    if not deadline.left or (best.is_optimal and not best.leader.moves):
        return
    exact = Exact(best, search.seed, deadline)
    if search.engine == "exact":
        run_together([lambda: exact.prove(best.leader)], exact.stop)
        return
    tries_proof = search.engine == "auto" and _is_within_reach(best, exact)
    effort = FIRST_EFFORT_PER_SECOND * min(search.time_limit, 30)
    if tries_proof and run_together([lambda: exact.prove(best.leader, effort)], exact.stop)[0]:
        return
    if search.engine == "auto" and deadline.left < LEAST_SECONDS_TO_ANNEAL:
        if tries_proof:
            run_together([lambda: exact.prove(best.leader)], exact.stop)
        return
    _anneal(best, search, deadline, exact if tries_proof else None)


def _anneal(best: Best, search: Search, deadline: Deadline, exact: Exact | None) -> None:
    """With `exact`, CP-SAT starts from the annealer's early plan and gets a core of its own."""
    loading = Deadline(0)
    from floorcycle.rescheduling.annealing import Annealing

    annealing = Annealing(best, search.seed)
    annealing.load()
    deadline.extend(loading.elapsed)
    if exact is None:
        annealing.search(deadline, cores())
        return
    annealing.search(deadline, cores(), OPENING_ROUNDS)
    start = best.leader

    def prove() -> None:
        if exact.prove(start):
            annealing.stop()

    def stop() -> None:
        exact.stop()
        annealing.stop()

    run_together([prove, lambda: annealing.search(deadline, max(cores() - 1, 1))], stop)


def _is_within_reach(best: Best, exact: Exact) -> bool:
    tower, plan = best.situation.tower, best.leader.plan
    moved = {
        place
        for place, floor in tower.items()
        if plan[place].starts != floor.baseline.starts and not best.situation.is_over(place)
    }
    return sum(len(tower[place].durations) for place in exact.inside | moved) <= MOST_ACTIVITIES_TO_PROVE
