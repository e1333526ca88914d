"""A served project's flow runs in Prefect: which are due, claiming one, and seeing it through."""

import datetime as dt
from collections.abc import Iterable, Sequence
from contextlib import suppress
from uuid import UUID

import httpx
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import (
    FlowRunFilter,
    FlowRunFilterDeploymentId,
    FlowRunFilterState,
    FlowRunFilterStateType,
)
from prefect.client.schemas.objects import StateType
from prefect.client.schemas.responses import FlowRunResponse, SetStateStatus
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled, Crashed, Pending

from floorcycle.flows.client import quick_client
from floorcycle.service import history
from floorcycle.service.child import Child, ChildEndedError, Message

CANCEL_POLL_SECONDS = 2.0
UNDER_WAY = [StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]


def due(client: SyncPrefectClient, deployment_ids: Iterable[UUID]) -> list[FlowRunResponse]:
    """Oldest first. Asking also tells Prefect that these deployments are being served."""
    return client.get_scheduled_flow_runs_for_deployments(list(deployment_ids), dt.datetime.now(dt.UTC))


def claim(client: SyncPrefectClient, runs: Sequence[FlowRunResponse], nightly_id: UUID) -> FlowRunResponse | None:
    """One run reads the whole inbox, so it stands in for all that ask for the same thing."""
    first = next((run for run in runs if run.deployment_id == nightly_id), runs[0])
    if client.set_flow_run_state(first.id, Pending()).status != SetStateStatus.ACCEPT:
        return None
    for run in runs:
        if run is not first and _request(run) == _request(first):
            client.set_flow_run_state(run.id, Cancelled(name="Merged", message=f"Flow run {first.id} does its work."))
    return first


def execute(worker: Child, flow_name: str, flow_run_id: UUID) -> Message:
    worker.send({"flow": flow_name, "flow_run_id": str(flow_run_id)})
    try:
        while not (result := worker.receive(CANCEL_POLL_SECONDS)):
            if _is_cancelled(flow_run_id):
                worker.end()
                with suppress(ObjectNotFound):
                    history.set_final_state([flow_run_id], Cancelled(message="Cancelled in Prefect."))
                return {"status": 0, "text": "Cancelled in Prefect."}
    except ChildEndedError as error:
        text = f"The process of the flow run died ({error}), perhaps for lack of memory."
        history.set_final_state([flow_run_id], Crashed(message=text))
        return {"status": 1, "text": text}
    return result


def close_abandoned(client: SyncPrefectClient, deployment_ids: Iterable[UUID]) -> None:
    """Those that a killed `serve`, or a server that was down, left under way for ever."""
    abandoned = FlowRunFilter(
        deployment_id=FlowRunFilterDeploymentId(any_=list(deployment_ids)),
        state=FlowRunFilterState(type=FlowRunFilterStateType(any_=UNDER_WAY)),
    )
    for run in client.read_flow_runs(flow_run_filter=abandoned):
        client.set_flow_run_state(run.id, Crashed(message="Cut short. The next run finishes its work."), force=True)


def _request(run: FlowRunResponse) -> dict[str, object]:
    return {name: value for name, value in run.parameters.items() if value and name != "payload"}


def _is_cancelled(flow_run_id: UUID) -> bool:
    try:
        with quick_client() as client:
            return client.read_flow_run(flow_run_id).state_type in (StateType.CANCELLING, StateType.CANCELLED)
    except ObjectNotFound:
        return True
    except httpx.HTTPError:
        return False
