"""A programme as another tool describes it, before anything is rounded. All formats are read into this."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

from floorcycle.files.programme.notes import Topic
from floorcycle.tower.model.project import LinkKind

USUAL_DAY_HOURS = Fraction(8)
TaskKind = Literal["work", "milestone", "effort"]
Shifts = tuple[tuple[int, int], ...]  # of one day: the minute at which each begins, and its minutes


def hours_of(shifts: Shifts) -> Fraction:
    """The working hours in a day's shifts."""
    return Fraction(sum(length for _, length in shifts), 60)


def parents_by_level(levels: Iterable[int]) -> Iterator[int | None]:
    """For each row of an outline, the index of the row that it is indented under."""
    path: list[tuple[int, int]] = []
    for n, level in enumerate(levels):
        while path and path[-1][1] >= level:
            path.pop()
        yield path[-1][0] if path else None
        path.append((n, level))


class Duration(NamedTuple):
    """Usual working days of the `calendar` with this key, or `elapsed` days that run on through weekends."""

    days: Fraction
    elapsed: bool = False
    calendar: str = ""


@dataclass(frozen=True, slots=True)
class Group:
    """A project, a WBS node or a summary task. `code` is its own; `full_code` includes those above it."""

    key: str
    parent: str | None
    code: str
    full_code: str
    name: str


class Actuals(NamedTuple):
    """Of work that has begun. A date that the file does not give is None. Work that `is_done` may lack its finish.

    Paused work `resumes`, and `expected` is a finish that the planner has typed in.
    """

    started: dt.datetime | None
    finished: dt.datetime | None
    remaining: Duration | None = None
    is_done: bool = False
    resumes: dt.datetime | None = None
    expected: dt.datetime | None = None


@dataclass(frozen=True, slots=True)
class ProgrammeTask:
    """`key` is the file's own handle, and `code` the id that the planner sees.

    `effort` is a level-of-effort row. `left_out` says why the task is no part of the work. One that
    `waits_for_resources` stops on their days off. `start` and `finish` are the dates that the tool shows, actual ones
    included. One that `is_fixed` keeps those dates whatever its links say. `alias` and `zone` are its fields
    "Activity ID" and "Zone", which floorcycle's own export fills. `unique_id` is Project's, which outlasts the `code`.
    """

    key: str
    group: str
    code: str
    name: str
    length: Duration
    kind: TaskKind
    calendar: str
    start: dt.datetime | None = None
    finish: dt.datetime | None = None
    left_out: Topic | None = None
    waits_for_resources: bool = False
    progress: Actuals | None = None
    is_manual: bool = False
    is_fixed: bool = False
    unique_id: str = ""
    alias: str = ""
    zone: str = ""


class Relation(NamedTuple):
    """A link between the keys of tasks or groups. A key that the file lacks belongs to another project.

    Only a sheet's link can reach `floors_up`. Its `origin` tells the sheet's reader which cell states it.
    """

    before: str
    after: str
    kind: LinkKind
    lag: Duration
    floors_up: int = 0
    origin: int = 0


class Supply(NamedTuple):
    """How many of a resource there are from a date on, and what one costs an hour."""

    since: dt.datetime | None
    limit: Fraction | None
    hour_rate: Fraction | None


@dataclass(frozen=True, slots=True)
class Asset:
    """A resource. Labour and equipment are crews; materials and costs are not."""

    name: str
    is_crew: bool
    supplies: tuple[Supply, ...] = ()
    calendar: str = ""
    has_shifts: bool = False


class Assignment(NamedTuple):
    task: str
    asset: str
    units: Fraction


class Spell(NamedTuple):
    """A calendar's exception: the dates from `first` to `last` that `recurs` picks, or all of them.

    `hours` are those worked on each; None is a usual day.
    """

    first: dt.date
    last: dt.date
    hours: Fraction | None
    recurs: Callable[[dt.date], bool] | None = None
    shifts: Shifts = ()


Times = tuple[dict[int, Shifts], tuple[Spell, ...]]  # a calendar's own week and exceptions


@dataclass(frozen=True)
class WorkCalendar:
    """`hours` are those worked on each working weekday, Monday being 0. A later spell wins over an earlier one.

    `shown_hours` make a day where the tool shows a duration. That setting moves no date.
    `shifts` are those of each weekday whose times the file gives. Its days begin `turn` minutes after midnight.
    """

    name: str
    hours: Mapping[int, Fraction]
    spells: tuple[Spell, ...] = ()
    shown_hours: Fraction | None = None
    week_is_assumed: bool = False
    shifts: Mapping[int, Shifts] = field(default_factory=dict)
    turn: int = 0

    @classmethod
    def of(
        cls, name: str, times: Mapping[int, Shifts], spells: tuple[Spell, ...], shown_hours: Fraction | None
    ) -> "WorkCalendar":
        """One with no working weekday gets Monday to Friday, as in Primavera. A day with no times is a usual one."""
        hours = {weekday: hours_of(shifts) or USUAL_DAY_HOURS for weekday, shifts in times.items()}
        shown_hours = shown_hours if shown_hours and 0 < shown_hours <= 24 else None
        week = hours or dict.fromkeys(range(5), shown_hours or USUAL_DAY_HOURS)
        return cls(name, week, spells, shown_hours, not hours, {day: each for day, each in times.items() if each})

    @cached_property
    def day_hours(self) -> Fraction:
        """The length of most of its working days."""
        counts = Counter(self.hours.values())
        return max(counts, key=lambda length: (counts[length], length))


@dataclass
class Programme:
    """`calendar_of`, `start_of` and `status_date_of` are keyed by the groups that are projects.

    `remarks_on` a task or a group are what it has that a floor cannot hold, such as a constraint. In the projects
    that `override_logic`, begun work no longer waits for its predecessors. Those `only_linked_to` are stubs.
    """

    groups: dict[str, Group] = field(default_factory=dict)
    tasks: dict[str, ProgrammeTask] = field(default_factory=dict)
    relations: list[Relation] = field(default_factory=list)
    assets: dict[str, Asset] = field(default_factory=dict)
    assignments: list[Assignment] = field(default_factory=list)
    calendars: dict[str, WorkCalendar] = field(default_factory=dict)
    calendar_of: dict[str, str] = field(default_factory=dict)
    remarks_on: dict[str, tuple[tuple[Topic, str], ...]] = field(default_factory=dict)
    start_of: dict[str, dt.datetime | None] = field(default_factory=dict)
    status_date_of: dict[str, dt.datetime | None] = field(default_factory=dict)
    override_logic: set[str] = field(default_factory=set)
    only_linked_to: set[str] = field(default_factory=set)

    def lineage(self, key: str | None) -> Iterator[Group]:
        """A group, then each above it, up to its project."""
        while key is not None:
            yield self.groups[key]
            key = self.groups[key].parent

    def work_by_group(self) -> defaultdict[str, list[ProgrammeTask]]:
        """The tasks anywhere under each group, but for those that are left out."""
        work = defaultdict(list)
        for task in self.tasks.values():
            for group in () if task.left_out else self.lineage(task.group):
                work[group.key].append(task)
        return work

    def label(self, key: str) -> str:
        """How a note names a task or a group."""
        found = self.tasks.get(key) or self.groups.get(key)
        return f'{found.code} "{found.name}"' if found else "an activity outside the file"

    def link_label(self, before: str, after: str, kind: LinkKind) -> str:
        """A link in words: its two tasks and its kind."""
        return f"{self.label(before)} to {self.label(after)} ({kind})"
