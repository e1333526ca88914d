"""How long and by what means to search, and how a search is stopped."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, wait
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

from floorcycle.solve import Engine

T = TypeVar("T")
POLL_SECONDS = 0.05
GRACE_SECONDS = 1.0


@dataclass(frozen=True)
class Search:
    time_limit: float
    engine: Engine = "auto"
    seed: int = 0


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._began = time.monotonic()
        self._ends = self._began + seconds

    @property
    def left(self) -> float:
        """The seconds that remain."""
        return max(self._ends - time.monotonic(), 0.0)

    @property
    def elapsed(self) -> float:
        """The seconds since the deadline was set."""
        return time.monotonic() - self._began

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, after this fraction of the time that remains."""
        return Deadline(self.left * fraction)

    def extend(self, seconds: float) -> None:
        """For time that is not search, such as compiling the annealer on first use."""
        self._ends += seconds


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def whole_unit(amounts: Iterable[Decimal]) -> Decimal:
    """The largest unit of which every amount is a whole multiple. Solvers count money in it."""
    ratios = [amount.as_integer_ratio() for amount in set(amounts) if amount]
    if not ratios:
        return Decimal(1)
    return Decimal(math.gcd(*(top for top, _ in ratios))) / math.lcm(*(bottom for _, bottom in ratios))


def run_together(jobs: Sequence[Callable[[], T]], stop: Callable[[], object]) -> list[T]:
    """Run each job in a thread. On Ctrl-C or a failure, `stop` is called until they have all wound down.

    Native code never sees a signal, so the calling thread waits here, where it can.
    """
    futures: list[Future[T]] = [Future() for _ in jobs]

    def work(job: Callable[[], T], future: Future[T]) -> None:
        try:
            future.set_result(job())
        except BaseException as error:
            future.set_exception(error)

    try:
        for job, future in zip(jobs, futures, strict=True):
            threading.Thread(target=work, args=(job, future), daemon=True).start()
        while True:
            done, running = wait(futures, POLL_SECONDS, FIRST_EXCEPTION)
            for future in done:
                future.result()
            if not running:
                return [future.result() for future in futures]
    except BaseException:
        grace = Deadline(GRACE_SECONDS)
        while grace.left and not all(future.done() for future in futures):
            stop()
            wait(futures, POLL_SECONDS)
        raise
