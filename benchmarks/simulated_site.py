"""A site and its factories that follow the newest plan, take longer than it says, and report as real firms do."""

import datetime as dt
import random
from collections.abc import Iterator
from dataclasses import dataclass, replace

from floorcycle.core.situation import Situation
from floorcycle.solve.engines.builder import push_order
from floorcycle.solve.search.push import after_history
from floorcycle.tower.model.plan import TaskKey, Work
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.revision import Entry, Revision
from floorcycle.tower.rules.numbering import key_of

WIND = 0.03


@dataclass(frozen=True)
class Habits:
    """The chance that a job on site takes a step longer, the share of rows left `blank`, and the firm that is late."""

    slow: float
    blank: float
    late_firm: str
    seed: int


class SimulatedSite:
    """`starts` and `finishes` hold the true moments of all that has begun. No rule is ever broken."""

    def __init__(self, baseline: Revision, habits: Habits) -> None:
        dice, site = random.Random(habits.seed), baseline.project.typical.site
        work = [(Work(*place, a.id), a) for place, floor in baseline.tower.items() for a in floor.zone.activities]
        slow = [each for each, a in work if each.zone == site.id and a.duration and dice.random() < habits.slow]
        windy = [baseline.calendar.date(day) for day in range(2 * baseline.finish_day) if dice.random() < WIND]
        self._storms = [Report(f"wind-{date}", date, "stoppage", site.id, days=1, date=date) for date in windy]
        overruns = (Report("", dt.date.min, "overrun", *each, days=1 / site.steps_per_day) for each in slow)
        self._hidden = tuple(Entry(report, 0, False) for report in (*overruns, *self._storms))
        self.slow_share = len(slow) / sum(each.zone == site.id and a.duration > 0 for each, a in work)
        self._silent = {each for each, a in work if not a.duration or dice.random() < habits.blank}
        self._told: set[Work] = set()
        self._truth, self._now = baseline, min(baseline.rules.tasks[0].time.begins(0), baseline.time.begins(-999))
        self.starts: dict[TaskKey, int] = {}
        self.finishes: dict[TaskKey, int] = {}

    def work_until(self, date: dt.date, plan: Revision) -> None:
        """Each job starts as planned, or as soon after that as its links, its pieces and its crew allow."""
        truth = self._truth = replace(plan, ledger=self._hidden, facts=(), passed=())
        problem = replace(truth.rules, holdbacks={})
        keys = [key for number in range(len(problem.tasks)) if (key := key_of(problem, number))]
        history = {n: problem.tasks[n].time.step(self.starts[key]) for n, key in enumerate(keys) if key in self.starts}
        morning = Situation(problem, truth.schedule, self._now, history)
        builder = after_history(morning, truth.schedule.hired)
        builder.place(push_order(morning), list(map(max, truth.schedule.starts, problem.steps_at(self._now))))
        self._now = truth.time.moment(date)
        for task, key, start, finish in zip(problem.tasks, keys, builder.starts, builder.finishes, strict=True):
            if task.time.begins(start) < self._now:
                self.starts[key] = task.time.begins(start)
                self.finishes[key] = task.time.closes(finish) if finish > start else self.starts[key]

    def is_done(self, work: Work) -> bool:
        return self.finishes.get(TaskKey(*work, "work"), self._now + 1) <= self._now

    def date(self, moment: int) -> dt.date:
        return dt.date.fromordinal(moment // self._truth.time.steps_per_day)

    def sheet(self, zone: str, plan: Revision) -> Iterator[dict[str, object]]:
        """One firm's rows of this morning: dates with no times, and never a word about some of its work."""
        today, time = self.date(self._now), plan.calendars.of(zone)
        for place, floor in ((place, floor) for place, floor in plan.tower.items() if place.zone == zone):
            for activity, planned in zip(floor.zone.activities, plan.plan[place].starts, strict=True):
                work, key = Work(*place, activity.id), TaskKey(*place, activity.id, "work")
                row = {"reported_on": today, "kind": "progress", **work._asdict()}
                if work in self._silent or work in self._told:
                    continue
                if self.is_done(work):
                    self._told.add(work)
                    yield row | {"started": self.date(self.starts[key]), "finished": self.date(self.finishes[key] - 1)}
                elif key in self.starts:
                    left = time.days(time.step(self.finishes[key]) - time.step(self._now))
                    yield row | {"started": self.date(self.starts[key]), "remaining_days": left}
                elif planned < time.step(self._now):
                    yield row | {"percent": 0}
        for storm in self._storms:
            if storm.zone == zone and 0 < (today - storm.reported_on).days <= 7:
                yield {
                    name: getattr(storm, name) for name in ("report_id", "reported_on", "kind", "zone", "days", "date")
                }
