"""The floors that repeat in a branch, and which activity of one floor is which of the next."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from floorcycle.errors import InputError
from floorcycle.files.importers.branch import Tree
from floorcycle.files.importers.names import LONGEST_ID, unique
from floorcycle.files.importers.storeys import FloorFinder, Likeness
from floorcycle.files.programme.model import Programme, ProgrammeTask
from floorcycle.files.programme.notes import Topic, counted, some
from floorcycle.files.readers.formats.storeys import Label, floor_label
from floorcycle.tower.model.floor_names import FloorNames

HANDOVER = " handed over"  # after a floor's name, the site's end in floorcycle's own export


class NoTowerError(InputError):
    """The floors repeat, but make no typical floor."""


@dataclass(frozen=True)
class Repeats:
    """Floors count from 1, in the order worked.

    Each of `floors` gives its tasks' keys by their kind, which is the key of one task that is alike. `typical`
    are the kinds that most floors have, and `codes` and `names` are by kind. `ends` are the keys of the floors'
    handovers, if the file has those. `remarks` say what a planner would not expect of the floors.
    """

    floor_names: FloorNames
    floors: Sequence[dict[str, str]]
    typical: Sequence[str]
    codes: dict[str, str]
    names: dict[str, str]
    ends: Sequence[str] = ()
    remarks: Sequence[str] = ()

    def __str__(self) -> str:
        work, name = counted(len(self.typical), "activity", "activities"), self.floor_names.title
        return f'{len(self.floors):,} floors, "{name(1)}" to "{name(len(self.floors))}", repeat {work}'


def find_repeats(programme: Programme, tree: Tree, tasks: Sequence[ProgrammeTask], with_ends: bool) -> Repeats | None:
    """None unless at least two floors share most of their work. `with_ends` keeps first and last ones that do not."""
    if ends := [task for task in tasks if task.zone and not task.alias and task.name.endswith(HANDOVER)]:
        return _of_our_own_export(tree, ends)
    finder = FloorFinder(programme, tree, tasks)
    floors = finder.floors(with_ends)
    kinds: defaultdict[Likeness, list[ProgrammeTask]] = defaultdict(list)
    for floor in sorted(floors, key=lambda floor: not floor.repeats):
        for key, task in floor.work.items():
            kinds[key].append(task)
    counts = Counter(key for floor in floors if floor.repeats for key in floor.work)
    typical = [kinds[key][0].key for key in counts if 2 * counts[key] > sum(floor.repeats for floor in floors)]
    heights = [floor.storey.height for floor in floors if floor.storey.height]
    kept = {floor.storey for floor in floors}
    lost = {label.storey: label.text for label in finder.labels.values() if label.storey not in kept}
    remarks = {
        "they keep the order of the file's dates, which is not from the bottom up": heights != sorted(heights),
        f"left out, as they share no cycle with these: {some(list(lost.values()))}": bool(lost),
    }
    repeats = Repeats(
        FloorNames(tuple(unique([re.sub("[#,;]", "", floor.name)[:LONGEST_ID] for floor in floors], str.casefold))),
        [{kinds[key][0].key: task.key for key, task in floor.work.items()} for floor in floors],
        typical,
        {each[0].key: _code(each) for each in kinds.values()},
        {each[0].key: _name(each, finder.labels[each[0].key]) for each in kinds.values()},
        remarks=[remark for remark, holds in remarks.items() if holds],
    )
    return repeats if typical else None


def _of_our_own_export(tree: Tree, ends: Sequence[ProgrammeTask]) -> Repeats | None:
    """Each floor is a summary task, and each activity has its id in a field."""
    work = [{task.alias: task for task in tree.work[end.group] if task.alias} for end in ends]
    first = {alias: task for floor in reversed(work) for alias, task in floor.items()}
    floors = [{first[alias].key: task.key for alias, task in floor.items()} for floor in work]
    counts = Counter(kind for floor in floors for kind in floor)
    titles = [end.name.removesuffix(HANDOVER) for end in ends]
    are_numbers = all(title == f"Floor {n}" for n, title in enumerate(titles, 1))
    repeats = Repeats(
        FloorNames(() if are_numbers else tuple(unique(titles, str.casefold))),
        floors,
        [kind for kind, count in counts.items() if 2 * count > len(floors)],
        {task.key: alias for alias, task in first.items()},
        {task.key: task.name for task in first.values()},
        [end.key for end in ends],
    )
    return repeats if len(floors) > 1 and all(floors) and repeats.typical else None


def leave_out_the_rest(programme: Programme, tasks: Sequence[ProgrammeTask], repeats: Repeats) -> None:
    """Our own export also puts the zone's id before each resource's name."""
    kept = {*repeats.ends, *(key for floor in repeats.floors for key in floor.values())}
    site = programme.tasks[repeats.ends[0]].zone if repeats.ends else ""
    for task in (task for task in tasks if task.key not in kept):
        topic = Topic.SUPPLIERS if site and task.zone not in ("", site) else Topic.OUTSIDE_FLOORS
        programme.tasks[task.key] = replace(task, left_out=topic)
    for key, asset in programme.assets.items() if site else ():
        programme.assets[key] = replace(asset, name=asset.name.removeprefix(f"{site} "))


def _code(tasks: Sequence[ProgrammeTask]) -> str:
    """What the ids share, as WALL of L03-WALL and L04-WALL. Failing that, the id on the lowest floor."""
    rests = {label.rest if (label := floor_label(task.code)) else "" for task in tasks}
    return (rests.pop().replace(" ", "-") if len(rests) == 1 else "") or tasks[0].code


def _name(tasks: Sequence[ProgrammeTask], own: Label) -> str:
    """Without its own storey. Another storey in it is counted from that."""
    name = tasks[0].name
    if len({task.name for task in tasks}) == 1:
        return name
    if own.rest == name and (other := floor_label(name)) and None not in (other.storey.number, own.storey.number):
        return f"{other.rest} ({(other.storey.number or 0) - (own.storey.number or 0):+} floors)"
    return own.rest or name
