"""How long finished work took, as far as the reports can tell. What is not known is not learnt."""

from collections.abc import Iterator
from typing import NamedTuple

from floorcycle.core.load import Load
from floorcycle.core.pace import ANY_TIME
from floorcycle.tower.past.due import turns_of
from floorcycle.tower.past.evidence import Begun, evidence_of
from floorcycle.tower.past.proof import OPEN, proofs_of, within
from floorcycle.tower.past.reading import soonest
from floorcycle.tower.past.update import rules_to_read_by
from floorcycle.tower.records.revision import Revision


class Length(NamedTuple):
    """Steps of work. The dates allow any in `possible`. If the site did not idle, it was one in `likely`."""

    possible: range
    likely: range


class Lengths:
    """Reads a revision's past. Work is taken to have begun as soon as its plan, its links and its crews let it."""

    def __init__(self, revision: Revision) -> None:
        assert revision.now is not None
        self._problem = problem = rules_to_read_by(revision)
        self._evidence, schedule = evidence_of(revision, problem), revision.schedule
        finishes, turns = revision.problem.finishes(schedule.starts), turns_of(problem, revision.due, schedule.starts)
        self._due = [turns[n][-1].start if n in turns else start for n, start in enumerate(schedule.starts)]
        self._proofs = proofs_of(problem, self._evidence, self._due)
        self._spans = {number: (start, finishes[number]) for number, start in revision.begun.items()}
        self._paused = {number for number, fact in revision.numbered_facts.items() if fact.rest}
        self._load = Load(problem, schedule.hired, is_short=False)
        for number, span in self._spans.items():
            self._load.add(number, *span)
        self._could_start = {n: self._first_chance(n) for n, each in self._evidence.begun.items() if each.has_start}

    @property
    def reporting_zones(self) -> set[str]:
        """The zones whose progress is reported at all."""
        work = (number for number in self._evidence.begun if self._problem.tasks[number].kind == "work")
        return {self._problem.floor_of(number).place.zone for number in work}

    def of_finished_work(self) -> Iterator[tuple[int, Length, bool]]:
        """Each task of which something is known, with its length, and whether that is from its own report."""
        problem, after_a_fact = self._problem, set(self._evidence.begun)
        for number in problem.baseline_order:
            task, begun, proof = problem.tasks[number], self._evidence.begun.get(number), self._proofs.get(number)
            if proof and any(number - lag.back in after_a_fact for lag in task.lags if lag.rule == "link"):
                after_a_fact.add(number)
            if task.kind != "work" or number in self._paused or number not in after_a_fact:
                continue
            if begun and begun.row.says_how_far and (begun.remaining or begun.finishes.start != ANY_TIME):
                yield number, self._reported(number, begun), True
            elif proof and proof.finish != OPEN and task.duration:
                yield number, self._between_facts(number, proof.roomy_finish), False

    def _reported(self, number: int, begun: Begun) -> Length:
        task, (start, finish) = self._problem.tasks[number], self._spans[number]
        if not task.duration and start == finish:
            return Length(range(1), range(1))
        finishes, proof = begun.finishes or range(finish, finish + 1), self._proofs.get(number)
        starts = begun.starts if begun.has_start else range(start, finishes[-1])
        shortest = task.steps_worked(starts[-1] if begun.has_start else start, finishes[0])
        longest = task.steps_worked(starts.start, finishes[-1])
        if not begun.has_start:
            shortest, longest = (shortest, longest) if shortest > task.duration else (1, max(longest, task.duration))
        if begun.has_start:
            start = within(self._could_start[number], starts)
        last = max(within(proof.finish if proof else OPEN, finishes), finish)
        first = min(finish + idle, last) if (idle := self._idle_after(number)) else finishes[0]
        return Length(
            _steps(shortest, longest), _steps(task.steps_worked(start, first), task.steps_worked(start, last))
        )

    def _between_facts(self, number: int, last: int) -> Length:
        """The time that the next reported start lost for no other reason counts for the work just before it."""
        task, (start, finish) = self._problem.tasks[number], self._spans[number]
        if idle := self._idle_after(number):
            steps = task.steps_worked(start, finish) + idle
            return Length(_steps(steps, max(steps, task.duration)), _steps(steps, steps))
        longest = task.steps_worked(start, max(last, finish))
        return Length(_steps(1, max(longest, task.duration)), _steps(1, longest))

    def _idle_after(self, number: int) -> int:
        """The steps for which the reported work that waited for this task last did not start, though it could have."""
        problem, idle = self._problem, []
        for after, lag in problem.lags_from[number]:
            if lag.rule == "link" and lag.from_finish and not lag.lapses and after in self._could_start:
                is_last = problem.allowed_from(after, lag, self._spans[number][1]) >= soonest(
                    problem, after, self._spans
                )
                steps = problem.tasks[after].steps_worked(
                    self._could_start[after], self._evidence.begun[after].starts[0]
                )
                idle += [steps] if is_last else []
        return min(idle, default=0)

    def _first_chance(self, number: int) -> int:
        task, (start, _) = self._problem.tasks[number], self._spans[number]
        holds = (hold.step for hold in self._evidence.not_before.get(number, ()) if hold.row.kind != "progress")
        first = max([self._due[number], soonest(self._problem, number, self._spans), *holds])
        # Its crew must have been free from then until it did start.
        clash = self._load.first_clash(number, range(start - 1, first - 1, -1))
        return min(task.first_open(first if clash is None else clash + 1), start)


def _steps(least: int, most: int) -> range:
    return range(min(max(least, 1), max(most, 0)), max(most, 0) + 1)
