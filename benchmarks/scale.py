"""A tower of 75,600 activities, planned and then rescheduled: `python -m benchmarks.scale`.

The site stops for five days, and ten activities overrun. The peer is CP-SAT alone (`--engine exact`), with the
same cores and time, and for the reschedule also the same baseline.
"""

import argparse
import random
import shutil
import tempfile
from pathlib import Path

from benchmarks.generated import write_project
from benchmarks.process import Usage, example, floorcycle
from floorcycle.files.listings.wording import money
from floorcycle.files.store.folder import Store


def file_reports(project: Path, out: Path, seed: int) -> str:
    """Reports made a third of the way into floor 2, about floors 2 to 5. Returns their date."""
    baseline, draw = Store(out).read(0), random.Random(seed)
    typical, date = baseline.cycle.typical, baseline.calendar.date
    today = typical.cycle_days * 4 // 3
    rows = ["report_id,reported_on,kind,zone,floor,activity,days,date"]
    rows.append(f"stop,{date(today)},stoppage,{typical.site.id},,,5,{date(today + 1)}")
    for n in range(10):
        zone = draw.choice(typical.suppliers) if n % 3 else typical.site
        what = f"{zone.id},{draw.randint(2, 5)},{draw.choice(zone.activities).id},{draw.randint(2, 7)}"
        rows.append(f"overrun{n},{date(today)},overrun,{what},")
    (project / "reports/delays.csv").write_text("\n".join(rows) + "\n")
    return str(date(today))


def show(what: str, usage: Usage, out: Path) -> None:
    revision = Store(out).newest()
    assert revision
    costs = [f"{option.option} {money(option.cost)}" for option in revision.options]
    outcome = revision.outcome
    print(
        f"{what}: {usage}; {', '.join(costs) or f'P {money(outcome.objective)}'}; bound {money(outcome.bound)}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=101)
    parser.add_argument("--seconds", type=float, default=30)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        floorcycle(
            "reschedule",
            example("wuhan", Path(scratch, "compile")),
            "--replay",
            "--engine",
            "anneal",
            "--time-limit",
            0.5,
        )
        project = write_project(Path(scratch, "tower"), arguments.seed, floors=60, suppliers=20, activities=60)
        limit = ("--time-limit", arguments.seconds)
        for engine in ("auto", "exact"):
            out = project / f"plan-{engine}"
            show(f"plan, {engine}", floorcycle("plan", project, "--out", out, "--engine", engine, *limit), out)
        as_of = file_reports(project, project / "plan-auto", arguments.seed)
        for engine in ("auto", "exact"):
            out = shutil.copytree(project / "plan-auto", project / f"reschedule-{engine}")
            usage = floorcycle("reschedule", project, "--out", out, "--engine", engine, "--as-of", as_of, *limit)
            show(f"reschedule, {engine}", usage, out)


if __name__ == "__main__":
    main()
