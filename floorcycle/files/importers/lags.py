"""Links in steps. A wait that runs through days off in the file does so in the project too."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from floorcycle.config import limits
from floorcycle.files.importers.rounding import is_whole, rounded_up
from floorcycle.files.importers.work import Source
from floorcycle.files.programme.model import Duration, Relation
from floorcycle.files.programme.notes import Topic, figure
from floorcycle.files.programme.records import refusal
from floorcycle.tower.model.project import Link


def stays_elapsed(source: Source, relation: Relation) -> bool:
    """The model has elapsed lags only on links to a start, and none that are negative."""
    return relation.lag.days > 0 and relation.kind[1] == "S" and source.is_elapsed(relation.lag)


def elapsed_link(relation: Relation, steps: int) -> Link:
    """A link whose lag also runs on days off."""
    return Link(relation.before, relation.kind, steps, elapsed=steps or None)


def lag_days(source: Source, relation: Relation) -> Fraction:
    """The lag, whatever the dates. One that cannot stay elapsed is only an estimate, and is given whole days."""
    if stays_elapsed(source, relation):
        return relation.lag.days
    days = source.days(relation.lag)
    return Fraction(rounded_up(days)) if source.is_elapsed(relation.lag) else days


def undated_link(source: Source, relation: Relation, per_day: int) -> Link:
    """A link whose lag is taken from its length alone, rounded up to steps."""
    days = lag_days(source, relation)
    steps = rounded_up(days * per_day)
    if not is_whole(days * per_day):
        source.notes.add(Topic.LAG_ROUNDED, change(source, relation, steps / per_day))
    if stays_elapsed(source, relation):
        return elapsed_link(relation, steps)
    return working_link(source, relation, steps, per_day)


def working_link(source: Source, relation: Relation, steps: int, per_day: int) -> Link:
    """A link whose lag counts working time, with a note if the file counted otherwise."""
    if relation.lag.days and source.is_elapsed(relation.lag):
        source.notes.add(Topic.LAG_ELAPSED, change(source, relation, steps / per_day))
    elif relation.lag.days and not source.timelines.is_the_projects(relation.lag.calendar):
        name = source.programme.calendars[relation.lag.calendar].name
        source.notes.add(Topic.LAG_OTHER_CALENDAR, f'{source.programme.link_label(*relation[:3])}, on "{name}"')
    return Link(relation.before, relation.kind, steps)


def change(source: Source, relation: Relation, days: float) -> str:
    """A link and the change of its lag, in words."""
    return f"{source.programme.link_label(*relation[:3])}, from {figure(relation.lag.days)} to {figure(days)}"


class Waits:
    """Elapsed time that would be lost, since an activity or a milestone can only lie in working time."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._follows: defaultdict[str, list[str]] = defaultdict(list)
        for relation in source.relations:
            if relation.kind == "FS" and not relation.lag.days:
                self._follows[relation.after].append(relation.before)

    def across_cures(self) -> Iterator[Relation]:
        """For each activity of elapsed time, such as curing: the same wait, as a link across it."""
        source, count = self._source, 0
        for relation in source.relations:
            cure = source.programme.tasks[relation.before]
            is_a_cure = cure.kind != "effort" and cure.length.days and source.is_elapsed(cure.length)
            if is_a_cure and relation.kind == "FS" and relation.lag.days >= 0:
                more = relation.lag.days if source.is_elapsed(relation.lag) else 0
                wait = Duration(min(cure.length.days + more, Fraction(limits.DAYS)), True)
                links = self.from_work_before(relation._replace(lag=wait))
                if (count := count + len(links)) > limits.LINKS:
                    cause = f"has more than {limits.LINKS:,} links across elapsed activities, the limit"
                    raise refusal(source.file, f"{cause}. Choose a part with --branch")
                yield from links or [Relation(cure.key, relation.after, "SS", wait)]

    def from_work_before(self, relation: Relation) -> list[Relation]:
        """The same link, from the finish of each activity that its predecessor follows at once."""
        return [relation._replace(before=key, kind="FS") for key in self._follows[relation.before]]

    def note(self, relation: Relation) -> None:
        """Note that a link was given a lag."""
        label = self._source.programme.link_label(*relation[:3])
        self._source.notes.add(Topic.LAG_ADDED, f"{label}, {figure(relation.lag.days)} days")
