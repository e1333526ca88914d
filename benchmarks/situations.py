"""Seeded, made-up mornings on towers of 1,000 to 5,000 activities. Every second one has floors that overlap."""

import datetime as dt
import random
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.generated import write_project
from floorcycle.core.situation import Situation
from floorcycle.files.readers import read_project
from floorcycle.solve.engines.search import Search
from floorcycle.tower.baselining import lay_out
from floorcycle.tower.buffering import place_buffers
from floorcycle.tower.model.plan import Place, ZoneFloor
from floorcycle.tower.model.reports import Report
from floorcycle.tower.planning import plan_static
from floorcycle.tower.records.ledger import take_in
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rescheduling.standing import situation_of, standing_plan

TUNING, HELD_OUT = range(100, 120), range(200, 220)
# Floors, suppliers, and activities in each zone.
SHAPES = ((20, 2, 17), (30, 3, 30), (25, 1, 40), (40, 2, 25), (25, 4, 40))
FURTHER_KINDS = ("hold", "transport", "progress", "shortage", "rework", "overtime", "pin")


def situation(seed: int) -> Situation:
    """Two stoppages, two overruns and three further reports, a few floors into the tower."""
    floors, suppliers, activities = SHAPES[seed // 2 % len(SHAPES)]
    with tempfile.TemporaryDirectory() as scratch:
        folder = write_project(Path(scratch), seed, floors, suppliers, activities, open_floors=1 + seed % 2 * 2)
        project = read_project(folder).project
    cycle = place_buffers(project.typical, plan_static(project.typical, Search(1)))
    baseline, rng = Revision.of_baseline(project, lay_out(project, cycle)), random.Random(seed)
    today = round(project.typical.cycle_days * rng.uniform(1, 4))
    kinds = ["stoppage", "stoppage", "overrun", "overrun", *(FURTHER_KINDS[(3 * seed + n) % 7] for n in range(3))]
    reports = [report for n, kind in enumerate(kinds) for report in _reports(baseline, today, kind, n, rng)]
    as_of = project.calendar.date(today)
    news = take_in((), reports, baseline.baseline.cycles, as_of, 1)
    return situation_of(standing_plan(baseline, replace(baseline, as_of=as_of, ledger=news.ledger)))


def _reports(baseline: Revision, today: int, kind: str, number: int, rng: random.Random) -> Iterator[Report]:
    """The first stoppage and the first overrun are the site's."""
    typical, date = baseline.cycle.typical, baseline.calendar.date
    zones = typical.suppliers if kind in ("transport", "rework") else typical.zones
    zone = typical.site if number in (0, 2) else rng.choice(zones)
    since = today - typical.cycle_days // 2 if kind == "progress" else today
    until = today if kind == "progress" else today + 2 * typical.cycle_days
    work = [
        (floor, n)
        for floor in baseline.tower.values()
        for n, start in enumerate(floor.baseline.starts)
        if floor.zone.id == zone.id and since <= start < until
    ]
    for k, (floor, n) in enumerate(rng.sample(work, min(len(work), 6 if kind == "progress" else 1))):
        report = Report(f"R{number}-{k}", date(today), kind, zone.id)  # type: ignore[arg-type]
        yield _filled(report, baseline, floor, n, today, rng)


def _filled(report: Report, baseline: Revision, floor: ZoneFloor, n: int, today: int, rng: random.Random) -> Report:
    date, start = baseline.calendar.date, floor.baseline.starts[n]
    about = replace(report, floor=floor.place.floor, activity=floor.zone.activities[n].id)
    match report.kind:
        case "stoppage":
            return replace(report, date=date(start), days=rng.randint(2, 6))
        case "shortage":
            return replace(report, date=date(start), days=rng.randint(5, 15), resource="labour", amount=2)
        case "overtime":
            return replace(report, date=date(start) + dt.timedelta(5 - date(start).weekday()))
        case "hold" | "pin":
            return replace(about, date=date(start + rng.randint(2, 5)))
        case "transport":
            return replace(about, activity=None, days=rng.randint(2, 6))
        case "rework":
            site = baseline.tower[Place("Z", floor.place.floor)].zone
            return replace(about, needed_by=rng.choice(site.activities).id, wait_days=7)
        case "progress":
            return replace(about, started=date(min(start + rng.randint(-1, 2), today)), percent=rng.choice((50, 100)))
    return replace(about, days=rng.randint(2, 7))
