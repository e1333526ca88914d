"""The work of the steps that have no package of their own, and the choice of where computing is done."""

import datetime as dt
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Protocol, TypeVar

from floorcycle.app.views.page import render
from floorcycle.app.workflow.clock import today_for
from floorcycle.errors import BrokenPlanError
from floorcycle.files.readers.project import read_with_cycle
from floorcycle.files.store.folder import Store
from floorcycle.solve.engines.search import Search
from floorcycle.tower.model.project import Operation, Project
from floorcycle.tower.records.advice import Advice, Target
from floorcycle.tower.records.audit import revision_faults
from floorcycle.tower.records.forecast import Forecast
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.records.run import Run

T = TypeVar("T")
Progress = Callable[[str], None]


class Solver(Protocol):
    """Where the computing is done. `progress`, if given, is the work's last argument."""

    def __call__(self, work: Callable[..., T], *arguments: Any, progress: Progress | None = None) -> T: ...


def solve_here(work: Callable[..., T], *arguments: Any, progress: Progress | None = None) -> T:
    """Do the work in this process."""
    return work(*arguments, progress) if progress else work(*arguments)


def forecast(revision: Revision, runs: int, seed: int, today: int | None, operation: Operation) -> Forecast:
    """Simulate the rest of the tower from a revision."""
    from floorcycle.tower import risk  # loads Numba, which most commands do not need

    return risk.forecast(revision, runs, seed, today, operation.learn, operation.confidence)


def advise(run: Run, project: Project, as_of: dt.date, search: Search, progress: Progress) -> Advice:
    """Search for the cheapest cycle and crews that meet the requested date."""
    from floorcycle.tower import advising  # loads Numba

    request = run.request
    assert request.finish_by
    target = Target(request.finish_by, request.confidence or project.operation.confidence)
    project_at = partial(read_with_cycle, request.folder)
    return advising.advise(run.revision, project, project_at, as_of, target, search, progress)


def publish(store: Store, revision: Revision, inputs: Mapping[str, bytes]) -> None:
    """Check a revision against the rules once more, and store it."""
    if fault := next(revision_faults(revision), None):
        raise BrokenPlanError(f"Revision {revision.number} failed its last check, so it was not published: {fault}")
    store.publish(revision, inputs)


def present(store: Store, run: Run) -> list[str]:
    """Complete `latest/`. Returns a warning for each file there that another program keeps from being replaced."""
    held = store.mend() + store.put_rejected(run.revision, run.rejected)
    if run.forecast and run.forecast.revision == run.revision.number:
        held += store.put_forecast(run.revision, run.forecast)
    if run.advice and run.request.finish_by:
        held += store.put_advice(run.revision, run.advice)
    held += store.put_report(render(run).encode(errors="replace"))
    return [
        f"{store.latest / name} is out of date, because another program holds it open. The next run replaces it."
        for name in dict.fromkeys(held)
    ]


def mirror(store: Store, url: str, project_folder: Path) -> list[str]:
    """Bring the mirror up to date. Returns a warning for whatever kept it behind."""
    from floorcycle.files.store.mirror import update_mirror  # loads fsspec, which most projects do not need

    return update_mirror(store, url if "://" in url else str(project_folder / url))


def notify(store: Store, run: Run) -> list[str]:
    """Tell the firms whose near dates have moved. Returns a warning for each message that is not sent yet."""
    from floorcycle.app.firms.sending import tell_firms  # loads Apprise, which most projects do not need

    before = run.before.number if run.before else None
    return tell_firms(run.request.folder, store, before, today_for(run.revision))
