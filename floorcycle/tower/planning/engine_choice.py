"""Chooses the engine, and the amount of work, for a question's next attempt of search."""

import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

from floorcycle.solve.engines.search import Deadline, Search, cores
from floorcycle.tower.planning.exact import ExactAttempt
from floorcycle.tower.planning.staircase import AttemptResult, Question

if TYPE_CHECKING:
    from floorcycle.tower.planning.annealer.islands import Annealers

FIRST_EXACT_SECONDS = 0.05
EXACT_GROWTH = 3.0
# On a zone of this size, CP-SAT gets as much time as annealing spends without gain.
EVEN_SHARE_ACTIVITIES = 45
# `auto` opens with CP-SAT alone, which settles a small project before Numba could even be imported.
OPENING_SECONDS = 0.15
OPENING_ACTIVITIES = 200
# Below these time limits, loading the annealer would take longer than the search.
SHORTEST_ANNEAL_SECONDS = {"auto": 1.0, "anneal": 0.1, "exact": float("inf")}


class Attempt(Protocol):
    """A set amount of search. `seconds` is nominal: reckoned from the work, never measured."""

    seconds: float

    def run(self) -> AttemptResult:
        """Search, and return what was found and proven."""

    def stop(self) -> None:
        """Ask the attempt to end soon."""


@dataclass
class _Effort:
    annealed: float = 0.0
    annealed_in_vain: float = 0.0
    exact: float = 0.0
    exact_attempts: int = 0
    exact_running: int = 0


class EngineChoice:
    def __init__(self, search: Search, deadline: Deadline, progress: Callable[[str], None]) -> None:
        self._search, self._deadline, self._progress = search, deadline, progress
        self._may_anneal = search.time_limit >= SHORTEST_ANNEAL_SECONDS[search.engine]
        self._efforts: dict[Question, _Effort] = defaultdict(_Effort)
        self._spent = self._exact_in_vain = 0.0

    @cached_property
    def _annealers(self) -> "Annealers":
        began = time.monotonic()
        from floorcycle.tower.planning.annealer.islands import Annealers

        self._deadline.extend(time.monotonic() - began)
        return Annealers(self._search.seed, self._deadline, self._progress)

    def seconds_on(self, question: Question) -> float:
        """The seconds that both engines have spent on a question."""
        effort = self._efforts.get(question)
        return effort.annealed + effort.exact if effort else 0.0

    def attempt_for(self, question: Question) -> Attempt | None:
        """None while the question has as many attempts running as it can use."""
        effort, activities = self._efforts[question], len(question.staircase.zone.activities)
        seconds = FIRST_EXACT_SECONDS * EXACT_GROWTH**effort.exact_attempts
        promise = (EVEN_SHARE_ACTIVITIES / activities) ** 2.5
        if self._search.engine == "anneal":
            return self._annealing(question) if self._may_anneal else None
        if not self._may_anneal:
            most = cores() if effort.exact_attempts > 1 else 1
            return self._exact(question, seconds) if effort.exact_running < most else None
        if activities <= OPENING_ACTIVITIES and self._exact_in_vain < OPENING_SECONDS * min(max(promise, 1), 5):
            return None if effort.exact_running else self._exact(question, seconds)
        if not effort.exact_running and effort.exact + seconds <= effort.annealed_in_vain * promise:
            return self._exact(question, seconds)
        return self._annealing(question)

    def ended(self, question: Question, attempt: Attempt, gained: bool) -> None:
        """Record how long an attempt took, and whether it gained anything."""
        effort = self._efforts[question]
        if isinstance(attempt, ExactAttempt):
            effort.exact_running -= 1
            self._exact_in_vain += 0 if question.settled else attempt.seconds
        else:
            self._annealers.release(question, attempt)
            effort.annealed_in_vain = 0.0 if gained else effort.annealed_in_vain + attempt.seconds

    def _exact(self, question: Question, seconds: float) -> Attempt:
        effort = self._efforts[question]
        attempt = ExactAttempt(question, seconds, self._search.seed + effort.exact_attempts)
        effort.exact += seconds
        effort.exact_attempts += 1
        effort.exact_running += 1
        self._spent += seconds
        return attempt

    def _annealing(self, question: Question) -> Attempt | None:
        still_to_come = self._search.time_limit * cores() / max(self._spent, 1e-3) - 1
        if attempt := self._annealers.attempt(question, still_to_come):
            self._efforts[question].annealed += attempt.seconds
            self._spent += attempt.seconds
        return attempt
