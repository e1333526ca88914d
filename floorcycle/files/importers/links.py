"""A branch's links, between its activities alone."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from floorcycle.config import limits
from floorcycle.files.importers.branch import Tree
from floorcycle.files.importers.notes import Notes, Topic, figure
from floorcycle.files.importers.programme import Length, Programme, Relation, Task
from floorcycle.files.importers.records import refusal
from floorcycle.tower.model.project import LinkKind

LONGEST_LOOP_SHOWN = 20


class Tie(NamedTuple):
    """A link between the keys of two activities, without its lag."""

    before: str
    after: str
    kind: LinkKind
    is_elapsed: bool


class Linker:
    def __init__(self, file: str, programme: Programme, tree: Tree, branch: str, notes: Notes) -> None:
        self._file, self._programme, self._tree, self._branch, self._notes = file, programme, tree, branch, notes
        self._durations = {task.key: task.length.days * (task.kind != "effort") for task in tree.work[branch]}
        self._lags: dict[Tie, Length] = {}
        self._carried = 0

    def relations(self) -> list[Relation]:
        of_summaries = []
        for relation in self._programme.relations:
            if self._stays(relation):
                tie, lag = Tie(*relation[:3], relation.lag.elapsed), relation.lag
                if abs(lag.days) > limits.DAYS:
                    cause = f"has a lag of {figure(lag.days)} days, more than the limit of {limits.DAYS:,}"
                    raise refusal(self._file, f"the link {self._label(relation)} {cause}")
                if tie.before not in self._durations or tie.after not in self._durations:
                    of_summaries.append((tie, lag))
                    continue
                if tie in self._lags:
                    self._notes.add(Topic.LINK_REPEATED, self._label(tie))
                self._add(tie, lag)
        self._carry(of_summaries)
        self._settle_efforts()
        return [Relation(*tie[:3], lag) for tie, lag in self._lags.items()]

    def _stays(self, relation: Relation) -> bool:
        """A link of a summary above the branch bears on the branch too, so it is listed with those that leave it."""
        ends = relation.before, relation.after
        lines = [self._line(key) for key in ends]
        inside = [self._branch in line for line in lines]
        if not any(inside) and not set(ends) & set(self._line(self._branch)):
            return False
        if not all(inside):
            topic = Topic.LINK_LEAVES
        elif not all(key in self._durations or self._tree.work.get(key) for key in ends):
            if not any(key in self._durations or self._tree.work.get(key) for key in ends):
                return False
            topic = Topic.LINK_TO_NOTHING
        elif relation.before in lines[1] or relation.after in lines[0]:
            topic = Topic.LINK_TO_ITSELF
        else:
            return True
        self._notes.add(topic, self._label(relation))
        return False

    def _line(self, key: str) -> list[str]:
        """A task or group, and all above it."""
        if task := self._programme.tasks.get(key):
            return [key, *self._line(task.group)]
        return [group.key for group in self._tree.lineage(key)] if key in self._programme.groups else []

    def _add(self, tie: Tie, lag: Length) -> None:
        self._lags[tie] = max(lag, self._lags.get(tie, lag))

    def _carry(self, of_summaries: list[tuple[Tie, Length]]) -> None:
        """A summary finishes after all of its work, and all of its work waits for its start: both carry over exactly.

        Its start as a predecessor, or its finish as a successor, is one activity or another, which no link can say.
        """
        follows, precedes = defaultdict(set), defaultdict(set)
        for tie, lag in self._lags.items():
            if lag.days >= 0 and tie.kind[1] == "S":
                follows[tie.after].add(tie.before)
            if lag.days >= 0 and tie.kind[0] == "F":
                precedes[tie.before].add(tie.after)
        for tie, lag in of_summaries:
            befores, afters = self._outermost(tie.before, precedes), self._outermost(tie.after, follows)
            narrowed = False
            if tie.kind[0] == "S":
                firsts = self._outermost(tie.before, follows)
                befores, narrowed = [min(firsts, key=lambda task: task.start or dt.datetime.max)], len(firsts) > 1
            if tie.kind[1] == "F":
                lasts = self._outermost(tie.after, precedes)
                afters = [max(reversed(lasts), key=lambda task: task.finish or dt.datetime.min)]
                narrowed |= len(lasts) > 1
            self._carried += len(befores) * len(afters)
            if self._carried > limits.LINKS:
                cause = f"links of summary tasks, such as {self._label(tie)}, make more than {limits.LINKS:,} links"
                raise refusal(self._file, f"{cause}, the limit. Choose a part with --branch")
            for before in befores:
                for after in afters:
                    self._add(tie._replace(before=before.key, after=after.key), lag)
            codes = (", ".join(task.code for task in tasks) for tasks in (befores, afters))
            topic = Topic.LINK_NARROWED if narrowed else Topic.LINK_CARRIED
            self._notes.add(topic, f"{self._label(tie)}, now from {' to '.join(codes)}")

    def _outermost(self, key: str, neighbours: Mapping[str, set[str]]) -> list[Task]:
        """A summary's activities that have no such neighbour within it. The others inherit the link through them."""
        if key in self._durations:
            return [self._programme.tasks[key]]
        work = self._tree.work[key]
        keys = {task.key for task in work}
        return [task for task in work if keys.isdisjoint(neighbours.get(task.key, ()))] or work

    def _settle_efforts(self) -> None:
        """A level of effort has become a milestone, whose start is its finish.

        A link from it is left out if it closes a loop, or makes work wait for what only the row's finish waited for.
        """
        doubtful = {tie: lag for tie, lag in self._lags.items() if self._programme.tasks[tie.before].kind == "effort"}
        into: dict[str, list[Tie]] = {key: [] for key in self._durations}
        for tie in self._lags:
            if tie not in doubtful:
                into[tie.after].append(tie)
        starts: dict[str, Fraction] = {}
        for key in self._in_order(into):
            starts[key] = max([Fraction(0), *(self._earliest(tie, starts) for tie in into[key])])
        for tie in doubtful:
            misleads = tie.kind[0] == "S" and any(other.kind[1] == "F" for other in into[tie.before])
            delays = self._earliest(tie, starts) > starts[tie.after]
            if (misleads and delays) or tie.after in _ancestors(tie.before, into):
                self._notes.add(Topic.LINK_FROM_EFFORT, self._label(tie))
                del self._lags[tie]
            else:
                into[tie.after].append(tie)

    def _earliest(self, tie: Tie, starts: Mapping[str, Fraction]) -> Fraction:
        day = starts[tie.before] + self._durations[tie.before] * (tie.kind[0] == "F") + self._lags[tie].days
        return day - self._durations[tie.after] * (tie.kind[1] == "F")

    def _in_order(self, into: Mapping[str, list[Tie]]) -> list[str]:
        try:
            return list(TopologicalSorter({key: [t.before for t in ties] for key, ties in into.items()}).static_order())
        except CycleError as error:
            loop = [self._programme.label(key) for key in error.args[1]]
            shown = " -> ".join(loop[:LONGEST_LOOP_SHOWN]) + " -> ..." * (len(loop) > LONGEST_LOOP_SHOWN)
            raise refusal(self._file, f"the links form a loop: {shown}. Remove one and export again") from None

    def _label(self, link: Relation | Tie) -> str:
        return self._programme.link_label(*link[:3])


def _ancestors(key: str, into: Mapping[str, list[Tie]]) -> Iterator[str]:
    seen, waiting = {key}, [key]
    while waiting:
        for tie in into[waiting.pop()]:
            if tie.before not in seen:
                seen.add(tie.before)
                waiting.append(tie.before)
                yield tie.before
