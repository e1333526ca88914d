"""The report that a page's form stands for, and the address to which the pages' outboxes send it."""

import datetime as dt
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Depends, Query

from floorcycle.app.web.access import Calling
from floorcycle.app.web.forms import label_of, read_form
from floorcycle.app.web.lorries import late_from_the_plan
from floorcycle.app.web.ownership import NotYoursError, Versions, as_filed_by, taken_id
from floorcycle.app.web.plain_words import described, plain_cause, what_to_type
from floorcycle.app.web.project import WebProject
from floorcycle.app.web.questions import QuestionError, ask_if_in_doubt
from floorcycle.app.web.responses import problems
from floorcycle.app.web.submitting import Sender, submit
from floorcycle.app.workflow.clock import as_of_date
from floorcycle.app.workflow.filing import (
    HOW_FAR,
    SUBJECT,
    Draft,
    cells_of,
    compose_report,
    newest_version,
)
from floorcycle.errors import Fault, InputError
from floorcycle.tower.model.reports import Report

router = APIRouter(prefix="/projects/{name}", include_in_schema=False)
Form = Annotated[dict[str, str], Depends(read_form)]
SendingId = Annotated[str, Query(max_length=40)]
SAID = {"filed": "Sent", "repeated": "Sent", "corrected": "Corrected"}
WITHDRAWN: dict[str, object] = {"message": "Withdrawn."}


@router.post("/reports")
def file_form(
    caller: Calling,
    name: str,
    fields: Form,
    zone: str | None = None,
    sending: SendingId = "",
    cancels: SendingId = "",
    confirmed: bool = False,
) -> dict[str, object]:
    """Answer with a `message`, with `problems`, or with a `question`, after which it may be sent `confirmed`.

    A `sending` counts once, however often it comes. A withdrawal `cancels` the sending of its report, which may still
    be on its way. On a firm's page, the planner too files only what that firm may.
    """
    project, grant = caller.to_zone(name, zone)

    def last_check(draft: Draft) -> None:
        if not confirmed:
            ask_if_in_doubt(project, draft, fields.get("date", ""), zone)

    with project.lock:
        if sending in project.filers.sendings:
            return {"message": "Sent."}
        if cancels:
            project.filers.note(grant.holder, (), cancels)
            if not _known(project, fields):
                return WITHDRAWN
        try:
            with in_the_forms_words(project, zone, fields):
                reports = reports_of_form(project, zone, fields)
                (report, action), *_ = submit(project, Sender(zone, grant.holder, sending), reports, (), last_check)
        except QuestionError as question:
            return {"question": str(question)}
        except NotYoursError:
            raise
        except InputError as error:
            return problems(error)
    if report.withdraws:
        return WITHDRAWN
    return {"message": f"{SAID[action]}: {described(project.revision(), report, zone)}."}


def reports_of_form(project: WebProject, zone: str | None, fields: Mapping[str, str]) -> list[Report]:
    """Read a form. A known `report_id` corrects that report, and keeps the fields that are left out."""
    inputs, known = project.inputs(), _known(project, fields)
    versions = Versions(inputs, project.revision())
    if zone is not None and not versions.may_use(fields.get("report_id", ""), zone):
        raise NotYoursError([taken_id(SUBJECT, None, zone)])
    # A correction takes the date of the version that it replaces, if that is later, so that it counts just as soon.
    date = max(_made_on(fields, project.today()), known.reported_on if known else dt.date.min)
    if fields.get("kind") == "progress" and not any(fields.get(name) for name in ("started", *HOW_FAR, "days")):
        raise InputError([Fault(SUBJECT, "Give a start, a finish, the days left or the percent done.")])
    given: dict[str, object] = {"zone": zone, **fields, "reported_on": date}
    if fields.get("kind") != "late_load":
        report = _composed(project, given, known)
        return _withdrawals(project, report, versions) if report.withdraws and known else [report]
    # The form has no date for it. A correction of the same load keeps the date that it has.
    report = _composed(project, given | {"date": (known and cells_of(known)["date"]) or date}, known)
    if report.withdraws or (known and _subject(known) == _subject(report)):
        return [report]
    if zone is not None:
        as_filed_by(zone, [report], versions)  # before anything is said of another firm's lorries
    return [_composed(project, given | late_from_the_plan(project, report), known)]


def _composed(project: WebProject, given: Mapping[str, object], known: Report | None) -> Report:
    inputs = project.inputs()
    try:
        report = compose_report(given, inputs, project.revision(), project.report_readers())
        if report.withdraws and report.report_id and not known:
            raise InputError([Fault(SUBJECT, "", column="days")])
    except InputError as error:
        steps = inputs.project.typical.steps_per_day
        causes = {fault: what_to_type(fault, str(given.get(fault.column or "") or ""), steps) for fault in error.faults}
        raise InputError(replace(fault, cause=cause) for fault, cause in causes.items()) from None
    return report


def _withdrawals(project: WebProject, withdrawal: Report, versions: Versions) -> list[Report]:
    """One for each version that is dated ahead, latest first, and one for whatever counts already."""
    as_of = as_of_date(project.inputs().project, project.revision(), None)
    dates = {version.reported_on for version in versions.of(withdrawal.report_id)}
    due = [date for date in dates if date <= as_of]
    dates = {*dates.difference(due), *[max([project.today(), *due])] * bool(due)}
    return [replace(withdrawal, reported_on=date) for date in sorted(dates, reverse=True)]


def _subject(report: Report) -> list[tuple[object, ...]]:
    return [(part.kind, part.zone, part.floor, part.activity) for part in report.parts]


@contextmanager
def in_the_forms_words(project: WebProject, zone: str | None, fields: Mapping[str, str]) -> Iterator[None]:
    """Reword the faults that are raised within, and begin each with its field's label."""
    try:
        yield
    except NotYoursError:
        raise
    except InputError as error:
        known, typical = _known(project, fields), project.inputs().project.typical
        kind, faults = fields.get("kind") or (known.kind if known else ""), []
        for fault in error.faults:
            label = f"{label_of(kind, fault.column)}: " if fault.column else ""
            faults.append(replace(fault, cause=label + plain_cause(fault.cause, typical, zone)))
        raise InputError(faults) from None


def _known(project: WebProject, fields: Mapping[str, str]) -> Report | None:
    return newest_version(fields.get("report_id", ""), project.inputs().reports, project.revision())


def _made_on(fields: Mapping[str, str], today: dt.date) -> dt.date:
    """A report that has waited on a phone is of the day on which it was made."""
    with suppress(ValueError):
        return min(dt.date.fromisoformat(fields.get("reported_on", "")), today)
    return today
