"""Compiles the annealers and simulators ahead of need, by using each once."""

import tempfile
from pathlib import Path

from floorcycle.engines.search import Search
from floorcycle.model.run import Request
from floorcycle.workflow.pipeline import run_project
from floorcycle.workflow.starter import example_project, write_project
from floorcycle.workflow.steps import Progress

SHORT_SEARCH = Search(time_limit=0.2, engine="anneal")


def compile_kernels(progress: Progress) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "example")
        write_project(folder, example_project(folder.name))
        request = Request(folder, folder / "out", replay=True, refresh_forecast=True, forecast_runs=10)
        run_project(request, SHORT_SEARCH, progress)
