"""The two flows, and the chain of tasks that both run."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from prefect import State, flow, get_client
from prefect.context import FlowRunContext
from prefect.logging import get_run_logger
from prefect.runtime import flow_run
from prefect.states import Cancelled, Completed

from floorcycle.app.workflow.pipeline import Pipeline
from floorcycle.app.workflow.steps import solve_here
from floorcycle.config import defaults
from floorcycle.flows.outcome import RunOutcome
from floorcycle.flows.portfolio import read_project_info
from floorcycle.flows.runs import SKIPPED, DeployedRun
from floorcycle.solve.engines.search import Search
from floorcycle.tasks import pages
from floorcycle.tasks.cluster import dask_cluster
from floorcycle.tasks.record import RECORD, RunRecord
from floorcycle.tasks.steps import (
    buffer,
    file_report,
    forecast,
    ingest,
    mirror,
    notify,
    plan,
    present,
    publish,
    reschedule,
)
from floorcycle.tower.model.cycle import Engine
from floorcycle.tower.model.project import Option
from floorcycle.tower.records.run import Request

SEARCH = defaults()["search"]


def replan(pipeline: Pipeline) -> State[Any]:
    """Bring a project's plan up to date. Each call is a Prefect task; `Pipeline` knows which are needed."""
    pipeline = ingest(pipeline)
    if pipeline.needs_cycle:
        pipeline = plan(pipeline)
        pipeline = buffer(pipeline)
    if pipeline.draft:  # a new baseline
        pipeline = publish(pipeline)
    while pipeline.next_reschedule():
        pipeline = reschedule(pipeline)
        pipeline = publish(pipeline)
    if pipeline.needs_forecast:
        pipeline = forecast(pipeline)
    pipeline = present(pipeline)
    if pipeline.has_mirror:
        pipeline = mirror(pipeline)
    if pipeline.has_addresses:
        pipeline = notify(pipeline)
    return Completed(message=pages.headline(pipeline.result))


def _run_name() -> str:
    return f"{read_project_info(Path(flow_run.parameters['folder'])).label} {dt.datetime.now():%Y-%m-%d %H:%M:%S}"


@flow(name="floorcycle-nightly", flow_run_name=_run_name)
def nightly(
    folder: str,
    out: str | None = None,
    as_of: dt.date | None = None,
    replay: bool = False,
    option: Option | None = None,
    time_limit: float = SEARCH["time_limit"],
    engine: Engine = SEARCH["engine"],
    seed: int = SEARCH["seed"],
    dask: str | None = None,
    accept_loss: bool = False,
) -> State[Any]:
    """Plan if need be, apply the reports that are due, and forecast.

    Without `accept_loss`, the run fails if the project's files have lost a zone, or work that has reports.
    """
    request = Request(Path(folder), Path(out or Path(folder, "out")), as_of, replay, option, refresh_forecast=True)
    return _run(replace(request, accept_loss=accept_loss), Search(time_limit, engine, seed), dask)


@flow(name="floorcycle-on-report", flow_run_name=_run_name)
def on_report(
    folder: str,
    out: str | None = None,
    payload: str = "{}",
    time_limit: float = SEARCH["time_limit"],
    engine: Engine = SEARCH["engine"],
    seed: int = SEARCH["seed"],
    dask: str | None = None,
    event_id: str = "",
) -> State[Any]:
    """File the report that the event's payload carries, if any, and bring the plan up to date with the inbox.

    `event_id` names the event that started the run, if one did.
    """
    request = Request(Path(folder), Path(out or Path(folder, "out")), refresh_forecast=True, accept_loss=False)
    return _run(request, Search(time_limit, engine, seed), dask, payload, event_id)


def _run(request: Request, search: Search, dask: str | None, payload: str = "{}", event_id: str = "") -> State[Any]:
    """Replan, and leave the result with whoever asked: in the caller's record, or with a deployment's run."""
    context, record = FlowRunContext.get(), RECORD.get(RunRecord())
    assert context
    assert context.flow_run
    record.flow_run_id, token = context.flow_run.id, RECORD.set(record)
    with get_client(sync_client=True) as client:
        if deployed := DeployedRun.of(client, context.flow_run):
            fixed = deployed.deployment.parameters  # a caller can switch off Prefect's check of frozen parameters
            request, dask = replace(request, folder=Path(fixed["folder"]), out=Path(fixed["out"])), fixed["dask"]
        project = read_project_info(request.folder).name
        try:
            with _open_pipeline(request, search, dask, record) as pipeline:
                if payload != "{}":
                    pipeline = file_report(pipeline, project, payload, event_id)
                if deployed and deployed.is_paused:
                    return Cancelled(name=SKIPPED, message="Its deployment is paused.")
                if deployed:
                    deployed.merge_waiting_runs(client, request.folder, project)
                state, record.run = replan(pipeline), pipeline.result
        except Exception as error:
            if deployed:
                deployed.record(client, RunOutcome.of_failure(error, record.published))
            raise
        finally:
            RECORD.reset(token)
        if deployed:
            deployed.record(client, RunOutcome.of_run(record.run))
    return state


@contextmanager
def _open_pipeline(request: Request, search: Search, dask: str | None, record: RunRecord) -> Iterator[Pipeline]:
    """Make a pipeline that logs to Prefect, and solves here or on Dask."""
    log = get_run_logger()

    def progress(text: str) -> None:
        record.progress(text)
        log.info("%s", text)

    with (
        dask_cluster(dask, progress) if dask else nullcontext(solve_here) as solver,
        Pipeline(request, search, progress, solver) as pipeline,
    ):
        yield pipeline
