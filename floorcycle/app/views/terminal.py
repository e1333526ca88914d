"""What a planner reads at the end of a command."""

from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.table import Table

from floorcycle.app.views.factories import factories
from floorcycle.app.views.terminal_moves import show_moves
from floorcycle.app.views.terminal_progress import applied, progress_lines
from floorcycle.files.listings import wording
from floorcycle.files.listings.advice import days_worked, money_booked, what_to_do
from floorcycle.files.listings.contract_dates import contract_dates
from floorcycle.files.listings.extra_crew import extra_crews
from floorcycle.files.listings.printing import LONG_LIST, SHORT_LIST, marked, plain, say, shortened, show_notes, table
from floorcycle.files.listings.wording import count, money
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.records.run import Run


def show_run(console: Console, run: Run) -> None:
    """Print what a run planned, what it costs, and its warnings."""
    revision = run.revision
    say(console, _headline(run), "bold")
    if len(run.made) > 1:
        console.print(_history(run.made))
    for label, text in _facts(run):
        console.print(plain(f"  {label:<8}", "bold") + plain(text), soft_wrap=True)
    if run.made and revision.options:
        console.print(_options(revision))
        for option in revision.options:
            advice = what_to_do(option, revision.project.floor_names)
            console.print(plain(f"  {option.option:<10}", "bold") + plain(advice), soft_wrap=True)
        say(console)
        show_moves(console, run)
    elif revision.kind == "baseline" and len(revision.cycle.static.frontier) > 1:
        console.print(_frontier(revision))
    show_notes(console, run.warnings, run.rejected)
    if run.request.dry_run:
        say(console, "Dry run: nothing was written.", "bold")
    else:
        latest = run.request.out / "latest"
        say(console, f"Tables in {latest}. Open {latest / 'report.html'}")


def _headline(run: Run) -> str:
    revision = run.revision
    what = f"revision {revision.number} ({revision.kind}{f' as of {revision.as_of}' if revision.as_of else ''})"
    if not run.made:
        return f"{revision.project.name}: no news, so {what} stands"
    return f"{revision.project.name}: {'would publish' if run.request.dry_run else 'published'} {what}"


def _facts(run: Run) -> Iterator[tuple[str, str]]:
    revision = run.revision
    typical, static = revision.cycle.typical, revision.cycle.static
    label = revision.project.floor_names.label
    yield "Finish", wording.finish(revision)
    dates = [f"{due.name}, {label(due.floor)} by {due.date}: {due.verdict}" for due in contract_dates(revision)]
    yield from _labelled("Dates", dates)
    if revision.kind != "baseline":
        cost = f"cost of the delays Q = {money(revision.outcome.objective)} ({wording.proof(revision.outcome)})"
        yield "Cost", f"{cost}. {revision.reason}"
    if run.made and not run.request.dry_run and (unasked := money_booked(revision)):
        yield "Money", unasked
    yield (
        "Cycle",
        (
            f"{wording.cycle(revision)}; "
            f"crew cost P = {money(static.outcome.objective)} ({wording.proof(static.outcome)})"
        ),
    )
    if special := wording.special_floors(revision):
        yield "", special
    crews = [
        f"{zone.id}: "
        + ", ".join(f"{n} {r.name}" for r, n in zip(zone.resources, static.zones[zone.id].crew, strict=True))
        for zone in typical.zones
        if zone.resources
    ]
    yield from _labelled("Crews", ["; ".join(crews)] if 0 < sum(map(len, crews)) < 70 else crews, LONG_LIST + 1)
    if revision.kind == "baseline":
        starts = [f"{factory.id} on {factory.begins}" for factory in factories(revision)]
        yield "Starts", "; ".join(shortened([f"{typical.site.id} on {revision.calendar.date(0)}", *starts], SHORT_LIST))
    ahead = (day for day in revision.days_off if not revision.as_of or day.date >= revision.as_of)
    yield from _labelled("Extra", [*_extra_crew(revision), *days_worked(ahead)])
    yield from _labelled("Applied", applied(run), LONG_LIST)
    yield from progress_lines(run)
    if run.waiting:
        first = min(report.reported_on for report in run.waiting)
        yield "Waiting", f"{count(len(run.waiting), 'report')} not yet applied, the first dated {first}"


def _extra_crew(revision: Revision) -> Iterator[str]:
    for hired in extra_crews(revision):
        if not revision.as_of or hired.last >= revision.as_of:
            floor = f" {revision.project.floor_names.label(hired.floor)}" if hired.floor else ""
            yield f"{hired.zone}{floor}: {hired.crew}, {hired.first} to {hired.last}"


def _options(revision: Revision) -> Table:
    names = revision.project.floor_names
    rows = [
        (marked(o.option, o.chosen), money(o.cost), o.status, revision.finish_date_of(o), wording.recovery(o, names))
        for o in revision.options
    ]
    return table("Options (* chosen)", ["option", "cost of delays", "status", "finish", "back on the baseline"], rows)


def _frontier(revision: Revision) -> Table:
    static, zones = revision.cycle.static, revision.cycle.typical.zones
    nearest = sorted(static.frontier, key=lambda point: abs(point.work_days - static.work_days))[:10]
    shown = zones if len(zones) <= 5 else zones[:1]
    rows = [
        (
            *(marked(point.work_days, point.work_days == static.work_days), money(point.objective), point.status),
            *(_crew_in_brief(point.zones[zone.id].crew) for zone in shown),
        )
        for point in sorted(nearest, key=lambda point: point.work_days)
    ]
    return table(
        "Crews for other working times (* chosen)", ["work days", "crew cost P", "status", *(z.id for z in shown)], rows
    )


def _crew_in_brief(crew: Sequence[int]) -> str:
    return "/".join(map(str, crew)) if len(crew) <= 4 else f"{sum(crew)} in all"


def _labelled(label: str, lines: list[str], most: int = SHORT_LIST) -> Iterator[tuple[str, str]]:
    for n, line in enumerate(shortened(lines, most)):
        yield "" if n else label, line


def _history(revisions: Sequence[Revision]) -> Table:
    rows = [
        (
            *(r.number, r.as_of or "", r.chosen.option if r.chosen else r.kind),
            *(f"{'delays' if r.chosen else 'crews'} {money(r.outcome.objective)}", r.outcome.status),
            *(r.finish_date, len(r.changes)),
        )
        for r in revisions
    ]
    return table("", ["revision", "as of", "plan", "cost", "status", "finish", "moved"], rows)
