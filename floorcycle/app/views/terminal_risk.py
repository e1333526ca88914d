"""The forecast, in the terminal."""

from rich.console import Console

from floorcycle.app.views import lessons
from floorcycle.app.views.page_risk import chance
from floorcycle.files.listings import wording
from floorcycle.files.listings.printing import SHORT_LIST, marked, say, show_notes, table
from floorcycle.files.listings.wording import money
from floorcycle.tower.records.forecast import Forecast
from floorcycle.tower.records.run import Run


def show_forecast(console: Console, run: Run, forecast: Forecast) -> None:
    """Print a forecast of the finish."""
    revision, floors = run.revision, forecast.floors
    since = "" if forecast.as_of_day is None else f" as of {revision.calendar.date(forecast.as_of_day)}"
    say(console, f"{revision.project.name}: risk of revision {revision.number}{since}, {forecast.runs:,} runs", "bold")
    say(console, "  Assumes push: no delay is answered by reordering or extra crew, so this is the cautious view.")
    say(console, f"  {lessons.basis(forecast)}")
    say(console, f"  Planned finish {wording.finish(revision)}.")
    say(console, f"  Expected cost of the delays Q = {money(round(forecast.expected_cost))}.")
    for milestone in forecast.milestones:
        below = f", which is below {chance(forecast.confidence)}" * milestone.at_risk
        text = f'  The chance of "{milestone.name}" by {milestone.date} is {chance(milestone.chance)}{below}.'
        say(console, text, "yellow" * milestone.at_risk)
    step, name = -(-len(floors) // 12), revision.project.floor_names.name
    rows = [
        (name(f.floor), *map(revision.end_date, (f.p50_day, f.p80_day, f.p95_day)), f"{f.on_time:.0%}")
        for f in floors[::-1][::step][::-1]
    ]
    console.print(table("When the site ends each floor", ["floor", "P50", "P80", "P95", "on time"], rows))
    ranked = sorted((d for d in forecast.drivers if round(d.slip_days, 1) > 0), key=lambda d: -d.slip_days)
    drivers = [d for d in ranked if d.activity is None][:SHORT_LIST] + [d for d in ranked if d.activity][:SHORT_LIST]
    if drivers:
        causes = [
            (d.zone, f"{d.activity} {d.name}" if d.activity else "all", f"{d.slip_days:.1f}", f"{d.share:.0%}")
            for d in drivers
        ]
        console.print(table("What drives the slip", ["zone", "activity", "days", "share"], causes))
    if told := lessons.told(forecast)[:SHORT_LIST]:
        learnt = [(each.zone, sentence, chance(each.stated_risk), chance(each.risk)) for each, sentence in told]
        console.print(
            table("What the floors built have taught", ["zone", "what happened", "stated", "risk now"], learnt)
        )
    if len(forecast.frontier) > 1:
        points = [
            (
                *(marked(p.work_days, p.chosen), money(p.objective), revision.end_date(p.p50_day)),
                *(revision.end_date(p.p80_day), f"{p.on_time:.0%}", money(round(p.expected_cost))),
            )
            for p in forecast.frontier
        ]
        headings = ["work days", "crew cost", "P50", "P80", "on time", "cost of delays"]
        console.print(table("What other crews would have bought, from the start (* chosen)", headings, points))
    show_notes(console, run.warnings)
    latest = run.request.out / "latest"
    say(console, f"All floors in {latest / 'risk.parquet'}. Open {latest / 'report.html'}")
