"""The part of the inbox that the planner has asked to see, and who filed each report."""

import math
from dataclasses import asdict, dataclass
from typing import NamedTuple

from floorcycle.app.web.outcomes import Inbox, ReportOutcome
from floorcycle.app.web.plain_words import described
from floorcycle.app.web.project import WebProject
from floorcycle.app.workflow.filing import has_own_file
from floorcycle.files.readers.folder import INBOX
from floorcycle.tower.model.reports import ALL_ZONES

PAGE_SIZE = 15


@dataclass(frozen=True)
class InboxQuery:
    """The search form's fields. Each word of `q` must be found. With `every`, all is on one page."""

    q: str = ""
    firm: str = ""
    kind: str = ""
    status: str = ""
    page: int = 1
    every: bool = False

    def on_page(self, page: int) -> dict[str, object]:
        """The query parameters for another page of the same search."""
        return {name: value for name, value in (asdict(self) | {"page": page}).items() if value}


class ResultPage(NamedTuple):
    """One `page` of the `total` outcomes that match."""

    outcomes: list[ReportOutcome]
    total: int
    page: int
    pages: int


def search(project: WebProject, inbox: Inbox, query: InboxQuery) -> ResultPage:
    """One page of the inbox's reports that match a search."""
    revision, words = project.revision(), query.q.casefold().split()

    def matches(outcome: ReportOutcome) -> bool:
        report = outcome.report
        if query.kind not in ("", report.kind) or query.status not in ("", outcome.status):
            return False
        if query.firm not in ("", report.zone, *report.more_zones) and report.zone != ALL_ZONES:
            return False
        if not words:
            return True
        parts = described(revision, report, None), report.cause or "", report.report_id, origin(project, outcome)
        return all(word in " ".join(parts).casefold() for word in words)

    found = list(filter(matches, inbox.outcomes))
    size = max(len(found), 1) if query.every else PAGE_SIZE
    pages = max(math.ceil(len(found) / size), 1)
    page = min(max(query.page, 1), pages)
    return ResultPage(found[(page - 1) * size : page * size], len(found), page, pages)


def origin(project: WebProject, outcome: ReportOutcome) -> str:
    """Such as "filed by Ann (facades), last changed by Bo (the planner)", or "week.csv, row 3"."""
    first, *later = outcome.versions or (outcome.report,)
    filers, file = project.filers.by_file.get(first.file, []), first.file.removeprefix(f"{INBOX}/")
    if filers and has_own_file(first):
        text = f"filed by {filers[0]}"
    else:
        text = (
            file + f", row {first.row}" * (not has_own_file(first)) + (f", uploaded by {filers[-1]}" if filers else "")
        )
    last = later[-1] if later else first
    changers = project.filers.by_file.get(last.file, []) if has_own_file(last) else []
    if changers and (later or len(changers) > 1):
        return f"{text}, last changed by {changers[-1]}"
    return text + f", last changed in {last.file.removeprefix(f'{INBOX}/')}" * (last.file != first.file)
