"""Files and memory while `floorcycle serve` publishes one revision after another, each for one new report file.

The tower is tiny, since only the growth matters. The peer for memory is the same service with Prefect's own habit
of an SSL context for each client, and the quick commands' garbage collection. The peer for files is a copy of the
whole inbox in each revision, which is counted and not written.
"""

import argparse
import datetime as dt
import json
import os
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import httpx
import psutil

from benchmarks.report_latency import FLOORCYCLE, revision, running, seconds_until
from floorcycle.files.store.folder import Store
from floorcycle.files.store.verify import verify

MIB = 2**20
PEER = """
from floorcycle.app.cli import main, unattended
from floorcycle.flows import client
client._ssl_context = client._ssl_context.__wrapped__
unattended.PYTHONS_GC_THRESHOLD = 50_000
main()
"""


class Sample(NamedTuple):
    """The counts for one revision, and the most resident memory of each process since the sample before."""

    revision: int
    files: int
    files_with_whole_inbox: int
    kib: int
    serve_mib: int
    server_mib: int
    worker_mib: int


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


def resident_mib() -> Counter[str]:
    """Return the memory of `serve` and of its two children, by the last part of their module's name."""
    [serve] = psutil.Process().children()
    found = Counter({"serve": serve.memory_info().rss // MIB})
    for child in serve.children():
        with suppress(psutil.NoSuchProcess, IndexError):  # a worker is replaced now and then
            found[child.cmdline()[3].rpartition(".")[2]] = child.memory_info().rss // MIB
    return found


def sample(store: Store, number: int, most: Counter[str]) -> Sample:
    files = [path for path in store.folder(number).rglob("*") if path.is_file()]
    left_out = sum(file.revision != number for file in store.files(number).origin().inbox.values())
    kib = sum(path.stat().st_size for path in files) // 1024
    return Sample(
        number, len(files), len(files) + left_out, kib, most["serve"], most["server_process"], most["worker_process"]
    )


def serve(root: Path, command: list[str], revisions: int) -> Iterator[Sample]:
    folder, store, most = root / "tower", Store(root / "tower" / "out"), Counter[str]()
    write_project(folder)
    env = {name: value for name, value in os.environ.items() if not name.startswith(("PREFECT_API", "PREFECT_PROF"))}
    arguments = [*command, "serve", "tower", "--port", "0", "--web-port", "0", "--engine", "exact"]
    with (
        running(arguments, env | {"PREFECT_HOME": str(root / "home")}, root / "serve.log") as says,
        httpx.Client(base_url=says(r"UI is at (\S+)") + "/api", trust_env=False, timeout=60) as api,
    ):
        seconds_until(revision(folder, 0))
        deployment = api.get("deployments/name/floorcycle-on-report/tower").json()["id"]
        for number in range(1, revisions + 1):
            drop_report(folder, number)
            api.post(f"deployments/{deployment}/create_flow_run", json={}).raise_for_status()  # quicker than an event
            seconds_until(revision(folder, number))
            most |= resident_mib()
            if number in (10, 50, revisions) or number % 100 == 0:
                yield sample(store, number, most)
                most.clear()
        says(f"Published revision {revisions}\\.")
    total = sum(path.is_file() for path in store.out.glob("revisions/**/*"))
    print(f"\n{total:,} files in {len(store.numbers()):,} revisions. Sound: {verify(store).is_sound}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--revisions", type=int, default=1000)
    parser.add_argument("--peer-revisions", type=int, default=50)
    arguments = parser.parse_args()
    for name, command, revisions in (
        ("floorcycle", list(FLOORCYCLE), arguments.revisions),
        ("peer", [sys.executable, "-c", PEER], arguments.peer_revisions),
    ):
        print(f"\n{name}\n\n| {' | '.join(Sample._fields)} |\n|{'---|' * len(Sample._fields)}")
        with tempfile.TemporaryDirectory() as scratch:
            for row in serve(Path(scratch), command, revisions):
                print(f"| {' | '.join(f'{value:,}' for value in row)} |", flush=True)


if __name__ == "__main__":
    main()
