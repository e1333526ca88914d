"""A what-if's dry run. The question and the answer are plain data, which can go to a worker process and back."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from floorcycle.engines.search import Search
from floorcycle.model.reports import Report
from floorcycle.model.run import Request
from floorcycle.views import wording
from floorcycle.views.advice import what_to_do
from floorcycle.workflow.pipeline import run_project


@dataclass(frozen=True)
class Supposition:
    """The project as it stands, with `reports` counted as filed."""

    folder: Path
    out: Path
    reports: tuple[Report, ...]
    search: Search


@dataclass(frozen=True)
class Price:
    """One way out. `late_days` counts working days from the baseline's finish."""

    option: str
    cost: str
    proof: str
    finish: dt.date
    late_days: int
    recovery: str
    is_cheapest: bool
    advice: str


@dataclass(frozen=True)
class Prices:
    options: tuple[Price, ...]
    warnings: tuple[str, ...]


def price(supposition: Supposition, progress: Callable[[str], None]) -> Prices:
    """Price each option as it would be published if the planner named it. Nothing is written."""
    # Only a `recover` that is named gives back crew that was booked earlier. The other options are the same either way.
    request = Request(supposition.folder, supposition.out, option="recover", dry_run=True, supposed=supposition.reports)
    run = run_project(request, supposition.search, progress)
    revision = run.revision
    least = min(each.cost for each in revision.options)
    options = tuple(
        Price(
            each.option,
            wording.money(each.cost),
            wording.proof(each),
            revision.finish_date_of(each),
            each.finish_day - revision.baseline_finish_day,
            wording.recovery(each),
            each.cost == least,
            what_to_do(each),
        )
        for each in revision.options
    )
    return Prices(options, run.warnings)
