"""Which storey each activity is on, which storeys repeat, and the order in which they are built."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cmp_to_key
from itertools import pairwise

from floorcycle.files.importers.branch import Tree
from floorcycle.files.programme.links import TooManyLinksError, carry_to_activities
from floorcycle.files.programme.model import Programme, ProgrammeTask
from floorcycle.files.readers.formats.storeys import SEPARATORS, Label, Storey, floor_label, with_storeys

Likeness = tuple[str, int]  # a name without its storey, and which of those on one storey
# These also name other things, so they are storeys only if they repeat the typical work.
MAY_BE_A_STOREY = re.compile(
    r"(?i)[bp]\d|[lu]?g|m|rf?|ground|(main |upper )?roof|basement|podium|attic|lobby|屋面|地下室"
)


@dataclass(eq=False)
class StoreyWork:
    storey: Storey
    name: str
    work: dict[Likeness, ProgrammeTask] = field(default_factory=dict)
    repeats: bool = False

    @property
    def starts(self) -> list[dt.datetime]:
        """The starts of the storey's dated tasks, earliest first."""
        return sorted(task.start for task in self.work.values() if task.start)


class FloorFinder:
    """`labels` give each task's storey, and its name without that."""

    def __init__(self, programme: Programme, tree: Tree, tasks: Sequence[ProgrammeTask]) -> None:
        self._programme, self._tree, self._tasks = programme, tree, tasks
        self.labels = _without_wings(_labels(tree, tasks))
        heights = sorted({label.storey for label in self.labels.values() if label.storey.height}, key=_height)
        self._heights = {storey: n for n, storey in enumerate(heights)}
        self._after: defaultdict[str, list[str]] = defaultdict(list)
        self._before: defaultdict[str, list[str]] = defaultdict(list)

    def floors(self, with_ends: bool) -> list[StoreyWork]:
        """In the order worked. Without `with_ends`, they begin and end with one that repeats."""
        floors = self._gathered(self.labels)
        if not (common := _common_work(floors)):
            return []
        self._read_links()
        guessed = self._guessed_labels(floors, common)
        others = [floor for floor in self._gathered(guessed) if _has_half(floor, common)]
        floors += (each for each in others if MAY_BE_A_STOREY.fullmatch(each.name) or self._lies_between(each, floors))
        self.labels |= {task.key: guessed[task.key] for f in floors for task in f.work.values() if task.key in guessed}
        for floor in floors:
            floor.repeats = _has_half(floor, common)
        floors = self._in_order(floors)
        repeating = [n for n, floor in enumerate(floors) if floor.repeats]
        if len(repeating) > 1 and (not with_ends or 3 * len(repeating) < len(floors)):
            floors = floors[repeating[0] : repeating[-1] + 1]
        if len(repeating) < 2 or 3 * len(repeating) < len(floors):
            return []
        self._add_work_between(floors)
        return floors

    def _gathered(self, labels: Mapping[str, Label]) -> list[StoreyWork]:
        """In the file's order. Tasks of one name are told apart by their branch, and then by their order."""
        tasks: defaultdict[Storey, list[ProgrammeTask]] = defaultdict(list)
        for task in self._tasks:
            if task.key in labels:
                tasks[labels[task.key].storey].append(task)
        floors = []
        for storey, own in tasks.items():
            seen, places = Counter[str](), {}
            lines = {key: self._tree.lineage(key) for key in {task.group for task in own}}
            paths = {key: "/".join(self._likeness(g.name, storey) for g in line) for key, line in lines.items()}
            for task in sorted(own, key=lambda task: (paths[task.group], task.start or dt.datetime.max)):
                name = self._likeness(labels[task.key].rest, storey)
                places[task.key] = name, seen[name]
                seen[name] += 1
            floors.append(StoreyWork(storey, labels[own[0].key].text, {places[task.key]: task for task in own}))
        return floors

    def _likeness(self, name: str, own: Storey) -> str:
        """What the names of one activity share on all storeys. Any other storey in it is counted from its own."""

        def counted(other: Storey) -> str:
            up = (other.number or 0) - (own.number or 0)
            up = self._heights[other] - self._heights[own] if self._heights.keys() >= {other, own} else up
            return other.mark if other.number is None else f"{'above' if up > 0 else 'below'}{abs(up)}" * bool(up)

        return re.sub(r"[\W_]", "", with_storeys(name, counted).casefold())

    def _read_links(self) -> None:
        with suppress(TooManyLinksError):  # the linker refuses such a file
            for _, links, _ in carry_to_activities(self._programme, self._programme.relations, self._tree.work, True):
                for link in links:
                    self._after[link.before].append(link.after)
                    self._before[link.after].append(link.before)

    def _guessed_labels(self, floors: Sequence[StoreyWork], common: Collection[Likeness]) -> dict[str, Label]:
        """For typical work on no known storey: what else its name says, as in "Walls Sky Garden", or its branch."""
        rests = (self.labels[task.key].rest for f in floors for kind, task in f.work.items() if kind in common)
        names = {rest.casefold(): rest for rest in rests}
        guessed = {}
        for task in (task for task in self._tasks if task.key not in self.labels):
            name, group = task.name.casefold(), self._programme.groups[task.group]
            if fitting := [each for each in names if each and (name.startswith(each) or name.endswith(each))]:
                work = max(fitting, key=len)
                text = task.name[len(work) :] if name.startswith(work) else task.name[: -len(work)]
                if text := text.strip(f"{SEPARATORS}()") or group.name * bool(group.parent):
                    guessed[task.key] = Label(Storey(None, text.casefold()), text, names[work])
        return guessed

    def _lies_between(self, floor: StoreyWork, floors: Sequence[StoreyWork]) -> bool:
        """Whether it waits for one storey, and another waits for it."""
        below, above = (self._linked(floor, floors, links) for links in (self._before, self._after))
        return bool(below and above and not below & above)

    def _linked(
        self, floor: StoreyWork, floors: Sequence[StoreyWork], links: Mapping[str, list[str]]
    ) -> set[StoreyWork]:
        keys = (key for task in floor.work.values() for key in links.get(task.key, ()))
        storeys = {self.labels[key].storey for key in keys if key in self.labels}
        return {other for other in floors if other.storey in storeys}

    def _in_order(self, floors: list[StoreyWork]) -> list[StoreyWork]:
        """By the dates where they tell, and else by height, or as the file lists them."""
        listed = sorted((floor for floor in floors if floor.storey.height), key=lambda floor: _height(floor.storey))
        way = _way([floor for floor in listed if floor.repeats])
        listed = listed[::way]
        for n, floor in enumerate(floors):
            if not floor.storey.height:
                listed.insert(self._listed_at(floor, floors[:n], listed), floor)
        places = {floor: n for n, floor in enumerate(listed)}

        def by_dates(floor: StoreyWork, other: StoreyWork) -> int:
            return _lateness(floor, other) or places[floor] - places[other]

        ordered = sorted((floor for floor in listed if floor.repeats), key=cmp_to_key(by_dates))
        for n, floor in enumerate(listed):
            if floor.repeats:
                continue
            at = next((ordered.index(below) + 1 for below in reversed(listed[:n]) if below in ordered), 0)
            if not floor.storey.height and (starts := floor.starts):
                at = sum(other.starts[:1] <= [starts[len(starts) // 2]] for other in ordered)
            _keep_work_in_turn(floor, ordered[:at], ordered[at:])
            near = ordered[max(at - 1, 0) : at + 1]
            is_linked = any(self._linked(floor, near, links) for links in (self._before, self._after))
            if floor.work and (floor.storey.height or is_linked or 0 < at < len(ordered)):
                ordered.insert(at, floor)
        return ordered

    def _listed_at(self, floor: StoreyWork, earlier: Sequence[StoreyWork], listed: Sequence[StoreyWork]) -> int:
        """After the storeys that it waits for, or else after the one before it in the file."""
        return max(map(listed.index, self._linked(floor, listed, self._before) or earlier[-1:]), default=-1) + 1

    def _add_work_between(self, floors: Sequence[StoreyWork]) -> None:
        """Work on no storey that links one to the next, such as raising the crane, belongs to the lower."""
        free = {task.key: task for task in self._tasks if task.key not in self.labels and task.kind != "effort"}
        numbered = list(enumerate(floors))
        below, above = _reached(numbered[::-1], self._after, free), _reached(numbered, self._before, free)
        for key, task in free.items():
            if key in below and key in above and 0 <= above[key] - below[key] <= 1:
                floor = floors[below[key]]
                name = self._likeness(task.name, floor.storey)
                floor.work[name, sum(kind[0] == name for kind in floor.work)] = task
                self.labels[key] = Label(floor.storey, floor.name, task.name)


def _labels(tree: Tree, tasks: Sequence[ProgrammeTask]) -> dict[str, Label]:
    """By the branches, the names or the ids: the first of these that tells storeys apart. A number goes first."""
    of_groups: dict[str, Label | None] = {}
    for key in {task.group for task in tasks}:
        names = (name for group in tree.lineage(key) if group.parent for name in (group.name, group.code))
        of_groups[key] = _best(map(floor_label, names))
    of_names = {task.key: floor_label(task.name) for task in tasks}
    sources = [{task.key: of_groups[task.group] for task in tasks}, of_names]
    telling = [each for each in sources if len({label.storey for label in each.values() if label}) > 1]
    if not any(len({label.storey.number for label in each.values() if label} - {None}) > 1 for each in telling):
        # An id such as F100 is seldom a storey, so it needs more to it, as L03-WALL has.
        telling.append({task.key: label for task in tasks if (label := floor_label(task.code)) and label.rest})
    labels = {}
    for task in tasks:
        if label := _best(each.get(task.key) for each in telling):
            own = of_names[task.key]
            labels[task.key] = label._replace(rest=own.rest if own and own.storey == label.storey else task.name)
    return labels


def _best(labels: Iterable[Label | None]) -> Label | None:
    return min(filter(None, labels), key=lambda label: label.storey.number is None, default=None)


def _without_wings(labels: dict[str, Label]) -> dict[str, Label]:
    """A letter that most numbers have, as in 3A, 3B, 4A and 4B, names a part of each storey."""
    storeys = {label.storey for label in labels.values()}
    counts, numbers = Counter(s.mark for s in storeys if len(s.mark) == 1), {s.number for s in storeys}
    wings = {letter for letter, count in counts.items() if count > 1 and 2 * count > len(numbers)}
    for key, (storey, text, rest) in labels.items():
        if storey.mark in wings:
            text = re.sub(rf"(?i)(?<=\d){storey.mark}", "", text)
            labels[key] = Label(Storey(storey.number), text, f"{rest} {storey.mark.upper()}")
    return labels


def _height(storey: Storey) -> tuple[int, bool, str]:
    return storey.height or (0, True, "")


def _common_work(floors: Iterable[StoreyWork]) -> set[Likeness]:
    counts = Counter(kind for floor in floors for kind in floor.work)
    most = max(counts.values(), default=0)
    return {kind for kind, count in counts.items() if count > 1 and 2 * count > most}


def _has_half(floor: StoreyWork, common: set[Likeness]) -> bool:
    return 2 * len(common & floor.work.keys()) >= len(common)


def _way(floors: Sequence[StoreyWork]) -> int:
    """1 if most work goes up, and -1 if down. Work that goes the other way cannot share a cycle, and is taken out."""
    starts: defaultdict[Likeness, list[dt.datetime]] = defaultdict(list)
    for floor in floors:
        for kind, task in floor.work.items():
            starts[kind] += filter(None, [task.start])
    ways = {kind: _sign(sum((b > a) - (b < a) for a, b in pairwise(at))) for kind, at in starts.items()}
    way = _sign(sum(ways.values())) or 1
    against = {kind for kind in ways if ways[kind] == -way and 2 * len(starts[kind]) > len(floors)}
    rest = [StoreyWork(f.storey, f.name, {k: t for k, t in f.work.items() if k not in against}) for f in floors]
    if all(floor.work for floor in rest) and _common_work(rest):
        for floor, left in zip(floors, rest, strict=True):
            floor.work = left.work
    return way


def _sign(number: int) -> int:
    return (number > 0) - (number < 0)


def _lateness(floor: StoreyWork, other: StoreyWork) -> int:
    """How much more of their shared work starts later on `floor` than sooner."""
    pairs = ((task.start, other.work[kind].start) for kind, task in floor.work.items() if kind in other.work)
    return sum((own > others) - (own < others) for own, others in pairs if own and others)


def _keep_work_in_turn(floor: StoreyWork, below: Sequence[StoreyWork], above: Sequence[StoreyWork]) -> None:
    """Takes out what a storey has long before or after its neighbours, such as the lobby's finishes."""
    opens = next((f.starts[0] for f in reversed(below) if f.repeats and f.starts), dt.datetime.min)
    finishes = ([task.finish for task in f.work.values() if task.finish] for f in above if f.repeats)
    closes = max(next(finishes, []), default=dt.datetime.max)
    floor.work = {k: t for k, t in floor.work.items() if (t.finish or opens) >= opens and (t.start or closes) <= closes}


def _reached(
    floors: Iterable[tuple[int, StoreyWork]], links: Mapping[str, list[str]], free: Collection[str]
) -> dict[str, int]:
    """For each `free` task, the first of these floors from which links lead to it through such tasks alone."""
    found: dict[str, int] = {}
    for n, floor in floors:
        waiting = [task.key for task in floor.work.values()]
        while waiting:
            for key in links.get(waiting.pop(), ()):
                if key in free and key not in found:
                    found[key] = n
                    waiting.append(key)
    return found
