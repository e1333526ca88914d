"""The rows of progress in force, merged into one statement for each activity."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from floorcycle.tower.model.plan import Work
from floorcycle.tower.model.reports import Report


class Progress(NamedTuple):
    """The row with the latest start, if any has one, and the one that says how far the work is."""

    start: Report | None
    state: Report
    overruns: Sequence[Report] = ()


def work_named(part: Report) -> Work:
    """The activity or the delivery that a report about one zone and one floor names."""
    return Work(part.zone or "", part.floor or 0, part.activity or "")


def merged_progress(reports: Iterable[Report]) -> dict[Work, Progress]:
    """Each activity that has begun by the rows in force, which must come in order of arrival."""
    merged: dict[Work, Progress] = {}
    overruns: defaultdict[Work, list[Report]] = defaultdict(list)
    for row in reports:
        work = work_named(row)
        if row.kind == "overrun":
            overruns[work].append(row)
        elif row.kind == "progress" and row.says_not_begun:
            merged.pop(work, None)
        elif row.kind == "progress" and (row.says_begun or work in merged):
            old = merged.get(work, Progress(None, row))
            merged[work] = Progress(row if row.started else old.start, row if row.says_how_far else old.state)
    return {work: progress._replace(overruns=overruns.get(work, ())) for work, progress in merged.items()}
