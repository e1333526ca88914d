"""What a `Problem` is made of: tasks, lags, resources, hires and costs, and the floors that label them."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

from floorcycle.core.calendar import WorkingTime
from floorcycle.core.pace import ANY_TIME, NO_STOPS, Needs, Shortage, Slowdown, finish_step

Rule = Literal["link", "opening", "end", "order", "overtaking", "delivery", "ready", "max_early", "rework"]
CostKind = Literal["shift", "end_shift", "extra_crew", "early", "late", "milestone", "overtime", "pin"]


class Place(NamedTuple):
    """One zone's floor."""

    zone: str
    floor: int


class Lag(NamedTuple):
    """A task's start or finish lies at least `minimum` of its steps after an event of the task `back` numbers before.

    Counting back lets floors that are alike share their tasks. With `elapsed`, the earlier event is first taken as a
    moment, and that many steps of all dates are added; 0 only crosses from one calendar to another.
    A lag that `lapses` stops binding once its task has begun.
    """

    back: int
    rule: Rule
    minimum: int = 0
    from_finish: bool = False
    to_finish: bool = False
    lapses: bool = False
    elapsed: int | None = None


class Task(NamedTuple):
    """An activity, or a milestone such as a floor's end. Each step off its baseline start costs `penalty`.

    `needs` pairs a position in its floor's `resources` with an amount. It pauses over `stopped` steps, and may not
    be brought forward into the next `notice` steps. It overruns with the chance `risk`, by `risk_steps` on average.
    A task that `is_fact` runs from its `release` for exactly its `duration`, and waits for nothing.
    """

    kind: Literal["work", "dispatch", "end"]
    id: str
    time: WorkingTime
    lags: tuple[Lag, ...]
    penalty: Decimal = Decimal(0)
    notice: int = 0
    duration: int = 0
    needs: Needs = ()
    release: int = ANY_TIME
    stopped: frozenset[int] = NO_STOPS
    risk: float = 0.0
    risk_steps: float = 1.0
    slowdowns: tuple[Slowdown, ...] = ()
    is_fact: bool = False

    def finish(self, start: int) -> int:
        """The step at which the task ends if it begins at `start`, given its stoppages and slowdowns."""
        if (self.stopped or self.slowdowns) and not self.is_fact:
            return finish_step(start, self.duration, self.stopped, self.slowdowns)
        return start + self.duration

    def work_until(self, start: int, steps: int) -> int:
        """The step by which so many steps of its work are done."""
        return finish_step(start, steps, self.stopped, self.slowdowns)

    def work_from(self, finish: int, steps: int) -> int:
        """The last start from which so many steps of its work are done by `finish`, shortages aside."""
        while steps > 0 and self.stopped:
            finish -= 1
            steps -= finish not in self.stopped
        return finish - steps

    def steps_worked(self, start: int, finish: int) -> int:
        """The whole steps of its work that are done between two steps."""
        if not self.stopped and not self.slowdowns:
            return max(finish - start, 0)
        steps = (step for step in range(start, finish) if step not in self.stopped)
        return math.floor(sum(next((s.pace for s in self.slowdowns if step in s.steps), 1) for step in steps))

    def first_open(self, step: int) -> int:
        """The first step from one on at which it may start. Only a milestone may stand on a stopped one."""
        while self.duration and step in self.stopped:
            step += 1
        return step

    def needs_at(self, step: int) -> Needs:
        """What it takes on one step of its work."""
        if step in self.stopped:
            return ()
        return next((each.needs for each in self.slowdowns if step in each.steps), self.needs)

    def has_begun(self, start: int, now: int | None) -> bool:
        """Whether a start lies before the moment `now`, or was reported."""
        return self.is_fact or (now is not None and start < self.time.step(now))

    def first_allowed(self, has_begun: bool) -> int:
        """Its release. That of a dispatch only keeps it from being early, and lapses once it has left."""
        return ANY_TIME if has_begun and self.kind != "work" else self.release


class Resource(NamedTuple):
    """A crew of `size`, and of so many more during each of `changes`. Hiring costs `rate`, and may reach `most`.

    Floors that hire for themselves each have a resource of their own. They are the same people all the same, so
    they name one `pool`, in which their load is counted.
    """

    zone: str
    name: str
    size: int
    rate: Decimal = Decimal(0)
    most: int | None = None
    changes: tuple[tuple[range, int], ...] = ()
    shortages: tuple[Shortage, ...] = ()
    pool: int = 0

    def lacking(self, step: int) -> int:
        """How much of the crew a shortage takes away at this step."""
        return next((each.amount for each in self.shortages if step in each.steps), 0)


class Hire(NamedTuple):
    """More of a resource. It is paid for a `period`, or else from the first start of `floor` to its end."""

    resource: int
    floor: int | None = None
    period: range | None = None


class Cost(NamedTuple):
    """`rate` for each step by which the start of `later` lies more than `offset` after that of `earlier`.

    Without `earlier`, or `later`, step 0 stands in its place. The cost is booked to the floor of the task `owner`.
    The steps in `free`, which need a cost with no `earlier`, are not charged.
    """

    kind: CostKind
    owner: int
    rate: Decimal
    later: int | None
    earlier: int | None
    offset: int
    free: tuple[int, ...] = ()

    def steps(self, starts: Sequence[int]) -> int:
        """The steps that are charged, if positive."""
        later = 0 if self.later is None else starts[self.later]
        steps = later - (0 if self.earlier is None else starts[self.earlier]) - self.offset
        return steps - sum(step < later for step in self.free) if self.free else steps

    def pieces(self) -> Iterator["Cost"]:
        """Costs with no free steps that add up to this one. Some have a negative rate."""
        yield self._replace(free=())
        for step in self.free:
            yield self._replace(rate=-self.rate, offset=step, free=())
            yield self._replace(offset=step + 1, free=())


class FloorTasks(NamedTuple):
    """The tasks of one zone's floor: its `work`, then its dispatches, then its `end`.

    `opening` is the end that it waits for. From there to its own end, no plan without extra crew has fewer than
    `shortest` steps; `compact` are starts that come near that. The zone begins a floor every `period` steps.
    Each piece of rework stands after the tower as a floor of its own, whose end nothing waits for.
    """

    place: Place
    work: range
    end: int
    resources: tuple[int, ...]
    is_site: bool = False
    open_floors: int = 1
    opening: int | None = None
    period: int = 1
    shortest: int = 0
    compact: Sequence[int] = ()
    may_hire: bool = False
    is_rework: bool = False

    @property
    def tasks(self) -> range:
        """The numbers of all the floor's tasks, its end included."""
        return range(self.work.start, self.end + 1)
