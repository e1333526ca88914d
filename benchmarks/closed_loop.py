"""A tower built week by week on a simulated site: `python -m benchmarks.closed_loop [--peer PYTHON]`.

Each Monday the firms report, floorcycle plans again, and the site follows that plan. Each plan's past is then held
against the truth. The peer is the Python of another installation of floorcycle.
"""

import argparse
import csv
import datetime as dt
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
from python_calamine import CalamineWorkbook

from benchmarks import process
from benchmarks.simulated_site import Habits, SimulatedSite
from floorcycle.files.store.folder import Store
from floorcycle.tower.model.plan import TaskKey, Work
from floorcycle.tower.records.revision import Revision

FLOORS, WEEK = 10, dt.timedelta(weeks=1)
COLUMNS = "report_id,reported_on,kind,zone,floor,activity,started,finished,remaining_days,percent,days,date"


def short_tower(folder: Path) -> Path:
    """The Hong Kong example without its upper floors, its refuge floor and its reports."""
    project = process.example("hongkong", folder, FLOORS)
    settings, site = project / "project.toml", project / "site.csv"
    settings.write_text(
        re.sub(r'\[\[(special_floors\]\]\nfloors = "20"|milestones\]\])\n(.+\n)+', "", settings.read_text())
    )
    site.write_text(re.sub(r"(?m)^refuge,.*\n", "", site.read_text()))
    for report in (project / "reports").iterdir():
        report.unlink()
    return project


def send(path: Path, rows: Iterable[dict[str, object]]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS.split(","))
        writer.writeheader()
        writer.writerows(rows)


def proven(plan: Revision, reported: set[Work]) -> set[Work]:
    """The work that a reported start had to wait for, by links and deliveries."""
    rules, found = plan.rules, set[int]()
    names = [Work(*rules.floor_of(number).place, task.id) for number, task in enumerate(rules.tasks)]
    stack = [number for number, name in enumerate(names) if name in reported]
    while stack:
        number = stack.pop()
        more = {number - lag.back for lag in rules.tasks[number].lags if lag.rule in ("link", "delivery", "ready")}
        stack += more - found
        found |= more
    return {names[number] for number in found if rules.tasks[number].duration}


def build(python: str, project: Path, habits: Habits, time_limit: float) -> dict[str, object]:
    def run(*words: object) -> str:
        command = [python, "-m", "floorcycle", *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True, check=True, cwd=project).stdout

    run("plan", project)
    store = Store(project / "out")
    plan = store.read(0)
    site, zones = SimulatedSite(plan, habits), [zone.id for zone in plan.project.typical.zones]
    work = [Work(*place, a.id) for place, floor in plan.tower.items() for a in floor.zone.activities if a.duration]
    monday, held, reported = plan.calendar.date(0), list[dict[str, object]](), set[Work]()
    impossible, alarms, errors = 0, set[str](), list[int]()
    while True:
        site.work_until(monday := monday + WEEK, plan)
        if all(map(site.is_done, work)):
            break
        rows, held = held, list(site.sheet(habits.late_firm, plan))
        rows += (row for zone in zones if zone != habits.late_firm for row in site.sheet(zone, plan))
        send(project / f"reports/{monday}.csv", rows)
        reported |= {Work(str(r["zone"]), int(str(r["floor"])), str(r["activity"])) for r in rows if "started" in r}
        said = run("reschedule", project, "--as-of", monday, "--time-limit", time_limit)
        alarms.update(re.findall(r"(?m)^Warning: .*breaks a rule.*", said))
        plan, table = store.read(store.numbers()[-1]), pd.read_parquet(store.latest / "schedule.parquet")
        starts = dict(zip(map(Work, table.zone, table.floor, table.activity), table.start_date, strict=True))
        impossible += sum(starts[each] >= monday for each in proven(plan, reported))
        blank = (each for each in work if each not in reported and site.is_done(each))
        errors += (abs((starts[each] - site.date(site.starts[TaskKey(*each, "work")])).days) for each in blank)
    run("export", project, "--format", "update", "--as-of", monday - WEEK, "--to", project / "sheets")
    run("risk", project, "--as-of", monday - WEEK, "--runs", 100)
    learnt = pd.read_parquet(store.latest / "risk_learnt.parquet").query("zone == 'site' and kind == 'work'")
    sheet = CalamineWorkbook.from_path(next((project / "sheets").glob("*-site-*"))).get_sheet_by_index(0)
    return {
        "proven work in the future": impossible,
        "false warnings": len(alarms),
        "days off in blank starts": round(statistics.mean(errors or [0]), 2),
        "rows in the last update sheet": sheet.height - 1,
        "share of jobs late, learnt": round(learnt.risk.mean(), 2),
        "and true": round(site.slow_share, 2),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="PYTHON")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--slow", type=float, default=0.2)
    parser.add_argument("--blank", type=float, default=0.33)
    parser.add_argument("--time-limit", type=float, default=1)
    given = parser.parse_args()
    for seed in range(1, given.seeds + 1):
        for name, python in (("floorcycle", sys.executable), ("peer", given.peer))[: 1 + bool(given.peer)]:
            with tempfile.TemporaryDirectory() as scratch:
                habits = Habits(given.slow, given.blank, "facades", seed)
                scores = build(python, short_tower(Path(scratch, "tower")), habits, given.time_limit)
            print(f"seed {seed}, {name}:", "; ".join(f"{what} {value}" for what, value in scores.items()), flush=True)


if __name__ == "__main__":
    main()
