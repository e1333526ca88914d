"""A what-if's dry run. The question and the answer are plain data, which can go to a worker process and back."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from floorcycle.app.workflow.pipeline import run_project
from floorcycle.app.workflow.priced_plans import PricedPlan
from floorcycle.files.listings import wording
from floorcycle.files.listings.advice import what_to_do
from floorcycle.files.listings.extra_crew import extra_crews
from floorcycle.files.store import codec
from floorcycle.solve.engines.search import Search
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.revision import PricedOption, Revision
from floorcycle.tower.records.run import Request, Run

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
    """One way out, with the `plan` that publishing it would publish.

    `late_days` counts working days from the baseline's finish. `added_cost` and `added_days` count from the plan that
    stands. `mark` singles out the option that ranks first: by the days by which it misses pins, and then by cost.
    """

    option: str
    cost: str
    added_cost: Decimal
    proof: str
    finish: dt.date
    late_days: int
    added_days: int
    recovery: str
    mark: str
    advice: str
    plan: PricedPlan


@dataclass(frozen=True)
class Prices:
    options: tuple[Price, ...]
    warnings: tuple[str, ...]


def price(supposition: Supposition, progress: Callable[[str], None]) -> Prices:
    """Price each option as it would be published if the planner named it. Nothing is written."""
    folder, out, reports = supposition.folder, supposition.out, supposition.reports
    request = Request(folder, out, dry_run=True, supposed=reports, every_option=True)
    run = run_project(request, supposition.search, progress)
    offers = {_chosen(revision).option: (run, revision) for revision in run.alternatives}
    # Only a `recover` that is named gives back what was booked earlier, so that is a question of its own.
    if releases := bool(run.before and _has_bookings_ahead(run.before, run.revision.as_of)):
        named = run_project(replace(request, option="recover"), supposition.search, progress)
        offers["recover"] = named, named.revision
    options = {each.option: _chosen(offers[each.option][1]) for each in run.revision.options}
    best = min((each.missed_days, each.cost) for each in options.values())
    mark = "Cheapest" if best[1] == min(each.cost for each in options.values()) else "Best for the pins"
    prices = (
        _price(*offers[name], mark * ((each.missed_days, each.cost) == best), releases and name == "recover")
        for name, each in options.items()
    )
    return Prices(tuple(prices), run.warnings)


def _price(run: Run, revision: Revision, mark: str, releases: bool) -> Price:
    option, today, day = _chosen(revision), run.before or run.made[0], revision.calendar.day
    states = tuple(codec.to_state(each).decode() for each in (*run.made[:-1], revision))
    return Price(
        option.option,
        wording.money(option.cost),
        option.cost - (today.chosen.cost if today.chosen else 0),
        wording.proof(option),
        revision.finish_date,
        option.finish_day - revision.baseline_finish_day,
        day(revision.finish_date + dt.timedelta(1)) - day(today.finish_date + dt.timedelta(1)),
        wording.recovery(option, revision.project.floor_names),
        mark,
        what_to_do(option, revision.project.floor_names) + f" {RELEASES}" * releases,
        PricedPlan(run.basis, states, run.request.supposed, revision.standing_option),
    )


def _chosen(revision: Revision) -> PricedOption:
    assert revision.chosen
    return revision.chosen


def _has_bookings_ahead(revision: Revision, as_of: dt.date | None) -> bool:
    dates = [*(hired.last for hired in extra_crews(revision)), *(day.date for day in revision.days_off)]
    return any(date >= (as_of or date) for date in dates)
