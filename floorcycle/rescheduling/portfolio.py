"""Which engine works when. Small reschedules end in CP-SAT's first try, and never load the annealer."""

from collections.abc import Callable, Sequence

from floorcycle.engines.search import Deadline, Search, cores, run_together
from floorcycle.rescheduling.exact import ExactSearch
from floorcycle.rescheduling.incumbent import Incumbent, Ranked

FIRST_EFFORT = 0.3
FIRST_EFFORT_PER_SECOND = 0.05
OPENING_ROUNDS = 3
MOST_ACTIVITIES_TO_PROVE = 600
LEAST_SECONDS_TO_ANNEAL = 0.1


def improve(best: Incumbent, blocks: Sequence[Sequence[int]], search: Search, deadline: Deadline) -> None:
    """Search for better schedules and bounds, until proof or the deadline."""
    if not deadline.left or not blocks or (best.is_optimal and not best.leader.moves):
        return
    exact = ExactSearch(best, search.seed, deadline)
    if search.engine == "exact" or (search.engine == "auto" and _is_within_reach(best, exact.inside)):
        effort = min(FIRST_EFFORT, FIRST_EFFORT_PER_SECOND * search.time_limit)
        if run_together([lambda: exact.prove(best.leader, effort)], exact.stop)[0]:
            return
    if search.engine == "exact" or (search.engine == "auto" and deadline.left < LEAST_SECONDS_TO_ANNEAL):
        other, start = ExactSearch(best, search.seed, deadline), best.leader
        _race(exact, start, lambda: other.descend(start), other.stop)
    else:
        _anneal(best, blocks, search, deadline, exact)


def _anneal(
    best: Incumbent, blocks: Sequence[Sequence[int]], search: Search, deadline: Deadline, exact: ExactSearch
) -> None:
    """Under `auto`, CP-SAT starts from the annealer's early plan and gets a core of its own, if proof is in reach."""
    loading = Deadline(0)
    from floorcycle.rescheduling.annealer.search import Annealing

    annealing = Annealing(best, blocks, search.seed)
    annealing.load()
    deadline.extend(loading.elapsed)
    if search.engine == "auto" and _is_within_reach(best, exact.inside):
        annealing.search(deadline, cores(), OPENING_ROUNDS)
        exact.inside |= exact.moved(best.leader.schedule)
        if _is_within_reach(best, exact.inside):
            _race(exact, best.leader, lambda: annealing.search(deadline, max(cores() - 1, 1)), annealing.stop)
            return
    annealing.search(deadline, cores())


def _race(exact: ExactSearch, start: Ranked, search: Callable[[], None], stop_search: Callable[[], None]) -> None:
    """Proof ends the other search. The proof never looks at what that one finds, so it repeats exactly."""

    def prove() -> None:
        if exact.prove(start):
            stop_search()

    def stop() -> None:
        exact.stop()
        stop_search()

    run_together([prove, search], stop)


def _is_within_reach(best: Incumbent, inside: set[int]) -> bool:
    return sum(len(best.situation.problem.floors[number].work) for number in inside) <= MOST_ACTIVITIES_TO_PROVE
