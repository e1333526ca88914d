"""A project's two deployments, and the automation that fires one of them on each report."""

import datetime as dt
import glob
import threading
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, cast
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments.runner import RunnerDeployment
from prefect.events import AutomationCore, EventTrigger, ResourceSpecification, RunDeployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron, Schedule
from prefect.types.entrypoint import EntrypointType
from prefect.utilities.annotations import freeze
from pydantic import ValidationError

from floorcycle.config.cron import why_prefect_refuses
from floorcycle.errors import FloorcycleError
from floorcycle.flows.client import quick_client
from floorcycle.flows.planning import nightly, on_report
from floorcycle.flows.portfolio import ProjectInfo, read_project_info
from floorcycle.tasks import names

# The payload travels as one JSON string, which nothing renders again.
FROM_THE_EVENT = {
    "payload": f"{{{{ (event.payload | tojson | string)[:{names.MOST_PAYLOAD_CHARACTERS}] }}}}",
    "event_id": "{{ event.id }}",
}
SERVED_LATELY = dt.timedelta(seconds=10)
_ONE_AT_A_TIME = threading.Lock()  # or the writes of several projects keep refusing each other in SQLite


class ScheduleError(FloorcycleError):
    """Prefect cannot run the project's nightly schedule."""


class Deployments(NamedTuple):
    nightly: UUID
    on_report: UUID


def deploy(folder: str | Path, work_pool: str, out: str | Path | None = None, **parameters: Any) -> Deployments:
    """Have a work pool's workers run a project. They need floorcycle installed, and these paths."""
    info = read_project_info(Path(folder).resolve())
    if not info.cron:
        raise FloorcycleError(f"{info.folder} has no valid project.toml. `floorcycle check` says why.")
    return register(info, info.out(Path(out).resolve() if out else None, False), parameters, work_pool)


def register(info: ProjectInfo, out: Path, parameters: Mapping[str, Any], work_pool: str | None = None) -> Deployments:
    """Make or update a project's deployments. Raises ScheduleError before it has changed anything."""
    wanted = definitions(info, out, parameters, work_pool)
    with _ONE_AT_A_TIME, quick_client() as client:
        _refuse_a_name_in_use(client, info)
        ids = Deployments(*(cast(UUID, deployment.apply()) for deployment in wanted))
        _fire_on_reports(client, info, ids.on_report)
    return ids


def definitions(
    info: ProjectInfo, out: Path, parameters: Mapping[str, Any], work_pool: str | None = None
) -> list[RunnerDeployment]:
    """Return the nightly deployment and the one for reports. Whoever starts a run cannot choose folders or cluster."""
    fixed = {"folder": str(info.folder), "out": str(out), "dask": parameters.get("dask")}
    common: dict[str, Any] = {
        "parameters": {**parameters, **{name: freeze(value) for name, value in fixed.items()}},
        "paused": None,  # an operator's pause outlasts a restart
        "tags": ["floorcycle"],
        "version_type": "prefect:simple",  # or Prefect describes whichever git repository it was started in
        "work_pool_name": work_pool,
        "entrypoint_type": EntrypointType.MODULE_PATH,
    }
    schedules = [_schedule(info.cron, info.timezone)] if info.cron else None
    return [
        cast(RunnerDeployment, nightly.to_deployment(info.label, schedules=schedules, **common)),
        cast(RunnerDeployment, on_report.to_deployment(info.label, **common)),
    ]


def unschedule(ids: Deployments) -> None:
    """Remove the nightly schedule."""
    with quick_client() as client:
        for schedule in client.read_deployment_schedules(ids.nightly):
            if schedule.slug == "nightly":
                client.delete_deployment_schedule(ids.nightly, schedule.id)


def retire(info: ProjectInfo, ids: Deployments) -> None:
    """For a name that the project no longer has. Its past runs stay."""
    with quick_client() as client:
        for automation in client.read_automations_by_name(_automation_name(info)):
            client.delete_automation(automation.id)
        for deployment_id in ids:
            with suppress(ObjectNotFound):
                client.delete_deployment(deployment_id)


def missing(client: SyncPrefectClient, ids: Collection[UUID]) -> set[UUID]:
    """Those that were deleted, or lost with the server's database."""
    gone = set()
    for deployment_id in ids:
        try:
            client.read_deployment(deployment_id)
        except ObjectNotFound:
            gone.add(deployment_id)
    return gone


def _schedule(cron: str, timezone: str) -> Schedule:
    if cause := why_prefect_refuses(cron):
        raise ScheduleError(cause)
    try:
        CronSchedule(cron=cron, timezone=timezone)
    except ValidationError as error:
        raise ScheduleError(f'Prefect cannot run the schedule "{cron}": {error.errors()[0]["msg"]}') from None
    return Cron(cron, timezone=timezone, slug="nightly")


def _refuse_a_name_in_use(client: SyncPrefectClient, info: ProjectInfo) -> None:
    with suppress(ObjectNotFound):
        other = client.read_deployment_by_name(f"{on_report.name}/{info.label}")
        folder = other.parameters.get("folder")
        is_served = other.last_polled and dt.datetime.now(dt.UTC) - other.last_polled < SERVED_LATELY
        if is_served and folder != str(info.folder):
            raise FloorcycleError(f'Another "{info.name}" is being served, from {folder}. Give each its own name.')


def _fire_on_reports(client: SyncPrefectClient, info: ProjectInfo, deployment_id: UUID) -> None:
    """Not a trigger of the deployment: Prefect deletes and remakes those on each update, and misses events between."""
    about = glob.escape(names.resource_id(info.name))
    parameters = {name: {"__prefect_kind": "jinja", "template": text} for name, text in FROM_THE_EVENT.items()}
    action = RunDeployment(source="selected", deployment_id=deployment_id, parameters=parameters, job_variables=None)
    automation = AutomationCore(
        name=_automation_name(info),
        trigger=EventTrigger(expect={names.REPORT_FILED}, match=ResourceSpecification({"prefect.resource.id": about})),
        actions=[action],
    )
    if known := client.read_automations_by_name(automation.name):
        if (known[0].trigger, known[0].actions, known[0].enabled) != (automation.trigger, automation.actions, True):
            client.update_automation(known[0].id, automation)
    else:
        client.create_automation(automation)


def _automation_name(info: ProjectInfo) -> str:
    return f"floorcycle report for {info.label}"
