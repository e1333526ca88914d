"""A programme as another tool describes it, before anything is rounded. Both formats are read into this."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from floorcycle.importers.notes import Topic
from floorcycle.model.project import LinkKind

USUAL_DAY_HOURS = Fraction(8)
TaskKind = Literal["work", "milestone", "effort"]


class Length(NamedTuple):
    """Working days, or `elapsed` days that run on through weekends."""

    days: Fraction
    elapsed: bool = False


@dataclass(frozen=True, slots=True)
class Group:
    """A project, a WBS node or a summary task. `code` is its own; `full_code` includes those above it."""

    key: str
    parent: str | None
    code: str
    full_code: str
    name: str


@dataclass(frozen=True, slots=True)
class Task:
    """`key` is the file's own handle, and `code` the id that the planner sees.

    `effort` is a level-of-effort row. `left_out` says why the task is no part of the work.
    """

    key: str
    group: str
    code: str
    name: str
    length: Length
    kind: TaskKind
    calendar: str
    start: dt.datetime | None = None
    finish: dt.datetime | None = None
    left_out: Topic | None = None


class Relation(NamedTuple):
    """A link between the keys of tasks or groups. A key that the file lacks belongs to another project."""

    before: str
    after: str
    kind: LinkKind
    lag: Length


class Supply(NamedTuple):
    """How many of a resource there are from a date on, and what one costs a day."""

    since: dt.datetime | None
    limit: Fraction | None
    day_rate: Fraction | None


@dataclass(frozen=True, slots=True)
class Asset:
    """A resource. Labour and equipment are crews; materials and costs are not."""

    name: str
    is_crew: bool
    supplies: tuple[Supply, ...] = ()


class Assignment(NamedTuple):
    task: str
    asset: str
    units: Fraction


class Spell(NamedTuple):
    """A calendar's exception: the dates from `first` to `last` that `recurs` picks, or all of them."""

    first: dt.date
    last: dt.date
    working: bool
    recurs: Callable[[dt.date], bool] | None = None


@dataclass(frozen=True)
class WorkCalendar:
    """`hours` are those worked on each working weekday, Monday being 0; `day_hours` make a day of a duration.

    A later spell wins over an earlier one.
    """

    name: str
    hours: Mapping[int, Fraction]
    day_hours: Fraction
    spells: tuple[Spell, ...] = ()


@dataclass
class Programme:
    """`calendar_of` and `start_of` are keyed by the groups that are projects.

    `remarks_on` a task or a group are what it has that a floor cannot hold, such as a constraint.
    """

    groups: dict[str, Group] = field(default_factory=dict)
    tasks: dict[str, Task] = field(default_factory=dict)
    relations: list[Relation] = field(default_factory=list)
    assets: dict[str, Asset] = field(default_factory=dict)
    assignments: list[Assignment] = field(default_factory=list)
    calendars: dict[str, WorkCalendar] = field(default_factory=dict)
    calendar_of: dict[str, str] = field(default_factory=dict)
    remarks_on: dict[str, tuple[tuple[Topic, str], ...]] = field(default_factory=dict)
    start_of: dict[str, dt.datetime | None] = field(default_factory=dict)

    def label(self, key: str) -> str:
        """How a note names a task or a group."""
        found = self.tasks.get(key) or self.groups.get(key)
        return f'{found.code} "{found.name}"' if found else "an activity outside the file"


def usual_hours(hours: Iterable[Fraction]) -> Fraction | None:
    """The length of most working days of a week."""
    counts = Counter(hours)
    return max(counts, key=lambda length: (counts[length], length), default=None)
