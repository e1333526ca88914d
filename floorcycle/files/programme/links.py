"""A programme's links, between its activities alone: those of summary tasks and of inactive tasks are passed on."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from floorcycle.config import limits
from floorcycle.files.programme.model import Programme, ProgrammeTask, Relation


class TooManyLinksError(Exception):
    def __str__(self) -> str:
        return f"its summary tasks and inactive tasks pass on more than the limit of {limits.LINKS:,} links"


class Carried(NamedTuple):
    """A summary's link, and those that stand for it. It `is_narrowed` if they hold only on the file's own dates."""

    relation: Relation
    links: list[Relation]
    is_narrowed: bool


def carry_to_activities(
    programme: Programme,
    relations: Sequence[Relation],
    work: Mapping[str, list[ProgrammeTask]],
    sparingly: bool = False,
) -> Iterator[Carried]:
    """Each link, from and to the `work` under any summary at its ends.

    A summary finishes after all of its work, and all of its work waits for its start: both carry over exactly. Its
    start as a predecessor, or its finish as a successor, is one activity or another, which no link can say.
    `sparingly` passes over the activities that inherit a link through others of the same summary.
    """
    follows: defaultdict[str, set[str]] = defaultdict(set)
    precedes: defaultdict[str, set[str]] = defaultdict(set)
    for link in relations if sparingly else ():
        if link.lag.days >= 0 and link.kind[1] == "S":
            follows[link.after].add(link.before)
        if link.lag.days >= 0 and link.kind[0] == "F":
            precedes[link.before].add(link.after)

    def outermost(key: str, neighbours: Mapping[str, set[str]]) -> list[ProgrammeTask]:
        tasks = [programme.tasks[key]] if key in programme.tasks else work.get(key, [])
        keys = {task.key for task in tasks}
        return [task for task in tasks if keys.isdisjoint(neighbours.get(task.key, ()))] or tasks

    count = 0
    for link in relations:
        if link.before in programme.tasks and link.after in programme.tasks:
            yield Carried(link, [link], False)
            continue
        befores = outermost(link.before, follows if link.kind[0] == "S" else precedes)
        afters = outermost(link.after, precedes if link.kind[1] == "F" else follows)
        is_narrowed = False
        if link.kind[0] == "S" and len(befores) > 1:
            befores, is_narrowed = [min(befores, key=lambda task: task.start or dt.datetime.max)], True
        if link.kind[1] == "F" and len(afters) > 1:
            afters, is_narrowed = [max(reversed(afters), key=lambda task: task.finish or dt.datetime.min)], True
        if (count := count + len(befores) * len(afters)) > limits.LINKS:
            raise TooManyLinksError
        yield Carried(link, [link._replace(before=a.key, after=b.key) for a in befores for b in afters], is_narrowed)


def around_inactive(relations: Iterable[Relation], inactive: Collection[str]) -> Iterator[tuple[Relation, str | None]]:
    """Each link from an inactive task to work, with each activity that the work now waits for in its place.

    That is None where a link on the way has a lag or is not finish-to-start, so that no one link means the same.
    """
    into: defaultdict[str, list[Relation]] = defaultdict(list)
    for link in relations:
        into[link.after].append(link)
    steps = 0
    for last in [k for after, links in into.items() for k in links if k.before in inactive and after not in inactive]:
        waiting, seen = [last.before], {last.before}
        while waiting:
            for link in into[waiting.pop()]:
                if (steps := steps + 1) > limits.LINKS:
                    raise TooManyLinksError
                if any(each.kind != "FS" or each.lag.days or each.floors_up for each in (link, last)):
                    yield last, None
                elif link.before not in inactive:
                    yield last, link.before
                elif link.before not in seen:
                    seen.add(link.before)
                    waiting.append(link.before)
