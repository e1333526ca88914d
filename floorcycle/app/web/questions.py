"""What a page asks about a report before it is filed."""

from collections.abc import Mapping
from dataclasses import replace

from floorcycle.app.web.plain_words import described
from floorcycle.app.web.project import WebProject
from floorcycle.app.workflow.filing import Draft
from floorcycle.tower.model.reports import Report

KINDS_THAT_ADD_UP = ("overrun", "transport", "shortage", "rework")


class QuestionError(Exception):
    """The report may be a slip. It is filed only once its sender has confirmed it."""


def ask_if_in_doubt(project: WebProject, draft: Draft, fields: Mapping[str, str], reader: str | None) -> None:
    """Raise QuestionError for a report that its sender may not mean."""
    report, current = draft.report, project.revision()
    if not draft.corrects and report.kind in KINDS_THAT_ADD_UP:
        filed = [*(current.reports if current else ()), *project.inputs().reports]
        newest = {each.report_id: each for each in sorted(filed, key=lambda each: each.reported_on)}
        if _gist(report) in map(_gist, newest.values()):
            said = described(current, report, reader)
            raise QuestionError(f"The same was reported earlier that day: {said}. If you send this too, both count.")


def _gist(report: Report) -> Report:
    return replace(report, report_id="", cause=None)
