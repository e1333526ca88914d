"""A what-if's dry run. The question and the answer are plain data, which can go to a worker process and back."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from floorcycle.app.workflow.pipeline import run_project
from floorcycle.files.listings import wording
from floorcycle.files.listings.advice import what_to_do
from floorcycle.files.listings.extra_crew import extra_crews
from floorcycle.solve.engines.search import Search
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.records.run import Request

RELEASES = "Extra crew and days off that were booked, and have not begun, are given back."


@dataclass(frozen=True)
class Supposition:
    """The project as it stands, with `reports` counted as filed."""

    folder: Path
    out: Path
    reports: tuple[Report, ...]
    search: Search


@dataclass(frozen=True)
class Price:
    """One way out. `late_days` counts working days from the baseline's finish.

    `mark` singles out the option that ranks first: by the days by which it misses pins, and then by cost.
    """

    option: str
    cost: str
    proof: str
    finish: dt.date
    late_days: int
    recovery: str
    mark: str
    advice: str


@dataclass(frozen=True)
class Prices:
    options: tuple[Price, ...]
    warnings: tuple[str, ...]


def price(supposition: Supposition, progress: Callable[[str], None]) -> Prices:
    """Price each option as it would be published if the planner named it. Nothing is written."""
    request = Request(supposition.folder, supposition.out, dry_run=True, supposed=supposition.reports)
    run = run_project(request, supposition.search, progress)
    revision, options = run.revision, {each.option: each for each in run.revision.options}
    # Only a `recover` that is named gives back what was booked earlier, so that is a question of its own.
    if releases := bool(run.before and _has_bookings_ahead(run.before, revision.as_of)):
        named = run_project(replace(request, option="recover"), supposition.search, progress).revision
        options |= {each.option: each for each in named.options if each.chosen}
    best = min((each.missed_days, each.cost) for each in options.values())
    mark = "Cheapest" if best[1] == min(each.cost for each in options.values()) else "Best for the pins"
    prices = tuple(
        Price(
            name,
            wording.money(each.cost),
            wording.proof(each),
            revision.finish_date_of(each),
            each.finish_day - revision.baseline_finish_day,
            wording.recovery(each),
            mark if (each.missed_days, each.cost) == best else "",
            what_to_do(each) + f" {RELEASES}" * (releases and name == "recover"),
        )
        for name, each in options.items()
    )
    return Prices(prices, run.warnings)


def _has_bookings_ahead(revision: Revision, as_of: dt.date | None) -> bool:
    dates = [*(hired.last for hired in extra_crews(revision)), *(day.date for day in revision.days_off)]
    return any(date >= (as_of or date) for date in dates)
