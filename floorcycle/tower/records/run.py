"""What one run on a project is asked to do, and what it did."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from floorcycle.errors import Fault
from floorcycle.tower.model.plan import Work
from floorcycle.tower.model.project import Option
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.advice import Advice
from floorcycle.tower.records.forecast import Forecast
from floorcycle.tower.records.revision import Revision


@dataclass(frozen=True)
class Request:
    """What to follow: `everything`, only changed project `data`, or `nothing` once there is a plan.

    `supposed` reports count as filed, in a dry run. Without `forecast_runs`, a forecast that is up to date is kept.
    With `finish_by`, advice is sought, at the project's confidence unless another is given.
    With `every_option`, a dry run also gives the revision of each option.
    Without `accept_loss`, changed data are refused if they lack a zone, or work that has reports.
    """

    folder: Path
    out: Path
    as_of: dt.date | None = None
    replay: bool = False
    option: Option | None = None
    follow: Literal["everything", "data", "nothing"] = "everything"
    dry_run: bool = False
    refresh_forecast: bool = False
    forecast_runs: int | None = None
    supposed: tuple[Report, ...] = ()
    finish_by: dt.date | None = None
    confidence: float | None = None
    accept_loss: bool = True
    every_option: bool = False


@dataclass(frozen=True)
class Run:
    """`made` holds the new revisions, published unless it was a dry run. `revision` is the one that now stands.

    `needs_retry` says that the mirror, or a file in `latest/`, was left behind, and another run may catch it up.
    `planned_weeks` has, for each past Monday, the work that the plan of that day was to finish in its week.
    A dry run's `alternatives` could each take the place of `revision`, while `basis`, a hash of its inputs, holds.
    """

    request: Request
    before: Revision | None
    made: tuple[Revision, ...]
    revision: Revision
    rejected: tuple[Fault, ...] = ()
    waiting: tuple[Report, ...] = ()
    warnings: tuple[str, ...] = ()
    forecast: Forecast | None = None
    needs_retry: bool = False
    planned_weeks: Mapping[dt.date, Sequence[Work]] = field(default_factory=dict)
    advice: Advice | None = None
    alternatives: tuple[Revision, ...] = ()
    basis: str = ""

    @property
    def exit_status(self) -> int:
        """The command's exit status: 4 if it read the inbox and rejected rows, otherwise 0."""
        return 4 if self.rejected and self.request.follow == "everything" else 0
