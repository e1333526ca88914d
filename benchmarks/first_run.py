"""From a fresh clone to a first Wuhan run, and later runs: `python -m benchmarks.first_run PEER_CHECKOUT`.

The peer is another checkout of floorcycle, such as an older commit. What is committed in each is cloned, and is set up
by its own Makefile, with empty caches of packages and a new PREFECT_HOME. Every run writes to a new output folder.
"""

import argparse
import os
import resource
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

LATER_RUNS = 3
NOT_INHERITED = ("PREFECT_", "NUMBA_", "PYTHONPATH", "VIRTUAL_ENV")


class Cost(NamedTuple):
    """`cpu` is user and system time, with that of the server."""

    seconds: float
    cpu: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu:.1f} s of CPU)"


class Clone:
    def __init__(self, checkout: Path, scratch: Path) -> None:
        self._scratch, self._folder = scratch, scratch / "clone"
        subprocess.run(["git", "clone", "--quiet", checkout, self._folder], check=True, capture_output=True)
        own = {name: str(scratch / name.lower()) for name in ("PREFECT_HOME", "PIP_CACHE_DIR", "UV_CACHE_DIR")}
        self._environment = {k: v for k, v in os.environ.items() if not k.startswith(NOT_INHERITED)} | own

    def set_up(self) -> Cost:
        return self._measure("make", ".venv/.installed")

    def run(self) -> Cost:
        out = tempfile.mkdtemp(dir=self._scratch)
        return self._measure(".venv/bin/floorcycle", "run", "data/wuhan", "--replay", "--out", out)

    def _measure(self, *command: str) -> Cost:
        began, cpu = time.perf_counter(), _children_cpu()
        done = subprocess.run(command, cwd=self._folder, env=self._environment, capture_output=True, check=False)
        if done.returncode:
            raise RuntimeError(f"{command} failed:\n{done.stderr.decode(errors='replace')}")
        return Cost(time.perf_counter() - began, _children_cpu() - cpu)


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def show(what: str, own: Cost, peer: Cost) -> None:
    print(f"{what}: {own}; peer {peer}; {own.seconds / peer.seconds:.0%} of its time", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", type=Path)
    checkouts = Path(__file__).parent.parent, parser.parse_args().peer
    with tempfile.TemporaryDirectory() as scratch:
        clones = [Clone(checkout, Path(scratch, str(n))) for n, checkout in enumerate(checkouts)]
        set_ups = [clone.set_up() for clone in clones]
        show("set-up", *set_ups)
        firsts = [clone.run() for clone in clones]
        show("first run", *firsts)
        show("both", *(Cost(a.seconds + b.seconds, a.cpu + b.cpu) for a, b in zip(set_ups, firsts, strict=True)))
        # In turns, so that a change in the machine's speed meets both.
        laters = zip(*([clone.run() for clone in clones] for _ in range(LATER_RUNS)), strict=True)
        medians = (Cost(*map(statistics.median, zip(*runs, strict=True))) for runs in laters)
        show(f"later run, median of {LATER_RUNS}", *medians)


if __name__ == "__main__":
    main()
