"""The start that each task had when it fell due. It is all that one run hands to the next about unreported work.

A task that a run finds not to have begun is planned again, and falls due again. So it has a list of turns, and is
taken to have begun in the first turn that the reports in force allow. The plan's own start is the last turn, unless
one is stored that is still open.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from floorcycle.core.problem import Problem
from floorcycle.tower.model.plan import Due
from floorcycle.tower.rules.numbering import key_of, number_of


class Turn(NamedTuple):
    """A planned start, which held `until` the task was planned again. Both are in the task's steps."""

    start: int
    until: int | None = None


def turns_of(problem: Problem, stored: Sequence[Due], planned: Sequence[int]) -> dict[int, list[Turn]]:
    """The turns of each task that has more than its planned start. The last one is open."""
    turns: dict[int, list[Turn]] = {}
    for due in stored:
        if (number := number_of(problem, due.task)) is not None:
            step = problem.tasks[number].time.step
            turns.setdefault(number, []).append(Turn(step(due.start), None if due.until is None else step(due.until)))
    for number, own in turns.items():
        if own[-1].until is not None:
            own.append(Turn(planned[number]))
    return turns


def to_store(
    problem: Problem, turns: Mapping[int, Sequence[Turn]], due: Sequence[int], begun: Mapping[int, int], now: int
) -> Iterator[Due]:
    """The turns that the next plan will not show. `due` has each task's last, and `begun` the starts of the past."""
    today = problem.steps_at(now)
    for number, start in enumerate(due):
        is_shown = begun[number] == start if number in begun else start >= today[number]
        if is_shown and number not in turns:
            continue
        own = list(turns.get(number, ()))[:-1]
        if not is_shown:
            own.append(Turn(start, None if number in begun else today[number]))
        if key := key_of(problem, number):
            begins = problem.tasks[number].time.begins
            yield from (
                Due(key, begins(turn.start), None if turn.until is None else begins(turn.until)) for turn in own
            )
