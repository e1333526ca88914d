"""The runs of floorcycle's own deployments. They behave alike under `serve` and in a work pool."""

import datetime as dt
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import UUID

import httpx
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.responses import DeploymentResponse
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled

from floorcycle.flows.outcome import RunOutcome
from floorcycle.tasks.posted import PostedReport, file_posted

# The tags of a run that `serve` itself finds necessary, and of one that the planner's page asks for.
CATCH_UP, PLANNER = "catch-up", "planner"
WAITING = (StateType.SCHEDULED, StateType.PENDING)
UNDER_WAY = (StateType.PENDING, StateType.RUNNING, StateType.CANCELLING)
ACTIVE = (StateType.SCHEDULED, *UNDER_WAY)
SKIPPED, MERGED = "Skipped", "Merged"


def find_runs(client: SyncPrefectClient, deployment_ids: Iterable[UUID], states: Iterable[StateType]) -> list[FlowRun]:
    """Return these deployments' runs in these states, but for those that are scheduled for later."""
    if not (ids := list(deployment_ids)):
        return []
    wanted: dict[str, Any] = {"deployment_id": {"any_": ids}, "state": {"type": {"any_": list(states)}}}
    now = dt.datetime.now(dt.UTC)
    # Each deployment has some nights scheduled ahead. The margin is for a server whose clock is ahead.
    wanted["expected_start_time"] = {"before_": now + dt.timedelta(hours=1)}
    found = client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(wanted))
    return [run for run in found if run.state_type != StateType.SCHEDULED or (run.expected_start_time or now) <= now]


def is_automatic(run: FlowRun) -> bool:
    """Whether a schedule, an event or `serve` has started it, and no person."""
    return bool(run.auto_scheduled or run.parameters.get("event_id") or CATCH_UP in run.tags)


@dataclass(frozen=True)
class DeployedRun:
    """The flow run that this process carries out, and its deployment."""

    run: FlowRun
    deployment: DeploymentResponse

    @classmethod
    def of(cls, client: SyncPrefectClient, run: FlowRun) -> "DeployedRun | None":
        """Return None for a flow that was simply called, and for a deployment that leaves its folder open."""
        if not run.deployment_id:
            return None
        deployment = client.read_deployment(run.deployment_id)
        folder = (deployment.parameter_openapi_schema or {}).get("properties", {}).get("folder", {})
        return cls(run, deployment) if folder.get("readOnly") else None

    @property
    def is_paused(self) -> bool:
        """Whether it should not run. One that a person has started may go ahead."""
        return self.deployment.paused and is_automatic(self.run)

    def merge_waiting_runs(self, client: SyncPrefectClient, folder: Path, project: str) -> None:
        """Stand in for the due runs that ask for the same thing, since one run reads the whole inbox."""
        due = find_runs(client, [self.deployment.id], [StateType.SCHEDULED])
        alike = [run for run in due if _request(run) == _request(self.run) and PLANNER not in run.tags]
        posted = ((run.parameters.get("payload") or "", run.parameters.get("event_id") or "") for run in alike)
        file_posted(PostedReport(folder, project, str(payload), str(event_id)) for payload, event_id in posted)
        for run in alike:
            client.set_flow_run_state(run.id, Cancelled(name=MERGED, message=f"Flow run {self.run.id} does its work."))

    def record(self, client: SyncPrefectClient, outcome: RunOutcome) -> None:
        """The plan on disk is the product, so a failure to tell Prefect is none of the run."""
        with suppress(httpx.HTTPError, ObjectNotFound):
            client.update_flow_run_labels(self.run.id, dict(outcome.as_labels()))


def _request(run: FlowRun) -> dict[str, object]:
    return {name: value for name, value in run.parameters.items() if value and name not in ("payload", "event_id")}
