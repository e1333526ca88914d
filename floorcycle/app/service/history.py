"""Leaves Prefect's record of the flow runs complete before a process ends."""

import threading
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any
from uuid import UUID

from prefect import State
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from floorcycle.flows.client import quick_client

PAGE = 200


def run_with_timeout(seconds: float, work: Callable[[], object]) -> None:
    """For the way out, which a server that is slow or gone must not block."""

    def quietly() -> None:
        with suppress(Exception):
            work()

    thread = threading.Thread(target=quietly, daemon=True)
    thread.start()
    thread.join(seconds)


def wait_for_events() -> None:
    """Wait until the queued events are sent. Logs follow within seconds, if the process lives."""
    EventsWorker.instance().wait_until_empty()


def flush() -> None:
    """Send all events and logs, before the process ends. It stops Prefect's senders, whose memory is never freed."""
    EventsWorker.drain_all(at_exit=False)
    APILogWorker.drain_all(at_exit=False)


def wait_for_tasks(flow_run_id: UUID, task_count: int) -> None:
    """A server takes in task runs some time after it was sent them."""
    of_the_run = FlowRunFilter(id=FlowRunFilterId(any_=[flow_run_id]))
    with quick_client() as client:
        while True:
            tasks = [
                task
                for offset in range(0, task_count, PAGE)
                for task in client.read_task_runs(flow_run_filter=of_the_run, limit=PAGE, offset=offset)
            ]
            if sum(bool(task.state and task.state.is_final()) for task in tasks) >= task_count:
                return
            time.sleep(0.1)


def set_final_state(flow_run_ids: Collection[UUID], state: State[Any]) -> None:
    with quick_client() as client:
        for flow_run_id in flow_run_ids:
            client.set_flow_run_state(flow_run_id, state, force=True)
