"""The floors that repeat in a branch, and which activity of one floor is which of the next."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from floorcycle.files.importers.branch import Tree
from floorcycle.files.importers.floor_names import Label, floor_label, likeness
from floorcycle.files.programme.model import Programme, Task
from floorcycle.files.programme.notes import Topic, counted

HANDOVER = re.compile(r"Floor \d+ handed over")  # the site's end, in floorcycle's own export
Likeness = tuple[str, int]  # a name without its floor, and which of those on one floor


@dataclass(frozen=True)
class Repeats:
    """Floors count from 1, and `labels` are the file's names for them.

    Each of `floors` gives its tasks' keys by their kind, which is the key of the lowest task that is alike.
    `codes` and `names` are by kind. `ends` are the keys of the floors' handovers, if the file has those.
    """

    labels: Sequence[str]
    floors: Sequence[dict[str, str]]
    codes: dict[str, str]
    names: dict[str, str]
    ends: Sequence[str] = ()

    @property
    def typical(self) -> list[str]:
        """The kinds that most floors have."""
        counts = Counter(kind for floor in self.floors for kind in floor)
        return [kind for kind, count in counts.items() if 2 * count > len(self.floors)]

    def __str__(self) -> str:
        work = counted(len(self.typical), "activity", "activities")
        return f'{len(self.floors):,} floors, "{self.labels[0]}" to "{self.labels[-1]}", repeat {work}'


def find_repeats(tree: Tree, tasks: Sequence[Task]) -> Repeats | None:
    """None unless at least two floors share most of their work."""
    ends = [task for task in tasks if task.zone and not task.alias and HANDOVER.fullmatch(task.name)]
    if ends:
        tasks = [task for task in tasks if task.zone == ends[0].zone and task.alias]
    labels = _labels(tree, tasks)
    by_floor: defaultdict[int, list[Task]] = defaultdict(list)
    for task in tasks:
        if label := labels.get(task.key):
            by_floor[label.number].append(task)
    alike = {n: _by_likeness(tree, by_floor[n], n, bool(ends)) for n in sorted(by_floor)}
    numbers = list(alike) if ends else _repeating(alike)
    if len(numbers) < 2:
        return None
    if not ends:
        numbers = _in_the_order_worked(alike, numbers)
    kinds: defaultdict[Likeness, list[Task]] = defaultdict(list)
    for n in numbers:
        for key, task in alike[n].items():
            kinds[key].append(task)
    repeats = Repeats(
        [labels[by_floor[n][0].key].text for n in numbers],
        [{kinds[key][0].key: task.key for key, task in alike[n].items()} for n in numbers],
        {each[0].key: each[0].alias if ends else _code(each) for each in kinds.values()},
        {each[0].key: _name(each, labels[each[0].key]) for each in kinds.values()},
        [task.key for task in ends] if len(ends) == len(numbers) else (),
    )
    return repeats if repeats.typical else None


def leave_out_the_rest(programme: Programme, tasks: Sequence[Task], repeats: Repeats) -> None:
    """Our own export also puts the zone's id before each resource's name."""
    kept = {*repeats.ends, *(key for floor in repeats.floors for key in floor.values())}
    site = programme.tasks[repeats.ends[0]].zone if repeats.ends else ""
    for task in (task for task in tasks if task.key not in kept):
        topic = Topic.SUPPLIERS if site and task.zone not in ("", site) else Topic.OUTSIDE_FLOORS
        programme.tasks[task.key] = replace(task, left_out=topic)
    for key, asset in programme.assets.items() if site else ():
        programme.assets[key] = replace(asset, name=asset.name.removeprefix(f"{site} "))


def _labels(tree: Tree, tasks: Sequence[Task]) -> dict[str, Label]:
    """By the branches, the names or the ids: the first of these that tells floors apart, and then the others."""
    of_groups: dict[str, Label | None] = {}
    for key in {task.group for task in tasks}:
        names = (name for group in tree.lineage(key) if group.parent for name in (group.name, group.code))
        of_groups[key] = next(filter(None, map(floor_label, names)), None)
    sources = [
        {task.key: of_groups[task.group] for task in tasks},
        {task.key: floor_label(task.name) for task in tasks},
    ]
    telling = [each for each in sources if len({label.number for label in each.values() if label}) > 1]
    # An id such as F100 is seldom a floor, so it needs more to it, as L03-WALL has.
    by_id = {task.key: label for task in tasks if (label := floor_label(task.code)) and label.rest}
    return {key: label for each in reversed(telling) for key, label in each.items() if label} or by_id


def _by_likeness(tree: Tree, tasks: Sequence[Task], floor: int, by_alias: bool) -> dict[Likeness, Task]:
    """Tasks of one name are told apart by their branch, and then by their order."""
    seen, places = Counter[str](), {}
    paths = {key: "/".join(likeness(g.name, floor) for g in tree.lineage(key)) for key in {t.group for t in tasks}}
    for task in sorted(tasks, key=lambda task: (paths[task.group], task.start or dt.datetime.max)):
        label = floor_label(task.name)
        name = task.alias if by_alias else likeness(label.rest if label and label.number == floor else task.name, floor)
        places[task.key] = name, seen[name]
        seen[name] += 1
    return {places[task.key]: task for task in tasks}


def _repeating(alike: dict[int, dict[Likeness, Task]]) -> list[int]:
    """From the lowest to the highest floor that has half of the commonest work."""
    counts = Counter(key for floor in alike.values() for key in floor)
    most = max(counts.values(), default=0)
    common = {key for key, count in counts.items() if count > 1 and 2 * count > most}
    similar = [n for n, floor in alike.items() if common and 2 * len(common & floor.keys()) >= len(common)]
    numbers = [n for n in alike if similar and similar[0] <= n <= similar[-1]]
    return numbers if 2 * most > len(numbers) else []


def _in_the_order_worked(alike: dict[int, dict[Likeness, Task]], numbers: list[int]) -> list[int]:
    """Up the tower or down, as most work goes. Work that goes the other way cannot share a cycle, and is taken out."""
    starts: defaultdict[Likeness, list[dt.datetime]] = defaultdict(list)
    for n in numbers:
        for key, task in alike[n].items():
            starts[key] += filter(None, [task.start])
    ways = {key: (at[-1] > at[0]) - (at[-1] < at[0]) for key, at in starts.items() if len(at) > 1}
    way = -1 if sum(ways.values()) < 0 else 1
    against = {key for key in ways if ways[key] == -way and 2 * len(starts[key]) > len(numbers)}
    rest = {n: {key: task for key, task in alike[n].items() if key not in against} for n in numbers}
    if all(rest.values()) and _repeating(rest):
        alike.update(rest)
    return numbers[::way]


def _code(tasks: Sequence[Task]) -> str:
    """What the ids share, as WALL of L03-WALL and L04-WALL. Failing that, the id on the lowest floor."""
    rests = {label.rest if (label := floor_label(task.code)) else "" for task in tasks}
    return (rests.pop().replace(" ", "-") if len(rests) == 1 else "") or tasks[0].code


def _name(tasks: Sequence[Task], floor: Label) -> str:
    name, label = tasks[0].name, floor_label(tasks[0].name)
    if not label or len({task.name for task in tasks}) == 1:
        return name
    side = "" if label.number == floor.number else f" ({label.number - floor.number:+} floors)"
    return (label.rest or name) + side
