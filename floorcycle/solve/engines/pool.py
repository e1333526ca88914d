"""Runs simulations on all cores, so that Ctrl-C still stops them."""

import threading
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from floorcycle.solve.engines.search import cores, run_together

T = TypeVar("T")
# One number that compiled code can watch. It turns 1 when the work is to stop.
Halt = NDArray[np.int64]


def share_out(jobs: Iterable[Callable[[Halt], T]], collect: Callable[[int, T], object]) -> None:
    """Give `collect` each job's number and result, one at a time and in no fixed order."""
    queue, lock, halt = enumerate(jobs), threading.Lock(), np.zeros(1, np.int64)

    def work() -> None:
        while not halt[0]:
            with lock:
                number, job = next(queue, (0, None))
            if job is None:
                return
            result = job(halt)
            with lock:
                collect(number, result)

    run_together([work] * cores(), lambda: halt.fill(1))
