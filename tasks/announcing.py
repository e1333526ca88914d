"""Artifacts for the Prefect UI, and events for the operator's notifications."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow.parquet
from prefect.artifacts import create_markdown_artifact
from prefect.events import emit_event
from prefect.logging import get_run_logger

from floorcycle.files.store.folder import Store
from floorcycle.tasks import names, pages
from floorcycle.tasks.few_retries import few_retries
from floorcycle.tower.records.forecast import Forecast
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.records.run import Run

MOST_ROWS_IN_AN_EVENT = 20


def announce_revision(revision: Revision, previous: Revision | None, folder: Path) -> None:
    """Tell Prefect of a new revision, with events and artifacts."""
    project, finish = revision.project.name, revision.finish_date
    facts = {
        "project": project,
        "revision": revision.number,
        "kind": revision.kind,
        "as_of": revision.as_of and str(revision.as_of),
        "option": revision.chosen.option if revision.chosen else None,
        "objective": float(revision.outcome.objective),
        "status": revision.outcome.status,
        "finish_date": str(finish),
        "days_behind_baseline": revision.finish_day - revision.baseline_finish_day,
        "starts_moved": len(revision.changes),
        "folder": str(folder.absolute()),
    }
    _emit(names.PLAN_PUBLISHED, project, facts)
    if previous and finish > (was := previous.finish_date):
        slip = {"previous_finish_date": str(was), "calendar_days": (finish - was).days}
        _emit(names.FINISH_SLIPPED, project, facts | slip)
    _show(project, "plan", pages.plan(revision))
    if revision.options:
        _show(project, "options", pages.options(revision))
        _show(project, "changes", pages.changes(revision))


def rejected_so_far(store: Store) -> set[tuple[str, int | None, str]]:
    """The file, row and reason of each row that the store lists as rejected."""
    try:
        rows = pyarrow.parquet.read_table(store.latest / "rejected.parquet").to_pylist()
    except (OSError, ValueError):
        return set()
    return {(row["file"], row["row"], row["reason"]) for row in rows}


def announce_run(run: Run, known: set[tuple[str, int | None, str]]) -> None:
    """A rejected row is announced once, not by every run until it is mended."""
    project = run.revision.project.name
    if new := sorted(rejected_so_far(Store(run.request.out)) - known, key=lambda row: (row[0], row[1] or 0)):
        rows = [{"file": file, "row": row, "reason": reason} for file, row, reason in new[:MOST_ROWS_IN_AN_EVENT]]
        _emit(names.REPORTS_REJECTED, project, {"project": project, "count": len(new), "rows": rows})
    _show(project, "summary", pages.summary(run))


def announce_milestones(run: Run, before: Forecast | None) -> None:
    """A milestone is announced when its chance falls below the confidence, not by every forecast while it is there."""
    if not (forecast := run.forecast):
        return
    project, known = (
        run.revision.project.name,
        {(m.name, m.floor, m.date): m for m in before.milestones} if before else {},
    )
    for milestone in forecast.milestones:
        was = known.get((milestone.name, milestone.floor, milestone.date))
        if milestone.at_risk and not (was and was.at_risk):
            facts = {
                "project": project,
                "revision": forecast.revision,
                "milestone": milestone.name,
                "floor": milestone.floor,
                "date": str(milestone.date),
                "chance": milestone.chance,
                "previous_chance": was.chance if was else None,
                "confidence": forecast.confidence,
            }
            _emit(names.MILESTONE_AT_RISK, project, facts)


def _emit(event: str, project: str, payload: dict[str, Any]) -> None:
    with _best_effort():
        emit_event(event, names.resource(project), payload=payload)


def _show(project: str, subject: str, markdown: str) -> None:
    with _best_effort(), few_retries():
        create_markdown_artifact(markdown, key=names.artifact_key(project, subject))


@contextmanager
def _best_effort() -> Iterator[None]:
    """The plan on disk is the product. Failing to tell Prefect of it must not fail the run, nor hold it up."""
    try:
        yield
    except Exception as error:
        get_run_logger().warning("Prefect could not be told of the plan: %r", error)
