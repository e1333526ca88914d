"""A served project's flow runs in Prefect: which are due, claiming one, and executing it."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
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
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.responses import FlowRunResponse, SetStateStatus
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled, Crashed, Pending

from floorcycle.app.service import history
from floorcycle.app.service.child import Child, ChildEndedError, Message
from floorcycle.app.web.pricing import Prices, Supposition
from floorcycle.errors import FloorcycleError
from floorcycle.files.store import codec
from floorcycle.flows.client import quick_client
from floorcycle.flows.deployments import FROM_THE_EVENT, paused

CANCEL_POLL_SECONDS = 2.0
CATCH_UP, PLANNER = "catch-up", "planner"
UNDER_WAY = [StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]


def due(client: SyncPrefectClient, deployment_ids: Iterable[UUID]) -> list[FlowRunResponse]:
    """Oldest first. Asking also tells Prefect that these deployments are being served."""
    return client.get_scheduled_flow_runs_for_deployments(list(deployment_ids), dt.datetime.now(dt.UTC))


def create(client: SyncPrefectClient, deployment_id: UUID) -> None:
    """Start a run that `serve` itself finds necessary."""
    client.create_flow_run_from_deployment(deployment_id, tags=[CATCH_UP])


def create_claimed(client: SyncPrefectClient, deployment_id: UUID, parameters: Message) -> FlowRun:
    """Make a run that the planner asked for. It is never due, so only the caller executes it."""
    return client.create_flow_run_from_deployment(deployment_id, parameters=parameters, state=Pending(), tags=[PLANNER])


def skip_paused(client: SyncPrefectClient, runs: Sequence[FlowRunResponse]) -> list[FlowRunResponse]:
    """Cancel and return the runs that a paused deployment should not have. One that a person started may go ahead."""
    automatic = [run for run in runs if run.auto_scheduled or run.parameters.get("event_id") or CATCH_UP in run.tags]
    stopped = paused(client, {run.deployment_id for run in automatic if run.deployment_id})
    skipped = [run for run in automatic if run.deployment_id in stopped]
    for run in skipped:
        client.set_flow_run_state(run.id, Cancelled(name="Skipped", message="Its deployment is paused."))
    return skipped


def claim(client: SyncPrefectClient, runs: Sequence[FlowRunResponse], nightly_id: UUID) -> FlowRunResponse | None:
    """One run reads the whole inbox, so it stands in for all that ask for the same thing."""
    first = next((run for run in runs if run.deployment_id == nightly_id), runs[0])
    if client.set_flow_run_state(first.id, Pending()).status != SetStateStatus.ACCEPT:
        return None
    for run in runs:
        if run is not first and _request(run) == _request(first):
            client.set_flow_run_state(run.id, Cancelled(name="Merged", message=f"Flow run {first.id} does its work."))
    return first


def execute(worker: Child, flow_name: str, flow_run_id: UUID, overrides: Message) -> Message:
    """Have a worker run a flow, and wait for its result. A run that is cancelled in Prefect ends its worker."""
    worker.send({"flow": flow_name, "flow_run_id": str(flow_run_id), "overrides": overrides})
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


def price(worker: Child, supposition: Supposition, progress: Callable[[str], None]) -> Prices:
    """Have a worker make a dry run, which is no flow run since it writes nothing. Raises FloorcycleError."""
    worker.send({"price": codec.to_json(supposition).decode()})
    try:
        while "progress" in (answer := worker.receive() or {}):
            progress(answer["progress"])
    except ChildEndedError as error:
        raise FloorcycleError(f"The process that priced it died ({error}), perhaps for lack of memory.") from None
    if "prices" not in answer:
        raise FloorcycleError(answer["text"])
    return codec.from_json(Prices, answer["prices"].encode())


def close_abandoned(client: SyncPrefectClient, deployment_ids: Iterable[UUID]) -> None:
    """Those that a killed `serve`, or a server that was down, left under way for ever."""
    abandoned = FlowRunFilter(
        deployment_id=FlowRunFilterDeploymentId(any_=list(deployment_ids)),
        state=FlowRunFilterState(type=FlowRunFilterStateType(any_=UNDER_WAY)),
    )
    for run in client.read_flow_runs(flow_run_filter=abandoned):
        client.set_flow_run_state(run.id, Crashed(message="Cut short. The next run finishes its work."), force=True)


def _request(run: FlowRunResponse) -> dict[str, object]:
    return {name: value for name, value in run.parameters.items() if value and name not in FROM_THE_EVENT}


def _is_cancelled(flow_run_id: UUID) -> bool:
    try:
        with quick_client() as client:
            return client.read_flow_run(flow_run_id).state_type in (StateType.CANCELLING, StateType.CANCELLED)
    except ObjectNotFound:
        return True
    except httpx.HTTPError:
        return False
