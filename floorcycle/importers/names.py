"""Ids and names that the activity reader gives back exactly as they were written."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from floorcycle.config import limits
from floorcycle.importers.notes import Notes, Topic
from floorcycle.importers.programme import Task
from floorcycle.model.project import Link
from floorcycle.readers.formats import cells
from floorcycle.readers.formats.durations import Units
from floorcycle.readers.formats.table_spec import fold
from floorcycle.readers.formats.tables import TOTALS
from floorcycle.readers.headings import ACTIVITIES
from floorcycle.readers.links import LinkReader

LONGEST_ID = limits.ID_CHARACTERS - 20  # room for a suffix
LONGEST_NAME = 2000  # Project allows 255 characters, Primavera 120


def predecessors_cell(links: Iterable[Link]) -> str:
    """With a space after each comma, so that Excel takes no list for a number."""
    return ", ".join(
        link.predecessor + (link.kind if link.lag or link.kind != "FS" else "") + (f"{link.lag:+}" if link.lag else "")
        for link in links
    )


def with_ids(links: Iterable[Link], ids: Mapping[str, str]) -> tuple[Link, ...]:
    return tuple(Link(ids[link.predecessor], link.kind, link.lag) for link in links)


def activity_ids(tasks: Sequence[Task], links: Mapping[str, list[Link]], notes: Notes) -> dict[str, str]:
    """By key: the planner's own ids, unless a list of predecessors could then be read two ways."""
    wishes = [_as_id(task.code) for task in tasks]
    ids = dict(zip((task.key for task in tasks), _unique(wishes, str), strict=True))
    if not _reads_back(ids, links):
        plainer = (re.sub(r"(?i)(?:(?<=FS|SS|FF|SF)$|[^\w.])", "_", wish) for wish in wishes)
        ids = dict(zip(ids, _unique(list(plainer), str.casefold), strict=True))
    for task in tasks:
        if ids[task.key] != task.code:
            notes.add(Topic.RENAMED, f'activity "{task.code}" is now "{ids[task.key]}"')
    return ids


def activity_name(task: Task) -> str:
    return cells.text(task.name[:LONGEST_NAME])


def resource_names(names: Sequence[str], notes: Notes) -> list[str]:
    """Each heads a column, so none may be taken for another, or for a standard column."""
    wishes = [cells.text(name)[:LONGEST_ID].strip() for name in names]
    chosen = _unique(
        [f"{wish} crew".strip() if ACTIVITIES.heading(wish) or not fold(wish) else wish for wish in wishes], fold
    )
    for old, new in zip(names, chosen, strict=True):
        if new.split() != old.split():
            notes.add(Topic.RENAMED, f'resource "{old}" is now "{new}"')
    return chosen


def _as_id(code: str) -> str:
    name = cells.plain(code)[:LONGEST_ID].strip()
    passed_over = fold(name) in TOTALS or name.startswith(("#", "//"))
    return f"id_{name}" if passed_over or not name or cells.plain(name) != name else name


def _unique(wishes: Sequence[str], likeness: Callable[[str], str]) -> list[str]:
    """The first to wish for a name has it. Later ones are numbered, with no number that is another's wish."""
    taken, last_number, chosen = set(map(likeness, wishes)), dict[str, int](), []
    for wish in wishes:
        name, alike = wish, likeness(wish)
        if alike in last_number:
            while likeness(name) in taken:
                last_number[alike] += 1
                name = f"{wish}_{last_number[alike]}"
            taken.add(likeness(name))
        last_number.setdefault(alike, 1)
        chosen.append(name)
    return chosen


def _reads_back(ids: Mapping[str, str], links: Mapping[str, list[Link]]) -> bool:
    reader = LinkReader(ids.values(), "", Units())
    written = (with_ids(each, ids) for each in links.values() if each)
    try:
        return all(reader.read(predecessors_cell(each)) == each for each in written)
    except ValueError:
        return False
