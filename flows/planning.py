"""The two flows, and the chain of tasks that both run."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from prefect import State, flow
from prefect.context import FlowRunContext
from prefect.logging import get_run_logger
from prefect.states import Completed

from floorcycle.app.workflow.pipeline import Pipeline
from floorcycle.app.workflow.steps import solve_here
from floorcycle.config import defaults
from floorcycle.flows.portfolio import read_project_info
from floorcycle.solve.engines.search import Search
from floorcycle.tasks import pages
from floorcycle.tasks.cluster import dask_cluster
from floorcycle.tasks.record import RECORD, RunRecord
from floorcycle.tasks.steps import buffer, file_report, forecast, ingest, mirror, plan, present, publish, reschedule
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
    return Completed(message=pages.headline(pipeline.result))


def _run_name() -> str:
    context = FlowRunContext.get()
    assert context
    assert context.parameters
    return f"{read_project_info(Path(context.parameters['folder'])).label} {dt.datetime.now():%Y-%m-%d %H:%M:%S}"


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
) -> State[Any]:
    """Plan if need be, apply the reports that are due, and forecast."""
    request = Request(Path(folder), Path(out or Path(folder, "out")), as_of, replay, option, refresh_forecast=True)
    with _open_pipeline(request, Search(time_limit, engine, seed), dask) as pipeline:
        return replan(pipeline)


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
    request = Request(Path(folder), Path(out or Path(folder, "out")), refresh_forecast=True)
    with _open_pipeline(request, Search(time_limit, engine, seed), dask) as pipeline:
        return replan(file_report(pipeline, payload))


@contextmanager
def _open_pipeline(request: Request, search: Search, dask: str | None) -> Iterator[Pipeline]:
    """Make a pipeline that logs to Prefect, solves here or on Dask, and leaves its result in the caller's record."""
    record, log, context = RECORD.get(RunRecord()), get_run_logger(), FlowRunContext.get()
    record.flow_run_id = context.flow_run.id if context and context.flow_run else None

    def progress(text: str) -> None:
        record.progress(text)
        log.info("%s", text)

    with (
        dask_cluster(dask, progress) if dask else nullcontext(solve_here) as solver,
        Pipeline(request, search, progress, solver) as pipeline,
    ):
        yield pipeline
        record.run = pipeline.result
