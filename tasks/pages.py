"""The Markdown of the artifacts."""

import re
from collections.abc import Iterable, Sequence
from functools import partial

from floorcycle.app.views.page_firms import activity_name, first_changes
from floorcycle.files.listings import wording
from floorcycle.files.listings.advice import money_booked, what_to_do
from floorcycle.files.listings.printing import shortened
from floorcycle.files.listings.wording import count, money
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.records.run import Run

MOST_ROWS = 200
# Every mark that can open markup or a link inside a line. No line begins with a user's text.
MARKUP = re.compile(r"[\\`*_\[\]<>|~&!#$@]|:(?=\S)|(?<=www)\.", re.IGNORECASE)


def text(value: object) -> str:
    """A user's text on one line, escaped for Markdown."""
    return MARKUP.sub(r"\\\g<0>", re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", str(value)))


def headline(run: Run) -> str:
    """One line on what a run published."""
    revision = run.revision
    what = f"Published revision {revision.number}" if run.made else f"No news: revision {revision.number} stands"
    rejected = f" {count(len(run.rejected), 'report row')} rejected." if run.rejected else ""
    booked = "".join(f" {text}" for text in map(money_booked, run.made[-1:]) if text)
    return f"{what}. Finish {wording.finish(revision)}.{rejected}{booked}"


def summary(run: Run) -> str:
    """A run's summary, as Markdown."""
    parts = [f"# {text(run.revision.project.name)}", text(headline(run)), _facts(run.revision)]
    if run.forecast and run.forecast.revision == run.revision.number:
        top, date = run.forecast.floors[-1], run.revision.end_date
        chances = f"P50 {date(top.p50_day)}, P80 {date(top.p80_day)}, P95 {date(top.p95_day)}"
        parts.append(f"Forecast finish: {chances}. Chance of finishing on the baseline: {top.on_time:.0%}.")
    waiting = [f"{report.report_id}, dated {report.reported_on}" for report in run.waiting]
    for title, lines in (("Rejected", run.rejected), ("Waiting", waiting), ("Warnings", run.warnings)):
        if lines:
            parts.append(_table([title], ([line] for line in shortened(list(map(str, lines)), MOST_ROWS))))
    return "\n\n".join([*parts, f"Tables and report.html are in {text(run.request.out / 'latest')}"])


def plan(revision: Revision) -> str:
    """A revision's plan and applied reports, as Markdown."""
    says = partial(wording.what_happened, names=revision.project.floor_names)
    applied = [
        (entry.report.report_id, says(entry.report), entry.report.cause or "", _yes(entry.absorbed))
        for entry in revision.ledger
        if entry.revision == revision.number
    ]
    parts = [_title(revision, revision.kind), _facts(revision)]
    if applied:
        parts.append(_table(["report", "what happened", "cause", "absorbed"], applied[:MOST_ROWS]))
    return "\n\n".join(parts)


def options(revision: Revision) -> str:
    """A revision's priced options, as Markdown."""
    names = revision.project.floor_names
    rows = [
        (o.option, money(o.cost), o.status, revision.finish_date_of(o), wording.recovery(o, names), _yes(o.chosen))
        for o in revision.options
    ]
    table = _table(["option", "cost", "status", "finish", "back on the baseline", "chosen"], rows)
    advice = _table(["option", "what to do"], [(o.option, what_to_do(o, names)) for o in revision.options])
    return f"{_title(revision, 'options')}\n\n{table}\n\n{advice}"


def changes(revision: Revision) -> str:
    """The work that a revision moves, as Markdown."""
    rows, rework = [], {tuple(row.rework.work): row.name for row in revision.rework_rows}
    for zone, floor, activity, was, now in first_changes(revision, MOST_ROWS):
        name = rework.get((zone, floor, activity)) or activity_name(revision, zone, floor, activity)
        change = "new" if was is None else wording.shift(revision.time.days(now - was))
        shown = revision.project.floor_names.name(floor)
        rows.append((zone, shown, activity, name, revision.calendars.of(zone).date(now), change))
    parts = [_title(revision, "changes"), f"{count(len(revision.changes), 'start')} moved."]
    if len(rows) < len(revision.changes):
        parts.append(f"These are the first {len(rows)}; changes.parquet has them all.")
    if rows:
        parts.append(_table(["zone", "floor", "activity", "name", "starts", "change"], rows))
    return "\n\n".join(parts)


def _title(revision: Revision, subject: str) -> str:
    return f"# {text(revision.project.name)}, revision {revision.number}: {subject}"


def _facts(revision: Revision) -> str:
    typical, static, outcome = revision.cycle.typical, revision.cycle.static, revision.outcome
    cost = "cost of the delays Q" if revision.chosen else "crew cost P"
    rows = [
        ("Finish", wording.finish(revision)),
        (
            "Cost",
            f"{cost} = {money(outcome.objective)} ({wording.proof(outcome)})",
        ),
        ("Why", revision.reason),
        ("Cycle", wording.cycle(revision)),
    ]
    for zone in typical.zones:
        crew = zip(zone.resources, static.zones[zone.id].crew, strict=True)
        rows.append((f"Crew of {zone.id}", ", ".join(f"{size} {resource.name}" for resource, size in crew) or "none"))
    return _table([f"Revision {revision.number}", f"as of {revision.as_of}" if revision.as_of else "baseline"], rows)


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *([text(cell) for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _yes(holds: bool) -> str:
    return "yes" if holds else ""
