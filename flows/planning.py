"""The two flows. Each hands the pipeline Prefect's tasks for its steps."""

import datetime as dt
from collections.abc import Callable
from contextlib import nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import State, flow
from prefect.context import FlowRunContext
from prefect.logging import get_run_logger
from prefect.states import Completed

from floorcycle.config import defaults
from floorcycle.engines.search import Search
from floorcycle.flows.portfolio import read_profile
from floorcycle.model.cycle import Engine
from floorcycle.model.project import Option
from floorcycle.model.run import Request, Run
from floorcycle.tasks import pages, steps
from floorcycle.tasks.cluster import dask_cluster
from floorcycle.workflow.pipeline import run_project

SEARCH = defaults()["search"]


@dataclass
class Onlooker:
    """What the caller of a flow in this process learns of it. A `Run` is too large to be the flow's result."""

    progress: Callable[[str], None] = lambda _: None
    flow_run_id: UUID | None = None
    task_count: int = 0
    run: Run | None = None


ONLOOKER: ContextVar[Onlooker] = ContextVar("onlooker")


def _run_name() -> str:
    context = FlowRunContext.get()
    assert context
    assert context.parameters
    return f"{read_profile(Path(context.parameters['folder'])).label} {dt.datetime.now():%Y-%m-%d %H:%M:%S}"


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
    return _chain_tasks(request, Search(time_limit, engine, seed), dask)


@flow(name="floorcycle-on-report", flow_run_name=_run_name)
def on_report(
    folder: str,
    out: str | None = None,
    payload: str = "{}",
    time_limit: float = SEARCH["time_limit"],
    engine: Engine = SEARCH["engine"],
    seed: int = SEARCH["seed"],
    dask: str | None = None,
) -> State[Any]:
    """File the report that the event's payload carries, if any, and bring the plan up to date with the inbox."""
    steps.file_report(Path(folder), payload)
    request = Request(Path(folder), Path(out or Path(folder, "out")), refresh_forecast=True)
    return _chain_tasks(request, Search(time_limit, engine, seed), dask)


def _chain_tasks(request: Request, search: Search, dask: str | None) -> State[Any]:
    onlooker, log, context = ONLOOKER.get(Onlooker()), get_run_logger(), FlowRunContext.get()
    onlooker.flow_run_id = context.flow_run.id if context and context.flow_run else None

    def progress(text: str) -> None:
        onlooker.progress(text)
        log.info("%s", text)

    def count_task() -> None:
        onlooker.task_count += 1

    with dask_cluster(dask, progress) if dask else nullcontext(steps.solve_here) as solver:
        onlooker.run = run_project(request, search, progress, steps.as_steps(solver, count_task))
    return Completed(message=pages.headline(onlooker.run))
