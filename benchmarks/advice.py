"""Asks for advice on the examples, follows it as a planner would, and forecasts the new plan with another seed.

The peer tries every cycle within some days of the advised one, with each point of its frontier.
"""

import argparse
import datetime as dt
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from floorcycle.errors import NoPlanError
from floorcycle.files.readers.project import read_project, read_with_cycle
from floorcycle.files.store.folder import Store
from floorcycle.solve.engines.search import Search
from floorcycle.tower.advising.judging import Judge
from floorcycle.tower.buffering import cycles_at, place_buffers
from floorcycle.tower.planning import plan_static
from floorcycle.tower.records.advice import Advice
from floorcycle.tower.records.revision import Revision

DATA = Path(__file__).parent.parent / "data"
NOT_BEGUN = "2027-01-04"
# The example, the date of the advice, and the date to finish by. Under way, the example's reports have been applied.
CASES = {
    "wuhan": ("wuhan", NOT_BEGUN, "2029-02-01"),
    "wuhan-under-way": ("wuhan", "2027-09-01", "2029-02-01"),
    "hongkong": ("hongkong", NOT_BEGUN, "2028-10-01"),
    "hongkong-under-way": ("hongkong", "2027-10-04", "2028-05-20"),
}
PEER_DAYS = 2


def command(*words: object) -> tuple[str, float, float]:
    """What it printed, its seconds, and its CPU seconds."""
    began, used = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        [sys.executable, "-m", "floorcycle", *map(str, words)], capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise SystemExit(done.stdout + done.stderr)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done.stdout, time.perf_counter() - began, after.ru_utime + after.ru_stime - used.ru_utime - used.ru_stime


def follow(printed: str, settings: Path) -> None:
    """Put each printed line in place of the next line of project.toml that has its key, from its heading on."""
    lines, at = settings.read_text(encoding="utf-8").splitlines(), 0
    for line in re.findall(r"^  (#.*|cycle_days = .*|resources\..*)$", printed, re.MULTILINE):
        if line.startswith("# under"):
            at = lines.index("[site]" if line.endswith("[site]") else line.partition(" with ")[2])
        elif not line.startswith("#"):
            lines[next(n for n in range(at, len(lines)) if lines[n].startswith(line.split("=")[0]))] = line
    settings.write_text("\n".join(lines) + "\n", encoding="utf-8")


def peer_cost(folder: Path, standing: Revision, advice: Advice) -> float | None:
    assert advice.chosen
    judge, costs = Judge(standing, advice.as_of, advice.target, True), []
    for days in range(advice.chosen.cycle_days - PEER_DAYS, advice.chosen.cycle_days + PEER_DAYS + 1):
        try:
            project = read_with_cycle(folder, days)
            static = plan_static(project.typical, Search(2))
            for cycle in cycles_at(place_buffers(project.typical, static), static.frontier):
                choice = judge.choice(judge.revision(project, cycle), advice.runs // 2, 0)
                costs += [choice.total_cost] * (choice.chance >= advice.target.confidence)
        except NoPlanError:
            continue
    return min(costs, default=None)


def measure(case: str, folder: Path, with_peer: bool) -> None:
    example, as_of, finish_by = CASES[case]
    shutil.copytree(DATA / example, folder, ignore=shutil.ignore_patterns("out", *["reports"] * (as_of == NOT_BEGUN)))
    settings, store, top = folder / "project.toml", Store(folder / "out"), read_project(folder).project.floors
    probe = f'[[milestones]]\nname = "Asked"\nfloor = {top}\ndate = {finish_by}\nper_day = 0\n'
    settings.write_text(f"{settings.read_text(encoding='utf-8')}\n{probe}", encoding="utf-8")
    if as_of != NOT_BEGUN:
        command("reschedule", folder, "--as-of", as_of, "--time-limit", 5)
    printed, seconds, cpu = command("advise", folder, "--finish-by", finish_by, "--as-of", as_of)
    advice, standing = store.advice(), store.newest()
    assert advice
    assert advice.chosen
    assert standing
    peer = peer_cost(folder, standing, advice) if with_peer and as_of == NOT_BEGUN else None
    follow(printed, settings)
    if as_of != NOT_BEGUN:
        command("reschedule", folder, "--as-of", as_of)
    else:
        command("plan", folder)
    command("risk", folder, "--as-of", as_of, "--seed", 7)
    forecast = store.forecast()
    assert forecast
    [after] = (m.chance for m in forecast.milestones if (m.name, m.date) == ("Asked", dt.date.fromisoformat(finish_by)))
    chances = (f"{chance:.1%}" for chance in (advice.choices[0].chance, advice.chosen.chance, after))
    figures = (f"{x:,.0f}" if x else "" for x in (advice.chosen.total_cost, peer, advice.tried, seconds, cpu))
    print("|", " | ".join([case, finish_by, *chances, *figures]), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", choices=CASES, action="append")
    parser.add_argument("--no-peer", action="store_true")
    given = parser.parse_args()
    print("| case | finish by | chance before | stated | after | total cost | peer's | plans tried | s | CPU s |")
    print("|---" * 10 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for case in given.case or CASES:
            measure(case, Path(scratch, case), not given.no_peer)


if __name__ == "__main__":
    main()
