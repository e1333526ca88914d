"""Ids and names that the activity reader gives back exactly as they were written."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from floorcycle.config import limits
from floorcycle.files.programme.notes import Notes, Topic
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.durations import Units
from floorcycle.files.readers.formats.table_spec import fold
from floorcycle.files.readers.formats.tables import TOTALS
from floorcycle.files.readers.headings import ACTIVITIES
from floorcycle.files.readers.links import LinkReader
from floorcycle.tower.model.project import Link

LONGEST_ID = limits.ID_CHARACTERS - 20  # room for a suffix
LONGEST_NAME = 2000  # Project allows 255 characters, Primavera 120


def days_text(steps: int, steps_per_day: int) -> str:
    """Steps as a number of days, written without trailing zeros."""
    return f"{steps / steps_per_day:.6f}".rstrip("0").rstrip(".")


def predecessors_cell(links: Iterable[Link], steps_per_day: int) -> str:
    """With a space after each comma, so that Excel takes no list for a number."""

    def written(link: Link) -> str:
        steps, floor = link.elapsed or link.lag, f"@{link.floors_up:+}" * bool(link.floors_up)
        lag = f"{'+' * (steps > 0)}{days_text(steps, steps_per_day)}{'ed' * bool(link.elapsed)}" * bool(steps)
        return link.predecessor + floor + (link.kind if lag or link.kind != "FS" else "") + lag

    return ", ".join(map(written, links))


def with_ids(links: Iterable[Link], ids: Mapping[str, str]) -> tuple[Link, ...]:
    """The links, with each predecessor under its new id."""
    return tuple(replace(link, predecessor=ids[link.predecessor]) for link in links)


def activity_ids(
    codes: Mapping[str, str], links: Iterable[Sequence[Link]], steps_per_day: int, notes: Notes
) -> dict[str, str]:
    """By key: the planner's own `codes`, unless one of these lists of predecessors could then be read two ways."""
    wishes = list(map(_as_id, codes.values()))
    ids = dict(zip(codes, unique(wishes, str), strict=True))
    if not _reads_back(ids, links, steps_per_day):
        plainer = (re.sub(r"(?i)(?:(?<=FS|SS|FF|SF)$|[^\w.])", "_", wish) for wish in wishes)
        ids = dict(zip(ids, unique(list(plainer), str.casefold), strict=True))
    for key, code in codes.items():
        if ids[key] != code:
            notes.add(Topic.RENAMED, f'activity "{code}" is now "{ids[key]}"')
    return ids


def activity_name(name: str) -> str:
    """A task's name, cut to the longest that an activity may have."""
    return cells.text(name[:LONGEST_NAME])


def resource_names(names: Sequence[str], notes: Notes) -> list[str]:
    """Each heads a column, so none may be taken for another, or for a standard column."""
    wishes = [cells.text(name)[:LONGEST_ID].strip() for name in names]
    chosen = unique(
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


def unique(wishes: Sequence[str], likeness: Callable[[str], str]) -> list[str]:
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


def _reads_back(ids: Mapping[str, str], links: Iterable[Sequence[Link]], steps_per_day: int) -> bool:
    reader = LinkReader(ids.values(), "", Units(steps_per_day=steps_per_day))
    written = (with_ids(each, ids) for each in links if each)
    try:
        return all(reader.read(predecessors_cell(each, steps_per_day)) == each for each in written)
    except ValueError:
        return False
