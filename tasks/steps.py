"""The pipeline's steps as Prefect tasks."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Protocol, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.utilities.annotations import quote

from floorcycle.engines.search import Search
from floorcycle.model.cycle import Cycle, StaticPlan
from floorcycle.model.forecast import Forecast
from floorcycle.model.inputs import Inputs
from floorcycle.model.project import TypicalFloor
from floorcycle.model.revision import Revision
from floorcycle.model.run import Run
from floorcycle.rescheduling.revise import Brief
from floorcycle.store.folder import Store
from floorcycle.tasks import announcing, inbox, retries
from floorcycle.workflow.steps import Progress, Steps

T = TypeVar("T")
CORE = Steps()

# Prefect's default cache would hash every input, and go stale when a file changes.
step = task(cache_policy=NO_CACHE, persist_result=False)
disk_step = task(
    cache_policy=NO_CACHE,
    persist_result=False,
    retries=len(retries.DELAYS_SECONDS),
    retry_delay_seconds=retries.DELAYS_SECONDS,
    retry_condition_fn=retries.after_a_passing_fault,
)


class Solver(Protocol):
    """Where the computing is done. `progress`, if given, is the work's last argument."""

    def __call__(self, work: Callable[..., T], *arguments: Any, progress: Progress | None = None) -> T: ...


def solve_here(work: Callable[..., T], *arguments: Any, progress: Progress | None = None) -> T:
    return work(*arguments, progress) if progress else work(*arguments)


@disk_step
def file_report(folder: Path, payload: str) -> Path | None:
    return inbox.file_posted(folder, payload)


@disk_step
def ingest(folder: Path) -> Inputs:
    return inbox.read_finished(folder)


@step
def plan(solver: Solver, typical: TypicalFloor, search: Search, progress: Progress) -> StaticPlan:
    return solver(CORE.plan, typical, search, progress=progress)


@step
def buffer(solver: Solver, typical: TypicalFloor, static: StaticPlan, seed: int) -> Cycle:
    return solver(CORE.buffer, typical, static, seed)


@step
def reschedule(solver: Solver, brief: Brief, search: Search, progress: Progress) -> Revision:
    return solver(CORE.reschedule, brief, search, progress=progress)


@disk_step
def publish(store: Store, revision: Revision, inputs: Mapping[str, bytes]) -> None:
    previous = store.read(revision.number - 1) if revision.number - 1 in store.numbers() else None
    CORE.publish(store, revision, inputs)
    announcing.announce_revision(revision, previous, store.folder(revision.number))


@step
def forecast(solver: Solver, revision: Revision, runs: int, seed: int, today: int | None) -> Forecast:
    return solver(CORE.forecast, revision, runs, seed, today)


@disk_step
def present(store: Store, run: Run) -> None:
    known = announcing.rejected_so_far(store)
    CORE.present(store, run)
    announcing.announce_run(run, known)


def as_steps(solver: Solver, on_call: Callable[[], None]) -> Steps:
    def called(step: Task[..., T], *first: Any) -> Callable[..., T]:
        def call(*arguments: Any) -> T:
            on_call()
            # Quoted, or Prefect would search a whole tower's data for futures.
            return step(*map(quote, (*first, *arguments)))

        return call

    return Steps(
        ingest=called(ingest),
        plan=called(plan, solver),
        buffer=called(buffer, solver),
        reschedule=called(reschedule, solver),
        forecast=called(forecast, solver),
        publish=called(publish),
        present=called(present),
    )
