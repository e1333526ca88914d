"""What a page asks about a report before it is filed."""

from collections.abc import Iterator
from dataclasses import replace

from floorcycle.app.web.plain_words import described
from floorcycle.app.web.project import WebProject
from floorcycle.app.workflow.filing import Draft
from floorcycle.files.listings.dates import long_date
from floorcycle.tower.model.reports import Report
from floorcycle.tower.past.slips import doubt_about

KINDS_THAT_ADD_UP = ("overrun", "transport", "late_load", "shortage", "rework")


class QuestionError(Exception):
    """The report may be a slip. It is filed only once its sender has confirmed it."""


def ask_if_in_doubt(project: WebProject, draft: Draft, date_shown: str, reader: str | None) -> None:
    """Raise QuestionError for a report that its sender may not mean. A lorry's card has shown when it leaves."""
    if doubts := " ".join(_doubts(project, draft, date_shown, reader)):
        raise QuestionError(doubts)


def _doubts(project: WebProject, draft: Draft, date_shown: str, reader: str | None) -> Iterator[str]:
    report, current = draft.report, project.revision()
    if current and (doubt := doubt_about(current, report)):
        yield doubt
    if draft.corrects:
        return
    if twin := next((other for other in project.live_reports() if _adds_the_same(report, other)), None):
        yield f"This was reported already: {described(current, twin, reader)}. If you send it again, both count."
    elif report.kind == "late_load" and report.date and date_shown and not date_shown.startswith(str(report.date)):
        yield f"The plan now has this lorry leave on {long_date(report.date, False)}. Your days count from then."


def _adds_the_same(report: Report, other: Report) -> bool:
    """Whether both say the same on one day, and would add up. Late loads do so only from different dates."""
    if report.kind == "late_load":
        if (report.date, report.date_time) == (other.date, other.date_time):
            return False
        other = replace(other, date=report.date, date_time=report.date_time)
    return report.kind in KINDS_THAT_ADD_UP and replace(other, report_id=report.report_id, cause=report.cause) == report
