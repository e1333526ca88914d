"""Seconds from a file dropped in the Wuhan tower's inbox to its published plan, beside two peers.

The peers: the same reports through `floorcycle reschedule`, and a flow that only touches a file,
fired by an event and served by Prefect's own `serve()` on the same server.
"""

import datetime as dt
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

import httpx

from floorcycle.app.service.signal import report_event

TARGET_SECONDS = 10
PATIENCE_SECONDS = 300
FLOORCYCLE = (sys.executable, "-m", "floorcycle")
SERVE = (*FLOORCYCLE, "serve", "--port", "0", "--web-port", "0")
TRIVIAL_FLOW = """
from pathlib import Path
from prefect import flow
from prefect.events import DeploymentEventTrigger
from prefect.runner import Runner
import asyncio

@flow
def trivial():
    Path("touched").touch()

if __name__ == "__main__":
    runner = Runner(query_seconds=1)
    runner.add_flow(trivial, "peer", triggers=[DeploymentEventTrigger(expect={"peer.fired"})])
    print("serving", flush=True)
    asyncio.run(runner.start())
"""


def wuhan(folder: Path) -> list[str]:
    """A copy that starts in a month, with an empty inbox, and its six reports as files dated yesterday."""
    shutil.copytree(str(files("floorcycle.data") / "wuhan"), folder, ignore=shutil.ignore_patterns("out"))
    today, settings, inbox = dt.date.today(), folder / "project.toml", folder / "reports" / "march.csv"
    settings.write_text(settings.read_text().replace("2027-03-01", str(today + dt.timedelta(30))))
    header, *rows = inbox.read_text().splitlines()
    inbox.unlink()
    return [f"{header}\n{re.sub(r'2027-..-..', str(today - dt.timedelta(1)), row)}\n" for row in rows]


def seconds_until(happened: Callable[[], object]) -> float:
    began = time.monotonic()
    while not happened():
        if time.monotonic() - began > PATIENCE_SECONDS:
            raise TimeoutError("what the benchmark waits for did not happen")
        time.sleep(0.02)
    return time.monotonic() - began


@contextmanager
def running(command: list[str], env: dict[str, str], log: Path) -> Iterator[Callable[[str], str]]:
    """Gives a way to wait until the process has printed something."""

    def says(pattern: str) -> str:
        seconds_until(lambda: re.search(pattern, log.read_text()))
        return str(re.findall(pattern, log.read_text())[0])

    with log.open("w") as output:
        process = subprocess.Popen(command, env=env, cwd=log.parent, stdout=output, stderr=output)
    try:
        yield says
    finally:
        process.terminate()
        process.wait()


def own_environment(root: Path) -> dict[str, str]:
    """Without the user's own Prefect."""
    env = {name: value for name, value in os.environ.items() if not name.startswith(("PREFECT_API", "PREFECT_PROF"))}
    return env | {"PREFECT_HOME": str(root / "home")}


def revision(folder: Path, number: int) -> Callable[[], bool]:
    return (folder / "out" / "revisions" / f"{number:06d}").exists


def dropped(folder: Path, reports: list[str], says: Callable[[str], str]) -> Iterator[float]:
    for number, report in enumerate(reports, 1):
        says(f"Published revision {number - 1}")  # printed once the run before has ended
        (folder / "reports" / f"{number}.csv").write_text(report)
        yield seconds_until(revision(folder, number))


def trivial(root: Path, url: str, env: dict[str, str], times: int) -> Iterator[float]:
    (root / "peer.py").write_text(TRIVIAL_FLOW)
    with running([sys.executable, "peer.py"], env | {"PREFECT_API_URL": url}, root / "peer.log") as says:
        says("serving")
        for _ in range(times):
            time.sleep(2)
            (root / "touched").unlink(missing_ok=True)
            event = report_event("peer") | {"event": "peer.fired"}
            httpx.post(f"{url}/events", json=[event], trust_env=False).raise_for_status()
            yield seconds_until((root / "touched").exists)
        time.sleep(2)


def by_hand(folder: Path) -> Iterator[float]:
    reports = wuhan(folder)
    subprocess.run([*FLOORCYCLE, "plan", folder], check=True, capture_output=True)
    for number, report in enumerate(reports, 1):
        (folder / "reports" / f"{number}.csv").write_text(report)
        with subprocess.Popen(
            [*FLOORCYCLE, "reschedule", folder], stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        ) as p:
            yield seconds_until(revision(folder, number))
            p.communicate()


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        env, reports = own_environment(root), wuhan(root / "served")
        with running([*SERVE, "served"], env, root / "serve.log") as says:
            url = says(r"UI is at (\S+)") + "/api"
            served = list(dropped(root / "served", reports, says))
            results = {"floorcycle serve: file drop to published plan": served}
            results["Prefect's serve(): event to a trivial flow"] = list(trivial(root, url, env, 4))
        results["floorcycle reschedule: start to published plan"] = list(by_hand(root / "by-hand"))
    print("| | median s | worst s | each |\n|---|---|---|---|")
    for name, seconds in results.items():
        each = " ".join(f"{value:.1f}" for value in seconds)
        print(f"| {name} | {statistics.median(seconds):.1f} | {max(seconds):.1f} | {each} |")
    print(f"\nThe target of {TARGET_SECONDS} s is {'met' if max(served) <= TARGET_SECONDS else 'missed'}.")


if __name__ == "__main__":
    main()
