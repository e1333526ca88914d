"""Where the reports contradict the rules, however their dates are read and whatever the work with no report did."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from floorcycle.core.elements import Lag
from floorcycle.core.load import Load
from floorcycle.core.pace import ANY_TIME
from floorcycle.core.problem import Problem
from floorcycle.tower.model.floor_names import FloorNames
from floorcycle.tower.model.reports import Report
from floorcycle.tower.past.evidence import Begun, Evidence
from floorcycle.tower.records.revision import Notice

KEPT = "Kept as reported, though it breaks a rule."


class _Soonest(NamedTuple):
    """An event lies in the step that begins at `moment`, or later, because of what `row` says of the task `source`.

    Work does not finish as a step begins, so such an event `is_inside` the step.
    """

    moment: int
    source: int
    row: Report
    said: str
    is_inside: bool = False


def contradictions(problem: Problem, evidence: Evidence, hired: Sequence[int], names: FloorNames) -> Iterator[Notice]:
    """One for each piece of work that is out of sequence, and one for each set of jobs that overloads a crew."""
    words, accused = _Words(problem, names), set[int]()
    for number, cause in _out_of_sequence(problem, evidence):
        accused.add(number)
        row, whose = evidence.begun[number].start_row, "it" if cause.source == number else words.named(cause.source)
        text = f"{words.named(number)} is out of sequence. It {_began(row)} ({row.source}), but {whose} {cause.said}"
        yield Notice(words.key("sequence", number, cause.source), f"{KEPT} {text} ({cause.row.source}).")
    yield from _overloads(problem, evidence, hired, accused, words)


def _out_of_sequence(problem: Problem, evidence: Evidence) -> Iterator[tuple[int, _Soonest]]:
    """Two events within one step are in order: a day has room for a finish and then a start."""
    events: dict[int, tuple[_Soonest | None, _Soonest | None]] = {}
    for number in problem.baseline_order if evidence.begun else ():
        task, begun = problem.tasks[number], evidence.begun.get(number)
        waits = [
            (lag, event._replace(moment=_after(problem, number, lag, event.moment)))
            for lag in task.lags
            if lag.rule not in ("rework", "max_early")
            and (event := events.get(number - lag.back, (None, None))[lag.from_finish])
        ]
        starts = [event for lag, event in waits if not lag.to_finish]
        for step, _, row in evidence.not_before.get(number, ()):
            if row.kind == "hold" and begun:
                starts.append(_Soonest(task.time.begins(step), number, row, f"was on hold until {row.date}"))
            elif row.says_not_begun and not begun:
                starts.append(_Soonest(task.time.begins(step), number, row, f"had not begun by {row.reported_on}"))
        start, finish = _latest(starts), _latest([event for lag, event in waits if lag.to_finish])
        if not begun:
            if start or finish:
                events[number] = start, _latest([start, finish])
            continue
        events[number] = _own_events(problem, number, begun)
        if start and start.moment > task.time.begins(begun.starts[-1]):
            yield number, start
        elif finish and begun.finishes and finish.moment + finish.is_inside > task.time.begins(begun.finishes[-1]):
            yield number, finish


def _latest(events: Sequence[_Soonest | None]) -> _Soonest | None:
    return max(filter(None, events), key=lambda event: event.moment, default=None)


def _after(problem: Problem, number: int, lag: Lag, moment: int) -> int:
    time, moment = problem.tasks[number].time, moment + (lag.elapsed or 0)
    return time.begins(time.step(moment) + lag.minimum) if lag.minimum else moment


def _own_events(problem: Problem, number: int, begun: Begun) -> tuple[_Soonest | None, _Soonest | None]:
    begins, row, takes_time = problem.tasks[number].time.begins, begun.row, problem.tasks[number].duration > 0
    start = (
        _Soonest(begins(begun.starts[0]), number, begun.start_row, _began(begun.start_row)) if begun.has_start else None
    )
    if row.finished:
        return start, _Soonest(begins(begun.finishes[0] - 1), number, row, f"finished on {row.finished}", takes_time)
    if begun.remaining and row.says_how_far:
        return start, _Soonest(begins(begun.seen), number, row, f"was still under way on {row.reported_on}", True)
    return start, start


def _began(row: Report) -> str:
    if row.kind != "progress":
        return f"{row.kind} on {row.date}"
    if row.started or row.finished:
        return f"started on {row.started}" if row.started else f"finished on {row.finished}"
    return f"had begun by {row.reported_on}"


def _overloads(
    problem: Problem, evidence: Evidence, hired: Sequence[int], accused: set[int], words: "_Words"
) -> Iterator[Notice]:
    """Only the steps that work surely covered count, and no work that took so long that it may have stood still."""
    load, sure = Load(problem, hired, is_short=False), dict[int, range]()
    for number, begun in evidence.begun.items():
        task, last = problem.tasks[number], begun.finishes.start - 1 if begun.finishes else begun.seen + 1
        is_said = begun.has_start and begun.row.says_how_far and last > ANY_TIME
        steps = range(begun.starts.stop, last) if is_said and number not in accused else range(0)
        if task.needs and steps and len(steps) <= task.duration and not begun.row.resume_on:
            sure[number] = steps
            load.add(number, steps.start, steps.stop)
    over: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for number, steps in sure.items():
        resources = problem.floor_of(number).resources
        for step in steps:
            for k, _ in problem.tasks[number].needs_at(step):
                if load.room(resources[k], step) < 0:
                    over[step, problem.resources[resources[k]].pool].append(number)
    seen = set()
    for (step, pool), work in sorted(over.items()):
        crew = problem.resources[pool].name
        if len(work) > 1 and (key := words.key(crew, *sorted(work))) not in seen:
            seen.add(key)
            jobs, date = " and ".join(map(words.named, sorted(work))), problem.tasks[work[0]].time.date(step)
            yield Notice(key, f"{KEPT} Work at the same time overloads {crew} on {date}: {jobs}.")


class _Words(NamedTuple):
    problem: Problem
    names: FloorNames

    def named(self, number: int) -> str:
        task, (zone, floor) = self.problem.tasks[number], self.problem.floor_of(number).place
        what = f'"{task.id}"' if task.kind == "work" else f'the load "{task.id}"' if task.id else "the load"
        return f"{what} of {zone} {self.names.label(floor)}"

    def key(self, kind: str, *numbers: int) -> str:
        tasks = ((*self.problem.floor_of(n).place, self.problem.tasks[n].id) for n in numbers)
        return repr((kind, *tasks))
