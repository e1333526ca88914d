"""How a deployment's run ended. The run leaves this as a label in Prefect, and `serve` reads it there."""

import datetime as dt
import json
from dataclasses import asdict, dataclass, field
from zoneinfo import ZoneInfo

from prefect.client.schemas.objects import FlowRun, StateType

from floorcycle.errors import FloorcycleError
from floorcycle.files.listings.printing import LONG_LIST, shortened
from floorcycle.tasks.pages import headline
from floorcycle.tower.records.run import Run

LABEL = "floorcycle.outcome"


@dataclass(frozen=True)
class RunOutcome:
    """`may_pass` says that another try may do better with the same files. `next_due` is in seconds since the epoch."""

    text: str
    has_failed: bool = False
    may_pass: bool = False
    notes: list[str] = field(default_factory=list)
    next_due: float | None = None

    @classmethod
    def of_run(cls, run: Run) -> "RunOutcome":
        """What a flow run tells its caller about a run."""
        notes = [*(f"Rejected: {fault}" for fault in run.rejected), *(f"Warning: {text}" for text in run.warnings)]
        return cls(headline(run), False, run.needs_retry, shortened(notes, LONG_LIST), next_due(run))

    @classmethod
    def of_failure(cls, error: Exception, published: int | None) -> "RunOutcome":
        """`published` is the last revision that the run made before it failed."""
        head = f"Failed after publishing revision {published}, which stands."
        lines = ["Failed, and nothing was published." if published is None else head, *explain(error).splitlines()]
        return cls("\n".join(shortened(lines, LONG_LIST)), True, getattr(error, "exit_status", 1) == 1)

    @classmethod
    def read(cls, flow_run: FlowRun) -> "RunOutcome":
        """Return what an ended run has left, or else what Prefect knows of it."""
        if isinstance(label := (flow_run.labels or {}).get(LABEL), str):
            return cls(**json.loads(label))
        has_failed = flow_run.state_type in (StateType.FAILED, StateType.CRASHED)
        message = flow_run.state.message if flow_run.state else None
        return cls(f"{flow_run.state_name}. {message or ''}".strip(), has_failed, has_failed)

    def as_labels(self) -> dict[str, str]:
        """The outcome as a label for Prefect's flow run."""
        return {LABEL: json.dumps(asdict(self))}


def explain(error: BaseException) -> str:
    """Say why a flow has failed."""
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    if isinstance(error, FloorcycleError | OSError):
        return str(error)
    return f"Unexpected {type(error).__name__}: {error}. The flow run's log in Prefect has the traceback."


def next_due(run: Run) -> float | None:
    """When the first waiting report falls due: once the last working day before its date has begun."""
    if not run.waiting:
        return None
    project = run.revision.project
    eve = project.calendar.date(project.calendar.day(min(report.reported_on for report in run.waiting)) - 1)
    return dt.datetime.combine(eve, project.operation.day_starts, ZoneInfo(project.operation.timezone)).timestamp()
