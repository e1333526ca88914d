"""Facts against assumptions: what is reported, what is only taken as done, and how much of each week's plan was."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from floorcycle.files.listings.wording import count
from floorcycle.files.listings.work import PlannedWork, label, work_of
from floorcycle.tower.model.plan import Place, Work, floors_by_zone
from floorcycle.tower.past.guesses import guesses
from floorcycle.tower.records.revision import Revision

MOST_QUESTIONS = 3


class StateCounts(NamedTuple):
    """A firm's activities. A later fact proves the `inferred` ones. The `assumed` were due, and nothing proves them."""

    firm: str
    finished: int
    started: int
    inferred: int
    assumed: int
    planned: int


class ProgressSummary(NamedTuple):
    """`unconfirmed` is the work that was due to start or to finish and is not reported so, the latest first."""

    firms: list[StateCounts]
    unconfirmed: list[PlannedWork]

    @property
    def total(self) -> StateCounts:
        """The counts of all firms together."""
        return StateCounts("", *map(sum, zip(*(firm[1:] for firm in self.firms), strict=True)))


class Week(NamedTuple):
    """Of the work that was to finish in a week: how much was `done` by its end, and how much has no report at all."""

    monday: dt.date
    planned: int
    done: int
    unreported: int

    @property
    def share(self) -> float:
        """The share of the week's planned work that was done."""
        return self.done / self.planned


def standing(revision: Revision, today: dt.date) -> ProgressSummary:
    """How much of each firm's work is done, under way or unconfirmed today."""
    firms, unconfirmed = [], list[PlannedWork]()
    for firm, floors in floors_by_zone(revision.tower).items():
        now, states = floors[0].time.step_on(today), Counter[str]()
        for floor in floors:
            starts = revision.plan[floor.place].starts
            facts = Counter[str](fact.state for fact in floor.facts.values())
            assumed = sum(start < now and n not in floor.facts for n, start in enumerate(starts))
            states += facts + Counter(assumed=assumed, planned=len(starts) - assumed - len(floor.facts))
            if assumed or facts["started"]:
                unconfirmed += (work for work in work_of(revision, floor) if _is_unconfirmed(work, now))
        firms.append(StateCounts(firm, *(states[state] for state in StateCounts._fields[1:])))
    return ProgressSummary(firms, sorted(unconfirmed, key=lambda work: work.starts.at, reverse=True))


def _is_unconfirmed(work: PlannedWork, now: int) -> bool:
    return work.state not in ("finished", "inferred") and (
        work.finish <= now if work.state == "started" else work.start < now
    )


def questions(revision: Revision) -> list[str]:
    """The guesses on which the finish or much of the cost hangs, each as a sentence."""
    lines = []
    for (zone, number, id), is_done, days, share in guesses(revision)[:MOST_QUESTIONS]:
        floor = revision.tower[Place(zone, number)]
        name = label(floor.zone.activities[floor.zone.position[id]]) if id in floor.zone.position else id
        work = f"{zone} {revision.project.floor_names.label(number)}, {name}"
        if is_done:
            lines.append(f"{work}: taken to have begun. If it has not, the finish is about {count(days, 'day')} later")
        else:
            stake = "The finish" if days else f"{share:.0%} of the cost"
            lines.append(f"{work}: taken as still to do, because its crew seemed busy. {stake} hangs on that")
    return lines


def weeks(revision: Revision, planned: Mapping[dt.date, Sequence[Work]]) -> list[Week]:
    """Only firms that report progress are counted, and only work that the plan still has and they can report."""
    facts = {fact.work: fact for fact in revision.facts if not fact.is_inferred}
    said = {
        Work(r.zone or "", r.floor or 0, r.activity or "")
        for e in revision.in_force
        if e.report.kind == "progress"
        for r in e.report.parts
    }
    firms, rows = {work.zone for work in said}, []

    def counts(work: Work) -> bool:
        floor = revision.tower.get(Place(work.zone, work.floor))
        return work.zone in firms and floor is not None and work.activity in floor.zone.position

    def is_done(work: Work, monday: dt.date) -> bool:
        if not (fact := facts.get(work)) or not fact.is_finished:
            return False
        return (revision.calendars.of(work.zone).last_date(fact.start, fact.finish) - monday).days < 7

    for monday, all_work in planned.items():
        if due := list(filter(counts, all_work)):
            rows.append(Week(monday, len(due), sum(is_done(work, monday) for work in due), len(set(due) - said)))
    return rows
