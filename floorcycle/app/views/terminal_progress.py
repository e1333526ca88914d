"""Reports and progress, in the terminal's summary."""

from collections import Counter
from collections.abc import Iterator

from floorcycle.app.views import progress
from floorcycle.app.views.page_risk import chance
from floorcycle.files.listings import wording
from floorcycle.files.listings.wording import count
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.run import Run

MOST_NAMED = 3
WEEKS_SHOWN = 4


def applied(run: Run) -> list[str]:
    """A line for each report that the run applied. More than a few rows of progress are only counted."""
    made = {made.number for made in run.made}
    entries = [entry for entry in run.revision.ledger if entry.revision in made]
    rows = Counter(_says(entry.report) for entry in entries if entry.report.kind == "progress")
    is_counted = rows.total() > MOST_NAMED
    lines = [
        f"{entry.report.report_id}: {wording.what_happened(entry.report, run.revision.project.floor_names)}"
        + " (absorbed)" * bool(entry.absorbed)
        for entry in entries
        if not is_counted or entry.report.kind != "progress"
    ]
    kinds = ", ".join(f"{number:,} {what}" for what, number in rows.most_common())
    return [f"{rows.total():,} rows of progress: {kinds}", *lines] if is_counted else lines


def _says(row: Report) -> str:
    if row.withdraws:
        return "withdrawn"
    return "not begun" if row.says_not_begun else "finished" if row.finished else "under way"


def progress_lines(run: Run) -> Iterator[tuple[str, str]]:
    """What is fact and what is assumed, each line with its label."""
    revision = run.revision
    if not revision.as_of:
        return
    standing = progress.standing(revision, revision.as_of)
    total, due = standing.total, standing.unconfirmed
    if not revision.facts:
        if total.assumed:
            yield "Facts", f"none reported; {count(total.assumed, 'activity', 'activities')} assumed to go as planned"
        return
    unreported = f"{total.inferred:,} inferred from later work, {total.assumed:,} only assumed"
    yield "Facts", f"{total.finished:,} reported finished, {total.started:,} started; {unreported}"
    for n, question in enumerate(progress.questions(revision)):
        yield "" if n else "Ask about", question
    if due:
        yield "Due", f"{len(due):,} unconfirmed{', of which the latest' if len(due) > MOST_NAMED else ''}:"
    for work in due[:MOST_NAMED]:
        when = f"finish on {work.finishes.date}" if work.is_fact else f"start on {work.starts.date}"
        zone, floor = work.floor.place
        yield "", f"{zone} {revision.project.floor_names.label(floor)}, {work.label}: was to {when}"
    for n, week in enumerate(progress.weeks(revision, run.planned_weeks)[-WEEKS_SHOWN:]):
        silent = f", {week.unreported:,} with no report" if week.unreported else ""
        done = f"{chance(week.share)} of the planned work done ({week.done:,} of {week.planned:,}{silent})"
        yield "" if n else "Weeks", f"{week.monday}: {done}"
