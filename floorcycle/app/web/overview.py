"""A project at a glance, for the planner."""

import datetime as dt
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

from floorcycle.app.web.outcomes import Inbox, read_inbox
from floorcycle.app.web.project import WebProject
from floorcycle.errors import FloorcycleError, StoreError
from floorcycle.files.listings.advice import money_booked
from floorcycle.files.store.folder import Store
from floorcycle.tasks.inbox import Stamp
from floorcycle.tower.records.revision import Revision

LATELY, MOST_REVISIONS = dt.timedelta(weeks=1), 10


@dataclass
class Overview:
    """`trouble` says what keeps the project from being read or planned. `p80` is the forecast's finish.

    `booked` says what automatic runs have booked in the last week.
    """

    project: WebProject
    revision: Revision | None = None
    inbox: Inbox | None = None
    p80: dt.date | None = None
    trouble: str = ""
    can_file: bool = False
    booked: list[str] = field(default_factory=list)

    @property
    def is_busy(self) -> bool:
        """Whether a new plan is on its way."""
        is_due = not self.revision or bool(self.inbox and self.inbox.received)
        return self.project.runner.is_running or (is_due and not self.trouble)


def overview_of(project: WebProject) -> Overview:
    """One project's damaged files do not hide the others."""
    overview, result = Overview(project), project.runner.last_result
    if result and result.has_failed:
        overview.trouble = result.text
    try:
        overview.revision = revision = project.revision()
        if revision and (forecast := project.store.forecast()) and forecast.revision == revision.number:
            overview.p80 = revision.end_date(forecast.floors[-1].p80_day)
        overview.booked = list(_booked_lately(project))
        overview.inbox = read_inbox(project, None)
        project.inputs()
        overview.can_file = True
    except (FloorcycleError, OSError) as error:
        overview.trouble = str(error)
    return overview


def _booked_lately(project: WebProject) -> Iterator[str]:
    """Newest first, back to the last plan that the planner chose herself."""
    store = project.store
    with suppress(StoreError):
        for number in reversed(store.numbers()[-MOST_REVISIONS:]):
            as_of, text = _booked_by(store, number, Stamp.of(store.folder(number)))
            if not as_of or as_of < project.today() - LATELY:
                return
            if text:
                yield f"Revision {number}: {text}"


@lru_cache(1000)
def _booked_by(store: Store, number: int, _: Stamp) -> tuple[dt.date | None, str]:
    """Return an automatic reschedule's date, and what it booked."""
    revision = store.read(number)
    return None if revision.was_named else revision.as_of, money_booked(revision)
