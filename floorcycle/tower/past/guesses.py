"""The guesses about the past that matter most, so that someone can ask."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from floorcycle.core.costs import total_cost
from floorcycle.tower.model.plan import Work
from floorcycle.tower.past.reading import soonest
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rules.numbering import number_of

MUCH_OF_THE_COST = Decimal("0.1")


class Guess(NamedTuple):
    """Work with no report that the plan takes as `is_done`, or else as still to do.

    If that is wrong, the finish moves by about so many `days`. `share` of the cost lies in it and in what follows it.
    """

    work: Work
    is_done: bool
    days: float
    share: float = 0.0


def guesses(revision: Revision) -> list[Guess]:
    """Those on which the finish or much of the cost hangs, the weightiest first. With no fact known, there are none."""
    if revision.now is None or not revision.facts or revision.finished_at is not None:
        return []
    room = _room(revision)
    found = [*_carried(revision, room), *_assumed(revision, room)]
    return sorted(found, key=lambda guess: (guess.is_done, -guess.days, -guess.share))


def _room(revision: Revision) -> list[int]:
    """For each task, the last start from which the links alone would still allow the planned finish."""
    rules, starts = revision.rules, revision.schedule.starts
    top = rules.site_ends[-1]
    last = [rules.tasks[top].time.convert(starts[top], task.time) for task in rules.tasks]
    for number in reversed(rules.baseline_order):
        for lag in rules.tasks[number].lags:
            if not lag.lapses and number not in revision.numbered_facts:
                before, length = number - lag.back, rules.tasks[number - lag.back].duration * lag.from_finish
                last[before] = min(last[before], rules.allowed_until(number, lag, last[number], length > 0) - length)
    return last


def _assumed(revision: Revision, last: list[int]) -> Iterator[Guess]:
    """The latest work that is only assumed, in a zone that reports. Word of it would prove the work before it."""
    rules, now = revision.rules, revision.now or 0
    reporting = {fact.zone for fact in revision.facts if not fact.is_inferred}
    assumed = revision.begun.keys() - revision.numbered_facts.keys()
    for number in sorted(assumed):
        task, place = rules.tasks[number], rules.floor_of(number).place
        is_last = not any(
            after in assumed and rules.tasks[after].duration
            for after, lag in rules.lags_from[number]
            if lag.rule == "link"
        )
        if task.duration and place.zone in reporting and is_last and (steps := task.time.step(now) - last[number]) > 0:
            yield Guess(Work(*place, task.id), True, task.time.days(steps))


def _carried(revision: Revision, last: list[int]) -> Iterator[Guess]:
    """Work that was due, and that only a crew which seemed too small has carried into the future."""
    rules, starts, cost = revision.rules, revision.schedule.starts, total_cost(revision.problem, revision.schedule)
    is_late = revision.finish_day > revision.baseline_finish_day
    for number in _held_by_crews_alone(revision):
        task = rules.tasks[number]
        shifts = (rules.tasks[n].penalty * abs(starts[n] - rules.baseline[n]) for n in _from(revision, number))
        share, is_critical = sum(shifts, Decimal(0)) / (cost or 1), is_late and starts[number] >= last[number]
        if is_critical or share >= MUCH_OF_THE_COST:
            work = Work(*rules.floor_of(number).place, task.id)
            yield Guess(work, False, task.time.days(task.duration) * is_critical, float(share))


def _held_by_crews_alone(revision: Revision) -> Iterator[int]:
    """The work that today's run has planned again, though its links and its reports let it begin before today."""
    rules, now, finishes = revision.rules, revision.now or 0, revision.problem.finishes(revision.schedule.starts)
    spans = {number: (start, finishes[number]) for number, start in revision.begun.items()}
    for due in (due for due in revision.due if due.task.kind == "work" and (due.until or 0) >= now):
        if (number := number_of(rules, due.task)) is not None and number not in spans:
            task = rules.tasks[number]
            is_free = all(lag.lapses or number - lag.back in spans for lag in task.lags)
            if is_free and max(task.release, soonest(rules, number, spans)) < task.time.step(now):
                yield number


def _from(revision: Revision, first: int) -> set[int]:
    """A task, and all that waits for it."""
    found, stack = {first}, [first]
    while stack:
        more = {after for after, _ in revision.rules.lags_from[stack.pop()]} - found - revision.begun.keys()
        found |= more
        stack += more
    return found
