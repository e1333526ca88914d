"""Which engine works when, and for how long. Small reschedules end in CP-SAT's first try, with no annealer."""

import threading
from collections.abc import Callable, Sequence

from floorcycle.solve.engines.search import Deadline, Search, cores, run_together
from floorcycle.solve.search.exact import ExactSearch
from floorcycle.solve.search.incumbent import Incumbent, Ranked

FIRST_EFFORT = 0.3
FIRST_EFFORT_PER_SECOND = 0.05
OPENING_ROUNDS = 2
MOST_ACTIVITIES_TO_PROVE = 600
# CP-SAT's first try is spared where the best plan so far moves more than this.
MOST_ACTIVITIES_MOVED = 1000
# Where floors overlap it is slow and seldom succeeds, so with more than a few moved it is cut to this share.
FEW_ACTIVITIES_MOVED, OVERLAP_EFFORT_SHARE = 120, 0.15
LEAST_SECONDS_TO_ANNEAL = 0.1
# As shares of the time limit: how long annealing goes on without gain, and how long CP-SAT then has to show that it
# could still reach a proof. Where floors overlap, it proves at once or hardly ever.
ANNEALING_PATIENCE = 0.05
PROOF_PATIENCE, OVERLAP_PROOF_PATIENCE = 0.25, 0.025


def improve(
    best: Incumbent, blocks: Sequence[Sequence[int]], search: Search, deadline: Deadline, is_hard: bool = False
) -> None:
    """Search for better schedules and bounds, until proof, the deadline, or a time without gain.

    A morning that `is_hard` has been searched without proof before, so `auto` spares it CP-SAT's first try.
    """
    if not deadline.left or not blocks or (best.is_optimal and not best.leader.moves):
        return
    exact = ExactSearch(best, search.seed, deadline)
    effort = _first_effort(best, exact, search, is_hard)
    if effort and run_together([lambda: exact.prove(best.leader, effort)], exact.stop)[0]:
        return
    if search.engine == "exact" or (search.engine == "auto" and deadline.left < LEAST_SECONDS_TO_ANNEAL):
        other, start = ExactSearch(best, search.seed, deadline), best.leader
        _race(exact, start, lambda _: other.descend(start), other.stop)
    else:
        _anneal(best, blocks, search, deadline, exact)


def _first_effort(best: Incumbent, exact: ExactSearch, search: Search, is_hard: bool) -> float:
    """The effort of CP-SAT's first try, or 0 where it gets none."""
    is_auto = search.engine == "auto"
    is_large = _activities(best, exact.inside) > MOST_ACTIVITIES_TO_PROVE
    if search.engine == "anneal" or (is_auto and (is_hard or is_large)):
        return 0
    moved = _activities(best, exact.moved(best.leader.schedule))
    if is_auto and moved > MOST_ACTIVITIES_MOVED:
        return 0
    effort = min(FIRST_EFFORT, FIRST_EFFORT_PER_SECOND * search.time_limit)
    return effort * OVERLAP_EFFORT_SHARE if moved > FEW_ACTIVITIES_MOVED and _overlaps(best, exact.inside) else effort


def _anneal(
    best: Incumbent, blocks: Sequence[Sequence[int]], search: Search, deadline: Deadline, exact: ExactSearch
) -> None:
    """Under `auto`, CP-SAT starts from the annealer's early plan and gets a core of its own, if proof is in reach."""
    loading = Deadline(0)
    from floorcycle.solve.search.annealer.search import Annealing

    annealing = Annealing(best, blocks, search.seed, ANNEALING_PATIENCE * search.time_limit)
    annealing.load()
    deadline.extend(loading.elapsed)

    def anneal_beside(proof_is_over: threading.Event) -> None:
        annealing.search(deadline, max(cores() - 1, 1))
        patience = search.time_limit * (OVERLAP_PROOF_PATIENCE if _overlaps(best, exact.inside) else PROOF_PATIENCE)
        _wait_while_proof_nears(best, proof_is_over, patience, deadline)
        exact.stop()

    if search.engine == "auto" and _activities(best, exact.inside) <= MOST_ACTIVITIES_TO_PROVE:
        annealing.search(deadline, cores(), OPENING_ROUNDS)
        exact.inside |= exact.moved(best.leader.schedule)
        if _activities(best, exact.inside) <= MOST_ACTIVITIES_TO_PROVE:
            _race(exact, best.leader, anneal_beside, annealing.stop)
            return
    annealing.search(deadline, cores())


def _wait_while_proof_nears(best: Incumbent, is_over: threading.Event, seconds: float, deadline: Deadline) -> None:
    """Return once the bound, rising as it has for so many seconds, would not meet the cost by the deadline."""
    bound, lateness = best.bound, best.lateness_bound
    while not is_over.wait(seconds):
        reach = float(best.bound) + float(best.bound - bound) * deadline.left / seconds
        if reach < best.leader.cost and best.lateness_bound == lateness:
            return
        bound, lateness = best.bound, best.lateness_bound


def _race(
    exact: ExactSearch, start: Ranked, search: Callable[[threading.Event], None], stop_search: Callable[[], None]
) -> None:
    """Proof ends the other search. The proof never looks at what that one finds, so it repeats exactly."""
    is_over = threading.Event()

    def prove() -> None:
        try:
            if exact.prove(start):
                stop_search()
        finally:
            is_over.set()

    def stop() -> None:
        exact.stop()
        stop_search()

    run_together([prove, lambda: search(is_over)], stop)


def _activities(best: Incumbent, floors: set[int]) -> int:
    return sum(len(best.situation.problem.floors[number].work) for number in floors)


def _overlaps(best: Incumbent, floors: set[int]) -> bool:
    return any(best.situation.problem.floors[number].open_floors > 1 for number in floors)
