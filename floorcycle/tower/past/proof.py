"""A reported start proves that all it waited for was done, and by when."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from floorcycle.core.elements import Lag
from floorcycle.core.pace import ANY_TIME
from floorcycle.core.problem import Problem
from floorcycle.tower.past.evidence import Begun, Evidence

OPEN = -ANY_TIME


@dataclass
class Proof:
    """The steps by which a task had started and finished, if the work between it and the facts took no time at all.

    The `roomy` steps leave that work its planned length. A `finish` of OPEN proves only that the task has begun.
    The newest fact behind the proof lies at `moment`, and the newest was reported on `date`.
    """

    moment: int
    date: dt.date
    start: int = OPEN
    finish: int = OPEN
    roomy_start: int = OPEN
    roomy_finish: int = OPEN


def proofs_of(problem: Problem, evidence: Evidence, planned: Sequence[int]) -> dict[int, Proof]:
    """Each task that the facts after it prove to have begun. `planned` are the starts in the plan that stood."""
    proofs: dict[int, Proof] = {}
    for number in reversed(problem.baseline_order) if evidence.begun else ():
        begun, proof = evidence.begun.get(number), proofs.get(number)
        if proof and _is_denied(problem, evidence, number, proof):
            del proofs[number]
            proof = None
        if not (own := _own_limits(problem, number, begun, proof)):
            continue
        for before, lag in _waited_for(problem, number, planned):
            if not lag.to_finish or own.finish != OPEN:
                _pass_back(problem, proofs, number, before, lag, own)
    return proofs


def _is_denied(problem: Problem, evidence: Evidence, number: int, proof: Proof) -> bool:
    """Whether a report about the task itself, as new as the proof or newer than its fact, says otherwise."""
    task, begun = problem.tasks[number], evidence.begun.get(number)

    def is_new(seen: int, date: dt.date) -> bool:
        return date >= proof.date or task.time.begins(seen) > proof.moment

    if begun:
        says_so = begun.remaining and begun.row.says_how_far and is_new(begun.seen, begun.row.known_on)
        return bool(says_so) and begun.finish_after(task, begun.starts[-1]) > proof.finish
    last_start = min(proof.start, proof.finish - bool(task.duration))
    holds = evidence.not_before.get(number, ())
    return any(hold.step > last_start and is_new(hold.seen, hold.row.known_on) for hold in holds)


def _own_limits(problem: Problem, number: int, begun: Begun | None, proof: Proof | None) -> Proof | None:
    """All that is known of how late a task was: from the facts after it, and from its own dates."""
    task = problem.tasks[number]
    if proof:
        proof.start = min(proof.start, proof.finish)
        if proof.roomy_finish != OPEN:
            proof.roomy_start = min(proof.roomy_start, task.work_from(proof.roomy_finish, task.duration))
    if not begun:
        return proof
    moment, date = task.time.begins(begun.starts[-1]), begun.start_row.known_on
    after = proof or Proof(moment, date)
    own = Proof(max(moment, after.moment), max(date, after.date))
    last_start, roomy_start = after.start, after.roomy_start
    if begun.finishes:
        own.finish, own.roomy_finish = (within(step, begun.finishes) for step in (after.finish, after.roomy_finish))
        last_start = min(last_start, own.finish - bool(task.duration))
        roomy_start = min(roomy_start, task.work_from(own.roomy_finish, task.duration))
    own.start, own.roomy_start = within(last_start, begun.starts), within(roomy_start, begun.starts)
    return own


def within(step: int, steps: range) -> int:
    """The one of `steps` that is nearest to a step."""
    return max(min(step, steps[-1]), steps.start)


def _waited_for(problem: Problem, number: int, planned: Sequence[int]) -> Iterator[tuple[int, Lag]]:
    for lag in problem.tasks[number].lags:
        before = number - lag.back
        if lag.rule == "overtaking" and problem.tasks[before].finish(planned[before]) <= planned[number]:
            yield before, lag._replace(from_finish=True)
        elif lag.rule == "opening" and not (floor := problem.floor_of(before)).is_site:
            # A factory that has begun a later floor has made the earlier one, but need not have sent it.
            yield from ((work, Lag(number - work, "opening", from_finish=True)) for work in floor.work)
        elif lag.rule != "max_early":
            yield before, lag


def _pass_back(problem: Problem, proofs: dict[int, Proof], number: int, before: int, lag: Lag, own: Proof) -> None:
    earlier = problem.tasks[before]
    steps = (own.finish, own.roomy_finish) if lag.to_finish else (own.start, own.roomy_start)
    at_close = lag.from_finish and earlier.duration > 0
    last, roomy = (problem.allowed_until(number, lag, step, at_close) for step in steps)
    if lag.minimum < 0 and last >= earlier.time.step_on(own.date):
        return  # Work that may overlap its successor need not have begun yet.
    proof = proofs.setdefault(before, Proof(own.moment, own.date))
    proof.moment, proof.date = max(proof.moment, own.moment), max(proof.date, own.date)
    if lag.from_finish or not earlier.duration:
        proof.finish, proof.roomy_finish = min(proof.finish, last), min(proof.roomy_finish, roomy)
    if at_close and lag.elapsed is not None:
        last = problem.allowed_until(number, lag, steps[0], False)
    proof.start, proof.roomy_start = min(proof.start, last), min(proof.roomy_start, roomy)
