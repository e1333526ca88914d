"""The work on the file's own dates. A date moves only where it disagrees with the file's durations or links."""

import datetime as dt
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from graphlib import TopologicalSorter

from floorcycle.core.calendar import WorkingTime
from floorcycle.files.importers import lags
from floorcycle.files.importers.calendar import with_dates
from floorcycle.files.importers.dropped_dates import duration_days, in_steps
from floorcycle.files.importers.finish import absorbed, added
from floorcycle.files.importers.spans import TaskSpan, past_early_finishes, resumed_spans, span_of, with_days_worked
from floorcycle.files.importers.work import Causes, ImportedWork, Source
from floorcycle.files.programme.model import ProgrammeTask, Relation
from floorcycle.files.programme.notes import Topic, figure
from floorcycle.tower.model.project import Link

TOO_SHORT = "durations that do not fit between the file's own dates, on its own calendar"
BROKEN_LINKS = "links that the file's own dates break"
UNDATED = "work that has no dates in the file"
EFFORTS = "level-of-effort rows, which became milestones"


def keep_dates(source: Source, opens_days_off: bool = True) -> ImportedWork:
    """Without `opens_days_off`, the calendar gains no day for the sake of an activity's dates."""
    return _Keeper(source, opens_days_off).work()


class _Keeper:
    def __init__(self, source: Source, opens_days_off: bool) -> None:
        self._source, self._tasks, self._notes = source, source.programme.tasks, source.notes
        self._spans = {task.key: span for task in source.tasks if (span := span_of(source, task))}
        self._resumed = resumed_spans(source, self._spans)
        self._spans |= self._resumed
        week = with_days_worked(source, self._spans) if opens_days_off else source.week
        self._timeline, self._waits = source.timelines.along(week), lags.Waits(source)
        self._days = {task.key: self._duration_days(task) for task in source.tasks}
        self._per_day = source.steps_per_day(self._days, set(self._times()))
        self._time = WorkingTime(with_dates(source.file, week, source.start, source.notes), self._per_day)
        self._durations: dict[str, int] = {}
        self._links: dict[str, list[Link]] = {key: [] for key in self._days}
        self._starts: dict[str, int] = {}
        self._causes: dict[tuple[str, str], Causes] = {}  # of the shift of each start ("S") and finish ("F")
        self._work = ImportedWork(
            self._time, self._timeline, self._durations, self._links, self._starts, resumed=set(self._resumed)
        )

    def work(self) -> ImportedWork:
        self._durations.update((task.key, self._duration(task)) for task in self._source.tasks)
        for relation in self._source.relations:
            self._link(relation)
        for relation in self._waits.across_cures():
            self._add_wait(relation)
        for relation in past_early_finishes(self._source):
            if self._holds(relation.after, link := Link(relation.before)) and link not in self._links[relation.after]:
                self._links[relation.after].append(link)
                self._notes.add(Topic.LINK_AROUND, self._source.programme.link_label(*relation[:3]))
        before = {key: [link.predecessor for link in links] for key, links in self._links.items()}
        drivers = {key: self._place(key) for key in TopologicalSorter(before).static_order()}
        for key in sorted(drivers, key=self._starts.__getitem__):
            self._note_move(self._tasks[key], drivers[key])
        return replace(self._work, lateness=self._lateness())

    def _duration_days(self, task: ProgrammeTask) -> Fraction:
        if task.kind == "effort" or not (span := self._spans.get(task.key)):
            return duration_days(self._source, task)
        return self._timeline.day(span.needs) - self._timeline.day(span.start)

    def _times(self) -> Iterator[Fraction]:
        """The starts and lags that should fall on whole steps."""
        yield from (self._timeline.day(s.start) for key, s in self._spans.items() if self._tasks[key].kind != "effort")
        for relation in self._source.relations:
            if not relation.lag.days or lags.stays_elapsed(self._source, relation):
                continue
            ends = self._lag_ends(relation)
            yield self._timeline.day(ends[1]) if ends else lags.lag_days(self._source, relation)

    def _duration(self, task: ProgrammeTask) -> int:
        if task.kind == "effort" or not (span := self._spans.get(task.key)):
            return in_steps(self._source, task.key, self._days[task.key], self._per_day)
        steps = self._work.step(span.needs) - self._work.step(span.start)
        if abs(steps - task.length.days * self._per_day) >= 1 or (task.length.days and not steps):
            change = f"from {figure(task.length.days)}{' elapsed' * task.length.elapsed} to {self._in_days(steps)}"
            topic = Topic.DURATION_RETAINED if task.key in self._resumed else Topic.DURATION_BY_DATES
            self._notes.add(topic, f"{self._source.programme.label(task.key)}, {change}")
        return steps

    def _moment(self, key: str, end: str) -> dt.datetime | None:
        span = self._spans.get(key)
        return span and (span.finish if end == "F" else span.start)

    def _filed(self, key: str, end: str) -> int | None:
        """The step of a start or finish in the file."""
        moment = self._moment(key, end)
        return self._work.step(moment) if moment else None

    def _lag_ends(self, relation: Relation) -> tuple[dt.datetime, dt.datetime] | None:
        """When a lag begins and ends in the file."""
        begins = self._moment(relation.before, relation.kind[0])
        ends = begins and self._source.timelines.after(begins, relation.lag)
        return (begins, ends) if begins and ends else None

    def _link(self, relation: Relation) -> None:
        source, ends = self._source, self._lag_ends(relation)
        if not ends or lags.stays_elapsed(source, relation):
            link = lags.undated_link(source, relation, self._per_day)
        else:
            link = lags.working_link(
                source, relation, self._work.step(ends[1]) - self._work.step(ends[0]), self._per_day
            )
        successor = self._moment(relation.after, relation.kind[1])
        # Facts outrank a link. And our elapsed lags count from working time, which may be later than in the file.
        may_yield = self._tasks[relation.after].progress or (
            link.elapsed and ends and successor and ends[1] <= successor
        )
        if may_yield and not self._holds(relation.after, link):
            link = self._shortened(relation.after, link)
            self._notes.add(Topic.LAG_SHORTENED, lags.change(source, relation, link.lag / self._per_day))
            if lags.stays_elapsed(source, relation) and not (
                relation.kind == "FS" and self._durations[relation.before]
            ):
                for wait in self._waits.from_work_before(relation):
                    self._add_wait(wait)
        self._links[relation.after].append(link)

    def _add_wait(self, relation: Relation) -> None:
        link = lags.elapsed_link(relation, int(relation.lag.days * self._per_day))
        if link.elapsed and link not in self._links[relation.after] and self._holds(relation.after, link):
            self._links[relation.after].append(link)
            self._waits.note(relation)

    def _holds(self, key: str, link: Link) -> bool:
        """Whether the file's dates keep a link, as far as it gives them."""
        event, own = self._filed(link.predecessor, link.kind[0]), self._filed(key, link.kind[1])
        return event is None or own is None or self._allowed(link, event) <= own

    def _shortened(self, key: str, link: Link) -> Link:
        """With the longest lag that the file's dates keep."""
        shorter = range(1, link.elapsed or 0)
        if steps := bisect_left(shorter, True, key=lambda n: not self._holds(key, replace(link, elapsed=n))):
            return replace(link, lag=steps, elapsed=steps)
        gap = (self._filed(key, link.kind[1]) or 0) - (self._filed(link.predecessor, link.kind[0]) or 0)
        return replace(link, lag=gap, elapsed=None)

    def _allowed(self, link: Link, event: int) -> int:
        if not link.elapsed:
            return event + link.lag
        is_a_close = link.kind[0] == "F" and self._durations[link.predecessor]
        return self._time.step((self._time.closes if is_a_close else self._time.begins)(event) + link.elapsed)

    def _place(self, key: str) -> Link | None:
        """Starts an activity on the file's date, or as much later as it must. Gives the link that demands that."""
        filed, duration = self._filed(key, "S"), self._durations[key]
        start, driver = filed or 0, None
        for link in list(self._links[key]):
            event = self._work.finish(link.predecessor) if link.kind[0] == "F" else self._starts[link.predecessor]
            first = self._allowed(link, event) - duration * (link.kind[1] == "F")
            if filed is not None and first > filed and self._tasks[link.predecessor].kind == "effort":
                self._links[key].remove(link)
                label = self._source.programme.link_label(link.predecessor, key, link.kind)
                self._notes.add(Topic.LINK_FROM_EFFORT, label)
            elif filed is not None and first > filed and self._tasks[key].is_fixed:
                gap = filed + duration * (link.kind[1] == "F") - event
                self._links[key][self._links[key].index(link)] = replace(link, lag=gap, elapsed=None)
                label = self._source.programme.link_label(link.predecessor, key, link.kind)
                self._notes.add(Topic.LAG_OVERRIDDEN, f"{label}, to {self._in_days(gap)}")
            elif first > start:
                start, driver = first, link
        self._starts[key] = start
        inherited = self._causes[driver.predecessor, driver.kind[0]] if driver else {}
        if filed is None:
            self._causes[key, "S"] = self._causes[key, "F"] = inherited
            return driver
        is_dated = not driver or driver.predecessor in self._spans
        self._causes[key, "S"] = _accounted(inherited, start - filed, BROKEN_LINKS if is_dated else UNDATED)
        late = start + duration - (self._filed(key, "F") or 0)
        self._causes[key, "F"] = _accounted(self._causes[key, "S"], max(late, 0), TOO_SHORT)
        return driver

    def _lateness(self) -> Causes:
        if not self._spans:
            return {}
        last = max(self._starts, key=self._work.finish)
        finishes: defaultdict[bool, list[int]] = defaultdict(list)
        for key, span in self._spans.items():
            finishes[self._tasks[key].kind == "effort"].append(self._work.step(span.finish))
        filed = max(finishes[False] + finishes[True])
        if (late := self._work.finish(last) - filed) < 0:
            return {EFFORTS: late}
        return _accounted(self._causes[last, "F"], late, UNDATED)

    def _note_move(self, task: ProgrammeTask, driver: Link | None) -> None:
        label, span = self._source.programme.label(task.key), self._spans.get(task.key)
        if task.kind == "effort":
            return
        if not span:
            self._notes.add(Topic.UNDATED, label)
            return
        start, finish = self._starts[task.key], self._work.finish(task.key)
        was, now = (
            (span.start.date(), span.finish.date()),
            (self._time.date(start), self._time.last_date(start, finish)),
        )
        dates = f"{label}, from {_between(*was)} to {_between(*now)}"
        if (start, finish) != (self._filed(task.key, "S"), self._filed(task.key, "F")):
            self._notes.add(Topic.MOVED, f"{dates}: {' and '.join(self._reasons(task, span, driver))}")
        elif was != now:
            self._notes.add(Topic.SAME_TIME, dates)

    def _reasons(self, task: ProgrammeTask, span: TaskSpan, driver: Link | None) -> Iterator[str]:
        if driver:
            how = "which moved" if self._holds(task.key, driver) else "whose link the file's dates break"
            yield f"it waits for {self._source.programme.label(driver.predecessor)}, {how}"
        if span.needs > span.finish:
            own = self._source.timelines.of(task.length.calendar)
            dates = (span.start.date() + dt.timedelta(n) for n in range((span.finish - span.start).days + 1))
            off = next((d for d in dates if d.weekday() in own.calendar.hours and not own.works_on(d)), None)
            room = figure(own.day(span.finish) - own.day(span.start))
            yield (
                f"it lasts {figure(task.length.days)} days, but its dates hold {room}"
                + f", as {off} is a holiday" * bool(off)
            )

    def _in_days(self, steps: int) -> str:
        return figure(steps / self._per_day)


def _accounted(inherited: Causes, shift: int, cause: str) -> Causes:
    """Slack takes up some of an inherited shift. What goes beyond it has the further `cause`."""
    more = shift - sum(inherited.values())
    return added(inherited, cause, more) if more >= 0 else absorbed(inherited, -more)


def _between(first: dt.date, last: dt.date) -> str:
    return str(first) if first == last else f"{first}..{last}"
