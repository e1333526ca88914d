"""Reports from a program or a form: checked as the inbox would check them, and filed all or none.

Bad reports raise InputError.
"""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from fastapi import HTTPException

from floorcycle.app.web import limits
from floorcycle.app.web.forms import waiting_activities
from floorcycle.app.web.ownership import Versions, as_filed_by
from floorcycle.app.web.project import WebProject
from floorcycle.app.workflow.filing import Draft, draft_reports
from floorcycle.errors import Fault, InputError
from floorcycle.files.readers.report_json import json_count
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.revision import Revision

BODY = "request.json"
Action = Literal["filed", "corrected", "withdrawn", "repeated"]


class Sender(NamedTuple):
    """`zone` is the firm that may file, or None for the planner. `sending` is the id that an outbox gave a request."""

    zone: str | None
    name: str
    sending: str = ""


class Receipt(NamedTuple):
    report: Report
    action: Action


def submit_json(project: WebProject, sender: Sender, content: bytes) -> tuple[list[Receipt], list[str]]:
    """File the reports in a request's body. Returns a receipt for each, and the reader's warnings."""
    reader = project.report_readers()()
    if (count := json_count(content)) <= limits.REPORTS:
        reader.add(BODY, content)
    if max(count, reader.row_count) > limits.REPORTS:
        raise HTTPException(413, f"This is more than the limit of {limits.REPORTS} reports in one request.")
    reports, faults = reader.finish()
    if not reports and not faults:
        raise InputError([Fault(BODY, "there is no report in it.")])
    warnings = [text.removeprefix(BODY).lstrip(",: ") for text in reader.findings.warnings]
    return submit(project, sender, reports, faults), warnings


def submit(
    project: WebProject,
    sender: Sender,
    reports: Sequence[Report],
    unread: Sequence[Fault] = (),
    last_check: Callable[[Draft], None] = lambda _: None,
) -> list[Receipt]:
    """`unread` are the request's rows that could not be read. `last_check` may raise, to keep a new report out."""
    zone = sender.zone
    with project.lock:
        inputs, today = project.inputs(), project.today()
        current = project.revision_to_follow(inputs.reports)
        versions = Versions(inputs, current)
        reports = [_dated(report, versions, today) for report in reports]
        if zone is not None:
            reports = as_filed_by(zone, reports, versions)
        live = list(dict.fromkeys(report for report in reports if not _is_superseded(report, versions)))
        try:
            drafts = draft_reports(live, project.unsettled_inputs(report.report_id for report in live), current)
        except InputError as error:
            faults = [*unread, *(_as_told_to(zone, fault, current) for fault in error.faults)]
            raise InputError(sorted(faults, key=lambda fault: fault.row or 0)) from None
        if unread:
            raise InputError(unread)
        new = {draft.report: draft for draft in drafts if not _is_repeated(draft, versions)}
        for draft in new.values():
            last_check(draft)
        project.file(list(new.values()))
        project.filers.note(sender.name, (draft.report.file for draft in new.values()), sender.sending)
    return [Receipt(report, _action(new.pop(report, None))) for report in reports]


def _dated(report: Report, versions: Versions, today: dt.date) -> Report:
    """Progress with no date is of today, or of the day on which the same was said before."""
    if not report.undated:
        return report
    dated = replace(report, reported_on=today, undated=False)
    dates = (old.reported_on for old in versions.of("") if replace(old, reported_on=today) == dated)
    return replace(dated, reported_on=max(dates, default=today))


def _is_superseded(report: Report, versions: Versions) -> bool:
    """Whether it repeats a version that has been corrected since."""
    known = versions.of(report.report_id) if report.report_id else []
    return report in known and any(version.reported_on > report.reported_on for version in known)


def _is_repeated(draft: Draft, versions: Versions) -> bool:
    return draft.report == draft.corrects if draft.report.report_id else draft.report in versions.of("")


def _action(draft: Draft | None) -> Action:
    if draft is None:
        return "repeated"
    return "withdrawn" if draft.report.withdraws else "corrected" if draft.corrects else "filed"


def _as_told_to(zone: str | None, fault: Fault, current: Revision | None) -> Fault:
    """The usual hint would list the site's activities to a supplier."""
    if fault.column != "needed_by" or zone is None or (current and current.project.typical.site.id == zone):
        return fault
    known = ", ".join(waiting_activities(current.project.typical, zone)) if current else ""
    return replace(
        fault, cause="the site has no such activity on this floor." + f" You deliver for {known}." * bool(known)
    )
