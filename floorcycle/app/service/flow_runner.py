"""Prefect's own runner, which starts a process for each due run of the served deployments."""

import asyncio
import os
import threading
from pathlib import Path

from prefect.runner import Runner

from floorcycle.app.service.child import Parent
from floorcycle.flows.deployments import definitions
from floorcycle.flows.portfolio import ProjectInfo
from floorcycle.solve.engines.search import cores

POLL_SECONDS = 0.5


def run_flows(parent: Parent) -> None:
    """Each message from `serve` names a project to take on, or one whose name or schedule has changed."""
    # At least three runs: one long search, the next run of its project, and one of another project.
    limit = max(cores() // 2, 3)
    runner = Runner("floorcycle", POLL_SECONDS, prefetch_seconds=0, limit=limit, pause_on_shutdown=False)

    def take_on_a_project() -> None:
        order = parent.receive()
        info = ProjectInfo(Path(order["folder"]), order["name"], order["cron"], order["timezone"])
        for deployment in definitions(info, Path(order["out"]), order["parameters"]):
            runner.add_deployment(deployment)

    def take_on_more() -> None:
        try:
            while True:
                take_on_a_project()
        finally:
            os._exit(1)  # `serve` starts another runner

    take_on_a_project()  # the first comes once the API is up
    threading.Thread(target=take_on_more, daemon=True).start()
    asyncio.run(runner.start())
