"""Shares the cores between the open questions.

No decision here looks at the real clock. Each attempt of search is a set amount of work, reckoned in nominal
seconds, and its findings are taken in when it ends by that reckoning. So every run takes the same path,
and the time limit only decides where it is cut off.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import NamedTuple

from floorcycle.solve.engines.search import GRACE_SECONDS, POLL_SECONDS, Deadline, Search, cores
from floorcycle.tower.planning.engine_choice import Attempt, EngineChoice
from floorcycle.tower.planning.staircase import AttemptResult, Question

# A long agenda is slow to draw up and an attempt changes little of it, so it stands for one per so many questions.
QUESTIONS_PER_ATTEMPT = 100


class QuestionGroup(NamedTuple):
    """Questions that together get `share` of the time, in equal parts."""

    name: str
    share: float
    questions: Sequence[Question]


Agenda = Callable[[], Sequence[QuestionGroup]]


def topic(name: str, share: float, questions: Iterable[Question]) -> list[QuestionGroup]:
    """The topic of those questions that are open, if any is."""
    still_open = [question for question in dict.fromkeys(questions) if not question.settled]
    return [QuestionGroup(name, share, still_open)] if still_open else []


class _Running(NamedTuple):
    ends: float
    question: Question
    attempt: Attempt
    future: Future[AttemptResult]


class Dispatcher:
    """Works through one agenda."""

    def __init__(self, agenda: Agenda, search: Search, deadline: Deadline, progress: Callable[[str], None]) -> None:
        self._agenda, self._deadline = agenda, deadline
        self._engines = EngineChoice(search, deadline, progress)
        self._lanes = cores() + 1  # One to spare keeps the cores busy while an attempt waits for its turn to report.
        self._pool = ThreadPoolExecutor(2 * self._lanes)
        self._topic_clocks: dict[str, float] = defaultdict(float)
        self._running: list[_Running] = []
        self._dropped: list[_Running] = []
        self._now = self._topic_now = 0.0

    def settle(self) -> None:
        """Search until the agenda is empty or the time is up."""
        try:
            while self._deadline.left and (topics := self._agenda()) and self._work_on(topics):
                pass
            while self._running and not self._deadline.left:
                self._take_in_next()
        finally:
            self._wind_down()

    def _work_on(self, topics: Sequence[QuestionGroup]) -> bool:
        """Until the agenda is due to be drawn up again. False if there is nothing more to do."""
        attempts, changed = sum(len(topic.questions) for topic in topics) // QUESTIONS_PER_ATTEMPT + 1, False
        while self._deadline.left and (attempts > 0 or not changed):
            while len(self._running) < self._lanes and self._start_next(topics):
                pass
            if not self._running:
                return changed
            if self._closed_early():
                return False
            changed |= self._take_in_next()
            attempts -= 1
        return True

    def _start_next(self, topics: Sequence[QuestionGroup]) -> bool:
        clocks = self._topic_clocks
        for name, share, questions in sorted(topics, key=lambda topic: clocks[topic.name]):
            for question in sorted(questions, key=self._engines.seconds_on):
                if not question.settled and (attempt := self._engines.attempt_for(question)):
                    # A topic saves up no time while it has nothing to do.
                    self._topic_now = max(clocks[name], self._topic_now)
                    clocks[name] = self._topic_now + attempt.seconds / share
                    future = self._pool.submit(attempt.run)
                    self._running.append(_Running(self._now + attempt.seconds, question, attempt, future))
                    return True
        return False

    def _take_in_next(self) -> bool:
        """Wait for the attempt that ends next, and say whether it found anything."""
        self._now, question, attempt, future = ended = min(self._running, key=lambda running: running.ends)
        while not wait([future], POLL_SECONDS).done:
            if not self._deadline.left:
                for running in self._running:
                    running.attempt.stop()
        self._running.remove(ended)
        findings, before = future.result(), question.best
        findings.add_to(question.staircase)
        self._engines.ended(question, attempt, gained=question.best != before)
        self._dropped = [running for running in self._dropped if not running.future.done()]
        for needless in [running for running in self._running if running.question.settled]:
            needless.attempt.stop()
            self._dropped.append(needless)
            self._running.remove(needless)
        return bool(findings.floors or findings.limits)

    def _closed_early(self) -> bool:
        """A proof that settles everything need not wait for its turn: nothing could change the plan after it."""
        for _, question, _, future in self._running:
            if future.done() and (findings := future.result()).limits and not findings.floors:
                before = question.staircase.proven.copy()
                findings.add_to(question.staircase)
                if all(running.question.settled for running in self._running) and not self._agenda():
                    return True
                question.staircase.proven = before
        return False

    def _wind_down(self) -> None:
        left, grace = [*self._running, *self._dropped], Deadline(GRACE_SECONDS)
        while (left := [running for running in left if not running.future.done()]) and grace.left:
            for running in left:
                running.attempt.stop()
            wait([running.future for running in left], POLL_SECONDS)
        self._pool.shutdown(wait=False, cancel_futures=True)
