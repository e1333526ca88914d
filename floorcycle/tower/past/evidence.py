"""What the reports in force say about each task, in steps. A date is a range of steps, so nothing is chosen here."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from floorcycle.core.elements import Task
from floorcycle.core.pace import ANY_TIME
from floorcycle.core.problem import Problem
from floorcycle.tower.model.delays import parts_in_force
from floorcycle.tower.model.plan import Delivery, Place, Work
from floorcycle.tower.model.reports import LORRY_KINDS, Report
from floorcycle.tower.model.stamps import finish_steps, start_steps
from floorcycle.tower.past.progress import Progress, merged_progress, work_named
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rules.numbering import dispatch_of, number_of


class Remaining(NamedTuple):
    """What a report says of work under way. `steps` are left, or else the whole work takes `whole`.

    Overruns that were reported afterwards add `later`. It is `expected` to finish on one of those steps.
    """

    steps: int | None
    whole: int
    later: int
    expected: range | None
    resumes: int


class Begun(NamedTuple):
    """A task that is reported to have begun, on one of `starts`. With no start given, those reach back for ever.

    It has finished on one of `finishes`, or else has `remaining` work at the step `seen`, the morning of its report.
    `start_row` gave its start, and `row` says how far it is.
    """

    starts: range
    finishes: range
    seen: int
    start_row: Report
    row: Report
    remaining: Remaining | None = None

    @property
    def has_start(self) -> bool:
        """Whether anything is known of when the work started."""
        return self.starts.start != ANY_TIME

    def finish_after(self, task: Task, start: int) -> int:
        """When work under way finishes, if it began at `start` and need not wait for other work."""
        left = self.remaining
        assert left
        resumes = max(self.seen, left.resumes)
        if left.steps is not None:
            finish = task.work_until(resumes, left.steps)
        else:
            finish = task.work_until(start, left.whole)
            finish = task.work_until(resumes, max(task.steps_worked(self.seen, finish), 1))
        if left.expected:
            finish = max(finish if left.steps is not None else min(finish, left.expected[-1]), left.expected.start)
        finish = task.work_until(finish, left.later) if left.later >= 0 else finish + left.later
        return max(finish, resumes + 1, start + 1)


class NotBefore(NamedTuple):
    """A report by which a task does not start before `step`. It was written at the step `seen`."""

    step: int
    seen: int
    row: Report


@dataclass(frozen=True)
class Evidence:
    """All that is reported, by task."""

    begun: dict[int, Begun] = field(default_factory=dict)
    not_before: dict[int, list[NotBefore]] = field(default_factory=dict)


def reported_places(revision: Revision) -> set[Place]:
    """The floors on which the reports may contradict the rules. With no fact in force, none can."""
    rows = list(parts_in_force(revision.reports))
    if not any(row.is_fact for row in rows):
        return set()
    return {Place(row.zone or "", row.floor) for row in rows if row.floor}


def evidence_of(revision: Revision, problem: Problem) -> Evidence:
    """Read a revision's reports against `problem`, which holds its rules."""
    rows, evidence = list(parts_in_force(revision.reports)), Evidence()
    for work, progress in merged_progress(rows).items():
        if (number := number_of(problem, work)) is not None:
            evidence.begun[number] = _begun(revision, work, problem.tasks[number], progress)
    for row in rows:
        if row.kind in LORRY_KINDS:
            for load in loads_named(revision, row):
                if row.kind == "late_load":
                    _hold(evidence, problem, dispatch_of(problem, load), row, load.not_before)
                else:
                    _add_lorry(evidence, dispatch_of(problem, load), load, row, revision.time.step_on(row.known_on))
        elif row.kind in ("hold", "pin", "rework") or row.says_not_begun:
            work = work_named(row)
            work = work._replace(activity=row.rework_id) if row.kind == "rework" else work
            if (number := number_of(problem, work)) is not None:
                _hold(evidence, problem, number, row, problem.tasks[number].time.step_on(row.date or row.known_on))
    return evidence


def loads_named(revision: Revision, row: Report) -> Iterator[Delivery]:
    """The delivery that a report about a lorry names, or else all of its floor's."""
    floor = revision.tower.get(Place(row.zone or "", row.floor or 0))
    return (load for load in (floor.deliveries if floor else ()) if not load.id or row.activity in (None, load.id))


def _hold(evidence: Evidence, problem: Problem, number: int, row: Report, step: int) -> None:
    evidence.not_before.setdefault(number, []).append(
        NotBefore(step, problem.tasks[number].time.step_on(row.known_on), row)
    )


def _begun(revision: Revision, work: Work, task: Task, progress: Progress) -> Begun:
    row, time, operation = progress.state, task.time, revision.project.operation
    seen, finishes, remaining = time.step_on(row.known_on), range(0), None
    if row.finished:
        finishes = finish_steps(time, operation, row.finished, row.finished_time)
    else:
        remaining = _remaining(revision, work, task, progress)
        if remaining.steps is not None and remaining.steps + remaining.later <= 0:
            finishes, remaining = range(ANY_TIME, seen + 1), None
    if progress.start and (date := progress.start.started):
        starts = start_steps(time, operation, date, progress.start.started_time)
    elif finishes and not task.duration:
        # A milestone is reached within its date, or as that closes.
        starts = (
            range(time.step_on(row.finished), finishes.stop) if row.finished and not row.finished_time else finishes
        )
    else:
        starts = range(ANY_TIME, finishes[-1] if finishes else seen + 1)
    return Begun(starts, finishes, seen, progress.start or row, row, remaining)


def _remaining(revision: Revision, work: Work, task: Task, progress: Progress) -> Remaining:
    row, time = progress.state, task.time
    overruns = [(each.reported_on, round((each.days or 0) * time.steps_per_day)) for each in progress.overruns]
    later, zone = (
        sum(steps for date, steps in overruns if date > row.reported_on),
        revision.tower[Place(*work[:2])].zone,
    )
    planned = zone.durations[zone.position[work.activity]] if work.activity in zone.position else task.duration - later
    steps = None
    if row.remaining_days is not None:
        steps = zone.steps(row.remaining_days)
    elif row.percent is not None and (not row.expected_finish or row.percent == 100):
        steps = math.ceil(round(planned * (1 - row.percent / 100), 9))
    expected = None
    if row.expected_finish and row.expected_finish >= row.known_on:
        expected = finish_steps(time, revision.project.operation, row.expected_finish, None)
    resumes = time.step_on(row.resume_on) if row.resume_on else ANY_TIME
    return Remaining(steps, max(task.duration - later, 0), later, expected, resumes)


def _add_lorry(evidence: Evidence, number: int, load: Delivery, row: Report, seen: int) -> None:
    assert load.leaves
    other = evidence.begun[number].row if number in evidence.begun else row
    left, last = (row, other) if row.kind == "left" else (other, row)
    evidence.begun[number] = Begun(load.leaves, load.leaves, seen, left, last)
