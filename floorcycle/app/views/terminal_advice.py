"""The advice, in the terminal."""

from rich.console import Console

from floorcycle.app.views import choices
from floorcycle.app.views.page_risk import chance
from floorcycle.files.listings.printing import marked, say, show_notes, table
from floorcycle.files.listings.wording import count, figure, money
from floorcycle.tower.records.advice import Advice
from floorcycle.tower.records.run import Run


def show_advice(console: Console, run: Run, advice: Advice) -> None:
    """Print the advice, and the lines of `project.toml` that follow it."""
    project, chosen = run.revision.project, advice.chosen
    say(console, f"{project.name}: advice on revision {advice.revision} as of {advice.as_of}", "bold")
    say(console, f"  {choices.verdict(advice)}", "" if chosen else "red")
    say(console, f"  {choices.scope(advice, run.revision.project.floor_names)}")
    say(console, f"  Each has {count(advice.runs, 'run')}, and assumes push. No plan was changed.")
    rows = [
        (
            *(marked(number, choice is chosen), choice.cycle_days, choices.crew_changes(advice, choice)),
            *(chance(choice.chance), choice.safe_date),
            *(money(round(cost)) for cost in (choice.crew_cost, choice.delay_cost, choice.total_cost)),
        )
        for number, choice in enumerate(advice.choices)
    ]
    safe = f"P{figure(100 * advice.target.confidence)}"
    headings = ["choice", "cycle", "crews", "chance", safe, "crew cost", "delays", "total cost"]
    console.print(table(f"Ways to finish by {advice.target.finish_by}{' (* chosen)' * bool(chosen)}", headings, rows))
    if not (lead := chosen or advice.earliest).is_current:
        say(console, f"For choice {advice.choices.index(lead)}, put these lines into project.toml, and plan again:")
        for line in choices.settings_lines(lead, project.typical.site.id):
            say(console, f"  {line}")
    waiting = [f"{count(len(run.waiting), 'report')} not applied yet, so not in this advice."] * bool(run.waiting)
    show_notes(console, [*run.warnings, *waiting])
    latest = run.request.out / "latest"
    say(console, f"All choices in {latest / 'advice.parquet'}, and their lines in {latest / 'report.html'}")
