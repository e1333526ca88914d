"""Chooses the steps of reported work within its dates: those that best fit the links, the crews and the plan."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from floorcycle.core.elements import Lag
from floorcycle.core.load import Load
from floorcycle.core.pace import ANY_TIME
from floorcycle.core.problem import Problem
from floorcycle.tower.past.evidence import Begun, Evidence
from floorcycle.tower.past.proof import OPEN, Proof, within

Span = tuple[int, int]


def read_dates(
    problem: Problem, evidence: Evidence, proofs: Mapping[int, Proof], due: Sequence[int], load: Load
) -> dict[int, Span]:
    """The start and finish of each reported task, which is booked in `load`. The tightest are chosen first."""

    def last_start(number: int) -> int:
        begun, step = evidence.begun.get(number), proofs[number].roomy_start if number in proofs else OPEN
        step = within(step, begun.starts) if begun else step
        return problem.tasks[number].time.begins(step)

    known = {number: last_start(number) for number in (*evidence.begun, *proofs)}
    # For work with no report: its soonest span if it took no time, and if it took its planned time.
    tight: dict[int, Span] = {}
    roomy: dict[int, Span] = {}
    for number in problem.in_order(known, known):
        task, ready = problem.tasks[number], (soonest(problem, number, tight), soonest(problem, number, roomy))
        if begun := evidence.begun.get(number):
            span = tight[number] = roomy[number] = _best(
                problem, number, begun, proofs.get(number), ready, due[number], load
            )
            load.add(number, *span)
        elif ready[0] != ANY_TIME:
            tight[number], roomy[number] = (ready[0], ready[0]), (ready[1], task.finish(ready[1]))
    return {number: tight[number] for number in evidence.begun}


def soonest(problem: Problem, number: int, spans: Mapping[int, Span], lags: Sequence[Lag] | None = None) -> int:
    """The first start that the tasks in `spans` allow one that has begun. The site does nothing before day 0."""
    task = problem.tasks[number]
    step = 0 if task.kind == "work" and problem.floor_of(number).is_site else ANY_TIME
    for lag in task.lags if lags is None else lags:
        if not lag.lapses and (span := spans.get(number - lag.back)):
            step = max(step, problem.allowed_from(number, lag, span[lag.from_finish]))
    return step


def _best(problem: Problem, number: int, begun: Begun, proof: Proof | None, ready: Span, due: int, load: Load) -> Span:
    task, after = problem.tasks[number], proof or Proof(0, begun.row.reported_on)

    def misfit(span: Span) -> tuple[int, ...]:
        start, finish = span
        broken = max(ready[0] - start, 0) + max(start - after.start, 0) + max(finish - after.finish, 0)
        clashes = sum(load.first_clash(number, range(step, step + 1)) is not None for step in range(start, finish))
        squeezed = max(ready[1] - start, 0) + max(finish - after.roomy_finish, start - after.roomy_start, 0)
        is_idle = task.duration > 0 and start in task.stopped
        stretched = abs(finish - task.finish(start)) + is_idle
        return broken, clashes, squeezed + stretched, abs(start - due), stretched

    spans = list(dict.fromkeys(_spans(problem, number, begun, after, ready, due)))
    return min(spans, key=misfit) if len(spans) > 1 else spans[0]


def _spans(problem: Problem, number: int, begun: Begun, after: Proof, ready: Span, due: int) -> Iterator[Span]:
    """The readings that are worth comparing."""
    task, finishes = problem.tasks[number], begun.finishes
    if not task.duration and finishes and (not begun.has_start or finishes.start <= begun.starts.stop):
        # A milestone lies at the close of its date only where the plan or a link has it there.
        steps = begun.starts
        last = steps[-1] - (len(steps) > task.time.steps_per_day and due != steps[-1])
        wishes = min(due, last), min(after.start, last), *ready
        yield from ((step, step) for step in (within(wish, steps) for wish in wishes))
        return
    starts: Sequence[int] = begun.starts
    if not begun.has_start:
        last = within(after.roomy_finish, finishes) if finishes else begun.finish_after(task, begun.starts[-1])
        start = max(min(due, task.work_from(last, task.duration), after.roomy_start), ready[1])
        starts = [min(start, begun.starts[-1], max(after.start, ready[0]))]
    if not finishes:
        yield from ((start, _finish_under_way(problem, number, begun, after, start)) for start in starts)
        return
    for start, wish in product(starts, (None, after.roomy_finish, after.finish, finishes.start)):
        planned = task.finish(start)
        finish = within(planned if wish is None else min(wish, planned), finishes)
        yield start, max(finish, min(start + 1, finishes[-1]), start)


def _finish_under_way(problem: Problem, number: int, begun: Begun, after: Proof, start: int) -> int:
    """As its report expects, unless a later fact proves that it was done sooner."""
    task = problem.tasks[number]
    finish = begun.finish_after(task, start)
    if after.finish == OPEN:
        return finish
    # A row that gives only a start does not say that the work was still going on when it was written.
    first = max(start, begun.seen if begun.row.says_how_far else start) + 1
    if not begun.row.says_how_far:
        finish = max(task.finish(start), first)
    if after.finish >= first:
        return min(finish, max(after.roomy_finish, first))
    return max(min(finish, task.time.step(after.moment)), start)
