"""The planner's commands that solve."""

from typing import Annotated

import typer

from floorcycle.app.cli import options as shared
from floorcycle.app.cli.console import console, plain_failures, progress
from floorcycle.app.cli.options import SEARCH
from floorcycle.errors import NoPlanError
from floorcycle.solve.engines.search import Search
from floorcycle.tower.records.run import Request, Run


def plan(
    project: shared.ProjectFolder,
    out: shared.Out = None,
    time_limit: shared.TimeLimit = SEARCH["time_limit"],
    engine: shared.EngineName = SEARCH["engine"],
    seed: shared.Seed = SEARCH["seed"],
) -> None:
    """Choose crews, place buffers and publish the baseline."""
    with plain_failures():
        request = Request(project, shared.out_folder(project, out), follow="data")
        run_and_show(request, Search(time_limit, engine, seed))


def reschedule(
    project: shared.ProjectFolder,
    as_of: shared.AsOf = None,
    replay: shared.Replay = False,
    option: shared.NamedOption = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show the options and write nothing.")] = False,
    out: shared.Out = None,
    time_limit: shared.TimeLimit = SEARCH["time_limit"],
    engine: shared.EngineName = SEARCH["engine"],
    seed: shared.Seed = SEARCH["seed"],
) -> None:
    """Apply the delay reports, price the ways out and publish one."""
    with plain_failures():
        date = shared.as_of_date(as_of, project, replay)
        request = Request(project, shared.out_folder(project, out), date, replay, option, dry_run=dry_run)
        run_and_show(request, Search(time_limit, engine, seed))


def risk(
    project: shared.ProjectFolder,
    runs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=10**7, help="Monte Carlo runs.  [default: 10000, fewer on a huge tower]"),
    ] = None,
    as_of: shared.AsOf = None,
    out: shared.Out = None,
    time_limit: shared.TimeLimit = SEARCH["time_limit"],
    engine: shared.EngineName = SEARCH["engine"],
    seed: shared.Seed = SEARCH["seed"],
) -> None:
    """Forecast when each floor will end, and what drives the slip."""
    with plain_failures():
        from floorcycle.app.views.terminal_risk import show_forecast

        date, folder = shared.as_of_date(as_of, project), shared.out_folder(project, out)
        request = Request(project, folder, date, follow="nothing", refresh_forecast=True, forecast_runs=runs)
        run = run_quickly(request, Search(time_limit, engine, seed))
        assert run.forecast
        show_forecast(console(), run, run.forecast)


def _a_chance(share: float | None) -> float | None:
    if share is not None and not 0 < share < 1:
        raise typer.BadParameter("give a chance above 0 and below 1, such as 0.8.")
    return share


def advise(
    project: shared.ProjectFolder,
    finish_by: Annotated[str, typer.Option(metavar="DATE", help="The site is to end its last floor by this date.")],
    confidence: Annotated[
        float | None,
        typer.Option(
            metavar="CHANCE", callback=_a_chance, help="The chance that it must have.  [default: the project's, or 0.8]"
        ),
    ] = None,
    as_of: shared.AsOf = None,
    out: shared.Out = None,
    time_limit: shared.TimeLimit = SEARCH["time_limit"],
    engine: shared.EngineName = SEARCH["engine"],
    seed: shared.Seed = SEARCH["seed"],
) -> None:
    """Find the cheapest cycle and crews that will meet a date. It changes no plan."""
    with plain_failures():
        from floorcycle.app.views.terminal_advice import show_advice

        date, folder = shared.as_of_date(as_of, project), shared.out_folder(project, out)
        due = shared.typed_date("--finish-by", finish_by, project)
        request = Request(project, folder, date, follow="nothing", finish_by=due, confidence=confidence)
        run = run_quickly(request, Search(time_limit, engine, seed))
        assert run.advice
        show_advice(console(), run, run.advice)
        raise typer.Exit(0 if run.advice.chosen else NoPlanError.exit_status)


def compile_now() -> None:
    """Compile the annealers and simulators now, rather than on first use."""
    with plain_failures(), progress() as tell:
        from floorcycle.app.workflow.compiling import compile_kernels

        tell("Compiling, once per installation")
        compile_kernels()
    console().print("Compiled.")


def run_quickly(request: Request, search: Search) -> Run:
    """Run a project in this process, without Prefect, and show its progress."""
    with progress() as tell:
        from floorcycle.app.workflow.pipeline import run_project

        return run_project(request, search, tell)


def run_and_show(request: Request, search: Search) -> None:
    """Run a project, print the result, and exit with the run's status."""
    from floorcycle.app.views.terminal import show_run

    run = run_quickly(request, search)
    show_run(console(), run)
    raise typer.Exit(run.exit_status)
