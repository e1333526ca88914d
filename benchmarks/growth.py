"""How the store and the memory of `serve` grow with the reports: `python -m benchmarks.growth`.

The store is measured for a year of weekly workbooks on the Hong Kong tower, and for a tiny tower that gets one report
file for each revision. The peer is the same store with its state and origin as plain JSON, which is counted and not
written. Memory is that of `serve` on the tiny tower, between two runs.
"""

import argparse
import datetime as dt
import json
import tempfile
from pathlib import Path

import psutil

import floorcycle
from benchmarks import process
from benchmarks.report_latency import SERVE, own_environment, running
from benchmarks.updates import WEEK, all_work, update_workbooks
from floorcycle.files.store import codec, packing
from floorcycle.files.store.folder import Store
from floorcycle.files.store.origin import ORIGIN

KIB, MIB = 2**10, 2**20


def write_project(folder: Path) -> None:
    (folder / "reports").mkdir(parents=True)
    (folder / "site.csv").write_text("activity,duration,predecessors,labour\na,2,,1\nb,3,a,1\n")
    (folder / "project.toml").write_text(
        f"floors = 2\ncycle_days = 6\nstart_date = {dt.date.today() + dt.timedelta(30)}\n"
        'buffers.method = "instability"\nnightly.cron = "0 2 29 2 *"\nrisk.probability = 0\n'
        '[site]\nid = "Z"\nresources.labour = { cost = 10, max = 1 }\n'
    )


def drop_report(folder: Path, number: int) -> None:
    yesterday = str(dt.date.today() - dt.timedelta(1))
    report = {"report_id": f"R{number}", "reported_on": yesterday, "zone": "Z", "floor": 2, "activity": "b", "days": 1}
    draft = folder / "reports" / f"{number}.tmp"
    draft.write_text(json.dumps(report))
    draft.rename(draft.with_suffix(".json"))


def sizes(folder: Path) -> tuple[int, int]:
    """Return the bytes of a revision, and those of its peer."""
    own = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
    state, origin = ((folder / name).read_bytes() for name in (codec.STATE, ORIGIN))
    plain = json.loads(packing.decompress(state))
    plain["content"]["ledger"] = packing.to_rows(plain["content"]["ledger"])
    unpacked = len(json.dumps(plain, separators=(",", ":"))) + len(packing.decompress(origin))
    return own, own - len(state) - len(origin) + unpacked


def show(name: str, store: Store) -> None:
    found = [sizes(store.folder(number)) for number in store.numbers()[1:]]
    reports = len(store.read(store.numbers()[-1]).ledger)
    for who, each in zip((name, "peer"), zip(*found, strict=True), strict=True):
        first, last, total = each[0] / KIB, each[-1] / KIB, sum(each) / MIB
        print(f"{who}: {len(each)} revisions, {reports} reports; {first:.0f} KiB to {last:.0f} KiB; {total:.1f} MiB")


def weekly_workbooks(folder: Path) -> None:
    project, store = process.example("hongkong", folder), Store(folder / "out")
    for report in (project / "reports").iterdir():
        report.unlink()
    floorcycle.plan(project)
    baseline = store.read(0)
    begins = min(work.starts.date for work in all_work(baseline))
    monday = begins + dt.timedelta(7 - begins.weekday())
    while monday <= baseline.finish_date + WEEK:
        update_workbooks(project, store.read(store.numbers()[-1]), monday)
        floorcycle.reschedule(project, as_of=monday)
        monday += WEEK
    show("a year of weekly workbooks", store)


def single_reports(folder: Path, revisions: int) -> None:
    write_project(folder)
    for number in range(revisions):
        drop_report(folder, number)
        floorcycle.reschedule(folder, engine="exact")
    show("one report for each revision", Store(folder / "out"))


def memory(root: Path, runs: int) -> None:
    write_project(root / "tower")
    with running([*SERVE, "tower", "--engine", "exact"], own_environment(root), root / "serve.log") as says:
        for number in range(runs + 1):
            says(f"Published revision {number}\\.")
            if number in (1, runs // 2, runs):
                [serve] = psutil.Process().children()
                [server], [runner] = (
                    [each for each in serve.children(recursive=True) if words in " ".join(each.cmdline())]
                    for words in ("server start", "run_flows")
                )
                mib = (each.memory_info().rss // MIB for each in (serve, server, runner))
                print("after {} reports: serve {} MiB, Prefect's server {} MiB, its runner {} MiB".format(number, *mib))
            drop_report(root / "tower", number)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--revisions", type=int, default=300)
    parser.add_argument("--runs", type=int, default=40)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        weekly_workbooks(Path(scratch, "year"))
        single_reports(Path(scratch, "single"), arguments.revisions)
        memory(Path(scratch), arguments.runs)


if __name__ == "__main__":
    main()
