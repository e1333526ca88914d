"""The part of a programme that becomes the floor: a whole project, or one branch of its WBS."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence

from floorcycle.files.programme.model import Group, Programme
from floorcycle.files.programme.notes import counted
from floorcycle.files.programme.records import refusal, tidy

MOST_CHOICES = 40


class Tree:
    """A programme's groups, and the work under each."""

    def __init__(self, programme: Programme) -> None:
        self._groups, self._tasks, self._stubs = programme.groups, programme.tasks, programme.only_linked_to
        self.work, self.lineage = programme.work_by_group(), programme.lineage

    def keys_under(self, top: Group) -> list[str]:
        """Those of a group and of all its groups and tasks, the tasks that are left out included."""
        groups = {key: None for key in self._groups if any(each is top for each in self.lineage(key))}
        return [*groups, *(key for key, task in self._tasks.items() if task.group in groups)]

    def path(self, group: Group) -> str:
        """A group's names from the top of the tree down, joined by slashes."""
        return "/".join(each.name or each.code for each in reversed(list(self.lineage(group.key))))

    def choose(self, file: str, wanted: str | None) -> Group:
        """The group that the user has named. An unknown or unclear name is an error."""
        groups = [group for group in self._groups.values() if self.work[group.key]]
        if not groups:
            raise refusal(file, "holds no activities")
        if not (wanted := tidy(wanted or "")):
            projects = [group for group in groups if group.parent is None]
            projects = [group for group in projects if group.key not in self._stubs] or projects
            if len(projects) > 1:
                raise refusal(file, f"holds {len(projects)} projects. {self._choices(projects)}")
            return projects[0]
        found = self._matches(groups, wanted)
        if not found:
            nearest = _nearest(groups, wanted) if len(groups) > MOST_CHOICES else groups
            raise refusal(file, f'has no project or branch "{wanted}" that holds activities. {self._choices(nearest)}')
        # A project and its only branch often share a name, and then either will do.
        if len({tuple(task.key for task in self.work[group.key]) for group in found}) > 1:
            raise refusal(file, f'has {len(found)} branches that "{wanted}" could mean. {self._choices(found)}')
        return found[0]

    def _matches(self, groups: Sequence[Group], wanted: str) -> list[Group]:
        """By the strictest reading that finds any."""
        readings: tuple[Callable[[Group], bool], ...] = (
            lambda group: wanted in (group.full_code, _handle(group)),
            lambda group: wanted in (group.name, group.code),
            lambda group: wanted == self.path(group),
            lambda group: self._ends_at(group, _plain(wanted).strip("/")),
        )
        return next((found for reading in readings if (found := list(filter(reading, groups)))), [])

    def _ends_at(self, group: Group, path: str) -> bool:
        """Whether a path of names or codes, which need not begin at the project, leads to the group."""
        paths = {path}
        for each in self.lineage(group.key):
            labels = {_plain(label) for label in (each.name, each.code, each.full_code) if label}
            if paths & labels:
                return True
            paths = {p[: -len(label) - 1] for p in paths for label in labels if p.endswith((f"/{label}", f".{label}"))}
            if not paths:
                break
        return False

    def _choices(self, groups: Sequence[Group]) -> str:
        codes = Counter(group.full_code for group in self._groups.values())
        lines = [
            f'  --branch "{group.full_code if group.full_code and codes[group.full_code] == 1 else _handle(group)}"'
            f"  {self.path(group)} ({counted(len(self.work[group.key]), 'activity', 'activities')})"
            for group in groups[:MOST_CHOICES]
        ]
        more = [f"  and {len(groups) - MOST_CHOICES:,} more"] if len(groups) > MOST_CHOICES else []
        return "\n".join(("Choose one with --branch, by code, name or path:", *lines, *more))


def _handle(group: Group) -> str:
    """A name for a group whose code is missing or shared."""
    return f"#{group.key}"


def _plain(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    return re.sub(r" ?[/\\>] ?", "/", text)


def _nearest(groups: Sequence[Group], wanted: str) -> list[Group]:
    matcher = difflib.SequenceMatcher(b=_plain(wanted))

    def likeness(label: str) -> float:
        matcher.set_seq1(_plain(label))
        return matcher.quick_ratio()

    return sorted(groups, key=lambda group: -max(likeness(group.name), likeness(group.full_code)))
