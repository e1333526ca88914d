"""Carries out flow runs and what-ifs for `serve`, one after another, with the solvers already loaded."""

import datetime as dt
import gc
import os
from collections.abc import Callable
from typing import TYPE_CHECKING
from uuid import UUID
from zoneinfo import ZoneInfo

from floorcycle.app.service.child import Message, Parent
from floorcycle.app.service.loading import load_the_steps, loading
from floorcycle.errors import FloorcycleError

if TYPE_CHECKING:
    from floorcycle.tower.records.run import Run


def main() -> None:
    parent = Parent()
    with loading():
        load_the_steps()
    from floorcycle.app.service import history

    while order := parent.receive():  # an empty one says to stop
        if "price" in order:
            parent.send(**price_what_if(order["price"], lambda text: parent.send(progress=text)))
        else:
            parent.send(**execute_flow_run(order["flow"], UUID(order["flow_run_id"]), order["overrides"]))
        gc.collect()  # each of Prefect's clients leaves an SSL context, whose size Python does not see
    history.flush()
    os._exit(0)


def execute_flow_run(flow_name: str, flow_run_id: UUID, overrides: Message) -> Message:
    """Run a flow, with `overrides` in place of whatever the flow run gives for those parameters."""
    from prefect.flow_engine import run_flow

    from floorcycle.app.service import history
    from floorcycle.app.service.batch import unexpected
    from floorcycle.flows.client import quick_client
    from floorcycle.flows.planning import nightly, on_report
    from floorcycle.tasks.pages import headline
    from floorcycle.tasks.record import RECORD, RunRecord

    record = RunRecord()
    RECORD.set(record)
    try:
        with quick_client() as client:
            flow_run = client.read_flow_run(flow_run_id)
        flow_run.parameters = flow_run.parameters | overrides
        run_flow(nightly if flow_name == nightly.name else on_report, flow_run)
    except (FloorcycleError, OSError) as error:
        return {"status": getattr(error, "exit_status", 1), "text": str(error)}
    except BaseException as error:  # Prefect's own signals are no Exceptions
        return {"status": 1, "text": unexpected(error)}
    finally:
        history.run_with_timeout(2, history.wait_for_events)
    if not (run := record.run):
        return {"status": 1, "text": "The flow run was stopped in Prefect."}
    notes = [*(f"Rejected: {fault}" for fault in run.rejected), *(f"Warning: {text}" for text in run.warnings)]
    return {
        "status": run.exit_status,
        "text": headline(run),
        "notes": notes,
        "due": next_due(run),
        "retry": run.needs_retry,
    }


def price_what_if(supposition: str, progress: Callable[[str], None]) -> Message:
    """Take a `Supposition` as JSON, and give its `Prices`, or the text of its failure."""
    from floorcycle.app.web.pricing import Supposition, price
    from floorcycle.files.store import codec

    try:
        return {"prices": codec.to_json(price(codec.from_json(Supposition, supposition.encode()), progress)).decode()}
    except (FloorcycleError, OSError) as error:
        return {"text": str(error)}


def next_due(run: "Run") -> float | None:
    """When the first waiting report falls due: once the last working day before its date has begun."""
    if not run.waiting:
        return None
    project = run.revision.project
    eve = project.calendar.date(project.calendar.day(min(report.reported_on for report in run.waiting)) - 1)
    return dt.datetime.combine(eve, project.operation.day_starts, ZoneInfo(project.operation.timezone)).timestamp()


if __name__ == "__main__":
    main()
