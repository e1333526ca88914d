"""The pipeline's steps as Prefect tasks.

Each takes the `Pipeline` and hands it on. Prefect draws an arrow to a task from the one that returned its argument.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.logging import get_run_logger
from prefect.runtime import task_run

from floorcycle.app.workflow.pipeline import Pipeline
from floorcycle.tasks import announcing, inbox, retries
from floorcycle.tasks.posted import PostedReport, file_posted
from floorcycle.tasks.record import RECORD, RunRecord


def step(work: Callable[..., None], **options: Any) -> Task[..., Pipeline]:
    """Make a task of a step."""

    @wraps(work)
    def run(pipeline: Pipeline, *arguments: Any) -> Pipeline:
        RECORD.get(RunRecord()).task_run_ids.add(task_run.id)
        work(pipeline, *arguments)
        return pipeline

    # Prefect's default cache would hash every input, and go stale when a file changes.
    return task(cache_policy=NO_CACHE, persist_result=False, **options)(run)


def disk_step(work: Callable[..., None]) -> Task[..., Pipeline]:
    """Make a task that is tried again when a drive stumbles."""
    return step(
        work,
        retries=len(retries.DELAYS_SECONDS),
        retry_delay_seconds=retries.DELAYS_SECONDS,
        retry_condition_fn=retries.after_a_transient_fault,
    )


@disk_step
def file_report(pipeline: Pipeline, project: str, payload: str, event_id: str) -> None:
    """File the report that an event carries."""
    file_posted([PostedReport(pipeline.request.folder, project, payload, event_id)])


@disk_step
def ingest(pipeline: Pipeline) -> None:
    """Wait for files that are being saved. Read the project, its reports and the plan that stands."""
    pipeline.ingest(inbox.read_finished)


@step
def plan(pipeline: Pipeline) -> None:
    """Choose the typical floor's crews and working time."""
    pipeline.plan()


@step
def buffer(pipeline: Pipeline) -> None:
    """Place the time buffers."""
    pipeline.buffer()


@step
def reschedule(pipeline: Pipeline) -> None:
    """Apply the reports that are due, and choose among the options."""
    pipeline.reschedule()


@disk_step
def publish(pipeline: Pipeline) -> None:
    """Store the new revision, and announce it."""
    if not (revision := pipeline.draft):
        return
    previous, folder = pipeline.current, pipeline.store.folder(revision.number)
    is_new = not folder.exists()
    try:
        pipeline.publish()
    finally:
        if is_new and folder.exists():  # it stands, even if the disk filled before latest/ had caught up
            RECORD.get(RunRecord()).published = revision.number
            announcing.announce_revision(revision, previous, folder)


@step
def forecast(pipeline: Pipeline) -> None:
    """Simulate the risk of the plan that stands."""
    pipeline.forecast()


@disk_step
def present(pipeline: Pipeline) -> None:
    """Write the report and the rest of latest/, and announce newly rejected rows and milestones at risk."""
    known, last_forecast = announcing.rejected_so_far(pipeline.store), pipeline.store.forecast()
    pipeline.present()
    announcing.announce_run(pipeline.result, known)
    announcing.announce_milestones(pipeline.result, last_forecast)


@step
def mirror(pipeline: Pipeline) -> None:
    """Copy to the project's mirror what it lacks."""
    _log_new_warnings(pipeline, pipeline.mirror)


@step
def notify(pipeline: Pipeline) -> None:
    """Tell the firms whose near dates have moved."""
    _log_new_warnings(pipeline, pipeline.notify)


def _log_new_warnings(pipeline: Pipeline, work: Callable[[], None]) -> None:
    known = len(pipeline.result.warnings)
    work()
    for warning in pipeline.result.warnings[known:]:
        get_run_logger().warning("%s", warning)
