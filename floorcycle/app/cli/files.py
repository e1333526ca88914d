"""The planner's commands that take files in or hand them out."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from floorcycle.app.cli import options as shared
from floorcycle.app.cli.console import console, plain_failures
from floorcycle.app.cli.options import SEARCH
from floorcycle.app.cli.planning import run_and_show, run_quickly
from floorcycle.app.workflow import exporting
from floorcycle.errors import Fault, InputError
from floorcycle.solve.engines.search import Search
from floorcycle.tower.model.reports import ReportKind
from floorcycle.tower.records.run import Request


def check(project: shared.ProjectFolder, out: shared.Out = None) -> None:
    """Read and validate the project's files, and write nothing."""
    with plain_failures():
        from floorcycle.app.views.terminal_check import show_check
        from floorcycle.app.workflow.checking import check_project

        inputs = check_project(project, shared.out_folder(project, out))
        show_check(console(), inputs)
        raise typer.Exit(4 if inputs.rejected else 0)


def report(
    project: shared.ProjectFolder,
    kind: Annotated[ReportKind | None, typer.Option(help="[default: overrun, or progress with its flags]")] = None,
    zone: Annotated[str | None, typer.Option(metavar="ID", help="The site's or a supplier's id, A,B or all.")] = None,
    floor: Annotated[str | None, typer.Option(metavar="N", help="One floor, or several: 3-5. Or its name.")] = None,
    activity: Annotated[str | None, typer.Option(metavar="ID", help="The activity, or a late delivery.")] = None,
    days: Annotated[str | None, typer.Option(metavar="N", help="Working days: 2, 0.5, 4h. 0 withdraws.")] = None,
    date: Annotated[
        str | None,
        typer.Option(
            "--date", metavar="DATE", help="When a hold ends, a lorry left or arrived, or any other kind begins."
        ),
    ] = None,
    started: Annotated[str | None, typer.Option(metavar="DATE", help="Progress: the actual start.")] = None,
    finished: Annotated[str | None, typer.Option(metavar="DATE", help="Progress: the actual finish.")] = None,
    remaining: Annotated[
        str | None, typer.Option("--remaining", "--remaining-days", metavar="N", help="Progress: working days left.")
    ] = None,
    percent: Annotated[str | None, typer.Option(metavar="N", help="Progress: how much is done. 0: not begun.")] = None,
    expected_finish: Annotated[
        str | None, typer.Option(metavar="DATE", help="Progress: when work under way should finish.")
    ] = None,
    resume_on: Annotated[str | None, typer.Option(metavar="DATE", help="Progress: when paused work goes on.")] = None,
    resource: Annotated[str | None, typer.Option(metavar="NAME", help="Shortage: the crew that is short.")] = None,
    amount: Annotated[str | None, typer.Option(metavar="N", help="Shortage: by how many.")] = None,
    needed_by: Annotated[str | None, typer.Option(metavar="ID", help="Rework: the site activity that waits.")] = None,
    wait_days: Annotated[
        str | None, typer.Option(metavar="N", help="Rework: days to cure and deliver.  [default: the transit]")
    ] = None,
    cause: Annotated[str | None, typer.Option(metavar="TEXT", help="Why, in your own words.")] = None,
    report_id: Annotated[
        str | None, typer.Option("--id", "--report-id", metavar="ID", help="A known id corrects that report.")
    ] = None,
    reported_on: Annotated[str | None, typer.Option(metavar="DATE", help="[default: today]")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Price the ways out, and file nothing.")] = False,
    out: shared.Out = None,
    time_limit: shared.TimeLimit = SEARCH["time_limit"],
    engine: shared.EngineName = SEARCH["engine"],
    seed: shared.Seed = SEARCH["seed"],
) -> None:
    """Check a report and file it in the inbox."""
    with plain_failures():
        from floorcycle.app.service.signal import signal_report
        from floorcycle.app.workflow.filing import draft_report, file_report
        from floorcycle.files.listings.printing import say
        from floorcycle.files.listings.wording import what_happened

        fields = {"report_id": report_id, "reported_on": reported_on, "kind": kind, "zone": zone, "floor": floor}
        fields |= {"activity": activity, "days": days, "date": date, "cause": cause}
        fields |= {"started": started, "finished": finished, "remaining_days": remaining, "percent": percent}
        fields |= {"expected_finish": expected_finish, "resume_on": resume_on}
        fields |= {"resource": resource, "amount": amount, "needed_by": needed_by, "wait_days": wait_days}
        folder = shared.out_folder(project, out)
        draft = draft_report(project, folder, fields)
        dropped = [name for name in fields if fields[name] and getattr(draft.report, name) is None]
        unused = [f"--{name.replace('_', '-')}" for name in dropped]
        if unused and not draft.report.withdraws:
            say(console(), f"Warning: the kind {draft.report.kind} has no use for {' or '.join(unused)}.", "yellow")
        if dry_run:
            request = Request(project, folder, draft.due, dry_run=True, supposed=(draft.report,))
            run_and_show(request, Search(time_limit, engine, seed))
        path = file_report(project, draft)
        verb = "Corrected" if draft.corrects and draft.corrects != draft.report else "Filed"
        say(
            console(),
            f"{verb} {draft.report.report_id or 'progress'}: {what_happened(draft.report, draft.floor_names)}. "
            f"It is in {path}",
            "bold",
        )
        if signal_report(draft.project):
            say(console(), "Prefect has been told.")
        waits = f" --as-of {draft.due}" if draft.due else ""
        again = f"floorcycle reschedule {shlex.quote(str(project))}{waits}"
        say(console(), f"A running `floorcycle serve` applies it when it is due. Otherwise run: {again}")


def export(
    project: shared.ProjectFolder,
    kind: Annotated[
        exporting.ExportFormat,
        typer.Option("--format", help="Excel, Microsoft Project XML, or each firm's weekly update."),
    ] = "xlsx",
    to: Annotated[
        Path | None, typer.Option(metavar="PATH", help="A file; for update, a folder.  [default: in OUT/exports]")
    ] = None,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="For update: list what is due from this date.  [default: today]")
    ] = None,
    out: shared.Out = None,
) -> None:
    """Write the newest plan for Excel or Microsoft Project, or the workbooks of a weekly update."""
    with plain_failures():
        from floorcycle.app.workflow.clock import as_of_date
        from floorcycle.files.listings.printing import say
        from floorcycle.files.store.folder import Store

        folder = shared.out_folder(project, out)
        request = Request(project, folder, follow="nothing")
        revision = Store(folder).newest() or run_quickly(request, Search(**SEARCH)).revision
        if kind == "update":
            issued = as_of_date(revision.project, revision, shared.as_of_date(as_of, project))
            for path in exporting.export_updates(revision, issued, folder, to):
                say(console(), path)
            say(console(), f"Send each firm its workbook. Once filled in, it goes into {project / 'reports'}")
            return
        if as_of:
            raise InputError([Fault("--as-of", "this is only for --format update.")])
        path = exporting.export(revision, kind, folder, to)
        say(console(), f"Revision {revision.number} of {revision.project.name} is in {path}")
