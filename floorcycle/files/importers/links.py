"""A branch's links, between its activities alone."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from floorcycle.config import limits
from floorcycle.files.importers.branch import Tree
from floorcycle.files.programme.links import TooManyLinksError, around_inactive, carry_to_activities
from floorcycle.files.programme.model import Duration, Programme, Relation
from floorcycle.files.programme.notes import Notes, Topic, figure
from floorcycle.files.programme.records import refusal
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
        self._lags: dict[Tie, Duration] = {}

    def relations(self) -> list[Relation]:
        """The links between the imported tasks, with those through left-out tasks joined up."""
        programme, notes = self._programme, self._notes
        try:
            staying = [link for link in (*programme.relations, *self._around_inactive()) if self._stays(link)]
            for relation, links, is_narrowed in carry_to_activities(programme, staying, self._tree.work, True):
                if abs(relation.lag.days) > limits.DAYS:
                    cause = f"has a lag of {figure(relation.lag.days)} days, more than the limit of {limits.DAYS:,}"
                    raise refusal(self._file, f"the link {self._label(relation)} {cause}")
                for link in links:
                    tie = Tie(*link[:3], link.lag.elapsed)
                    if tie in self._lags and link == relation:
                        notes.add(Topic.LINK_REPEATED, self._label(tie))
                    self._lags[tie] = max(link.lag, self._lags.get(tie, link.lag))
                if links != [relation]:
                    ends = (dict.fromkeys(programme.tasks[key].code for key in keys) for keys in _ends(links))
                    topic = Topic.LINK_NARROWED if is_narrowed else Topic.LINK_CARRIED
                    notes.add(topic, f"{self._label(relation)}, now from {' to '.join(map(', '.join, ends))}")
        except TooManyLinksError as error:
            raise refusal(self._file, f"{error}. Choose a part with --branch") from None
        self._settle_efforts()
        return [Relation(*tie[:3], lag) for tie, lag in self._lags.items()]

    def _around_inactive(self) -> Iterator[Relation]:
        """Project 2013 and later keep a chain whole. Where the dates show that the file did not, neither do we."""
        tasks, known = self._programme.tasks, {link[:3] for link in self._programme.relations}
        inactive = {key for key, task in tasks.items() if task.left_out is Topic.INACTIVE}
        for link, before in around_inactive(self._programme.relations, inactive):
            if before in self._durations and link.after in self._durations and (before, link.after, "FS") not in known:
                finish, start = tasks[before].finish, tasks[link.after].start
                if not (finish and start and finish > start):
                    self._notes.add(Topic.LINK_AROUND, self._programme.link_label(before, link.after, "FS"))
                    yield link._replace(before=before)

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


def _ends(links: list[Relation]) -> tuple[list[str], list[str]]:
    return [link.before for link in links], [link.after for link in links]


def _ancestors(key: str, into: Mapping[str, list[Tie]]) -> Iterator[str]:
    seen, waiting = {key}, [key]
    while waiting:
        for tie in into[waiting.pop()]:
            if tie.before not in seen:
                seen.add(tie.before)
                waiting.append(tie.before)
                yield tie.before
