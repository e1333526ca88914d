"""A project at a glance, for the planner."""

import datetime as dt
from dataclasses import dataclass

from floorcycle.app.web.outcomes import Inbox, read_inbox
from floorcycle.app.web.project import WebProject
from floorcycle.errors import FloorcycleError
from floorcycle.files.listings.advice import money_booked
from floorcycle.tower.records.revision import Revision


@dataclass
class Overview:
    """`trouble` says what keeps the project from being read or planned. `p80` is the forecast's finish."""

    project: WebProject
    revision: Revision | None = None
    inbox: Inbox | None = None
    p80: dt.date | None = None
    trouble: str = ""
    can_file: bool = False

    @property
    def booked(self) -> str:
        """What the newest run has booked by itself."""
        return money_booked(self.revision) if self.revision else ""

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
        overview.inbox = read_inbox(project, None)
        project.inputs()
        overview.can_file = True
    except (FloorcycleError, OSError) as error:
        overview.trouble = str(error)
    return overview
