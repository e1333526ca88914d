"""Works the past out: reported work within its dates, then the rest around it, in the order it was due."""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from floorcycle.core.elements import Lag
from floorcycle.core.problem import Problem
from floorcycle.solve.engines.builder import Builder
from floorcycle.tower.model.plan import Rest
from floorcycle.tower.past.due import Turn
from floorcycle.tower.past.evidence import Evidence
from floorcycle.tower.past.proof import OPEN, Proof, proofs_of
from floorcycle.tower.past.reading import Span, read_dates, soonest
from floorcycle.tower.rules.begun import is_waited_for_no_more, lags_of_rest, with_retained_links


class Plans(NamedTuple):
    """What the plans so far had: each task's `turns` if it had several, its last start, and the rest of paused work."""

    due: Sequence[int]
    turns: Mapping[int, Sequence[Turn]]
    hired: Sequence[int]
    rests: Mapping[int, Rest]


class Estimate:
    """`spans` has every task that began before the moment `now`, and `done` those that are known to be finished.

    `rests` has the work under way that must wait to go on, and `urgent` the rework that nothing waits for any more.
    With `retains`, work that began out of sequence still waits for its predecessors.
    """

    def __init__(self, problem: Problem, evidence: Evidence, plans: Plans, now: int, retains: bool) -> None:
        self._evidence, self._plans, self._retains = evidence, plans, retains
        self._today, self._builder = problem.steps_at(now), Builder(problem, plans.hired, is_short=False)
        assert self._builder.load
        self._load = self._builder.load
        self.proofs = proofs_of(problem, evidence, plans.due)
        self.spans = read_dates(problem, evidence, self.proofs, plans.due, self._load)
        self.done = {n for n, begun in evidence.begun.items() if begun.finishes}
        self.done |= {n for n, proof in self.proofs.items() if proof.finish != OPEN}
        finishes = {n: self.spans[n][1] if n in self.spans else self.proofs[n].finish for n in self.done}
        self._known = self.spans.keys() | self.proofs.keys()
        self._problem = with_retained_links(problem, finishes, self._known) if retains else problem
        self.rests: dict[int, Rest] = {}
        self.urgent: set[int] = set()
        self._starts_of_paused: dict[int, int] = {}
        self._pause_waiting_work()
        self._place_in_order()
        self._place_urgent_rework()

    def _pause_waiting_work(self) -> None:
        problem = self._problem
        under_way = {n: span for n, span in self.spans.items() if n not in self.done}
        for number in problem.in_order(under_way, under_way):
            begun, task = self._evidence.begun[number], problem.tasks[number]
            left, (start, finish) = begun.remaining, self.spans[number]
            assert left
            if left.resumes > begun.seen or (self._retains and any(self._waits(number, lag) for lag in task.lags)):
                first = max(left.resumes, begun.seen, start)
                steps = max(task.steps_worked(first, finish), 1)
                if left.expected:  # A site's own forecast has the waiting in it already.
                    steps = min(steps, max((task.duration if left.steps is None else left.steps) + left.later, 1))
                    first = max(first, task.work_from(finish, steps))
                self.rests[number] = Rest(first, steps, first)
                self._load.add(number, max(begun.seen, start), finish, -1)
                del self.spans[number]
                self._starts_of_paused[number] = start

    def _waits(self, number: int, lag: Lag) -> bool:
        """Whether a link held up work under way on the morning of its report."""
        before, begun = number - lag.back, self._evidence.begun[number]
        if lag.rule != "link":
            return False
        if before not in self.spans:
            is_begun = before in self.proofs or before in self.rests
            return before not in self.done and (lag.from_finish or not is_begun)
        other = self._evidence.begun[before]
        if not lag.from_finish or (other.finishes and (other.row.finished or other.row.known_on) <= begun.row.known_on):
            return False
        allowed = self._problem.allowed_from(number, lag, self.spans[before][1])
        return allowed > (self.spans[number][1] if lag.to_finish else max(begun.seen, self.spans[number][0]))

    def _place_in_order(self) -> None:
        """Each task goes after those that it waits for, and otherwise by the start of its turn."""
        problem, due = self._problem, self._plans.due
        numbers = [n for n, start in enumerate(due) if start < self._today[n]]
        ends = {problem.floor_of(n).end for n in self.done}
        pending = {
            n: 0 for n in (*numbers, *self._plans.turns, *self.proofs, *self.rests, *ends) if n not in self.spans
        }
        queue = sorted(self._entry(number, 0) for number in pending)
        waiting: dict[int, list[int]] = {}
        while queue:
            number = heapq.heappop(queue)[-1]
            lags = self._binding(number)
            if (before := next((number - lag.back for lag in lags if number - lag.back in pending), None)) is not None:
                waiting.setdefault(before, []).append(number)
            elif self._settle(number, pending[number], lags):
                del pending[number]
                for other in waiting.pop(number, ()):
                    heapq.heappush(queue, self._entry(other, pending[other]))
            else:
                pending[number] += 1
                heapq.heappush(queue, self._entry(number, pending[number]))

    def _turns(self, number: int) -> Sequence[Turn]:
        return self._plans.turns.get(number) or (Turn(self._plans.due[number]),)

    def _entry(self, number: int, turn: int) -> tuple[bool, int, int]:
        """Rework goes first, so that it keeps the date that its report gives."""
        start = self.rests[number].release if number in self.rests else self._turns(number)[turn].start
        if proof := self.proofs.get(number):
            start = min(start, proof.roomy_start)
        return not self._problem.floor_of(number).is_rework, self._problem.tasks[number].time.begins(start), number

    def _binding(self, number: int) -> Sequence[Lag]:
        if number in self.rests:
            return lags_of_rest(self._problem, number, self._retains)
        task = self._problem.tasks[number]
        if number in self.proofs and task.kind != "end":  # Work that is proven does not wait for a guess.
            return [lag for lag in task.lags if not lag.lapses and number - lag.back in self._known]
        return [lag for lag in task.lags if not lag.lapses]

    def _settle(self, number: int, turn: int, lags: Sequence[Lag]) -> bool:
        """Place a task in this turn, or leave it to the future. False if it should try its next turn."""
        task, turns, proof = self._problem.tasks[number], self._turns(number), self.proofs.get(number)
        is_free = all(self._is_known(number - lag.back, lag) for lag in lags)
        if number in self.rests:
            self._resume(number, lags, is_free)
            return True
        ready = soonest(self._problem, number, self.spans, lags)
        if is_free and task.kind == "end" and self._is_done_early(number, ready):
            self._put(number, ready, ready)
            return True
        if proof and task.kind == "end" and (not is_free or ready > proof.start):
            proof = None  # Nothing proves the end of a floor whose own work was not done.
        if not is_free and not proof:
            return True
        wish, until = turns[turn]
        first = max(ready, wish, self._held_until(number))
        start = self._builder.first_room(number, first)
        if proof and not (start <= proof.roomy_start and task.finish(start) <= proof.roomy_finish):
            self._put(number, *self._squeezed(number, proof, ready, wish))
            return True
        until, is_last = self._today[number] if until is None else until, turn + 1 == len(turns)
        if start >= until and turn and self._evidence.begun and not proof:
            start = task.first_open(first)  # A crew that seems too small has had its say once.
        if start < until or (proof and is_last):
            self._put(number, start, task.finish(start))
        return is_last or number in self.spans

    def _is_known(self, before: int, lag: Lag) -> bool:
        return before in self.spans or (before in self.rests and not lag.from_finish)

    def _held_until(self, number: int) -> int:
        """A task's release. That of a dispatch only keeps it from being early, unless a report gave it."""
        holds = (hold.step for hold in self._evidence.not_before.get(number, ()))
        return max([self._problem.tasks[number].first_allowed(True), *holds])

    def _is_done_early(self, end: int, ready: int) -> bool:
        """Whether all of a site floor's work is known to be finished, and sooner than planned."""
        problem, floor = self._problem, self._problem.floor_of(end)
        if not floor.is_site or not self.done.issuperset(floor.work):
            return False
        if ready >= self._today[end] and problem.tasks[end].notice:
            return False  # A hand-over is not brought forward into the notice period. The next run dates it back.
        planned = max(problem.tasks[n].finish(self._turns(n)[-1].start) for n in floor.work)
        return max(self.spans[n][1] for n in floor.work) < planned

    def _squeezed(self, number: int, proof: Proof, ready: int, wish: int) -> Span:
        """Work that must lie before a fact: as near its turn as the crews allow, and shortened if need be."""
        task, held = self._problem.tasks[number], self._held_until(number)
        today = min(task.time.step_on(proof.date), self._today[number])
        if task.kind == "end":
            return (step := max(ready, min(wish, proof.roomy_start))), step
        last = min(proof.start, today - 1)
        first = min(max(ready, held) if held <= last else ready, last)
        start = max(min(wish, proof.roomy_start, last), first)
        earlier = range(start, max(first, start - self._problem.floor_of(number).period) - 1, -1)
        start = next((step for step in earlier if self._has_room(number, step)), start)
        if proof.finish == OPEN:
            return start, task.finish(start)
        return start, max(min(task.finish(start), max(proof.roomy_finish, start + 1), proof.finish, today), start)

    def _has_room(self, number: int, start: int) -> bool:
        task = self._problem.tasks[number]
        return (
            task.first_open(start) == start and self._load.first_clash(number, range(start, task.finish(start))) is None
        )

    def _resume(self, number: int, lags: Iterable[Lag], is_free: bool) -> None:
        """Plan the rest of paused work. If that lies before today, the work is taken to have gone on."""
        problem, rest, start = self._problem, self.rests[number], self._starts_of_paused[number]
        task, before = problem.tasks[number], self._plans.rests.get(number)
        first = before.start if before and before[1:] == rest[1:] else rest.release
        for lag in lags:
            if span := self.spans.get(number - lag.back):
                step = problem.allowed_from(number, lag, span[lag.from_finish])
                first = max(first, task.work_from(step, rest.steps) if lag.to_finish else step)
        has_gone_on = first < self._today[number] or first == self._evidence.begun[number].seen
        if is_free and has_gone_on:
            finish = task.work_until(first, rest.steps)
            self._load.add(number, first, finish)
            self.spans[number] = start, finish
            if first == max(self._evidence.begun[number].seen, start):
                del self.rests[number]
                return
        else:
            first = task.first_open(max(first, self._today[number]))
        self.rests[number] = rest._replace(start=first)

    def _place_urgent_rework(self) -> None:
        """Nothing in the plan would hurry rework whose waiting work has begun, so it gets the first free crew."""
        problem = self._problem
        for number in (floor.work.start for floor in problem.rework_floors if floor.work.start not in self.spans):
            if number not in self.rests and is_waited_for_no_more(problem, number, self._known):
                self._load.count_shortages()
                start = self._builder.first_room(number, max(self._held_until(number), self._today[number]))
                self._put(number, start, problem.tasks[number].finish(start))
                self.urgent.add(number)

    def _put(self, number: int, start: int, finish: int) -> None:
        self.spans[number] = start, finish
        if self._problem.tasks[number].needs:
            self._load.add(number, start, finish)

    def start_of(self, number: int) -> int:
        """When a task that has begun started, paused or not."""
        return self.spans[number][0] if number in self.spans else self._starts_of_paused[number]

    def is_inferred(self, number: int) -> bool:
        """Whether a later fact tells more about a task than its own reports do."""
        begun = self._evidence.begun.get(number)
        return number in self.proofs and (not begun or (not begun.finishes and number in self.done))
