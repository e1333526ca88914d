"""A report that is withdrawn or corrected on the day it was applied leaves no trace in the plan."""

import datetime as dt
from collections.abc import Callable, Sequence

from floorcycle.tower.records.revision import Entry, Revision


def plan_to_go_on_from(
    current: Revision, ledger: Sequence[Entry], as_of: dt.date, before: Callable[[int], Revision | None]
) -> Revision:
    """The newest revision that owes nothing to a report of this day which `ledger` no longer has in force.

    `before` gives the newest revision below a number, if there is one.
    """
    in_force = {entry.report for entry in ledger}
    while current.as_of == as_of:
        gone = sorted({entry.revision for entry in current.in_force if entry.report not in in_force})
        applied = ((number, before(number + 1)) for number in gone)
        first = next((number for number, made in applied if made and made.as_of == as_of), None)
        earlier = None if first is None else before(first)
        if earlier is None or (earlier.project, earlier.baseline) != (current.project, current.baseline):
            break
        current = earlier
    return current
