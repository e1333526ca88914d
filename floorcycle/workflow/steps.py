"""The steps. Only `ingest` and `publish` touch a disk, so the others can run on any machine."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from floorcycle.buffering import place_buffers
from floorcycle.engines.search import Search
from floorcycle.errors import BrokenPlanError
from floorcycle.model.audit import revision_faults
from floorcycle.model.cycle import Cycle, StaticPlan
from floorcycle.model.forecast import Forecast
from floorcycle.model.inputs import Inputs
from floorcycle.model.project import TypicalFloor
from floorcycle.model.revision import Revision
from floorcycle.model.run import Run
from floorcycle.planning import plan_static
from floorcycle.readers import read_project
from floorcycle.rescheduling.revise import Brief, revise
from floorcycle.store.folder import Store
from floorcycle.views.page import render

Progress = Callable[[str], None]


def forecast(revision: Revision, runs: int, seed: int, today: int | None) -> Forecast:
    from floorcycle import risk  # loads Numba, which most commands do not need

    return risk.forecast(revision, runs, seed, today)


def publish(store: Store, revision: Revision, inputs: Mapping[str, bytes]) -> None:
    if fault := next(revision_faults(revision), None):
        raise BrokenPlanError(f"Revision {revision.number} failed its last check, so it was not published: {fault}")
    store.publish(revision, inputs)


def present(store: Store, run: Run) -> None:
    """Write what `latest/` holds besides the revision's own tables."""
    store.put_rejected(run.revision, run.rejected)
    if run.forecast and run.forecast.revision == run.revision.number:
        store.put_forecast(run.revision, run.forecast)
    store.put_latest({"report.html": render(run).encode(errors="replace")})


@dataclass(frozen=True)
class Steps:
    ingest: Callable[[Path], Inputs] = read_project
    plan: Callable[[TypicalFloor, Search, Progress], StaticPlan] = plan_static
    buffer: Callable[[TypicalFloor, StaticPlan, int], Cycle] = place_buffers
    reschedule: Callable[[Brief, Search, Progress], Revision] = revise
    forecast: Callable[[Revision, int, int, int | None], Forecast] = forecast
    publish: Callable[[Store, Revision, Mapping[str, bytes]], None] = publish
    present: Callable[[Store, Run], None] = present
