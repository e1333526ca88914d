"""How long `run` and `serve` take to start: `python -m benchmarks.start_up`.

Each plans the Wuhan tower into a new output folder. The peer is `prefect server start` alone, until it answers.
A first start has an empty PREFECT_HOME, and so builds Prefect's database.
"""

import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.report_latency import FLOORCYCLE, SERVE, own_environment, running, seconds_until, wuhan
from floorcycle.tasks import NO_REPORTING_HOME

LATER_STARTS = 3


def run(root: Path) -> float:
    began, command = time.monotonic(), [*FLOORCYCLE, "run", root / "tower", "--out", tempfile.mkdtemp(dir=root)]
    subprocess.run(list(map(str, command)), env=own_environment(root), check=True, capture_output=True)
    return time.monotonic() - began


def serve(root: Path) -> float:
    began, command = time.monotonic(), [*SERVE, "tower", "--out", tempfile.mkdtemp(dir=root)]
    with running(command, own_environment(root), root / "serve.log") as says:
        says("Published revision 0")
        return time.monotonic() - began


def prefect_alone(root: Path) -> float:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = probe.getsockname()

    def answers() -> bool:
        with socket.socket() as caller:
            return caller.connect_ex(address) == 0

    command = [sys.executable, "-m", "prefect", "server", "start", "--port", str(address[1])]
    with running(command, own_environment(root) | NO_REPORTING_HOME, root / "prefect.log"):
        return seconds_until(answers)


def main() -> None:
    starts: dict[str, Callable[[Path], float]] = {
        "floorcycle run, to its end": run,
        "floorcycle serve, to the end of its first run": serve,
        "prefect server start, until it answers": prefect_alone,
    }
    subprocess.run([*FLOORCYCLE, "compile"], check=True, capture_output=True)
    print("| | first start, s | later, median s |\n|---|---|---|")
    for name, start in starts.items():
        with tempfile.TemporaryDirectory() as scratch:
            wuhan(Path(scratch, "tower"))
            first, *later = (start(Path(scratch)) for _ in range(1 + LATER_STARTS))
        print(f"| {name} | {first:.1f} | {statistics.median(later):.1f} |", flush=True)


if __name__ == "__main__":
    main()
