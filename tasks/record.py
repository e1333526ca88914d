"""What the caller of a flow in the same process learns of its run."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from uuid import UUID

from floorcycle.tower.records.run import Run


@dataclass
class RunRecord:
    """Filled in as the flow goes. A `Run` is too large to be the flow's own result."""

    progress: Callable[[str], None] = lambda _: None
    flow_run_id: UUID | None = None
    task_run_ids: set[str] = field(default_factory=set)
    published: int | None = None
    run: Run | None = None


RECORD: ContextVar[RunRecord] = ContextVar("record")
